"""Removes what load and weather do to the signals, which is far more than wear does."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np

from gasward.models.health.binning import Flags, Ints
from gasward.models.history import Floats

# Duty is scaled so that the history spans -1 to 1.
FARTHEST_DUTY = 1.5


@dataclass(frozen=True)
class Regime:
    """The signals expected at a duty: a level per operating point plus a polynomial in the duty.

    One operating point and degree 0 is no correction, only a change of scale.
    """

    duty_columns: Ints
    duty_middle: Floats
    duty_half_range: Floats
    points: Floats
    degree: int
    health_columns: Ints
    levels: Floats
    slopes: Floats
    scales: Floats
    usual_levels: Floats

    @property
    def usual_scales(self) -> Floats:
        return np.asarray(self.scales.mean(axis=0))

    def duty(self, values: Floats) -> Floats:
        return (values[:, self.duty_columns] - self.duty_middle) / self.duty_half_range

    def corrected(self, values: Floats) -> Floats:
        """Scaled residuals of the health signals; NaN where the duty is unknown or unfamiliar."""
        health = values[:, self.health_columns]
        if not len(self.duty_columns):
            return np.asarray((health - self.levels) / self.scales)
        duty = self.duty(values)
        point = nearest_point(duty, self.points)
        expected = self.levels[point] + polynomial_terms(duty, self.degree) @ self.slopes
        unusable = np.isnan(duty).all(axis=1) | self.unfamiliar(values)
        return np.where(unusable[:, None], np.nan, (health - expected) / self.scales[point])

    def unfamiliar(self, values: Floats) -> Flags:
        """The rows whose duty lies well outside the history, or between its operating points."""
        duty = self.duty(values)
        outside = (np.abs(duty) > FARTHEST_DUTY).any(axis=1)
        if len(self.points) > 1:
            outside |= _squared_distances(duty, self.points).min(axis=1) > self._reach**2
        return np.asarray(outside)

    def at_usual_duty(self, values: Floats) -> Floats:
        """The rows as they would have read at the history's mean duty, in their own units."""
        usual = values.copy()
        usual[:, self.health_columns] = self.usual_levels + self.usual_scales * self.corrected(
            values
        )
        return usual

    @cached_property
    def _reach(self) -> float:
        gaps = _squared_distances(self.points, self.points)
        return float(np.sqrt(gaps[gaps > 0].min())) / 2


def nearest_point(duty: Floats, points: Floats) -> Ints:
    """Each row's operating point, judged on the duty signals that it has."""
    return np.asarray(_squared_distances(duty, points).argmin(axis=1))


def _squared_distances(duty: Floats, points: Floats) -> Floats:
    return np.asarray(np.nansum((duty[:, None, :] - points) ** 2, axis=2))


def polynomial_terms(duty: Floats, degree: int) -> Floats:
    """Every product of 1 to `degree` duty signals, lowest degree first."""
    with_one = np.concatenate([duty, np.ones((len(duty), 1))], axis=1)
    return np.asarray(with_one[:, _factors(duty.shape[1], degree)].prod(axis=2))


@cache
def _factors(signals: int, degree: int) -> Ints:
    rows = [
        term + (signals,) * (degree - order)
        for order in range(1, degree + 1)
        for term in combinations_with_replacement(range(signals), order)
    ]
    return np.array(rows, dtype=np.intp).reshape(len(rows), degree)
