"""What the lives of each fault mode share, and how well a unit's past fits each possible life."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from gasward.life.maths.health.binning import Ints
from gasward.life.maths.health.curve import Curve
from gasward.life.maths.health.elimination import (
    eliminate,
    eliminate_rows,
    lower_triangle,
    solution,
)
from gasward.life.maths.health.sums import Estimate
from gasward.life.maths.history import Floats

# Student's t on (ln life, bend), so that the signals can overrule the fleet about an odd unit.
TAIL_DEGREES = 12.0
# The covariance and the surprise in each cell are linear in these eight functions of the cell.
ONE, SHARE, SHARE_SQUARED, BLUR, WANDER, LIFE, SHARE_LIFE, LIFE_SQUARED = range(8)
_PRODUCTS = {
    (ONE, ONE): ONE,
    (ONE, SHARE): SHARE,
    (ONE, LIFE): LIFE,
    (SHARE, SHARE): SHARE_SQUARED,
    (SHARE, LIFE): SHARE_LIFE,
    (LIFE, LIFE): LIFE_SQUARED,
}
# So are two more figures of a cell, which follow the entries of that matrix: how odd its life and
# shape are, and the part of its log density that needs no elimination.
_ODDNESS, _LOG_LEVEL = -2, -1


@dataclass(frozen=True, slots=True)
class FaultMode:
    """One joint normal over (ln life, bend, position at the start, position at failure).

    The bend is ln shape, plus ln life where the shape is a rate.
    """

    share: float
    mean: Floats
    covariance: Floats


class Lives(NamedTuple):
    """The lives considered: ln hours by unit and life; `terms` by unit, shape, term and life."""

    log_hours: Floats
    terms: Floats


def consider(curve: Curve, wander_per_hour: float, ages_hours: Floats, edges: Floats) -> Lives:
    """The lives in the cells between `edges` (unit by edge), for sums taken at these ages."""
    hours = (edges[:, 1:] + edges[:, :-1]) / 2
    cells, ages = hours.shape[1], ages_hours[:, None]
    wear = curve.log_wear(np.concatenate([ages, hours, edges], axis=1))
    log_hours, terms = np.log(hours), np.zeros((8, *wear.shape[:2], cells))
    share = np.exp(wear[..., :1] - wear[..., 1 : cells + 1], out=terms[SHARE])
    square = np.square(share, out=terms[SHARE_SQUARED])
    terms[ONE], terms[LIFE] = 1.0, log_hours[:, None]
    np.square(terms[LIFE], out=terms[LIFE_SQUARED])
    np.multiply(share, terms[LIFE], out=terms[SHARE_LIFE])
    # A cell stands for all its lives, or exact signals could slip between two cells.
    across = wear[..., cells + 2 :] - wear[..., cells + 1 : -1]
    np.multiply(square, np.minimum(across**2 / 12, 0.1), out=terms[BLUR])
    if wander_per_hour:
        terms[WANDER] = square * (wander_per_hour * np.maximum(hours - ages, 0.0))[:, None]
    return Lives(log_hours, terms.transpose(1, 2, 0, 3))


class Weighed(NamedTuple):
    """Per unit, mode, shape and life: the log density of that life, and the squared misfit."""

    log_density: Floats
    misfit: Floats
    # On the way to those: each shape's matrix without the base, and each cell's, eliminated.
    by_shape: Floats
    by_cell: Floats

    def mean_worn(self, lives: Lives, mode: int, shape: int, life: int) -> Floats:
        """Of the first unit in this cell: its share of the rise that `base_and_rise` would give."""
        d = len(self.by_shape) // 2 - 1
        terms: list[float] = lives.terms[0, shape, :, life].tolist()
        pulls = solution(self.by_cell[:, 0, mode, shape, life].tolist(), d)
        weights = [*pulls, -1.0, *(terms[SHARE] * pull for pull in pulls), -terms[LIFE]]
        rise: Floats = self.by_shape[d + 1 : -1, :, 0, mode, shape].dot(weights)
        return terms[SHARE] * rise


class Prior:
    """The fault modes, each as (ln life, ln shape) and then (base, rise) given those.

    Given a life and a shape, a unit's least-squares (base, worn) is normal about
    (base, share worn * rise). So base and rise integrate out exactly.
    """

    def __init__(self, modes: Sequence[FaultMode], curve: Curve) -> None:
        self.modes = tuple(modes)
        d = self._directions = (len(modes[0].mean) - 2) // 2
        change = np.eye(2 + 2 * d)
        change[1, 0] = -float(curve.is_rate)
        change[2 + d :, 2 : 2 + d] = -np.eye(d)
        mean = np.array([mode.mean for mode in modes]) @ change.T
        covariance = change @ np.array([mode.covariance for mode in modes]) @ change.T
        precision = np.linalg.inv(covariance[:, :2, :2])
        slopes = covariance[:, 2:, :2] @ precision
        bent = np.log(curve.shapes) - mean[:, 1:2]
        # From here on the axes are mode and shape.
        self._covariance = covariance[:, 2:, 2:] - slopes @ covariance[:, :2, 2:]
        self._per_log_life = slopes[..., 0]
        usual = mean[:, None, 2:] + bent[..., None] * slopes[:, None, :, 1]
        self._at_one_hour = usual - (mean[:, :1] * self._per_log_life)[:, None]
        # What each term adds to the covariance of (base, worn), whatever the unit has shown.
        self._doubts = np.zeros((*bent.shape, 2 * d, 2 * d, 8))
        self._doubts[..., d:, d:, BLUR] = usual[..., d:, None] * usual[..., None, d:]
        self._doubts[..., d:, d:, WANDER] = np.eye(d)
        self._frame = self._fleet_part()

        # By figure of a cell and by term, the part that is the same for every unit.
        doubts = np.pad(self._doubts[..., d:, d:, :], [(0, 0), (0, 0), (0, 1), (0, 1), (0, 0)])
        rows, columns = lower_triangle(d + 1)
        parts = self._parts = np.pad(doubts[:, :, rows, columns], [(0, 0), (0, 0), (0, 2), (0, 0)])
        sharpness = precision[:, 0, :1]
        likeliest = mean[:, :1] - bent * precision[:, 0, 1:] / sharpness
        parts[..., _ODDNESS, ONE] = sharpness * likeliest**2 + bent**2 / covariance[:, 1, 1:2]
        parts[..., _ODDNESS, LIFE] = -2 * sharpness * likeliest
        parts[..., _ODDNESS, LIFE_SQUARED] = sharpness
        log_scale = np.log([mode.share for mode in modes]) + 0.5 * np.linalg.slogdet(precision)[1]
        parts[..., _LOG_LEVEL, ONE], parts[..., _LOG_LEVEL, LIFE] = log_scale[:, None], -1.0

    def _fleet_part(self) -> Floats:
        """The prior's part of one matrix, by row, column, unit, mode and shape.

        Its rows are the base, the unit's own worn, the surprise at a life of one hour, the fleet's
        rise, and the surprise for each step of ln life. An estimate adds to the first three.
        """
        d, (modes, shapes, _) = self._directions, self._at_one_hour.shape
        fleet = np.r_[:d, 2 * d + 1 : 3 * d + 1]
        matrix = np.zeros((modes, shapes, 3 * d + 2, 3 * d + 2))
        matrix[:, :, fleet, 2 * d] = -self._at_one_hour
        matrix[:, :, fleet, -1] = -self._per_log_life[:, None]
        matrix = matrix + matrix.swapaxes(2, 3)
        matrix[:, :, fleet[:, None], fleet] = self._covariance[:, None]
        return np.ascontiguousarray(matrix.transpose(2, 3, 0, 1)[:, :, None])

    def weigh(self, seen: Estimate, lives: Lives) -> Weighed:
        """The base is eliminated once per shape; one product spreads the rest over the lives."""
        d, (units, cells) = self._directions, lives.log_hours.shape
        matrix = self._frame.repeat(units, axis=2)
        matrix[: 2 * d + 1, : 2 * d + 1] += seen.bordered.transpose(2, 3, 0, 1)[:, :, :, None]
        rest, base_volume = eliminate_rows(matrix, d)
        parts = rest.reshape(len(rest) ** 2, -1).T @ _into_terms(d)
        parts = parts.reshape(units, *self._parts.shape) + self._parts
        parts[..., _LOG_LEVEL, ONE] += seen.log_fit[:, None] - 0.5 * np.log(base_volume)
        grid = np.empty((parts.shape[3], *parts.shape[:3], cells))
        np.matmul(parts, lives.terms[:, None], grid.transpose(1, 2, 3, 0, 4))
        misfit, volume = eliminate(grid[:_ODDNESS], d)
        oddness, log_density = grid[_ODDNESS], grid[_LOG_LEVEL]
        log_density -= (TAIL_DEGREES / 2 + 1) * np.log(TAIL_DEGREES + oddness)
        log_density -= 0.5 * (misfit + np.log(volume))
        return Weighed(log_density, misfit + oddness, rest, grid)

    def base_and_rise(
        self, seen: Estimate, lives: Lives, cells: Sequence[Ints]
    ) -> tuple[Floats, Floats]:
        """The posterior mean and covariance of (base, rise) at each (unit, mode, shape, life)."""
        unit, mode, shape, life = cells
        terms, prior = lives.terms[unit, shape, :, life], self._covariance[mode]
        own = seen.bordered[unit, shape]
        expected = self._at_one_hour[mode, shape] + terms[:, [LIFE]] * self._per_log_life[mode]
        scale = np.repeat(terms[:, [ONE, SHARE]], self._directions, axis=1)
        shared = scale[:, :, None] * prior
        doubts = np.einsum("cijt,ct->cij", self._doubts[mode, shape], terms)
        total = shared * scale[:, None, :] + own[:, :-1, :-1] + doubts
        gain = np.linalg.solve(total, shared).swapaxes(1, 2)
        surprise = own[:, -1, :-1] - scale * expected
        return expected + (gain @ surprise[..., None])[..., 0], prior - gain @ shared


@cache
def _into_terms(directions: int) -> Floats:
    """Takes the matrix that is left without the base to the parts of a cell's, term by term.

    In a cell, worn is the unit's own and a share of the fleet's rise, and the surprise is that at
    one hour and so many steps of ln life.
    """
    size = directions + 1
    factors = [*[ONE] * size, *[SHARE] * directions, LIFE]
    rows, columns = lower_triangle(size)
    spread = np.zeros((2 * size, 2 * size, len(rows) + 2, 8))
    for first, second in product(range(2 * size), repeat=2):
        (entry,) = ((rows == first % size) & (columns == second % size)).nonzero()
        pair = factors[first], factors[second]
        spread[first, second, entry, _PRODUCTS[min(pair), max(pair)]] = 1.0
    return spread.reshape(4 * size**2, -1)
