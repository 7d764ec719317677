"""Defects join the record one by one, and wait in the backlog to be assessed together."""

from gasward.contracts.events import BaseEvent, Defect, Maintenance, Response, Retraction
from gasward.contracts.events.defect import listed_in, place_of_dig
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.contracts.journal import EventEntry
from gasward.contracts.outputs import DEFECT
from gasward.unit import backlog
from gasward.unit.live import LiveUnit
from gasward.unit.record.defects import MOST_DEFECTS, defect_content, defect_fields
from gasward.unit.record.versions import Fields, Filed, Verdict
from gasward.unit.settling import settle_if_due
from gasward.unit.wording import listed

# Before a run's name, in a retraction of all of its defects.
_RUN = "run:"
# A defect that is dated this much later is of another run, so the one that waits is whole.
_NEXT_RUN_S = 7 * SECONDS_PER_DAY


def take_defect(live: LiveUnit, entry: EventEntry, defect: Defect) -> None:
    book, outbox, identity = live.record.defects, live.outbox, defect.identity()
    fields, known = defect_fields(defect), book.get(identity)
    filed, refusal = known or Filed(identity), live.profile.refusal(defect)
    verdict = _weigh(live, known, defect, fields)
    if verdict is Verdict.RETRACTED:
        # A corrected list repeats most of the one that it replaces, and those must not vanish.
        reason = f"{identity} was retracted. To make it count, send it with a higher `revision`."
        outbox.reject(entry, "refused", reason)
        if known is None:
            book.put(Filed(identity, None, defect.revision, [defect_content(fields)]))
    elif verdict is Verdict.REPEAT and refusal is None:
        outbox.counts["duplicate"] += 1
    elif known is None and len(book) >= MOST_DEFECTS:
        reason = f"{defect.unit} has {MOST_DEFECTS:,} defects on record, the most that it can hold"
        outbox.reject(entry, "too-large", reason)
    else:
        if defect.time > live.state.backlog.defects_s + _NEXT_RUN_S:
            settle_if_due(live, defect.time)
        filed.take(verdict, fields, defect.revision, defect_content)
        book.put(filed)
        if refusal is not None:
            outbox.reject(entry, "refused", refusal)
        elif verdict is Verdict.CONFLICT:
            outbox.reject(entry, "conflict", backlog.conflict_reason(identity))
        elif defect.time < live.unit.time_s:
            outbox.counts["late"] += 1
        if verdict in (Verdict.NEW, Verdict.REPLACES) and live.profile.settings.wall:
            backlog.note_defect(live, identity, defect.time)


def _weigh(live: LiveUnit, known: Filed | None, defect: Defect, fields: Fields) -> Verdict:
    run = live.record.events.get(_RUN + defect.listed_in)
    if run is not None and run.fields is None and defect.revision <= run.revision:
        return Verdict.RETRACTED
    if known is None:
        return Verdict.RETRACTED if _meets_its_retraction(live, defect) else Verdict.NEW
    if fields == known.fields and defect.revision <= known.revision:
        return Verdict.REPEAT
    verdict = known.weigh(fields, defect.revision, defect_content)
    if verdict is Verdict.REPEAT and known.fields is None:
        return Verdict.RETRACTED
    if verdict is Verdict.CONFLICT and known.fields is not None and live.profile.settings.wall:
        # What was refused has no claim on its id, as the mended defect will come under it.
        earlier = Defect.model_validate({**known.fields, "unit": defect.unit})
        return Verdict.NEW if live.profile.refusal(earlier) else verdict
    return verdict


def _meets_its_retraction(live: LiveUnit, defect: Defect) -> bool:
    """Whether one has waited for it. That then stops waiting, or later runs' would go too."""
    record = live.record
    for name in filter(None, (defect.identity(), defect.id)):
        if (awaited := record.events.get(name)) is not None and awaited.is_awaited:
            events = (event for _, event in record.events.standing({"retraction"}))
            own = (e for e in events if isinstance(e, Retraction) and e.retracts == name)
            if any(name != defect.id or defect.time <= each.latest_s for each in own):
                record.put(Filed(name, None, 0, [defect.identity()]))
                return True
    return False


def meant_by(live: LiveUnit, retraction: Retraction) -> list[Filed]:
    """The standing defects that it may mean: by their run, their full name or their bare id."""
    book, name = live.record.defects, retraction.retracts
    if not book:
        return []
    if (filed := book.get(name)) is not None:
        return [filed] if filed.fields else []
    if name.startswith(_RUN):
        return [f for f in book if f.fields and listed_in(f.fields) == name.removeprefix(_RUN)]
    named = [(f, f.fields["time"]) for f in book if f.fields and f.fields.get("id") == name]
    earlier = [filed for filed, time_s in named if time_s <= retraction.latest_s]
    that_day = [f for f, time_s in named if abs(time_s - retraction.time) < SECONDS_PER_DAY]
    return that_day or earlier or [filed for filed, _ in named]


def retract_defects(live: LiveUnit, retraction: Retraction, meant: list[Filed]) -> str | None:
    """Or say why it cannot be done."""
    name, is_whole_run = retraction.retracts, retraction.retracts.startswith(_RUN)
    if len(meant) > 1 and not is_whole_run:
        names = listed(sorted(filed.id for filed in meant), 5)
        return f"{name} is the id of a defect in several runs. Retract one of {names}."
    if is_whole_run:
        live.record.put(Filed(name, None, max(filed.revision for filed in meant), [name]))
    for filed in meant:
        if is_whole_run:
            filed.waiting = None
        filed.retract(defect_content)
        live.record.defects.put(filed)
    backlog.note_event(live, meant[0].id)
    settle_if_due(live, live.unit.time_s)
    return None


def is_wall_repair(live: LiveUnit, event: BaseEvent) -> bool:
    return isinstance(event, Maintenance) and event.work == "repair" and bool(live.record.defects)


def answers_dig(live: LiveUnit, response: Response) -> bool:
    records = live.state.advisories.values()
    return any(each.id == response.advisory and each.rule == DEFECT for each in records)


def ordered_place(live: LiveUnit, event: BaseEvent) -> Fields | None:
    """Where a repair was made that gives only the work order of a dig."""
    if not isinstance(event, Maintenance) or event.work_order is None:
        return None
    records = (*live.state.advisories.values(), *(c.record for c in live.state.closed.values()))
    digs = (r for r in records if r.rule == DEFECT and r.work_order == event.work_order)
    places = [place for dig in digs if (place := place_of_dig(dig.evidence))]
    return places[0] if len(places) == 1 else None
