"""Fits the many-signal model of one unit type, and puts it in its stored form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from gasward.contracts.remaining import RemainingLife
from gasward.life.maths.health import fit
from gasward.life.maths.health.binning import NotLearnable
from gasward.life.maths.health.model import Prognoser
from gasward.life.maths.health.regime import Regime
from gasward.life.maths.history import LifeHistory
from gasward.life.settings.learned_health import HealthModel, RegimeModel
from gasward.studies.spread.mapping import spread_map

STEPS = fit.STEPS
# To try one choice of model on a life takes about as long as to fold so many entries.
_ENTRIES_PER_LIFE = 100


@dataclass(frozen=True, slots=True)
class HealthFit:
    """`reason` says what was chosen, or why there is no model."""

    model: HealthModel | None
    reason: str
    learned: fit.Learned | None = None

    def held_out(self, life: int, blocks: Sequence[int]) -> list[RemainingLife]:
        """The forecast just after each of these blocks, by a model that never saw the unit."""
        return [] if self.learned is None else [*self.learned.held_out(life, blocks)]


def fit_health(
    lives: Sequence[LifeHistory],
    *,
    regime: Sequence[str],
    horizon_hours: float | None,
    on_step: Callable[[], None] = lambda: None,
) -> HealthFit:
    """Calls `on_step` exactly STEPS times, whether or not a model comes of it."""
    steps_left = STEPS

    def step() -> None:
        nonlocal steps_left
        steps_left -= 1
        on_step()

    spread = partial(spread_map, entries=_ENTRIES_PER_LIFE * min(len(lives), fit.SEARCH_LIVES))
    try:
        learned = fit.learn(
            lives, duty=regime, horizon_hours=horizon_hours, on_step=step, spread=spread
        )
    except NotLearnable as refusal:
        for _ in range(steps_left):
            on_step()
        return HealthFit(None, str(refusal))
    checked = learned.validation
    if not checked.beats_age_alone(sum(life.failed and len(life.values) > 0 for life in lives)):
        return HealthFit(
            None,
            "on units left out of the fit, the signals did not clearly foretell failure better "
            "than age alone "
            f"(an error of {checked.error_hours:,.4g} h against "
            f"{checked.age_alone_error_hours:,.4g} h)",
        )
    return HealthFit(_record(learned, lives), _describe(learned.prognoser), learned)


def regime_record(regime: Regime) -> RegimeModel:
    return RegimeModel(**_plain(regime))


def _record(learned: fit.Learned, lives: Sequence[LifeHistory]) -> HealthModel:
    prognoser, wear = learned.prognoser, learned.prognoser.wear
    modes = [
        {**_plain(mode), "name": name}
        for name, mode in zip(prognoser.mode_names, wear.prior.modes, strict=True)
    ]
    return HealthModel.model_validate(
        {
            "signals": prognoser.signals,
            "regime": regime_record(prognoser.regime),
            "screen": _plain(prognoser.screen),
            "projection": _plain(wear.tracker.projection),
            "curve": wear.tracker.curve.family,
            "shapes": wear.tracker.curve.shapes.tolist(),
            "wander_per_hour": wear.tracker.wander_per_hour,
            "modes": modes,
            "grid": _plain(wear.grid),
            "age_law": _plain(prognoser.age_law),
            "block_gap_hours": prognoser.block_gap_hours,
            "widening": prognoser.width,
            "fleet_covariance": prognoser.cloud.covariance.tolist(),
            "strangeness_bound": prognoser.strangeness_bound,
            "misfit_bound": prognoser.misfit_bound,
            "validation": _plain(learned.validation),
            "sharpening": prognoser.sharpening,
            "other_failures": prognoser.other_failures and _plain(prognoser.other_failures),
            "counts_from_repair": any(
                life.repairs and len(life.values) >= fit.FEWEST_BLOCKS for life in lives
            ),
        }
    )


def _plain(part: Any) -> dict[str, Any]:
    """A dataclass's fields, with lists for its arrays."""
    return {field.name: _listed(getattr(part, field.name)) for field in fields(part)}


def _listed(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_listed(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray) else value


def _describe(prognoser: Prognoser) -> str:
    tracker, regime = prognoser.wear.tracker, prognoser.regime
    chosen = (
        f"{tracker.curve.family} wear in {_counted(int(tracker.projection.used.sum()), 'signal')}, "
        f"with {_counted(len(prognoser.wear.prior.modes), 'fault mode')}"
    )
    if prognoser.other_failures is not None:
        chosen += " and a law of the failures that came unannounced"
    if len(regime.points) > 1:
        return f"{chosen}, corrected for {len(regime.points)} operating points"
    duty = ", ".join(prognoser.signals[column] for column in regime.duty_columns)
    return f"{chosen}, corrected for {duty}" if duty else chosen


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
