"""The cheapest delay-time schedule at a required availability, for one item or several."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths import delay_time
from gasward.strategies.maths.check_interval import round_hours_between
from gasward.strategies.maths.cycle import Cycle, PerEvent
from gasward.strategies.maths.delay_time import Schedule

_DELAYS_SCANNED = 9
_MOST_INSPECTIONS_IN_A_LIFE = 20_000


@dataclass(frozen=True, slots=True)
class Item:
    """With no `delay` law, each figure is the worst over all delays from `warning_hours` up."""

    defect: Weibull
    delay: Weibull | None
    costs: PerEvent
    downtime_hours: PerEvent
    warning_hours: float = 0.0
    # From the finding of a defect to its repair.
    lead_hours: float = 0.0

    @property
    def failing_in_lead(self) -> float:
        """The share of defects that fail while their repair is arranged, though found at once."""
        if self.delay is not None:
            return self.delay.risk_within(self.lead_hours)
        return float(self.lead_hours > 0 and self.lead_hours >= self.warning_hours)

    def run_to_failure(self) -> Cycle:
        delay_hours = self.delay.mean_hours() if self.delay else self.warning_hours
        return delay_time.run_to_failure(self.defect, delay_hours)


@dataclass(frozen=True, slots=True)
class Outcome:
    schedule: Schedule
    cost_per_hour: float
    availability: float
    failures_per_hour: float


_AnOutcome = TypeVar("_AnOutcome", bound=Outcome)


@dataclass(frozen=True, slots=True)
class Grid:
    inspection_hours: tuple[float, ...]
    age_hours: tuple[float, ...]

    def schedules(self) -> list[Schedule]:
        return [
            *(Schedule(None, age) for age in self.age_hours),
            *(Schedule(every, None) for every in self.inspection_hours),
            *(
                Schedule(every, age)
                for every in self.inspection_hours
                for age in self.age_hours
                if every < age
            ),
        ]

    def at_edge(self, schedule: Schedule) -> bool:
        """Whether a wider search might do better. A single value was chosen, not searched."""
        return any(
            len(searched) > 1 and hours in (min(searched), max(searched))
            for hours, searched in (
                (schedule.inspection_hours, self.inspection_hours),
                (schedule.age_hours, self.age_hours),
            )
        )


def default_grid(item: Item) -> Grid:
    mean = item.defect.mean_hours()
    shortest, intervals = mean / 200, set[float]()
    if item.delay is not None:
        shortest = min(shortest, item.delay.mean_hours() / 20)
    elif (notice_hours := item.warning_hours - item.lead_hours) > 0:
        # Inspecting this often lets no failure through, so it is always tried.
        shortest, intervals = min(shortest, notice_hours / 1.5), {notice_hours}
    intervals.update(round_hours_between(max(shortest, mean / _MOST_INSPECTIONS_IN_A_LIFE), mean))
    step = round_hours_between(mean / 100, mean / 12)[-1]
    ages = (step * count for count in range(1, int(3 * mean / step) + 1))
    return Grid(tuple(sorted(intervals)), tuple(ages))


def possible_cycles(item: Item, schedule: Schedule) -> list[Cycle]:
    """One where the delay's law is known, and else one for each delay that may be the worst."""
    if item.delay is not None:
        return [delay_time.delay_cycle(item.defect, item.delay, schedule, item.lead_hours)]
    # The worst law is a fixed delay, and one that outlasts any wait changes nothing more.
    every, lead_hours = schedule.inspection_hours, item.lead_hours
    longest = max(every + lead_hours if every else schedule.age_hours or 0.0, item.warning_hours)
    delays = set(np.linspace(item.warning_hours, longest, _DELAYS_SCANNED).tolist())
    return [delay_time.fixed_delay_cycle(item.defect, x, schedule, lead_hours) for x in delays]


def evaluate(item: Item, schedule: Schedule) -> Outcome:
    cycles = possible_cycles(item, schedule)
    return Outcome(
        schedule,
        cost_per_hour=max(cycle.cost_per_hour(item.costs) for cycle in cycles),
        availability=min(cycle.availability(item.downtime_hours) for cycle in cycles),
        failures_per_hour=max(cycle.failures_per_hour for cycle in cycles),
    )


def cheapest(outcomes: Sequence[Outcome], required_availability: float = 0.0) -> Outcome:
    """Where none is available enough, the most available: the caller compares and says so."""
    return cheapest_in_series([outcomes], required_availability)[0]


def series_availability(availabilities: Iterable[float]) -> float:
    """Modules in series do not age while one of them is down."""
    return 1 / (1 + sum(1 / availability - 1 for availability in availabilities))


def cheapest_in_series(
    modules: Sequence[Sequence[_AnOutcome]], required_availability: float = 0.0
) -> tuple[_AnOutcome, ...]:
    """One outcome per module, at the least summed cost that makes the whole available enough.

    Costs add, and so do downtimes per running hour. So a choice that another beats on both can
    be dropped after each module, and the answer is exact.
    """
    choices: list[tuple[_AnOutcome, ...]] = [()]
    for outcomes in modules:
        own = _unbeaten([(outcome,) for outcome in outcomes])
        choices = _unbeaten([chosen + more for chosen in choices for more in own])
    enough = (chosen for chosen in choices if _availability(chosen) >= required_availability)
    return next(enough, choices[-1])


def _unbeaten(choices: list[tuple[_AnOutcome, ...]]) -> list[tuple[_AnOutcome, ...]]:
    """Cheapest first, each more available than the one before."""
    kept, highest = [], -1.0
    for chosen in sorted(choices, key=lambda c: sum(outcome.cost_per_hour for outcome in c)):
        if (availability := _availability(chosen)) > highest:
            kept.append(chosen)
            highest = availability
    return kept


def _availability(chosen: tuple[Outcome, ...]) -> float:
    return series_availability(outcome.availability for outcome in chosen)
