"""A unit tells its depots how likely it is to need their parts before an order could arrive."""

import math
from bisect import insort
from collections.abc import Iterable
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, Self

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.strategies.maths.chain import Chain
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.unit.facts import NEVER, Block, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Notice
from gasward.unit.reporting import OVERHAUL, Reporting
from gasward.unit.rule import Fact, Rule

OVERHAULS_KEPT = 24
REPAIRS_KEPT = 8

# The time and the work order of each, the oldest first.
Jobs = list[tuple[float, str | None]]


class UserReport(msgspec.Struct, omit_defaults=True):
    # By part; empty if the unit has no prognosis.
    chances: dict[str, float]
    # Its last repair or overhaul, which used up whatever had been withdrawn for it.
    mended_s: float | None
    overhauls: Jobs = []
    repairs: Jobs = []
    # The day of its next overhaul, if that is advised or goes by the clock.
    next_overhaul_s: float | None = None
    # Roughly how long it runs from one need of its parts to the next.
    cycle_hours: float | None = None


class Usage(msgspec.Struct):
    reporting: Reporting = msgspec.field(default_factory=Reporting)
    mended_s: float | None = None
    overhauls: Jobs = []
    repairs: Jobs = []


class DepotUserRule(Rule[Usage]):
    name = "depot-user"
    looks_beyond_unit = True
    memory_type = Usage

    def __init__(self, lead_hours: dict[str, dict[str, float]], policy: Policy | None) -> None:
        self._lead_hours, self._policy = lead_hours, policy
        self.memory_basis = repr(lead_hours)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        lead_hours: dict[str, dict[str, float]] = {}
        for name, depot in setup.fleet.file.depots.items():
            for part, spare in depot.parts.items():
                if depot.supplies(part, setup.member.type_name, setup.settings.station):
                    lead_hours.setdefault(name, {})[part] = spare.lead_hours
        return cls(lead_hours, policy_for(setup)) if lead_hours else None

    def take(self, unit: Unit, memory: Usage, fact: Fact) -> None:
        match fact:
            case Block():
                memory.reporting.after_block(unit)
            case PlacedEvent():
                memory.reporting.after_event()
                if fact.mends:
                    memory.mended_s = max(fact.event.time, memory.mended_s or 0.0)
                    _note_job(memory, fact)

    def judge(self, unit: Unit, memory: Usage, assessment: Assessment) -> Iterable[Notice]:
        for depot, parts in self._lead_hours.items():
            yield Notice(depot, partial(self._report, unit, memory, assessment, parts))

    def _report(
        self, unit: Unit, memory: Usage, assessment: Assessment, parts: dict[str, float]
    ) -> dict[str, Any] | None:
        # Most stops are mended without the part, and a withdrawal tells of those that are not.
        is_stopped = unit.failed_since_s is not None and OVERHAUL not in unit.due_s
        if is_stopped or not memory.reporting.has_news(unit):
            return None
        chances = {
            part: chance
            for part, lead_hours in parts.items()
            if (chance := self._chance_of_need(unit, assessment, lead_hours)) is not None
        }
        overhaul_s = unit.due_s.get(OVERHAUL)
        if overhaul_s is None and (left_hours := self._hours_to_overhaul(unit)) is not None:
            overhaul_s = unit.time_after(left_hours)
        report = UserReport(
            chances,
            memory.mended_s,
            memory.overhauls,
            memory.repairs,
            None if overhaul_s is None else overhaul_s - overhaul_s % SECONDS_PER_DAY,
            self._cycle_hours(unit, assessment),
        )
        return msgspec.structs.asdict(report)

    def _chance_of_need(
        self, unit: Unit, assessment: Assessment, lead_hours: float
    ) -> float | None:
        """Of a failure, or of reaching the state at which an overhaul will be advised."""
        policy = self._policy
        chances = [] if assessment.life is None else [assessment.life.risk_within(lead_hours)]
        # With an advisory open, its date already says when the strategy's overhaul comes.
        if policy is not None and OVERHAUL not in unit.due_s:
            checks, threshold = policy.inputs.checks, policy.option and policy.option.threshold
            if checks and threshold and assessment.state is not None:
                chances.append(_reaching(checks.chain, threshold, lead_hours)[assessment.state])
        # Coarse, so that a steady unit has nothing new to report.
        return round(float(f"{max(chances):.2g}"), 4) if chances else None

    def _hours_to_overhaul(self, unit: Unit) -> float | None:
        policy = self._policy
        if policy is None or not policy.overhaul_hours:
            return None
        if policy.name == "A" and unit.renewed_s != NEVER:
            return policy.overhaul_hours - (unit.time_s - unit.renewed_s) / SECONDS_PER_HOUR
        return policy.overhaul_hours + policy.deferred_hours(unit) - unit.age_hours

    def _cycle_hours(self, unit: Unit, assessment: Assessment) -> float | None:
        if self._policy is not None and self._policy.overhaul_hours:
            return self._policy.overhaul_hours
        if assessment.life is None:
            return None
        hours = unit.age_hours + assessment.life.quantile_hours(0.5)
        return float(f"{hours:.1g}") if math.isfinite(hours) else None


def _note_job(memory: Usage, placed: PlacedEvent) -> None:
    is_repair = placed.is_work("repair")
    jobs = memory.repairs if is_repair else memory.overhauls
    job = (placed.event.time, getattr(placed.event, "work_order", None))
    insort(jobs, job, key=itemgetter(0))
    del jobs[: -(REPAIRS_KEPT if is_repair else OVERHAULS_KEPT)]


@lru_cache(maxsize=1024)
def _reaching(chain: Chain, threshold: int, hours: float) -> tuple[float, ...]:
    """From each state, the chance of being at the threshold or beyond it after these hours."""
    return tuple(chain.step(hours)[0][:, threshold:].sum(axis=1).tolist())
