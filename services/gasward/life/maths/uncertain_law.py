"""A Weibull law that is known only as well as a number of failures tell it.

At a given shape, the doubt about the scale integrates out exactly: n failures turn the survival
exp(-H) into (1 + H / n) ** -n. The doubt about the shape is kept as equally likely values.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, logsumexp

from gasward.life.maths.history import Floats
from gasward.life.maths.weibull import Weibull

# Equally likely ones. Risks are averaged over them, so that few failures give a wide forecast.
SHAPES_KEPT = 15
_BEYOND_DOUBT = 10**6
_LOG_SHAPES = np.linspace(math.log(0.1), math.log(150), 240)
# Before any failure is seen, nine shapes in ten are taken to lie between 0.3 and 13.
_USUAL_LOG_SHAPE, _LOG_SHAPE_SPREAD = math.log(2), 1.15
_KNOT_LOG_HAZARDS = np.concatenate([np.arange(-24, -6, 0.5), np.arange(-6, 5, 0.06), range(5, 24)])


@dataclass(frozen=True)
class UncertainLaw:
    """Each of `scales_hours` is the likeliest at its shape."""

    failures: int
    shapes: tuple[float, ...]
    scales_hours: tuple[float, ...]
    # The place of the shape that fits the failures best.
    likeliest: int
    # Its hours count from this age, and nothing is taken as known of the unit before it.
    from_hours: float = 0.0

    def __hash__(self) -> int:
        return hash((self.failures, self.shapes[0], self.scales_hours[0], self.from_hours))

    @cached_property
    def middle(self) -> Weibull:
        return Weibull(self.shapes[len(self.shapes) // 2], self.scales_hours[len(self.shapes) // 2])

    @cached_property
    def without_doubt(self) -> "UncertainLaw":
        place = slice(self.likeliest, self.likeliest + 1)
        shapes, scales_hours = self.shapes[place], self.scales_hours[place]
        return UncertainLaw(_BEYOND_DOUBT, shapes, scales_hours, 0, self.from_hours)

    @property
    def knots_hours(self) -> Floats:
        """Ages so close together that the hazard is nearly level between them."""
        return self._table[0]

    def cumulative_hazard(self, ages_hours: Floats) -> Floats:
        _, log_ages, log_hazards = self._table
        logs = np.log(np.maximum(ages_hours, 1e-300))
        return np.asarray(np.exp(np.interp(logs, log_ages, log_hazards)))

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        shapes, log_scales = np.array(self.shapes), np.log(self.scales_hours)
        spans = [log_scales[n] + _KNOT_LOG_HAZARDS / shapes[n] for n in (0, len(shapes) // 2)]
        far = np.median(log_scales) + np.arange(-20.0, 20.0, 0.1)
        log_ages = np.unique(np.clip(np.concatenate([*spans, far]), far[0], far[-1]))
        log_shares = shapes * (log_ages[:, None] - log_scales) - math.log(self.failures)
        if self.from_hours:
            grown = shapes * np.logaddexp(0.0, log_ages[:, None] - math.log(self.from_hours))
            log_hazards = shapes * (math.log(self.from_hours) - log_scales) + grown
            log_shares = log_hazards + np.log(-np.expm1(-grown)) - math.log(self.failures)
        each = self.failures * np.logaddexp(0.0, log_shares)
        # The second form keeps its digits where hardly any unit has failed.
        hazards = math.log(len(shapes)) - logsumexp(-each, axis=1)
        hazards = np.where(hazards > 1e-6, hazards, each.mean(axis=1))
        return np.exp(log_ages), log_ages, np.log(np.maximum(hazards, 1e-300))


def fit_uncertain_law(
    failure_ages_hours: Sequence[float], watched_hours: Sequence[tuple[float, float]]
) -> tuple[UncertainLaw, float]:
    """The law of at least one failure among units watched (from, to), and its log evidence."""
    spans, counts = np.unique(np.array(watched_hours), axis=0, return_counts=True)
    oldest, failures = float(spans.max()), len(failure_ages_hours)
    log_ages = float(np.log(np.array(failure_ages_hours) / oldest).sum())

    def log_exposures(shapes: Floats) -> Floats:
        entries, ends = (spans.T / oldest)[:, None, :] ** shapes[:, None]
        return np.asarray(np.log(np.maximum((ends - entries) @ counts, 1e-300)))

    def log_weights(log_shapes: Floats) -> Floats:
        shapes = np.exp(log_shapes)
        fit = (failures - 1) * log_shapes + (shapes - 1) * log_ages
        usual = -0.5 * ((log_shapes - _USUAL_LOG_SHAPE) / _LOG_SHAPE_SPREAD) ** 2
        return np.asarray(fit + usual - failures * log_exposures(shapes))

    coarse = log_weights(_LOG_SHAPES)
    likely = np.flatnonzero(coarse > coarse.max() - 15)
    ends = _LOG_SHAPES[np.clip([likely[0] - 1, likely[-1] + 1], 0, len(coarse) - 1)]
    log_shapes, step = np.linspace(ends[0], ends[1], 120, retstep=True)
    weights = log_weights(log_shapes)
    total = float(logsumexp(weights))
    shares = np.exp(weights - total)
    marks = (np.arange(SHAPES_KEPT) + 0.5) / SHAPES_KEPT
    shapes = np.exp(np.interp(marks, np.cumsum(shares) - shares / 2, log_shapes))
    scales = oldest * np.exp((log_exposures(shapes) - math.log(failures)) / shapes)
    evidence = total + math.log(step) + gammaln(failures) - failures * math.log(oldest)
    fits = failures * (np.log(shapes) - log_exposures(shapes)) + shapes * log_ages
    law = UncertainLaw(failures, tuple(shapes.tolist()), tuple(scales.tolist()), int(fits.argmax()))
    return law, float(evidence)
