"""Strategy E: overhaul when the risk of failing soon is more than pays at the unit's age."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self

import msgspec

from gasward.contracts.events import Inspection
from gasward.contracts.outputs import Evidence
from gasward.contracts.remaining import RemainingLife
from gasward.life.settings.wear import Wear
from gasward.strategies.maths.boundary import Boundary
from gasward.strategies.maths.chain import Chain
from gasward.strategies.maths.check_interval import default_check_hours
from gasward.strategies.maths.on_age import AgePlan
from gasward.strategies.maths.state_life import StateLife, life_table
from gasward.strategies.rules import fallback
from gasward.strategies.rules.fallback import Fallback
from gasward.strategies.rules.fallback_needs import need_at_age, need_from_state
from gasward.strategies.rules.inputs import boundary_of
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.unit.facts import NEVER, Block, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Basis, Caveat, Need, Standing
from gasward.unit.priority import PREVENTIVE, RESTORATION
from gasward.unit.rule import Fact, Rule
from gasward.unit.wording import hours_text, overhaul_by, percents_apart, rounded

# A unit is clear of the boundary when, looking this much further ahead, it still has only this
# share of the tolerable risk. Between clear and over, an advisory is neither opened nor withdrawn.
_CLEAR_REACH, _CLEAR_SHARE = 2.0, 0.5
# A forecast that leaps from clear to over must stay there this long, or half a check interval.
_CONFIRMING_BLOCKS = 3
# A new model needs some blocks before it forecasts. No forecast for longer means no wear in sight.
_SETTLING_BLOCKS = 48
# A unit's own trend is believed once it is this sure of a failure that is not far off.
_SURE_OF_TREND = 0.9
# A reading below this share of the way to the wear limit vouches for the unit, until it is this
# share of the age old or the next is overdue.
_SOUND_WEAR, _VOUCHES_FOR = 0.8, 0.1
# Advice on age alone needs this share of the age to be beyond doubt.
_SURE_AGE_SHARE = 0.9
# After so many check intervals with no look at the state, the checks are not being made.
_MISSED_CHECKS = 3

_boundary_of = lru_cache(maxsize=4096)(boundary_of)
_risks_within = lru_cache(maxsize=4096)(Chain.risks_within)


class Approach(msgspec.Struct):
    """Running hours at which each was last so."""

    inspected_hours: float = NEVER
    clear_hours: float = NEVER
    near_hours: float = NEVER
    blocks_since_clear: int = _CONFIRMING_BLOCKS
    blocks_without_forecast: int = 0
    # The wear signal was read.
    sound_hours: float = NEVER
    block_ages_hours: list[float] = []

    @property
    def reading_gap_hours(self) -> float:
        """The shorter of the last two gaps, so that one outage does not pass for a habit."""
        if len(self.block_ages_hours) < 3:
            return 0.0
        first, second, third = self.block_ages_hours
        return min(second - first, third - second)


class BoundaryRule(Rule[Approach]):
    name = "strategy-e"
    memory_type = Approach

    def __init__(self, setup: Setup, policy: Policy) -> None:
        inputs = self._inputs = policy.inputs
        self._boundary = _boundary_of(inputs)
        self._variant = inputs.strategy.variant
        self._check_hours, self._lead_hours = inputs.check_hours, inputs.strategy.lead_hours
        self._ahead_hours = self._check_hours + self._lead_hours
        self._check_is_guessed = inputs.check_is_guessed
        self._block_hours = setup.settings.block_hours
        self._wear = None if setup.model and setup.model.wear_is_outdone else setup.settings.wear
        self._chain = inputs.checks.chain if inputs.checks else None
        self._state_risks = _risks_within(self._chain, self._ahead_hours) if self._chain else ()
        self._is_prescribed = fallback.is_prescribed(inputs)
        self._has_basis = any((self._chain, inputs.age_law, setup.settings.wear, setup.model))

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        policy = policy_for(setup)
        return cls(setup, policy) if policy and policy.name == "E" and not policy.idle else None

    @cached_property
    def _on_age(self) -> Fallback | None:
        return fallback.on_age(self._inputs)

    @cached_property
    def _on_states(self) -> Fallback | None:
        return fallback.on_states(self._inputs)

    @cached_property
    def _on_old_state(self) -> Fallback:
        return fallback.on_old_state(self._inputs)

    @cached_property
    def _on_learned_forecast(self) -> tuple[Boundary, Fallback | None]:
        return fallback.on_learned_forecast(self._inputs)

    def describe(self) -> Iterable[str | Caveat]:
        when = "at the unit's age" if self._variant == "standard" else "in the long run"
        yield (
            f"Strategy E: overhaul when the risk of failing within {hours_text(self._ahead_hours)} "
            f"makes running on dearer {when}."
        )
        if self._chain is None and self._on_age and not self._keeps_given_rate(self._on_age):
            yield f"Where only a unit's age is known, it falls back to {self._on_age.conduct}."
        for found in (self._on_states if self._chain else None, self._on_learned_forecast[1]):
            if found is not None:
                yield found.sentence
        if not self._has_basis:
            yield Caveat(
                "Strategy E has no forecast to judge yet. Add `wear`, `states` or `life`, or run "
                "`gasward fit` and pass --models."
            )
        if self._check_hours < self._block_hours:
            yield Caveat(
                f"Strategy E judges once a block, which is less often than its check every "
                f"{hours_text(self._check_hours)}. Lower `block_hours`."
            )

    def take(self, unit: Unit, memory: Approach, fact: Fact) -> None:
        match fact:
            case Block():
                self._take_block(unit, memory, fact)
            case Assessment():
                self._take_assessment(unit, memory, fact)
            case PlacedEvent() if fact.renews or fact.restores:
                memory.clear_hours = memory.near_hours = NEVER
            case PlacedEvent(event=Inspection()):
                memory.inspected_hours = max(memory.inspected_hours, fact.hours)

    def assess(self, unit: Unit, memory: Approach, assessment: Assessment) -> None:
        if (found := self._fallback(unit, memory, assessment)) is not None:
            assessment.reason = " ".join(filter(None, (assessment.reason, found.sentence)))
            assessment.details["strategy"] = {"falls_back_to": found.to}

    def judge(
        self, unit: Unit, memory: Approach, assessment: Assessment
    ) -> Iterable[Need | Standing]:
        life = assessment.life
        settling = life is None and memory.blocks_without_forecast < _SETTLING_BLOCKS
        if settling or unit.failed_since_s is not None:
            yield Standing("overhaul")
            return
        need = None if life is None else self._need_of(unit, memory, assessment, life)
        if need is not None:
            yield need
        elif unit.hours - memory.near_hours < self._check_hours:
            yield Standing("overhaul")

    def _fallback(self, unit: Unit, memory: Approach, assessment: Assessment) -> Fallback | None:
        """What takes the place of the boundary, given what is known of this unit now."""
        if assessment.life is None or assessment.basis is Basis.TREND:
            return None
        if self._rests_on_states(assessment):
            unchecked_hours = self._unchecked_hours(unit, memory, assessment)
            is_old = unchecked_hours > _MISSED_CHECKS * self._check_hours
            return self._on_states if not is_old or self._plan_on_states else self._on_old_state
        if assessment.basis is Basis.AGE:
            is_vouched_for = self._is_vouched_for(unit, memory, assessment)
            return None if is_vouched_for or self._keeps_given_rate(self._on_age) else self._on_age
        return self._on_learned_forecast[1] if assessment.basis is Basis.LEARNED else None

    @property
    def _plan_on_states(self) -> AgePlan | None:
        return self._on_states.plan if self._on_states else None

    def _keeps_given_rate(self, on_age: Fallback | None) -> bool:
        return self._is_prescribed and on_age is not None and on_age.to == "B"

    def _unchecked_hours(self, unit: Unit, memory: Approach, assessment: Assessment) -> float:
        if assessment.details.get("condition", {}).get("source") == "signal":
            return 0.0
        return min(unit.virtual_age_hours, unit.hours - memory.inspected_hours)

    def _need_of(
        self, unit: Unit, memory: Approach, assessment: Assessment, life: RemainingLife
    ) -> Need | None:
        rests_on_states = self._rests_on_states(assessment)
        if not rests_on_states and self._rests_on_risk(unit, memory, assessment, life):
            return self._need_by_prognosis(unit, memory, assessment, life)
        found = self._fallback(unit, memory, assessment)
        need, run_hours = None, unit.virtual_age_hours
        if rests_on_states:
            need = self._need_on_states(unit, memory, assessment.state or 0)
            if found is self._on_old_state:
                run_hours = self._unchecked_hours(unit, memory, assessment)
        if need is None and found is not None:
            need = need_at_age(unit, found, run_hours)
            if need is not None:
                risk = life.risk_within(self._ahead_hours)
                level = replace(self._boundary, long_run_cost_per_hour=found.cost_per_hour)
                need.evidence |= self._evidence(unit, level, risk, unit.age_hours)
                need.evidence["method"] = assessment.method
        return need

    def _need_on_states(self, unit: Unit, memory: Approach, state: int) -> Need | None:
        if self._on_states is None:
            return self._need_by_state(unit, memory, state)
        need = need_from_state(unit, self._on_states, state, self._lead_hours)
        if need is not None:
            risk = self._state_risks[state]
            need.evidence |= self._evidence(unit, self._boundary, risk, unit.age_hours)
        return need

    def _rests_on_risk(
        self, unit: Unit, memory: Approach, assessment: Assessment, life: RemainingLife
    ) -> bool:
        """Whether a boundary judges this forecast, as it does unless the age decides."""
        if assessment.basis is Basis.TREND:
            return True
        if assessment.basis is Basis.AGE and self._is_vouched_for(unit, memory, assessment):
            return False
        found = self._fallback(unit, memory, assessment)
        if found is None or found.plan is None:
            return True
        # A repair has started some law's clock again, so the risk tells how old the unit acts.
        is_repaired = "since_repair_hours" in assessment.details.get("failure_modes", ())
        if not is_repaired or unit.virtual_age_hours < found.plan.from_hours:
            return False
        first, both = (life.risk_within(n * self._check_hours) for n in (1, 2))
        return both - first > first * (1 - first)

    def _take_block(self, unit: Unit, memory: Approach, block: Block) -> None:
        memory.blocks_since_clear += block.blocks
        memory.blocks_without_forecast += block.blocks
        if self._wear is not None and self._wear.signal in block.means:
            memory.sound_hours = unit.hours
        ages_hours = memory.block_ages_hours
        if ages_hours and block.blocks > 1:
            gap_hours = (block.age_hours - ages_hours[-1]) / block.blocks
            memory.block_ages_hours = [block.age_hours - n * gap_hours for n in (2, 1, 0)]
        elif not ages_hours or block.age_hours != ages_hours[-1]:
            memory.block_ages_hours = [*ages_hours[-2:], block.age_hours]

    def _take_assessment(self, unit: Unit, memory: Approach, assessment: Assessment) -> None:
        life = assessment.life
        if life is not None:
            memory.blocks_without_forecast = 0
        if (
            life is not None
            and not self._rests_on_states(assessment)
            and self._rests_on_risk(unit, memory, assessment, life)
        ):
            boundary = self._boundary_for(unit, memory, assessment, life)
            if not self._is_clear(unit, life, boundary):
                memory.near_hours = unit.hours
                # One high reading can make a vague trend look sure, so that too must last.
                if not _is_far_fetched(unit, assessment, boundary.check_hours + self._lead_hours):
                    return
        memory.clear_hours, memory.blocks_since_clear = unit.hours, 0

    def _rests_on_states(self, assessment: Assessment) -> bool:
        return self._chain is not None and assessment.basis <= Basis.STATE

    def _is_vouched_for(self, unit: Unit, memory: Approach, assessment: Assessment) -> bool:
        """Advice on age would be withdrawn as soon as the wear signal showed its trend."""
        lasts_hours = max(2 * memory.reading_gap_hours, _VOUCHES_FOR * unit.age_hours)
        wear, seen = self._wear, assessment.details.get("wear")
        if wear is None or unit.hours - memory.sound_hours > lasts_hours:
            return False
        # By its fitted level, as one warm afternoon is no wear.
        return seen is None or _is_sound(wear, seen["level"])

    def _is_clear(self, unit: Unit, life: RemainingLife, boundary: Boundary) -> bool:
        ahead_hours = boundary.check_hours + self._lead_hours
        tolerable = min(1.0, boundary.tolerable_risk(unit.age_hours, ahead_hours))
        return life.risk_within(_CLEAR_REACH * ahead_hours) < _CLEAR_SHARE * tolerable

    def _own_check_hours(self, unit: Unit, life: RemainingLife) -> float:
        if not self._check_is_guessed:
            return self._check_hours
        life_hours = unit.age_hours + life.quantile_hours(0.5)
        return default_check_hours(max(life_hours, self._block_hours))

    def _boundary_for(
        self, unit: Unit, memory: Approach, assessment: Assessment, life: RemainingLife
    ) -> Boundary:
        boundary, check_hours = self._boundary, self._own_check_hours(unit, life)
        if assessment.basis is Basis.LEARNED:
            boundary = self._on_learned_forecast[0]
        elif assessment.basis is Basis.AGE and self._on_age and not self._is_prescribed:
            boundary = replace(boundary, long_run_cost_per_hour=self._on_age.cost_per_hour)
        if assessment.basis > Basis.STATE:
            # Where readings are rarer than checks, the next reading is the next chance to advise.
            check_hours = max(check_hours, memory.reading_gap_hours)
        if check_hours != boundary.check_hours:
            boundary = replace(boundary, check_hours=check_hours)
        if self._variant == "standard" or boundary.long_run_cost_per_hour is not None:
            return boundary
        # With no history and no life law, the unit's own expected life stands for the mean life.
        life_hours = max(unit.age_hours + life.mean_hours(), self._ahead_hours)
        return replace(boundary, long_run_cost_per_hour=boundary.planned_cost / life_hours)

    def _need_by_state(self, unit: Unit, memory: Approach, state: int) -> Need | None:
        # A state is a finding of a check, so the boundary moves at checks and not between them.
        whole_checks = math.floor(unit.age_hours / self._check_hours + 1e-6)
        inspected_age = min(memory.inspected_hours - unit.renewed_hours, unit.age_hours)
        age_hours = max(whole_checks * self._check_hours, inspected_age)
        risk = self._state_risks[state]
        if self._chain is None or risk <= self._boundary.tolerable_risk(
            age_hours, self._ahead_hours
        ):
            return None
        life = StateLife(life_table(self._chain, state))
        wait_hours = self._boundary.hours_to_crossing(life, age_hours, self._lead_hours)
        need = self._need(unit, self._boundary, wait_hours, risk, age_hours, f"in state {state} ")
        need.level = need.evidence["state"] = state
        return need

    def _need_by_prognosis(
        self, unit: Unit, memory: Approach, assessment: Assessment, life: RemainingLife
    ) -> Need | None:
        confirmed = (
            memory.blocks_since_clear >= _CONFIRMING_BLOCKS
            or unit.hours - memory.clear_hours >= self._check_hours / 2
            # These rest on no reading that could be a spike.
            or assessment.method in ("age", "state")
        )
        if not confirmed:
            return None
        boundary = self._boundary_for(unit, memory, assessment, life)
        ahead_hours = boundary.check_hours + self._lead_hours
        risk = life.risk_within(ahead_hours)
        # Dear overhauls put a young unit's boundary above 1, which even certain failure must pass.
        if risk <= min(boundary.tolerable_risk(unit.age_hours, ahead_hours), 1 - 1e-9):
            return None
        if _is_far_fetched(unit, assessment, ahead_hours):
            return None
        at_checks = replace(boundary, check_hours=self._own_check_hours(unit, life))
        slack_hours = self._lead_hours + boundary.check_hours - at_checks.check_hours
        wait_hours = at_checks.hours_to_crossing(life, unit.age_hours, slack_hours)
        need = self._need(unit, boundary, wait_hours, risk, unit.age_hours, "")
        need.evidence["method"] = assessment.method
        if assessment.basis is Basis.AGE:
            need.priority, need.from_age_hours = PREVENTIVE, _SURE_AGE_SHARE * unit.age_hours
        if assessment.drivers:
            need.reason += f" The forecast is driven by {', '.join(assessment.drivers)}."
        return need

    def _need(
        self,
        unit: Unit,
        boundary: Boundary,
        wait_hours: float,
        risk: float,
        age_hours: float,
        circumstance: str,
    ) -> Need:
        ahead_hours = boundary.check_hours + self._lead_hours
        tolerable = min(1.0, boundary.tolerable_risk(age_hours, ahead_hours))
        due_s = unit.time_after(wait_hours)
        risk_text, tolerable_text = percents_apart(risk, tolerable)
        when = f"At {hours_text(age_hours)} of age"
        reason = (
            f"{overhaul_by(unit, due_s)}: {circumstance}its risk of failing within "
            f"{hours_text(ahead_hours)} is {risk_text}. "
            f"{when if boundary.long_run_cost_per_hour is None else 'In the long run'}, an "
            f"overhaul is cheaper than running on once that risk reaches {tolerable_text}."
        )
        evidence = self._evidence(unit, boundary, risk, age_hours)
        # A declined advisory returns at each tenfold of the tolerable risk, and at even odds.
        level = int(math.log10(max(1.0, risk / max(tolerable, 1e-12)))) + (risk >= 0.5)
        return Need("overhaul", self.name, "overhaul", RESTORATION, due_s, reason, evidence, level)

    def _evidence(self, unit: Unit, boundary: Boundary, risk: float, age_hours: float) -> Evidence:
        ahead_hours = boundary.check_hours + self._lead_hours
        evidence: Evidence = {
            "risk": rounded(risk),
            "tolerable_risk": rounded(min(1.0, boundary.tolerable_risk(age_hours, ahead_hours))),
            "within_hours": rounded(ahead_hours),
            "age_hours": rounded(unit.age_hours),
            "planned_cost": boundary.planned_cost,
            "failure_cost": rounded(boundary.failure_cost),
            "variant": self._variant,
        }
        if boundary.long_run_cost_per_hour is not None:
            evidence["long_run_cost_per_hour"] = rounded(boundary.long_run_cost_per_hour)
        return evidence


def _is_sound(wear: Wear, value: float) -> bool:
    if wear.nominal is None:
        return True
    return (value - wear.nominal) / (wear.limit - wear.nominal) < _SOUND_WEAR


def _is_far_fetched(unit: Unit, assessment: Assessment, ahead_hours: float) -> bool:
    """A unit's own trend, while young or vague, has a tail that is only noise."""
    trend, age_hours = assessment.life, unit.age_hours
    if trend is None or assessment.basis is not Basis.TREND:
        return False
    near_hours = max(age_hours / 2, 2 * ahead_hours)
    return trend.risk_within(age_hours) < 0.5 or trend.risk_within(near_hours) < _SURE_OF_TREND
