"""Remaining life as probabilities on a grid that is fine near failure and coarse far from it."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

import numpy as np

from gasward.life.maths.history import Floats
from gasward.life.maths.weibull import Weibull

TAIL_SHARE = 0.04
TAIL_WIDTH = 0.1


@dataclass(frozen=True)
class LifeGrid:
    """Cells of equal width in ln(hours + knee), from 0 to the longest remaining life."""

    knee_hours: float
    longest_hours: float
    cells: int

    @cached_property
    def step(self) -> float:
        return float(np.log1p(self.longest_hours / self.knee_hours)) / self.cells

    @cached_property
    def edges_hours(self) -> Floats:
        return self.knee_hours * np.expm1(self.step * np.arange(self.cells + 1.0))

    @cached_property
    def listed_edges_hours(self) -> list[float]:
        edges: list[float] = self.edges_hours.tolist()
        return edges

    @cached_property
    def widths_hours(self) -> Floats:
        return np.diff(self.edges_hours)

    def blur(self, width: float) -> Floats:
        """The matrix that spreads each cell's probability by a relative `width`.

        A little goes further, since a rare unit fails sooner than any normal law expects.
        """
        return (1 - TAIL_SHARE) * self._kernel(width) + TAIL_SHARE * self._kernel(
            width + TAIL_WIDTH
        )

    def _kernel(self, width: float) -> Floats:
        if width <= 0:
            return np.eye(self.cells)
        places = self.step * (np.arange(self.cells) + 0.5)
        # Reflected at zero, since the unit is known to be running.
        kernel = sum(
            np.exp(-0.5 * ((places - side * places[:, None]) / width) ** 2) for side in (1, -1)
        )
        return np.asarray(kernel / np.sum(kernel, axis=1, keepdims=True))

    def mean_hours(self, masses: Floats, horizon_hours: float | None) -> Floats:
        """The mean of min(remaining life, horizon), for each row of probabilities."""
        return masses @ _cell_means_hours(self, horizon_hours)

    def risks_within(self, masses: Floats, hours: Floats) -> Floats:
        """Each row's probability of failing within its own `hours`."""
        below = np.clip((hours[:, None] - self.edges_hours[:-1]) / self.widths_hours, 0.0, 1.0)
        return np.asarray((masses * below).sum(axis=1))

    def or_sooner(self, masses: Floats, ages_hours: Floats, otherwise: Weibull | None) -> Floats:
        """For units of these ages that may also fail by this law, whatever their wear."""
        if otherwise is None:
            return masses
        ends_hours = ages_hours[:, None] + self.edges_hours
        hazards = (ends_hours / otherwise.scale_hours) ** otherwise.shape
        lasting = np.maximum(1 - np.cumsum(masses, axis=1), 0.0)
        lasting *= np.exp(hazards[:, :1] - hazards[:, 1:])
        return np.asarray(-np.diff(lasting, axis=1, prepend=1.0))

    def quantiles_hours(self, masses: Floats, probability: float) -> Floats:
        before = np.cumsum(masses, axis=1) - masses
        filled = np.clip((probability - before) / np.maximum(masses, 1e-300), 0.0, 1.0)
        return np.asarray(filled @ self.widths_hours)


@lru_cache(maxsize=256)
def _cell_means_hours(grid: LifeGrid, horizon_hours: float | None) -> Floats:
    low, widths = grid.edges_hours[:-1], grid.widths_hours
    if horizon_hours is None:
        return (low + grid.edges_hours[1:]) / 2
    below = np.clip((horizon_hours - low) / widths, 0.0, 1.0)
    return np.asarray(below * (low + below * widths / 2) + (1 - below) * horizon_hours)


def sharpened(masses: Floats, power: float) -> Floats:
    """A power above 1 narrows each row of probabilities."""
    if power == 1:
        return masses
    raised = masses**power
    return np.asarray(raised / raised.sum(axis=-1, keepdims=True))


class GridLife:
    """One unit's remaining life, even within each cell."""

    __slots__ = ("_edges_hours", "_grid", "_masses", "_risks")

    def __init__(self, grid: LifeGrid, masses: Floats) -> None:
        self._grid, self._masses, self._edges_hours = grid, masses, grid.listed_edges_hours
        self._risks: list[float] = [0.0, *accumulate(masses.tolist())]

    def risk_within(self, hours: float) -> float:
        return min(_interpolated(hours, self._edges_hours, self._risks), 1.0)

    def quantile_hours(self, probability: float) -> float:
        return _interpolated(probability, self._risks, self._edges_hours)

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        return float(self._grid.mean_hours(self._masses, horizon_hours))


def _interpolated(x: float, xs: list[float], ys: list[float]) -> float:
    """As `np.interp`, which takes ten times as long over one number."""
    right = bisect_right(xs, x)
    if not 0 < right < len(xs):
        return ys[-1] if right else ys[0]
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) / (xs[right] - xs[left]) * (x - xs[left])
