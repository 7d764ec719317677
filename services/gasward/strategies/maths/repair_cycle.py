"""So many medium repairs, evenly spaced, and then an overhaul. Failures get a minimal repair."""

import math
from dataclasses import dataclass, replace

from gasward.life.maths.weibull import Weibull

MOST_MEDIUM_REPAIRS = 20
_BISECTIONS = 40


@dataclass(frozen=True, slots=True)
class RepairPattern:
    medium_repairs: int
    # From one repair to the next, the overhaul among them.
    interval_hours: float
    cost_per_hour: float
    failures_per_hour: float

    @property
    def overhaul_hours(self) -> float:
        return (self.medium_repairs + 1) * self.interval_hours


@dataclass(frozen=True, slots=True)
class CycleTerms:
    law: Weibull
    restores: float
    overhaul_cost: float
    medium_cost: float
    failure_cost: float
    # Medium repairs alone keep the virtual age bounded, so without this none would ever overhaul.
    longest_hours: float

    def failures(self, medium_repairs: int, interval_hours: float) -> float:
        hazard, age_hours, failures = self.law.cumulative_hazard, 0.0, 0.0
        for _ in range(medium_repairs + 1):
            failures += hazard(age_hours + interval_hours) - hazard(age_hours)
            age_hours = (1 - self.restores) * (age_hours + interval_hours)
        return failures

    def pattern(self, medium_repairs: int) -> RepairPattern:
        """At its cheapest interval."""
        shape, stretches = self.law.shape, medium_repairs + 1
        planned_cost = self.overhaul_cost + medium_repairs * self.medium_cost
        hours = self.longest_hours / stretches
        if shape > 1:
            # Failures go with a power of the interval, so any one interval gives them for all.
            probe_hours = self.law.scale_hours / stretches
            at_probe = (shape - 1) * self.failure_cost * self.failures(medium_repairs, probe_hours)
            if at_probe > 0:
                hours = min(hours, probe_hours * math.pow(planned_cost / at_probe, 1 / shape))
        failures, cycle_hours = self.failures(medium_repairs, hours), stretches * hours
        cost = planned_cost + self.failure_cost * failures
        return RepairPattern(medium_repairs, hours, cost / cycle_hours, failures / cycle_hours)

    def patterns(self) -> list[RepairPattern]:
        """All are tried, as the cost can dip twice."""
        return [self.pattern(count) for count in range(MOST_MEDIUM_REPAIRS + 1)]

    def cheapest(self) -> RepairPattern:
        patterns = self.patterns()
        as_cheap = min(each.cost_per_hour for each in patterns) * (1 + 1e-9)
        return next(each for each in patterns if each.cost_per_hour <= as_cheap)

    def break_even_share(self) -> float | None:
        """From which one medium repair is cheaper than none; None if even all the age is not."""
        without = self.pattern(0).cost_per_hour

        def pays(share: float) -> bool:
            return replace(self, restores=share).pattern(1).cost_per_hour < without

        if not pays(1.0):
            return None
        low, high = 0.0, 1.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (low, middle) if pays(middle) else (middle, high)
        return high
