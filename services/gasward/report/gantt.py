"""Where the parts of a Gantt chart lie. It is HTML, so that its text is legible at any width."""

import math
from datetime import UTC, datetime

from gasward.report.parts import Gantt

_MOST_TICKS = 6


def placed(gantt: Gantt, from_s: float, until_s: float) -> str:
    """As a style."""
    left, right = (_percent(gantt, time_s) for time_s in (from_s, until_s))
    return f"left:{left:.2f}%;width:{right - left:.2f}%"


def month_ticks(gantt: Gantt) -> list[tuple[float, str]]:
    first, last = (datetime.fromtimestamp(s, UTC) for s in (gantt.from_s, gantt.until_s))
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    starts = (datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC) for month in months)
    # A label at the very end would not fit.
    within = [s for s in starts if s >= first and _percent(gantt, s.timestamp()) < 90] or [first]
    every = math.ceil(len(within) / _MOST_TICKS)
    return [(start.timestamp(), f"{start:%b %Y}") for start in within[::every]]


def _percent(gantt: Gantt, time_s: float) -> float:
    return 100 * min(1.0, max(0.0, (time_s - gantt.from_s) / (gantt.until_s - gantt.from_s)))
