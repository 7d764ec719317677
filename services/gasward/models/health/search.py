"""Chooses signals, directions, curve, wander and fault modes, one at a time, by held-out score."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import get_args

import numpy as np

from gasward.models.health.curve import Curve, Family, widest_curve
from gasward.models.health.distribution import LifeGrid
from gasward.models.health.scoring import Trials
from gasward.models.health.validation import Choice, Folds, Training
from gasward.models.history import Floats

MOST_DIRECTIONS = 5
MOST_MODES = 3
FAILURES_PER_MODE = 6
WANDERS = (0.02, 0.15, 1.0, 8.0)
STAGES = 6
# A rival must gain this many standard errors, or a small fleet would choose by luck.
CAUTION = 0.5
LEAST_GAIN = 0.003


class _Contest:
    """The best choice so far, and its held-out scores."""

    def __init__(self, folds: Folds, trials: Trials, grid: LifeGrid, first: Choice) -> None:
        self._folds, self._trials, self._grid = folds, trials, grid
        self.best = first
        self._best_scores = self._scores(first)

    def _scores(self, choice: Choice) -> Floats:
        trials, grid = self._trials, self._grid
        masses, _ = self._folds.forecast(self._folds.train(choice, grid), trials)
        return trials.log_scores(grid, masses @ grid.blur(trials.best_width(grid, masses)))

    def challenge(self, rival: Choice, caution: float = CAUTION) -> float:
        """Let the rival replace the best if it is clearly better; return its gain past that."""
        scores = self._scores(rival)
        gains = scores - self._best_scores
        margin = max(caution * self._trials.standard_error(gains), LEAST_GAIN)
        surplus = self._trials.mean(gains) - margin
        if surplus > 0:
            self.best, self._best_scores = rival, scores
        return surplus

    def climb(self, rivals: Iterable[Choice], caution: float = CAUTION) -> None:
        """Try the rivals in turn, until one loses or two in a row only draw."""
        draws = 0
        for rival in rivals:
            surplus = self.challenge(rival, caution)
            draws = 0 if surplus > 0 else draws + 1
            if surplus < -0.03 or draws == 2:
                return


def choose(
    folds: Folds,
    trials: Trials,
    grid: LifeGrid,
    trending: tuple[bool, ...],
    on_stage: Callable[[], None],
) -> Choice:
    whole = Training(folds.lives)
    every = (True,) * len(trending)
    used = trending if any(trending) else every
    directions = min(whole.projection(used).wearing, MOST_DIRECTIONS - 1)
    first = Choice(used, directions, widest_curve("linear", folds.lives.end_hours), 0.0, 1)
    curves = [_narrowed(whole, first, family, grid) for family in get_args(Family)]
    contest = _Contest(folds, trials, grid, replace(first, curve=curves[0]))
    on_stage()

    contest.climb(replace(contest.best, wander=wander) for wander in WANDERS)
    on_stage()
    for curve in curves[1:]:
        contest.challenge(replace(contest.best, curve=curve), caution=0.0)
    if contest.best.curve is not curves[0]:
        tried = contest.best.wander
        contest.climb(replace(contest.best, wander=w) for w in (0.0, *WANDERS)[::-1] if w < tried)
    on_stage()
    most_modes = min(MOST_MODES, int(folds.lives.failed.sum()) // FAILURES_PER_MODE)
    contest.climb((replace(contest.best, modes=n) for n in range(2, most_modes + 1)), caution=1.0)
    on_stage()
    if used != every:
        wider = min(whole.projection(every).wearing + 1, MOST_DIRECTIONS, len(every))
        contest.challenge(replace(contest.best, used=every, directions=wider))
    on_stage()
    start, most = contest.best.directions, min(MOST_DIRECTIONS, sum(contest.best.used))
    contest.climb(replace(contest.best, directions=n) for n in range(start + 1, most + 1))
    if contest.best.directions == start:
        contest.climb(replace(contest.best, directions=n) for n in range(start - 1, 0, -1))
    on_stage()
    return contest.best


def _narrowed(whole: Training, choice: Choice, family: Family, grid: LifeGrid) -> Curve:
    """A fine grid over just the shapes that this fleet shows."""
    widest = widest_curve(family, whole.lives.end_hours[whole.lives.failed])
    if family == "linear":
        return widest
    (mode,) = whole.train(replace(choice, curve=widest), grid)[0].modes
    log_shape = np.array([-float(widest.is_rate), 1.0])
    centre = log_shape @ mode.mean[:2]
    reach = np.clip(3.5 * np.sqrt(log_shape @ mode.covariance[:2, :2] @ log_shape), 0.5, 2.5)
    count = 20 if sum(choice.used) > 2 else 32
    return Curve(family, np.exp(np.linspace(centre - reach, centre + reach, count)))
