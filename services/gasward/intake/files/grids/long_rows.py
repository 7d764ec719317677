"""A historian's long table, in which a row gives one value.

Rows that agree in all but their time and number are alike. The first of them is read with care,
which shows how to read the others. Every row that is rejected is read with care too.
"""

import heapq
from collections import deque
from collections.abc import Callable, Iterator
from math import nan
from typing import NamedTuple

import numpy as np

from gasward.contracts.journal import Reading
from gasward.contracts.outputs import Rejected
from gasward.intake.by_name import make_room
from gasward.intake.files.columns.layout import Layout
from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.grids.grid import Grid
from gasward.intake.files.grids.groups import Flags, Floats, Groups, Ints, stable_order
from gasward.intake.files.grids.long_order import LongOrder
from gasward.intake.files.grids.values import GridTimes, Instants, numbers_in
from gasward.intake.files.rows.row_values import RowValues
from gasward.intake.files.rows.turns import Turns
from gasward.intake.limits import FURTHEST_AHEAD_S, LARGEST_VALUE
from gasward.intake.names import METER

_NO_SERIES = -1


class Plan(NamedTuple):
    """How rows that are alike are read."""

    series: int = _NO_SERIES
    # That of a bad value, which differs only for the hour meter.
    bad_series: int = _NO_SERIES
    # Whether the row's own number counts, or else this value, which is NaN for a bad one.
    takes_number: bool = False
    value: float = nan
    convert: Callable[[float], float] | None = None


class LongRows:
    def __init__(
        self,
        layout: Layout,
        width: int,
        values: RowValues,
        read_time: Callable[[str, str | None], Instants],
        read_with_care: Callable[[Record], Reading | Rejected | None],
    ) -> None:
        roles, companions = layout.roles, layout.companions
        self._roles, self._mark = roles, layout.decimals.get("value", ".")
        self._width, self._values, self._read_with_care = width, values, read_with_care
        self._times = GridTimes(read_time)
        self._labels = [
            *(roles[role] for role in ("unit", "tag") if role in roles),
            *(at for judges in companions.qualities.values() for at, _ in judges),
            *companions.measures.values(),
            *layout.series,
        ]
        self._plans: dict[tuple[object, ...], Plan] = {}

    def read(self, grid: Grid, order: LongOrder, turns: Turns, now_s: float) -> Iterator[Rejected]:
        """Puts the grid's values in `order`, and gives the rows that cannot be used."""
        broken = deque(grid.broken)
        for line, rejected in self._read_rows(grid, order, turns, now_s) if len(grid) else ():
            while broken and broken[0].line < line:
                yield self._refused(broken.popleft())
            yield rejected
        yield from map(self._refused, broken)

    def _refused(self, broken: Record) -> Rejected:
        rejected = self._read_with_care(broken)
        assert isinstance(rejected, Rejected)
        return rejected

    def _read_rows(
        self, grid: Grid, order: LongOrder, turns: Turns, now_s: float
    ) -> Iterator[tuple[int, Rejected]]:
        roles, cells = self._roles, grid.column(self._roles["value"])
        dates = grid.column(roles["date"]) if "date" in roles else None
        times_s, later_s, is_local = self._times.of(grid.column(roles["time"]), dates)
        numbers = numbers_in(cells, self._mark).take(cells.rows.numbers)
        # The first time that needs a zone may draw a warning.
        time_kinds = np.where(times_s <= now_s + FURTHEST_AHEAD_S, is_local, 2)
        alike, keys = self._alike(grid, ~np.isnan(numbers), time_kinds)

        plans = list(map(self._plans.get, keys))
        is_used = np.ones(len(grid), bool)
        firsts = alike.firsts().tolist()
        waiting = [(firsts[group], group, 0) for group, plan in enumerate(plans) if plan is None]
        members: list[Ints] = []
        records = _Records(grid, [row for row, _, _ in waiting])
        while waiting:
            row, group, place = heapq.heappop(waiting)
            read = self._read_with_care(record := records.at(row))
            if isinstance(read, Rejected):
                yield record.line, read
                is_used[row], members = False, members or alike.members()
                if place + 1 < len(members[group]):
                    heapq.heappush(waiting, (int(members[group][place + 1]), group, place + 1))
                continue
            assert read is None or read.time_s == times_s[row]
            make_room(self._plans)
            plan = self._plan(record, read, order, has_number=not np.isnan(numbers[row]))
            plans[group] = self._plans[keys[group]] = plan

        series, values = _by_plan([plan or Plan() for plan in plans], alike, numbers)
        rows = np.flatnonzero(is_used & (series != _NO_SERIES))
        kept = slice(None) if len(rows) == len(grid) else rows
        order.take(grid.lines[kept], series[kept], times_s[kept], later_s[kept], values[kept])
        if turns.labels:
            rows = rows[order.has_signal(series[rows]) & ~np.isnan(values[rows])]
            _show_turns(turns, grid, rows, series, times_s, order)

    def _alike(
        self, grid: Grid, has_number: Flags, time_kinds: Ints
    ) -> tuple[Groups, list[tuple[object, ...]]]:
        """The groups of rows that are alike, and what each agrees in."""
        cells = grid.column(self._roles["value"])
        labels = [*map(grid.column, self._labels), *grid.columns[self._width :]]
        words = np.where(has_number, 0, cells.rows.numbers + 1)
        alike = Groups.by(*(label.rows.numbers for label in labels), words, grid.widths, time_kinds)
        firsts = alike.firsts()
        worded = zip(cells.at(firsts), has_number[firsts].tolist(), strict=True)
        keys = zip(
            [None if is_number else cell for cell, is_number in worded],
            grid.widths[firsts].tolist(),
            time_kinds[firsts].tolist(),
            *(label.at(firsts) for label in labels),
            strict=True,
        )
        return alike, list(keys)

    def _plan(
        self, record: Record, read: Reading | None, order: LongOrder, *, has_number: bool
    ) -> Plan:
        if read is None:
            return Plan()
        name = next(iter((*read.signals, *read.bad)), None if read.meter_hours is None else METER)
        series = order.series(read.unit, None if name == METER else name)
        bad_series = order.series(read.unit, name)
        cells = [*(record.cells or ()), *[""] * self._width]
        if has_number and (plain := self._values.plain(cells)):
            ((value,),) = plain.values()
            return Plan(series, bad_series, takes_number=True, convert=value.convert)
        given = next(iter(read.signals.values()), read.meter_hours)
        return Plan(series, bad_series, value=nan if given is None else given)


class _Records:
    """Taking one row out of a grid costs nearly as much as taking hundreds."""

    _AT_ONCE = 256

    def __init__(self, grid: Grid, likely: list[int]) -> None:
        self._grid = grid
        self._likely = self._taken(np.array(likely, np.intp))
        self._near: dict[int, Record] = {}

    def at(self, row: int) -> Record:
        if row not in self._likely and row not in self._near:
            self._near = self._taken(np.arange(row, min(row + self._AT_ONCE, len(self._grid))))
        return self._likely.get(row) or self._near[row]

    def _taken(self, rows: Ints) -> dict[int, Record]:
        return dict(zip(rows.tolist(), self._grid.records(rows), strict=True))


def _by_plan(plans: list[Plan], alike: Groups, numbers: Floats) -> tuple[Ints, Floats]:
    """The series and the value of each row."""
    *parts, converts = zip(*plans, strict=True)
    series, bad_series, takes_number, given = (np.array(p).take(alike.numbers) for p in parts)
    values = np.where(takes_number, numbers, given)
    if any(converts):
        for convert, rows in zip(converts, alike.members(), strict=True):
            if convert:
                # By their bits, which tell zero from minus zero.
                different, places = np.unique(values[rows].view(np.int64), return_inverse=True)
                values[rows] = np.take(list(map(convert, different.view(float).tolist())), places)
    is_bad = ~(np.abs(values) <= LARGEST_VALUE) | ((series != bad_series) & (values < 0))
    return np.where(is_bad, bad_series, series), np.where(is_bad, nan, values)


def _show_turns(
    turns: Turns, grid: Grid, rows: Ints, series: Ints, times_s: Floats, order: LongOrder
) -> None:
    """Each run of a series' rows under one label at once, in the order in which the runs begin."""
    rows = rows[stable_order(series[rows])]
    runs: list[tuple[int, int, str, float, float, int]] = []
    for column in turns.labels:
        cells = grid.column(column.index)
        own = rows[(cells.lengths() > 0).take(cells.rows.numbers[rows])]
        changes = [np.diff(key[own], prepend=-1) != 0 for key in (series, cells.rows.numbers)]
        starts = np.flatnonzero(changes[0] | changes[1])
        runs += zip(
            own[starts].tolist(),
            [column.index] * len(starts),
            cells.at(own[starts]),
            np.minimum.reduceat(times_s[own], starts).tolist(),
            np.maximum.reduceat(times_s[own], starts).tolist(),
            np.diff(starts, append=len(own)).tolist(),
            strict=True,
        )
    for row, at, label, first_s, last_s, count in sorted(runs):
        unit, name = order.named[series[row]]
        turns.see_run((at, unit, name or ""), label, first_s, last_s, count)
