"""Wells against each other. An error in the reservoir's pressure moves them all together."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from gasward.storage.maths.persistence import JUDGED_DAYS, low_since, usual_health
from gasward.storage.rules.messages import DAYS_KEPT, Low, Trace
from gasward.storage.settings.learned import Direction

# By day: the median health, and of how many wells.
Medians = dict[int, tuple[float, int]]


def daily_medians(traces: Iterable[Trace], known: Medians, fewest_wells: int) -> Medians:
    """A shut well's last days outlive the others' reports of them, so `known` medians stand."""
    healths: dict[int, list[float]] = defaultdict(list)
    all_report_from = 0
    for trace in traces:
        for day, health in zip(trace.days, trace.healths, strict=True):
            healths[day].append(health)
        if len(trace.days) == DAYS_KEPT:
            all_report_from = max(all_report_from, trace.days[0])
    medians: Medians = {}
    for day, of_day in sorted(healths.items()):
        if day < all_report_from and day in known and known[day][1] > len(of_day):
            medians[day] = known[day]
        elif len(of_day) >= fewest_wells:
            medians[day] = (median(of_day), len(of_day))
    return medians


def low_among(
    direction: Direction, trace: Trace, medians: Medians, levels: tuple[float, float]
) -> Low | None:
    """A day with no median is judged as it is."""
    days, since = trace.days, trace.low_before
    pairs = zip(days, trace.healths, strict=True)
    relative = [health / medians[day][0] if day in medians else health for day, health in pairs]
    if not days or (since is None and min(relative) >= levels[0]):
        return None
    for count in range(JUDGED_DAYS + 1 if len(days) == DAYS_KEPT else 1, len(days) + 1):
        is_test = days[count - 1] in trace.tests
        since = low_since(since, days[:count], relative[:count], levels, is_test=is_test)
    if since is None:
        return None
    low = Low(direction, since, usual_health(days, trace.healths)[0])
    if not medians.keys().isdisjoint(days[-2:]):
        low.relative_health = round(usual_health(days, relative)[0], 3)
        low.store_median = round(medians[max(medians.keys() & days[-2:])][0], 3)
    return low


def usual_median(medians: Medians) -> float | None:
    days = sorted(medians)
    return usual_health(days, [medians[day][0] for day in days])[0] if days else None


def sinks_together(medians: Medians, levels: tuple[float, float], *, was_low: bool) -> bool:
    days = sorted(medians)
    healths, before = [medians[day][0] for day in days], 0 if was_low else None
    return bool(days) and low_since(before, days, healths, levels, is_test=False) is not None
