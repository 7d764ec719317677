"""Limits on a signal, with on and off delays and a deadband (ISA-18.2)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Self

import msgspec

from gasward.alarms.settings import Signal
from gasward.contracts.outputs import Severity
from gasward.unit.calm import Calm, CalmReader
from gasward.unit.facts import NEVER, PlacedEvent, Setup, Unit, Withdrawn
from gasward.unit.findings import Alarm, Assessment
from gasward.unit.held import JITTER, Held
from gasward.unit.record.cells import Floats
from gasward.unit.rule import ALARMS_CHANGED, ALARMS_GREW, NO_NEWS, ROUTINE_FACTS, Fact

DEFAULT_HOLD_S = 60.0
DEFAULT_CLEAR_S = 300.0
DEFAULT_DEADBAND_SHARE = 0.02
# Readings this far apart do not wait for the next, which would stretch a delay to hours or weeks.
SPARSE_GAP_S = 1800.0
# Such a reading resolves an alert by itself only from this many deadbands inside the limit.
WELL_CLEAR_DEADBANDS = 5
# By default a value is clearly worse once it has moved by this share of itself or of the limit.
WORSE_SHARE = 0.2


@dataclass(frozen=True, slots=True)
class Limit:
    key: str
    signal: str
    unit: str
    name: str
    value: float
    # +1 for an upper limit and -1 for a lower one.
    direction: int
    severity: Severity
    deadband: float
    hold_s: float
    clear_s: float
    has_default_delays: bool
    worse_by: float | None
    # From the inner limit to the outer, which is what the plant itself calls a step worse.
    levels_apart: float


class Excursion(msgspec.Struct):
    """A signal that has passed a limit and not yet left it for good."""

    since_s: float
    value: float
    firing: bool = False
    back_since_s: float | None = None
    last_s: float = NEVER
    # While it fires: an excess that has lasted through the delay, so that no spike ends a shelf,
    # and the least excess of the delay that now runs.
    lasting_excess: float = 0.0
    least_excess: float = 0.0
    window_s: float = NEVER


class Excursions(msgspec.Struct):
    by_limit: dict[str, Excursion] = {}
    # The latest moment with telemetry, and the one before it.
    moment_s: float = inf
    previous_s: float = inf


class LimitRule(CalmReader[Excursions]):
    name = "limit"
    kept_fields = ("by_limit", "moment_s", "previous_s")
    memory_type = Excursions
    passes_over = ROUTINE_FACTS

    def __init__(self, limits: list[Limit]) -> None:
        self._limits = limits
        self._keys = {limit.key for limit in limits}
        self._calm_ranges = [
            (
                signal,
                max((x.value for x in own if x.direction < 0), default=-inf),
                min((x.value for x in own if x.direction > 0), default=inf),
            )
            for signal in dict.fromkeys(limit.signal for limit in limits)
            for own in [[limit for limit in limits if limit.signal == signal]]
        ]

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        # Those are derived from blocks, and watched by the rule that goes with them.
        derived = setup.settings.derived_signals
        return cls.on({n: each for n, each in setup.settings.signals.items() if n not in derived})

    @classmethod
    def on(cls, signals: dict[str, Signal]) -> Self | None:
        limits = [limit for name, signal in signals.items() for limit in _limits_of(name, signal)]
        return cls(limits) if limits else None

    def describe(self) -> Iterable[str]:
        for limit in self._limits:
            side = "above" if limit.direction > 0 else "below"
            clear = limit.value - limit.direction * limit.deadband
            yield (
                f"{limit.signal} {side} {limit.value:g}{limit.unit} for {limit.hold_s:g} s is a "
                f"{limit.severity} alert, resolved after {limit.clear_s:g} s back past {clear:g}."
            )

    def read(
        self,
        unit: Unit,
        memory: Excursions,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        if time_s != memory.moment_s:
            memory.previous_s, memory.moment_s = memory.moment_s, unit.last_reading_s
        excursions = memory.by_limit
        if not excursions:
            for signal, lowest, highest in self._calm_ranges:
                value = signals.get(signal)
                if value is None and (held := unit.held.by_name.get(signal)):
                    value = held.value
                if value is not None and not lowest <= value <= highest:
                    break
            else:
                return NO_NEWS
        for key in excursions.keys() - self._keys:
            del excursions[key]
        news, gap_s = NO_NEWS, time_s - memory.previous_s
        for limit in self._limits:
            value, sent_s = signals.get(limit.signal), time_s
            if value is None:
                held = _standing(unit, limit, excursions.get(limit.key), time_s)
                if held is None or held.value is None or limit.signal in bad:
                    continue
                value, sent_s = held.value, held.time_s
            excess = (value - limit.value) * limit.direction
            if excess > 0 or limit.key in excursions:
                if _applies(limit, unit):
                    excursion = excursions.setdefault(limit.key, Excursion(time_s, value))
                    excursion.value, excursion.last_s = value, sent_s
                    news |= _follow(limit, excursions, time_s, excess, gap_s * (sent_s == time_s))
                elif excursions.pop(limit.key, None) is not None:
                    news = ALARMS_CHANGED
        return news

    def calm(self, unit: Unit, memory: Excursions) -> Calm | None:
        return None if memory.by_limit else Calm(inf, self._calm_ranges)

    def read_calm(
        self, memory: Excursions, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        memory.previous_s, memory.moment_s = [memory.moment_s, *times_s[-2:]][-2:]

    def take(self, unit: Unit, memory: Excursions, fact: Fact) -> None:
        match fact:
            case PlacedEvent():
                # An overhaul typed in late says nothing about readings taken after it.
                overhauled = fact.renews and unit.last_reading_s <= fact.event.time
                ended = [x for x in self._limits if overhauled or not _applies(x, unit)]
            case Withdrawn():
                ended = [x for x in self._limits if _rests_on(fact, x, memory.by_limit.get(x.key))]
            case _:
                return
        for limit in ended:
            memory.by_limit.pop(limit.key, None)

    def judge(self, unit: Unit, memory: Excursions, assessment: Assessment) -> Iterable[Alarm]:
        if not memory.by_limit:
            return ()
        # One alert for each side of a signal: the outer limit comes later and takes it over.
        alarms: dict[str, Alarm] = {}
        for limit in self._limits:
            excursion = memory.by_limit.get(limit.key)
            if excursion is None or not (excursion.firing and _applies(limit, unit)):
                continue
            if _still_stands(limit, excursion):
                alarm = _alarm(unit, limit, excursion)
                alarms[alarm.key] = alarm
        return alarms.values()


def _limits_of(name: str, signal: Signal) -> Iterator[Limit]:
    hold_s = DEFAULT_HOLD_S if signal.hold_seconds is None else signal.hold_seconds
    clear_s = next(
        s for s in (signal.clear_seconds, signal.hold_seconds, DEFAULT_CLEAR_S) if s is not None
    )
    delays = (hold_s, clear_s, signal.hold_seconds is None and signal.clear_seconds is None)
    unit = f" {signal.unit}" if signal.unit else ""
    levels: tuple[tuple[str, float | None, int, Severity], ...] = (
        ("high", signal.high, 1, "warning"),
        ("high_high", signal.high_high, 1, "critical"),
        ("low", signal.low, -1, "warning"),
        ("low_low", signal.low_low, -1, "critical"),
    )
    for level, value, direction, severity in levels:
        if value is not None:
            band = (
                DEFAULT_DEADBAND_SHARE * abs(value) if signal.deadband is None else signal.deadband
            )
            key = f"{level}:{name}"
            side = [x for _, x, towards, _ in levels if towards == direction and x is not None]
            steps = signal.worse_by, max(side) - min(side) or inf
            yield Limit(key, name, unit, level, value, direction, severity, band, *delays, *steps)


def _applies(limit: Limit, unit: Unit) -> bool:
    """Pressures, speeds and temperatures are low on a stopped unit by design."""
    return unit.is_running or (limit.direction > 0 and unit.duty != "out-of-service")


def _rests_on(wrong: Withdrawn, limit: Limit, excursion: Excursion | None) -> bool:
    """Whether all that is known of an excursion has been taken back."""
    if excursion is None or (wrong.signals and limit.signal not in wrong.signals):
        return False
    first_s = min(excursion.since_s, excursion.last_s)
    return wrong.first_s <= first_s <= wrong.last_s and excursion.last_s <= wrong.last_s


def _standing(unit: Unit, limit: Limit, excursion: Excursion | None, time_s: float) -> Held | None:
    """The signal's last value, if it is to be judged again at a reading that lacks it."""
    held = unit.held.by_name.get(limit.signal)
    if held is None or held.time_s >= time_s or held.time_s < unit.renewed_s:
        return None
    # A value that has run out still ends the delay that it began, but begins and resolves nothing.
    is_pending = excursion is not None and not excursion.firing
    if limit.signal in unit.held.lapsed and not is_pending:
        return None
    if not held.is_awaited(time_s):
        return held
    # The next sample is waited for, unless that would stretch a delay to hours.
    is_far_off = SPARSE_GAP_S <= held.period_s > (time_s - held.time_s) / (1 - JITTER)
    return held if is_far_off and is_pending else None


def _follow(
    limit: Limit, excursions: dict[str, Excursion], time_s: float, excess: float, gap_s: float
) -> int:
    is_sparse = limit.has_default_delays and gap_s >= SPARSE_GAP_S
    excursion = excursions[limit.key]
    if excess > -limit.deadband:
        excursion.back_since_s = None
        held = is_sparse or time_s - excursion.since_s >= limit.hold_s
        if not excursion.firing and excess > 0 and held:
            excursion.firing, excursion.window_s = True, time_s
            excursion.lasting_excess = excursion.least_excess = excess
            return ALARMS_CHANGED
        if not excursion.firing:
            return NO_NEWS
        return _follow_lasting(excursion, time_s, excess, 0.0 if is_sparse else limit.hold_s)
    excursion.least_excess = 0.0
    if excursion.back_since_s is None:
        excursion.back_since_s = time_s
    well_clear = is_sparse and excess <= -WELL_CLEAR_DEADBANDS * limit.deadband
    if not excursion.firing or well_clear or time_s - excursion.back_since_s >= limit.clear_s:
        del excursions[limit.key]
        return ALARMS_CHANGED if excursion.firing else NO_NEWS
    return NO_NEWS


def _follow_lasting(excursion: Excursion, time_s: float, excess: float, hold_s: float) -> int:
    if excess < excursion.least_excess or not hold_s:
        excursion.least_excess = excess
    if time_s - excursion.window_s < hold_s:
        return NO_NEWS
    has_grown = excursion.least_excess > excursion.lasting_excess
    excursion.lasting_excess = excursion.least_excess
    excursion.least_excess, excursion.window_s = excess, time_s
    return ALARMS_GREW if has_grown else NO_NEWS


def _still_stands(limit: Limit, excursion: Excursion) -> bool:
    """False only after the limit was moved clear of the last value."""
    within_deadband = (excursion.value - limit.value) * limit.direction > -limit.deadband
    return within_deadband or excursion.back_since_s is not None


def _alarm(unit: Unit, limit: Limit, excursion: Excursion) -> Alarm:
    side = "above" if limit.direction > 0 else "below"
    beyond = (excursion.value - limit.value) * limit.direction > 0
    reason = (
        f"{limit.signal} of {unit.name} is {excursion.value:.5g}{limit.unit}, "
        f"{side if beyond else 'not yet clear of'} its {limit.name.replace('_', '-')} limit of "
        f"{limit.value:g}{limit.unit}."
    )
    evidence = {"value": excursion.value, "limit": limit.value, "level": limit.name}
    extent = limit.value * limit.direction + max(excursion.lasting_excess, 0.0)
    usual = min(WORSE_SHARE * max(abs(extent), abs(limit.value)), limit.levels_apart)
    step = limit.worse_by or max(usual, 2 * limit.deadband) or inf
    return Alarm(
        f"limit:{side}:{limit.signal}",
        "limit",
        limit.severity,
        reason,
        limit.signal,
        evidence,
        extent=extent,
        worse_at=extent + step,
        read_s=excursion.last_s,
    )
