"""The share of its virtual age that a medium repair takes off a unit, by Kijima's second model."""

from collections.abc import Sequence
from dataclasses import dataclass

from gasward.life.maths.weibull import Weibull
from gasward.life.maths.weibull_fit import LIKELIHOOD_DROP, likeliest_law

_STEPS = 100


@dataclass(frozen=True, slots=True)
class RepairedCycle:
    """From a renewal to the next, or to where the record stops. Hours are true ages."""

    entry_hours: float
    end_hours: float
    medium_repairs_hours: Sequence[float]
    failures_hours: Sequence[float]


@dataclass(frozen=True, slots=True)
class ShareFit:
    """The law of failures that is likeliest if each medium repair restores this share."""

    share: float
    law: Weibull
    log_likelihood: float


def on_virtual_age(
    cycles: Sequence[RepairedCycle], share: float
) -> tuple[list[float], list[tuple[float, float]]]:
    """The virtual age at each failure, and the spans of virtual age that were watched."""
    failures: list[float] = []
    spans = []
    for cycle in cycles:
        start = restored = 0.0
        for end in (*cycle.medium_repairs_hours, cycle.end_hours):
            if (watched_from := max(start, cycle.entry_hours)) < end:
                spans.append((watched_from - restored, end - restored))
                failures += [a - restored for a in cycle.failures_hours if watched_from < a <= end]
            start, restored = end, restored + share * (end - restored)
    return failures, spans


def fit_share(cycles: Sequence[RepairedCycle]) -> tuple[ShareFit, ShareFit, ShareFit]:
    """At the lower 90 % bound, the likeliest share and the upper bound. There must be a failure."""
    shares = (step / _STEPS for step in range(_STEPS + 1))
    fits = [ShareFit(share, *likeliest_law(*on_virtual_age(cycles, share))) for share in shares]
    best = max(fits, key=lambda fit: fit.log_likelihood)
    likely = [fit for fit in fits if fit.log_likelihood >= best.log_likelihood - LIKELIHOOD_DROP]
    return likely[0], best, likely[-1]
