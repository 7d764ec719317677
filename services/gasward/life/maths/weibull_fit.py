"""Maximum likelihood for a hazard that is a power of age.

The Weibull life law and the power-law process of repeated failures share this likelihood. They
differ in what is counted: first failures and the time until them, or all failures and all time.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from gasward.life.maths.history import Floats
from gasward.life.maths.weibull import Weibull

CONFIDENCE = 0.9
# Half the 90 % point of chi-squared with one degree of freedom.
LIKELIHOOD_DROP = 1.352772
_LOG_SHAPES = (math.log(0.02), math.log(400))
_PLAUSIBLE_SHAPES = (0.15, 100.0)
# A scale this many times the oldest age on record is an extrapolation that nobody should plan on.
_FURTHEST_SCALE = 50.0
_FEWEST_FOR_A_SHAPE = 5

Bounds = tuple[float | None, float | None]


@dataclass(frozen=True, slots=True)
class WeibullFit:
    """The bounds are profile-likelihood limits; one is None where the data set no limit."""

    law: Weibull
    shape_bounds: Bounds
    scale_bounds_hours: Bounds
    failures: int


def fit_plainest_law(
    failure_ages_hours: Sequence[float], watched_hours: Sequence[tuple[float, float]]
) -> Weibull:
    """A constant rate, unless the failures show that risk goes with age. There must be one."""
    fit = fit_weibull(failure_ages_hours, watched_hours)
    if not isinstance(fit, str) and fit.failures >= _FEWEST_FOR_A_SHAPE:
        low, high = fit.shape_bounds
        if not (low or 0.0) <= 1 <= (high or math.inf):
            return fit.law
    return Weibull(1.0, sum(end - entry for entry, end in watched_hours) / len(failure_ages_hours))


def fit_weibull(
    failure_ages_hours: Sequence[float], watched_hours: Sequence[tuple[float, float]]
) -> WeibullFit | str:
    """The law of failures at these ages among units watched (from, to), or why there is none."""
    spans = np.array([span for span in watched_hours if span[1] > span[0]]).reshape(-1, 2)
    failures = np.array([age for age in failure_ages_hours if age > 0])
    exposure_hours = float((spans[:, 1] - spans[:, 0]).sum())
    if not exposure_hours:
        return "no running hours are on record"
    if not len(failures):
        return (
            f"no failures in {exposure_hours:,.0f} running hours: at 90 % confidence, fewer than "
            f"one in {exposure_hours / -math.log(1 - CONFIDENCE):,.0f} h at these ages"
        )
    if len(failures) == 1:
        return (
            f"one failure in {exposure_hours:,.0f} running hours cannot show how risk goes with age"
        )

    oldest = float(spans.max())
    likelihood = _Likelihood(failures / oldest, spans / oldest)
    log_shape, best = _maximum(likelihood.at_best_scale)
    shape = math.exp(log_shape)
    log_scale = likelihood.best_log_scale(shape)
    if shape > _PLAUSIBLE_SHAPES[1]:
        return f"the {len(failures)} failures came at nearly one age, so their spread is unknown"
    if shape < _PLAUSIBLE_SHAPES[0] or log_scale > math.log(_FURTHEST_SCALE):
        return (
            f"{len(failures)} failures in {exposure_hours:,.0f} running hours are too few or too "
            f"early to show a typical life; the oldest unit has run {oldest:,.0f} h"
        )

    def at_best_shape(log_scale: float) -> float:
        return _maximum(lambda log_shape: likelihood.at(math.exp(log_shape), log_scale))[1]

    floor, scales = best - LIKELIHOOD_DROP, (log_scale - 12, log_scale + 12)
    return WeibullFit(
        law=Weibull(shape, oldest * math.exp(log_scale)),
        shape_bounds=_bounds(likelihood.at_best_scale, floor, log_shape, _LOG_SHAPES, 1.0),
        scale_bounds_hours=_bounds(at_best_shape, floor, log_scale, scales, oldest),
        failures=len(failures),
    )


def likeliest_law(
    failure_ages_hours: Sequence[float], watched_hours: Sequence[tuple[float, float]]
) -> tuple[Weibull, float]:
    """With its log-likelihood, and however implausible. Each failure must lie in a span."""
    spans, failures = np.array(watched_hours), np.array(failure_ages_hours)
    oldest = float(spans.max())
    likelihood = _Likelihood(failures / oldest, spans / oldest)
    log_shape, best = _maximum(likelihood.at_best_scale)
    shape = math.exp(log_shape)
    law = Weibull(shape, oldest * math.exp(likelihood.best_log_scale(shape)))
    return law, best - len(failures) * math.log(oldest)


class _Likelihood:
    """The log-likelihood, with ages as shares of the oldest."""

    def __init__(self, failures: Floats, spans: Floats) -> None:
        self._failures, self._log_ages = len(failures), float(np.log(failures).sum())
        spans, self._counts = np.unique(spans, axis=0, return_counts=True)
        self._entries, self._ends = spans.T

    def at(self, shape: float, log_scale: float) -> float:
        expected = math.exp(min(self._log_exposure(shape) - shape * log_scale, 200.0))
        hazards = self._failures * (math.log(shape) - shape * log_scale)
        return hazards + (shape - 1) * self._log_ages - expected

    def best_log_scale(self, shape: float) -> float:
        return (self._log_exposure(shape) - math.log(self._failures)) / shape

    def at_best_scale(self, log_shape: float) -> float:
        shape = math.exp(log_shape)
        return self.at(shape, self.best_log_scale(shape))

    def _log_exposure(self, shape: float) -> float:
        return math.log(max(self._counts @ (self._ends**shape - self._entries**shape), 1e-300))


def _maximum(of_log_shape: Callable[[float], float]) -> tuple[float, float]:
    found = minimize_scalar(
        lambda x: -of_log_shape(x), bounds=_LOG_SHAPES, method="bounded", options={"xatol": 1e-9}
    )
    return float(found.x), -float(found.fun)


def _bounds(
    profile: Callable[[float], float],
    floor: float,
    best: float,
    searched: tuple[float, float],
    unit: float,
) -> Bounds:
    low, high = (
        unit * math.exp(brentq(lambda x: profile(x) - floor, edge, best, xtol=1e-6))
        if profile(edge) < floor
        else None
        for edge in searched
    )
    return low, high
