"""A delay-time schedule, priced by where its repairs are done. After Ivanov (2013)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from scipy.special import gammainc

from gasward.strategies.maths.cycle import Cycle, PerEvent
from gasward.strategies.maths.delay_search import Grid, Item, Outcome, possible_cycles
from gasward.strategies.maths.delay_time import Schedule

PlaceName = Literal["site", "works", "exchange"]


@dataclass(frozen=True, slots=True)
class Place:
    name: PlaceName
    costs: PerEvent
    # For the inspections, and for all steps of a repair but the restoration.
    handling_hours: PerEvent
    # The restoration, with any transport.
    turnaround_hours: PerEvent
    spares: int = 0
    # Of holding them all, for each running hour of one unit.
    holding_per_hour: float = 0.0


@dataclass(frozen=True, slots=True)
class PlacedOutcome(Outcome):
    place: Place
    # The mean hours that a unit stands until it has a restored module.
    wait_hours: float


def mean_wait_hours(repairs_per_hour: float, turnaround_hours: float, spares: int) -> float:
    """The works has no queue, so the number of modules that are away is Poisson."""
    if not spares:
        return turnaround_hours
    away = repairs_per_hour * turnaround_hours
    lacking = away * gammainc(spares, away) - spares * gammainc(spares + 1, away)
    return max(float(lacking), 0.0) / repairs_per_hour


def placed_outcomes(
    item: Item, grid: Grid, places: Sequence[Place], running_units: float
) -> Iterator[PlacedOutcome]:
    """Every schedule at every place. `running_units` is the mean number that run at a time."""
    for schedule in grid.schedules():
        cycles = possible_cycles(item, schedule)
        for place in places:
            yield _outcome(schedule, cycles, place, running_units)


def _outcome(
    schedule: Schedule, cycles: Sequence[Cycle], place: Place, running_units: float
) -> PlacedOutcome:
    """Each figure is the worst over the cycles. Every cycle ends in one repair."""
    waits_hours = [
        mean_wait_hours(running_units / c.hours, c.total(place.turnaround_hours), place.spares)
        for c in cycles
    ]
    availability = min(
        cycle.hours / (cycle.hours + cycle.total(place.handling_hours) + wait_hours)
        for cycle, wait_hours in zip(cycles, waits_hours, strict=True)
    )
    cost = max(cycle.cost_per_hour(place.costs) for cycle in cycles) + place.holding_per_hour
    failures = max(cycle.failures_per_hour for cycle in cycles)
    return PlacedOutcome(schedule, cost, availability, failures, place, max(waits_hours))
