"""Reduces the corrected signals to a few directions of wear, each with noise of variance 1."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gasward.life.maths.health.binning import BinnedLives, Flags, mean_of_seen
from gasward.life.maths.history import Floats

# No signal counts as more exact than this share of its spread over the fleet.
FINEST_NOISE = 0.004


@dataclass(frozen=True)
class Projection:
    """A block's signals are `loadings @ position`, plus noise with covariance `noise`.

    `spreads` is the size of each direction over the fleet. The first `wearing` directions change
    with age; the rest only tell one unit from another.
    """

    used: Flags
    noise: Floats
    loadings: Floats
    spreads: Floats
    wearing: int
    # The loadings and noise at each operating point, where telling them apart has paid.
    at_points: tuple[tuple[Floats, Floats], ...] = ()

    @cached_property
    def _by_point(self) -> list[Self]:
        return [replace(self, loadings=a, noise=n, at_points=()) for a, n in self.at_points]

    def at(self, point: int) -> Self:
        return self._by_point[point] if self.at_points else self

    @cached_property
    def _weights(self) -> Floats:
        weights: Floats = self._weights_for(self.used[None])[0]
        return weights

    @cached_property
    def _precision(self) -> Floats:
        return self.loadings.T @ self._weights

    def first(self, directions: int) -> Self:
        return replace(
            self,
            loadings=self.loadings[:, :directions],
            spreads=self.spreads[:directions],
            wearing=min(self.wearing, directions),
        )

    def information(self, values: Floats) -> tuple[Floats, Floats]:
        """What each row says of the position: its precision, and precision times estimate.

        A missing signal lowers the precision in just the directions that it would have shown.
        """
        is_finite = np.isfinite(values)
        if np.count_nonzero(is_finite) == values.size:
            return self._precision[None].repeat(len(values), axis=0), values @ self._weights
        seen = is_finite & self.used
        known = np.where(seen, values, 0.0)
        any_seen = np.asarray(seen.any(axis=1))
        precision = any_seen[:, None, None] * self._precision
        pull = known @ self._weights
        partial = any_seen & (seen != self.used).any(axis=1)
        if partial.any():
            patterns, pattern = _distinct(seen[partial])
            weights = self._weights_for(patterns)
            precision[partial] = (self.loadings.T @ weights)[pattern]
            pull[partial] = np.einsum("rs,rsd->rd", known[partial], weights[pattern])
        return precision, pull

    def _weights_for(self, patterns: Flags) -> Floats:
        both = patterns[:, :, None] & patterns[:, None, :]
        noise = np.where(both, self.noise, np.eye(len(self.noise)))
        return np.asarray(np.linalg.solve(noise, patterns[:, :, None] * self.loadings))


def fit_projection(lives: BinnedLives, used: Flags, noise_bins: int) -> Projection:
    """Directions in which units move as they age, largest first, then those of their offsets."""
    values, real = lives.values[..., used], lives.counts > 0
    noise = _noise(lives, values, noise_bins)
    variances, axes = np.linalg.eigh(noise)
    whiten, colour = axes / np.sqrt(variances), axes * np.sqrt(variances)
    offsets = mean_of_seen(values, axis=1)
    moves = np.nan_to_num(values - offsets[:, None])[real] @ whiten
    moves *= np.sqrt(lives.counts[real])[:, None]
    sizes, directions = _principal(moves)
    # Noise alone gives sizes up to the edge of the Marchenko-Pastur law.
    edge = (1 + np.sqrt(len(noise) / len(moves))) ** 2
    wearing = max(1, int(np.sum(sizes > 1.3 * edge)))
    others = directions[:, wearing:]
    directions[:, wearing:] = others @ _principal(offsets @ whiten @ others)[1]
    positions = np.nan_to_num(values[real]) @ whiten @ directions
    all_noise, loadings = np.eye(len(used)), np.zeros((len(used), len(noise)))
    all_noise[np.ix_(used, used)], loadings[used] = noise, colour @ directions
    return Projection(used, all_noise, loadings, np.sqrt(1 + np.mean(positions**2, 0)), wearing)


def _noise(lives: BinnedLives, values: Floats, bins: int) -> Floats:
    """A block's noise, from how far each run of bins lies off the line between its neighbours.

    Measured so, it includes what slow swings add, up to the length of a run.
    """
    starts = np.arange(0, values.shape[1], bins)
    counts = np.add.reduceat(lives.counts, starts, axis=1)
    ages = np.add.reduceat(lives.ages_hours * lives.counts, starts, axis=1) / np.maximum(counts, 1)
    weights = np.isfinite(values) * lives.counts[..., None]
    totals, weights = (
        np.add.reduceat(x, starts, 1) for x in (np.nan_to_num(values) * weights, weights)
    )
    values = totals / np.where(weights > 0, weights, np.nan)
    inner = counts[:, 2:] > 0
    before, at, after = np.s_[:, :-2], np.s_[:, 1:-1], np.s_[:, 2:]
    share = (ages[at] - ages[before])[inner] / (ages[after] - ages[before])[inner]
    line = values[before][inner] + share[:, None] * (values[after] - values[before])[inner]
    variance = (
        1 / counts[at][inner]
        + (1 - share) ** 2 / counts[before][inner]
        + share**2 / counts[after][inner]
    )
    off = (values[at][inner] - line) / np.sqrt(variance)[:, None]
    signals = values.shape[-1]
    complete = np.isfinite(off).all(axis=1)
    plentiful = complete.sum() >= max(20 * signals, len(off) / 3)
    off = off[complete] if plentiful else off
    seen = np.isfinite(off).astype(float)
    covariance = np.nan_to_num(off).T @ np.nan_to_num(off) / np.maximum(seen.T @ seen, 1)
    sizes = np.sqrt(np.where(seen.sum(axis=0) >= 3, np.diag(covariance), 1.0))
    sizes = np.maximum(sizes, FINEST_NOISE * np.sqrt(np.median(lives.counts[lives.counts > 0])))
    correlation = covariance / np.outer(sizes, sizes)
    correlation *= len(off) / (len(off) + 2 * signals)
    np.fill_diagonal(correlation, 1.0)
    variances, axes = np.linalg.eigh(correlation)
    # Covariances taken pair by pair over different rows can fake a noiseless direction.
    variances = np.maximum(variances, 1e-3 if plentiful else 0.1)
    return np.asarray((axes * variances) @ axes.T * np.outer(sizes, sizes))


def _principal(rows: Floats) -> tuple[Floats, Floats]:
    sizes, directions = np.linalg.eigh(rows.T @ rows / len(rows))
    return sizes[::-1], directions[:, ::-1].copy()


def _distinct(patterns: Flags) -> tuple[Flags, list[int]]:
    """The distinct rows, and each row's place among them."""
    places: dict[bytes, int] = {}
    place = [places.setdefault(row.tobytes(), len(places)) for row in patterns]
    return np.frombuffer(b"".join(places), dtype=bool).reshape(len(places), -1), place
