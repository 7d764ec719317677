"""Three ways from a wear path to a remaining life: known exponent, fleet curve and own trend."""

from typing import Protocol

import msgspec

from gasward.contracts.learned.wear import WearModel
from gasward.models.wear.crossing import SCORES, Forecast
from gasward.models.wear.curve import CurveForecaster, FleetCurve
from gasward.models.wear.path import WearPath
from gasward.models.wear.power_law import PowerLawLife, fitted_wear
from gasward.models.wear.trend import own_trend
from gasward.rules.findings import Basis

# Below this share of the range, noise can pass for wear.
SLIGHT_WEAR = 0.1
# Until a day has come round again, so can the swing from night to noon.
_DAILY_CYCLE_HOURS, _DAILY_SWING = 36.0, 0.15


class Estimate(msgspec.Struct):
    """`hours` are the quantiles of the life left at `age_hours`; there are none without a trend."""

    age_hours: float
    wear: float
    wear_per_hour: float = 0.0
    hours: list[float] = []
    unlike_history: bool = False

    @property
    def at_limit(self) -> bool:
        return bool(self.hours) and self.hours[-1] == 0


class Estimator(Protocol):
    method: str
    basis: Basis

    def estimate(self, path: WearPath, had_trend: bool) -> Estimate: ...


class OwnTrend:
    method, basis = "wear-trend", Basis.TREND

    def estimate(self, path: WearPath, had_trend: bool) -> Estimate:
        if len(path.wear) < (2 if path.sparse else 3):
            return _without_trend(path)
        trend = own_trend(path)
        seen_to_rise = trend.forecast.wear - sum(path.wear[:2]) / 2
        settled = path.span_hours >= _DAILY_CYCLE_HOURS or seen_to_rise >= _DAILY_SWING
        needed = 0.6 if had_trend else 0.9 if trend.risen >= SLIGHT_WEAR else 0.999
        if trend.forecast.at_limit or (trend.wearing > needed and (settled or had_trend)):
            return _from_forecast(path, trend.forecast)
        return Estimate(path.latest_age_hours, trend.forecast.wear)


class KnownExponent:
    method, basis = "wear-trend", Basis.TREND

    def __init__(self, exponent: float, rate_error: float) -> None:
        self._exponent, self._rate_error = exponent, rate_error

    def estimate(self, path: WearPath, had_trend: bool) -> Estimate:
        age = path.latest_age_hours
        wear = fitted_wear(path, self._exponent) if age > 0 else 0.0
        young = wear < SLIGHT_WEAR and age < _DAILY_CYCLE_HOURS
        if wear <= 0 or young or path.latest_wear >= 1:
            return _without_trend(path)
        if wear >= 1:
            wear = max(path.latest_wear, SLIGHT_WEAR)
        life = PowerLawLife(age, wear, self._exponent, self._rate_error)
        return Estimate(age, wear, self._exponent * wear / age, life.tabulated())


class OnFleetCurve:
    """`limit` is the unit's own, on the scale of the model's wear."""

    method, basis = "wear-curve", Basis.LEARNED

    def __init__(self, model: WearModel, limit: float) -> None:
        self._forecaster = CurveForecaster(FleetCurve(**model.curve.model_dump()))
        self._oldest_hours, self._limit = model.oldest_hours, limit

    def estimate(self, path: WearPath, had_trend: bool) -> Estimate:
        unit = self._forecaster.forecast(path, self._limit)
        estimate = _from_forecast(path, unit.forecast)
        too_old = path.latest_age_hours > 2 * self._oldest_hours
        estimate.unlike_history = unit.stranger > 0.5 or too_old
        return estimate


def _from_forecast(path: WearPath, forecast: Forecast) -> Estimate:
    hours = list(forecast.life.hours)
    return Estimate(path.latest_age_hours, forecast.wear, forecast.wear_per_hour, hours)


def _without_trend(path: WearPath) -> Estimate:
    hours = [0.0] * len(SCORES) if path.latest_wear >= 1 else []
    return Estimate(path.latest_age_hours, path.latest_wear, hours=hours)
