"""The order in which a unit's events happened, which owes nothing to the order of telling."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from gasward.contracts.events import (
    Action,
    BaseEvent,
    Failure,
    Inspection,
    Installation,
    Maintenance,
)
from gasward.contracts.events.section import PigReceipt
from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.unit.facts import NEVER
from gasward.unit.record.versions import Filed

# Failures this close together are reports of one stop.
_ONE_STOP_S = SECONDS_PER_HOUR
# A repair is not taken to be for a failure that is older than this and was never mended.
_LONGEST_REPAIR_S = 30 * SECONDS_PER_DAY
_ONE_OVERHAUL_HOURS = 24.0


@dataclass(slots=True)
class Dated:
    """An event at its place in the unit's history. `event.time` is that place."""

    id: str
    event: BaseEvent
    # The latest that it can have happened, which is later than its place if only its day is known.
    latest_s: float
    follows_reading: bool = False
    told_s: float = NEVER
    # The id of another report of the same overhaul or medium repair, which counts in its stead.
    twin_of: str | None = None

    @classmethod
    def of(cls, filed: Filed, event: BaseEvent) -> "Dated":
        return cls(filed.id, event, event.latest_s, filed.follows_reading, filed.told_s)

    @property
    def is_vague(self) -> bool:
        return self.latest_s > self.event.time


def mends(event: BaseEvent) -> bool:
    is_repair = isinstance(event, Maintenance) and event.work in ("repair", "overhaul")
    return is_repair or isinstance(event, Installation)


def is_overhaul(event: BaseEvent) -> bool:
    return isinstance(event, Maintenance) and event.work == "overhaul"


def restored_share(event: BaseEvent) -> float:
    """Above 0 only for a medium repair."""
    if isinstance(event, Maintenance) and event.work == "repair":
        return event.restores or 0.0
    return 0.0


def in_order(events: Iterable[tuple[Filed, BaseEvent]]) -> list[Dated]:
    """Events of equal time keep their order. Work dated by its day follows what called for it."""
    dated = [Dated.of(filed, event) for filed, event in events if not isinstance(event, Action)]
    dated.sort(key=lambda each: (each.event.time, not each.is_vague))
    history = [each for each in dated if not (each.is_vague and is_work(each.event))]
    for work in (each for each in dated if each.is_vague and is_work(each.event)):
        _insert(history, work)
    _mark_twins(history, is_overhaul)
    _mark_twins(history, restored_share)
    return history


def is_work(event: BaseEvent) -> bool:
    return isinstance(event, Maintenance | Installation | PigReceipt)


def _insert(history: list[Dated], work: Dated) -> None:
    start, end = (
        bisect_left(history, time_s, key=lambda each: each.event.time)
        for time_s in (work.event.time, work.latest_s)
    )
    place = _after_its_failure(history, start, end, work) if mends(work.event) else None
    if place is None:
        # It answers what that day's inspection found, and a receipt follows its launch.
        causes = (n + 1 for n in range(start, end) if _may_call_for_work(history[n]))
        place = max(causes, default=start)
    if place > start:
        moved = work.event.model_copy(update={"time": history[place - 1].event.time})
        work = replace(work, event=moved, follows_reading=history[place - 1].follows_reading)
    history.insert(place, work)


def _may_call_for_work(dated: Dated) -> bool:
    return dated.event.__dict__["kind"] in ("inspection", "pig-launch", "pig-marker")


def _after_its_failure(history: list[Dated], start: int, end: int, work: Dated) -> int | None:
    """The place after the first stop that nothing else mends, so a further trip still counts."""
    place, failed_s = None, NEVER
    for earlier in range(start - 1, -1, -1):
        event = history[earlier].event
        if mends(event) or work.event.time - event.time > _LONGEST_REPAIR_S:
            break
        if isinstance(event, Failure):
            place, failed_s = start, event.time
            break
    mended_at = None
    for number in range(start, end):
        event = history[number].event
        if mends(event):
            place, mended_at = None, number + 1
        elif isinstance(event, Failure):
            is_same_stop = event.time - failed_s <= _ONE_STOP_S or history[number - 1].is_vague
            if place is not None and not (is_same_stop and place > start):
                return place
            place, failed_s = number + 1, event.time
    return mended_at if place is None else place


def _mark_twins(history: list[Dated], is_such_work: Callable[[BaseEvent], object]) -> None:
    """The console and the CMMS may both report one job. The more exact report counts."""
    counted: Dated | None = None
    found_worn = False
    for dated in history:
        if isinstance(dated.event, Failure | Installation):
            counted = None
        elif isinstance(dated.event, Inspection):
            found_worn |= bool(dated.event.state)
        elif is_such_work(dated.event):
            if counted is None or not _are_one(counted, dated, found_worn=found_worn):
                counted, found_worn = dated, False
            elif _exactness(dated) > _exactness(counted):
                counted.twin_of, counted, found_worn = dated.id, dated, False
            else:
                dated.twin_of = counted.id


def _are_one(earlier: Dated, later: Dated, *, found_worn: bool) -> bool:
    # The later one then answers that inspection. A bare date does not tell what lay between.
    if found_worn and not (earlier.is_vague or later.is_vague):
        return False
    first, second = earlier.event.running_hours, later.event.running_hours
    run_hours = 0.0 if first is None or second is None else second - first
    margin_s = math.ulp(earlier.latest_s) * earlier.is_vague
    close = later.event.time - earlier.latest_s + margin_s <= SECONDS_PER_DAY
    return close and run_hours <= _ONE_OVERHAUL_HOURS


def _exactness(dated: Dated) -> tuple[bool, bool]:
    return dated.event.running_hours is not None, not dated.is_vague
