"""The wear signal of past lives, and when it reached its limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gasward.fleet import UnitSettings
from gasward.life.maths.health.binning import NotLearnable
from gasward.life.maths.health.regime import Regime
from gasward.life.maths.health.regime_fit import fit_regime
from gasward.life.maths.history import Floats, LifeHistory
from gasward.life.maths.wear.path import WILDEST_WEAR
from gasward.life.maths.wear.reached import age_at_limit, credible, smoothed
from gasward.life.maths.wear.selection import WearRecord

# A failure on record with this much wear, or this soon after the limit, is the wearing out.
_NEAR_LIMIT = 0.8
_SOON_AFTER = 1.1


@dataclass(frozen=True, slots=True)
class WearScale:
    """`signals` are the wear signal and then any of the duty for which `regime` corrects it."""

    signals: tuple[str, ...]
    regime: Regime | None
    nominal: float
    limit: float

    @property
    def signal(self) -> str:
        return self.signals[0]

    def readings(self, life: LifeHistory) -> tuple[Floats, Floats]:
        if self.regime is not None:
            life = _only(life, self.signals)
            life = replace(life, values=self.regime.at_usual_duty(life.values))
        return life.readings_of(self.signal)


@dataclass(frozen=True, slots=True)
class LifeWear:
    """`limit_hours` is the age at which the unit wore out, if it did."""

    record: WearRecord
    limit_hours: float | None


def wear_scale(settings: UnitSettings, lives: Sequence[LifeHistory]) -> WearScale | None:
    wear = settings.wear
    if wear is None:
        return None
    lives = [life for life in lives if len(life.readings_of(wear.signal)[0])]
    if not lives:
        return None
    known = [name for name in settings.regime if name in lives[0].signals]
    signals = tuple(dict.fromkeys([wear.signal, *known]))
    regime = _regime([_only(life, signals) for life in lives]) if len(signals) > 1 else None
    scale = WearScale(signals if regime else signals[:1], regime, 0.0, wear.limit)
    nominal = wear.nominal
    if nominal is None:
        new = [life for life in lives if not life.follows_medium_repair] or lives
        nominal = float(np.median([v for life in new for v in scale.readings(life)[1][:1]]))
    return None if nominal == wear.limit else replace(scale, nominal=nominal)


def wear_of(life: LifeHistory, settings: UnitSettings, scale: WearScale) -> LifeWear | None:
    """A unit may have its own nominal value and limit; the size of a step is the type's."""
    own, (ages_hours, values) = settings.wear, scale.readings(life)
    if own is None or own.signal != scale.signal or not len(values):
        return None
    nominal = scale.nominal if own.nominal is None else own.nominal
    limit = (own.limit - nominal) / (scale.limit - scale.nominal)
    if limit <= 0:
        return None
    wear = np.clip((values - nominal) / (scale.limit - scale.nominal), -WILDEST_WEAR, WILDEST_WEAR)
    kept = credible(wear)
    ages_hours, wear = ages_hours[kept], wear[kept]
    if not ages_hours.any():
        return None
    limit_hours = age_at_limit(ages_hours, wear / limit)
    if life.failed and limit_hours is None:
        limit_hours = life.end_hours if smoothed(wear)[-1] >= _NEAR_LIMIT * limit else None
    elif life.failed and limit_hours is not None and life.end_hours <= _SOON_AFTER * limit_hours:
        limit_hours = life.end_hours
    return LifeWear(WearRecord(life.unit, ages_hours, wear, limit_hours, limit), limit_hours)


def _only(life: LifeHistory, signals: tuple[str, ...]) -> LifeHistory:
    columns = [life.signals.index(signal) for signal in signals]
    return replace(life, signals=signals, values=life.values[:, columns])


def _regime(lives: Sequence[LifeHistory]) -> Regime | None:
    try:
        regime = fit_regime(lives, np.arange(1, len(lives[0].signals)))
    except NotLearnable:
        return None
    return regime if len(regime.duty_columns) and 0 in regime.health_columns else None
