"""All that a unit's past says about its wear, in a fixed number of sums."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple, Self

import numpy as np

from gasward.life.maths.health.binning import Ints
from gasward.life.maths.health.curve import Curve
from gasward.life.maths.history import Floats


class Sums(NamedTuple):
    """Normal equations of `position(t) = base + worn * G(t)/G(age)`, for each shape of the curve.

    The first axis is the unit: a fit follows a fleet with the code that follows one unit live.
    """

    age_hours: Floats
    # By unit and shape: a row for each direction of (base, worn), with its pull in a last column.
    equations: Floats

    @classmethod
    def empty(cls, units: int, shapes: int, directions: int) -> Self:
        return cls(np.zeros(units), np.zeros((units, shapes, 2 * directions, 2 * directions + 1)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, units: Ints | slice) -> Self:
        return type(self)(self.age_hours[units], self.equations[units])

    def after_block(
        self,
        curve: Curve,
        wander_per_hour: float,
        age_hours: Floats,
        precision: Floats,
        pull: Floats,
    ) -> Self:
        """The sums with one more block, at an age no lower than the last."""
        past, (units, directions) = self.equations, pull.shape
        if wander_per_hour:
            past = _wandered(past, wander_per_hour * (age_hours - self.age_hours))
        powers, places = _entries(directions)
        wear = curve.log_wear(np.array([self.age_hours, age_hours]).T)
        rescale = np.exp((wear[..., :1] - wear[..., 1:])[..., None] * powers)
        block = np.concatenate([precision, pull[..., None]], axis=2).reshape(units, 1, -1)
        return type(self)(age_hours, past * rescale + block.take(places, axis=2))


@cache
def _entries(directions: int) -> tuple[Floats, Ints]:
    """For each entry of the equations: its power of G, and its place in a block's own."""
    is_worn = np.repeat([0.0, 1.0, 0.0], [directions, directions, 1])
    own = np.arange(directions * (directions + 1)).reshape(directions, -1)
    both = [*range(directions)] * 2
    return np.add.outer(is_worn[:-1], is_worn), own[np.ix_(both, [*both, directions])]


def _wandered(equations: Floats, variance: Floats) -> Floats:
    """Let the base take a random step: old blocks then say less about where it is now."""
    d, step = equations.shape[2] // 2, variance[:, None, None, None]
    gain = step * np.linalg.inv(np.eye(d) + step * equations[:, :1, :d, :d])
    return equations - equations[..., :d] @ gain @ equations[..., :d, :]


class Estimate(NamedTuple):
    """Per unit and shape: the least-squares (base, worn), its covariance, and how well it fits."""

    age_hours: Floats
    # The covariance, with the value as a last row and column. They meet in a 0.
    bordered: Floats
    log_fit: Floats

    def take(self, units: Ints | slice) -> Self:
        return type(self)(self.age_hours[units], self.bordered[units], self.log_fit[units])


def estimate(sums: Sums, spreads: Floats) -> Estimate:
    """Solve the normal equations by Cholesky, as the fit is a small difference of huge squares.

    Rows that are written under the matrix come out multiplied by the inverse of its factor, so one
    factorisation also gives that inverse and the whitened pull.
    """
    frame, size = _frame(tuple(spreads.tolist())), 2 * len(spreads)
    matrix = np.empty((*sums.equations.shape[:2], *frame.shape))
    matrix[...] = frame
    matrix[..., :size, :size] += sums.equations[..., :size]
    matrix[..., -1, :size] = sums.equations[..., size]
    factor = np.linalg.cholesky(matrix)
    under = factor[..., size:, :size]
    bordered = under @ under.swapaxes(-1, -2).copy()
    log_volume = np.log(factor.diagonal(axis1=-1, axis2=-2)[..., :size]).sum(axis=-1)
    log_fit = 0.5 * bordered[..., -1, -1] - log_volume
    bordered[..., -1, -1] = 0.0
    return Estimate(sums.age_hours, bordered, log_fit)


@lru_cache(maxsize=64)
def _frame(spreads: tuple[float, ...]) -> Floats:
    """A faint ridge, which keeps the equations solvable from the first block on, over an identity.

    The rest of the diagonal is only there to be too large to turn negative.
    """
    ridge = np.tile(1e-3 / np.square(spreads), 2)
    frame = np.diag([*ridge, *[1e100] * (len(ridge) + 1)])
    frame[len(ridge) : -1, : len(ridge)] = np.eye(len(ridge))
    return frame
