"""A programme's date for a unit's next overhaul, whether that is advised yet or not."""

from gasward.contracts.events import Response
from gasward.unit import advisories
from gasward.unit.facts import NEVER, Booked
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.reporting import OVERHAUL

RULE = "programme"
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
    judge(live, unit.time_s, unit.hours, why=None if response.planned else _DROPPED)
    if record := live.state.advisories.get(OVERHAUL):
        return advisories.respond(live, response.model_copy(update={"advisory": record.id}))
    return None


def answer(live: LiveUnit, response: Response) -> str | None:
    """Take any response, or say why not. One that takes a date away ends its booking too."""
    if response.programme is not None:
        return _book(live, response)
    record = live.state.advisories.get(OVERHAUL)
    if record and record.id == response.advisory and response.decision in ("decline", "reopen"):
        live.tell(Booked(None))
        if record.rule == RULE:
            # It passes to the strategy or ends, or a declined booking would silence the strategy.
            judge(live, live.unit.time_s, live.unit.hours, why=_TURNED_DOWN)
            if OVERHAUL not in live.state.advisories:
                return None
    return advisories.respond(live, response)
