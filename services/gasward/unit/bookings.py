"""A programme's date for a unit's next overhaul, whether that is advised yet or not."""

from gasward.contracts.events import Response
from gasward.unit import advisories
from gasward.unit.facts import NEVER, Booked
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.reporting import OVERHAUL

_TURNED_DOWN = "a planner has taken its date away"
_DROPPED = "the approved programme no longer has a date for it"


def _book(live: LiveUnit, response: Response) -> str | None:
    """Give the overhaul its date or take that away, or say why not. A person's word comes first."""
    unit, record = live.unit, live.state.advisories.get(OVERHAUL)
    said = (record.response if record else None) or {}
    if unit.time_s == NEVER:
        return f"nothing is on record for {unit.name}"
    if record and (record.declined or (said.get("planned") and not said.get("programme"))):
        return f"a planner has declined or dated the overhaul of {unit.name}, and that stands"
    if unit.renewed_s > response.time:
        return f"{unit.name} has been overhauled since that programme was made"
    live.tell(Booked(response.planned))
    if record and record.rule == advisories.BOOKED and response.planned is not None:
        record.due_s = response.planned
    was_advised = record is not None
    judge(live, unit.time_s, unit.hours, why=None if response.planned else _DROPPED)
    if (record := live.state.advisories.get(OVERHAUL)) is None:
        return None
    if not was_advised:
        # A work order is made from the first revision, so that one must have the date.
        advisories.hold_back(live, record)
    return advisories.respond(live, response.model_copy(update={"advisory": record.id}))


def answer(live: LiveUnit, response: Response) -> str | None:
    """Take any response, or say why not. One that takes a date away ends its booking too."""
    if response.programme is not None:
        return _book(live, response)
    record = live.state.advisories.get(OVERHAUL)
    if record is None or record.id != response.advisory or record.declined:
        return advisories.respond(live, response)
    refused, is_booked = advisories.respond(live, response), record.rule == advisories.BOOKED
    # A declined booking stays, so that no later programme brings it back.
    if response.decision == "reopen" or (response.decision == "decline" and not is_booked):
        live.tell(Booked(None))
        if is_booked:
            judge(live, live.unit.time_s, live.unit.hours, why=_TURNED_DOWN)
    return refused
