"""A table's events in their true order, however its rows were sorted."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from gasward.contracts.instants import format_instant
from gasward.contracts.journal import EventEntry, Reading
from gasward.intake.events import Input
from gasward.intake.files.rows.clashes import ClashWatch
from gasward.intake.files.rows.twofold import Twofold, Twofolds
from gasward.intake.files.sorting import Direction, Sorter, Ties
from gasward.intake.limits import MOST_SIGNALS_PER_EVENT


class TableOrder(Sorter[Input]):
    def __init__(self, *, is_long: bool, has_revisions: bool) -> None:
        super().__init__()
        self._is_long, self._has_revisions = is_long, has_revisions
        self._count = 0
        self._steps = Direction()
        self._twofolds: Twofolds[Input] = Twofolds()
        self._ties = Ties()
        self._last_line = 0
        # The unit and time of each event whose row also holds a reading.
        self._measured: set[tuple[str, float]] = set()

    def take(self, line: int, entry: Input, later_s: float) -> None:
        self._count += 1
        series: object = entry.unit
        if self._is_long:
            series = (series, (*entry.signals, *entry.bad) if isinstance(entry, Reading) else None)
        self._steps.see(series, entry.time_s)
        if isinstance(entry, EventEntry):
            self._ties.see(entry)
            if line == self._last_line:
                self._measured.add((entry.unit, entry.time_s))
        self._last_line = line
        if later_s == entry.time_s:
            self.add(entry.time_s, self._count, entry)
        else:
            kind = entry.fields["kind"] if isinstance(entry, EventEntry) else None
            row = Twofold(line, self._count, entry.time_s, later_s, entry)
            self._twofolds.hold((series, kind), row)

    def settle_twofold(self) -> list[int]:
        """Date each to the pass that the rows' order shows. Returns lines where it shows none."""
        rows, unsettled = self._twofolds.settled(is_newest_first=self._is_newest_first)
        for row in rows:
            if row.time_s != row.held.time_s:
                _redate(row.held, row.time_s)
            self.add(row.time_s, row.number, row.held)
        return unsettled

    def entries(self, watch: ClashWatch) -> Iterator[Input]:
        return watch.over(self._entries())

    def _entries(self) -> Iterator[Input]:
        turn_ties = self._is_newest_first and not self._ties.are_oldest_first
        if not (turn_ties or self._is_long):
            yield from self.in_order()
            return
        for _, moment in groupby(self.in_order(), lambda entry: entry.time_s):
            entries = list(moment)
            entries = self._turned(entries) if turn_ties else entries
            yield from joined(entries, by_id=self._has_revisions) if self._is_long else entries

    def _turned(self, moment: Iterable[Input]) -> list[Input]:
        """The last row first. A row's reading stays before its event."""
        turned: list[Input] = []
        for entry in moment:
            is_event = (
                isinstance(entry, EventEntry) and (entry.unit, entry.time_s) in self._measured
            )
            has_reading = is_event and turned and isinstance(turned[-1], Reading)
            turned.insert(len(turned) - bool(has_reading), entry)
        return turned[::-1]

    @property
    def turns(self) -> bool:
        """Whether the rows go both forward and back in time."""
        return self._steps.back > 0 and self._steps.forward > 0

    @property
    def _is_newest_first(self) -> bool:
        return self._steps.back > self._steps.forward


def _redate(entry: Input, time_s: float) -> None:
    entry.time_s = time_s
    if isinstance(entry, EventEntry):
        entry.fields["time"] = format_instant(time_s)


def joined(entries: Iterable[Input], *, by_id: bool) -> list[Input]:
    """A long table's rows of one unit and moment, as one reading, or as one for each id."""
    whole: list[Input] = []
    growing: dict[str, Reading] = {}
    for entry in entries:
        reading = growing.get(entry.unit)
        if isinstance(entry, EventEntry):
            growing.pop(entry.unit, None)
            whole.append(entry)
        elif (
            reading is None
            or len(reading.signals) + len(reading.bad) >= MOST_SIGNALS_PER_EVENT
            or (by_id and (reading.id, reading.revision) != (entry.id, entry.revision))
        ):
            whole.append(entry)
            growing[entry.unit] = entry
        elif any(
            name in reading.signals or name in reading.bad for name in (*entry.signals, *entry.bad)
        ):
            whole.append(entry)
        else:
            reading.signals.update(entry.signals)
            reading.bad += entry.bad
            if reading.meter_hours is None:
                reading.meter_hours = entry.meter_hours
    return whole
