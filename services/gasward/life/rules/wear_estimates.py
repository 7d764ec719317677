"""Three ways from a wear path to a remaining life: known exponent, fleet curve and own trend."""

from typing import Protocol

import msgspec

from gasward.life.maths.wear.crossing import SCORES, Forecast
from gasward.life.maths.wear.curve import CurveForecaster, FleetCurve
from gasward.life.maths.wear.path import DAILY_CYCLE_HOURS, WearPath
from gasward.life.maths.wear.power_law import PowerLawLife, ScatteredTrend, fitted_wear
from gasward.life.maths.wear.trend import own_trend
from gasward.life.settings.learned_wear import WearModel
from gasward.life.settings.wear import Wear
from gasward.unit.findings import Basis

# Below this share of the range, noise can pass for wear.
SLIGHT_WEAR = 0.1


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
        settled = had_trend or path.outlasts_daily_cycle()
        if len(path.wear) < (2 if path.sparse else 3) or not (settled or path.latest_wear >= 1):
            return _without_trend(path)
        trend = own_trend(path.without_recent_leap())
        plain = trend.risen >= SLIGHT_WEAR or path.rises_at_every_reading()
        needed = 0.6 if had_trend else 0.9 if plain else 0.999
        if trend.outlook.at_limit or (trend.wearing > needed and settled):
            return _from_forecast(path, trend.forecast)
        return Estimate(path.latest_age_hours, trend.outlook.wear)


class KnownExponent:
    method, basis = "wear-trend", Basis.TREND

    def __init__(self, wear: Wear, exponent: float, signal_range: float) -> None:
        self._exponent, self._rate_error, swings = exponent, wear.rate_error, wear.scatter
        self._swings = swings and (swings.size / abs(signal_range), swings.correlation_hours)

    def estimate(self, path: WearPath, had_trend: bool) -> Estimate:
        age = path.latest_age_hours
        wear = fitted_wear(path, self._exponent) if age > 0 else 0.0
        young = wear < SLIGHT_WEAR and age < DAILY_CYCLE_HOURS
        if wear <= 0 or young or path.latest_wear >= 1:
            return _without_trend(path)
        if self._swings:
            hours = ScatteredTrend(
                age, wear, path.latest_wear, self._exponent, *self._swings
            ).tabulated()
        else:
            # The trend says that the limit is passed, and the signal that it is not yet.
            wear = wear if wear < 1 else max(path.latest_wear, SLIGHT_WEAR)
            hours = PowerLawLife(age, wear, self._exponent, self._rate_error).tabulated()
        return Estimate(age, wear, self._exponent * wear / age, hours)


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
