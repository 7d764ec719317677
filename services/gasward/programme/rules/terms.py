"""What a unit's overhaul is weighed by, as far as its settings and its model tell."""

import math
from typing import Literal

import msgspec

from gasward.fleet import UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.boundary import mean_failure_cost
from gasward.strategies.maths.threshold import best_threshold, threshold_cycles
from gasward.strategies.rules import fallback
from gasward.strategies.rules.inputs import Inputs, inputs_of
from gasward.strategies.rules.policy import Policy, policy_of
from gasward.strategies.settings.strategy import Strategy


class Terms(msgspec.Struct, frozen=True, omit_defaults=True):
    strategy: str
    # Why no overhaul is planned ahead, if so.
    idle: str | None = None
    failure_cost: float = 0.0
    # What a failure does to the unit's age.
    repair: Literal["renews", "minimal"] = "renews"
    # A Weibull law's shape and scale.
    law: tuple[float, float] | None = None
    # The age at which it is overhauled if only that is known, and the cost per hour of doing so.
    overhaul_hours: float | None = None
    age_cost_per_hour: float | None = None
    is_prescribed: bool = False
    # The mean hours between renewals, and the cost per hour, where its states are watched.
    state_cycle_hours: float | None = None
    state_cost_per_hour: float | None = None


def terms_of(settings: UnitSettings, model: ModelFile | None) -> Terms:
    """A unit with no strategy is weighed as under E, which uses whatever is known of it."""
    if settings.strategy is None:
        if not (settings.costs.planned and settings.costs.failure):
            return Terms("none", "it needs `costs`, or a `strategy` with `interval_hours`")
        settings = settings.model_copy(update={"strategy": Strategy(name="E")})
    inputs = inputs_of(settings, model)
    policy = policy_of(inputs)
    if policy.name == "F":
        return Terms("F", "its strategy is to run to failure")
    if policy.idle is not None:
        return Terms(policy.name, policy.idle)
    if policy.name in ("D", "E"):
        return _by_condition(policy.name, inputs)
    if policy.overhaul_hours is None:
        return Terms(policy.name, "it is overhauled only when an inspection finds a defect")
    return _by_the_clock(policy, policy.overhaul_hours)


def _by_the_clock(policy: Policy, interval_hours: float) -> Terms:
    inputs, renews = policy.inputs, policy.name not in ("A", "C")
    costs, law = inputs.costs, inputs.life if renews else inputs.recurrence
    hours = interval_hours * (inputs.strategy.running_share if policy.name == "A" else 1.0)
    at_stake = costs.failure - costs.planned * renews
    if policy.name not in ("A", "B", "C") or not (law and law.shape > 1 and at_stake > 0):
        return Terms(policy.name, overhaul_hours=hours, is_prescribed=True)
    return Terms(
        policy.name,
        failure_cost=costs.failure,
        repair="renews" if renews else "minimal",
        law=(law.shape, law.scale_hours),
        overhaul_hours=hours,
        # At the cheapest interval this is the long-run cost. It makes a prescribed one the best.
        age_cost_per_hour=at_stake * law.shape * law.cumulative_hazard(hours) / hours,
        is_prescribed=inputs.strategy.interval_hours is not None,
    )


def _by_condition(name: str, inputs: Inputs) -> Terms:
    law, aged, cycle = inputs.age_law, fallback.on_age(inputs), None
    plan = aged.plan if aged else None
    costs = inputs.costs
    if inputs.checks is not None:
        cycles = threshold_cycles(inputs.checks)
        cycle = cycles[best_threshold(cycles, costs) - 1]
    return Terms(
        name,
        failure_cost=mean_failure_cost(costs, inputs.strategy.self_revealing),
        law=(law.shape, law.scale_hours) if isinstance(law, Weibull) else None,
        overhaul_hours=plan.age_hours if plan and math.isfinite(plan.age_hours) else None,
        age_cost_per_hour=plan.cost_per_hour if plan else None,
        state_cycle_hours=cycle.hours if cycle else None,
        # The checks are made whenever the overhaul is, so their price moves no date.
        state_cost_per_hour=(
            cycle.cost_per_hour(costs) - cycle.inspections * costs.inspection / cycle.hours
            if cycle
            else None
        ),
    )
