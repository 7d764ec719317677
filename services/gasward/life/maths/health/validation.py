"""Trains one choice of model, and forecasts each unit with a model that never saw it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gasward.life.maths.health.age import AgeLaw, fit_age_law
from gasward.life.maths.health.binning import BinnedLives, Flags, Ints
from gasward.life.maths.health.by_point import with_points
from gasward.life.maths.health.curve import Curve
from gasward.life.maths.health.distribution import LifeGrid
from gasward.life.maths.health.prior_fit import fit_modes
from gasward.life.maths.health.projection import Projection, fit_projection
from gasward.life.maths.health.scoring import Trials
from gasward.life.maths.health.wear import Tracker, WearModel
from gasward.life.maths.history import Floats

# Forecasts are made this many at a time, which keeps their grids in the processor's cache.
BATCH = 16
# `map`, or one that shares the work among processes.
Spread = Callable[[Callable[[int], Any], Sequence[int]], Iterable[Any]]


@dataclass(frozen=True, slots=True)
class Choice:
    """What cross-validation chooses. `wander` is the base's variance per bin, in a bin's noise."""

    used: tuple[bool, ...]
    noise_bins: int
    directions: int
    curve: Curve
    wander: float
    modes: int
    by_point: bool = False


class Training:
    """Lives to learn from, with what every choice of model shares."""

    def __init__(self, lives: BinnedLives) -> None:
        self.lives = lives
        self.law: AgeLaw = fit_age_law(lives)
        self._projections: dict[tuple[tuple[bool, ...], int], Projection] = {}
        later = lives.counts[:, 1:] > 0
        self._blocks_by_hours = float(
            np.median((lives.counts[:, 1:] * np.diff(lives.ages_hours))[later])
            if later.any()
            else 1
        )

    def projection(self, used: tuple[bool, ...], noise_bins: int = 1) -> Projection:
        key = used, noise_bins
        if key not in self._projections:
            self._projections[key] = fit_projection(self.lives, np.array(used), noise_bins)
        return self._projections[key]

    def train(self, choice: Choice, grid: LifeGrid) -> tuple[WearModel, Ints]:
        """The model, and the likeliest fault mode of each failed life."""
        projection = self.projection(choice.used, choice.noise_bins).first(choice.directions)
        if choice.by_point:
            projection = with_points(projection, self.lives)
        tracker = Tracker(projection, choice.curve, choice.wander / self._blocks_by_hours)
        prior, labels = fit_modes(tracker, self.lives, self.law, choice.modes)
        return WearModel(tracker, prior, grid), labels


class Folds:
    """A fleet split by unit, with the failures dealt evenly."""

    def __init__(
        self, lives: BinnedLives, units: Sequence[str], count: int, spread: Spread = map
    ) -> None:
        self.lives, self._spread = lives, spread
        self.of_life = _deal(units, lives.failed, count)
        self.trainings = [
            Training(lives.take(np.flatnonzero(self.of_life != fold)))
            for fold in range(self.of_life.max() + 1)
        ]

    def train(self, choice: Choice, grid: LifeGrid) -> list[WearModel]:
        return [training.train(choice, grid)[0] for training in self.trainings]

    def forecast(self, models: Sequence[WearModel], trials: Trials) -> tuple[Floats, Floats]:
        """Each trial's probabilities and misfit."""
        return self._joined(map(partial(self._of_fold, trials), range(len(models)), models), trials)

    def try_out(self, choice: Choice, grid: LifeGrid, trials: Trials) -> Floats:
        """The probabilities that `train` and `forecast` give."""
        for training in self.trainings:
            # It is kept for the next choice, which it would not be in another process.
            training.projection(choice.used, choice.noise_bins)
        work = partial(self._trained_and_tried, choice, grid, trials)
        return self._joined(self._spread(work, range(len(self.trainings))), trials)[0]

    def _trained_and_tried(
        self, choice: Choice, grid: LifeGrid, trials: Trials, fold: int
    ) -> tuple[Floats, Floats]:
        return self._of_fold(trials, fold, self.trainings[fold].train(choice, grid)[0])

    def _of_fold(self, trials: Trials, fold: int, model: WearModel) -> tuple[Floats, Floats]:
        mine = np.flatnonzero(self.of_life[trials.life] == fold)
        if not len(mine):
            return np.empty((0, model.grid.cells)), np.empty(0)
        lives, life = np.unique(trials.life[mine], return_inverse=True)
        return forecast_bins(model, self.lives.take(lives), life, trials.bins[mine])

    def _joined(
        self, by_fold: Iterable[tuple[Floats, Floats]], trials: Trials
    ) -> tuple[Floats, Floats]:
        places = np.argsort(np.argsort(self.of_life[trials.life], kind="stable"))
        masses, misfit = (np.concatenate(parts)[places] for parts in zip(*by_fold, strict=True))
        return masses, misfit

    def by_age_alone(self, grid: LifeGrid, trials: Trials) -> Floats:
        by_fold = np.stack([each.law.masses(grid, trials.ages_hours) for each in self.trainings])
        return np.asarray(by_fold[self.of_life[trials.life], np.arange(len(trials.life))])


def forecast_bins(
    model: WearModel, lives: BinnedLives, life: Ints, bins: Ints
) -> tuple[Floats, Floats]:
    """The probabilities and the misfit of each chosen life, at the end of its chosen bin."""
    seen, ages_hours = model.tracker.follow(lives, life, bins), lives.last_ages_hours[life, bins]
    masses, misfit = np.empty((len(life), model.grid.cells)), np.empty(len(life))
    for first in range(0, len(life), BATCH):
        batch = slice(first, first + BATCH)
        found = model.foresee(seen.take(batch), ages_hours[batch])
        masses[batch], misfit[batch] = found.masses, found.misfit
    return masses, misfit


def _deal(units: Sequence[str], failed: Flags, count: int) -> Ints:
    _, unit = np.unique(np.array(units), return_inverse=True)
    failures = np.bincount(unit, failed)
    # With few units, one unit's lives are all there is to hold out from each other.
    if np.count_nonzero(failures) < 3:
        unit, failures = np.arange(len(failed)), failed.astype(float)
    turn = np.argsort(np.argsort(-failures, kind="stable"))
    return np.asarray((turn % min(count, int(np.count_nonzero(failures))))[unit])
