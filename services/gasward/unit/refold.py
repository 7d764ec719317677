"""Folds a unit's record from its start, in a rehearsal that publishes nothing."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import msgspec

from gasward.contracts.events import BaseEvent
from gasward.contracts.outputs import DEFECT
from gasward.unit.base import start_from_base
from gasward.unit.defect_log import tell_defects
from gasward.unit.events import Outcome, apply_event
from gasward.unit.facts import NEVER
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit, Outbox
from gasward.unit.readings import apply_reading
from gasward.unit.record import cells as cell
from gasward.unit.record.archive import Thinning
from gasward.unit.record.placement import Dated, in_order, is_overhaul
from gasward.unit.record.readings import Moment
from gasward.unit.record.unit_record import is_cut
from gasward.unit.record.versions import Filed
from gasward.unit.rereading import Rereading
from gasward.unit.state import pack

# Judging costs a hundred times as much as folding. A short history is judged throughout; a long
# one at its end, at its last events, where each open advisory arose, and now and then in between.
_ALL_JUDGED_UP_TO = 48
_LAST_BLOCKS_JUDGED = 12
_LAST_EVENTS_JUDGED = 8
_JUDGED_IN_BETWEEN = 12
_JUDGED_FROM_ARISING = 3
_MOST_LOOKED_BACK = 40

# At one time: events that came before the reading, the reading, and events that followed it.
_BEFORE, _POINT, _BEGIN, _READING, _AFTER = range(5)


class _Step(NamedTuple):
    time_s: float
    rank: int
    take: Callable[[], object]

    @property
    def is_event(self) -> bool:
        return self.rank in (_BEFORE, _AFTER)


@dataclass(slots=True)
class Rehearsal:
    """`live` is the unit as a clean run leaves it, with the advisories that are then open."""

    live: LiveUnit
    outcomes: list[Outcome] = field(default_factory=list)
    is_judged_throughout: bool = False

    def take_event(self, dated: Dated) -> None:
        self.outcomes.append(outcome := apply_event(self.live, dated))
        judge(self.live, dated.event.time, outcome.placed.hours)


def refold(real: LiveUnit, how: Thinning) -> Rehearsal:
    defects = tell_defects(real)
    rehearsal, unsure = _rehearse(real, how, defects, set())
    # A need that was first seen after steps that were passed over may have arisen at any of them.
    return _rehearse(real, how, defects, unsure)[0] if unsure else rehearsal


def _rehearse(
    real: LiveUnit, how: Thinning, defects: list[tuple[Filed, BaseEvent]], also_judged: set[int]
) -> tuple[Rehearsal, set[int]]:
    """Also gives the steps that were passed over just before an open advisory arose."""
    live = LiveUnit.new(real.unit.name, real.profile, Outbox())
    live.is_rehearsal, live.state.faults_reported_s = True, real.state.faults_reported_s
    live.remember(live.memories)
    if real.state.base is not None:
        start_from_base(live, real.state.base, real.record.events)
    # A copy, as the past events are about to pass over it.
    keep_fields(real, live, copy=True)
    for rule in real.profile.carriers:
        memory = real.memories[rule.name]
        memory = msgspec.msgpack.decode(pack(memory), type=type(memory))
        for name in rule.carried_fields:
            setattr(live.memories[rule.name], name, getattr(memory, name))
    rehearsal = Rehearsal(live)
    standing = (*defects, *real.record.events.standing())
    history = in_order(each for each in standing if not real.profile.refusal(each[1]))
    readings = real.record.readings.in_order(how)
    cuts_s = [dated.event.time for dated in history if is_cut(dated.event)]
    rereading = Rereading(live, real, readings.archive, how, cuts_s)
    steps = _reading_steps(real, live, rereading, readings.moments()) + _note_steps(real, live)
    steps += _event_steps(real, rehearsal, history)
    steps.sort(key=lambda step: (step.time_s, step.rank))
    renewed_s = max((d.event.time for d in history if is_overhaul(d.event)), default=NEVER)
    if real.record.readings.archive.until_s <= renewed_s:
        live.whole_after_s = renewed_s
    marks = _marks(steps, how.block_s)
    judged, arising = _judged_steps(real, steps, marks, renewed_s)
    passed_over: list[int] = []
    passed_before: dict[str, list[int]] = {}
    rehearsal.is_judged_throughout = judged is None
    for number, step in enumerate(steps):
        live.is_judged = judged is None or number in judged or number in also_judged
        opened = live.state.advisories_opened
        rereading.run_until(step.time_s)
        step.take()
        if live.state.advisories_opened > opened:
            for record in live.state.advisories.values():
                passed_before.setdefault(record.id, passed_over[-_MOST_LOOKED_BACK:])
        if number in marks:
            passed_over = [] if live.is_judged else [*passed_over[-_MOST_LOOKED_BACK:], number]
        if number in arising:
            _carry_over_standing(real, live, arising[number])
    live.is_judged = True
    if not steps:
        _carry_over_standing(real, live, list(real.state.advisories) if real.state.base else [])
    still_open = live.state.advisories.values()
    return rehearsal, {n for record in still_open for n in passed_before.get(record.id, ())}


def keep_fields(source: LiveUnit, target: LiveUnit, *, copy: bool) -> None:
    """Carry over what the record cannot build again."""
    for rule in source.profile.keepers:
        memory = source.memories[rule.name]
        if copy:
            memory = msgspec.msgpack.decode(pack(memory), type=type(memory))
        for name in rule.kept_fields:
            setattr(target.memories[rule.name], name, getattr(memory, name))


def _event_steps(real: LiveUnit, rehearsal: Rehearsal, history: list[Dated]) -> list[_Step]:
    steps: list[_Step] = []
    for dated in history:
        filed = real.record.events.get(dated.id)
        if filed is not None and filed.in_base and real.state.base is not None:
            continue
        time_s = dated.event.time
        follows = dated.follows_reading or (bool(steps) and steps[-1][:2] == (time_s, _AFTER))
        steps.append(
            _Step(time_s, _AFTER if follows else _BEFORE, partial(rehearsal.take_event, dated))
        )
    return steps


def _reading_steps(
    real: LiveUnit, live: LiveUnit, rereading: Rereading, moments: list[Moment]
) -> list[_Step]:
    steps, since_s = [], live.unit.last_reading_s
    for number, facts in enumerate(rereading.facts):
        first_s, last_s = facts[cell.FIRST], facts[cell.LAST]
        if last_s <= since_s:
            continue
        points = dict.fromkeys((first_s, last_s), float("nan"))
        if facts[cell.METER_S] == facts[cell.METER_S]:
            points[facts[cell.METER_S]] = facts[cell.METER]
            points[facts[cell.LAST_METER_S]] = facts[cell.LAST_METER]
        for time_s, meter in points.items():
            if time_s > since_s:
                steps.append(_Step(time_s, _POINT, partial(rereading.pass_point, time_s, meter)))
        steps.append(_Step(first_s, _BEGIN, partial(rereading.begin_cell, number)))
        steps.append(_Step(last_s, _READING, partial(rereading.end_cell, number)))
    for moment in moments:
        if moment[0] > since_s and (sound := real.record.sound_part(moment)) is not None:
            steps.append(_Step(moment[0], _READING, partial(apply_reading, live, *sound, (), None)))
    return steps


def _note_steps(real: LiveUnit, live: LiveUnit) -> list[_Step]:
    """What the notes said is kept by the rules. Here they only move the time."""
    first_s, heard = real.state.first_note_s, real.state.heard
    if not heard or real.profile.keeps_own_time:
        return []
    last_s = max(time_s for time_s, _ in heard.values())
    return [
        _Step(time_s, _POINT, partial(live.course.clock.advance, live.unit, time_s, None))
        for time_s in (min(first_s or last_s, last_s), last_s)
    ]


def _marks(steps: list[_Step], block_s: float) -> set[int]:
    """The steps at which a live unit is judged: its events, and the ends of its blocks."""
    marks, last_s = set(), NEVER
    for number, step in enumerate(steps):
        if step.is_event or (step.rank == _READING and step.time_s - last_s > 0.99 * block_s):
            marks.add(number)
            last_s = step.time_s
    return marks


def _judged_steps(
    real: LiveUnit, steps: list[_Step], all_marks: set[int], renewed_s: float
) -> tuple[set[int] | None, dict[int, list[str]]]:
    """The steps to judge at, or None for all; and by step, the advisories that arose there."""
    marks = sorted(all_marks)
    is_whole = real.state.base is None and not len(real.record.readings.archive.cells)
    if is_whole and len(marks) <= _ALL_JUDGED_UP_TO:
        return None, {}
    judged = {*range(marks[-_LAST_BLOCKS_JUDGED:][0] if marks else 0, len(steps))}
    judged.update([n for n in marks if steps[n].is_event][-_LAST_EVENTS_JUDGED:])
    of_this_life = [n for n in marks if steps[n].time_s > renewed_s]
    blocks = [n for n in of_this_life if not steps[n].is_event]
    judged.update(blocks[:: 1 + len(blocks) // _JUDGED_IN_BETWEEN])
    arising: dict[int, list[str]] = {}
    # No mean hides what opened a dig.
    for key, record in ((k, r) for k, r in real.state.advisories.items() if r.rule != DEFECT):
        place = bisect_left(marks, record.arose_s, key=lambda number: steps[number].time_s)
        following = marks[place : place + _JUDGED_FROM_ARISING] or [len(steps) - 1]
        judged.update(following, marks[max(place - 1, 0) : place])
        arising.setdefault(following[0], []).append(key)
    return judged, arising


def _carry_over_standing(real: LiveUnit, live: LiveUnit, keys: list[str]) -> None:
    """What opened these may be lost in a mean, so "no news" is enough to keep them open here."""
    if not keys or live.unit.time_s < 0:
        return
    for key in keys:
        if key not in live.state.advisories:
            record = msgspec.structs.replace(real.state.advisories[key], declined=False)
            live.state.advisories[key], live.unit.advised[key] = record, record.rule
            live.unit.due_s[key] = record.due_s
    judge(live, live.unit.time_s, live.unit.hours)
