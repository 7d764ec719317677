"""The planner's queues."""

import math

import msgspec

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.criticality import criticality_of, weighed_priority
from gasward.gateway.picture.records import AdvisoryRecord, Life, Moment, read_output

DATA_RULES = {"silence": "Silent", "sensor": "Bad sensor"}


class AtRisk(msgspec.Struct):
    advisory: AdvisoryRecord
    work_at: Moment
    hours_to_work: float
    rul_hours: Life
    # The highest of the prognosis's quantiles that comes before the work.
    risk_above: float


class Gap(msgspec.Struct):
    unit: str
    what: str
    reason: str
    since: Moment | None = None


def by_due_date(board: Board) -> list[AdvisoryRecord]:
    """Emergencies come first whatever their date."""
    return sorted(
        board.advisories.active.values(),
        key=lambda a: (a.priority > 1, a.due, a.priority, a.unit, a.id),
    )


def by_priority(board: Board) -> list[AdvisoryRecord]:
    def rank(a: AdvisoryRecord) -> tuple[object, ...]:
        return weighed_priority(a.priority, criticality_of(board, a.unit)), a.due, a.unit, a.id

    return sorted(board.advisories.active.values(), key=rank)


def declined(board: Board) -> list[AdvisoryRecord]:
    """Declined work whose need still holds, the latest first."""
    units = (unit for unit, last in board.latest.items() if last.prognosis.details.declined)
    found = (advisory for unit in units for advisory in declined_of(board, unit))
    return sorted(found, key=lambda a: (a.time, a.id), reverse=True)


def declined_of(board: Board, unit: str) -> list[AdvisoryRecord]:
    prognosis, register, found = board.prognosis(unit), board.advisories, []
    if prognosis is None:
        return []
    heading = {"unit": unit, "type": prognosis.type, "station": prognosis.station}
    for brief in prognosis.details.declined:
        # The register lets go of all but a unit's last few closed advisories.
        last = register.find(brief["id"])
        if last is None or last.status == "withdrawn":
            fields = {**(last.fields() if last else {}), **heading, **brief}
            fields |= {"status": "withdrawn", "time": brief["response"]["time"]}
            found.append(read_output(AdvisoryRecord, msgspec.json.encode(fields)))
    return list(filter(None, found))


def at_risk(board: Board, present_s: float) -> list[AtRisk]:
    """Units that may well fail before their overhaul, if they run all the time until then."""
    found = (_risk(board, advisory, present_s) for advisory in board.advisories.active.values())
    return sorted(filter(None, found), key=lambda r: (-r.risk_above, r.rul_hours.p50, r.work_at))


def missing_data(board: Board) -> list[Gap]:
    alerts = sorted(board.alerts.active.values(), key=lambda alert: (alert.since, alert.id))
    gaps = [
        Gap(a.unit, DATA_RULES[a.rule], a.reason, a.since) for a in alerts if a.rule in DATA_RULES
    ]
    listed = {gap.unit for gap in gaps}
    unheard, unforecast = [], []
    for unit in sorted(board.units() - listed):
        member, prognosis = board.member(unit), board.prognosis(unit)
        if member is None or member.type_name is None:
            continue
        settings = member.settings
        if prognosis is None:
            reason = "It is in the fleet file, but no event of it has been seen."
            unheard.append(Gap(unit, "Never heard", reason))
        elif prognosis.rul_hours is None and prognosis.status == "running":
            if settings.kind == "section":
                lacks_data = prognosis.efficiency is None
            elif (well := prognosis.details.well) is not None:
                lacks_data = well.health is None
            else:
                lacks_data = bool(settings.wear or settings.states or prognosis.model_version)
            if lacks_data:
                unforecast.append(Gap(unit, "No forecast", prognosis.reason or ""))
    return gaps + unheard + unforecast


def _risk(board: Board, advisory: AdvisoryRecord, present_s: float) -> AtRisk | None:
    prognosis, member = board.prognosis(advisory.unit), board.member(advisory.unit)
    if advisory.action != "overhaul" or prognosis is None or prognosis.rul_hours is None:
        return None
    if prognosis.status not in ("running", "standby"):
        return None
    work_at, life = advisory.work_at, prognosis.rul_hours
    hours = (max(work_at.timestamp(), present_s) - prognosis.time_s) / SECONDS_PER_HOUR
    # A quantile at the horizon says only that the unit lives at least that long.
    horizon_hours = (member and member.settings.horizon_hours) or math.inf
    quantiles = ((0.95, life.p95), (0.5, life.p50), (0.05, life.p05))
    risk = next((p for p, left in quantiles if left <= hours and left < horizon_hours), None)
    return None if risk is None else AtRisk(advisory, work_at, max(hours, 0.0), life, risk)
