"""A lull: dense readings that can change no output are put by, and later applied all at once.

The unit then ends just as if it had taken them one by one, at a third of the cost.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.contracts.journal import Reading
from gasward.unit.calm import Range
from gasward.unit.clock import SLACK_HOURS
from gasward.unit.record.readings import MOST_ROW_BYTES
from gasward.unit.record.rows import LEADING, packer
from gasward.unit.silence import SILENCE

if TYPE_CHECKING:
    from gasward.unit.live import LiveUnit

# A shorter lull would not pay for its beginning and its end.
_FEWEST_READINGS = 8
# Far more than rounding can add to the hours.
_MARGIN_HOURS = 1e-6


class Lull:
    __slots__ = (
        "_data",
        "_hearing",
        "_last_s",
        "_least_gap_s",
        "_meter_hours",
        "_most_gap_s",
        "_pack",
        "_ranges",
        "_room_bytes",
        "_signals",
        "_until_meter_hours",
        "_until_s",
    )

    def __init__(
        self, live: "LiveUnit", after: Reading, until_s: float, ranges: list[Range]
    ) -> None:
        held, meter_hours = live.unit.held, after.meter_hours
        self._signals, self._ranges, self._hearing = [*after.signals], ranges, live.state.hearing
        self._least_gap_s, self._most_gap_s = held.least_gap_s, held.most_gap_s
        self._last_s, self._until_s, self._meter_hours = live.unit.time_s, until_s, meter_hours
        self._until_meter_hours = (meter_hours or 0.0) + min(_hours_left(live), SLACK_HOURS)
        self._data, self._pack = bytearray(), packer(len(self._signals))
        self._room_bytes = _room_bytes(live) - _row_bytes(self._signals)

    def takes(self, reading: Reading, arrived_s: float | None) -> bool:
        """Put the reading by, if it is one more of the same. This is the hottest path of all."""
        time_s, meter_hours, signals = reading.time_s, reading.meter_hours, reading.signals
        gap_s, data, last_hours = time_s - self._last_s, self._data, self._meter_hours
        if not (
            self._least_gap_s <= gap_s <= self._most_gap_s
            and time_s < self._until_s
            and len(data) <= self._room_bytes
            and reading.id is None
            and not reading.bad
            and [*signals] == self._signals
        ):
            return False
        if meter_hours is None or last_hours is None:
            if meter_hours is not last_hours:
                return False
        elif not last_hours <= meter_hours < self._until_meter_hours:
            return False
        for name, lowest, highest in self._ranges:
            if not lowest <= signals[name] <= highest:
                return False
        self._last_s, self._meter_hours = time_s, meter_hours
        data += self._pack(
            time_s, math.nan if meter_hours is None else meter_hours, 0.0, *signals.values()
        )
        if arrived_s is not None and arrived_s != self._hearing.arrived_s:
            self._hearing.hear(arrived_s, gap_s, False)
        return True

    def catch_up(self, live: "LiveUnit") -> None:
        """Apply what has been put by. The lull may go on."""
        if not self._data:
            return
        data, signals, course, unit = self._data, self._signals, live.course, live.unit
        self._data, self._room_bytes = bytearray(), self._room_bytes - len(data)
        live.record.readings.rows.extend(tuple(signals), data)
        table = np.frombuffer(data, "<f8").reshape(-1, LEADING + len(signals))
        times_s, values = table[:, 0].tolist(), table[:, LEADING:]
        meters = None if self._meter_hours is None else table[:, 1].tolist()
        hours = course.clock.advance_evenly(unit, times_s, meters)
        wanted = (name for name in live.profile.block_signals if name in signals)
        columns = {name: values[:, signals.index(name)].tolist() for name in wanted}
        course.block.add_many(times_s[-1], hours, unit.renewed_hours, columns)
        course.previous_reading_s = times_s[-2] if len(times_s) > 1 else unit.last_reading_s
        unit.last_reading_s = times_s[-1]
        unit.held.step_signals = dict(zip(signals, values[-1].tolist(), strict=True))
        unit.held.steps += len(times_s)
        for rule in live.profile.calm_readers:
            rule.read_calm(live.memories[rule.name], times_s, signals, values)


def lull_after(live: "LiveUnit", reading: Reading) -> Lull | None:
    """The lull that may follow this reading, which the unit has just taken."""
    unit, course, profile, held = live.unit, live.course, live.profile, live.unit.held
    least_s, meter_hours = _FEWEST_READINGS * held.least_gap_s, reading.meter_hours
    if profile.block_hours * SECONDS_PER_HOUR < least_s or not _is_steady(live, reading):
        return None
    left_s = _hours_left(live) * SECONDS_PER_HOUR
    until_s = min(course.judge_by_s, held.sweep_due_s)
    if meter_hours is None:
        until_s = min(until_s, unit.time_s + left_s)
    ranges = [each for each in profile.valid_ranges if each[0] in reading.signals]
    if (switch := profile.switch) is not None:
        ranges.append((switch[0], math.nextafter(switch[1], math.inf), math.inf))
    # The last are the likeliest to object, as the watch for leaks does to every reading.
    for rule in reversed(profile.calm_readers):
        if (calm := rule.calm(unit, live.memories[rule.name])) is None:
            return None
        until_s = min(until_s, calm.until_s)
        ranges += calm.ranges
    if min(until_s - unit.time_s, left_s) < least_s:
        return None
    if _room_bytes(live) < _FEWEST_READINGS * _row_bytes(held.step_names):
        return None
    if any(name not in reading.signals for name, _, _ in ranges):
        return None
    return Lull(live, reading, until_s, ranges)


def _is_steady(live: "LiveUnit", reading: Reading) -> bool:
    """Whether the reading was applied as it came, to a running unit with nothing under way."""
    unit, course, clock, backlog = live.unit, live.course, live.course.clock, live.state.backlog
    is_meter_sound = reading.meter_hours is None or (
        reading.meter_hours == clock.meter_hours
        and unit.renewed_s <= clock.meter_s == unit.time_s
        and clock.suspect is None
        and clock.confirmed
    )
    return (
        unit.held.step_signals is reading.signals
        and reading.id is None
        and not unit.held.step_bad
        and reading.time_s == unit.time_s == course.block.last_s > live.record.excluded_until_s
        and unit.is_running
        and is_meter_sound
        and course.restart is None
        and not (course.block.full or backlog.events or backlog.readings)
        and SILENCE not in live.state.alerts
    )


def _hours_left(live: "LiveUnit") -> float:
    """Until the block ends."""
    return live.course.block.ends_hours - live.unit.hours - _MARGIN_HOURS


def _room_bytes(live: "LiveUnit") -> int:
    """Until the rows are merged."""
    return MOST_ROW_BYTES - live.record.readings.rows.size_bytes


def _row_bytes(signals: list[str]) -> int:
    return 8 * (LEADING + len(signals))
