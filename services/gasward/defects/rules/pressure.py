"""One alert for a section that runs above what any of its defects allows."""

import math

from gasward.alarms.rules.limit import DEFAULT_DEADBAND_SHARE, SPARSE_GAP_S
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.contracts.outputs import DEFECT
from gasward.defects.maths.work import ATMOSPHERE_MPA
from gasward.defects.rules import words
from gasward.defects.rules.limits import ENDS, SIGNALS, Duty, Line, failure_mpa
from gasward.defects.rules.memory import Defects, Excess, Watch
from gasward.unit.facts import Unit
from gasward.unit.findings import Alarm
from gasward.unit.held import UNKNOWN_ALLOWED_S
from gasward.unit.rule import ALARMS_CHANGED, ALARMS_GREW, NO_NEWS

_CLEAR_SHARE = 1 - DEFAULT_DEADBAND_SHARE
# A rise of this share of the limit ends a shelf or an acknowledgement.
_WORSE_SHARE = 0.05


def read(
    line: Line,
    unit: Unit,
    memory: Defects,
    time_s: float,
    signals: dict[str, float],
    bad: tuple[str, ...],
) -> int:
    watch = memory.watch
    for name in SIGNALS:
        if name in signals:
            watch.signals[name], watch.signal_times_s[name] = signals[name], time_s
    if bad or watch.bad:
        watch.bad = [n for n in SIGNALS if n in bad or (n in watch.bad and n not in signals)]
    if time_s != watch.moment_s:
        watch.previous_s, watch.moment_s = watch.moment_s, time_s
    if not memory.digest.weakest:
        return NO_NEWS
    if time_s // SECONDS_PER_DAY > watch.day:
        _set_limits(line, memory, time_s)
    if watch.firing is None and line.highest_mpa(watch.signals) <= watch.limits[0][0]:
        watch.turned_s = None
        return NO_NEWS
    if (duty := _duty(line, unit, watch, time_s)) is None:
        return NO_NEWS
    firing, excess = watch.firing, _excess(line, memory, duty, time_s)
    if firing is None:
        turns = excess is not None
    elif excess is None:
        turns = _excess(line, memory, duty, time_s, _CLEAR_SHARE) is None
    else:
        turns = excess.limit_mpa < _CLEAR_SHARE * firing.limit_mpa
        turns |= _is_critical(excess) and not _is_critical(firing)
    if not turns:
        watch.turned_s = None
        if firing is None or excess is None:
            return NO_NEWS
        firing.pressure_mpa, firing.read_s = line.gauge_mpa(duty, firing.spot.position_m), time_s
        return ALARMS_GREW
    if watch.turned_s is None or (excess is None) != watch.turns_off:
        watch.turned_s, watch.turns_off = time_s, excess is None
    # One end of a sparse moment may come before the other, whose last value is then long past.
    is_whole = all(watch.signal_times_s.get(name, time_s) == time_s for name in ENDS)
    is_sparse = is_whole and time_s - watch.previous_s >= SPARSE_GAP_S
    if time_s - watch.turned_s < line.wall.hold_seconds and not is_sparse:
        return NO_NEWS
    watch.firing, watch.turned_s = excess, None
    return ALARMS_CHANGED


def look_again(line: Line, unit: Unit, memory: Defects, now_s: float) -> None:
    """The defects or the past have changed, so the latest pressures are judged with no delay."""
    watch, was_firing = memory.watch, memory.watch.firing is not None
    _set_limits(line, memory, now_s)
    read_s = max(watch.signal_times_s.values(), default=now_s)
    duty = _duty(line, unit, watch, now_s)
    excess = duty and _excess(line, memory, duty, read_s)
    if duty and was_firing and not excess:
        excess = _excess(line, memory, duty, read_s, _CLEAR_SHARE)
    watch.firing, watch.turned_s = excess or None, None


def has_lasted(line: Line, memory: Defects, earlier: dict[str, float]) -> bool:
    """Whether late readings show that an excess which waits out its delay was there before it."""
    watch, duty = memory.watch, line.duty(earlier)
    is_waiting = watch.firing is None and watch.turned_s is not None
    return is_waiting and duty is not None and _excess(line, memory, duty, 0.0) is not None


def _set_limits(line: Line, memory: Defects, time_s: float) -> None:
    watch, spots = memory.watch, memory.digest.weakest
    watch.day = int(time_s // SECONDS_PER_DAY)
    limits = line.limits_mpa(spots, memory.found, watch.day * SECONDS_PER_DAY)
    watch.limits, first_m, last_m = [], math.inf, -math.inf
    for limit_mpa, number in sorted((limit, number) for number, limit in enumerate(limits)):
        # Between two weaker ones, it cannot be the first to be overloaded.
        if not first_m <= (position_m := spots[number].position_m) <= last_m:
            watch.limits.append((limit_mpa, number))
            first_m, last_m = min(first_m, position_m), max(last_m, position_m)


def _duty(line: Line, unit: Unit, watch: Watch, now_s: float) -> Duty | None:
    """A gauge that has failed raises no alert, and its last value keeps one from resolving."""
    signals, held = watch.signals, unit.held
    if watch.firing is None:
        signals = {
            name: value
            for name, value in signals.items()
            if name not in watch.bad
            and name not in held.lapsed
            and (name in held.by_name or now_s - watch.signal_times_s[name] < UNKNOWN_ALLOWED_S)
        }
    return line.duty(signals)


def _excess(
    line: Line, memory: Defects, duty: Duty, time_s: float, share: float = 1.0
) -> Excess | None:
    """The weakest defect that sees more than this share of its limit."""
    highest_mpa = max(duty.inlet, duty.outlet) - ATMOSPHERE_MPA
    for limit_mpa, number in memory.watch.limits:
        if highest_mpa <= share * limit_mpa:
            break
        spot = memory.digest.weakest[number]
        if (pressure_mpa := line.gauge_mpa(duty, spot.position_m)) > share * limit_mpa:
            return Excess(spot, limit_mpa, pressure_mpa, time_s)
    return None


def _is_critical(excess: Excess) -> bool:
    return excess.spot.immediate_s <= max(excess.read_s, excess.spot.seen_s)


def alarm(line: Line, unit: Unit, watch: Watch, excess: Excess) -> Alarm:
    spot, wall = excess.spot, line.wall
    lower_to_mpa = min(_CLEAR_SHARE * excess.limit_mpa, wall.maop_mpa)
    reason = (
        f"Lower the pressure of {unit.name} at {words.km(spot.position_m)} to "
        f"{words.mpa(lower_to_mpa)} gauge or less: it is {excess.pressure_mpa:.2f} MPa there, and "
        f"{words.named(spot)} allows {words.mpa(excess.limit_mpa)}."
    )
    if absent := [name for name in ENDS if name not in watch.signals or name in watch.bad]:
        reason += f" There is no sound `{absent[0]}`, so the pressure there may be other than that."
    return Alarm(
        DEFECT,
        DEFECT,
        "critical" if _is_critical(excess) else "warning",
        f"{reason} {words.SCREENING}",
        evidence={
            "position_m": spot.position_m,
            "defect_id": spot.name,
            "pressure_mpa": round(excess.pressure_mpa, 4),
            "failure_mpa": failure_mpa(wall, spot, watch.day * SECONDS_PER_DAY),
            "safe_mpa": round(excess.limit_mpa, 4) if spot.is_sized and not spot.leaks else None,
            "limit_mpa": round(min(excess.limit_mpa, wall.maop_mpa), 4),
        },
        stage=f"{spot.position_m:.0f}/{excess.limit_mpa:.1f}",
        extent=excess.pressure_mpa - excess.limit_mpa,
        worse_at=excess.pressure_mpa - (1 - _WORSE_SHARE) * excess.limit_mpa,
        read_s=excess.read_s,
    )
