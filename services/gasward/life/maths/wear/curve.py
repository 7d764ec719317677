"""The wear curve of a fleet, and the forecast that it gives for one of its units."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gasward.life.maths.history import Floats
from gasward.life.maths.wear.combined import mixed
from gasward.life.maths.wear.crossing import Forecast, Outlook
from gasward.life.maths.wear.evidence import (
    Candidates,
    Chosen,
    Disturbances,
    Whitened,
    shares_of,
    weigh,
)
from gasward.life.maths.wear.path import WearPath
from gasward.life.maths.wear.trend import RATE_ERROR, own_candidates, rising_shares

# The prior probability that a unit follows a trend of its own and not the fleet's curve.
_STRANGER = 0.002
_NEGLIGIBLE = 1e-4
_PACE_SCORES = np.linspace(-4.5, 4.5, 37)
_EXPONENT_SCORES = np.linspace(-2.4, 2.4, 7)
# A unit may be calmer or rougher than its fleet: factors of the variance, and their priors.
_NOISES = np.array([[0.003, 0.03, 0.3, 1, 3, 12, 100], [0.005, 0.01, 0.09, 0.77, 0.1, 0.02, 0.005]])
_WALKS = np.array([[0.3, 1, 3, 12], [0.1, 0.78, 0.1, 0.02]])
# How far, over a whole life, a unit may wander even in a fleet that seemed to keep to its curve.
_UNSEEN_WANDER = 0.1


def rise(
    ages_hours: Floats, log_hours: Floats, log_exponent: Floats, bend: Floats | float
) -> Floats:
    """Wear since renewal: 0 at age 0, and 1 at the age exp(log_hours).

    With no bend this is a power law, and with exponent 1 an exponential.
    """
    log_progress = np.log(np.maximum(ages_hours, 1e-300)) - log_hours
    progress = np.exp(np.clip(np.exp(log_exponent) * log_progress, -200.0, 20.0))
    bend = np.where(np.abs(bend) < 1e-9, 1e-9, bend)
    risen: Floats = np.minimum(np.expm1(np.minimum(bend * progress, 30.0)) / np.expm1(bend), 100.0)
    return risen


@dataclass(frozen=True, slots=True)
class FleetCurve:
    """wear = offset + rise(age), where each unit draws (offset, ln hours, ln exponent) once."""

    offset: float
    hours: float
    exponent: float
    bend: float
    covariance: tuple[tuple[float, ...], ...]
    noise: float
    walk_per_hour: float
    gap_hours: float
    rate_error: float
    widening: float = 1.0

    def typical_wear(self, ages_hours: Floats) -> Floats:
        logs = np.log([self.hours]), np.log([self.exponent])
        return self.offset + rise(ages_hours, *logs, self.bend)


@dataclass(frozen=True, slots=True)
class UnitOnCurve:
    """`stranger` is the probability that the unit does not wear the way that its fleet did."""

    forecast: Forecast
    stranger: float


class CurveForecaster:
    """Holds what is the same for every unit of the fleet."""

    def __init__(self, curve: FleetCurve) -> None:
        self._curve = curve
        self._candidates = _candidates(curve)
        self._as_in_history = _disturbances(curve, curve.walk_per_hour)
        # What was noise between sparse readings may prove a slow swing when read more often.
        swing = min(curve.noise**2 / curve.gap_hours, _UNSEEN_WANDER**2 / curve.hours)
        self._read_more_often = _disturbances(curve, curve.walk_per_hour + swing)

    def forecast(self, path: WearPath, limit: float = 1.0) -> UnitOnCurve:
        curve, whitened = self._curve, Whitened.of(path)
        often = 3 * path.span_hours < curve.gap_hours * (sum(path.counts) - 1)
        disturbances = self._read_more_often if often else self._as_in_history
        fleet = weigh(whitened, self._candidates, disturbances)
        outlook = Outlook(path, fleet, shares_of(fleet)[0], curve.rate_error, limit, curve.hours)
        expected = outlook.forecast()
        expected = replace(expected, life=expected.life.widened(curve.widening))
        if len(path.wear) < 3 or not path.outlasts_daily_cycle() or expected.at_limit:
            return UnitOnCurve(expected, 0.0)

        candidates = own_candidates(path, _STRANGER)
        own = weigh(whitened, candidates, disturbances)
        if often:
            stranger = self._strays_visibly(path, candidates)
        else:
            stranger = float(shares_of(fleet, own)[1].sum())
        # A stranger that shows no wear has no trend, and the fleet's is the safer guess.
        rising = rising_shares(own, shares_of(own)[0])
        share = stranger * float(rising.sum())
        if share > _NEGLIGIBLE:
            alone = Outlook(path, own, rising / rising.sum(), 3 * RATE_ERROR, limit).forecast()
            life = mixed(expected.life, alone.life, share)
            expected = replace(alone if share > 0.5 else expected, life=life)
        return UnitOnCurve(expected, stranger)

    def _strays_visibly(self, path: WearPath, candidates: Candidates) -> float:
        """Detail too fine for the history to have shown does not make a unit unlike the history."""
        coarse = Whitened.of(replace(path, counts=[1] * len(path.counts)))
        usual = self._as_in_history
        blurred = replace(usual, noise=np.maximum(usual.noise, 4 * self._curve.noise**2))
        groups = (weigh(coarse, group, blurred) for group in (self._candidates, candidates))
        return float(shares_of(*groups)[1].sum())


def _disturbances(curve: FleetCurve, walk_per_hour: float) -> Disturbances:
    walks = _WALKS[0] * walk_per_hour
    walks[-1] += _UNSEEN_WANDER**2 / curve.hours
    return Disturbances(
        noise=np.repeat(_NOISES[0] * curve.noise**2, len(walks)),
        walk=np.tile(walks, len(_NOISES[0])),
        log_prior=np.log(np.outer(_NOISES[1], _WALKS[1])).ravel(),
    )


def _candidates(curve: FleetCurve) -> Candidates:
    """A grid over the unit's pace and exponent; its offset stays continuous."""
    order = [1, 2, 0]
    root = np.linalg.cholesky(np.array(curve.covariance)[np.ix_(order, order)] + 1e-10 * np.eye(3))
    pace_scores, exponent_scores = (
        grid.ravel()
        for grid in np.meshgrid(
            _PACE_SCORES if root[0, 0] > 1e-3 else [0.0],
            _EXPONENT_SCORES if root[1, 1] > 0.02 else [0.0],
        )
    )
    paces, exponents, offsets = root[:, :2] @ np.array([pace_scores, exponent_scores])
    log_hours = math.log(curve.hours) + paces
    log_exponents = math.log(curve.exponent) + exponents
    # Student's tails, since a fleet's history seldom holds its fastest unit.
    log_prior = -4.5 * np.log1p((pace_scores**2 + exponent_scores**2) / 7)

    def curves(ages_hours: Floats, chosen: Chosen) -> Floats:
        return rise(ages_hours[:, None], log_hours[chosen], log_exponents[chosen], curve.bend)

    # The gain fills the gaps of the grid.
    gap = root[0, 0] * (_PACE_SCORES[1] - _PACE_SCORES[0]) * curve.exponent
    return Candidates(
        curves=curves,
        log_prior=log_prior - np.log(np.exp(log_prior).sum()),
        offset=curve.offset + offsets,
        offset_variance=root[2, 2] ** 2 + 1e-6,
        gain=1.0,
        gain_variance=(0.6 * gap) ** 2 + 1e-5,
    )
