"""The strategy that a unit follows, with its settings solved."""

from dataclasses import dataclass
from functools import lru_cache

from gasward.strategies.maths.boundary import mean_failure_cost
from gasward.strategies.rules.inputs import Inputs, inputs_of
from gasward.strategies.rules.options import Lacking, Option, prescribed, recommend, solve
from gasward.strategies.settings.strategy import BY_THE_CLOCK, INSPECTING
from gasward.unit.facts import Setup, Unit


@dataclass(frozen=True, slots=True)
class Policy:
    name: str
    inputs: Inputs
    # None where the hours are prescribed, or where there is nothing to price the strategy on.
    option: Option | None = None
    overhaul_hours: float | None = None
    inspection_hours: float | None = None
    # Why the strategy will never advise, if so.
    idle: str | None = None

    @property
    def rule(self) -> str:
        return f"strategy-{self.name.lower()}" if len(self.name) == 1 else "delay-time"

    def deferred_hours(self, unit: Unit) -> float:
        """Medium repairs put off an overhaul whose age was solved from the risk, and no other."""
        is_fixed = self.name == "A" or self.inputs.strategy.interval_hours is not None
        return 0.0 if is_fixed else unit.restored_hours()


# Each of a unit's rules asks in turn.
@lru_cache(maxsize=1)
def policy_for(setup: Setup) -> Policy | None:
    if setup.settings.strategy is None:
        return None
    return policy_of(inputs_of(setup.settings, setup.model))


def policy_of(inputs: Inputs) -> Policy:
    strategy = inputs.strategy
    name: str = strategy.name
    overhaul_hours = strategy.interval_hours
    inspection_hours = strategy.check_hours if name in INSPECTING else None
    if name == "best":
        best = recommend(inputs)
        if best is None:
            return Policy(
                name, inputs, idle="it needs `costs`, and `life`, `states` or `delay_time`"
            )
        name = best.name
    if name in ("D", "E") and strategy.advise_checks:
        inspection_hours = inputs.check_hours
    if name == "E":
        return Policy(name, inputs, inspection_hours=inspection_hours, idle=_why_e_idles(inputs))
    solves_age = name in BY_THE_CLOCK and overhaul_hours is None
    solves_inspections = name in INSPECTING and inspection_hours is None
    if not (solves_age or solves_inspections or name == "D"):
        return Policy(name, inputs, None, overhaul_hours, inspection_hours)
    option = prescribed(inputs) or solve(inputs, name)
    if isinstance(option, Lacking):
        return Policy(name, inputs, idle=f"it needs {' and '.join(option.needs)}")
    return Policy(
        name,
        inputs,
        option,
        option.interval_hours if solves_age else overhaul_hours,
        option.check_hours if solves_inspections else inspection_hours,
        option.never_pays,
    )


def _why_e_idles(inputs: Inputs) -> str | None:
    costs, shown = inputs.costs, inputs.strategy.self_revealing
    if not costs.planned:
        return "it needs costs.planned"
    if mean_failure_cost(costs, shown) <= costs.planned:
        return "a failure costs no more than a planned overhaul"
    return None
