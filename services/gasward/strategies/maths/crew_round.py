"""The one period at which a crew overhauls several unlike objects in turn.

Failures in between get a minimal repair, so only the period matters, and not the gaps within it.
After Grudz, Tymkiv, Mykhalkiv and Kostiv (2009).
"""

import math
from collections.abc import Callable

# A longer round is no plan.
LONGEST_DAYS = 100 * 365.0
_SHORTEST_DAYS = 1e-3


def cheapest_period_days(cost_per_day: Callable[[float], float], work_days: float) -> float | None:
    """No shorter than the work takes, and None where the longer it is the less it costs.

    A sum of powers of the period is convex in its logarithm, so there is one least cost.
    """
    from scipy.optimize import minimize_scalar

    if work_days >= LONGEST_DAYS:
        return work_days
    shortest_days = max(work_days, _SHORTEST_DAYS)
    found = minimize_scalar(
        lambda log_days: math.log(cost_per_day(math.exp(log_days))),
        bounds=(math.log(shortest_days), math.log(LONGEST_DAYS)),
        method="bounded",
        options={"xatol": 1e-9},
    )
    best_days = min(LONGEST_DAYS, shortest_days, math.exp(found.x), key=cost_per_day)
    return None if best_days == LONGEST_DAYS else best_days
