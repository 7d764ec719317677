"""The fleet and its alerts, most urgent first."""

import math
from collections import defaultdict
from collections.abc import Iterable

import msgspec

from gasward.gateway.picture.board import Board
from gasward.gateway.picture.criticality import STEPS, weighed_priority
from gasward.gateway.picture.records import AdvisoryRecord, AlertRecord, Life, Moment

RANKING_KEPT_S = 3.0


class UnitRow(msgspec.Struct, gc=False):
    unit: str
    kind: str | None = None
    type: str | None = None
    station: str | None = None
    description: str | None = None
    status: str = "unheard"
    time: Moment | None = None
    rul_hours: Life | None = None
    condition: str | None = None
    efficiency: float | None = None
    critical: int = 0
    warning: int = 0
    # Of those, how many are shelved. The trouble is still there, so they count.
    shelved: int = 0
    action: str | None = None
    priority: int | None = None
    due: Moment | None = None
    # Of all its open advisories, the most urgent first.
    work: tuple[str, ...] = ()
    state: int | None = None
    criticality: str = "normal"
    horizon_hours: float | None = None
    store: str | None = None
    health: float | None = None


class RecentRanking:
    """Shares one ranking among consoles and keystrokes, until an alert or an advisory changes."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._basis: tuple[object, ...] = ()
        self._rows: list[UnitRow] = []

    def units(self, now_s: float) -> list[UnitRow]:
        board = self._board
        changes = (board.alerts.changes, board.advisories.changes, len(board.latest))
        basis = (now_s // RANKING_KEPT_S, board.fleet, *changes)
        if basis != self._basis:
            self._basis, self._rows = basis, ranked_units(board, now_s)
        return self._rows


def ranked_units(board: Board, now_s: float) -> list[UnitRow]:
    """By alerts, then advised work, then the pessimistic end of the remaining life.

    Criticality weighs each of the three.
    """
    alerts: defaultdict[str, list[AlertRecord]] = defaultdict(list)
    for alert in board.alerts.active.values():
        if not alert.is_early:
            alerts[alert.unit].append(alert)
    work: defaultdict[str, list[AdvisoryRecord]] = defaultdict(list)
    for advisory in sorted(board.advisories.active.values(), key=lambda a: (a.priority, a.due)):
        work[advisory.unit].append(advisory)
    units = board.units() | alerts.keys() | work.keys()
    rows = [_row(board, unit, alerts.get(unit, []), work.get(unit, [])) for unit in units]
    for row in rows:
        row.shelved = sum(alert.is_shelved(now_s) for alert in alerts.get(row.unit, ()))
    return sorted(rows, key=_urgency)


def ranked_alerts(alerts: Iterable[AlertRecord]) -> list[AlertRecord]:
    """Critical first, then those that cleared unseen; within each the unacknowledged and newest."""
    return sorted(
        alerts,
        key=lambda a: (
            1 if a.cleared_unseen else 0 if a.severity == "critical" else 2,
            bool(a.acknowledged),
            -a.since.timestamp(),
            a.unit,
            a.id,
        ),
    )


def matches(words: list[str], *texts: str | None) -> bool:
    if not words:
        return True
    haystack = " ".join(filter(None, texts)).casefold()
    return all(word in haystack for word in words)


def condition_of(board: Board, unit: str) -> str | None:
    prognosis, member = board.prognosis(unit), board.member(unit)
    if prognosis is None or (state := prognosis.state) is None or prognosis.status == "failed":
        return None
    states = member.settings.states if member else ()
    return states[state].name if 0 <= state < len(states) else f"state {state}"


def _row(board: Board, unit: str, alerts: list[AlertRecord], work: list[AdvisoryRecord]) -> UnitRow:
    row, member = UnitRow(unit), board.member(unit)
    if member:
        row.kind, row.type = member.settings.kind, member.type_name
        row.station, row.description = member.settings.station, member.settings.description
        row.criticality, row.store = member.settings.criticality, member.settings.store
        row.horizon_hours = member.settings.horizon_hours
    if prognosis := board.prognosis(unit):
        row.status, row.time = prognosis.status, prognosis.time
        row.rul_hours, row.efficiency = prognosis.rul_hours, prognosis.efficiency
        row.health = prognosis.details.well.health if prognosis.details.well else None
        row.condition = condition_of(board, unit)
        row.state = prognosis.state if row.condition else None
    if alerts:
        row.critical = sum(alert.severity == "critical" for alert in alerts)
        row.warning = len(alerts) - row.critical
    if work:
        row.action, row.priority, row.due = work[0].action, work[0].priority, work[0].due
        row.work = tuple(dict.fromkeys(advisory.action for advisory in work))
    return row


def _urgency(row: UnitRow) -> tuple[object, ...]:
    steps, is_critical = STEPS[row.criticality], bool(row.critical or row.status == "failed")
    return (
        not is_critical,
        not (is_critical or row.warning),
        0 < row.shelved == row.critical + row.warning,
        -steps if is_critical or row.warning else 0,
        not row.warning,
        weighed_priority(row.priority or 9, row.criticality if row.priority else "normal"),
        row.due.timestamp() if row.due else math.inf,
        row.rul_hours.p05 / 2**steps if row.rul_hours else math.inf,
        row.unit,
    )
