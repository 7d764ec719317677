"""Chooses signals, directions, curve, wander and fault modes, one at a time, by held-out score."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from gasward.life.maths.health.curve import Curve, Family, widest_curve
from gasward.life.maths.health.distribution import LifeGrid
from gasward.life.maths.health.scoring import Trials
from gasward.life.maths.health.validation import Choice, Folds, Training
from gasward.life.maths.history import Floats

MOST_DIRECTIONS = 5
MOST_MODES = 3
# A mode with fewer would be fitted to single units.
FAILURES_PER_MODE = 4
WANDERS = (0.0, 0.02, 0.15, 1.0, 8.0)
NOISE_BINS = (1, 4)
FEW_SIGNALS = 5
PASSES = 2
STAGES = 3 * PASSES
# A rival must gain this many standard errors, or a small fleet would choose by luck.
CAUTION = 0.5
LEAST_GAIN = 0.003


class _Contest:
    """The best choice so far, and the held-out scores of every choice tried."""

    def __init__(self, folds: Folds, trials: Trials, grid: LifeGrid, first: Choice) -> None:
        self._folds, self._trials, self._grid = folds, trials, grid
        self._tried: dict[Choice, Floats] = {}
        self.best = first

    def _scores(self, choice: Choice) -> Floats:
        trials, grid = self._trials, self._grid
        masses = self._folds.try_out(choice, grid, trials)
        return trials.log_scores(grid, masses @ grid.blur(trials.best_width(grid, masses)))

    def challenge(self, caution: float, **changes: Any) -> bool:
        """Make the changes if they gain `caution` standard errors; say if they came close."""
        rival = replace(self.best, **changes)
        for choice in (self.best, rival):
            if choice not in self._tried:
                self._tried[choice] = self._scores(choice)
        gains = self._tried[rival] - self._tried[self.best]
        gain, error = self._trials.mean(gains), self._trials.standard_error(gains)
        if gain > max(caution * error, LEAST_GAIN):
            self.best = rival
        return gain > -max(error, LEAST_GAIN)

    def climb(self, setting: str, ladder: Sequence[float], caution: float = CAUTION) -> None:
        """Go up the ladder until a rung clearly loses; if that gained nothing, go down."""
        start = ladder.index(getattr(self.best, setting))
        for rungs in (ladder[start + 1 :], ladder[:start][::-1]):
            for rung in rungs:
                if not self.challenge(caution, **{setting: rung}):
                    break
            if getattr(self.best, setting) != ladder[start]:
                return


def choose(
    folds: Folds,
    trials: Trials,
    grid: LifeGrid,
    trending: tuple[bool, ...],
    on_stage: Callable[[], None],
) -> Choice:
    whole, lives = Training(folds.lives), folds.lives
    every = (True,) * len(trending)
    selections = list(dict.fromkeys([trending if any(trending) else every, every]))
    directions = min(whole.projection(selections[0]).wearing, MOST_DIRECTIONS - 1)
    first = Choice(selections[0], 1, directions, widest_curve("linear", lives.end_hours), 0.0, 1)
    curves = [_narrowed(whole, first, family, grid) for family in get_args(Family)]
    named = len(np.unique(lives.modes[lives.modes >= 0]))
    fewest_modes = max(named, 1)
    most_modes = named or int(np.clip(lives.failed.sum() // FAILURES_PER_MODE, 1, MOST_MODES))
    contest = _Contest(folds, trials, grid, replace(first, curve=curves[0], modes=fewest_modes))
    noise_bins = [n for n in NOISE_BINS if n == 1 or np.median(lives.lengths) >= 5 * n]
    for turn in range(PASSES):
        contest.climb("wander", WANDERS)
        for curve in curves:
            contest.challenge(0.0, curve=curve)
        on_stage()
        contest.climb("modes", range(fewest_modes, most_modes + 1), caution=1.0)
        contest.climb("noise_bins", noise_bins)
        on_stage()
        for used in selections:
            if used != contest.best.used:
                wider = max(whole.projection(used).wearing + 1, contest.best.directions)
                contest.challenge(CAUTION, used=used, directions=min(wider, _most_directions(used)))
        if turn == 0:
            _try_without_each_signal(contest)
        contest.climb("directions", range(1, _most_directions(contest.best.used) + 1))
        on_stage()
    if lives.by_point is not None:
        contest.challenge(1.0, by_point=True)
    return contest.best


def _try_without_each_signal(contest: _Contest) -> None:
    """Among a few signals, one that follows a curve of its own can spoil the rest."""
    for left_out in np.flatnonzero(contest.best.used).tolist():
        if 1 < sum(contest.best.used) <= FEW_SIGNALS:
            used = tuple(on and signal != left_out for signal, on in enumerate(contest.best.used))
            directions = min(contest.best.directions, _most_directions(used))
            contest.challenge(CAUTION, used=used, directions=directions)


def _most_directions(used: tuple[bool, ...]) -> int:
    return min(MOST_DIRECTIONS, sum(used))


def _narrowed(whole: Training, choice: Choice, family: Family, grid: LifeGrid) -> Curve:
    """A fine grid over just the shapes that this fleet shows."""
    widest = widest_curve(family, whole.lives.end_hours[whole.lives.failed])
    if family == "linear":
        return widest
    (mode,) = whole.train(replace(choice, curve=widest), grid)[0].prior.modes
    log_shape = np.array([-float(widest.is_rate), 1.0])
    centre = log_shape @ mode.mean[:2]
    reach = np.clip(3.5 * np.sqrt(log_shape @ mode.covariance[:2, :2] @ log_shape), 0.5, 2.5)
    # A unit's sums grow with the shapes times the square of the directions.
    count = 20 if len(choice.used) > 3 else 32
    return Curve(family, np.exp(np.linspace(centre - reach, centre + reach, count)))
