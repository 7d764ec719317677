"""The published trend method, for wear whose exponent is known: wear = rate * age ** exponent."""

import math
from dataclasses import dataclass

from scipy.special import ndtri

from gasward.models.wear.crossing import SCORES, CrossingLife
from gasward.models.wear.path import WearPath


def fitted_wear(path: WearPath, exponent: float) -> float:
    """The wear now, on the least-squares power law through the path."""
    powers = [(age / path.latest_age_hours) ** exponent for age in path.ages_hours]
    points = list(zip(path.counts, path.wear, powers, strict=True))
    return sum(n * u * x for n, u, x in points) / sum(n * x * x for n, _, x in points)


@dataclass(frozen=True, slots=True)
class PowerLawLife:
    """For 0 < wear < 1. The wear still to come is normal, with relative error `rate_error`."""

    age_hours: float
    wear: float
    exponent: float
    rate_error: float

    def risk_within(self, hours: float) -> float:
        if hours <= 0:
            return 0.0
        log_growth = self.exponent * math.log1p(hours / self.age_hours)
        increase = self.wear * math.expm1(min(log_growth, 200.0))
        shortfall = (1 - self.wear) / increase - 1
        if not self.rate_error:
            return float(shortfall <= 0)
        return 0.5 * math.erfc(shortfall / self.rate_error / math.sqrt(2))

    def quantile_hours(self, probability: float) -> float:
        return self._hours_at(-float(ndtri(probability)))

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        return CrossingLife(self.tabulated()).mean_hours(horizon_hours)

    def tabulated(self) -> list[float]:
        longest = 1000 * self._hours_at(0.0)
        return [min(self._hours_at(-score), longest) for score in SCORES]

    def _hours_at(self, rate_score: float) -> float:
        pace = 1 + self.rate_error * rate_score
        if pace <= 0:
            return math.inf
        growth = math.log1p((1 / self.wear - 1) / pace) / self.exponent
        return self.age_hours * math.expm1(min(growth, 200.0))
