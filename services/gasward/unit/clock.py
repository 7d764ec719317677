"""Running hours from event times and an hour meter that may glitch, stall or be replaced."""

from bisect import bisect_right
from itertools import zip_longest

import msgspec

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.unit.facts import NEVER, Unit

# Meters are read once a day, rounded, or typed in with only a date.
SLACK_HOURS = 24.0
USUAL_PACE = 1.05
TRAIL_STEP_S = 6 * SECONDS_PER_HOUR
TRAIL_POINTS = 24
_LONGEST_TRUSTED_GAP_HOURS = 2 * 8766.0


class MeterMark(msgspec.Struct):
    time_s: float
    meter_hours: float
    hours: float


class Clock(msgspec.Struct):
    """Keeps `unit.time_s` and `unit.hours`, which is the meter plus `offset_hours`."""

    offset_hours: float = 0.0
    # The last meter value that was believed, and when it was read.
    meter_hours: float | None = None
    meter_s: float = NEVER
    # The time of the last meter value, believed or not.
    offered_s: float = NEVER
    # Whether two meter values have ever agreed.
    confirmed: bool = False
    # The most running hours that are believed per hour of event time.
    pace: float = USUAL_PACE
    # A value that did not fit. The next one shows whether it was a glitch or a new meter.
    suspect: MeterMark | None = None
    # The last value before a change of meter, in case that was only a glitch of several values.
    former: MeterMark | None = None
    # Recent (time, hours), by which late events without a meter value are placed.
    trail: list[tuple[float, float]] = []
    trail_due_s: float = NEVER
    # When the unit last stopped, and when an event last started it.
    stopped_s: float = NEVER
    started_s: float = NEVER
    # Another machine has been put in, whose meter is yet to be read.
    awaits_meter: bool = False
    # Hours taken off the age because the first meter value left no room for them.
    denied_hours: float = 0.0

    def advance(self, unit: Unit, time_s: float, meter_hours: float | None) -> float:
        """Take in an event's time and meter value; return the running hours at that time."""
        believed = self.meter_hours
        if (
            meter_hours is not None
            and believed is not None
            and self.confirmed
            and self.suspect is None
            and 0 < meter_hours - believed <= SLACK_HOURS
            and unit.renewed_s <= self.meter_s <= unit.time_s < time_s < self.trail_due_s
            and not (unit.medium_repairs and unit.medium_repairs[-1].time_s > self.meter_s)
        ):
            # The hot path: the meter has moved on as usual, and all below comes to this.
            unit.time_s = self.meter_s = self.offered_s = time_s
            self.meter_hours = meter_hours
            unit.hours = hours = meter_hours + self.offset_hours
            return hours
        if time_s > unit.time_s:
            if unit.time_s == NEVER:
                unit.first_seen_s, unit.first_seen_hours = time_s, unit.hours
            elif unit.duty == "running" and unit.failed_since_s is None:
                run_hours = (time_s - unit.time_s) / SECONDS_PER_HOUR
                unit.hours += run_hours
                if run_hours > _LONGEST_TRUSTED_GAP_HOURS and unit.renewed_s == NEVER:
                    # One reading from a device whose clock was reset is enough for this.
                    doubtful_hours = (unit.doubtful_hours or 0.0) + run_hours
                    unit.doubtful_hours = doubtful_hours if believed is None else None
            unit.time_s = time_s
        late = time_s < unit.time_s
        hours = self.hours_at(unit, time_s) if late else unit.hours
        if meter_hours is not None:
            if time_s < self.meter_s:
                return self._placed_by_older_meter(time_s, meter_hours, hours)
            metered = self._read_meter(unit, time_s, meter_hours, hours)
            unit.hours = unit.hours + metered - hours if late else metered
            hours = metered
        if time_s >= self.trail_due_s:
            self.mark(unit)
        return hours

    def advance_evenly(
        self, unit: Unit, times_s: list[float], meters_hours: list[float] | None
    ) -> list[float]:
        """The hours at each of some later times, at which a sound meter has not leapt or fallen."""
        if meters_hours is None or times_s[-1] >= self.trail_due_s:
            readings = zip_longest(times_s, meters_hours or ())
            return [self.advance(unit, time_s, meter_hours) for time_s, meter_hours in readings]
        self.advance(unit, times_s[-1], meters_hours[-1])
        offset_hours = self.offset_hours
        return [meter_hours + offset_hours for meter_hours in meters_hours]

    def install(self, unit: Unit, time_s: float, meter_hours: float | None) -> float:
        """Go on counting with another machine's meter."""
        self.advance(unit, time_s, None)
        self.meter_hours = self.suspect = self.former = None
        self.awaits_meter, self.confirmed, self.denied_hours = True, False, 0.0
        return self.advance(unit, time_s, meter_hours)

    def mark(self, unit: Unit) -> None:
        """Remember this moment, as when the unit starts or stops."""
        if self.trail and self.trail[-1][0] == unit.time_s:
            self.trail.pop()
        self.trail.append((unit.time_s, unit.hours))
        self.trail_due_s = unit.time_s + TRAIL_STEP_S
        if len(self.trail) > TRAIL_POINTS:
            # Thin out the older half, so that the trail reaches far back but stays fine near now.
            del self.trail[1 : TRAIL_POINTS // 2 : 2]

    def start_or_stop(self, unit: Unit, since_s: float, hours_then: float) -> None:
        """The unit has run, or stood, since then. Count again whatever no meter has counted."""
        if unit.is_running:
            self.started_s = since_s
        else:
            self.stopped_s = since_s
        if self.meter_s <= since_s < unit.time_s:
            run_hours = (unit.time_s - since_s) / SECONDS_PER_HOUR if unit.is_running else 0.0
            unit.hours = hours_then + run_hours
            self.trail = [point for point in self.trail if point[0] < since_s]
            self.trail.append((since_s, hours_then))
        self.mark(unit)

    def hours_at(self, unit: Unit, time_s: float) -> float:
        """The running hours at a past time, as far as the trail can tell."""
        points = [*self.trail, (unit.time_s, unit.hours)]
        after = bisect_right(points, time_s, key=lambda point: point[0])
        if after == len(points):
            return unit.hours
        end_s, end_hours = points[after]
        if after == 0:
            return end_hours - (end_s - time_s) / SECONDS_PER_HOUR
        start_s, start_hours = points[after - 1]
        return start_hours + (end_hours - start_hours) * (time_s - start_s) / (end_s - start_s)

    def _read_meter(self, unit: Unit, time_s: float, meter_hours: float, estimate: float) -> float:
        self.offered_s = time_s
        believed = self.meter_hours
        if believed is None and self.awaits_meter:
            self.offset_hours, self.awaits_meter = estimate - meter_hours, False
        elif believed is None:
            self._shift_past(unit, meter_hours - estimate)
            unit.doubtful_hours = None
            if unit.renewed_s != NEVER and unit.renewed_hours < -SLACK_HOURS:
                # It was counted as running ever since its overhaul, and its meter says otherwise.
                self.denied_hours, unit.renewed_hours = -unit.renewed_hours, 0.0
                unit.doubtful_hours = meter_hours
        elif self._fits(believed, meter_hours, time_s - self.meter_s):
            if time_s > self.meter_s and meter_hours:
                self.confirmed = True
            if meter_hours < believed:
                meter_hours = believed
            # Work since the last value was placed by event time, as if the unit had run meanwhile.
            overcount_hours = max(0.0, estimate - meter_hours - self.offset_hours)
            least_hours = believed + self.offset_hours
            if self.meter_s < unit.renewed_s <= time_s:
                unit.renewed_hours = max(unit.renewed_hours - overcount_hours, least_hours)
            for repair in unit.medium_repairs_after(self.meter_s):
                repair.hours = max(repair.hours - overcount_hours, least_hours)
        elif not self._follows_suspect(unit, time_s, meter_hours, believed):
            self.suspect = MeterMark(time_s, meter_hours, estimate)
            return estimate
        self.meter_hours, self.meter_s, self.suspect = meter_hours, time_s, None
        return meter_hours + self.offset_hours

    def _fits(self, earlier_hours: float, later_hours: float, elapsed_s: float) -> bool:
        step = later_hours - earlier_hours
        if step < 0:
            return -step <= min(SLACK_HOURS, 0.01 * earlier_hours)
        return step <= self.pace * elapsed_s / SECONDS_PER_HOUR + SLACK_HOURS

    def _follows_suspect(
        self, unit: Unit, time_s: float, meter_hours: float, believed: float
    ) -> bool:
        suspect = self.suspect
        if suspect is None or meter_hours <= suspect.meter_hours or time_s <= suspect.time_s:
            return False
        left = MeterMark(self.meter_s, believed, believed + self.offset_hours)
        if self._fits(suspect.meter_hours, meter_hours, time_s - suspect.time_s):
            self._change_meter(unit, suspect, left)
            self.confirmed = True
            return True
        # A test bench or a simulation, whose meter steadily outruns its timestamps.
        pace = (meter_hours - suspect.meter_hours) * SECONDS_PER_HOUR / (time_s - suspect.time_s)
        run_before = pace * (suspect.time_s - self.meter_s) / SECONDS_PER_HOUR
        if run_before / 4 <= suspect.meter_hours - believed <= run_before * 4:
            self.pace, self.confirmed, self.former = 4 * pace, True, left

            def hours_at(then_s: float) -> float:
                meter = suspect.meter_hours + pace * (then_s - suspect.time_s) / SECONDS_PER_HOUR
                return max(meter, believed) + self.offset_hours

            if unit.renewed_s > left.time_s:
                unit.renewed_hours = hours_at(unit.renewed_s)
            for repair in unit.medium_repairs_after(left.time_s):
                repair.hours = hours_at(repair.time_s)
            return True
        return False

    def _change_meter(self, unit: Unit, new: MeterMark, left: MeterMark) -> None:
        former, self.former = self.former, left
        if unit.doubtful_hours is not None and self.denied_hours and not self.confirmed:
            # The value that contradicted the age was itself the wild one.
            room_hours = max(0.0, new.meter_hours - new.hours)
            unit.renewed_hours -= min(self.denied_hours, room_hours)
            unit.doubtful_hours = None if self.denied_hours <= room_hours else new.meter_hours
            self.denied_hours = 0.0
        from_zero = new.meter_hours < left.meter_hours and _is_run_between(
            MeterMark(left.time_s, 0.0, 0.0), new
        )
        if former is not None and not from_zero and _is_run_between(former, new):
            self.offset_hours = former.hours - former.meter_hours
            self.pace, self.former = USUAL_PACE, None
            self._rejoin(unit, former, new)
        elif self.confirmed or from_zero or unit.renewed_s != NEVER:
            self.offset_hours = new.hours - new.meter_hours
        else:
            # The very first value was the wild one.
            self._shift_past(unit, new.meter_hours - new.hours)

    def _rejoin(self, unit: Unit, former: MeterMark, new: MeterMark) -> None:
        """The earlier meter is back, so drop what was counted in between."""
        hours = new.meter_hours + self.offset_hours
        self.trail = [(former.time_s, former.hours), (new.time_s, hours)]
        unit.first_seen_hours = min(unit.first_seen_hours, former.hours)
        if unit.renewed_s > former.time_s:
            unit.renewed_hours = max(former.hours, unit.renewed_hours + hours - new.hours)
        for repair in unit.medium_repairs_after(former.time_s):
            repair.hours = max(former.hours, repair.hours + hours - new.hours)

    def _shift_past(self, unit: Unit, shift_hours: float) -> None:
        """Put the hours counted so far onto the meter's scale."""
        self.trail = [(time_s, hours + shift_hours) for time_s, hours in self.trail]
        unit.first_seen_hours += shift_hours
        if unit.renewed_s != NEVER:
            unit.renewed_hours += shift_hours
        for repair in unit.medium_repairs:
            repair.hours += shift_hours

    def _placed_by_older_meter(self, time_s: float, meter_hours: float, estimate: float) -> float:
        newest = self.meter_hours
        if newest is not None and self._fits(meter_hours, newest, self.meter_s - time_s):
            return min(meter_hours, newest) + self.offset_hours
        return estimate


def _is_run_between(earlier: MeterMark, later: MeterMark) -> bool:
    """Whether one meter, at its usual pace, can have shown both values."""
    elapsed_hours = (later.time_s - earlier.time_s) / SECONDS_PER_HOUR
    return 0 <= later.meter_hours - earlier.meter_hours <= USUAL_PACE * elapsed_hours + SLACK_HOURS
