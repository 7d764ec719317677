"""The dates that approving a programme would change, and the events that do so."""

from typing import Any

from gasward.contracts.instants import format_instant
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.records import AdvisoryRecord
from gasward.gateway.programme.live import overhauls
from gasward.programme.studies.result import Programme
from gasward.unit.advisories import BOOKED


def unsent_dates(board: Board, programme: Programme) -> dict[str, float | None]:
    """By unit, each date that its advisory does not have yet. None takes an approved one away."""
    dates = {job.unit: job.start for job in programme.jobs if job.status in ("planned", "after")}
    dates |= dict.fromkeys(programme.retiring)
    advised = overhauls(board)
    return {unit: at_s for unit, at_s in dates.items() if _is_news(at_s, advised.get(unit))}


def _is_news(start_s: float | None, advisory: AdvisoryRecord | None) -> bool:
    answer = advisory.response if advisory else None
    if answer and answer.planned:
        return bool(answer.programme) and answer.planned.timestamp() != start_s
    return start_s is not None or (advisory is not None and advisory.rule == BOOKED)


def responses(
    dates: dict[str, float | None], identity: str, time_s: float, by: str | None
) -> list[dict[str, Any]]:
    """They have the same ids at each try, so that one which is cut short can be made again."""
    common = {"kind": "response", "id": f"programme-{identity}", "time": format_instant(time_s)}
    return [{**common, "programme": identity, "by": by, **_answer(*each)} for each in dates.items()]


def _answer(unit: str, start_s: float | None) -> dict[str, Any]:
    if start_s is None:
        return {"unit": unit, "decision": "reopen"}
    return {"unit": unit, "decision": "schedule", "planned": format_instant(start_s)}
