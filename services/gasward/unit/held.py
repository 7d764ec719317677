"""The last value of each signal that matters, and for how long it stands.

Many collectors send a value only when it changes. Nothing in a message says so, so each signal's
habit is learned from the gaps between its values.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import msgspec

from gasward.contracts.instants import SECONDS_PER_HOUR

# A gap within this share of a signal's period keeps its beat.
JITTER = 0.25
# A value stands for so many of its signal's periods, and so many times its longest gap.
PERIODS_ALLOWED, _LONGEST_GAPS_ALLOWED = 5, 3
# And it stands for over a day, falling to a quarter of an hour as the signal keeps so many beats.
UNKNOWN_ALLOWED_S, _POLLED_ALLOWED_S, POLLED_BEATS = 26 * SECONDS_PER_HOUR, 900.0, 20
_MOST_BEATS = 40
# Two recent gaps off the beat, while other signals came, show that it is sent on change.
_ON_CHANGE_SKIPS, _SKIPS_KEPT = 1.5, 0.99
_LONGEST_HALF_LIFE_S = 90 * 24 * SECONDS_PER_HOUR
_SWEEP_EVERY_S = 30.0
# Until then, a first value may as well be the first of hourly samples.
_SLOW_SAMPLE_S = 1.5 * SECONDS_PER_HOUR


class Expectation(NamedTuple):
    """What the settings say of one signal."""

    # How long its first value may take; infinite if it need never come.
    first_within_s: float
    # How long a value stands; None where that is learned.
    stands_s: float | None = None
    # Whether it tells that the unit runs, in which case a 1 may be the last word for months.
    is_switch: bool = False


class Held(msgspec.Struct, omit_defaults=True):
    # None if it was bad, was taken back, or has never come.
    value: float | None = None
    time_s: float = -math.inf
    is_bad: bool = False
    # The gap before this value, the signal's period if it has shown one, and its longest gap.
    gap_s: float = 0.0
    period_s: float = 0.0
    longest_s: float = 0.0
    beats: int = 0
    skips: float = 0.0
    # For how long the unit has run and been heard without it.
    absent_s: float = 0.0

    @property
    def is_on_change(self) -> bool:
        """As far as can be told: a signal that has shown no period yet counts as one."""
        return self.skips >= _ON_CHANGE_SKIPS or not self.period_s

    @property
    def is_polled(self) -> bool:
        return self.beats >= POLLED_BEATS and self.skips < _ON_CHANGE_SKIPS

    def is_on_beat(self, gap_s: float) -> bool:
        return abs(gap_s - self.period_s) <= JITTER * self.period_s

    def is_awaited(self, now_s: float) -> bool:
        """Whether it keeps a beat and its next value is not yet overdue."""
        period_s = self.period_s
        keeps_beat = not self.is_on_change and self.gap_s >= (1 - JITTER) * period_s
        return keeps_beat and now_s - self.time_s < (1 + 2 * JITTER) * period_s

    def allowed_s(self, expected: Expectation) -> float:
        if expected.stands_s is not None:
            return expected.stands_s
        if self.time_s == -math.inf:
            return expected.first_within_s
        if expected.is_switch and self.is_on_change and self.value in (0, 1):
            return math.inf
        trust = 0.0 if self.is_on_change else min(1.0, self.beats / POLLED_BEATS)
        least_s: float = UNKNOWN_ALLOWED_S * (_POLLED_ALLOWED_S / UNKNOWN_ALLOWED_S) ** trust
        return max(least_s, PERIODS_ALLOWED * self.period_s, _LONGEST_GAPS_ALLOWED * self.longest_s)

    def learn(self, gap_s: float, expected: Expectation, *, others_came: bool) -> None:
        """From the gap before a new value."""
        if self.is_on_beat(gap_s):
            self.keep_beat(1)
        else:
            if others_came:
                # A sensor's long outage must not pass for its habit, yet a slower one is learned.
                believed_s = min(gap_s, 4 * self.allowed_s(expected))
                faded_s = self.longest_s * 0.5 ** (gap_s / _LONGEST_HALF_LIFE_S)
                self.longest_s = max(believed_s, faded_s)
            if abs(gap_s - self.gap_s) <= JITTER * self.gap_s:
                self.period_s, self.beats = gap_s, 1
            elif others_came and self.gap_s:
                self.beats, self.skips = self.beats // 2, self.skips + 1
        self.gap_s = gap_s

    def keep_beat(self, values: int) -> None:
        if self.beats < _MOST_BEATS:
            self.beats = min(self.beats + values, _MOST_BEATS)
        if self.longest_s:
            self.skips *= _SKIPS_KEPT**values
            self.longest_s *= 0.5 ** (values * self.period_s / _LONGEST_HALF_LIFE_S)


class HeldValues(msgspec.Struct, omit_defaults=True):
    """Tidy telemetry is in step: the same signals on one beat. Only its last reading is noted."""

    by_name: dict[str, Held] = {}
    # Signals whose value has run out or never came, with the time at which that was noticed.
    lapsed: dict[str, float] = {}
    swept_s: float = -math.inf
    sweep_due_s: float = -math.inf
    # The last value by which `running_when` was off, and whether it had been sent before as well.
    off_value: float = 0.0
    off_repeats: bool = False
    # While in step: the latest reading, the gaps that keep the step, and the readings so far.
    step_signals: dict[str, float] = {}
    step_names: list[str] = []
    step_bad: tuple[str, ...] = ()
    least_gap_s: float = math.inf
    most_gap_s: float = 0.0
    steps: int = 0

    def standing(self, name: str) -> Held | None:
        """The signal's entry, if it has a value that has not run out."""
        held = self.by_name.get(name)
        return None if held is None or held.value is None or name in self.lapsed else held

    def is_on_change(self, name: str, now_s: float) -> bool:
        """Whether it has a value that stands, and has shown that it is not sampled on a beat."""
        held = self.standing(name)
        if held is None or not held.is_on_change:
            return False
        waited_s = max(now_s - held.time_s, held.gap_s / 2)
        return held.skips >= _ON_CHANGE_SKIPS or waited_s > _SLOW_SAMPLE_S

    def stand_in(self, name: str, now_s: float) -> Held | None:
        """The same, unless the signal keeps a beat and its next value is to come or long past."""
        held = self.standing(name)
        if held is None or held.is_awaited(now_s):
            return None
        is_stale = held.is_polled and now_s - held.time_s > PERIODS_ALLOWED * held.period_s
        return None if is_stale else held

    def take(
        self,
        expected: Mapping[str, Expectation],
        time_s: float,
        previous_moment_s: float,
        values: Iterable[tuple[str, float | None]],
    ) -> None:
        """None is a bad value."""
        by_name = self.by_name
        for name, value in values:
            if name not in expected:
                continue
            held = by_name.get(name)
            if held is None:
                held = by_name[name] = Held()
            if (gap_s := time_s - held.time_s) < 0:
                continue
            if 0 < gap_s < math.inf:
                held.learn(gap_s, expected[name], others_came=previous_moment_s > held.time_s)
            held.value, held.is_bad, held.time_s, held.absent_s = value, value is None, time_s, 0.0
            if self.lapsed:
                self.lapsed.pop(name, None)

    def fall_in_step(self, signals: dict[str, float], bad: tuple[str, ...], gap_s: float) -> None:
        """If all of this reading came with the one before, on their beat."""
        period_s = None
        for name in (*signals, *bad):
            if (held := self.by_name.get(name)) is not None:
                period_s = period_s or held.period_s
                if held.gap_s != gap_s or held.period_s != period_s:
                    return
        if period_s == 0:
            # No beat has shown yet.
            return
        period_s = period_s or gap_s
        self.least_gap_s, self.most_gap_s = (1 - JITTER) * period_s, (1 + JITTER) * period_s
        self.step_signals, self.step_names, self.step_bad = signals, [*signals], bad

    def leave_step(self, last_s: float) -> None:
        """Bring the entries up to the reading of this time."""
        if self.steps:
            for name, held in self.by_name.items():
                if name in self.step_signals or name in self.step_bad:
                    held.value, held.time_s = self.step_signals.get(name), last_s
                    held.keep_beat(self.steps)
        self.step_signals, self.step_names, self.step_bad, self.steps = {}, [], (), 0
        self.least_gap_s, self.most_gap_s, self.sweep_due_s = math.inf, 0.0, -math.inf
        self.swept_s = min(self.swept_s, last_s)

    def sweep(self, expected: Mapping[str, Expectation], now_s: float, *, runs: bool) -> None:
        """Count the time that has passed against the signals that did not come in it.

        A unit that stands need send nothing, but without its switch a start would go unseen.
        """
        if now_s - self.swept_s < _SWEEP_EVERY_S:
            self.sweep_due_s = self.swept_s + _SWEEP_EVERY_S
            return
        by_name, swept_s, may_lapse = self.by_name, self.swept_s, False
        for name, expectation in expected.items():
            if name in self.step_signals or name in self.step_bad or name in self.lapsed:
                continue
            held = by_name.get(name)
            if (expectation.first_within_s if held is None else expectation.stands_s) == math.inf:
                continue
            if held is None:
                held = by_name[name] = Held()
            may_lapse = True
            is_due = runs or (expectation.is_switch and self._comes_while_off(held, expectation))
            if is_due and held.time_s < swept_s:
                allowed_s = held.allowed_s(expectation)
                # A silence of the whole unit is not the signal's fault.
                held.absent_s += min(now_s - swept_s, allowed_s / PERIODS_ALLOWED)
                if held.absent_s >= 0.999 * allowed_s:
                    self.lapsed[name] = now_s
        is_idle = not may_lapse and (self.most_gap_s > 0 or not expected)
        self.swept_s = math.inf if is_idle else now_s
        self.sweep_due_s = self.swept_s + _SWEEP_EVERY_S

    def _comes_while_off(self, switch: Held, expected: Expectation) -> bool:
        is_sampled = self.off_repeats and switch.is_on_beat(switch.gap_s)
        return expected.stands_s is not None or is_sampled

    def keep_only(self, expected: Mapping[str, Expectation]) -> None:
        for name in self.by_name.keys() - expected.keys():
            del self.by_name[name]
            self.lapsed.pop(name, None)

    def expect(self, expected: Mapping[str, Expectation], seen_s: Mapping[str, float]) -> None:
        """Take up other settings. `seen_s` is when each signal came last."""
        for name in expected:
            if name in seen_s:
                self.by_name.setdefault(name, Held(time_s=seen_s[name]))
        self.lapsed = {
            name: since_s
            for name, since_s in self.lapsed.items()
            if self.by_name[name].absent_s >= 0.999 * self.by_name[name].allowed_s(expected[name])
        }

    def withdraw(self, first_s: float, last_s: float, names: tuple[str, ...]) -> None:
        """With no names, all values of this span were wrong."""
        for name, held in self.by_name.items():
            if (not names or name in names) and first_s <= held.time_s <= last_s:
                held.value = None
