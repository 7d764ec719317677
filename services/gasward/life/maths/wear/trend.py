"""A unit's own trend, with no fleet to learn from: power laws of every exponent and onset."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr

from gasward.life.maths.history import Floats
from gasward.life.maths.wear.crossing import Forecast, Outlook
from gasward.life.maths.wear.evidence import (
    Candidates,
    Chosen,
    Disturbances,
    Weighed,
    Whitened,
    shares_of,
    weigh,
)
from gasward.life.maths.wear.path import WearPath

# However well a curve fits the past, the future rate is taken to be uncertain by this share.
RATE_ERROR = 0.07
# How far from nominal a new unit starts: usually close, sometimes anywhere.
_CLOSE, _ANYWHERE = 0.03, 0.3
_FLAT = 0


def _shapes() -> Floats:
    """Rows of (prior, exponent, onset, onset's origin, offset's spread).

    The onset is a share of the age where its origin is 0, and where it is 1 a share of the
    observed span from the first reading on: an hour meter may long predate the wear.
    """
    exponents = 2.0 ** (np.arange(-7, 14) / 6)
    bell = np.exp(-0.5 * (np.log(exponents / 1.4) / 0.5) ** 2)
    bell /= bell.sum()
    rows = [(0.2, 1.0, 0.0, 0, _ANYWHERE), (0.15, 1.0, 0.0, 0, _CLOSE)]
    rows += [(0.04, 1.0, 0.0, 0, _ANYWHERE)]
    rows += [(0.36 * p, a, 0.0, 0, _CLOSE) for p, a in zip(bell, exponents, strict=True)]
    rows += [
        (0.14 * p, a, 0.0, 0, _ANYWHERE) for p, a in zip(bell[::2], exponents[::2], strict=True)
    ]
    # An onset far in the past makes the curve an exponential.
    rows += [(0.016, 10 * k, -9.0, 0, _CLOSE) for k in np.geomspace(0.6, 7, 14)]
    for onset in (-1.0, 0.0, 0.2, 0.35, 0.5, 0.62, 0.72, 0.8, 0.87, 0.92, 0.96, 0.99):
        prior = 0.01 if onset <= 0 else 0.004 if onset < 0.85 else 0.0003
        rows += [(prior, a, onset, 1, 0.15) for a in (1.0, 2.0)]
    shapes = np.array(rows)
    shapes[:, 0] /= shapes[:, 0].sum()
    return shapes.T


_SHAPES = _shapes()
# Soon after a calm ends, steady wear fits much as a steep exponential does, which foretells a far
# earlier end. So it stands as a rival to all other shapes together.
_CALM_ENDS = (0.1, 0.2, 0.28, 0.35, 0.42, 0.5, 0.56, 0.62, 0.68)
_AFTER_A_CALM = np.transpose([(1 / len(_CALM_ENDS), 1.0, end, 1, _CLOSE) for end in _CALM_ENDS])
_WITH_RIVALS, _RIVALS = np.hstack((_SHAPES, _AFTER_A_CALM)), np.s_[-len(_CALM_ENDS) :]
# The grid of disturbances: standard deviations of a block's noise, and of the walk.
_NOISES = np.geomspace(0.001, 0.6, 10).tolist()
_WALKS = np.array([0.0005, 0.006, 0.025, 0.06, 0.14])
# In place of 0, whose powers take many times as long.
_NO_PROGRESS = 1e-60


@dataclass(frozen=True, slots=True)
class Trend:
    """`wearing` is the probability that the signal is moving toward its limit at all, and
    `risen` is the wear that it has gained since renewal."""

    wearing: float
    risen: float
    outlook: Outlook

    @property
    def forecast(self) -> Forecast:
        return self.outlook.forecast()


def own_candidates(path: WearPath, prior: float = 1.0, shapes: Floats = _SHAPES) -> Candidates:
    """For a path of two points or more."""
    priors, exponents, onset_shares, from_first, offset_spreads = shapes
    last, span = path.ages_hours[-1], path.ages_hours[-1] - path.ages_hours[0]
    onsets = np.where(
        from_first, np.maximum(last - span + onset_shares * span, 0.0), onset_shares * last
    )
    lengths = last - onsets
    at_renewal = np.maximum(-onsets / lengths, _NO_PROGRESS) ** exponents
    heights = 1 / (1 - at_renewal)
    heights[_FLAT] = 0.0

    def curves(ages_hours: Floats, chosen: Chosen) -> Floats:
        """Each rises from 0 at renewal to 1 at the last point."""
        since_hours = ages_hours[:, None] - onsets[chosen]
        progress = np.maximum(since_hours / lengths[chosen], _NO_PROGRESS)
        risen = np.minimum(progress ** exponents[chosen], 1e9) - at_renewal[chosen]
        shaped: Floats = risen * heights[chosen]
        return shaped

    # Wear is no likelier to set in while we watch than at any other age.
    watched = np.where(from_first, min(max(span / last, 1e-4), 1.0), 1.0)
    return Candidates(curves, np.log(prior * priors * watched), 0.0, offset_spreads**2, 0.3, 0.4**2)


def rising_shares(weighed: Weighed, shares: Floats) -> Floats:
    """The part of each candidate's share in which the signal moves toward the limit."""
    rising: Floats = shares * ndtr(weighed.gain / np.sqrt(weighed.gain_variance))
    rising[_FLAT] = 0.0
    return rising


@cache
def _grid(least_noise: int) -> tuple[Floats, Floats, Floats]:
    """Variances and their log priors. The noise is at least the scatter, so lesser ones are one."""
    by_noise = np.exp(-0.5 * (np.log(np.divide(_NOISES, 0.02)) / 1.6) ** 2)
    by_noise[least_noise] += by_noise[:least_noise].sum()
    priors = np.outer(np.exp(-0.5 * (_WALKS > 0.1)), by_noise[least_noise:]).ravel()
    noises, walks = np.meshgrid(_NOISES[least_noise:], _WALKS)
    return noises.ravel() ** 2, walks.ravel() ** 2, np.log(priors / priors.sum())


def own_trend(path: WearPath) -> Trend:
    noise, walk, log_prior = _grid(max(bisect_right(_NOISES, path.scatter) - 1, 0))
    noise = np.maximum(noise, path.scatter**2)
    walk = walk / min(path.latest_age_hours, 2 * path.span_hours)
    candidates = own_candidates(path, shapes=_WITH_RIVALS)
    weighed = weigh(Whitened.of(path), candidates, Disturbances(noise, walk, log_prior))
    # The rival counts only where it wins, on readings that are dense enough to show a calm.
    (shares,) = shares_of(weighed)
    if path.sparse or shares[_RIVALS].sum() < 0.5:
        weighed.log_weight[_RIVALS] = -np.inf
        (shares,) = shares_of(weighed)
    rising = rising_shares(weighed, shares)
    wearing = float(rising.sum())
    shares = rising / wearing if wearing > 0.5 else shares
    risen = float(shares @ weighed.gain)
    return Trend(wearing, risen, Outlook(path, weighed, shares, RATE_ERROR))
