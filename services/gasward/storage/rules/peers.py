"""Wells against each other. An error in the reservoir's pressure moves them all together."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median
from typing import NamedTuple

from gasward.storage.maths.persistence import JUDGED_DAYS, low_since, usual_health
from gasward.storage.rules.messages import DAYS_KEPT, Low, Trace
from gasward.storage.settings.learned import Direction

# An error in the reservoir's pressure leaves no well this healthy when it takes the median under
# the second figure, unless that well's drawdown is five times the usual.
_SOUND, _SUNK = 0.95, 0.8


class Peers(NamedTuple):
    """The wells of one day."""

    median: float
    wells: int
    # What each is judged against: the median, unless a quarter of them show that it is no error.
    standard: float

    @classmethod
    def of(cls, healths: list[float]) -> "Peers":
        middle, sound = median(healths), [each for each in healths if each >= _SOUND]
        is_real = middle < _SUNK and len(sound) >= max(2, len(healths) / 4)
        return cls(middle, len(healths), 1.0 if is_real else middle)


Medians = dict[int, Peers]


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
        if day < all_report_from and day in known and known[day].wells > len(of_day):
            medians[day] = known[day]
        elif len(of_day) >= fewest_wells:
            medians[day] = Peers.of(of_day)
    return medians


def low_among(
    direction: Direction, trace: Trace, medians: Medians, levels: tuple[float, float]
) -> Low | None:
    """A day with no median is judged as it is."""
    days, since = trace.days, trace.low_before
    pairs = zip(days, trace.healths, strict=True)
    relative = [w / medians[day].standard if day in medians else w for day, w in pairs]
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
        peers = medians[max(medians.keys() & days[-2:])]
        low.store_median, low.has_sound_peers = (
            round(peers.median, 3),
            peers.standard > peers.median,
        )
    return low


def usual_median(medians: Medians) -> float | None:
    days = sorted(medians)
    return usual_health(days, [medians[day].median for day in days])[0] if days else None


def sinks_together(medians: Medians, levels: tuple[float, float], *, was_low: bool) -> bool:
    days = sorted(medians)
    healths, before = [medians[day].standard for day in days], 0 if was_low else None
    return bool(days) and low_since(before, days, healths, levels, is_test=False) is not None
