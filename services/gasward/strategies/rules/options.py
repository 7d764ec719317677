"""Each strategy at its best setting. The plan prints these, and the live rules carry them out."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from gasward.strategies.maths import periodic
from gasward.strategies.maths.cycle import Cycle
from gasward.strategies.maths.delay_search import Grid, Item, Outcome, cheapest, evaluate
from gasward.strategies.maths.threshold import best_threshold, threshold_cycles
from gasward.strategies.rules.fallback import cycle_on_states, on_states
from gasward.strategies.rules.inputs import Inputs, boundary_of
from gasward.strategies.settings.strategy import INSPECTING

Basis = Literal["life", "recurrence", "states", "delay_time"]

# Of two that cost the same, the earlier is recommended: it is the simpler to run.
SIMPLEST_FIRST = ("F", "B", "C", "A", "hours", "D", "E", "inspection", "hours+inspection")
_STAYS = "states with stay_hours"
_LIFE = "life (or --models)"


@dataclass(frozen=True, slots=True)
class Option:
    """`failure_only_per_hour` is the cost of running to failure under the same `basis`."""

    name: str
    basis: Basis
    cost_per_hour: float
    availability: float | None
    failures_per_hour: float
    failure_only_per_hour: float
    interval_hours: float | None = None
    check_hours: float | None = None
    threshold: int | None = None
    at_edge: bool = False
    # Why this strategy comes down to running to failure, if it does.
    never_pays: str | None = None
    # Of a strategy on a life law or on states.
    overhauls_per_hour: float = 0.0

    def meets(self, required_availability: float) -> bool:
        return self.availability is None or self.availability >= required_availability


@dataclass(frozen=True, slots=True)
class Lacking:
    """A strategy that cannot be solved without these keys of the fleet file."""

    needs: tuple[str, ...]


@lru_cache(maxsize=4096)
def solve(inputs: Inputs, name: str) -> Option | Lacking:
    if name in ("A", "B", "C"):
        return _by_life_law(inputs, name)
    if name in ("D", "E"):
        return _by_checks(inputs, name)
    return _run_to_failure(inputs) if name == "F" else _by_delay_time(inputs, name)


@lru_cache(maxsize=4096)
def recommend(inputs: Inputs) -> Option | None:
    """The cheapest that is available enough; if none is, the most available."""
    solved = (solve(inputs, name) for name in SIMPLEST_FIRST)
    options = [option for option in solved if isinstance(option, Option)]
    options = [option for option in options if option.never_pays is None]
    enough = [option for option in options if option.meets(inputs.required_availability)]
    if not enough:
        return max(options, key=lambda option: option.availability or 0.0, default=None)
    least = min(option.cost_per_hour for option in enough)
    return next(option for option in enough if option.cost_per_hour <= least * (1 + 1e-6))


def prescribed(inputs: Inputs) -> Option | None:
    """The strategy at the hours that the settings prescribe, if they do and it can be priced."""
    strategy = inputs.strategy
    if not (strategy.interval_hours or (strategy.check_hours and strategy.name in INSPECTING)):
        return None
    if strategy.name in ("A", "B", "C"):
        option = _by_life_law(inputs, strategy.name, strategy.interval_hours)
    else:
        option = _by_delay_time(
            inputs, strategy.name, strategy.check_hours, strategy.interval_hours
        )
    return option if isinstance(option, Option) else None


@lru_cache(maxsize=64)
def delay_outcomes(item: Item, grid: Grid) -> tuple[Outcome, ...]:
    return tuple(evaluate(item, schedule) for schedule in grid.schedules())


def _priced(inputs: Inputs, name: str, basis: Basis, cycle: Cycle, unplanned: Cycle) -> Option:
    downtime = inputs.downtime_hours
    return Option(
        name,
        basis,
        cycle.cost_per_hour(inputs.costs),
        cycle.availability(downtime) if downtime else None,
        cycle.failures_per_hour,
        unplanned.cost_per_hour(inputs.costs),
        overhauls_per_hour=cycle.planned / cycle.hours,
    )


def _unnamed(**values: object) -> tuple[str, ...]:
    return tuple(f"costs.{key}" for key, value in values.items() if not value)


def _by_life_law(
    inputs: Inputs, name: str, interval_hours: float | None = None
) -> Option | Lacking:
    costs, law = inputs.costs, inputs.life if name == "B" else inputs.recurrence
    unnamed = _unnamed(planned=costs.planned, failure=costs.failure)
    if law is None or unnamed:
        return Lacking((*([] if law else [_LIFE]), *unnamed))
    basis: Basis = "life" if law == inputs.life else "recurrence"
    unplanned = periodic.run_to_failure(inputs.life or law)
    running_share = inputs.strategy.running_share if name == "A" else 1.0
    cheapest_hours = periodic.best_age_hours if name == "B" else periodic.best_period_hours
    hours = interval_hours * running_share if interval_hours else cheapest_hours(law, costs)
    if hours is None:
        why = f"wear-out is too weak (shape {law.shape:.3g}) to repay an overhaul"
        if law.shape <= 1:
            why = f"failures do not become likelier with age (shape {law.shape:.3g})"
        elif costs.failure <= costs.planned:
            why = "a failure costs no more than a planned overhaul"
        return replace(_priced(inputs, name, basis, unplanned, unplanned), never_pays=why)
    cycle = (periodic.renew_at_age if name == "B" else periodic.renew_each_period)(law, hours)
    option = _priced(inputs, name, basis, cycle, unplanned)
    return replace(option, interval_hours=hours / running_share)


def _by_checks(inputs: Inputs, name: str) -> Option | Lacking:
    costs, checks = inputs.costs, inputs.checks
    unnamed = _unnamed(
        planned=costs.planned or name == "D",
        failure=costs.failure or costs.hidden_failure or (checks and any(checks.loss_per_hour)),
    )
    if checks is None or unnamed:
        return Lacking((*([] if checks else [_STAYS]), *unnamed))
    cycles = threshold_cycles(replace(checks, lead_hours=0.0))
    if name == "D":
        threshold = best_threshold(cycles, costs)
        option = _priced(inputs, name, "states", cycles[threshold - 1], cycles[-1])
        option = replace(option, threshold=threshold)
        why = (
            "no threshold costs less than running to failure" if threshold == len(cycles) else None
        )
    else:
        boundary = boundary_of(inputs)
        cycle = cycle_on_states(inputs, replace(checks, lead_hours=0.0))
        option = _priced(inputs, name, "states", cycle, cycles[-1])
        why = "the risk never passes the boundary" if cycle.planned == 0 else None
        if why and on_states(inputs):
            why = "its boundary costs more than running to failure, and so does any threshold"
        if math.isinf(boundary.tolerable_risk(0.0, checks.check_hours)):
            why = "a failure costs no more than a planned overhaul"
    return replace(option, check_hours=checks.check_hours, never_pays=why)


def _run_to_failure(inputs: Inputs) -> Option | Lacking:
    basis: Basis
    if inputs.life is not None:
        basis, cycle = "life", periodic.run_to_failure(inputs.life)
    elif inputs.checks is not None:
        basis, cycle = "states", threshold_cycles(inputs.checks)[-1]
    elif inputs.delay is not None:
        basis, cycle = "delay_time", inputs.delay[0].run_to_failure()
    else:
        return Lacking(("life, states or delay_time", *_unnamed(failure=inputs.costs.failure)))
    option = _priced(inputs, "F", basis, cycle, cycle)
    return option if option.cost_per_hour > 0 else Lacking(("costs.failure",))


def _by_delay_time(
    inputs: Inputs, name: str, check_hours: float | None = None, age_hours: float | None = None
) -> Option | Lacking:
    unnamed = _unnamed(planned=inputs.costs.planned, failure=inputs.costs.failure)
    if inputs.delay is None or unnamed:
        return Lacking((*([] if inputs.delay else ["delay_time"]), *unnamed))
    item, grid = inputs.delay
    grid = Grid(
        (check_hours,) if check_hours else grid.inspection_hours,
        (age_hours,) if age_hours else grid.age_hours,
    )
    outcomes = [o for o in delay_outcomes(item, grid) if o.schedule.name == name]
    if not outcomes:
        return Lacking(("delay_time.inspection_hours shorter than the overhaul age",))
    best = cheapest(outcomes, inputs.required_availability)
    return Option(
        name,
        "delay_time",
        best.cost_per_hour,
        best.availability if inputs.downtime_hours else None,
        best.failures_per_hour,
        item.run_to_failure().cost_per_hour(item.costs),
        interval_hours=best.schedule.age_hours,
        check_hours=best.schedule.inspection_hours,
        at_edge=grid.at_edge(best.schedule),
    )
