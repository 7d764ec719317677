"""A failed unit: an alert for the control room and a repair for the planner."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import msgspec

from gasward.contracts.events import Failure
from gasward.contracts.instants import format_day
from gasward.contracts.remaining import NoLifeLeft
from gasward.unit.advisories import REPAIR
from gasward.unit.facts import PlacedEvent, Setup, Unit
from gasward.unit.findings import Alarm, Assessment, Basis, Finding, Need, Standing
from gasward.unit.rule import ROUTINE_FACTS, Fact, Rule

EMERGENCY = 1


class LastFailure(msgspec.Struct):
    mode: str | None = None
    age_hours: float = 0.0
    is_old_news: bool = False


class FailureRule(Rule[LastFailure]):
    name = "failure"
    memory_type = LastFailure
    passes_over = ROUTINE_FACTS

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls() if setup.settings.kind in ("machine", "section", "well") else None

    def take(self, unit: Unit, memory: LastFailure, fact: Fact) -> None:
        match fact:
            case PlacedEvent(event=Failure() as failure) if failure.time == unit.failed_since_s:
                memory.mode, memory.age_hours = failure.mode, fact.age_hours
                memory.is_old_news = fact.is_old_news

    def assess(self, unit: Unit, memory: LastFailure, assessment: Assessment) -> None:
        if unit.failed_since_s is not None:
            assessment.offer(NoLifeLeft(), Basis.CERTAIN, "failed")

    def judge(self, unit: Unit, memory: LastFailure, assessment: Assessment) -> Iterable[Finding]:
        failed_s = unit.failed_since_s
        if failed_s is None:
            # A crew has been sent, so it is for them to say what was done.
            if unit.implied_repair and REPAIR in unit.ordered:
                yield Standing(REPAIR)
            return
        circumstances, evidence = _circumstances(memory), _evidence(memory)
        # A failure from a loaded history is no call to act, unless the unit is seen to stand.
        if unit.seen_standing or not memory.is_old_news:
            reason = f"{unit.name} failed {circumstances}."
            alarm = Alarm("failure", "failure", "critical", reason, None, evidence, repr(failed_s))
            # Any later failure is worse, though nobody has told of a repair in between.
            yield replace(alarm, extent=failed_s, worse_at=failed_s + 1, recurs=False)
        day = format_day(unit.failed_day_s or failed_s)
        reason = f"Repair {unit.name} now: it failed on {day} {circumstances}."
        stage = repr(failed_s) if unit.implied_repair else ""
        yield Need(REPAIR, "failure", "repair", EMERGENCY, failed_s, reason, evidence, stage=stage)


def _circumstances(failure: LastFailure) -> str:
    mode = f" (mode {failure.mode})" if failure.mode else ""
    return f"at {failure.age_hours:,.0f} h of age{mode}"


def _evidence(failure: LastFailure) -> dict[str, object]:
    return {"mode": failure.mode, "age_hours": round(failure.age_hours, 2)}
