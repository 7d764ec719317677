"""Units also fail in ways that the wear signal does not show."""

import numpy as np
from scipy.special import ndtr, ndtri

from gasward.models.remaining import RemainingLife
from gasward.models.wear.crossing import SCORES, CrossingLife

_SHARES = ndtr(SCORES).tolist()


def whichever_first(wearing_out: CrossingLife, otherwise: RemainingLife) -> CrossingLife:
    """The life of a unit that may fail in either of two independent ways."""
    last = wearing_out.hours[-1]
    if last == 0:
        return wearing_out
    others = (otherwise.quantile_hours(share) for share in _SHARES)
    grid = sorted({0.0, *wearing_out.hours, *(hours for hours in others if hours < last)})
    survival = [(1 - wearing_out.risk_within(h)) * (1 - otherwise.risk_within(h)) for h in grid]
    scores = -ndtri(np.clip(survival, 1e-12, 1 - 1e-12))
    return CrossingLife(np.interp(SCORES, scores, grid).tolist())
