"""Weighs candidate curves against a unit's wear path.

Under each candidate, wear = offset + gain * curve(age) + a random walk + noise. Offset and gain are
normal and integrate out in closed form. The sizes of walk and noise are summed over on a grid.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gasward.life.maths.history import Floats
from gasward.life.maths.wear.path import WearPath

# Neighbouring blocks share weather and duty, so n of them are worth fewer than n readings.
_POOLING_POWER = 0.8

Chosen = NDArray[np.intp] | slice


@dataclass(frozen=True, slots=True)
class Whitened:
    """A path in coordinates where noise and walk are both independent from point to point."""

    ages_hours: Floats
    wear: Floats
    rotation: Floats
    walk_hours: Floats
    last_point: Floats
    last_noise_share: float

    @classmethod
    def of(cls, path: WearPath) -> "Whitened":
        ages = np.array(path.ages_hours)
        root_counts = np.array(path.counts) ** (_POOLING_POWER / 2)
        walk = np.minimum.outer(ages, ages) * (root_counts[:, None] * root_counts)
        walk_hours, axes = np.linalg.eigh(walk)
        return cls(
            ages_hours=ages,
            wear=np.array(path.wear),
            rotation=axes.T * root_counts,
            walk_hours=np.maximum(walk_hours, 0.0),
            last_point=axes[-1] / root_counts[-1],
            last_noise_share=float(root_counts[-1]) ** -2,
        )


@dataclass(frozen=True, slots=True)
class Candidates:
    """Curves and their priors. `curves(ages, chosen)` has a column for each chosen one."""

    curves: Callable[[Floats, Chosen], Floats]
    log_prior: Floats
    offset: Floats | float
    offset_variance: Floats | float
    gain: float
    gain_variance: float


@dataclass(frozen=True, slots=True)
class Disturbances:
    """A grid of noise variances of one block and of walk variances per hour."""

    noise: Floats
    walk: Floats
    log_prior: Floats


@dataclass(frozen=True, slots=True)
class Weighed:
    """Per candidate: its evidence, and the unit's true wear at the last point and its gain."""

    candidates: Candidates
    log_weight: Floats
    level: Floats
    gain: Floats
    level_variance: Floats
    covariance: Floats
    gain_variance: Floats
    walk: Floats


def weigh(path: Whitened, candidates: Candidates, disturbances: Disturbances) -> Weighed:
    # Axes below: disturbance, then point or candidate.
    noise, walk = disturbances.noise[:, None], disturbances.walk[:, None]
    precision = 1 / (noise + walk * path.walk_hours)
    ones, shapes = path.rotation.sum(axis=1), candidates.curves(path.ages_hours, slice(None))
    curves = path.rotation @ shapes
    misfit = path.rotation @ (path.wear[:, None] - candidates.offset - shapes * candidates.gain)

    weighted_ones, gain_precision = precision * ones, 1 / candidates.gain_variance
    offset_spread = 1 / ((weighted_ones @ ones)[:, None] + 1 / candidates.offset_variance)
    og, om = weighted_ones @ curves, weighted_ones @ misfit
    lean, offset_shift = og * offset_spread, om * offset_spread
    # The gain's variance and its pull, once the offset is integrated out.
    spread = 1 / (np.maximum(precision @ (curves * curves) - lean * og, 0.0) + gain_precision)
    pull = precision @ (curves * misfit) - lean * om
    gain_shift = pull * spread
    # Twice the log weight of each, but for what all of a candidate's have in common.
    fit = om * offset_shift + pull * gain_shift - precision @ (misfit * misfit)
    fit += np.log(offset_spread * spread)
    fit += (2 * disturbances.log_prior + np.log(precision).sum(axis=1))[:, None]
    best = fit.max(axis=0)
    shares = np.exp(0.5 * np.maximum(fit - best, -100.0))
    total = shares.sum(axis=0)
    shares /= total
    evidence = 0.5 * (best + np.log(total * total * gain_precision / candidates.offset_variance))

    # The last point's noise is this linear function of the residuals.
    to_noise = noise * precision * path.last_point
    on_offset = to_noise @ ones
    on_gain = to_noise @ curves - on_offset[:, None] * lean
    level_shift = on_offset[:, None] * offset_shift + on_gain * gain_shift - to_noise @ misfit
    unresolved = disturbances.noise * (path.last_noise_share - to_noise @ path.last_point)

    def mean(values: Floats) -> Floats:
        means: Floats = np.einsum("jk,jk->k", shares, values)
        return means

    mean_level, mean_gain = mean(level_shift), mean(gain_shift)
    level_shift -= mean_level
    gain_shift -= mean_gain
    by_gain = on_gain * spread
    by_offset = on_offset**2 @ (shares * offset_spread)
    return Weighed(
        candidates=candidates,
        log_weight=evidence + candidates.log_prior,
        level=path.wear[-1] + mean_level,
        gain=candidates.gain + mean_gain,
        level_variance=unresolved @ shares + by_offset + mean(on_gain * by_gain + level_shift**2),
        covariance=mean(by_gain + level_shift * gain_shift),
        gain_variance=mean(spread + gain_shift**2),
        walk=disturbances.walk @ shares,
    )


def shares_of(*groups: Weighed) -> list[Floats]:
    """Each candidate's posterior probability, the groups competing with each other."""
    best = max(group.log_weight.max() for group in groups)
    weights = [np.exp(group.log_weight - best) for group in groups]
    total = sum(weight.sum() for weight in weights)
    return [weight / total for weight in weights]
