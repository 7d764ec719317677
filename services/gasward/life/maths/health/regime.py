"""Removes what load and weather do to the signals, which is far more than wear does."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from gasward.life.maths.health.binning import Flags, Ints
from gasward.life.maths.history import Floats

# Duty is scaled so that the history spans -1 to 1.
FARTHEST_DUTY = 1.5


class Corrected(NamedTuple):
    # Of the health signals, scaled. NaN in the rows whose duty is unfamiliar or not known.
    residuals: Floats
    # The rows whose duty the history lacks.
    unfamiliar: Flags
    nearest_points: Ints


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

    @cached_property
    def usual_scales(self) -> Floats:
        return np.asarray(self.scales.mean(axis=0))

    @cached_property
    def _squared_reach(self) -> float:
        return squared_reach(self.points)

    def correct(self, values: Floats) -> Corrected:
        health, rows = values.take(self.health_columns, axis=1), len(values)
        if not len(self.duty_columns):
            residuals = (health - self.levels) / self.scales
            return Corrected(residuals, np.zeros(rows, dtype=bool), np.zeros(rows, dtype=np.intp))
        duty = (values.take(self.duty_columns, axis=1) - self.duty_middle) / self.duty_half_range
        point, known, distance = nearest_point(duty, self.points, self._squared_reach)
        farthest = np.fmax.reduce(np.abs(duty), axis=1)
        unfamiliar = (farthest > FARTHEST_DUTY) | (distance > self._squared_reach)
        residual = health - self.levels.take(point, axis=0)
        if self.degree:
            residual -= polynomial_terms(duty, self.degree) @ self.slopes
        residual[unfamiliar | ~known] = np.nan
        return Corrected(residual / self.scales.take(point, axis=0), unfamiliar, point)

    def at_usual_duty(self, values: Floats) -> Floats:
        """The rows as they would have read at the history's mean duty, in their own units."""
        usual, corrected = values.copy(), self.correct(values).residuals
        usual[:, self.health_columns] = self.usual_levels + self.usual_scales * corrected
        return usual


def nearest_point(duty: Floats, points: Floats, reach: float) -> tuple[Ints, Flags, Floats]:
    """Each row's operating point, whether its duty signals can tell, and the squared distance."""
    if len(points) == 1:
        known = ~np.isnan(duty).all(axis=1) | (duty.shape[1] == 0)
        return np.zeros(len(duty), np.intp), known, np.zeros(len(duty))
    distances = _squared_distances(duty, points)
    point = distances.argmin(axis=1)
    distances.sort(axis=1)
    nearest = distances[:, 0]
    return point, distances[:, 1] - nearest > reach / 4, nearest


def squared_reach(points: Floats) -> float:
    """Half the way between the two closest points, squared."""
    if len(points) == 1:
        return np.inf
    return float(np.sort(_squared_distances(points, points), axis=1)[:, 1].min()) / 4


def _squared_distances(duty: Floats, points: Floats) -> Floats:
    # fmax turns the NaN of a missing signal into 0.
    return np.asarray(np.fmax((duty[:, None, :] - points) ** 2, 0.0).sum(axis=2))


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
