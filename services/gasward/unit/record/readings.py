"""All of a unit's readings: the latest one by one, some of them by id, and the rest merged."""

import math
from collections.abc import Iterator
from copy import deepcopy

import msgspec

from gasward.unit.record import hours
from gasward.unit.record.archive import Archive, Thinning
from gasward.unit.record.rows import Rows, Sheet
from gasward.unit.record.versions import Fields, Filed

# Rows are merged when they pass the first size, and down to the second.
MOST_ROW_BYTES, KEPT_ROW_BYTES = 21_000, 6_000
_FEWEST_IDS, _MOST_ID_BYTES = 32, 8_000

Moment = tuple[float, float | None, dict[str, float]]


def reading_content(fields: Fields) -> str:
    return repr((fields["time"], fields["running_hours"], sorted(fields["signals"].items())))


class StoredReadings(msgspec.Struct):
    sheets: list[Sheet] = []
    by_id: dict[str, Filed] = {}
    # By signal, the span of the hour that late readings are filling in.
    filling_s: dict[str, tuple[float, float]] = {}
    first_late_s: float = math.inf


class Readings:
    def __init__(self, stored: StoredReadings, archive: Archive) -> None:
        self.rows, self.archive = Rows(stored.sheets), archive
        self.by_id, self._filling_s = stored.by_id, stored.filling_s
        self.first_late_s = stored.first_late_s

    def stored(self) -> StoredReadings:
        return StoredReadings(self.rows.sheets, self.by_id, self._filling_s, self.first_late_s)

    def file(self, filed: Filed) -> int:
        """Keep a reading under its id, and let the oldest lose theirs. Returns the rows' size."""
        assert filed.fields is not None
        by_id = self.by_id
        by_id[filed.id] = filed
        most = _MOST_ID_BYTES // (80 + 22 * len(filed.fields["signals"]))
        while len(by_id) > most and len(by_id) > _FEWEST_IDS:
            if old := by_id.pop(next(iter(by_id))).fields:
                self._add_row(old)
        return self.rows.size_bytes

    def thin(self, how: Thinning) -> None:
        if (batch := self.rows.take_oldest(KEPT_ROW_BYTES)) is not None:
            self.archive.add(batch, how)

    def in_order(self, how: Thinning) -> "Readings":
        """For a refold: a copy in which no reading stands by itself among the merged ones."""
        ordered = Readings(StoredReadings(deepcopy(self.rows.sheets)), self.archive)
        for fields in (filed.fields for filed in self.by_id.values() if filed.fields):
            ordered._add_row(fields)
        if (batch := ordered.rows.take_until(self.archive.until_s)) is None:
            return self
        ordered.archive = deepcopy(self.archive)
        ordered.archive.add(batch, how)
        return ordered

    def _add_row(self, fields: Fields) -> None:
        self.rows.add(fields["time"], fields["running_hours"], fields["flags"], fields["signals"])

    def lacks(self, time_s: float, name: str) -> bool:
        """Whether a value would be news. Among merged readings, one in each hour is."""
        read = self.rows.read_at(time_s)
        if read is not None and (name == hours.HEARD or name in read):
            return False
        if time_s > self.archive.until_s or not self.archive.hours.has(name, time_s):
            return True
        first_s, last_s = self._filling_s.get(name, (0.0, 0.0))
        return hours.hour_of(first_s) == hours.hour_of(time_s) and not first_s <= time_s <= last_s

    def has_moment(self, time_s: float) -> bool:
        """Whether a reading of that very time is on record, as far as can be told."""
        if not self.lacks(time_s, hours.HEARD):
            return True
        return any(at_s == time_s for at_s, _, _ in self.with_ids())

    def note_late(self, time_s: float, names: list[str]) -> None:
        """History that comes in order is taken whole, though its hour is half merged already."""
        self.first_late_s = min(self.first_late_s, time_s)
        for name in names:
            first_s, last_s = self._filling_s.pop(name, (0.0, 0.0))
            if hours.hour_of(first_s) != hours.hour_of(time_s):
                first_s = last_s = time_s
            self._filling_s[name] = (min(first_s, time_s), max(last_s, time_s))
        while len(self._filling_s) > max(len(names), 64):
            del self._filling_s[next(iter(self._filling_s))]

    def with_ids(self) -> Iterator[Moment]:
        return (_moment(filed.fields) for filed in self.by_id.values() if filed.fields)

    def moments(self) -> list[Moment]:
        """The readings that are not merged, joined by time. Of two values, the first counts."""
        joined: dict[float, Moment] = {}
        for time_s, meter, signals in (*self.rows, *self.with_ids()):
            _, known_meter, known = joined.get(time_s, (time_s, None, {}))
            meter = meter if known_meter is None else known_meter
            joined[time_s] = (time_s, meter, {**signals, **known})
        return [joined[time_s] for time_s in sorted(joined)]


def _moment(fields: Fields) -> Moment:
    return fields["time"], fields["running_hours"], fields["signals"]
