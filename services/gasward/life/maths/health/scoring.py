"""Scores forecasts against what happened, counting the lives that had not ended."""

from dataclasses import dataclass

import numpy as np

from gasward.life.maths.health.binning import BinnedLives, Flags, Ints
from gasward.life.maths.health.distribution import LifeGrid, sharpened
from gasward.life.maths.history import Floats

WIDTHS = (0.0, 0.02, 0.04, 0.06, 0.08, 0.11, 0.15, 0.2, 0.27, 0.36, 0.5, 0.7, 1.0)
TAIL = 0.05
# The 5-95 % interval is widened until it holds this share of the lives that were left out.
LEAST_COVERAGE = 0.88
SHARPENINGS = tuple(step / 40 for step in range(41, 81))
# With fewer, an interval that held too often may have been lucky.
FAILURES_TO_SHARPEN = 50


@dataclass(frozen=True, slots=True)
class Trials:
    """The moments at which held-out lives are forecast, and what became of them."""

    life: Ints
    bins: Ints
    weights: Floats
    ages_hours: Floats
    left_hours: Floats
    failed: Flags
    horizon_hours: float | None

    def log_scores(self, grid: LifeGrid, masses: Floats) -> Floats:
        """The log probability of each outcome. Past the horizon only survival to it counts."""
        hours = np.minimum(self.left_hours, self.horizon_hours or np.inf)
        cell = np.minimum(np.searchsorted(grid.edges_hours, hours, side="right"), grid.cells) - 1
        chance = np.where(
            self.failed & (hours == self.left_hours),
            masses[np.arange(len(cell)), cell],
            1 - grid.risks_within(masses, hours),
        )
        # The floor keeps one freak life from deciding for the whole fleet.
        return np.log(np.maximum(chance, 0.0) + 1e-4)

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.weights))

    def standard_error(self, values: Floats) -> float:
        """Of the mean, allowing for the trials of one life being alike."""
        by_life = np.bincount(self.life, self.weights * (values - self.mean(values)))
        return float(np.sqrt(np.sum(by_life**2)) / self.weights.sum())

    def coverage(self, grid: LifeGrid, masses: Floats) -> float:
        """The share of lives that end inside the 5-95 % interval.

        An unfinished life counts by its chance of doing so, as far as it has shown anything.
        """
        risk = np.minimum(grid.risks_within(masses, self.left_hours), 1 - 1e-12)
        inside = (risk >= TAIL) & (risk <= 1 - TAIL)
        expected = np.maximum(1 - TAIL - np.maximum(risk, TAIL), 0.0) / (1 - risk)
        shown = self.weights * np.where(self.failed, 1.0, np.minimum(risk / TAIL, 1.0))
        return float(np.average(np.where(self.failed, inside, expected), weights=shown))

    def error_hours(self, grid: LifeGrid, masses: Floats) -> float:
        """The root mean square error of the mean, on the lives that failed."""
        truth = np.minimum(self.left_hours, self.horizon_hours or np.inf)
        errors = grid.mean_hours(masses, self.horizon_hours) - truth
        return float(np.sqrt(np.average(errors**2, weights=self.weights * self.failed)))

    def best_width(self, grid: LifeGrid, masses: Floats) -> float:
        return max(WIDTHS, key=lambda w: self.mean(self.log_scores(grid, masses @ grid.blur(w))))

    def covering_width(self, grid: LifeGrid, masses: Floats) -> float:
        """The best-scoring widening, or more if the interval still covers too little."""
        failures = len(np.unique(self.life[self.failed]))
        # Few failures can pass by luck, and were also used to choose the model.
        least = max(self.best_width(grid, masses), 0.8 / failures)
        for width in (least, *(width for width in WIDTHS if width > least)):
            if self.coverage(grid, masses @ grid.blur(width)) >= LEAST_COVERAGE:
                break
        return width

    def sharpening(self, grid: LifeGrid, masses: Floats, width: float) -> float:
        """The narrowest forecast that still covers enough, and scores no worse than it did."""
        power, blur = 1.0, grid.blur(width)
        if len(np.unique(self.life[self.failed])) < FAILURES_TO_SHARPEN:
            return power
        least_score = self.mean(self.log_scores(grid, masses @ blur))
        for higher in SHARPENINGS:
            forecasts = sharpened(masses, higher) @ blur
            score = self.mean(self.log_scores(grid, forecasts))
            if score < least_score or self.coverage(grid, forecasts) < LEAST_COVERAGE:
                break
            power = higher
        return power


def choose_trials(lives: BinnedLives, count: int, horizon_hours: float | None) -> Trials:
    """About `count` moments, spread evenly over all bins but favouring the failed lives."""
    life, bins = np.nonzero(lives.counts > 0)
    left_hours = lives.end_hours[life] - lives.last_ages_hours[life, bins]
    chosen, weights = [], []
    for failed, wanted in ((True, count), (False, count // 3)):
        among = np.flatnonzero((lives.failed[life] == failed) & (left_hours > 0))
        picks = np.linspace(0, len(among) - 1, min(wanted, len(among))).round().astype(np.intp)
        chosen.append(among[picks])
        weights.append(np.full(len(picks), len(among) / max(len(picks), 1)))
    trial = np.concatenate(chosen)
    life, bins = life[trial], bins[trial]
    ages_hours, failed_lives = lives.last_ages_hours[life, bins], lives.failed[life]
    return Trials(
        life,
        bins,
        np.concatenate(weights),
        ages_hours,
        left_hours[trial],
        failed_lives,
        horizon_hours,
    )
