"""What one type does, spends and asks of a shared resource, once that resource has a price."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gasward.fleet import UnitSettings
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.maths.wear_limit import cheapest_procedure
from gasward.strategies.rules.inputs import Inputs
from gasward.strategies.rules.options import Lacking, Option, prescribed, solve
from gasward.strategies.settings.fleet_intervals import ResourceUse
from gasward.strategies.studies.strategy_text import setting
from gasward.strategies.studies.wear_limit import procedure_figures, procedure_text, procedures_of

WEAR_LIMIT = "wear-limit"
_LETTERS = ("B", "C", "A", "D")


@dataclass(frozen=True, slots=True)
class Conduct:
    """A strategy at one setting. Rates are for a running hour of one unit."""

    words: str
    figures: dict[str, Any]
    cost_per_hour: float
    overhauls_per_hour: float
    failures_per_hour: float


Solver = Callable[[PerEvent], Conduct]


@dataclass(frozen=True, slots=True)
class Year:
    """Of all units of a type. The cost is the true one, without the price on the resource."""

    conduct: Conduct
    cost: float
    use: float


@dataclass(frozen=True, slots=True)
class Demand:
    strategy: str
    solver: Solver
    costs: PerEvent
    takes: ResourceUse
    running_hours: float

    def at(self, price: float) -> Year:
        costs, takes = self.costs, self.takes
        conduct = self.solver(
            replace(
                costs,
                planned=costs.planned + price * takes.overhaul,
                failure=costs.failure + price * takes.failure,
                hidden_failure=costs.hidden_failure + price * takes.failure,
            )
        )
        use = (
            takes.overhaul * conduct.overhauls_per_hour + takes.failure * conduct.failures_per_hour
        )
        cost = conduct.cost_per_hour - price * use
        return Year(conduct, cost * self.running_hours, use * self.running_hours)


def chosen_solver(
    settings: UnitSettings, inputs: Inputs, wanted: str | None
) -> tuple[str, Solver] | Lacking:
    """What is prescribed, or asked for, or the type's own, or else the cheapest."""
    own = inputs.strategy.name
    names = [*_LETTERS, *([WEAR_LIMIT] if settings.wear_limit else [])]
    if inputs.strategy.interval_hours:
        # Under delay time a failure renews the unit too.
        names = [own if own in _LETTERS else "B"]
    elif wanted or own in _LETTERS:
        names = [wanted or own]
    solvers = {name: _solver(settings, inputs, name) for name in names}
    usable = [(name, solver) for name, solver in solvers.items() if not isinstance(solver, Lacking)]
    if usable:
        return min(usable, key=lambda each: each[1](inputs.costs).cost_per_hour)
    return next(each for each in solvers.values() if isinstance(each, Lacking))


def _solver(settings: UnitSettings, inputs: Inputs, name: str) -> Solver | Lacking:
    if name == WEAR_LIMIT:
        return _by_wear_limit(settings, inputs)
    if isinstance(lacking := solve(inputs, name), Lacking):
        return lacking
    strategy = inputs.strategy
    longest_hours = settings.overhaul_within_hours / (strategy.running_share if name == "A" else 1)

    def conduct(costs: PerEvent) -> Conduct:
        priced = replace(inputs, costs=costs)
        option = solve(priced, name)
        assert isinstance(option, Option)
        fixed_hours, remark = strategy.interval_hours, ", as prescribed"
        if not fixed_hours and name != "D" and (option.interval_hours or math.inf) > longest_hours:
            fixed_hours, remark = longest_hours, ", the most allowed"
        if fixed_hours:
            fixed = strategy.model_copy(update={"name": name, "interval_hours": fixed_hours})
            option = prescribed(replace(priced, strategy=fixed)) or option
        figures: dict[str, Any] = {"interval_hours": option.interval_hours}
        if name == "D":
            figures = {"threshold": option.threshold, "check_hours": option.check_hours}
        words = setting(option, settings) + (remark if fixed_hours else "")
        rates = option.cost_per_hour, option.overhauls_per_hour, option.failures_per_hour
        return Conduct(words, figures, *rates)

    return conduct


def _by_wear_limit(settings: UnitSettings, inputs: Inputs) -> Solver | Lacking:
    found = procedures_of(settings, inputs)
    if isinstance(found, Lacking):
        return found

    def conduct(costs: PerEvent) -> Conduct:
        best = cheapest_procedure(found, costs)
        cycle = best.cycle
        rates = cycle.cost_per_hour(costs), cycle.planned / cycle.hours, cycle.failures_per_hour
        return Conduct(procedure_text(best, settings), procedure_figures(best, settings), *rates)

    return conduct
