"""The Bayesian core: from corrected signals to sums, and from sums to remaining life."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gasward.life.maths.health.binning import BinnedLives, Ints
from gasward.life.maths.health.curve import Curve
from gasward.life.maths.health.distribution import LifeGrid
from gasward.life.maths.health.prior import Lives, Prior, Weighed, consider
from gasward.life.maths.health.projection import Projection
from gasward.life.maths.health.sums import Estimate, Sums, estimate
from gasward.life.maths.history import Floats


@dataclass(frozen=True, slots=True)
class Tracker:
    """Turns blocks into sums. `wander_per_hour` is the variance that a unit's base gains."""

    projection: Projection
    curve: Curve
    wander_per_hour: float

    def start(self, units: int) -> Sums:
        return Sums.empty(units, len(self.curve.shapes), len(self.projection.spreads))

    def follow(self, lives: BinnedLives, life: Ints, bins: Ints) -> Estimate:
        """The estimate for each chosen life, just after its chosen bin."""
        units, (precision, pull) = len(lives.counts), self._information(lives)
        # Longest first, so that the lives still wanted at any step are the leading ones.
        last = np.full(units, -1)
        np.maximum.at(last, life, bins)
        order = np.argsort(-last, kind="stable")
        place = np.argsort(order)
        sums, taken = self.start(units), []
        for step in range(int(last.max()) + 1):
            now = order[: np.count_nonzero(last >= step)]
            sums = sums.take(slice(len(now))).after_block(
                self.curve,
                self.wander_per_hour,
                lives.ages_hours[now, step],
                precision[now, step],
                pull[now, step],
            )
            taken.append(sums.take(place[life[bins == step]]))
        as_asked = np.argsort(np.argsort(bins, kind="stable"))
        return estimate(Sums.joined(taken).take(as_asked), self.projection.spreads)

    def _information(self, lives: BinnedLives) -> tuple[Floats, Floats]:
        """The precision and the pull of each life's bins."""
        projections, layers = [self.projection], (lives.values[None], lives.counts[None])
        if self.projection.at_points and lives.by_point is not None:
            layers = lives.by_point
            projections = [self.projection.at(point) for point in range(len(layers[0]))]
        shape = (*lives.counts.shape, len(self.projection.spreads))
        precision, pull = np.zeros((*shape, shape[-1])), np.zeros(shape)
        for projection, values, counts in zip(projections, *layers, strict=True):
            one_precision, one_pull = projection.information(values.reshape(-1, values.shape[-1]))
            precision += one_precision.reshape(precision.shape) * counts[..., None, None]
            pull += one_pull.reshape(shape) * counts[..., None]
        return precision, pull

    def consider(self, seen: Estimate, edges_hours: Floats) -> Lives:
        return consider(self.curve, self.wander_per_hour, seen.age_hours, edges_hours)


class Posterior(NamedTuple):
    """Probabilities with axes unit, mode, shape and life."""

    lives: Lives
    weights: Floats
    weighed: Weighed

    @property
    def misfit(self) -> Floats:
        """Each unit's least."""
        return np.asarray(self.weighed.misfit.min(axis=(1, 2, 3)))

    @property
    def masses(self) -> Floats:
        return np.asarray(self.weights.sum(axis=(1, 2)))


def posterior(prior: Prior, seen: Estimate, lives: Lives, widths: Floats) -> Posterior:
    weighed = prior.weigh(seen, lives)
    log_weights = weighed.log_density - weighed.log_density.max(axis=(1, 2, 3), keepdims=True)
    weights = np.exp(np.maximum(log_weights, -200.0, out=log_weights), out=log_weights)
    weights *= widths
    weights *= 1 / weights.sum(axis=(1, 2, 3), keepdims=True)
    return Posterior(lives, weights, weighed)


@dataclass(frozen=True, slots=True)
class WearModel:
    tracker: Tracker
    prior: Prior
    grid: LifeGrid

    def foresee(self, seen: Estimate, ages_hours: Floats) -> Posterior:
        """The posterior of units that still run at these ages."""
        lives = self.tracker.consider(seen, ages_hours[:, None] + self.grid.edges_hours)
        return posterior(self.prior, seen, lives, self.grid.widths_hours)
