"""One unit's past, as its charts need it.

The unit's record has all of it, with older readings as means. What is read of the journal adds the
detail and the last seconds, and stands in where there is no record.
"""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import msgspec
import numpy as np

from gasward.contracts.events import (
    Acknowledgement,
    Action,
    BaseEvent,
    Calibration,
    Exclusion,
    Installation,
    Maintenance,
    Retraction,
    parse_event,
)
from gasward.contracts.journal import EventEntry, Reading, UnreadableJournalError, decode_page
from gasward.fleet import UnitSettings
from gasward.gateway.picture.recorded import MOST_EVENTS, Recorded
from gasward.gateway.picture.records import PrognosisRecord, read_output
from gasward.gateway.picture.series import MEAN, TIME, Series
from gasward.gateway.picture.tellings import Place, Telling, Tellings
from gasward.gateway.picture.usual_duty import at_usual_duty

MOST_SIGNALS = 64
# Kept apart from other events, since what they took back would return without them.
MOST_CORRECTIONS = 2000
# Readings that can still be replaced or retracted; more than the engine allows.
READINGS_KEPT_BY_ID = 500
CHART_POINTS = 500
TYPED_SHOWN = 20
_CONSOLE_ID = "console-"
_STEPPING = (Maintenance, Installation, Calibration)


class UnitHistory:
    def __init__(self, unit: str, settings: UnitSettings | None, former: str | None = None) -> None:
        self.names = (former, unit) if former else (unit,)
        # Far cheaper than decoding a message that holds only other units.
        quoted = (re.escape(msgspec.json.encode(name)) for name in self.names)
        self._mentions = re.compile(b"|".join(quoted)).search
        self._declared = settings.signals if settings else {}
        self._running_when = settings.running_when if settings else None
        self._signals: dict[str, Series] = {}
        self._estimates: defaultdict[str, Series] = defaultdict(Series)
        self._events = Tellings[BaseEvent]()
        self._corrections = Tellings[BaseEvent]()
        self._readings = Tellings[Reading]()
        self._latest_prognosis = (0, -math.inf)
        self.recorded = Recorded()

    def take_page(self, value: bytes | None, offset: int = 0) -> None:
        if value is None or not self._mentions(value):
            return
        try:
            page = decode_page(value)
        except UnreadableJournalError:
            return
        for index, entry in enumerate(() if page.recalled else page.entries):
            if entry.unit not in self.names:
                continue
            if type(entry) is Reading and entry.id is None:
                self._merge(entry)
            elif isinstance(entry, Reading | EventEntry):
                self._take_told(entry, (self.names.index(entry.unit), offset, index))

    def take_prognosis(self, value: bytes | None) -> None:
        if value is None or not self._mentions(value):
            return
        prognosis = read_output(PrognosisRecord, value)
        if prognosis is None or prognosis.unit not in self.names:
            return
        figures = msgspec.structs.asdict(prognosis.rul_hours) if prognosis.rul_hours else {}
        if prognosis.efficiency is not None:
            figures["efficiency"] = prognosis.efficiency
        if prognosis.details.performance is not None:
            found = msgspec.structs.asdict(prognosis.details.performance)
            figures |= {name: value for name, value in found.items() if value is not None}
        if (well := prognosis.details.well) and well.health is not None and not well.skipped:
            figures["well_health"] = well.health
        time_s = prognosis.time_s
        self._latest_prognosis = max(self._latest_prognosis, (prognosis.refolds, time_s))
        for name, figure in figures.items():
            self._estimates[name].add(time_s, figure)

    def charts(
        self, span_s: float, drivers: Iterable[str] = (), duty: Sequence[str] = ()
    ) -> dict[str, Any]:
        """`drivers` are also given as they would read at the usual duty, where that can be told."""
        retractions = self._retractions()
        standing = self._events.standing(retractions) | self._corrections.standing(retractions)
        recorded = self.recorded
        events = {key: t.told for key, t in standing.items() if key not in recorded.ids}
        events |= recorded.events
        signals = self._corrected_signals(retractions, list(events.values()))
        judged_s = self._latest_prognosis[1]
        newest_s = max(
            [
                judged_s,
                *(series.last()[0] for series in signals.values()),
                *(event.time for event in events.values() if not isinstance(event, Action)),
            ]
        )
        from_s = newest_s - span_s
        return {
            "newest": newest_s,
            "signals": {
                name: {**series.points(from_s, CHART_POINTS), "last": series.last()}
                for name, series in sorted(signals.items())
            },
            "typed": self._typed(retractions),
            "duty": duty,
            "corrected": {
                name: {**series.points(from_s, CHART_POINTS), "last": series.last()}
                for name in dict.fromkeys(drivers)
                if (series := self._at_usual_duty(name, duty, signals, events.values()))
            },
            # Those after the latest prognosis rested on something that has been taken back.
            "estimates": {
                name: shown.points(from_s, CHART_POINTS)
                for name, series in self._estimates.items()
                if (shown := series.corrected([], [(judged_s + 1e-3, math.inf)]))
            },
            "events": [
                {**_fields(event), "id": key, **self._undone_by(key, event, standing.get(key))}
                for key, event in sorted(events.items(), key=lambda item: -item[1].time)
            ],
        }

    def told(self, identity: str, before: Place | None = None) -> dict[str, Any] | None:
        """The event or the recent reading that has this id."""
        books = (self._events, self._corrections)
        event = next(filter(None, (book.last_before(identity, before) for book in books)), None)
        if event := event or self.recorded.events.get(identity):
            return _fields(event)
        reading = self._readings.last_before(identity, before)
        return None if reading is None else reading.as_event()

    def _undone_by(
        self, identity: str, event: BaseEvent, telling: Telling[BaseEvent] | None
    ) -> dict[str, Any]:
        """The record knows, once it is saved. Until then the journal does."""
        if undone := self.recorded.undone.get(identity):
            return {"undid": _fields(undone)}
        if not isinstance(event, Retraction):
            return {}
        # One that cannot be taken back still stands, and the page says so.
        kept = self.recorded.events.get(event.retracts)
        if isinstance(kept, Action) and not isinstance(kept, Acknowledgement | Exclusion):
            return {"undid": _fields(kept)}
        if telling and identity not in self.recorded.ids:
            return {"undid": self.told(event.retracts, telling.place)}
        return {}

    def _typed(self, retractions: dict[str, list[Place]]) -> list[dict[str, Any]]:
        """The latest readings that were typed into a console, which a person may want to mend."""
        standing = self._readings.standing(retractions)
        typed = (each.told for key, each in standing.items() if key.startswith(_CONSOLE_ID))
        latest = heapq.nlargest(TYPED_SHOWN, typed, key=lambda reading: reading.time_s)
        return [reading.as_event() for reading in latest]

    def _at_usual_duty(
        self,
        name: str,
        duty: Sequence[str],
        signals: dict[str, Series],
        events: Iterable[BaseEvent],
    ) -> Series | None:
        duties = [signals[each].rows() for each in duty if each in signals]
        if not duties or name in duty or name not in signals:
            return None
        rows, when = signals[name].rows(), self._running_when
        if when is not None and when.signal in signals:
            switch = signals[when.signal].rows()
            rows = rows[np.interp(rows[:, TIME], switch[:, TIME], switch[:, MEAN]) > when.above]
        cuts_s = [event.time for event in events if isinstance(event, _STEPPING)]
        corrected = at_usual_duty(rows, duties, cuts_s) if len(rows) else None
        return None if corrected is None else Series.of(corrected)

    def _retractions(self) -> dict[str, list[Place]]:
        places = defaultdict(list)
        for telling in self._corrections.standing({}).values():
            if isinstance(telling.told, Retraction):
                places[telling.told.retracts].append(telling.place)
        return places

    def _corrected_signals(
        self, retractions: dict[str, list[Place]], events: list[BaseEvent]
    ) -> dict[str, Series]:
        added = defaultdict(list)
        for telling in self._readings.standing(retractions).values():
            for name, value in self._charted(telling.told):
                added[name].append((telling.time_s, value))
        exclusions = [event for event in events if isinstance(event, Exclusion)]
        signals = {}
        summaries = self.recorded.signals
        for name in filter(self._has_room_for, dict.fromkeys((*self._signals, *summaries))):
            spans_s = [(e.from_time, e.until) for e in exclusions if name in (e.signals or [name])]
            if shown := self._signals[name].corrected(added[name], spans_s, summaries.get(name)):
                signals[name] = shown
        return signals

    def _charted(self, reading: Reading) -> Iterator[tuple[str, float]]:
        for name, value in reading.signals.items():
            declared = self._declared.get(name)
            if declared and declared.valid and not declared.valid.holds(value):
                continue
            if self._has_room_for(name):
                yield name, value

    def _has_room_for(self, name: str) -> bool:
        fits = name in self._declared or len(self._signals) < MOST_SIGNALS
        if fits and name not in self._signals:
            self._signals[name] = Series()
        return name in self._signals

    def _merge(self, reading: Reading) -> None:
        for name, value in self._charted(reading):
            self._signals[name].add(reading.time_s, value)

    def _take_told(self, entry: Reading | EventEntry, place: Place) -> None:
        if isinstance(entry, Reading):
            content = repr((entry.time_s, entry.meter_hours, sorted(entry.signals.items())))
            telling = Telling(place, entry.revision, content, entry.time_s, entry)
            self._readings.add(entry.id or "", telling)
            if len(self._readings) > 2 * READINGS_KEPT_BY_ID:
                oldest = self._readings.split_off_oldest(READINGS_KEPT_BY_ID)
                for settled in oldest.standing(self._retractions()).values():
                    self._merge(settled.told)
            return
        if entry.fields.get("kind") == "defect":
            # They have a page of their own, and a pig's list would push out every other event.
            return
        try:
            event = parse_event(entry.fields)
        except ValueError:
            return
        corrects = isinstance(event, Retraction | Exclusion)
        book, most = (
            (self._corrections, MOST_CORRECTIONS) if corrects else (self._events, MOST_EVENTS)
        )
        book.add(
            event.identity(), Telling(place, event.revision, event.content_id(), event.time, event)
        )
        if len(book) > most + most // 10:
            book.split_off_oldest(most)


def _fields(event: BaseEvent) -> dict[str, Any]:
    return event.model_dump(mode="json", by_alias=True)
