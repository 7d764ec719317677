"""Inspections at a fixed interval, and the overhaul of a defect that one of them finds."""

from collections.abc import Iterable
from typing import Self

import msgspec

from gasward.contracts.events import Inspection
from gasward.contracts.instants import format_day
from gasward.strategies.maths.service_window import ServiceWindow
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.strategies.rules.rounds import Rounds
from gasward.strategies.settings.strategy import INSPECTING
from gasward.unit.facts import NEVER, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Effect, Met, Need, Standing
from gasward.unit.priority import INSPECTION, RESTORATION
from gasward.unit.rule import ROUTINE_FACTS, Fact, Rule
from gasward.unit.wording import by_when, hours_text, overhaul_by, rounded

# An inspection counts for the round that is at most this share of an interval ahead.
_EARLY_SHARE = 0.45


class InspectionRule(Rule[Rounds]):
    name = "inspections"
    memory_type = Rounds
    passes_over = ROUTINE_FACTS

    def __init__(self, policy: Policy, interval_hours: float) -> None:
        self._policy, self._interval_hours = policy, interval_hours
        self._notice_hours = min(policy.inputs.strategy.lead_hours, _EARLY_SHARE * interval_hours)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        policy = policy_for(setup)
        return cls(policy, policy.inspection_hours) if policy and policy.inspection_hours else None

    def describe(self) -> Iterable[str]:
        yield f"Strategy {self._policy.name}: inspect every {hours_text(self._interval_hours)}."

    def take(self, unit: Unit, memory: Rounds, fact: Fact) -> Iterable[Effect]:
        match fact:
            case PlacedEvent(renews=True):
                yield Met("inspection")
            case PlacedEvent(event=Inspection(), in_earlier_life=False):
                if fact.age_hours >= self._next(unit, memory).opens_hours:
                    yield Met("inspection")
                memory.record("inspection", fact.hours)

    def judge(
        self, unit: Unit, memory: Rounds, assessment: Assessment
    ) -> Iterable[Need | Standing]:
        due_hours, overhaul_hours = self._next(unit, memory).due_hours, self._policy.overhaul_hours
        left_hours = due_hours - unit.age_hours
        at_overhaul = overhaul_hours is not None and due_hours >= overhaul_hours - 1e-6
        if left_hours > self._notice_hours + 1e-6 or at_overhaul:
            return
        if unit.failed_since_s is not None:
            yield Standing("inspection")
            return
        due_s = unit.time_after(left_hours)
        reason = (
            f"Inspect {unit.name} {by_when(unit, due_s)}: strategy {self._policy.name} inspects "
            f"every {hours_text(self._interval_hours)}, and this one is due at "
            f"{hours_text(due_hours)} of age."
        )
        evidence = {
            "strategy": self._policy.name,
            "check_hours": self._interval_hours,
            "due_age_hours": rounded(due_hours),
            "age_hours": rounded(unit.age_hours),
        }
        missed = int(max(0.0, -left_hours) / self._interval_hours)
        rule = self._policy.rule
        yield Need("inspection", rule, "inspection", INSPECTION, due_s, reason, evidence, missed)

    def _next(self, unit: Unit, memory: Rounds) -> ServiceWindow:
        return memory.next_window(unit, "inspection", self._interval_hours, _EARLY_SHARE)


class Verdict(msgspec.Struct):
    """The latest word on a defect: an inspection's, or that of the work which mended it."""

    time_s: float = NEVER
    defective: bool = False


class DefectRule(Rule[Verdict]):
    name = "defect"
    memory_type = Verdict
    passes_over = ROUTINE_FACTS

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        delay = policy.inputs.delay[0].delay if policy.inputs.delay else None
        self._mean_delay_hours = delay.mean_hours() if delay else None

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        policy = policy_for(setup)
        return cls(policy) if policy and policy.name in INSPECTING else None

    def take(self, unit: Unit, memory: Verdict, fact: Fact) -> Iterable[Effect]:
        if not isinstance(fact, PlacedEvent) or fact.event.time < memory.time_s:
            return
        event = fact.event
        if fact.mends and not fact.is_implied:
            if memory.defective and fact.is_work("repair"):
                yield Met("overhaul")
            memory.time_s, memory.defective = event.time, False
        elif isinstance(event, Inspection) and (event.defect, event.state) != (None, None):
            found = bool(event.state) if event.defect is None else event.defect
            memory.time_s, memory.defective = event.time, found

    def judge(
        self, unit: Unit, memory: Verdict, assessment: Assessment
    ) -> Iterable[Need | Standing]:
        if not memory.defective:
            return
        if unit.failed_since_s is not None:
            yield Standing("overhaul")
            return
        due_s = unit.time_after(self._policy.inputs.strategy.lead_hours)
        reason = (
            f"{overhaul_by(unit, due_s)}: the inspection of {format_day(memory.time_s)} "
            "found a defect."
        )
        evidence: dict[str, object] = {
            "strategy": self._policy.name,
            "age_hours": rounded(unit.age_hours),
        }
        if self._mean_delay_hours is not None:
            reason += f" A defect takes {hours_text(self._mean_delay_hours)} to fail, on average."
            evidence["mean_delay_hours"] = rounded(self._mean_delay_hours)
        yield Need("overhaul", self._policy.rule, "overhaul", RESTORATION, due_s, reason, evidence)
