"""One table as journal entries. A bad row is rejected and costs only itself."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import combinations, islice
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from gasward.contracts.instants import format_instant
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Rejected
from gasward.intake.collectors.quality import is_failed_value
from gasward.intake.events import EventReader, Input
from gasward.intake.files.columns.layout import Layout, Planner
from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.rows.clashes import Clash, Clashes, ClashWatch
from gasward.intake.files.rows.measures import Measures
from gasward.intake.files.rows.plain_rows import PlainRows
from gasward.intake.files.rows.row_events import RowEvents
from gasward.intake.files.rows.row_times import RowTimes, meter_time_s
from gasward.intake.files.rows.row_values import Fields, RowValues
from gasward.intake.files.rows.table_order import TableOrder
from gasward.intake.files.rows.turns import Turns
from gasward.intake.files.rows.work_orders import Step, WorkOrders
from gasward.intake.json_text import encode_json
from gasward.intake.mistakes import Warn
from gasward.intake.names import METER
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import caseless, keyword, shown
from gasward.intake.values import is_blank
from gasward.intake.words import IGNORE

if TYPE_CHECKING:
    from gasward.intake.files.grids.long_order import LongOrder

# With any of these, a long table's row may be more than one value of telemetry.
_BEYOND_A_VALUE = ("kind", "id", "work", "work_order", METER)
_MOST_REMARKS_ON_VALUES = 5
_MOST_ROWS_COMPARED = 200
_MOST_TEXTS = 20
_STOCK_MOVEMENTS = ("stock-count", "withdrawal", "return", "receipt")


class Run:
    """What the tables that are read together share."""

    def __init__(self, events: EventReader, warn: Warn) -> None:
        self.events, self.warn = events, warn
        self.measures, self.clashes = Measures(events.names, warn), Clashes()
        self.counted_orders: set[tuple[str, ...]] = set()
        self._has_warned_of_zone = False

    def warn_of_zone(self, warning: str) -> None:
        if not self._has_warned_of_zone:
            self._has_warned_of_zone = True
            self.warn(warning)


class Row(NamedTuple):
    record: Record
    events: list[Fields]
    # The second time that clocks showed the row's, in the hour that repeats; else its time.
    later_s: float


class TableReader:
    def __init__(self, planner: Planner, layout: Layout, run: Run) -> None:
        """Raises AmbiguousFileError."""
        self.table, self._layout, self._run = planner.table, layout, run
        self._events, self._warn, self._words = run.events, run.warn, planner.words
        table, survey = planner.table, planner.survey
        self._times = RowTimes(
            survey, run.events.names.settings.timezone, run.warn, run.warn_of_zone
        )
        self._values = RowValues(planner, layout, run.measures, run.clashes, run.warn)
        self._rows = RowEvents(layout, self._times, planner.words, self._values)
        columns = table.header.columns
        self._width = max(column.index for column in columns if column.heading or column.role) + 1
        self._survey, self._has_dates = survey, table.has_dates
        self._plain = None
        is_usual_width = not self._is_shifted([], len(columns), "telemetry")
        if layout.kind == "telemetry" and table.has_dates and is_usual_width:
            self._plain = PlainRows(layout, run.events, self._times, self._values)
        self._order_columns = planner.order_columns
        self._spellings: dict[str, str] = {}
        self._units: dict[str, str] = {}
        self._remarked: set[str] = set()
        # By signal, a few of the words that stood in place of its numbers.
        self.texts: dict[str, set[str]] = {}

    def entries(self, now_s: float) -> Iterator[Input | Rejected]:
        orders = self._orders(self._run.counted_orders)
        turns = Turns(self._survey, self._layout)
        with ExitStack() as stack:
            read = self._read_grids if self._gives_one_value_a_row() else self._read_rows
            order = yield from read(stack, orders, turns, now_s)
            for remark in self._closing_remarks(order, orders):
                self._warn(remark)
            yield from order.entries(ClashWatch(self._run.clashes, self._tell_clash))
        for remark in turns.remarks(self._run.clashes):
            self._warn(f"{self.table.place}: {remark}")

    def _gives_one_value_a_row(self) -> bool:
        layout = self._layout
        return (
            self.table.grids is not None
            and layout.kind == "telemetry"
            and layout.roles.keys() >= {"time", "tag", "value"}
            and layout.roles.keys().isdisjoint(_BEYOND_A_VALUE)
            and not layout.shared
        )

    def _read_grids(
        self, stack: ExitStack, orders: WorkOrders[Row], turns: Turns, now_s: float
    ) -> "Generator[Rejected, None, LongOrder]":
        from gasward.intake.files.grids.long_order import LongOrder
        from gasward.intake.files.grids.long_rows import LongRows

        def read_time(time: str, date: str | None) -> tuple[float, float, bool]:
            first_s, later_s, is_local = self._times.foreseen(time, date)
            return self._events.time_s(first_s, inf), later_s, is_local

        def read_with_care(record: Record) -> Reading | Rejected | None:
            row = self._row_or_rejected(record, orders)
            if not isinstance(row, Row):
                return row
            (fields,) = row.events
            entry = self._entry_or_rejected(row, fields, now_s)
            assert not isinstance(entry, EventEntry)
            return entry

        width = len(self.table.header.columns)
        rows = LongRows(self._layout, width, self._values, read_time, read_with_care)
        order = stack.enter_context(LongOrder())
        for grid in self.table.grids or ():
            yield from rows.read(grid, order, turns, now_s)
        return order

    def _read_rows(
        self, stack: ExitStack, orders: WorkOrders[Row], turns: Turns, now_s: float
    ) -> Generator[Rejected, None, TableOrder]:
        table, plain, width = self.table, self._plain, len(self.table.header.columns)
        order = TableOrder(is_long=table.is_long, has_revisions="revision" in self._layout.shared)
        stack.enter_context(order)
        has_labels = bool(turns.labels)
        for record in table.rows():
            line, cells, _ = record
            if (
                plain
                and cells
                and len(cells) == width
                and (found := plain.read(line, cells, self._units, now_s))
            ):
                for reading in found[0]:
                    order.take(line, reading, found[1])
                    if has_labels:
                        turns.see(cells, reading)
            elif isinstance(row := self._row_or_rejected(record, orders), Rejected):
                yield row
            elif row:
                yield from self._take(row, order, turns, now_s)
        for row in orders.done():
            yield from self._take(row, order, turns, now_s)
        return order

    def _orders(self, counted: set[tuple[str, ...]]) -> WorkOrders[Row]:
        return WorkOrders(self._words, counted, has_statuses=bool(self._order_columns))

    def _row_or_rejected(self, record: Record, orders: WorkOrders[Row]) -> Row | Rejected | None:
        try:
            return self._row(record, orders)
        except UnusableError as error:
            return self._rejected(error, record, record.text.encode(errors="replace"))

    def _row(self, record: Record, orders: WorkOrders[Row]) -> Row | None:
        """None if the row tells of nothing, or waits for the rest of its order's history."""
        if record.cells is None:
            raise UnusableError("malformed", "the row opens a quote and does not close it")
        count = len(record.cells)
        cells = record.cells + [""] * (len(self.table.header.columns) - count)
        named = self._rows.named(cells)
        status = self._order_columns.status(cells) or named.get("status")
        try:
            meaning = self._rows.kind(named)
        except UnusableError:
            # What an order was for does not matter if it was not done.
            if status and not orders.is_done(status, None):
                return None
            raise
        kind = meaning["kind"]
        if count != self._width and self._is_shifted(cells, count, kind):
            raise UnusableError(
                "malformed",
                f"the row has {count} cells and the header {self._width}, so its values may be in "
                "the wrong columns. Look for a cut line, or a separator inside a value.",
            )
        if kind == IGNORE:
            return None
        if not status or kind in ("telemetry", "status"):
            orders.without_status += kind == "maintenance" and bool(self._order_columns.statuses)
            return self._dated(record, named, self._rows.events(record.line, cells, named, meaning))
        is_done = orders.is_done(status, kind)
        number = named.get("work_order") or ("revision" not in named and named.get("id"))
        if kind in _STOCK_MOVEMENTS:
            # Each row is a movement of its own, not a step in the history of its order.
            number = None
        if not is_done and not (number and (named.get("time") or named.get("date"))):
            return None
        row = self._dated(record, named, self._rows.events(record.line, cells, named, meaning))
        if row is None or not number:
            return row
        event = row.events[-1]
        identity = (caseless(str(event["unit"])), number, *meaning.values())
        identity += (str(event["part"]),) if "part" in event else ()
        orders.add(identity, Step(event["time"], is_done, record.line), row)
        return None

    def _dated(self, record: Record, named: dict[str, str], events: list[Fields]) -> Row | None:
        if not events:
            return None
        day_s = None
        if self._has_dates:
            date = named.get("date", "") if "date" in self._layout.roles else None
            when = record.line, named.get("time", ""), date
            day_s = self._times.day_start_s(*when) if "kind" in events[-1] else None
            first_s, later_s = self._times.instants(*when) if day_s is None else (day_s, day_s)
        else:
            first_s = later_s = meter_time_s(events[-1].get(METER))
        for fields in events:
            fields["time"] = first_s
        if day_s is not None and keyword(events[-1].get("time_precision", "")) != "moment":
            events[-1]["time_precision"] = "day"
        return Row(record, events, later_s)

    def _take(self, row: Row, order: TableOrder, turns: Turns, now_s: float) -> Iterator[Rejected]:
        for fields in row.events:
            if isinstance(entry := self._entry_or_rejected(row, fields, now_s), Rejected):
                yield entry
                continue
            order.take(row.record.line, entry, row.later_s)
            if turns.labels and isinstance(entry, Reading):
                turns.see(row.record.cells or [], entry)

    def _entry_or_rejected(self, row: Row, fields: Fields, now_s: float) -> Input | Rejected:
        try:
            return self._entry(row.record, fields, now_s)
        except UnusableError as error:
            # As an event it can be sent again, which a row without its header cannot.
            event = encode_json({**fields, "time": format_instant(fields["time"])})
            raw = event if self._has_dates else row.record.text.encode(errors="replace")
            return self._rejected(error, row.record, raw)

    def _is_shifted(self, cells: list[str], count: int, kind: str) -> bool:
        if self.table.delimiter is None:
            return False
        if any(cells[len(self.table.header.columns) :]):
            return True
        # Some files always end their rows early or late; the odd one out is suspect.
        widths = self._survey.widths
        return kind == "telemetry" and 2 * widths[count] < max(widths.values(), default=0)

    def _entry(self, record: Record, fields: Fields, now_s: float) -> Input:
        entry = self._events.entry(fields, now_s)
        unit = self._units.get(entry.unit) or self._meet(entry.unit)
        if unit != entry.unit:
            entry = self._events.entry({**fields, "unit": unit}, now_s)
        if isinstance(entry, Reading) and entry.bad:
            self._remark_on_text(record, {**fields, **fields["signals"]}, entry.bad)
        return entry

    def _meet(self, unit: str) -> str:
        """The table's first spelling of this unit, where a pattern leaves the case open."""
        if fleet := self._events.names.fleet:
            fleet.check_room(unit, len(self._units))
        is_listed = unit in self._events.names.listed
        self._units[unit] = unit if is_listed else self._spellings.setdefault(caseless(unit), unit)
        return self._units[unit]

    def _remark_on_text(self, record: Record, values: dict[str, Any], bad: tuple[str, ...]) -> None:
        for name in bad:
            value = values.get(name)
            if not isinstance(value, str) or is_blank(value) or is_failed_value(value):
                continue
            if len(texts := self.texts.setdefault(name, set())) < _MOST_TEXTS:
                texts.add(value)
            if name not in self._remarked and len(self._remarked) < _MOST_REMARKS_ON_VALUES:
                self._remarked.add(name)
                self._warn(
                    f"{self.table.name}:{record.line}: {shown(value)} under `{name}` is not "
                    "plainly a number. Such values are dropped and counted."
                )

    def _closing_remarks(
        self, order: "TableOrder | LongOrder", orders: WorkOrders[Row]
    ) -> Iterator[str]:
        table = self.table
        if unsettled := order.settle_twofold():
            yield (
                f"{table.name}:{unsettled[0]}: clocks in {self._times.zone} showed this "
                "time twice, and the first is taken. Add the offset to the time to settle it."
            )
        if not self._has_dates and isinstance(order, TableOrder) and order.turns:
            yield (
                f"{table.place}: a unit's hour meter both rises and falls. With no dates, rows "
                "are put in the meter's order, so give each life on a new meter a unit of its own."
            )
        if unknown := ", ".join(map(shown, islice(self._words.unknown, 10))):
            yield (
                f"{table.place}: rows are rejected for words that are not known: {unknown}. Give "
                'each a meaning, as in --word "WORD=overhaul", "WORD=done" or "WORD=ignore". '
                'A medium repair is "WORD=repair:0.4", with the share that it restores.'
            )
        for remark in (*orders.remarks(), *self._values.near_misses()):
            yield f"{table.place}: {remark}"

    def _tell_clash(self, clash: Clash) -> None:
        way_out = "If they are two series, add a column that says which, and map it to `series`."
        if heading := self._parting_column(clash):
            way_out = (
                f'The rows differ in `{heading}`. Part them with --column "{heading}=series", '
                f'or with --column "{heading}=unit" if it names the unit.'
            )
        self._warn(f"{self.table.place}: {clash}. {way_out}")

    def _parting_column(self, clash: Clash) -> str | None:
        """The heading of a column, other than a measurement, in which the clashing rows differ."""
        layout, rows = self._layout, []
        for record in self.table.rows():
            try:
                row = self._row(record, self._orders(set()))
            except UnusableError:
                continue
            for fields in row.events if row else ():
                if fields["time"] == clash.time_s and clash.signal in fields.get("signals", ()):
                    is_own = self._events.names.find_unit(str(fields["unit"])) == clash.unit
                    rows += [record.cells or []] if is_own else []
            if len(rows) >= _MOST_ROWS_COMPARED:
                break
        measured = {
            c.at for c in layout.signals if c.placed.known or c.placed.signal == clash.signal
        }
        numeric = {column.at for column in layout.signals}
        free = [c for c in self.table.header.columns if c.role is None and c.index not in measured]
        for column in sorted(free, key=lambda column: column.index in numeric):
            cells = [row[column.index] for row in rows if column.index < len(row)]
            is_label = column.index not in numeric or all(map(str.isdecimal, cells))
            if is_label and any(first != second for first, second in combinations(cells, 2)):
                return column.heading or f"#{column.index + 1}"
        return None

    def _rejected(self, error: UnusableError, record: Record, raw: bytes) -> Rejected:
        return error.of(raw).published(f"{self.table.name}:{record.line}")
