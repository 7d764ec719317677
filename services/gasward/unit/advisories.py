"""The life of an advisory: opened once, revised rarely, closed by the work."""

from collections.abc import Callable, Container, Iterable

from msgspec.structs import replace

from gasward.contracts.events import Assignment, Comment, Response
from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.contracts.outputs import (
    Advisory,
    AdvisoryStatus,
    Evidence,
    PlannerComment,
    PlannerResponse,
    page_url,
)
from gasward.unit.facts import PlacedEvent
from gasward.unit.findings import Need
from gasward.unit.ids import plain, record_id
from gasward.unit.live import LiveUnit
from gasward.unit.state import AdvisoryRecord, ClosedAdvisory

# A due date is brought forward only by at least a day and a third of the time that was left.
LEAST_ADVANCE_S = SECONDS_PER_DAY
LEAST_ADVANCE_SHARE = 1 / 3
_BLUR_SHARE = 0.15
# A risk changes a plan when it has grown fivefold and counts, or has doubled and is likelier than
# not. Each pair is a factor and a floor. From next to nothing to certain that is four revisions.
_RISK_STEPS = ((5.0, 0.02), (2.0, 0.5))
# The unit's record keeps them all.
COMMENTS_KEPT = 10
REPAIR = "repair"
# The rule of an overhaul that only an approved programme asks for. It gives way to any other.
BOOKED = "programme"
RUNS_AGAIN = "the unit runs again, though no repair is on record"


def reconcile(
    live: LiveUnit,
    needs: Iterable[Need],
    standing: set[str],
    remark: Callable[[Need], None],
    why: str | None,
) -> None:
    """Bring the advisories in line with the needs; those in `standing` are left alone."""
    records = live.state.advisories
    by_key: dict[str, list[Need]] = {}
    for need in needs:
        # While another rule has no news, a booking must not take its advisory over.
        if not (need.rule == BOOKED and need.key in standing and need.key in records):
            by_key.setdefault(need.key, []).append(need)
    for key in [key for key in records if key not in by_key and key not in standing]:
        runs_again = key == REPAIR and live.unit.implied_repair is not None
        withdraw(live, key, RUNS_AGAIN if runs_again else why or "the need has passed")
    for key, candidates in by_key.items():
        record = records.get(key)
        need = _leading(candidates, record, live.unit.time_s)
        if record is None:
            _open(live, need, remark)
        elif record.declined:
            if _is_worse(need, record):
                _revise(live, need, record, remark)
        elif _matters(need, record, live) or (
            need.rule != record.rule and (why or BOOKED in (need.rule, record.rule))
        ):
            _revise(live, need, record, remark)
        elif need.rule == record.rule:
            record.level = max(record.level, need.level)


def _leading(candidates: list[Need], record: AdvisoryRecord | None, now_s: float) -> Need:
    """The most urgent need; among equals, that of the rule which the advisory already names."""
    named = record.rule if record else None
    return min(
        candidates,
        key=lambda n: (n.rule == BOOKED, n.priority, max(n.due_s, now_s), n.rule != named),
    )


def _is_worse(need: Need | AdvisoryRecord, record: AdvisoryRecord) -> bool:
    # Levels of different rules are not comparable.
    if need.rule != record.rule:
        return need.priority < record.priority or record.rule == BOOKED
    return need.priority < record.priority or need.level > record.level


def _matters(need: Need, record: AdvisoryRecord, live: LiveUnit) -> bool:
    left_s = record.due_s - live.unit.time_s
    advance_s = record.due_s - max(need.due_s, live.unit.time_s)
    return (
        need.priority < record.priority
        or advance_s >= max(LEAST_ADVANCE_S, LEAST_ADVANCE_SHARE * left_s)
        or need.action != record.action
        or (need.rule == record.rule and need.stage != record.stage)
        or _risk_has_grown(record.evidence, need.evidence)
    )


def _risk_has_grown(said: Evidence, now: Evidence) -> bool:
    before, risk = said.get("risk"), now.get("risk")
    if not (isinstance(before, float | int) and isinstance(risk, float | int)):
        return False
    return any(risk >= max(factor * before, floor) for factor, floor in _RISK_STEPS)


def _open(live: LiveUnit, need: Need, remark: Callable[[Need], None]) -> None:
    remark(need)
    terms = need.rule, need.action, need.priority, live.unit.time_s, float(need.due_s)
    grounds = need.reason, plain(need.evidence), int(need.level), need.stage
    open_as(live, need.key, AdvisoryRecord("", 0, *terms, *grounds, said_s=live.unit.time_s))


def open_as(live: LiveUnit, key: str, found: AdvisoryRecord) -> None:
    """Open a new advisory that says what this one does."""
    state, now_s = live.state, live.unit.time_s
    state.advisories_opened += 1
    state.closed.pop(key, None)
    identity = record_id("adv", live.unit.name, key, now_s, state.advisories_opened)
    earlier_s = found.arose_s if found.arose_s < now_s else None
    reopen(live, key, replace(found, id=identity, revision=0, opened_s=now_s, earlier_s=earlier_s))


def correct(live: LiveUnit, key: str, clean: AdvisoryRecord) -> None:
    """Bring an advisory in line with a refold, which may also ease it."""
    record, now_s = live.state.advisories[key], live.unit.time_s
    record.earlier_s = min(clean.arose_s, record.opened_s)
    if record.declined:
        if not _is_worse(clean, record):
            return
        record.declined, record.response = False, None
    else:
        # Merged readings blur a date by about a tenth of its distance from now.
        left_s = record.due_s - now_s
        least_s = max(LEAST_ADVANCE_S, LEAST_ADVANCE_SHARE * left_s, -_BLUR_SHARE * left_s)
        has_moved = abs(clean.due_s - record.due_s) > (0.0 if key == REPAIR else least_s)
        has_grown = _risk_has_grown(record.evidence, clean.evidence)
        if not (has_moved or has_grown) and _terms(clean) == _terms(record):
            return
    reopen(live, key, _saying(record, clean))


def revive(live: LiveUnit, key: str, clean: AdvisoryRecord) -> None:
    record = _saying(live.state.closed.pop(key).record, clean)
    if record.declined:
        _show(live, key, record)
    else:
        reopen(live, key, record)


def _terms(record: AdvisoryRecord) -> tuple[object, ...]:
    return record.rule, record.action, record.priority, record.stage


def _saying(record: AdvisoryRecord, clean: AdvisoryRecord) -> AdvisoryRecord:
    """The clean one, with this one's identity and with all that planners did."""
    return replace(
        clean,
        id=record.id,
        revision=record.revision,
        opened_s=record.opened_s,
        earlier_s=min(clean.arose_s, record.opened_s),
        work_order=record.work_order,
        response=record.response,
        declined=record.declined,
        assignee=record.assignee,
        comments=record.comments,
    )


def _revise(
    live: LiveUnit, need: Need, record: AdvisoryRecord, remark: Callable[[Need], None]
) -> None:
    remark(need)
    if record.declined:
        record.declined, record.response, record.due_s = False, None, float(need.due_s)
    if need.may_ease or BOOKED in (need.rule, record.rule):
        record.priority, record.due_s = need.priority, float(need.due_s)
    record.rule, record.action, record.stage = need.rule, need.action, need.stage
    record.priority, record.level = min(record.priority, need.priority), int(need.level)
    record.due_s = min(record.due_s, float(need.due_s))
    # Getting worse does not buy time, so the sentence must keep the earlier date too.
    record.reason = need.reason.replace(
        f"by {format_day(need.due_s)}", f"by {format_day(record.due_s)}", 1
    )
    record.evidence, record.said_s = plain(need.evidence), live.unit.time_s
    reopen(live, need.key, record)


def reopen(live: LiveUnit, key: str, record: AdvisoryRecord) -> None:
    """Make this the open advisory for `key`, and publish its next revision."""
    _publish(live, record, "open")
    _show(live, key, record)


def hold_back(live: LiveUnit, record: AdvisoryRecord) -> None:
    """Take an advisory that has just been opened out of the outbox, as more is about to be said."""
    outputs = live.outbox.outputs
    outputs[:] = [o for o in outputs if not (isinstance(o, Advisory) and o.id == record.id)]
    record.revision = 0


def publish_again(live: LiveUnit, but: Container[str | None]) -> None:
    """Under the unit's new name."""
    for record in live.state.advisories.values():
        if record.id not in but and not record.declined:
            _publish(live, record, "open")


def show_all(live: LiveUnit) -> None:
    live.unit.advised, live.unit.due_s, live.unit.ordered = {}, {}, []
    live.unit.planned = []
    for key, record in live.state.advisories.items():
        _show(live, key, record)


def _show_orders(live: LiveUnit) -> None:
    records = live.state.advisories.items()
    live.unit.ordered = [key for key, each in records if each.work_order and not each.declined]


def _show(live: LiveUnit, key: str, record: AdvisoryRecord) -> None:
    """Hold it as open, and let the rules see that."""
    live.state.advisories[key], live.unit.advised[key] = record, record.rule
    if record.work_order:
        _show_orders(live)
    planned_s = (record.response or {}).get("planned")
    live.unit.planned = [other for other in live.unit.planned if other != key]
    if record.declined:
        live.unit.due_s.pop(key, None)
    else:
        live.unit.due_s[key] = planned_s or record.due_s
        live.unit.planned += [key] if planned_s else []


def withdraw(live: LiveUnit, key: str, why: str) -> AdvisoryRecord:
    record = _remove(live, key)
    if not record.declined:
        _publish(live, record, "withdrawn", f"Withdrawn, as {why}. It said: {record.reason}")
    return record


def complete(live: LiveUnit, key: str, work: PlacedEvent) -> None:
    record, time_s = _remove(live, key), work.event.time
    # Should the work prove a mistake, its work order is not this advisory's.
    before = record.work_order
    if not record.declined:
        record.work_order = getattr(work.event, "work_order", None) or before
        reason = f"Done on {format_day(work.day_s)}. It said: {record.reason}"
        _publish(live, record, "done", reason, time_s, work.hours)
    live.state.closed[key] = ClosedAdvisory(replace(record, work_order=before))


def respond(live: LiveUnit, response: Response) -> str | None:
    """Record a planner's answer, or say why it cannot be."""
    if (key := _key_of(live, response.advisory)) is None:
        return f"{live.unit.name} has no open advisory {response.advisory}"
    record = live.state.advisories[key]
    record.work_order = response.work_order or record.work_order
    record.response = response.model_dump(include=set(PlannerResponse.model_fields))
    if response.decision == "reopen":
        record.response = None
    record.declined = response.decision == "decline"
    _show(live, key, record)
    if record.declined:
        reason = f"Declined; it returns if things get worse. It said: {record.reason}"
        _publish(live, record, "withdrawn", reason, response.time)
    else:
        _publish(live, record, "open", None, response.time)
    return None


def link(live: LiveUnit, response: Response) -> None:
    """Give it a work order. That may cross with an answer or the work, and must undo neither."""
    if (key := _key_of(live, response.advisory)) is None:
        return
    record = live.state.advisories[key]
    if record.work_order != response.work_order:
        record.work_order = response.work_order
        if not record.declined:
            reopen(live, key, record)


def annotate(live: LiveUnit, action: Assignment | Comment) -> str | None:
    """Record an assignee or a comment, or say why it cannot be."""
    if action.advisory is None:
        return None
    key = _key_of(live, action.advisory)
    if key is None or (record := live.state.advisories[key]).declined:
        return f"{live.unit.name} has no open advisory {action.advisory}"
    if isinstance(action, Assignment):
        record.assignee = action.assignee
    else:
        comment = action.model_dump(include=set(PlannerComment.model_fields))
        record.comments = (*record.comments, comment)[-COMMENTS_KEPT:]
    _publish(live, record, "open", None, action.time)
    return None


def _key_of(live: LiveUnit, identity: str | None) -> str | None:
    return next((key for key, each in live.state.advisories.items() if each.id == identity), None)


def _remove(live: LiveUnit, key: str) -> AdvisoryRecord:
    del live.unit.advised[key]
    live.unit.due_s.pop(key, None)
    live.unit.ordered = [other for other in live.unit.ordered if other != key]
    live.unit.planned = [other for other in live.unit.planned if other != key]
    return live.state.advisories.pop(key)


def _publish(
    live: LiveUnit,
    record: AdvisoryRecord,
    status: AdvisoryStatus,
    reason: str | None = None,
    time_s: float | None = None,
    hours: float | None = None,
) -> None:
    advisory = Advisory(
        **live.heading(time_s, hours),
        id=record.id,
        revision=record.revision + 1,
        rule=record.rule,
        action=record.action,
        status=status,
        priority=record.priority,
        opened=record.opened_s,
        due=record.due_s,
        reason=reason or record.reason,
        evidence=record.evidence,
        work_order=record.work_order,
        response=PlannerResponse(**record.response) if record.response else None,
        assignee=record.assignee,
        comments=[PlannerComment(**comment) for comment in record.comments],
        as_of=record.said_s,
        url=page_url(live.profile.console_url, live.unit.name, record.id),
    )
    record.revision += 1
    live.outbox.outputs.append(advisory)
