"""The Weibull life law, and what it leaves to a unit that has survived to some age."""

import math
from dataclasses import dataclass

import msgspec
from scipy.special import gamma, gammainc, gammaincc

# Past this cumulative hazard exp() overflows, and the asymptotic series is exact enough.
_LARGE_HAZARD = 500.0
_LARGEST_EXPONENT = 690.0


@dataclass(frozen=True, slots=True)
class Weibull:
    """Survival to age t is exp(-(t / scale) ** shape)."""

    shape: float
    scale_hours: float

    def cumulative_hazard(self, age_hours: float) -> float:
        """Also the failures expected by this age when repairs leave the age as it was."""
        if age_hours <= 0:
            return 0.0
        exponent = self.shape * (math.log(age_hours) - math.log(self.scale_hours))
        return math.exp(min(exponent, _LARGEST_EXPONENT))

    def survival(self, age_hours: float) -> float:
        return math.exp(-self.cumulative_hazard(age_hours))

    def risk_within(self, hours: float) -> float:
        """The probability that a new unit fails within `hours`."""
        return -math.expm1(-self.cumulative_hazard(hours))

    def quantile_hours(self, probability: float) -> float:
        return self.at_age(0.0).quantile_hours(probability)

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        """The mean of min(life, horizon): the integral of survival up to the horizon."""
        return self.at_age(0.0).mean_hours(horizon_hours)

    def at_age(self, age_hours: float) -> "WeibullSurvivor":
        return WeibullSurvivor(self, max(age_hours, 0.0))


class WeibullSurvivor(msgspec.Struct, frozen=True):
    """The remaining life of a unit that still runs at `age_hours`."""

    law: Weibull
    age_hours: float

    def risk_within(self, hours: float) -> float:
        return -math.expm1(-self._hazard_within(hours))

    def quantile_hours(self, probability: float) -> float:
        if probability >= 1:
            return math.inf
        if probability <= 0:
            return 0.0
        law, to_spend = self.law, -math.log1p(-probability)
        spent = law.cumulative_hazard(self.age_hours)
        if spent > to_spend:
            # This form keeps its digits where little life is left beside the age.
            growth = math.log1p(to_spend / spent) / law.shape
            return self.age_hours * math.expm1(min(growth, _LARGEST_EXPONENT))
        exponent = min(math.log(spent + to_spend) / law.shape, _LARGEST_EXPONENT)
        return law.scale_hours * math.exp(exponent) - self.age_hours

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        law, order = self.law, 1 / self.law.shape
        spent = law.cumulative_hazard(self.age_hours)
        ahead = math.inf if horizon_hours is None else self._hazard_within(horizon_hours)
        if spent < order:
            share = float(gammainc(order, spent + ahead) - gammainc(order, spent))
            return law.scale_hours * float(gamma(1 + order)) * share * math.exp(spent)
        area = _scaled_upper_gamma(order, spent)
        if ahead < _LARGE_HAZARD:
            area -= math.exp(-ahead) * _scaled_upper_gamma(order, spent + ahead)
        return law.scale_hours * order * area

    def _hazard_within(self, hours: float) -> float:
        if hours <= 0:
            return 0.0
        if hours >= self.age_hours:
            later = self.law.cumulative_hazard(self.age_hours + hours)
            spent = self.law.cumulative_hazard(self.age_hours)
            return later - spent if later > spent else later
        growth = min(self.law.shape * math.log1p(hours / self.age_hours), _LARGEST_EXPONENT)
        return self.law.cumulative_hazard(self.age_hours) * math.expm1(growth)


def _scaled_upper_gamma(order: float, x: float) -> float:
    """exp(x) times the upper incomplete gamma function."""
    if x < _LARGE_HAZARD:
        return math.exp(x) * float(gamma(order) * gammaincc(order, x))
    return math.pow(x, order - 1) * (1 + (order - 1) / x * (1 + (order - 2) / x))
