"""An event joins the record, and is applied at once if its turn has not passed."""

from gasward.contracts.events import (
    Acknowledgement,
    Action,
    Assignment,
    BaseEvent,
    Comment,
    Defect,
    Exclusion,
    Response,
    Retraction,
    Shelving,
    Triage,
    parse_event,
)
from gasward.contracts.events.upkeep import Receipt, Withdrawal
from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.contracts.journal import EventEntry
from gasward.unit import advisories, backlog, bookings, defect_intake, handling
from gasward.unit.events import apply_event
from gasward.unit.facts import NEVER, Withdrawn
from gasward.unit.holding import withdraw
from gasward.unit.ids import fingerprint
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit
from gasward.unit.notes import notify
from gasward.unit.prognosis import prognosis
from gasward.unit.reading_intake import withdraw_reading
from gasward.unit.record.events import MOST_EVENTS, event_content, lean_fields
from gasward.unit.record.placement import Dated, in_order, is_overhaul, is_work, restored_share
from gasward.unit.record.readings import reading_content
from gasward.unit.record.versions import Fields, Filed, Verdict
from gasward.unit.settling import settle_if_due

# After this, an overhaul is no second report of the last renewal, though that had only a date.
_NO_TWIN_S = 4 * SECONDS_PER_DAY
_RECALL = "It counts once `gasward recall` has given the unit its full record."
_NOT_TAKEN_BACK = (
    "response",
    "assignment",
    "comment",
    "shelving",
    "triage",
    "retraction",
)


def take_event(live: LiveUnit, entry: EventEntry) -> None:
    try:
        event = parse_event(entry.fields)
    except ValueError as error:
        live.outbox.reject(entry, "invalid", f"this version cannot read the event: {error}")
        return
    if isinstance(event, Defect):
        defect_intake.take_defect(live, entry, event)
        return
    identity, fields = event.identity(), lean_fields(event)
    known, reason = live.record.events.get(identity), live.profile.refusal(event)
    verdict = Verdict.NEW if known is None else known.weigh(fields, event.revision, event_content)
    was_refused = known is not None and _is_refused(live, known)
    if was_refused and (reason is None or verdict is Verdict.CONFLICT):
        # What was refused has no claim on its id, as the mended event will come under it.
        verdict = Verdict.NEW
    if verdict is Verdict.REPEAT and not was_refused:
        live.outbox.counts["duplicate"] += 1
    elif known is None and len(live.record.events) >= MOST_EVENTS:
        reason = f"{event.unit} has {MOST_EVENTS:,} events on record, which is the most it can hold"
        live.outbox.reject(entry, "too-large", reason)
    elif reason is not None:
        live.outbox.reject(entry, "refused", reason)
        if known is None or known.fields is None or was_refused:
            _keep_refused(live, event, known or Filed(identity), verdict)
    else:
        if (
            verdict is Verdict.NEW
            and not isinstance(event, Action)
            and event.time > live.unit.time_s
        ):
            settle_if_due(live, event.time)
        live.cause_id = identity
        try:
            _file(live, entry, event, known or Filed(identity), verdict)
        finally:
            live.cause_id = None


def apply_directly(live: LiveUnit, entry: EventEntry) -> None:
    """For a history that has been put right and in order already."""
    event = parse_event(entry.fields)
    if reason := live.profile.refusal(event):
        live.outbox.reject(entry, "refused", reason)
    else:
        _apply_now(live, entry, Dated(event.identity(), event, event.latest_s))


def _is_refused(live: LiveUnit, filed: Filed) -> bool:
    return filed.fields is not None and bool(live.profile.refusal(parse_event(filed.fields)))


def _keep_refused(live: LiveUnit, event: BaseEvent, filed: Filed, verdict: Verdict) -> None:
    """Refolds pass over it, until an edit of the fleet file gives it a meaning."""
    former_kind = _kind(filed)
    filed.take(verdict, lean_fields(event), event.revision, event_content)
    if verdict in (Verdict.NEW, Verdict.REPLACES):
        _stamp(live, filed, event, was_timely=False)
        filed.in_base = _is_behind_base(live, filed.id, event)
    live.record.put(filed, former_kind, _kind(filed))


def _file(
    live: LiveUnit, entry: EventEntry, event: BaseEvent, filed: Filed, verdict: Verdict
) -> None:
    record, fields = live.record, lean_fields(event)
    is_first, former_kind = record.events.get(filed.id) is None, _kind(filed)
    may_reorder = _may_reorder(live, event)
    order_before = _order(live) if may_reorder else []
    was_in_base = filed.in_base
    filed.take(verdict, fields, event.revision, event_content)
    if verdict in (Verdict.NEW, Verdict.REPLACES):
        _stamp(live, filed, event, was_timely=verdict is Verdict.REPLACES and filed.told_s == NEVER)
        filed.in_base = is_first and _is_behind_base(live, filed.id, event)
        filed.in_base |= was_in_base and not _base_can_undo(live, filed.id)
    record.put(filed, former_kind, fields["kind"])
    if verdict is Verdict.CONFLICT:
        live.outbox.reject(entry, "conflict", backlog.conflict_reason(filed.id))
    elif verdict is Verdict.RETRACTED:
        live.outbox.counts["duplicate"] += 1
    elif filed.in_base:
        _pass_over(live, entry, event)
    elif isinstance(event, Action) and not isinstance(event, Exclusion):
        if reason := _act(live, event):
            live.outbox.reject(entry, "refused", reason)
    elif isinstance(event, Exclusion):
        withdraw(live, Withdrawn(event.from_time, event.until, event.signals))
        _defer(live, filed.id)
    else:
        order = _order(live) if may_reorder else [Dated.of(filed, event)]
        _take_turn(live, entry, filed, order_before, order, is_new=verdict is Verdict.NEW)


def _take_turn(
    live: LiveUnit,
    entry: EventEntry,
    filed: Filed,
    before: list[Dated],
    after: list[Dated],
    *,
    is_new: bool,
) -> None:
    dated = next(each for each in after if each.id == filed.id)
    twins = {each.id for each in before if each.twin_of}
    for twin in (each for each in after if each.twin_of and each.id not in twins):
        work = "an overhaul" if is_overhaul(twin.event) else "a medium repair"
        reason = (
            f"{twin.id} and {twin.twin_of} report {work} of {live.unit.name} within a day of "
            f"{format_day(twin.event.time)}, so it counts once. Retract one if it is a mistake."
        )
        live.outbox.report(entry.unit, entry.fields, "refused", reason)
    # Notes move the time of a station or a depot, and nothing that they bring depends on order.
    latest_s = max(live.course.last_event_s, live.unit.last_reading_s)
    is_in_turn = is_new and dated.event.time >= latest_s
    if is_in_turn:
        _apply_now(live, entry, dated)
    else:
        live.outbox.counts["late"] += 1
    is_in_place = is_in_turn and _places(after) == _places([*before, dated])
    if not is_in_place or defect_intake.is_wall_repair(live, dated.event):
        _defer(live, filed.id)


def _apply_now(live: LiveUnit, entry: EventEntry, dated: Dated) -> None:
    outcome = apply_event(live, dated)
    if outcome.unused:
        live.outbox.reject(entry, "refused", outcome.unused)
    judge(live, dated.event.time, outcome.placed.hours)


def _defer(live: LiveUnit, identity: str) -> None:
    backlog.note_event(live, identity)
    settle_if_due(live, live.unit.time_s)


def _may_reorder(live: LiveUnit, event: BaseEvent) -> bool:
    """Whether it may move other events, be moved by them, or be a second report of one job."""
    if isinstance(event, Action):
        return False
    is_vague = event.time_precision == "day"
    if is_vague and (is_work(event) or event.time == live.course.last_event_s):
        return live.profile.type_name is not None
    if event.time < live.course.vague_work_until_s or restored_share(event):
        return True
    is_latest = event.time >= live.course.last_event_s and not live.state.backlog.events
    return is_overhaul(event) and not (is_latest and event.time > live.unit.renewed_s + _NO_TWIN_S)


def _order(live: LiveUnit) -> list[Dated]:
    standing = live.record.events.standing()
    return in_order(each for each in standing if not live.profile.refusal(each[1]))


def _places(order: list[Dated]) -> list[tuple[str, float, str | None]]:
    return [(each.id, each.event.time, each.twin_of) for each in order]


def _stamp(live: LiveUnit, filed: Filed, event: BaseEvent, *, was_timely: bool) -> None:
    unit = live.unit
    is_timely = was_timely or unit.time_s <= event.latest_s + SECONDS_PER_DAY
    filed.told_s = NEVER if is_timely else unit.time_s
    was_read = event.time == unit.last_reading_s or (
        event.time < unit.last_reading_s and live.record.readings.has_moment(event.time)
    )
    filed.follows_reading = was_read and event.time_precision == "moment"
    filed.place = defect_intake.ordered_place(live, event) or filed.place


def _kind(filed: Filed) -> str:
    return "" if filed.fields is None else str(filed.fields["kind"])


def _is_behind_base(live: LiveUnit, identity: str, event: BaseEvent) -> bool:
    """Whether it was, or may have been, applied before the unit had a record."""
    state = live.state
    if isinstance(event, Action):
        return (
            bool(state.action_fingerprints) and fingerprint(identity) in state.action_fingerprints
        )
    if state.base is None:
        return False
    return event.time <= state.base.forgotten_s or _base_knows_event(live, event)


def _base_knows_event(live: LiveUnit, event: BaseEvent) -> bool:
    """Format 1 dropped the work order of a withdrawal or a receipt, so its id was made without."""
    if _base_knows(live, event.identity()):
        return True
    return isinstance(event, Withdrawal | Receipt) and _base_knows(
        live, event.model_copy(update={"work_order": None}).identity()
    )


def _base_knows(live: LiveUnit, identity: str) -> bool:
    base = live.state.base
    return base is not None and fingerprint(identity) in base.event_fingerprints


def _base_can_undo(live: LiveUnit, identity: str) -> bool:
    base = live.state.base
    return base is None or any(step.identity == identity for step in base.steps)


def _pass_over(live: LiveUnit, entry: EventEntry, event: BaseEvent) -> None:
    base = live.state.base
    if isinstance(event, Retraction) and base is not None and base.is_being_recalled:
        _retract(live, event, event.retracts)
    is_known = isinstance(event, Action) or _base_knows_event(live, event)
    if base is None or base.is_being_recalled or (is_known and not event.revision):
        live.outbox.counts["duplicate"] += 1
    elif is_known:
        reason = f"{event.unit} applied {event.id} before it had a record. {_RECALL}"
        live.outbox.reject(entry, "refused", reason)
    else:
        reason = (
            f"{event.unit} remembers its events back to {format_instant(base.forgotten_s)}, so "
            f"this older one may be a repeat. {_RECALL}"
        )
        live.outbox.reject(entry, "too-old", reason)


def _act(live: LiveUnit, action: Action) -> str | None:
    """Do what a person asked, or say why it cannot be done."""
    if isinstance(action, Response) and action.decision == "link":
        advisories.link(live, action)
        return None
    if isinstance(action, Response):
        return _respond(live, action)
    if isinstance(action, Assignment | Comment):
        return advisories.annotate(live, action)
    if isinstance(action, Acknowledgement):
        return handling.acknowledge(live, action)
    if isinstance(action, Shelving):
        return handling.shelve(live, action)
    if isinstance(action, Triage):
        refused = handling.triage(live, action)
        if refused is None:
            judge(live, live.unit.time_s, live.unit.hours)
        return refused
    assert isinstance(action, Retraction)
    identity = live.state.naming.former_ids.get(action.retracts, action.retracts)
    return _retract(live, action, identity)


def _respond(live: LiveUnit, response: Response) -> str | None:
    def declined() -> int:
        return sum(record.declined for record in live.state.advisories.values())

    declined_before = declined()
    if refused := bookings.answer(live, response):
        return refused
    assessment = live.assess()
    findings = live.findings(assessment)
    if declined() != declined_before:
        live.outbox.outputs.append(prognosis(live, assessment, findings))
    notify(live, findings)
    if declined() != declined_before and defect_intake.answers_dig(live, response):
        # That frees a place among the digs, or takes one back.
        _defer(live, response.identity())
    return None


def _retract(live: LiveUnit, retraction: Retraction, identity: str) -> str | None:
    record, name = live.record, live.unit.name
    filed, reading = record.events.get(identity), record.readings.by_id.get(identity)
    if reading is not None and (filed is None or filed.fields is None):
        told = {key: (reading.fields or {})[key] for key in ("time", "running_hours", "signals")}
        _note_undone(live, retraction, {"kind": "telemetry", "unit": name, **told})
        _retract_reading(live, reading)
    elif (filed is None or filed.fields is None) and (
        defects := defect_intake.meant_by(live, retraction)
    ):
        return defect_intake.retract_defects(live, retraction, defects)
    elif filed is None:
        record.put(Filed(identity))
        if _base_knows(live, identity):
            return f"{name} applied {identity} before it had a record. {_RECALL}"
        return (
            f"{name} has no event or recent reading {identity}. Should it arrive later, it will "
            "not count. An older reading is taken back by an `exclusion`."
        )
    elif filed.fields is None:
        return f"{identity} has been taken back already"
    elif (kind := _kind(filed)) in _NOT_TAKEN_BACK:
        return f"a {kind} cannot be taken back. Send a new event that says what is to hold."
    else:
        is_stuck = filed.in_base and not _base_can_undo(live, identity)
        undone = parse_event(filed.fields)
        _note_undone(live, retraction, filed.fields)
        filed.retract(event_content)
        filed.in_base = is_stuck
        record.put(filed, kind, _kind(filed))
        if isinstance(undone, Acknowledgement):
            return handling.retract(live, undone, retraction)
        if is_stuck:
            return f"{name} applied {identity} before it had a record. {_RECALL}"
    _defer(live, identity)
    return None


def _note_undone(live: LiveUnit, retraction: Retraction, fields: Fields) -> None:
    if filed := live.record.events.get(retraction.identity()):
        filed.undid = fields
        live.record.put(filed)


def _retract_reading(live: LiveUnit, filed: Filed) -> None:
    assert filed.fields is not None
    withdraw_reading(live, filed.fields)
    filed.retract(reading_content)
    if filed.fields is None:
        del live.record.readings.by_id[filed.id]
    # Among the events it is remembered for good, so that sending it again changes nothing.
    live.record.put(Filed(filed.id, None, filed.revision, filed.retracted_contents))
