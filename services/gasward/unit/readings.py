"""What telemetry does to a unit, at its turn. This is the hot path: it is written for speed."""

from gasward.unit import alerts
from gasward.unit.computed import with_computed
from gasward.unit.facts import NEVER, Block
from gasward.unit.holding import hold, take_block
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.rule import ALARMS_GREW, JUDGE_NOW
from gasward.unit.state import Course
from gasward.unit.status import standing_switch, switch_duty, watch_restart

# Signals that neither the settings nor a model name may come and go without end.
UNNAMED_SIGNALS_KEPT = 64
MOST_UNNAMED_SIGNALS = 512
_UNTIDY_SIGNALS = 2 * UNNAMED_SIGNALS_KEPT


def apply_reading(
    live: LiveUnit,
    time_s: float,
    meter_hours: float | None,
    signals: dict[str, float],
    bad: tuple[str, ...],
    arrived_s: float | None,
    is_computed: bool = False,
) -> None:
    course, unit, profile = live.course, live.unit, live.profile
    if profile.computed and not is_computed:
        if course.uncomputed and time_s > unit.last_reading_s:
            _end_moment(live)
        signals, bad = with_computed(live, time_s, signals, bad)
    block, held = course.block, unit.held
    if block.full and time_s > block.last_s:
        finish_block(live)
        judge(live, block.last_s, block.last_hours)
    gap_s = time_s - unit.last_reading_s
    if (
        held.least_gap_s <= gap_s <= held.most_gap_s
        and ([*signals] == held.step_names or signals.keys() == held.step_signals.keys())
        and bad == held.step_bad
    ):
        held.step_signals = signals
        held.steps += 1
    else:
        if profile.expected:
            hold(live, time_s, signals, bad)
        times_s = course.signal_times_s
        for name in signals:
            times_s[name] = time_s
        if bad:
            times_s.update(dict.fromkeys(bad, time_s))
        if len(times_s) > _UNTIDY_SIGNALS:
            _forget_stalest_signals(live, is_new_moment=gap_s > 0)
    if time_s >= held.sweep_due_s:
        held.sweep(profile.expected, time_s, runs=unit.is_running)
    if gap_s > 0:
        course.previous_reading_s, unit.last_reading_s = unit.last_reading_s, time_s

    hours = course.clock.advance(unit, time_s, meter_hours)
    if arrived_s is not None and arrived_s != live.state.hearing.arrived_s:
        alerts.hear(live, arrived_s, gap_s, time_s, hours)
    must_judge = time_s >= course.judge_by_s
    runs = None
    if (switch := profile.switch) is not None:
        value = signals.get(switch[0])
        if value is not None and value <= switch[1]:
            held.off_repeats = unit.duty == "standby" and value == held.off_value
            held.off_value = value
        if value is not None or (value := standing_switch(live, switch[0], time_s)) is not None:
            runs = value > switch[1]
            must_judge |= switch_duty(live, time_s, runs=runs)
    if (restart := course.restart) is not None:
        has_meter = meter_hours is not None
        restart.has_meter |= has_meter
        moved = restart.have_moved(signals, profile.settings.regime)
        if watch_restart(live, time_s, runs=runs, has_meter=has_meter, moved=moved):
            must_judge, hours = True, unit.hours

    for rule, read, memory in live.readers:
        try:
            news = read(unit, memory, time_s, signals, bad)
        except Exception as error:
            live.report_fault(rule.name, error)
            continue
        if news:
            if news & JUDGE_NOW:
                must_judge = True
            elif news != ALARMS_GREW or alerts.has_handled(live):
                alerts.check(live, rule, time_s, hours)

    wanted = profile.block_signals
    is_spent = time_s == block.last_s and not block.readings and signals.keys().isdisjoint(wanted)
    if unit.duty == "running" and unit.failed_since_s is None and not is_spent:
        age_hours = hours - unit.renewed_hours
        block.add(time_s, hours, age_hours if age_hours > 0 else 0.0, signals, wanted)
        if not block.full:
            # The hours fell back, because a wild first meter value was put right.
            if hours < block.ends_hours - 2 * profile.block_hours - 24:
                block.ends_hours = hours
        elif held.steps or not _awaits_any(wanted, course, time_s) or _is_whole(live, signals):
            finish_block(live)
            must_judge = True
        elif signals:
            # The rest of this moment is on its way, and the unit is judged with it.
            must_judge = must_judge and time_s < course.judge_by_s
    if must_judge:
        judge(live, time_s, hours)


def _end_moment(live: LiveUnit) -> None:
    """The inputs that did not come with the latest moment stand as they were."""
    time_s = live.unit.last_reading_s
    signals, bad = with_computed(live, time_s, {}, (), ends_moment=True)
    if (signals or bad) and time_s >= live.course.last_event_s:
        apply_reading(live, time_s, None, signals, bad, None, is_computed=True)


def _awaits_any(wanted: tuple[str, ...], course: Course, time_s: float) -> bool:
    # Only a signal that came with the moment before is waited for; at first, every one is.
    times_s, previous_s = course.signal_times_s, course.previous_reading_s
    return any(previous_s <= times_s.get(name, NEVER) < time_s for name in wanted)


def _is_whole(live: LiveUnit, signals: dict[str, float]) -> bool:
    moments = live.profile.whole_moments
    return bool(moments) and any(moment <= signals.keys() for moment in moments)


def finish_block(live: LiveUnit) -> None:
    tell_block(live, take_block(live))


def tell_block(live: LiveUnit, block: Block) -> None:
    # On the day of a renewal that is known only by its date, a reading may be of either life.
    if block.time_s >= live.course.vague_renewal_until_s:
        block.may_wait = not live.is_judged and block.time_s <= live.whole_after_s
        block.started_s = max(live.course.clock.started_s, live.course.switched_on_s)
        live.tell(block, live.block_takers)


def _forget_stalest_signals(live: LiveUnit, *, is_new_moment: bool) -> None:
    """Called before the unit's time has moved to this reading."""
    course, times_s = live.course, live.course.signal_times_s
    if not is_new_moment and len(times_s) <= MOST_UNNAMED_SIGNALS + len(live.profile.named_signals):
        return
    previous_s = live.unit.last_reading_s if is_new_moment else course.previous_reading_s
    unnamed = [name for name in times_s if name not in live.profile.named_signals]
    unnamed.sort(key=times_s.__getitem__)
    for number, name in enumerate(unnamed[:-UNNAMED_SIGNALS_KEPT]):
        is_current = times_s[name] >= previous_s
        if is_current and len(unnamed) - number <= MOST_UNNAMED_SIGNALS:
            break
        course.signals_forgotten_s = max(course.signals_forgotten_s, times_s.pop(name))
