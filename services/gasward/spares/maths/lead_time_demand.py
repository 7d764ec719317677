"""The demand for a part within its lead time, from what is known of each unit that uses it."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.special import bdtr

Array = NDArray[np.float64]
# For each size of request in parts, the mean number of such requests.
Requests = tuple[tuple[int, float], ...]

# A larger demand is counted in steps of several parts, which errs a little on the safe side.
_MOST_STEPS = 2**16
# Beyond these, the transforms leave noise.
_DIGITS = 10


@dataclass(frozen=True, slots=True)
class ByStock:
    """A chance or a share for each stock, which rises to 1."""

    values: Array
    step: int

    def at(self, stock: int) -> float:
        if stock < 0:
            return 0.0
        value = float(self.values[min(stock // self.step, len(self.values) - 1)])
        return min(1.0, max(0.0, round(value, _DIGITS)))

    def least_stock(self, target: float) -> int:
        return int(np.argmax(self.values.round(_DIGITS) >= target)) * self.step


@dataclass(frozen=True, slots=True)
class LeadTimeDemand:
    """A unit with a prognosis takes `parts_per_unit` by its own chance.

    The other requests come at random, so that their sum is compound Poisson.
    """

    requests: Requests
    unit_chances: tuple[float, ...] = ()
    parts_per_unit: int = 1

    @property
    def mean(self) -> float:
        at_random = sum(size * count for size, count in self.requests)
        return at_random + self.parts_per_unit * sum(self.unit_chances)

    @property
    def mean_requests(self) -> float:
        return sum(count for _, count in self.requests) + sum(self.unit_chances)

    def cover(self) -> ByStock:
        """The chance that a stock lasts the whole lead time."""
        grid = _grid_of(self)
        chances = scipy.fft.irfft(grid.at_random * grid.by_units, grid.points)
        return ByStock(np.cumsum(chances), grid.step)

    def fill(self, usual_requests: float = 0.0) -> ByStock:
        """The share of requests met in full at once, if each is replaced a lead time later.

        A request finds the stock less what the others took in the lead time before it. Those that
        are missed are weighed against `usual_requests`, the long-run number, if that is higher.
        """
        grid = _grid_of(self)
        with_own = grid.at_random * (grid.by_units * grid.sizes + grid.by_units_each)
        missed = self.mean_requests - np.cumsum(scipy.fft.irfft(with_own, grid.points))
        return ByStock(1.0 - missed / (max(self.mean_requests, usual_requests) or 1.0), grid.step)


class _Grid:
    """The demand's parts as Fourier transforms, in which a sum of demands is a product."""

    def __init__(self, demand: LeadTimeDemand) -> None:
        units = np.ones(1)
        for chance, alike in Counter(demand.unit_chances).items():
            units = np.convolve(units, _binomial(alike, chance))
        needing = np.arange(len(units), dtype=np.float64)
        taken = demand.parts_per_unit * needing
        sizes, counts = np.array(demand.requests or ((1, 0.0),), dtype=np.float64).T
        spread = 8.0 * math.sqrt(counts @ sizes**2) + 12.0 * sizes.max()
        reach = float(taken[-1] + counts @ sizes + spread)
        self.step = math.ceil(reach / _MOST_STEPS)
        self.points: int = scipy.fft.next_fast_len(math.ceil(reach / self.step) + 2, real=True)
        self.sizes = self._transform(sizes, counts)
        self.at_random = np.exp(self.sizes - counts.sum())
        self.by_units = self._transform(taken, units)
        self.by_units_each = self._transform(taken, units * needing)

    def _transform(self, parts: Array, weights: Array) -> NDArray[np.complex128]:
        # A size between two steps is shared between them, which keeps the mean.
        below, beyond = np.divmod(parts / self.step, 1.0)
        places = below.astype(np.intp)
        on_grid = np.bincount(places, weights * (1.0 - beyond), self.points)
        on_grid += np.bincount(places + 1, weights * beyond, self.points)
        return np.asarray(scipy.fft.rfft(on_grid))


# A demand is mostly asked for its cover and then for its fill.
_grid_of = lru_cache(maxsize=1)(_Grid)


@lru_cache(maxsize=4096)
def _binomial(units: int, chance: float) -> Array:
    return np.asarray(np.diff(bdtr(np.arange(units + 1.0), units, chance), prepend=0.0))
