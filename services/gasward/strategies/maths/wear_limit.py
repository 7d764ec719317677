"""One limit of wear for a whole fleet of parts that are read only at checks.

Wear is (age / life) ** exponent, so each part fails at 1, and parts differ only in their life.
After Grudz, Tymkiv, Mykhalkiv and Kostiv (2009).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from gasward.life.maths.history import Floats
from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.cycle import Cycle, PerEvent
from gasward.strategies.maths.periodic import run_to_failure

# The cost has kinks, so it is searched on a grid.
LIMITS = tuple(step / 100 for step in range(1, 101))
_ALMOST_SURE = 1 - 1e-12
# A part that outlasts so many checks is read so often that only a limit of 1 lets it fail.
_MOST_CHECKS = 2000


@dataclass(frozen=True, slots=True)
class Procedure:
    """With neither a limit nor checks, parts run to failure."""

    limit: float | None
    check_hours: float | None
    cycle: Cycle


def wear_cycle(life: Weibull, exponent: float, limit: float, check_hours: float) -> Cycle:
    """The check that rejects a part is in the price of its renewal, and is not counted."""
    if not (0 < limit <= 1 and check_hours > 0 and exponent > 0):
        raise ValueError(
            "it takes a limit above 0 and up to 1, and a positive interval and exponent"
        )
    share = math.pow(limit, 1 / exponent)
    needed = min(share * life.quantile_hours(_ALMOST_SURE) / check_hours, _MOST_CHECKS)
    checks_hours = check_hours * np.arange(math.ceil(needed) + 1)
    # The life of a part that is just at the limit at each check.
    lives_hours = checks_hours / share
    passing, hours_beyond = _beyond(life, lives_hours)
    lasting, lasting_hours = _beyond(life, np.maximum(lives_hours[:-1], checks_hours[1:]))
    failures = float((passing[:-1] - lasting).sum())
    hours = float((hours_beyond[:-1] - lasting_hours).sum())
    hours += float(checks_hours[1:] @ (lasting - passing[1:]))
    # Those that are left reach the limit at any point between two checks alike.
    left, left_hours = float(passing[-1]), share * float(hours_beyond[-1])
    inspections = float(passing[1:].sum()) + (left_hours - left * checks_hours[-1]) / check_hours
    if limit < 1:
        hours += left * check_hours / 2
    else:
        failures += left
    return Cycle(
        hours + left_hours,
        1 - failures,
        failures=failures,
        inspections=float(inspections) - left / 2,
    )


def procedures(life: Weibull, exponent: float, checks_hours: Sequence[float]) -> list[Procedure]:
    """Running to failure comes first, and so wins a tie."""
    return [
        Procedure(None, None, run_to_failure(life)),
        *(
            Procedure(limit, hours, wear_cycle(life, exponent, limit, hours))
            for hours in checks_hours
            for limit in LIMITS
        ),
    ]


def cheapest_procedure(among: Sequence[Procedure], costs: PerEvent) -> Procedure:
    rates = [each.cycle.cost_per_hour(costs) for each in among]
    as_cheap = min(rates) * (1 + 1e-9)
    return next(each for each, rate in zip(among, rates, strict=True) if rate <= as_cheap)


def _beyond(life: Weibull, hours: Floats) -> tuple[Floats, Floats]:
    """The share of lives that are longer, and what they add to the mean life."""
    with np.errstate(over="ignore"):
        hazards = (hours / life.scale_hours) ** life.shape
    return np.exp(-hazards), life.mean_hours() * gammaincc(1 + 1 / life.shape, hazards)
