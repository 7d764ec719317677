"""Whether a well's health stays low, as against dipping for a day."""

from collections.abc import Sequence
from statistics import median_high

# A well is judged by the median of so many days, if they are no further apart than this.
JUDGED_DAYS, WITHIN_DAYS = 5, 10
_FEWEST_DAYS = 3


def usual_health(days: Sequence[int], healths: Sequence[float]) -> tuple[float, int]:
    """As of the last of these days, with how many days it rests on."""
    first = days[-1] - WITHIN_DAYS
    latest = zip(days[-JUDGED_DAYS:], healths[-JUDGED_DAYS:], strict=True)
    recent = [health for day, health in latest if day >= first]
    return median_high(recent), len(recent)


def low_since(
    before: int | None,
    days: Sequence[int],
    healths: Sequence[float],
    levels: tuple[float, float],
    *,
    is_test: bool,
) -> int | None:
    """The day since which it is low, after the last of these days. `before` is that until then.

    It falls low under the first level, and recovers at the second. A test speaks for itself, but
    a well that reports daily is given a few days.
    """
    health, count = usual_health(days, healths)
    if count < _FEWEST_DAYS and not is_test:
        return before
    if before is None:
        latest = zip(days[-count:], healths[-count:], strict=True)
        return next(day for day, each in latest if each < levels[0]) if health < levels[0] else None
    return before if health < levels[1] else None
