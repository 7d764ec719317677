"""Remaining life from a condition state: the phase-type law of the chain, kept as a table."""

import math
from bisect import bisect_right
from functools import lru_cache

import msgspec
import numpy as np
import scipy

from gasward.strategies.maths.chain import Chain

_POINTS = 500
# The table runs between these multiples of the mean life, and goes on in straight lines.
_SPAN = (1e-4, 25.0)
_TINY = 1e-300


class LifeTable:
    """The life of a unit from the moment it is seen in one state.

    Cumulative hazard is interpolated on log-log axes, where it is nearly straight at both ends.
    """

    def __init__(self, chain: Chain, state: int) -> None:
        means = np.array(chain.mean_lives_hours())
        self._mean_hours = float(means[state])
        hours = self._mean_hours * np.geomspace(*_SPAN, _POINTS)
        chances = np.maximum(
            scipy.linalg.expm(chain.generator * hours[:, None, None])[:, state], _TINY
        )
        failed, alive = chances[:, -1], chances[:, :-1].sum(axis=1)
        hazard = np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(alive))
        # Rounding must not flatten the table, which is also read backwards.
        rising = np.maximum.accumulate(np.log(hazard)) + 1e-12 * np.arange(_POINTS)
        self._log_hours: list[float] = np.log(hours).tolist()
        self._log_hazard: list[float] = rising.tolist()
        self._means_left: list[float] = (chances[:, :-1] @ means / alive).tolist()
        self._last_hours, self._last_hazard = float(hours[-1]), float(hazard[-1])

    def hazard_by(self, hours: float) -> float:
        if hours <= 0:
            return 0.0
        if hours >= self._last_hours:
            return self._last_hazard + (hours - self._last_hours) / self._means_left[-1]
        return math.exp(_interpolate(math.log(hours), self._log_hours, self._log_hazard))

    def hours_to(self, hazard: float) -> float:
        if hazard <= 0:
            return 0.0
        if hazard >= self._last_hazard:
            return self._last_hours + (hazard - self._last_hazard) * self._means_left[-1]
        return math.exp(_interpolate(math.log(hazard), self._log_hazard, self._log_hours))

    def mean_left_after(self, hours: float) -> float:
        if hours <= self._mean_hours * _SPAN[0]:
            return self._mean_hours
        log_hours = math.log(min(hours, self._last_hours))
        return _interpolate(log_hours, self._log_hours, self._means_left)


class StateLife(msgspec.Struct, frozen=True):
    """The remaining life of a unit that has run `elapsed_hours` since its state was last seen."""

    table: LifeTable
    elapsed_hours: float = 0.0

    def risk_within(self, hours: float) -> float:
        spent = self.table.hazard_by(self.elapsed_hours)
        return -math.expm1(min(0.0, spent - self.table.hazard_by(self.elapsed_hours + hours)))

    def quantile_hours(self, probability: float) -> float:
        if probability >= 1:
            return math.inf
        hazard = self.table.hazard_by(self.elapsed_hours) - math.log1p(-probability)
        return max(0.0, self.table.hours_to(hazard) - self.elapsed_hours)

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        mean = self.table.mean_left_after(self.elapsed_hours)
        if horizon_hours is None:
            return mean
        risk = self.risk_within(horizon_hours)
        beyond = self.table.mean_left_after(self.elapsed_hours + horizon_hours)
        # A difference of near numbers when the horizon is short: hold it to its exact bounds.
        return min(max(mean - (1 - risk) * beyond, (1 - risk) * horizon_hours), horizon_hours)


@lru_cache(maxsize=256)
def life_table(chain: Chain, state: int) -> LifeTable:
    return LifeTable(chain, state)


def _interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    right = bisect_right(xs, x, 1, len(xs) - 1)
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) * (x - xs[left]) / (xs[right] - xs[left])
