"""What an inspection, a failure, work or a change of status does to a unit, at its turn."""

from bisect import insort
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gasward.contracts.events import (
    BaseEvent,
    Calibration,
    Failure,
    Installation,
    Maintenance,
    Status,
)
from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.contracts.outputs import DEFECT
from gasward.unit import advisories
from gasward.unit.blocks import OpenBlock
from gasward.unit.clock import SLACK_HOURS
from gasward.unit.facts import MediumRepair, PlacedEvent
from gasward.unit.findings import Met, Unused
from gasward.unit.live import LiveUnit
from gasward.unit.readings import finish_block
from gasward.unit.record.placement import Dated, is_overhaul, is_work, mends, restored_share
from gasward.unit.restart import Restart
from gasward.unit.rule import Rule
from gasward.unit.state import AdvisoryRecord
from gasward.unit.status import imply_repair, watch_restart

# The actions that each kind of work makes needless.
_MEETS = {
    "overhaul": ("overhaul", "repair", "service"),
    "repair": ("repair",),
    "cleaning": ("cleaning",),
    "wash": ("wash",),
}


@dataclass(slots=True)
class Outcome:
    placed: PlacedEvent
    met_keys: set[str] = field(default_factory=set)
    met_actions: tuple[str, ...] = ()
    # Why it was of no use, if so.
    unused: str | None = None

    def meets(self, key: str, record: AdvisoryRecord) -> bool:
        return key in self.met_keys or (record.action in self.met_actions and record.rule != DEFECT)


def apply_event(live: LiveUnit, dated: Dated) -> Outcome:
    unit, course, event = live.unit, live.course, dated.event
    if dated.is_vague and is_work(event):
        course.vague_work_until_s = max(course.vague_work_until_s, dated.latest_s)
    course.last_event_s = max(course.last_event_s, event.time)
    _finish_life(live, event)
    unmetered_s = max(0.0, event.time - unit.time_s) if unit.is_running else 0.0
    most_hours = unit.hours + unmetered_s / SECONDS_PER_HOUR
    if isinstance(event, Installation) and event.time >= unit.time_s:
        hours = course.clock.install(unit, event.time, event.running_hours)
    else:
        hours = course.clock.advance(unit, event.time, event.running_hours)
    if course.restart is not None and not mends(event):
        watch_restart(live, event.time, has_meter=event.running_hours is not None)
    if dated.twin_of is not None:
        return Outcome(_placed(live, dated, hours))
    outcome = take_effect(live, dated, hours, live.takers)
    _watch_from(live, dated, min(max(most_hours, hours), hours + SLACK_HOURS))
    for key, record in list(live.state.advisories.items()):
        if outcome.meets(key, record):
            advisories.complete(live, key, outcome.placed)
    # Only behind a base can readings have followed it, and those that showed a restart are gone.
    went_on = unit.duty == "running" and unit.last_reading_s > dated.latest_s + SECONDS_PER_DAY
    if went_on and isinstance(event, Failure) and unit.failed_since_s == event.time:
        imply_repair(live, event.time, hours)
        course.restart = None
    return outcome


def take_effect(live: LiveUnit, dated: Dated, hours: float, rules: Iterable[Rule[Any]]) -> Outcome:
    """Change the unit and the memories of these rules."""
    unit, course, event = live.unit, live.course, dated.event
    placed, was_running = _placed(live, dated, hours), unit.is_running
    _change_unit(live, placed)
    if unit.is_running != was_running:
        # Of a late start and a late repair, it is the later that sets the unit going.
        waited_s = max(course.duty_told_s, course.mended_s)
        since_s = event.time if was_running else max(event.time, waited_s)
        course.clock.start_or_stop(unit, since_s, hours)
    outcome = Outcome(placed)
    for effect in live.tell(placed, rules):
        if isinstance(effect, Met):
            outcome.met_keys.add(effect.key)
        elif isinstance(effect, Unused):
            outcome.unused = effect.reason
    if placed.renews:
        outcome.met_actions = _MEETS["overhaul"]
    elif isinstance(event, Maintenance) and not placed.in_earlier_life:
        outcome.met_actions = _MEETS.get(event.work, ())
    return outcome


def _finish_life(live: LiveUnit, event: BaseEvent) -> None:
    """The last readings of a life belong to it, even in a block that was cut short."""
    block = live.course.block
    if not block.readings or event.time < block.last_s:
        return
    sets_age_back = is_overhaul(event) or restored_share(event)
    if block.full or isinstance(event, Failure | Installation) or sets_age_back:
        finish_block(live)


def _placed(live: LiveUnit, dated: Dated, hours: float) -> PlacedEvent:
    unit, event = live.unit, dated.event
    if isinstance(event, Calibration) and event.signals:
        derived = live.profile.derived_from(event.signals)
        event = event.model_copy(update={"signals": (*event.signals, *derived)})
    age_hours = max(0.0, hours - unit.renewed_hours)
    is_old_news = dated.told_s > dated.latest_s
    earlier_life = event.time < unit.renewed_s
    placed = PlacedEvent(
        event, hours, age_hours, earlier_life, dated.latest_s, dated.id, is_old_news
    )
    if mends(event):
        placed.mends, placed.renews = True, not (earlier_life or placed.is_work("repair"))
        placed.restores = restored_share(event) if event.time > unit.renewed_s else 0.0
    return placed


def _change_unit(live: LiveUnit, placed: PlacedEvent) -> None:
    course, unit, event = live.course, live.unit, placed.event
    if isinstance(event, Status) and event.time >= course.duty_told_s:
        if event.status != unit.duty:
            unit.runs_out_of_service_s = None
        unit.duty, course.duty_told_s = event.status, event.time
    elif isinstance(event, Failure) and event.time >= course.mended_s:
        unit.failed_since_s = max(event.time, unit.failed_since_s or event.time)
        if unit.failed_since_s == event.time:
            unit.failed_day_s = placed.day_s
    elif placed.mends:
        course.mended_s = max(course.mended_s, event.time)
        if unit.failed_since_s is not None and unit.failed_since_s <= event.time:
            unit.failed_since_s = None
        if unit.implied_repair is not None and unit.implied_repair.failed_s <= event.time:
            unit.implied_repair = None
    if placed.renews:
        unit.renewed_s, unit.renewed_hours, unit.doubtful_hours = event.time, placed.hours, None
        unit.installed_hours, course.block = None, OpenBlock()
        unit.medium_repairs = unit.medium_repairs_after(event.time)
    elif placed.restores:
        repair = MediumRepair(event.time, placed.hours, placed.restores)
        insort(unit.medium_repairs, repair, key=lambda each: each.time_s)
    if (placed.renews or placed.restores) and placed.latest_s > event.time:
        course.vague_renewal_until_s = placed.latest_s
    if placed.renews and isinstance(event, Installation):
        age_hours = event.age_hours
        if age_hours is None:
            age_hours = unit.doubtful_hours = event.running_hours or 0.0
        unit.renewed_hours, unit.installed_hours = placed.hours - age_hours, placed.hours


def _watch_from(live: LiveUnit, dated: Dated, most_hours: float) -> None:
    """Look for signs of running from when the unit fails or is taken out of service."""
    unit, course, event = live.unit, live.course, dated.event
    unseen_out = unit.duty == "out-of-service" and unit.runs_out_of_service_s is None
    is_on_trial = course.restart is not None and course.restart.on_trial
    if unit.failed_since_s is None and not unseen_out:
        if not is_on_trial or mends(event) or isinstance(event, Status):
            course.restart = None
    elif course.restart is None or is_on_trial or isinstance(event, Failure):
        course.restart = Restart.begin(unit, dated.latest_s, most_hours)
        unit.seen_standing = unit.duty != "running"
    elif isinstance(event, Status):
        course.restart.hear_duty(unit, event.time, runs=event.status == "running", by_status=True)
