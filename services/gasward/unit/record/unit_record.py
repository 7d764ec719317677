"""A unit's whole record, and the few questions that are asked of it between refolds."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property

from gasward.contracts.events import (
    BaseEvent,
    Calibration,
    Exclusion,
    Failure,
    Installation,
    Maintenance,
    Status,
)
from gasward.contracts.events.section import PigReceipt
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.unit.facts import METER, NEVER
from gasward.unit.record.archive import Archive
from gasward.unit.record.defects import DefectBook
from gasward.unit.record.events import EventBook
from gasward.unit.record.placement import mends
from gasward.unit.record.readings import Moment, Readings, StoredReadings
from gasward.unit.record.versions import Filed

_ARCHIVE = "cells"
_CUTS_KEPT = 6
# A failure that no repair follows is taken for a stop this long, to keep its readings apart.
_UNMENDED_STOP_S = 1.1 * SECONDS_PER_DAY
_INDEXED = {"failure", "status", "maintenance", "installation", "pig-receipt", "calibration"}


def is_cut(event: BaseEvent) -> bool:
    """Whether readings before and after this event must not be averaged together."""
    if isinstance(event, Maintenance):
        return event.work != "service"
    return isinstance(event, Installation | PigReceipt | Calibration)


class _Index:
    def __init__(self, events: list[BaseEvent]) -> None:
        self._events = sorted(events, key=lambda event: event.time)

    @cached_property
    def cuts_s(self) -> list[float]:
        cuts = [event for event in self._events if is_cut(event)]
        renewals = [e for e in cuts if getattr(e, "work", None) not in ("repair", "wash")]
        return sorted({event.time for event in (*cuts[-_CUTS_KEPT:], *renewals[-2:])})

    @cached_property
    def statuses(self) -> list[tuple[float, bool]]:
        return [(e.time, e.status != "running") for e in self._events if isinstance(e, Status)]

    @cached_property
    def failures(self) -> list[tuple[float, bool]]:
        """Each failure and each mending, with whether it is a failure."""
        events = (e for e in self._events if isinstance(e, Failure) or mends(e))
        return [(event.time, isinstance(event, Failure)) for event in events]


class UnitRecord:
    def __init__(self, stored: StoredReadings, parts: Mapping[str, bytes]) -> None:
        self.events, self.defects = EventBook.of(parts), DefectBook(parts)
        archive = Archive.unpacked(parts[_ARCHIVE]) if _ARCHIVE in parts else Archive()
        self.readings = Readings(stored, archive)
        self._index: _Index | None = None
        self._find_exclusions()

    def parts(self) -> dict[str, bytes]:
        archive = self.readings.archive
        events = self.events.parts() | self.defects.parts()
        return events | ({_ARCHIVE: archive.packed()} if len(archive.cells) else {})

    def knows(self, identity: str) -> bool:
        return identity in self.readings.by_id or self.events.get(identity) is not None

    def put(self, filed: Filed, *kinds: str) -> None:
        """File an event. `kinds` are what its id stood for before, and what it does now."""
        self.events.put(filed)
        if "exclusion" in kinds:
            self._find_exclusions()
        if not _INDEXED.isdisjoint(kinds):
            self._index = None

    def _find_exclusions(self) -> None:
        events = self.events.standing({"exclusion"})
        self.exclusions = [event for _, event in events if isinstance(event, Exclusion)]
        self.excluded_until_s = max((each.until for each in self.exclusions), default=NEVER)

    def excluded(self, first_s: float, last_s: float) -> set[str] | None:
        """The signals that were wrong at some time in this span; None if all were."""
        signals: set[str] = set()
        for exclusion in self.exclusions:
            if exclusion.from_time <= last_s and first_s <= exclusion.until:
                if not exclusion.signals:
                    return None
                signals.update(exclusion.signals)
        return signals

    def sound_part(self, moment: Moment) -> Moment | None:
        time_s, meter, signals = moment
        wrong = self.excluded(time_s, time_s)
        if not wrong:
            return None if wrong is None else moment
        signals = {name: value for name, value in signals.items() if name not in wrong}
        return time_s, None if METER in wrong else meter, signals

    @property
    def cuts_s(self) -> list[float]:
        return self._indexed().cuts_s

    def says_stopped(self, time_s: float, *, by_status: bool) -> bool:
        """Whether the events so far put this time in a stop. A refold has the last word."""
        index = self._indexed()
        place = bisect_right(index.statuses, (time_s, True))
        if by_status and place and index.statuses[place - 1][1]:
            return True
        place = bisect_right(index.failures, (time_s, True))
        if not place or not index.failures[place - 1][1]:
            return False
        is_mended_later = place < len(index.failures) and not index.failures[place][1]
        return is_mended_later or time_s - index.failures[place - 1][0] < _UNMENDED_STOP_S

    def _indexed(self) -> _Index:
        if self._index is None:
            self._index = _Index([event for _, event in self.events.standing(_INDEXED)])
        return self._index
