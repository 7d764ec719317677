"""How many alerts began in each ten minutes, and which sources raised the most."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from gasward.gateway.picture.board import Firing

PERIOD_S = 600
# EEMUA 191: about one in ten minutes is manageable, and more than ten is a flood.
FLOOD_ABOVE = 10
OFFENDERS_SHOWN = 10


def alarm_load(firings: Iterable[Firing], until_s: float, span_s: float) -> dict[str, Any]:
    counts = [0] * max(1, round(span_s / PERIOD_S))
    from_s = (until_s // PERIOD_S + 1 - len(counts)) * PERIOD_S
    sources: Counter[tuple[str, str, str | None]] = Counter()
    for firing in firings:
        period = int((firing.since_s - from_s) // PERIOD_S)
        if 0 <= period < len(counts):
            counts[period] += 1
            sources[firing.unit, firing.rule, firing.signal] += 1
    return {
        "from": from_s,
        "period_seconds": PERIOD_S,
        "counts": counts,
        "total": sum(counts),
        "peak": max(counts),
        "flood_above": FLOOD_ABOVE,
        "floods": sum(count > FLOOD_ABOVE for count in counts),
        "offenders": [
            {"unit": unit, "rule": rule, "signal": signal, "count": count}
            for (unit, rule, signal), count in sources.most_common(OFFENDERS_SHOWN)
        ],
    }
