"""When weighed curves will cross the limit: a distribution of remaining life."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import mul

import msgspec
import numpy as np
from scipy.special import ndtr, ndtri

from gasward.life.maths.history import Floats
from gasward.life.maths.wear.evidence import Weighed
from gasward.life.maths.wear.path import WearPath

# A distribution is kept as its quantiles at these normal scores.
SCORES = (-4.5, -3.5, -3.0, -2.5, -2.0, -1.645, -1.2, -0.6, 0.0, 0.6, 1.2, 1.645, 2.0, 2.5, 3.0)
MEDIAN = SCORES.index(0.0)
_SHARES = tuple(float(ndtr(score)) for score in SCORES)
# Each quantile's part in the mean, by the trapezium rule.
_MEAN_WEIGHTS = tuple(
    (later - earlier) / 2
    for earlier, later in zip(
        (-_SHARES[0], *_SHARES[:-1]), (*_SHARES[1:], 2 - _SHARES[-1]), strict=True
    )
)
_WEIGHT_FROM = tuple(math.fsum(_MEAN_WEIGHTS[first:]) for first in range(len(SCORES) + 1))
_FARTHEST_IN_MEAN = SCORES.index(1.645)
_COARSE_LOG_AGES = np.linspace(math.log(1e-5), math.log(300), 20)
_FINE_LOG_STEPS = 0.09 * np.sinh(np.linspace(-5.2, 4.6, 34))
_NEGLIGIBLE_SHARE = 1e-5


@lru_cache(maxsize=64)
def _among_scores(probability: float) -> tuple[int, float]:
    """The score above this probability's, and the share of the way to it from the one below."""
    score = min(float(ndtri(probability)), SCORES[-1])
    above = min(max(bisect_right(SCORES, score), 1), len(SCORES) - 1)
    return above, (score - SCORES[above - 1]) / (SCORES[above] - SCORES[above - 1])


class CrossingLife(msgspec.Struct, frozen=True):
    """Remaining life given by its quantiles at `SCORES`, less the hours run since."""

    hours: Sequence[float]
    elapsed_hours: float = 0.0

    def risk_within(self, hours: float) -> float:
        if hours <= 0:
            return 0.0
        hours += self.elapsed_hours
        above = bisect_right(self.hours, hours)
        if above == 0:
            return _SHARES[0] * hours / self.hours[0]
        if above == len(SCORES):
            return 1.0
        early, late = self.hours[above - 1], self.hours[above]
        step = SCORES[above] - SCORES[above - 1]
        score = SCORES[above - 1] + step * (hours - early) / (late - early)
        return 0.5 * math.erfc(-score / math.sqrt(2))

    def quantile_hours(self, probability: float) -> float:
        if probability < _SHARES[0]:
            hours = self.hours[0] * probability / _SHARES[0]
        else:
            above, share = _among_scores(probability)
            hours = self.hours[above - 1] + share * (self.hours[above] - self.hours[above - 1])
        return 0.0 if hours < self.elapsed_hours else hours - self.elapsed_hours

    def mean_hours(self, horizon_hours: float | None = None) -> float:
        # A rate that may be near zero has no mean life, so the farthest 5 % count as their nearest.
        hours, elapsed = self.hours, self.elapsed_hours
        last, cut = hours[_FARTHEST_IN_MEAN], _FARTHEST_IN_MEAN
        if horizon_hours and elapsed + horizon_hours < last:
            last = elapsed + horizon_hours
            cut = bisect_left(hours, last)
        if last <= elapsed:
            return 0.0
        first = bisect_right(hours, elapsed)
        between: float = sum(map(mul, _MEAN_WEIGHTS[first:cut], hours[first:cut]))
        return between + _WEIGHT_FROM[cut] * last - _WEIGHT_FROM[first] * elapsed

    def after(self, hours: float) -> "CrossingLife":
        return CrossingLife(self.hours, max(hours, 0.0))

    def widened(self, factor: float) -> "CrossingLife":
        """The same median, with every quantile's ratio to it raised to this power."""
        median = self.hours[MEDIAN]
        if median <= 0:
            return self
        return CrossingLife([median * (hours / median) ** factor for hours in self.hours])


@dataclass(frozen=True, slots=True)
class Forecast:
    """`life` counts from the path's latest reading; it is all zeros once the limit is reached."""

    life: CrossingLife
    wear: float
    wear_per_hour: float

    @property
    def at_limit(self) -> bool:
        return self.life.hours[-1] == 0


class Outlook:
    """Where weighed candidates put a unit's wear now, and when they take it past the limit.

    The future rate may stray from theirs by `rate_error`. The search runs to a few hundred times
    the unit's age, or its fleet's `usual_hours` of life.
    """

    def __init__(
        self,
        path: WearPath,
        fit: Weighed,
        shares: Floats,
        rate_error: float,
        limit: float = 1.0,
        usual_hours: float = 0.0,
    ) -> None:
        (chosen,) = (shares > _NEGLIGIBLE_SHARE).nonzero()
        level, gain = fit.level[chosen], fit.gain[chosen]
        self._curves, self._chosen, self._shares = fit.candidates.curves, chosen, shares[chosen]
        self._gain, self._to_go, self._walk = gain, limit - level, fit.walk[chosen]
        # The wear's variance is a parabola in the curve's rise. The rate's error is a factor, so
        # it is added on the scale of the wear still to go.
        by_rate = rate_error**2 * np.abs(gain * self._to_go)
        self._variance = (
            fit.level_variance[chosen],
            2 * fit.covariance[chosen] + by_rate,
            fit.gain_variance[chosen],
        )
        self._last_hours, now = path.ages_hours[-1], path.latest_age_hours
        self._now_hours, self._scale_hours = now, max(now, usual_hours, 1e-6)

        moment = 1e-3 * (path.span_hours or self._scale_hours)
        ages_hours = np.array([self._last_hours, now, now + moment])
        curves = self._curves(ages_hours, chosen)
        self._at_last, rise = curves[0], curves[1:] - curves[0]
        wear, soon = ((level + gain * rise) @ self._shares).tolist()
        already = self._already = float(self._past_limit(ages_hours[1:2], rise[:1])[0])
        seen_past = path.latest_wear >= limit - 1e-9 and (path.sparse or already > 0.1)
        self.at_limit = seen_past or (already > 0.9 and not path.sparse) or already > 0.999
        self.wear = max(wear, limit) if self.at_limit else wear
        self.wear_per_hour = (soon - wear) / moment

    def forecast(self) -> Forecast:
        hours = [0.0] * len(SCORES) if self.at_limit else self._quantiles_hours()
        return Forecast(CrossingLife(hours), self.wear, self.wear_per_hour)

    def _quantiles_hours(self) -> list[float]:
        """Of the time to the limit, for a unit that has not been past it so far."""
        coarse = self._crossed_since(_COARSE_LOG_AGES)
        ever = max(float(coarse[-1]), 1e-12)

        def scores(crossed: Floats) -> Floats:
            normal: Floats = ndtri(np.minimum(np.maximum(crossed / ever, 1e-15), 1 - 1e-15))
            return normal

        middle = np.interp(0.0, scores(coarse), _COARSE_LOG_AGES)
        log_ages = np.minimum(middle + _FINE_LOG_STEPS, _COARSE_LOG_AGES[-1])
        log_quantiles = np.interp(SCORES, scores(self._crossed_since(log_ages)), log_ages)
        quantiles: list[float] = (self._scale_hours * np.exp(log_quantiles)).tolist()
        return quantiles

    def _crossed_since(self, log_ages: Floats) -> Floats:
        """The probability of crossing the limit between now and each of these times."""
        ages_hours = self._now_hours + self._scale_hours * np.exp(log_ages)
        rise = self._curves(ages_hours, self._chosen) - self._at_last
        return np.maximum.accumulate(self._past_limit(ages_hours, rise)) - self._already

    def _past_limit(self, ages_hours: Floats, rise: Floats) -> Floats:
        constant, linear, square = self._variance
        walked = (ages_hours - self._last_hours)[:, None] * self._walk
        variance = np.maximum(constant + rise * (linear + rise * square) + walked, 1e-14)
        past: Floats = ndtr((self._gain * rise - self._to_go) / np.sqrt(variance)) @ self._shares
        return past
