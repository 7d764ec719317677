"""What the lives of one fault mode share, and how well a unit's past fits each possible life."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasward.models.health.binning import Ints
from gasward.models.health.curve import Curve
from gasward.models.health.sums import Estimate
from gasward.models.history import Floats

# Student's t on (ln life, bend), so that the signals can overrule the fleet about an odd unit.
TAIL_DEGREES = 12.0


@dataclass(frozen=True, slots=True)
class Lives:
    """The lives considered for each unit, and what they imply. Axes: unit, shape, life."""

    log_hours: Floats
    worn_share: Floats
    blur: Floats
    wander: Floats


def consider(curve: Curve, wander_per_hour: float, ages_hours: Floats, edges: Floats) -> Lives:
    """The lives in the cells between `edges` (unit by edge), for sums taken at these ages."""
    hours = (edges[:, 1:] + edges[:, :-1]) / 2
    at_edges = curve.log_wear(edges).swapaxes(1, 2)
    at_cells = curve.log_wear(hours).swapaxes(1, 2)
    return Lives(
        log_hours=np.log(hours)[:, None, :],
        worn_share=np.exp(curve.log_wear(ages_hours)[..., None] - at_cells),
        # A cell stands for all its lives, or exact signals could slip between two cells.
        blur=np.minimum(np.diff(at_edges, axis=2) ** 2 / 12, 0.1),
        wander=wander_per_hour * np.maximum(hours - ages_hours[:, None], 0.0)[:, None, :],
    )


@dataclass(frozen=True, slots=True)
class _Conditional:
    """(base, rise) given (ln life, ln shape): a linear mean and a constant covariance."""

    centre: Floats
    precision: Floats
    log_scale: float
    mean: Floats
    slopes: Floats
    covariance: Floats


@dataclass(frozen=True)
class FaultMode:
    """One joint normal over (ln life, bend, position at the start, position at failure).

    The bend is ln shape, plus ln life where the shape is a rate.
    """

    share: float
    mean: Floats
    covariance: Floats
    curve: Curve

    @cached_property
    def _given(self) -> _Conditional:
        d = (len(self.mean) - 2) // 2
        change = np.eye(len(self.mean))
        change[1, 0] = -float(self.curve.is_rate)
        change[2 + d :, 2 : 2 + d] = -np.eye(d)
        mean, covariance = change @ self.mean, change @ self.covariance @ change.T
        precision = np.linalg.inv(covariance[:2, :2])
        slopes = covariance[2:, :2] @ precision
        log_scale = float(np.log(self.share) + 0.5 * np.linalg.slogdet(precision)[1])
        left = covariance[2:, 2:] - slopes @ covariance[:2, 2:]
        return _Conditional(mean[:2], precision, log_scale, mean[2:], slopes, left)

    def weigh(self, seen: Estimate, lives: Lives) -> tuple[Floats, Floats]:
        """Per unit, shape and life: the log density of that life, and the squared misfit.

        Base and rise are normal and enter linearly, so they integrate out exactly.
        """
        given = self._given
        longer = lives.log_hours - given.centre[0]
        bent = (np.log(self.curve.shapes) - given.centre[1])[:, None]
        (p_life, p_both), (_, p_shape) = given.precision
        oddness = p_life * longer**2 + 2 * p_both * longer * bent + p_shape * bent**2
        misfit, log_volume = self._misfit(
            seen, lives, longer, given.mean + bent * given.slopes[:, 1]
        )
        log_prior = -(TAIL_DEGREES / 2 + 1) * np.log1p(oddness / TAIL_DEGREES) - lives.log_hours
        log_density = log_prior + seen.log_fit[..., None] - 0.5 * (misfit + log_volume)
        return log_density + given.log_scale, misfit + oddness

    def _misfit(
        self, seen: Estimate, lives: Lives, longer: Floats, expected: Floats
    ) -> tuple[Floats, Floats]:
        """The estimate's squared distance from the prior, and the log determinant that scales it.

        The base is eliminated once per shape. What is left is a polynomial in the worn share and
        ln life, which one matrix product spreads over the grid.
        """
        d = seen.value.shape[-1] // 2
        base, rise = np.s_[:d], np.s_[d:]
        prior, noise, slope = self._given.covariance, seen.covariance, self._given.slopes[:, 0]
        base_covariance = prior[base, base] + noise[..., base, base]
        columns = np.empty((*noise.shape[:2], d, 2 * d + 2))
        columns[..., :d], columns[..., d:-2] = noise[..., base, rise], prior[base, rise]
        columns[..., -2], columns[..., -1] = seen.value[..., base] - expected[:, base], slope[base]
        taken = columns.swapaxes(-1, -2) @ np.linalg.solve(base_covariance, columns)
        own, fleet, off, tilt = np.s_[:d], np.s_[d:-2], -2, -1

        share = lives.worn_share
        square = share**2
        powers = (1.0, share, square, square * lives.blur, square * lives.wander)
        powers += (longer, share * longer, longer**2)
        terms = np.zeros((*noise.shape[:2], d + 1, d + 1, len(powers)))
        terms[..., :d, :d, 0] = noise[..., rise, rise] - taken[..., own, own]
        terms[..., :d, :d, 1] = -taken[..., own, fleet] - taken[..., fleet, own]
        terms[..., :d, :d, 2] = prior[rise, rise] - taken[..., fleet, fleet]
        terms[..., :d, :d, 3] = expected[:, rise, None] * expected[:, None, rise]
        terms[..., :d, :d, 4] = np.eye(d)
        terms[..., d, :d, 0] = seen.value[..., rise] - taken[..., own, off]
        terms[..., d, :d, 1] = -expected[:, rise] - taken[..., fleet, off]
        terms[..., d, :d, 5] = taken[..., own, tilt]
        terms[..., d, :d, 6] = taken[..., fleet, tilt] - slope[rise]
        terms[..., d, d, 0] = -taken[..., off, off]
        terms[..., d, d, 5] = 2 * taken[..., off, tilt]
        terms[..., d, d, 7] = -taken[..., tilt, tilt]
        rows, cols = _lower_triangle(d + 1)
        grid = terms[..., rows, cols, :] @ np.stack(np.broadcast_arrays(*powers), axis=2)
        misfit, volume = _eliminate(np.ascontiguousarray(np.moveaxis(grid, 2, 0)), d)
        return misfit, np.log(volume) + np.linalg.slogdet(base_covariance)[1][..., None]

    def base_and_rise(
        self, seen: Estimate, lives: Lives, unit: Ints, shape: Ints, life: Ints
    ) -> tuple[Floats, Floats]:
        """The posterior mean and covariance of (base, rise) in the chosen cells."""
        given, d = self._given, seen.value.shape[-1] // 2
        place = np.column_stack([lives.log_hours[unit, 0, life], np.log(self.curve.shapes)[shape]])
        expected = given.mean + (place - given.centre) @ given.slopes.T
        share = lives.worn_share[unit, shape, life][:, None]
        scale = np.where(np.arange(2 * d) < d, 1.0, share)
        shared = scale[:, :, None] * given.covariance
        total = shared * scale[:, None, :] + seen.covariance[unit, shape]
        worn = share * expected[:, d:]
        blur = lives.blur[unit, shape, life][:, None, None] * worn[:, :, None] * worn[:, None, :]
        wander = (share**2 * lives.wander[unit, 0, life][:, None])[..., None] * np.eye(d)
        total[:, d:, d:] += blur + wander
        gain = np.linalg.solve(total, shared).swapaxes(1, 2)
        surprise = seen.value[unit, shape] - scale * expected
        return expected + (gain @ surprise[..., None])[..., 0], given.covariance - gain @ shared


def _lower_triangle(size: int) -> tuple[list[int], list[int]]:
    """The indices of a lower triangle, column by column."""
    cells = [(row, column) for column in range(size) for row in range(column, size)]
    return [row for row, _ in cells], [column for _, column in cells]


def _eliminate(triangle: Floats, size: int) -> tuple[Floats, Floats]:
    """r'C^-1 r - k and det C, for many small matrices [[C, r], [r', k]] at once, in place.

    Whole-array steps are many times quicker here than one LAPACK call a matrix.
    """
    starts = np.cumsum([0, *range(size + 1, 0, -1)])
    volume = np.ones_like(triangle[0])
    for j in range(size):
        pivot = np.maximum(triangle[starts[j]], 1e-9)
        column = triangle[starts[j] + 1 : starts[j + 1]]
        ratios = column / pivot
        volume *= pivot
        for i in range(j + 1, size + 1):
            triangle[starts[i] : starts[i + 1]] -= column[i - j - 1 :] * ratios[i - j - 1]
    return -triangle[-1], volume
