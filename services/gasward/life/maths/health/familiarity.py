"""Tells whether a unit still resembles the fleet that the model was learned from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasward.life.maths.health.binning import BinnedLives, mean_of_seen
from gasward.life.maths.history import Floats


@dataclass(frozen=True)
class Cloud:
    """The covariance of the corrected signals over a whole fleet, young and worn."""

    covariance: Floats

    @cached_property
    def _precision(self) -> Floats:
        return np.asarray(np.linalg.inv(self.covariance))

    def strangeness(self, values: Floats) -> Floats:
        """Each signal's part in each row's squared Mahalanobis distance; 0 for a missing one."""
        seen = np.isfinite(values)
        if np.count_nonzero(seen) == values.size:
            return values * (values @ self._precision)
        known = np.where(seen, values, 0.0)
        both = seen[:, :, None] & seen[:, None, :]
        covariance = np.where(both, self.covariance, np.eye(len(self.covariance)))
        return np.asarray(known * np.linalg.solve(covariance, known[..., None])[..., 0])


def fit_cloud(lives: BinnedLives, noise: Floats) -> Cloud:
    filled = np.where(np.isnan(lives.values), mean_of_seen(lives.values, 1)[:, None], lives.values)
    rows = filled[lives.counts > 0]
    covariance = rows.T @ rows / len(rows)
    # A few lives cannot show every way in which healthy units differ.
    return Cloud(covariance + noise + np.diag(np.diag(covariance)) / len(lives.failed))


def bound(worst_of_each_life: Floats, dimensions: int) -> float:
    """A squared distance well past what held-out lives reached, bar the oddest few of them."""
    by_chance = dimensions + 6 * np.sqrt(2 * dimensions) + 10
    return float(max(1.5 * np.quantile(worst_of_each_life, 0.98), by_chance))
