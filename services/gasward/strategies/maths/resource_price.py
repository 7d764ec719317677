"""The price on a scarce resource at which those who use it ask for no more than there is."""

from collections.abc import Callable

# At so many times the usual price, money no longer counts beside the resource.
_DEAREST = 2.0**30
_PRECISION = 1e-9


def clearing_price(use_at: Callable[[float], float], limit: float, usual: float) -> float | None:
    """The least that fits, as thresholds move in steps; None if none does. Use falls with price."""
    if use_at(0.0) <= limit:
        return 0.0
    low, high = 0.0, usual
    while use_at(high) > limit:
        if high >= dearest_price(usual):
            return None
        low, high = high, 2 * high
    while high - low > _PRECISION * max(high, usual):
        middle = (low + high) / 2
        low, high = (middle, high) if use_at(middle) > limit else (low, middle)
    return high


def dearest_price(usual: float) -> float:
    return _DEAREST * usual
