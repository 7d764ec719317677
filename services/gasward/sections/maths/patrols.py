"""How often to patrol a line whose small leaks rupture unless a patrol finds them first."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

LONGEST_PERIOD_DAYS = 365
# While a defect's life is unknown, the period is chosen against the worst of these.
DEFECT_LIFE_RANGE_DAYS = (1.0, 10_000.0)


def found_share(
    period_days: ArrayLike, life_days: ArrayLike, detection: float
) -> NDArray[np.float64]:
    """The share of defects that a patrol finds before they rupture."""
    periods_per_life = np.divide(life_days, period_days)
    ruptured = -np.expm1(-1.0 / periods_per_life)
    share = detection * periods_per_life * ruptured / (detection + (1.0 - detection) * ruptured)
    return np.asarray(share, dtype=np.float64)


def defect_life_days(
    finds: float, ruptures: float, period_days: float, detection: float
) -> float | None:
    """The mean life of a defect that explains the counts; unknown until both have happened."""
    if finds <= 0 or ruptures <= 0:
        return None

    def excess(log_life: float) -> float:
        share = found_share(period_days, period_days * math.exp(log_life), detection)
        return float(share) - finds / (finds + ruptures)

    return period_days * math.exp(scipy.optimize.brentq(excess, -40.0, 40.0))


@dataclass(frozen=True, slots=True)
class PatrolPeriod:
    days: int
    cost_per_day: float
    unconstrained_days: int

    @property
    def interior(self) -> bool:
        """False when cost still falls at a year, so that patrols do not pay for themselves."""
        return self.unconstrained_days < LONGEST_PERIOD_DAYS


@dataclass(frozen=True, slots=True)
class Patrols:
    """One method of patrolling one line."""

    defects_per_day: float
    detection: float
    patrol_cost: float
    repair_cost: float
    rupture_cost: float
    blowdown_cost: float
    leak_cost_per_day: float

    def __post_init__(self) -> None:
        if not 0.0 < self.detection <= 1.0:
            raise ValueError("the chance of detection must be above 0 and at most 1")

    def cost_per_day(self, period_days: ArrayLike, life_days: ArrayLike) -> NDArray[np.float64]:
        period, life = np.asarray(period_days, float), np.asarray(life_days, float)
        finds = self.defects_per_day * found_share(period, life, self.detection)
        ruptures = self.defects_per_day - finds
        # Every defect leaks until it ends; per rupture that comes to one mean life.
        per_rupture = self.rupture_cost + self.blowdown_cost + self.leak_cost_per_day * life
        # One blowdown serves all the finds of a patrol.
        per_patrol = self.patrol_cost - self.blowdown_cost * np.expm1(-finds * period)
        cost = per_patrol / period + self.repair_cost * finds + per_rupture * ruptures
        return np.asarray(cost, dtype=np.float64)

    def worst_costs_per_day(self, life_range_days: tuple[float, float]) -> NDArray[np.float64]:
        """For periods of 1, 2, ... days, the highest cost over this range of defect lives."""
        shortest, longest = life_range_days
        if not 0.0 < shortest <= longest:
            raise ValueError("a defect's life must be above 0, the shortest first")
        lives = np.geomspace(shortest, longest, 81 if shortest < longest else 1)
        periods = np.arange(1, LONGEST_PERIOD_DAYS + 1)
        return np.asarray(self.cost_per_day(periods[:, None], lives).max(axis=1))

    def best_period(
        self,
        life_range_days: tuple[float, float] = DEFECT_LIFE_RANGE_DAYS,
        at_most_days: int = LONGEST_PERIOD_DAYS,
    ) -> PatrolPeriod:
        """The minimax period; a range of one value gives the optimum for a known life."""
        costs = self.worst_costs_per_day(life_range_days)
        best = int(costs[:at_most_days].argmin())
        return PatrolPeriod(best + 1, float(costs[best]), int(costs.argmin()) + 1)
