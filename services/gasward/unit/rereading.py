"""Takes a unit through its merged readings: their hours, their meter values and their means."""

import math
from bisect import bisect_left

import msgspec
import numpy as np
from numpy.typing import NDArray

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.unit.computed import add_to_merged
from gasward.unit.facts import METER, NEVER, Summary
from gasward.unit.holding import take_block
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.readings import tell_block
from gasward.unit.record import cells as cell
from gasward.unit.record import hours as hour
from gasward.unit.record.archive import Archive, Thinning
from gasward.unit.status import switch_duty, watch_restart

# A cell that proves to hold a short stop is kept, if the stop cannot have moved its means by more
# than this share of the spread in the cell before. The time around a failure says most of wear.
_HARMLESS_SHIFT = 0.5


class Rereading:
    """Its methods are called in order of time, between the unit's events and latest readings."""

    def __init__(
        self, live: LiveUnit, real: LiveUnit, archive: Archive, how: Thinning, cuts_s: list[float]
    ) -> None:
        record, known = real.record, real.unit.held.by_name
        # A habit cannot be told from means, so it is taken as the unit has learned it.
        self._on_change = {name: held for name, held in known.items() if held.is_on_change}
        self._switch_stands = how.switch is not None and how.switch[0] in self._on_change
        self._live, self._record, self._cuts_s = live, record, sorted(cuts_s)
        cells, sets = archive.tidied(how), archive.hours
        self._signals, self._first_hour = cells.signals, sets.first_hour
        self.facts: list[list[float]] = cells.facts.T.tolist()
        self._stats = cells.stats.transpose(2, 0, 1)
        self._until_s, self._at_s = archive.until_s, live.unit.time_s
        self._heard, self._read, self._on, self._changed, self._metered = map(
            sets.flags, (hour.HEARD, hour.SWITCH_READ, hour.SWITCH_ON, hour.CHANGED, METER)
        )
        for exclusion in record.exclusions:
            span = self._span(exclusion.from_time, exclusion.until)
            self._heard[span] &= bool(exclusion.signals)
            if not exclusion.signals or (how.switch and how.switch[0] in exclusion.signals):
                self._read[span] = False
        self._read_hours = self._read.nonzero()[0]
        latest_read = np.maximum.accumulate(np.where(self._read, np.arange(len(self._read)), -1))
        ran = self._on[latest_read] | (latest_read < 0)
        self._has_switched, self._ran = latest_read >= 0, ran
        self._hours_run = np.concatenate(([0], np.cumsum(ran)))
        self._as_running, self._as_stopped = map(sets.flags, (hour.AS_RUNNING, hour.AS_STOPPED))
        self._spoiled = sets.flags(hour.BLIND) & ~ran
        self._near_stop = np.zeros_like(ran)
        self._stopped_s: float | None = None
        self._named = [name in live.profile.named_signals for name in cells.signals]
        self._usual_spreads: NDArray[np.float32] | None = None
        self._first_ages_hours: dict[int, float] = {}

    def _span(self, first_s: float, last_s: float) -> slice:
        first = hour.hour_of(first_s) - self._first_hour
        last = hour.hour_of(last_s) - self._first_hour
        return slice(max(first, 0), max(last + 1, 0))

    def _start_s(self, place: int) -> float:
        return (self._first_hour + place) * SECONDS_PER_HOUR

    def run_until(self, time_s: float) -> None:
        """Start and stop the unit as `running_when` did, and watch a stopped one for a restart."""
        from_s, self._at_s = self._at_s, max(time_s, self._at_s)
        if from_s > self._until_s:
            return
        self.note_status()
        has_news = len(self._read_hours) or self._live.course.restart is not None
        if from_s == NEVER or from_s >= time_s or not has_news:
            return
        span = self._span(from_s + SECONDS_PER_HOUR, time_s)
        start, live = span.start, self._live
        if live.course.restart is not None:
            for place in (self._heard[span].nonzero()[0] + start).tolist():
                self._watch_hour(place)
                start = place + 1
                if live.course.restart is None:
                    self.note_status()
                    break
        first, last = self._read_hours.searchsorted((start, span.stop)).tolist()
        if first < last:
            begin, end = int(self._read_hours[first]), int(self._read_hours[last - 1])
            run_hours = int(self._hours_run[end] - self._hours_run[begin])
            # Only the sum matters here, so all the running is put first.
            self._switch(self._start_s(begin), runs=True)
            if begin + run_hours < end:
                self._switch(self._start_s(begin + run_hours), runs=False)
            self._switch(self._start_s(end), runs=bool(self._on[end]))

    def _switch(self, time_s: float, *, runs: bool) -> None:
        self._live.course.clock.advance(self._live.unit, time_s, None)
        switch_duty(self._live, time_s, runs=runs)

    def _watch_hour(self, place: int) -> None:
        live, time_s = self._live, self._start_s(place)
        is_known = self._read[place] or (self._switch_stands and self._has_switched[place])
        runs = bool(self._ran[place]) if is_known else None
        live.course.clock.advance(live.unit, time_s, None)
        if runs is not None:
            switch_duty(live, time_s, runs=runs)
        assert live.course.restart is not None
        live.course.restart.has_meter |= bool(self._metered[place])
        watch_restart(live, time_s, runs=runs, moved=bool(self._changed[place]))

    def note_status(self) -> None:
        """Mark the hours in which events had the unit stopped."""
        unit = self._live.unit
        by_status = unit.duty == "standby" and not len(self._read_hours)
        is_stopped = unit.failed_since_s is not None or unit.duty == "out-of-service" or by_status
        if self._stopped_s is not None:
            implied, end_s = unit.implied_repair, unit.time_s
            if not is_stopped and implied and implied.running_since_s >= self._stopped_s:
                self._near_stop[self._span(self._stopped_s, end_s)] = True
                end_s = implied.running_since_s
            self._near_stop[self._span(self._stopped_s, end_s)] = True
            whole = self._span(self._stopped_s + SECONDS_PER_HOUR, end_s - SECONDS_PER_HOUR)
            self._spoiled[whole] |= self._as_running[whole]
        if not is_stopped:
            self._stopped_s = None
        elif self._stopped_s is None and unit.time_s > NEVER:
            self._stopped_s = unit.time_s

    def pass_point(self, time_s: float, meter_hours: float) -> None:
        """A moment at which a reading is known to have been taken."""
        live, wrong = self._live, self._record.excluded(time_s, time_s)
        if wrong is None:
            return
        is_first = live.unit.time_s == NEVER
        has_meter = not math.isnan(meter_hours) and METER not in wrong
        live.course.clock.advance(live.unit, time_s, meter_hours if has_meter else None)
        live.unit.last_reading_s = max(live.unit.last_reading_s, time_s)
        if is_first and self._read[place := self._span(time_s, time_s).start]:
            switch_duty(live, time_s, runs=bool(self._on[place]))
        watch_restart(live, time_s, has_meter=has_meter)

    def begin_cell(self, number: int) -> None:
        self._first_ages_hours[number] = self._live.unit.age_hours

    def end_cell(self, number: int) -> None:
        live, unit, facts = self._live, self._live.unit, self.facts[number]
        first_s, last_s = facts[cell.FIRST], facts[cell.LAST]
        if unit.time_s == NEVER:
            return
        if math.isnan(facts[cell.METER]) and not facts[cell.STOPPED]:
            unit.hours += facts[cell.EXTRA_RUN] / SECONDS_PER_HOUR
        self.note_status()
        wrong = self._record.excluded(first_s, last_s)
        if wrong is not None and self._is_of_running(number) and not self._is_cut(first_s, last_s):
            counts, means, spreads = (
                {n: value for n, value in zip(self._signals, row, strict=True) if n not in wrong}
                for row in self._stats[number].tolist()
            )
            means = {name: mean for name, mean in means.items() if counts[name]}
            summary = Summary(first_s, last_s, means, spreads, counts)
            self._hold(summary)
            add_to_merged(live.profile, means, spreads, counts)
            live.tell(summary, live.profile.rereaders)
            self._add_to_block(summary, self._first_ages_hours.get(number, unit.age_hours))
        span_hours = unit.age_hours - self._first_ages_hours.get(number, unit.age_hours)
        unit.merged_span = (last_s - first_s, span_hours) if span_hours > 0 else None
        judge(live, last_s, unit.hours)
        unit.merged_span = None

    def _hold(self, summary: Summary) -> None:
        """The mean of a signal that is sent on change stands through the cells that lack it."""
        live, by_name = self._live, self._live.unit.held.by_name
        for name, known in self._on_change.items():
            if name in summary.means:
                is_last = known.time_s <= summary.last_s and known.value is not None
                value = known.value if is_last else summary.means[name]
                if is_last or not (live.profile.switch and name == live.profile.switch[0]):
                    by_name[name] = msgspec.structs.replace(
                        known, value=value, time_s=summary.last_s, is_bad=False, absent_s=0.0
                    )
            elif (held := by_name.get(name)) and held.value is not None:
                if summary.first_s - held.time_s > held.allowed_s(live.profile.expected[name]):
                    held.value = None
                elif name not in live.profile.block_signals:
                    summary.means[name], summary.spreads[name] = held.value, 0.0
                    summary.counts[name] = 1.0

    def _is_of_running(self, number: int) -> bool:
        """By what is known now, which may differ from what was believed when it was merged."""
        facts = self.facts[number]
        span = self._span(facts[cell.FIRST], facts[cell.LAST])
        if facts[cell.STOPPED]:
            return not (self._as_stopped[span] & self._near_stop[span]).any()
        spreads = self._stats[number, 2, self._named]
        if not (spoiled_hours := int(self._spoiled[span].sum())):
            self._usual_spreads = spreads
            return True
        # So large a share of the readings can move a mean by no more than this. The hours at both
        # ends of a stop count too.
        sound_hours = int(self._heard[span].sum()) - spoiled_hours - 2
        if self._usual_spreads is None or sound_hours <= spoiled_hours:
            return False
        most_shifts = spreads * math.sqrt((spoiled_hours + 2) / sound_hours)
        return bool((most_shifts <= _HARMLESS_SHIFT * self._usual_spreads).all())

    def _is_cut(self, first_s: float, last_s: float) -> bool:
        after = bisect_left(self._cuts_s, first_s)
        return first_s < last_s and after < len(self._cuts_s) and self._cuts_s[after] <= last_s

    def _add_to_block(self, summary: Summary, first_age_hours: float) -> None:
        live, unit, profile = self._live, self._live.unit, self._live.profile
        if summary.signal_readings == 0 and profile.block_signals:
            return
        span_hours = max(0.0, unit.age_hours - first_age_hours)
        block = live.course.block
        block.add_merged(
            summary, unit.hours, unit.age_hours - span_hours / 2, profile.block_signals
        )
        block.ends_hours = min(block.ends_hours, unit.hours + profile.block_hours)
        if block.full:
            merged = take_block(live)
            merged.blocks = min(1 + int(span_hours / profile.block_hours + 1e-6), merged.readings)
            # Blocks lie at the middle of their readings.
            inner_hours = span_hours / max(merged.readings - 1, 1) * merged.readings
            merged.span_hours = inner_hours * (1 - 1 / merged.blocks)
            merged.spreads = summary.spreads
            tell_block(live, merged)
