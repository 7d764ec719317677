"""Overhaul by the clock: a calendar period (A), an age (B, delay time) or a quota of hours (C)."""

from collections.abc import Iterable
from typing import Self

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.unit.facts import NEVER, Setup, Unit
from gasward.unit.findings import Assessment, Need, Standing
from gasward.unit.priority import PREVENTIVE
from gasward.unit.rule import NoMemory, Rule
from gasward.unit.wording import days_text, hours_text, money_text, overhaul_by, rounded

# A declined overhaul is advised again each time it has run this share of its interval overdue.
_REMINDER_SHARE = 0.25


def reminders(overdue_hours: float, interval_hours: float) -> int:
    return int(max(0.0, overdue_hours) / (_REMINDER_SHARE * interval_hours))


def run_since_overhaul(age_hours: float, restored_hours: float) -> str:
    run = f"it has run {hours_text(age_hours)} since its last overhaul"
    if not restored_hours:
        return run
    return f"{run}, which after medium repair count as {hours_text(age_hours - restored_hours)}"


class ClockRule(Rule[NoMemory]):
    name = "overhaul-by-clock"

    def __init__(self, policy: Policy, interval_hours: float) -> None:
        self._policy, self._interval_hours = policy, interval_hours
        self._strategy = policy.inputs.strategy
        self._evidence = {"strategy": policy.name, "interval_hours": rounded(interval_hours)}
        self._interval_text = (days_text if policy.name == "A" else hours_text)(interval_hours)
        self._why = "which is the prescribed interval"
        if policy.option is not None and self._strategy.interval_hours is None:
            cost, unplanned = policy.option.cost_per_hour, policy.option.failure_only_per_hour
            self._evidence |= {
                "cost_per_hour": rounded(cost),
                "run_to_failure_cost_per_hour": rounded(unplanned),
            }
            self._why = (
                f"which costs {money_text(cost, policy.inputs.currency)} per running hour, against "
                f"{money_text(unplanned, policy.inputs.currency)} for running to failure"
            )

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        policy = policy_for(setup)
        return cls(policy, policy.overhaul_hours) if policy and policy.overhaul_hours else None

    def describe(self) -> Iterable[str]:
        yield f"Strategy {self._policy.name}: overhaul at {self._interval_text}, {self._why}."

    def judge(
        self, unit: Unit, memory: NoMemory, assessment: Assessment
    ) -> Iterable[Need | Standing]:
        by_calendar = self._policy.name == "A"
        share = self._strategy.running_share
        elapsed_hours = calendar_hours(unit, share) if by_calendar else unit.age_hours
        deferred_hours = self._policy.deferred_hours(unit)
        left_hours = self._interval_hours + deferred_hours - elapsed_hours
        if left_hours > self._strategy.lead_hours + 1e-6:
            return
        if unit.failed_since_s is not None:
            yield Standing("overhaul")
            return
        due_s = unit.time_s + left_hours * SECONDS_PER_HOUR
        if by_calendar:
            passed = f"{days_text(elapsed_hours)} have passed since its last overhaul"
        else:
            passed = run_since_overhaul(elapsed_hours, deferred_hours)
            due_s = unit.time_after(left_hours)
        reason = (
            f"{overhaul_by(unit, due_s)}: {passed}, and strategy {self._policy.name} overhauls "
            f"at {self._interval_text}, {self._why}."
        )
        evidence = {**self._evidence, "elapsed_hours": rounded(elapsed_hours)}
        level = reminders(-left_hours, self._interval_hours)
        rule = self._policy.rule
        need = Need("overhaul", rule, "overhaul", PREVENTIVE, due_s, reason, evidence, level)
        if not by_calendar:
            need.from_age_hours = self._interval_hours + deferred_hours - self._strategy.lead_hours
        yield need


def calendar_hours(unit: Unit, running_share: float) -> float:
    """Since its last overhaul."""
    if unit.renewed_s != NEVER:
        brought_hours = (
            0.0 if unit.installed_hours is None else unit.installed_hours - unit.renewed_hours
        )
        since_hours = (unit.time_s - unit.renewed_s) / SECONDS_PER_HOUR
        return since_hours + brought_hours / running_share
    # The overhaul was before the first event, so only the age then can date it.
    first_age_hours = max(0.0, unit.first_seen_hours - unit.renewed_hours)
    watched_hours = (unit.time_s - unit.first_seen_s) / SECONDS_PER_HOUR
    return max(unit.age_hours, first_age_hours / running_share + watched_hours)
