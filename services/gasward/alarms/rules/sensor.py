"""A sensor whose values are bad, frozen or missing. Those that fail together are one alert."""

from collections.abc import Iterable
from math import inf
from typing import Self

import msgspec
import numpy as np

from gasward.alarms.rules.frozen import FROZEN_S, Past, Run
from gasward.alarms.rules.sensor_words import Fault, sensor_alarm
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.fleet import UnitSettings
from gasward.unit.calm import Calm, CalmReader
from gasward.unit.facts import METER, NEVER, PlacedEvent, Setup, Unit
from gasward.unit.findings import Alarm, Assessment
from gasward.unit.near_names import near_names
from gasward.unit.record.cells import Floats
from gasward.unit.rule import ALARMS_CHANGED, NO_NEWS, ROUTINE_FACTS, Fact

BAD_READINGS = 5
BAD_S = 600.0
# Faults are one if they began within BAD_S, or within this share of the time that they have lasted.
TOGETHER_SHARE = 0.25
MOST_UNDECLARED = 96
# A signal that has come only once may be a weekly sample.
SECOND_VALUE_WITHIN_S = 8 * SECONDS_PER_DAY


class Sensors(msgspec.Struct):
    last: dict[str, float] = {}
    pasts: dict[str, Past] = {}
    bad: dict[str, Run] = {}
    equal: dict[str, Run] = {}
    missing: dict[str, Run] = {}
    # For each signal at fault, the key of its alert.
    alert_of: dict[str, str] = {}


class SensorRule(CalmReader[Sensors]):
    name = "sensor"
    kept_fields = ("last", "pasts", "bad", "equal", "missing", "alert_of")
    memory_type = Sensors
    passes_over = ROUTINE_FACTS

    def __init__(
        self,
        watched: set[str],
        frozen_s: dict[str, float],
        inputs: dict[str, tuple[str, ...]],
        may_be_weekly: set[str],
    ) -> None:
        """`inputs` are those of each computed signal."""
        self._may_be_weekly = may_be_weekly
        self._watched, self._frozen_s, self._inputs = watched, frozen_s, inputs
        self._most_signals = len(watched) + MOST_UNDECLARED
        self._soonest_frozen_s = min([FROZEN_S, *filter(None, frozen_s.values())])

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        settings = setup.settings
        if settings.kind not in ("machine", "section", "well"):
            return None
        inputs = {name: formula.inputs for name, formula in settings.formulas().items()}
        frozen_s = dict.fromkeys(settings.steady_signals, 0.0)
        for name, signal in settings.signals.items():
            if signal.frozen_seconds is not None:
                frozen_s[name] = signal.frozen_seconds
        watched = set(settings.signals) | ({settings.wear.signal} if settings.wear else set())
        return cls(watched, frozen_s, inputs, _may_be_weekly(settings, watched))

    def read(
        self,
        unit: Unit,
        memory: Sensors,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        last = memory.last
        news = NO_NEWS
        if bad or memory.bad:
            news |= self._follow_bad(unit, memory, time_s, signals, bad)
        if unit.held.lapsed or memory.missing:
            news |= self._follow_missing(unit, memory, time_s)
        if memory.equal or not last.items().isdisjoint(signals.items()):
            if unit.is_running:
                news |= self._follow_equal(memory, time_s, signals)
            elif memory.equal:
                memory.equal.clear()
                news = ALARMS_CHANGED
        last.update(signals)
        if len(last) != len(memory.pasts):
            news |= self._make_room(unit, memory, time_s, {*signals, *bad})
        if news:
            self._gather(unit, memory, time_s)
        return news

    def calm(self, unit: Unit, memory: Sensors) -> Calm | None:
        is_at_fault = memory.alert_of or memory.bad or memory.missing or unit.held.lapsed
        if is_at_fault or not memory.last.keys() >= unit.held.step_signals.keys():
            return None
        until_s = unit.time_s + self._soonest_frozen_s
        for name, run in memory.equal.items():
            if name in self._frozen_s:
                lasts_s = self._frozen_s[name] or inf
            else:
                lasts_s = memory.pasts[name].least_frozen_s(memory.last[name])
            until_s = min(until_s, run.since_s + lasts_s)
        # Short of it, so that rounding cannot decide.
        return Calm(until_s - 1e-3)

    def read_calm(
        self, memory: Sensors, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        last = memory.last
        before = np.concatenate(([[last[name] for name in signals]], values[:-1]))
        repeats = values == before
        # Only a repeat, and the value after one, can begin, prolong or end a run.
        counts = repeats.copy()
        counts[1:] |= repeats[:-1]
        if memory.equal:
            counts[0] |= [name in memory.equal for name in signals]
        for row, column in np.argwhere(counts).tolist():
            name = signals[column]
            last[name] = before.item(row, column)
            self._follow_equal(memory, times_s[row], {name: values.item(row, column)})
        last.update(zip(signals, values[-1].tolist(), strict=True))

    def take(self, unit: Unit, memory: Sensors, fact: Fact) -> None:
        match fact:
            case PlacedEvent() if not unit.is_running:
                memory.equal.clear()
                self._gather(unit, memory, unit.time_s)

    def judge(self, unit: Unit, memory: Sensors, assessment: Assessment) -> Iterable[Alarm]:
        if not memory.alert_of:
            return ()
        groups: dict[str, dict[str, Fault]] = {}
        for name, fault in self._faults(unit, memory).items():
            groups.setdefault(memory.alert_of.get(name, _key(name)), {})[name] = fault
        return [sensor_alarm(key, unit.name, faults) for key, faults in groups.items()]

    def _faults(self, unit: Unit, memory: Sensors) -> dict[str, Fault]:
        """Of a signal's several faults, the last one named here counts."""
        held, faults = unit.held, {}
        for name, run in memory.equal.items():
            if run.firing and self._frozen_s.get(name) != 0:
                faults[name] = Fault("frozen", run, memory.last[name])
        for name in (name for name in memory.missing if name in held.lapsed):
            if held.by_name[name].time_s > NEVER:
                faults[name] = Fault("missing", memory.missing[name])
            else:
                others = tuple(other for other in memory.last if other not in held.by_name)
                faults[name] = Fault("unseen", memory.missing[name], None, near_names(name, others))
        for name, run in memory.bad.items():
            if run.firing:
                faults[name] = Fault("bad", run)
        return faults

    def _gather(self, unit: Unit, memory: Sensors, time_s: float) -> None:
        """Give each new fault the alert of one that began with it, or else one of its own."""
        runs = {name: fault.run for name, fault in self._faults(unit, memory).items()}
        alert_of = memory.alert_of = {n: key for n, key in memory.alert_of.items() if n in runs}
        for name in sorted(runs.keys() - alert_of.keys(), key=lambda n: (runs[n].since_s, n)):
            since_s, runs[name].fired_s = runs[name].since_s, time_s
            within_s = max(BAD_S, TOGETHER_SHARE * (time_s - since_s))
            shared = (
                key
                for other, key in alert_of.items()
                if abs(runs[other].since_s - since_s) <= within_s or runs[other].fired_s == time_s
            )
            alert_of[name] = next(shared, _key(name))

    def _follow_bad(
        self,
        unit: Unit,
        memory: Sensors,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        news, runs = NO_NEWS, memory.bad
        for name in runs.keys() & signals.keys():
            news |= runs.pop(name).firing
        for name in bad:
            if name in runs:
                runs[name].readings += 1
            elif self._can_be_bad(unit, memory, name, bad):
                runs[name] = Run(time_s)
        due = [
            name for name, run in runs.items() if not run.firing and time_s - run.since_s >= BAD_S
        ]
        if any(runs[n].readings >= BAD_READINGS or _stands_bad(unit, n, time_s, bad) for n in due):
            # The next reading of those that are one short is on its way in another message.
            for name in due:
                is_near = runs[name].readings + (name not in bad) >= BAD_READINGS
                runs[name].firing = is_near or _stands_bad(unit, name, time_s, bad)
            news = ALARMS_CHANGED
        return news

    def _can_be_bad(self, unit: Unit, memory: Sensors, name: str, bad: tuple[str, ...]) -> bool:
        if name in self._inputs:
            # Its inputs speak for themselves, and on a stopped unit it may well divide by zero.
            return unit.is_running and not any(each in bad for each in self._inputs[name])
        # A field that has never held a number, and that nobody declared, is no sensor.
        # Nor is the meter, with whose bad values the clock copes.
        is_known = name in self._watched or name in memory.last or name in unit.held.by_name
        return is_known and name != METER

    def _follow_missing(self, unit: Unit, memory: Sensors, time_s: float) -> int:
        held, runs = unit.held, memory.missing
        lapsed = held.lapsed.keys() - self._inputs.keys()
        for name in lapsed & self._may_be_weekly:
            last = held.by_name[name]
            if not last.gap_s and time_s - last.time_s < SECOND_VALUE_WITHIN_S:
                lapsed.remove(name)
        if lapsed == runs.keys():
            return NO_NEWS
        for name in runs.keys() - lapsed:
            del runs[name]
        for name in sorted(lapsed - runs.keys()):
            since_s = max(held.by_name[name].time_s, unit.first_seen_s)
            runs[name] = Run(since_s, firing=True)
        return ALARMS_CHANGED

    def _follow_equal(self, memory: Sensors, time_s: float, signals: dict[str, float]) -> int:
        news, has_frozen = NO_NEWS, False
        last, equal = memory.last, memory.equal
        for name, value in signals.items():
            if value != last.get(name):
                if name in equal:
                    memory.pasts[name].end(ended := equal.pop(name), last[name])
                    news |= ended.firing
            elif name in equal:
                run = equal[name]
                run.readings += 1
                if not run.firing and self._is_frozen(memory, name, run.readings, time_s):
                    run.firing = has_frozen = True
            elif self._frozen_s.get(name) != 0:
                equal[name] = Run(time_s)
        if has_frozen:
            for name in equal.keys() - signals.keys():
                run = equal[name]
                run.firing |= self._is_frozen(memory, name, run.readings + 1, time_s)
        return news | has_frozen

    def _is_frozen(self, memory: Sensors, name: str, readings: int, time_s: float) -> bool:
        since_s, value = memory.equal[name].since_s, memory.last[name]
        if name in self._frozen_s:
            return 0 < self._frozen_s[name] <= time_s - since_s
        is_frozen = memory.pasts[name].is_frozen(value, readings, since_s, time_s)
        return is_frozen and (value != 0 or name in self._watched)

    def _make_room(self, unit: Unit, memory: Sensors, time_s: float, present: set[str]) -> int:
        """For new signals. Undeclared ones give way, first those that this reading lacks."""
        for name, value in memory.last.items():
            if name not in memory.pasts:
                memory.pasts[name] = Past(time_s, value)
        if len(memory.last) <= self._most_signals:
            return NO_NEWS
        undeclared = [name for name in memory.last if name not in self._watched]
        kept = set([name for name in undeclared if name in present][:MOST_UNDECLARED])
        news = NO_NEWS
        for name in (name for name in undeclared if name not in kept):
            news |= name in memory.alert_of
            for by_signal in (memory.last, memory.bad, memory.equal, memory.pasts):
                by_signal.pop(name, None)
        return news


def _may_be_weekly(settings: UnitSettings, watched: set[str]) -> set[str]:
    """Those that can be waited for, as no alert and no clock depends on them."""
    if settings.kind != "machine":
        return set()
    signals = settings.signals.items()
    urgent = {name for name, own in signals if own.has_limit or own.missing_seconds is not None}
    urgent.update([settings.running_when.signal] if settings.running_when else [])
    urgent.update(name for formula in settings.formulas().values() for name in formula.inputs)
    return watched - urgent - {*settings.regime}


def _stands_bad(unit: Unit, name: str, time_s: float, bad: tuple[str, ...]) -> bool:
    """A collector that sends on change tells of a failed sensor once."""
    held = unit.held.by_name.get(name)
    return name not in bad and held is not None and not held.is_awaited(time_s)


def _key(signal: str) -> str:
    return f"sensor:{signal}"
