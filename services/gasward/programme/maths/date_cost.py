"""What it costs to overhaul a unit after so many running hours, and not at the best time.

Early work wastes life, which is worth the long-run cost of an hour. Late work risks a failure.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gasward.life.maths.weibull import Weibull

Hours = NDArray[np.float64]
# From running hours ahead to a cumulative hazard, or to a loss per hour.
Curve = Callable[[Hours], Hours]

# No unit is planned for further ahead than a century of running.
FARTHEST_HOURS = 876_600.0
_GRID = np.concatenate([[0.0], np.geomspace(1e-2, FARTHEST_HOURS, 3000)])
# A forecast's last quantile stands for certain failure, and exp() must not overflow.
_MOST_HAZARD = 1e12


def hazard_of_law(law: Weibull, age_hours: float) -> Curve:
    def spent(hours: Hours) -> Hours:
        with np.errstate(over="ignore"):
            return np.minimum((hours / law.scale_hours) ** law.shape, _MOST_HAZARD)

    before = spent(np.array(age_hours))
    return lambda hours: spent(age_hours + hours) - before


def hazard_through(points: Sequence[tuple[float, float]], run_hours: float = 0.0) -> Curve:
    """Through (hours, chance of failing by then), for a unit that has since run `run_hours`.

    On log-log axes a Weibull law is a straight line, and most others are nearly so.
    """
    ahead, risks = np.array(points).T
    # Risk that a forecast puts at no time at all is met within the first minutes.
    log_hours = np.log(np.maximum(ahead, 0.1)) + 1e-9 * np.arange(len(ahead))
    log_hazard = np.log(-np.log1p(-risks))
    if len(points) > 1:
        slopes = np.diff(log_hazard) / np.diff(log_hours)
        first, last = max(slopes[0], 1.0), slopes[-1]
    else:
        first = last = 1.0
    log_hours = np.array([log_hours[0] - 30, *log_hours, log_hours[-1] + 30])
    log_hazard = np.array([log_hazard[0] - 30 * first, *log_hazard, log_hazard[-1] + 30 * last])

    def spent(hours: Hours) -> Hours:
        logs = np.interp(np.log(np.maximum(hours, 1e-300)), log_hours, log_hazard)
        return np.where(hours > 0, np.exp(np.minimum(logs, math.log(_MOST_HAZARD))), 0.0)

    before = spent(np.array(run_hours))
    # A unit that has outlived its forecast is not safe for that.
    if before > -math.log1p(-risks[-1]):
        return lambda hours: np.minimum(hours * 10.0, _MOST_HAZARD)
    return lambda hours: spent(run_hours + hours) - before


@dataclass(frozen=True)
class DateCost:
    hazard: Curve
    planned: float
    failure: float
    # What an hour of life is worth: the least long-run cost per running hour.
    worth_per_hour: float
    # A failure renews the unit. Otherwise it gets a minimal repair, and may fail again.
    renews: bool = True
    loss_per_hour: Curve = np.zeros_like

    def risk(self, hours: Hours) -> Hours:
        return -np.expm1(-self.hazard(hours))

    def at(self, hours: Hours) -> Hours:
        return np.maximum(self._raw(hours) - self._best[1], 0.0)

    def from_on(self, hours: float) -> float:
        """The least cost of any start from then on."""
        later = np.append(
            _GRID[np.searchsorted(_GRID, hours) :], [hours, max(hours, self._best[0])]
        )
        return float(self.at(later).min())

    @property
    def best_hours(self) -> float:
        """Infinite where running to failure is as cheap as any overhaul."""
        hours, least = self._best
        never = self._raw(_GRID[-1:])[0]
        is_never = hours > 0 and never - least <= 1e-9 * self.failure
        return math.inf if is_never else hours

    def for_own_cycle(self, age_hours: float) -> "DateCost":
        """With an hour's worth taken from the cheapest that this very life can be made."""
        outlay, run_hours = self._outlay_and_hours(_GRID[1:])
        past_loss = float(self.loss_per_hour(_GRID[:1])[0]) * age_hours / 2
        rates = (self.planned + past_loss + outlay) / (age_hours + run_hours)
        return replace(self, worth_per_hour=float(rates.min()))

    def due_within(self, hours: float) -> "DateCost":
        """With life beyond these hours worth no more than it costs to run."""
        if self.best_hours <= hours:
            return self
        outlay, run_hours = self._outlay_and_hours(np.append(hours, _GRID[hours + 1 < _GRID]))
        gained = run_hours[1:] - run_hours[0]
        if not (gained > 1e-6).any():
            return self
        rate = ((outlay[1:] - outlay[0])[gained > 1e-6] / gained[gained > 1e-6]).min()
        # A little less, so that waiting is not free where the hazard is level.
        return replace(self, worth_per_hour=min(self.worth_per_hour, 0.99 * float(rate)))

    @cached_property
    def _best(self) -> tuple[float, float]:
        place = int(self._raw(_GRID).argmin())
        near = np.linspace(_GRID[max(place - 1, 0)], _GRID[min(place + 1, len(_GRID) - 1)], 201)
        raw = self._raw(near)
        return float(near[raw.argmin()]), float(raw.min())

    def _raw(self, hours: Hours) -> Hours:
        outlay, run_hours = self._outlay_and_hours(hours)
        return outlay - self.worth_per_hour * run_hours

    def _outlay_and_hours(self, hours: Hours) -> tuple[Hours, Hours]:
        """What failures and losses are expected to cost until then, and the hours to be run."""
        below = np.searchsorted(_GRID, hours, side="right") - 1
        lost, run_hours = self._by_grid[:, below] + self._between(_GRID[below], hours)
        if self.renews:
            return (self.failure - self.planned) * self.risk(hours) + lost, run_hours
        return self.failure * self.hazard(hours) + lost, run_hours

    @cached_property
    def _by_grid(self) -> Hours:
        return np.pad(self._between(_GRID[:-1], _GRID[1:]).cumsum(axis=1), ((0, 0), (1, 0)))

    def _between(self, starts: Hours, ends: Hours) -> Hours:
        """The loss and the hours run in each span, by Simpson's rule."""
        points = np.array([starts, (starts + ends) / 2, ends])
        alive = np.exp(-self.hazard(points)) if self.renews else np.ones_like(points)
        weighed = alive * np.array([[1.0], [4.0], [1.0]]) * (ends - starts) / 6
        return np.array([(weighed * self.loss_per_hour(points)).sum(axis=0), weighed.sum(axis=0)])
