"""Each unit's events in order of time, however the export was split and sorted."""

from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import msgspec
import numpy as np

from gasward.contracts.events import (
    EVENT_KINDS,
    Action,
    BaseEvent,
    Defect,
    Exclusion,
    Retraction,
    parse_event,
)
from gasward.contracts.journal import EventEntry, Reading
from gasward.fleet import Fleet
from gasward.unit.record.events import event_content, lean_fields
from gasward.unit.record.placement import in_order
from gasward.unit.record.readings import StoredReadings
from gasward.unit.record.unit_record import UnitRecord
from gasward.unit.record.versions import Content, Fields, Filed

_pack = msgspec.msgpack.Encoder().encode
_unpack = msgspec.msgpack.Decoder(Reading).decode
_HISTORY_KINDS = {kind for kind, model in EVENT_KINDS.items() if not issubclass(model, Action)}


class UnitJournal:
    """With hindsight: what was retracted or replaced never happened, and all is in its place.

    Readings are kept packed: as objects, years of telemetry would not fit in memory.
    """

    def __init__(self) -> None:
        self.signals: set[str] = set()
        self._packed = bytearray()
        self._ends = array("Q", [0])
        self._times_s = array("d")
        self._record = UnitRecord(StoredReadings(), {})
        self._reading_ids: dict[str, Filed] = {}
        self._retractions: set[str] = set()
        # By id, how many readings had been told before the event.
        self._told_after: dict[str, int] = {}

    def __getstate__(self) -> dict[str, Any]:
        """For a process that is spawned."""
        return {**vars(self), "_record": self._record.parts()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _record=UnitRecord(StoredReadings(), state["_record"]))

    def add(self, entry: Reading | EventEntry) -> None:
        if isinstance(entry, EventEntry):
            self._add_event(parse_event(entry.fields))
            return
        self.signals.update(entry.signals)
        if entry.id is not None:
            fields = {"place": len(self._times_s), "content": hash(repr(entry.as_event()))}
            self._file(self._reading_ids, entry.id, fields, entry.revision, _reading_content)
        self._packed += _pack(entry)
        self._ends.append(len(self._packed))
        self._times_s.append(entry.time_s)

    def _add_event(self, event: BaseEvent) -> None:
        identity = event.identity()
        if isinstance(event, Retraction):
            if identity not in self._retractions:
                self._retractions.add(identity)
                self._retract(event.retracts)
        # What people answered to the advice of the day has no bearing on the advice under study.
        elif isinstance(event, Exclusion) or not isinstance(event, Action | Defect):
            self._told_after.setdefault(identity, len(self._times_s))
            fields = lean_fields(event)
            filed = self._file({}, identity, fields, event.revision, event_content)
            self._record.put(filed, fields["kind"])

    def _file(
        self,
        known: dict[str, Filed],
        identity: str,
        fields: Fields,
        revision: int,
        content: Content,
    ) -> Filed:
        filed = known.get(identity) or self._record.events.get(identity)
        if filed is None or (known is self._reading_ids and "kind" in (filed.fields or ())):
            filed = Filed(identity, fields, revision)
        else:
            filed.take(filed.weigh(fields, revision, content), fields, revision, content)
        known[identity] = filed
        return filed

    def _retract(self, identity: str) -> None:
        filed = self._record.events.get(identity)
        if (filed is None or filed.fields is None) and identity in self._reading_ids:
            self._reading_ids[identity].retract(_reading_content)
        elif filed is None:
            self._record.put(Filed(identity))
        else:
            filed.retract(event_content)
            self._record.put(filed, "exclusion")

    def __len__(self) -> int:
        return len(self._times_s) + len(self._events())

    def __iter__(self) -> Iterator[Reading | EventEntry]:
        events = deque(self._events())
        for place in np.argsort(self._times_s, kind="stable").tolist():
            while events and events[0][0] <= (self._times_s[place], place):
                yield events.popleft()[1]
            if (reading := self._sound_reading(place)) is not None:
                yield reading
        yield from (entry for _, entry in events)

    def _events(self) -> list[tuple[tuple[float, int], EventEntry]]:
        """Each with the time and the place of the first reading that it does not follow."""
        events = []
        for dated in in_order(self._record.events.standing(_HISTORY_KINDS)):
            event, place = dated.event, 0 if dated.is_vague else self._told_after[dated.id]
            if event.latest_s != dated.latest_s:
                event = event.model_copy(update={"time_precision": "moment"})
            if dated.twin_of is None:
                events.append(((event.time, place), EventEntry.of(event)))
        return events

    def _sound_reading(self, place: int) -> Reading | None:
        reading: Reading = _unpack(self._packed[self._ends[place] : self._ends[place + 1]])
        if reading.id is not None:
            fields, reading.id = self._reading_ids[reading.id].fields, None
            if fields is None or fields["place"] != place:
                return None
        if reading.time_s <= self._record.excluded_until_s:
            sound = self._record.sound_part((reading.time_s, reading.meter_hours, reading.signals))
            if sound is None:
                return None
            _, reading.meter_hours, reading.signals = sound
        return reading


def _reading_content(fields: Fields) -> str:
    return str(fields["content"])


def entries_in(journals: Mapping[str, UnitJournal]) -> int:
    return sum(map(len, journals.values()))


def journals_by_type(
    fleet: Fleet, entries: Iterable[Reading | EventEntry]
) -> dict[str, dict[str, UnitJournal]]:
    """By type in the fleet file's order, then by unit name. Stations and depots have no type."""
    journals: dict[str, UnitJournal] = {}
    for entry in entries:
        if entry.unit not in journals:
            fleet.check_room(entry.unit, len(journals))
            journals[entry.unit] = UnitJournal()
        journals[entry.unit].add(entry)
    by_type: dict[str, dict[str, UnitJournal]] = {name: {} for name in fleet.file.types}
    for unit, journal in sorted(journals.items()):
        member = fleet.member(unit)
        if member is not None and member.type_name is not None and len(journal):
            by_type[member.type_name][unit] = journal
    return {name: units for name, units in by_type.items() if units}
