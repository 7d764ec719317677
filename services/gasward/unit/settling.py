"""After a refold: takes over its result, and publishes the net difference, once."""

from gasward.contracts.events import Failure, Maintenance, Status
from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.contracts.journal import Note
from gasward.contracts.outputs import Rejected
from gasward.unit import advisories, alerts, backlog, notes
from gasward.unit.base import rebase
from gasward.unit.clock import USUAL_PACE
from gasward.unit.events import Outcome
from gasward.unit.facts import NEVER, PlacedEvent
from gasward.unit.findings import Assessment
from gasward.unit.holding import carry_over, leave_step
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.prognosis import prognosis
from gasward.unit.record.archive import Thinning
from gasward.unit.refold import Rehearsal, keep_fields, refold
from gasward.unit.state import AdvisoryRecord, Backlog, ClosedAdvisory

CORRECTED = "the unit's record was corrected"
# An advisory that one refold withdrew returns under its id if another finds its need this soon.
_SECOND_THOUGHTS_S = 7 * SECONDS_PER_DAY
_ONSETS = ("failure", "status", "pig-launch", "pig-marker")


def thinning(live: LiveUnit) -> Thinning:
    profile, clock, cuts_s = live.profile, live.course.clock, live.record.cuts_s
    if clock.former is not None:
        cuts_s = sorted([*cuts_s, clock.former.time_s])
    block_s = profile.block_hours * SECONDS_PER_HOUR * USUAL_PACE / clock.pace
    now_s = max(live.unit.time_s, live.record.readings.archive.until_s, 0.0)
    named, duty = profile.named_signals, profile.settings.regime
    return Thinning(now_s, block_s, cuts_s, profile.switch, named, duty, profile.computed_switch)


def settle_if_due(live: LiveUnit, now_s: float) -> None:
    late = live.state.backlog
    if backlog.is_due(live, now_s) and (now_s > late.last_s or not _may_have_ended(live)):
        settle(live)


def _may_have_ended(live: LiveUnit) -> bool:
    """Whether an old stop or pig run waits. Its end may be next in the log, and spare an alert."""
    waiting = filter(None, map(live.record.events.get, live.state.backlog.ids))
    return any(
        filed.told_s > NEVER and filed.fields and filed.fields["kind"] in _ONSETS
        for filed in waiting
    )


def settle(live: LiveUnit, why: str = CORRECTED) -> None:
    """`why` is told with any advisory that is withdrawn."""
    state, late, was_s, was_hours = (
        live.state,
        live.state.backlog,
        live.unit.time_s,
        live.unit.hours,
    )
    state.backlog = Backlog(0, 0, [], late.last_s, was_s, late.refolds_in_burst + 1, late.in_burst)
    live.outbox.counts["refold"] += 1
    rebase(live)
    leave_step(live)
    rehearsal = refold(live, thinning(live))
    news = [outcome for outcome in rehearsal.outcomes if outcome.placed.id in late.ids]
    _take_over(live, rehearsal, news)
    for outcome in (outcome for outcome in news if outcome.unused):
        fields = outcome.placed.event.model_dump(mode="json")
        live.outbox.report(live.unit.name, fields, "refused", outcome.unused or "")
    state.rewinds += live.unit.time_s < was_s
    if live.unit.time_s == NEVER:
        if was_s > NEVER:
            _close_all(live, was_s, was_hours, why)
        return
    cause_id, live.cause_id = live.cause_id, live.cause_id or _only(late)
    try:
        _publish(live, rehearsal, news, why)
    finally:
        live.cause_id = cause_id


def _only(late: Backlog) -> str | None:
    return late.ids[0] if late.events == len(late.ids) == 1 else None


def _take_over(live: LiveUnit, rehearsal: Rehearsal, news: list[Outcome]) -> None:
    past, times_s = rehearsal.live, live.course.signal_times_s
    leave_step(past)
    has_merged = len(live.record.readings.archive.cells) > 0
    carry_over(live.unit.held, past.unit.held, has_merged=has_merged)
    live.follow(past.course)
    # What is not built again hears of the late events now, with the unit as it has turned out.
    for outcome in news:
        live.tell(outcome.placed, live.profile.keepers)
    keep_fields(live, past, copy=False)
    if past.unit.time_s > NEVER:
        judge(past, past.unit.time_s, past.unit.hours)
    live.remember(past.memories)
    live.state.fold_version = live.profile.fold_version
    # Values that were merged, or were bad, are still not to be taken a second time.
    for name, time_s in times_s.items():
        if live.course.signal_times_s.get(name, NEVER) < time_s <= live.unit.time_s:
            live.course.signal_times_s[name] = time_s
    advisories.show_all(live)
    live.outbox.counts["rule_fault"] += past.outbox.counts["rule_fault"]
    live.outbox.outputs += [each for each in past.outbox.outputs if isinstance(each, Rejected)]


def _publish(live: LiveUnit, rehearsal: Rehearsal, news: list[Outcome], why: str) -> None:
    unit, assessment, outputs = live.unit, live.assess(), live.outbox.outputs
    if live.state.naming.waits:
        findings = live.findings(assessment)
    else:
        _close_what_was_done(live, rehearsal, news)
        place = len(outputs)
        _align_advisories(live, rehearsal, why)
        findings = live.findings(assessment)
        outputs.insert(place, prognosis(live, assessment, findings))
    time_s, hours = unit.time_s, unit.hours
    if len(news) == 1 and isinstance(news[0].placed.event, Failure | Maintenance | Status):
        time_s, hours = news[0].placed.event.time, news[0].placed.hours
    # A late event, such as a repair, ends an alert in the ordinary way.
    alerts.check_all(live, findings, time_s, hours, "" if news else why)
    rehearsed = [each for each in rehearsal.live.outbox.outputs if isinstance(each, Note)]
    notes.tell_again(live, findings, rehearsed, is_complete=rehearsal.is_judged_throughout)


def _close_what_was_done(live: LiveUnit, rehearsal: Rehearsal, news: list[Outcome]) -> None:
    needed = rehearsal.live.state.advisories
    for key, record in list(live.state.advisories.items()):
        if key in needed:
            # Met, and needed again since: two needs.
            work = _work_for(key, record, news, record.arose_s)
            if work is not None and needed[key].opened_s < work.event.time:
                work = None
        else:
            # Typed times are rough, so work from just before the advice is taken to answer it.
            work = _work_for(key, record, rehearsal.outcomes, record.arose_s) or _work_for(
                key, record, news, record.arose_s - SECONDS_PER_DAY
            )
        if work is not None:
            advisories.complete(live, key, work)


def _work_for(
    key: str, record: AdvisoryRecord, outcomes: list[Outcome], after_s: float
) -> PlacedEvent | None:
    met = (each.placed for each in outcomes if each.meets(key, record))
    return next((placed for placed in met if placed.latest_s > after_s), None)


def _align_advisories(live: LiveUnit, rehearsal: Rehearsal, why: str) -> None:
    state, needed, now_s = live.state, rehearsal.live.state.advisories, live.unit.time_s
    for key in [key for key in state.advisories if key not in needed]:
        if key == advisories.REPAIR and live.unit.implied_repair:
            if key not in live.unit.ordered:
                advisories.withdraw(live, key, advisories.RUNS_AGAIN)
        else:
            # An exclusion of the latest readings takes the unit's time back.
            withdrawn_s = max(now_s, state.backlog.refolded_s)
            state.closed[key] = ClosedAdvisory(advisories.withdraw(live, key, why), withdrawn_s)
    for key, clean in needed.items():
        if key in state.advisories:
            advisories.correct(live, key, clean)
        elif (closed := state.closed.get(key)) and _was_closed_in_error(closed, key, rehearsal):
            advisories.revive(live, key, clean)
        else:
            advisories.open_as(live, key, clean)


def _was_closed_in_error(closed: ClosedAdvisory, key: str, rehearsal: Rehearsal) -> bool:
    if closed.withdrawn_s is not None:
        if rehearsal.live.unit.time_s - closed.withdrawn_s > _SECOND_THOUGHTS_S:
            return False
    elif closed.record.action != rehearsal.live.state.advisories[key].action:
        return False
    return _work_for(key, closed.record, rehearsal.outcomes, closed.record.arose_s) is None


def _close_all(live: LiveUnit, time_s: float, hours: float, why: str) -> None:
    """Nothing is left on record, so what is said bears the time that the unit had."""
    unit, fresh_hours = live.unit, live.unit.hours
    unit.time_s = time_s
    place, unit.hours = len(live.outbox.outputs), hours
    for key in list(live.state.advisories):
        live.state.closed[key] = ClosedAdvisory(advisories.withdraw(live, key, why), time_s)
    for key in list(live.state.alerts):
        alerts.resolve(live, key, time_s, hours, why)
    notes.tell_again(live, {}, [])
    unit.hours, nothing = fresh_hours, Assessment(reason="Nothing is on record.")
    live.outbox.outputs.insert(place, prognosis(live, nothing, {}))
    unit.time_s = NEVER
