"""`formerly`: a unit's state passes to its new name, which may lie in another partition."""

import msgspec

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Handover, Note, Reading
from gasward.unit import advisories, alerts, storage
from gasward.unit.edits import REMOVED, take_leave
from gasward.unit.facts import NEVER
from gasward.unit.live import LiveUnit, Outbox
from gasward.unit.record.events import EventBook
from gasward.unit.record.rows import LATE
from gasward.unit.record.unit_record import UnitRecord
from gasward.unit.settling import settle, thinning
from gasward.unit.state import Course, Naming, pack

# The rule named on the note that asks for the state.
REQUEST = "formerly"
_PIECE_BYTES = 300_000
_RENAMED = "the unit's earlier record has joined it"


def ask_for_state(live: LiveUnit, former: str) -> None:
    """Until the answer comes, the unit raises alerts but gives no advice."""
    naming = live.state.naming
    if naming.asked != former:
        naming.asked, naming.has_come, naming.pieces = former, False, {}
        live.outbox.outputs.append(Note(former, 0.0, live.unit.name, REQUEST, 0, {}))


def hand_over(live: LiveUnit | None, former: str, name: str, outbox: Outbox) -> LiveUnit | None:
    """Send the state on, and return what stays behind."""
    if live is None or (live.state.version == REMOVED and live.unit.time_s == NEVER):
        outbox.outputs.append(Handover(name, 0.0, former, 0, 1, b""))
        return live
    take_leave(live, f"It is now called {name}.")
    whole, time_s = storage.joined(live.parts()), max(live.unit.time_s, 0.0)
    starts = range(0, len(whole), _PIECE_BYTES)
    for number, start in enumerate(starts):
        piece = whole[start : start + _PIECE_BYTES]
        outbox.outputs.append(Handover(name, time_s, former, number, len(starts), piece))
    left, old = LiveUnit.new(former, live.profile, outbox), live.state
    # Should the name be used again, no id or number of its past comes back.
    left.state.version, left.state.notes_sent = REMOVED, old.notes_sent
    left.state.advisories_opened, left.state.alerts_fired = old.advisories_opened, old.alerts_fired
    left.state.rewinds = old.rewinds + 1
    return left


def forwarded(entry: Reading | EventEntry, name: str) -> Reading | EventEntry:
    if isinstance(entry, Reading):
        return msgspec.structs.replace(entry, unit=name)
    return EventEntry(name, entry.time_s, {**entry.fields, "unit": name})


def take_handover(live: LiveUnit, piece: Handover) -> LiveUnit:
    """Returns the unit as it is from now on."""
    naming = live.state.naming
    if naming.asked == piece.sender and naming.has_come:
        return live
    naming.asked, naming.has_come = piece.sender, False
    naming.pieces[piece.number] = piece.data
    if len(naming.pieces) < piece.pieces:
        return live
    whole = b"".join(data for _, data in sorted(naming.pieces.items()))
    naming.has_come, naming.pieces = True, {}
    if whole:
        live = _merged(live, whole)
    published = len(live.outbox.outputs)
    settle(live, _RENAMED)
    revised = {getattr(output, "id", None) for output in live.outbox.outputs[published:]}
    advisories.publish_again(live, but=revised)
    alerts.publish_again(live, but=revised)
    return live


def _merged(young: LiveUnit, whole: bytes) -> LiveUnit:
    """The former unit under the new name, with what has been recorded under that since."""
    name, new = young.unit.name, young.state
    state, record = storage.opened({storage.HEAD: whole})
    state.course.unit.name, state.version = name, young.profile.version
    state.naming = Naming(new.naming.asked, True, {}, state.naming.former_ids)
    if state.base is not None:
        course = msgspec.msgpack.decode(state.base.course, type=Course)
        course.unit.name = name
        state.base.course = pack(course)
    _rename_events(record, name, state.naming)
    for step in state.base.steps if state.base else ():
        step.identity = state.naming.former_ids.get(step.identity, step.identity)
    live = LiveUnit(state, record, young.profile, young.outbox)
    _join_records(live, young.record)
    for key in [key for key in new.advisories if key in state.advisories]:
        advisories.withdraw(young, key, _RENAMED)
    for key in [key for key in new.alerts if key in state.alerts]:
        alerts.resolve(young, key, max(young.unit.time_s, 0.0), young.unit.hours, _RENAMED)
    if young.unit.last_reading_s > live.unit.last_reading_s and new.alerts:
        # The detectors behind its own alerts have seen the newer readings.
        kept = {record.raised_by for record in new.alerts.values()} & young.memories.keys()
        live.remember(live.memories | {rule: young.memories[rule] for rule in kept})
    state.advisories |= new.advisories
    state.alerts |= new.alerts
    state.told, state.notes_sent = new.told, max(state.notes_sent, new.notes_sent)
    state.advisories_opened += new.advisories_opened
    state.alerts_fired += new.alerts_fired
    state.rewinds = max(state.rewinds, new.rewinds)
    if new.hearing.arrived_s is not None:
        state.hearing.arrived_s = new.hearing.arrived_s
    return live


def _rename_events(record: UnitRecord, name: str, naming: Naming) -> None:
    """An id made from content names the unit, and the same event sent again will have the new."""
    book, record.events = record.events, EventBook()
    for filed in book:
        if filed.waiting is not None:
            filed.waiting["unit"] = name
        if filed.fields is not None:
            filed.fields["unit"] = name
            if (identity := parse_event(filed.fields).identity()) != filed.id:
                earlier = [old for old, now in naming.former_ids.items() if now == filed.id]
                naming.former_ids |= dict.fromkeys((*earlier, filed.id), identity)
                filed.id = identity
        record.put(filed, "exclusion", "maintenance")


def _join_records(live: LiveUnit, young: UnitRecord) -> None:
    record, readings = live.record, live.record.readings
    for filed in young.events:
        known = record.events.get(live.state.naming.former_ids.get(filed.id, filed.id))
        if known is None or (filed.fields is not None and filed.revision > known.revision):
            record.put(filed, "exclusion", "maintenance")
        elif filed.is_awaited and known.fields is not None:
            known.retract(lambda fields: parse_event(fields).content_id())
            record.put(known, "exclusion", "maintenance")
    for filed in young.defects:
        known = record.defects.get(filed.id)
        if known is None or filed.revision > known.revision:
            record.defects.put(filed)
    for time_s, meter, signals in young.readings.rows:
        readings.rows.add(time_s, meter, LATE, signals)
    for filed in young.readings.by_id.values():
        readings.file(filed)
    if len(young.readings.archive.cells):
        readings.archive.absorb(young.readings.archive, thinning(live))
