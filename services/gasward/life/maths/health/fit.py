"""Learns a prognoser from a fleet's lives, and measures it on units that it has not seen."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gasward.life.maths.failure_modes import OTHER, mode_name
from gasward.life.maths.failure_modes_fit import named_modes
from gasward.life.maths.health import search
from gasward.life.maths.health.age import life_grid
from gasward.life.maths.health.binning import (
    MOST_BINS,
    BinnedLives,
    Flags,
    Ints,
    NotLearnable,
    bin_lives,
    mean_of_seen,
    spread_of_seen,
)
from gasward.life.maths.health.distribution import GridLife, LifeGrid, sharpened
from gasward.life.maths.health.duty import changes_over_life
from gasward.life.maths.health.familiarity import bound, fit_cloud
from gasward.life.maths.health.model import Prognoser
from gasward.life.maths.health.regime import Regime
from gasward.life.maths.health.regime_fit import fit_regime
from gasward.life.maths.health.scoring import Trials, choose_trials
from gasward.life.maths.health.screen import fit_screen, without_spikes
from gasward.life.maths.health.sudden import sudden_failures
from gasward.life.maths.health.validation import Choice, Folds, Spread, Training, forecast_bins
from gasward.life.maths.health.wear import WearModel
from gasward.life.maths.history import Floats, LifeHistory
from gasward.life.maths.weibull import Weibull
from gasward.life.maths.weibull_fit import fit_plainest_law

# With fewer, some of the many models that are tried fits them all by luck.
FEWEST_FAILURES = 5
FEWEST_BLOCKS = 3
SEARCH_LIVES, SEARCH_FOLDS, SEARCH_TRIALS, SEARCH_CELLS = 200, 3, 900, 48
FOLDS, TRIALS, CELLS = 5, 1500, 72
STEPS = search.STAGES + 3
_AMPLE_BLOCKS = 100
_LUCK = 6.0
# No search makes up for so much.
_HOPELESS_STANDARD_ERRORS = 10.0
_MOST_VALUES_BY_POINT = 20_000_000


def standard_errors_needed(failures: int) -> float:
    """The same lives chose the model, and the fewer they are the more that flatters it."""
    return max(1.0, _LUCK / math.sqrt(max(failures, 1)))


@dataclass(frozen=True, slots=True)
class Validation:
    """Held-out figures. The gain is the mean log score above that of age alone."""

    error_hours: float
    age_alone_error_hours: float
    coverage: float
    gain: float
    gain_standard_error: float

    def beats_age_alone(self, failures: int) -> bool:
        luck = self.gain_standard_error * standard_errors_needed(failures)
        return self.gain > luck and self.error_hours < self.age_alone_error_hours


@dataclass(frozen=True, slots=True)
class Learned:
    """`corrected` and `fold_models` hold an entry for each history given, usable or not."""

    prognoser: Prognoser
    validation: Validation
    corrected: list[LifeHistory]
    fold_models: list[WearModel]
    at_points: list[Flags] | None

    def held_out(self, life: int, blocks: Sequence[int]) -> list[GridLife]:
        """The forecast just after each of these blocks, by a model that never saw the unit."""
        whole, model = self.corrected[life], self.fold_models[life]
        pasts = [
            replace(whole, ages_hours=whole.ages_hours[: n + 1], values=whole.values[: n + 1])
            for n in blocks
        ]
        if not pasts:
            return []
        prognoser = self.prognoser
        at_points = self.at_points and [self.at_points[life][:, : n + 1] for n in blocks]
        lives = bin_lives(pasts, np.exp(prognoser.age_law.log_hours), at_points)
        masses, _ = forecast_bins(model, lives, np.arange(len(pasts)), lives.lengths - 1)
        masses = sharpened(masses, prognoser.sharpening) @ model.grid.blur(prognoser.width)
        masses = model.grid.or_sooner(masses, whole.ages_hours[[*blocks]], prognoser.other_failures)
        return [GridLife(model.grid, row) for row in masses]


class _Fleet(NamedTuple):
    lives: list[LifeHistory]
    binned: BinnedLives
    regime: Regime
    horizon_hours: float | None
    spread: Spread


class _Fit(NamedTuple):
    prognoser: Prognoser
    validation: Validation
    # For each life, the model that never saw its unit.
    by_life: list[WearModel]
    choice: Choice


def learn(
    histories: Sequence[LifeHistory],
    *,
    duty: Sequence[str] = (),
    horizon_hours: float | None = None,
    on_step: Callable[[], None] = lambda: None,
    spread: Spread = map,
) -> Learned:
    """Raises NotLearnable where the histories are too few. With no `duty` it is looked for."""
    readable = [life for life in histories if _is_usable(life)]
    _need_failures(readable, histories)
    listed = np.flatnonzero([name in duty for name in readable[0].signals]) if duty else None
    regime = fit_regime(without_spikes(readable), listed)
    corrected = without_spikes(
        [replace(h, values=regime.correct(h.values).residuals) for h in histories]
    )
    kept = [index for index, life in enumerate(corrected) if _is_usable(life)]
    usable = [corrected[index] for index in kept]
    _need_failures(usable, histories)
    on_step()

    typical_hours = float(np.median([life.end_hours for life in usable if life.failed]))
    at_points = _at_points(regime, histories)
    binned = bin_lives(usable, typical_hours, at_points and [at_points[index] for index in kept])
    binned = replace(binned, modes=_logged_modes(usable))
    fleet = _Fleet(usable, binned, regime, horizon_hours, spread)
    best = _fit(fleet, np.zeros(len(usable), dtype=bool), on_step)
    every = (True,) * binned.values.shape[-1]
    sudden = sudden_failures(binned, Training(binned).projection(every), FEWEST_FAILURES)
    if sudden.any() and _may_gain(fleet, sudden, best):
        best = max(best, _fit(fleet, sudden, lambda: None), key=lambda each: each.validation.gain)
    by_life = dict(zip(kept, best.by_life, strict=True))
    fold_models = [by_life.get(index, best.prognoser.wear) for index in range(len(histories))]
    at_points = at_points if best.prognoser.wear.tracker.projection.at_points else None
    return Learned(best.prognoser, best.validation, corrected, fold_models, at_points)


def _may_gain(fleet: _Fleet, sudden: Flags, best: _Fit) -> bool:
    """A second search takes longer than the first, so the first one's choice is tried before."""
    tried, known = _fit(fleet, sudden, lambda: None, best.choice).validation, best.validation
    return known.gain - tried.gain < _HOPELESS_STANDARD_ERRORS * known.gain_standard_error


def _fit(
    fleet: _Fleet, sudden: Flags, on_step: Callable[[], None], choice: Choice | None = None
) -> _Fit:
    """To wear, a `sudden` failure only ends what was seen of a life."""
    binned, horizon_hours = fleet.binned, fleet.horizon_hours
    worn_out = binned.failed & ~sudden
    usable = [replace(h, failed=f) for h, f in zip(fleet.lives, worn_out.tolist(), strict=True)]
    whole = Training(replace(binned, failed=worn_out, modes=_logged_modes(usable)))
    choice = choice or _choose(whole, usable, horizon_hours, on_step, fleet.spread)
    # The largest models take the coarser grid, which keeps a prognosis within its time.
    cells = CELLS if choice.modes * choice.directions < 10 else SEARCH_CELLS
    grid = life_grid(whole.law, whole.lives.end_hours, cells)
    folds = Folds(whole.lives, [life.unit for life in usable], FOLDS)
    models = folds.train(choice, grid)
    trials = choose_trials(whole.lives, TRIALS, horizon_hours)
    masses, misfit = folds.forecast(models, trials)
    width = trials.covering_width(grid, masses)
    sharpening = trials.sharpening(grid, masses, width)
    on_step()

    wear, labels = whole.train(choice, grid)
    every = (True,) * len(choice.used)
    worst_misfit = np.zeros(len(usable))
    np.maximum.at(worst_misfit, trials.life, misfit)
    prognoser = Prognoser(
        signals=usable[0].signals,
        regime=fleet.regime,
        screen=fit_screen(usable),
        wear=wear,
        mode_names=_mode_names(usable, labels, len(wear.prior.modes)),
        age_law=whole.law,
        cloud=fit_cloud(whole.lives, whole.projection(every).noise),
        block_gap_hours=float(
            np.median([np.median(np.diff(np.unique(h.ages_hours))) for h in usable])
        ),
        width=width,
        strangeness_bound=bound(_worst_strangeness(folds, every), len(every)),
        misfit_bound=bound(worst_misfit, 2 * choice.directions + 2),
        sharpening=sharpening,
        other_failures=_law_of(fleet.lives, sudden),
    )
    by_life = [models[fold] for fold in folds.of_life]
    if sudden.any():
        # It is judged on all failures, as its rival and age alone are.
        trials = choose_trials(binned, TRIALS, horizon_hours)
        masses, _ = folds.forecast(models, trials)
        folds = Folds(binned, [life.unit for life in usable], FOLDS)
    masses = sharpened(masses, sharpening) @ grid.blur(width)
    masses = grid.or_sooner(masses, trials.ages_hours, prognoser.other_failures)
    validation = _validate(trials, grid, masses, folds.by_age_alone(grid, trials))
    on_step()
    return _Fit(prognoser, validation, by_life, choice)


def _law_of(lives: Sequence[LifeHistory], failed: Flags) -> Weibull | None:
    # A life that ended before it had enough blocks is not among these.
    watched = [(float(life.ages_hours[FEWEST_BLOCKS - 1]), life.end_hours) for life in lives]
    ends_hours = [life.end_hours for life, is_one in zip(lives, failed, strict=True) if is_one]
    return fit_plainest_law(ends_hours, watched) if ends_hours else None


def _at_points(regime: Regime, histories: Sequence[LifeHistory]) -> list[Flags] | None:
    points = len(regime.points)
    size = points * len(histories) * MOST_BINS * len(regime.health_columns)
    if points == 1 or size > _MOST_VALUES_BY_POINT:
        return None
    each = np.arange(points)[:, None]
    return [regime.correct(life.values).nearest_points == each for life in histories]


def _logged_modes(lives: Sequence[LifeHistory]) -> Ints:
    """The commonest modes of the log are kept apart, and so are all its other modes together."""
    names = named_modes(lives, search.FAILURES_PER_MODE, search.MOST_MODES)
    codes = [life.mode if life.failed else None for life in lives]
    others = sum(bool(code) and not mode_name(code, names) for code in codes)
    if others >= search.FAILURES_PER_MODE:
        names = [*names[: search.MOST_MODES - 1], OTHER]
    numbers = {name: number for number, name in enumerate(names) if len(names) > 1}
    return np.array([numbers.get(mode_name(code, names), -1) if code else -1 for code in codes])


def _is_usable(life: LifeHistory) -> bool:
    ages_hours = life.ages_hours[np.isfinite(life.values).any(axis=1)]
    return len(np.unique(ages_hours)) >= FEWEST_BLOCKS and life.end_hours > ages_hours[0]


def _need_failures(lives: Sequence[LifeHistory], given: Sequence[LifeHistory]) -> None:
    failures = sum(life.failed for life in lives)
    if failures < FEWEST_FAILURES:
        brief = [
            life.end_hours for life in given if life.failed and 0 < len(life.values) < FEWEST_BLOCKS
        ]
        hint = ""
        if brief:
            hint = (
                f" ({len(brief)} more have too few blocks: try a smaller `block_hours`, such as "
                f"{np.median(brief) / _AMPLE_BLOCKS:.1g})"
            )
        raise NotLearnable(
            f"it needs {FEWEST_FAILURES} failed lives with at least {FEWEST_BLOCKS} blocks of "
            f"readings each, and the history has {failures}{hint}"
        )


def _choose(
    whole: Training,
    usable: Sequence[LifeHistory],
    horizon_hours: float | None,
    on_step: Callable[[], None],
    spread: Spread,
) -> Choice:
    """Search on a sample of a large fleet, so that the time of a fit has a ceiling."""
    sample = _sample(whole.lives.failed)
    lives = whole.lives.take(sample)
    count = SEARCH_FOLDS if lives.failed.sum() > 30 else FOLDS
    return search.choose(
        Folds(lives, [usable[index].unit for index in sample], count, spread),
        choose_trials(lives, SEARCH_TRIALS, horizon_hours),
        life_grid(whole.law, whole.lives.end_hours, SEARCH_CELLS),
        _trending(usable),
        on_step,
    )


def _sample(failed: Flags) -> Ints:
    order = np.random.default_rng(0).permutation(len(failed))
    ended = order[failed[order]][:SEARCH_LIVES]
    return np.sort(np.concatenate([ended, order[~failed[order]][: SEARCH_LIVES // 3]]))


def _trending(lives: Sequence[LifeHistory]) -> tuple[bool, ...]:
    """The signals that move the same way in most lives, as wear does and drift does not."""
    changes = changes_over_life(lives)
    counted = np.isfinite(changes).sum(axis=0)
    return tuple(
        (np.abs(mean_of_seen(changes)) * np.sqrt(counted) > 3 * spread_of_seen(changes)).tolist()
    )


def _worst_strangeness(folds: Folds, every: tuple[bool, ...]) -> Floats:
    clouds = [fit_cloud(each.lives, each.projection(every).noise) for each in folds.trainings]
    lives = zip(folds.of_life, folds.lives.values, folds.lives.lengths, strict=True)
    return np.array(
        [clouds[fold].strangeness(rows[:n]).sum(axis=1).max() for fold, rows, n in lives]
    )


def _mode_names(lives: Sequence[LifeHistory], labels: Ints, count: int) -> tuple[str, ...]:
    """Each mode takes the code that most of its failures were recorded with, else a number."""
    codes = [life.mode for life in lives if life.failed]
    names = []
    for index in range(count):
        members = [code for code, label in zip(codes, labels, strict=True) if label == index]
        agreed = [code for code, n in Counter(members).items() if code and 2 * n > len(members)]
        names.append(agreed[0] if agreed else f"mode {index + 1}")
    return tuple(names)


def _validate(trials: Trials, grid: LifeGrid, masses: Floats, by_age: Floats) -> Validation:
    gains = trials.log_scores(grid, masses) - trials.log_scores(grid, by_age)
    return Validation(
        error_hours=trials.error_hours(grid, masses),
        age_alone_error_hours=trials.error_hours(grid, by_age),
        coverage=trials.coverage(grid, masses),
        gain=trials.mean(gains),
        gain_standard_error=trials.standard_error(gains),
    )
