"""Finding a table's header among the titles and notes above it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from gasward.intake.files.columns.header_rows import Row, take_measures, with_groups
from gasward.intake.files.columns.headings import Column, Headings
from gasward.intake.files.columns.time_columns import (
    Samples,
    looks_dated,
    says_when_done,
    settle_meter,
    settle_time,
)
from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.options import FileOptions

if TYPE_CHECKING:
    from gasward.intake.files.grids.grid import Grid

_ROWS_SEARCHED = 100
_ROWS_BELOW = 20
# How a comment or a ruled line begins.
ASIDES = ("#", '"#', "```", "---", "===", "|-", "| -", "|:", "| :", "+-")
_RULED = re.compile(r"[-=|+:\s]*--[-=|+:\s]*|=+\s*")

Records = Callable[[], Iterable[Record]]


@dataclass
class Header:
    line: int
    columns: list[Column]
    # How sure it is that this row is the header. Compared between rows and between delimiters.
    merit: tuple[int, ...] = ()
    # Of the rows below it that hold measures or descriptions.
    note_lines: list[int] = field(default_factory=list)
    # The titles and notes above it, with tabs between their cells.
    lines_above: list[str] = field(default_factory=list)

    @property
    def last_line(self) -> int:
        return self.note_lines[-1] if self.note_lines else self.line

    def column(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)


@dataclass
class Table:
    # The file, and the sheet if it has them.
    name: str
    # What the table is called, which may be the name of its unit.
    title: str
    header: Header
    records: Records
    # None where cells are kept apart by more than a character, as in a workbook.
    delimiter: str | None
    options: FileOptions
    # The same rows as `rows` gives, by column. Only for a table that is worth the start-up.
    grids: "Iterable[Grid] | None" = None

    @property
    def place(self) -> str:
        return f"{self.name}:{self.header.line}"

    @property
    def is_long(self) -> bool:
        return self.header.column("tag") is not None

    @property
    def has_dates(self) -> bool:
        return self.header.column("time") is not None

    @cached_property
    def header_cells(self) -> list[list[str]]:
        """Of the header's own line, and of its notes."""
        header = self.header
        head = takewhile(lambda record: record.line <= header.last_line, self.records())
        own_lines = (header.line, *header.note_lines)
        return [record.cells for record in head if record.line in own_lines and record.cells]

    def rows(self) -> Iterator[Record]:
        return filter(self.is_row, self.records())

    def is_row(self, record: Record) -> bool:
        """Whether it lies below the header, and is not empty, a comment or the header again."""
        line, cells, text = record
        return line > self.header.line and (
            cells is None
            or (
                any(cells)
                and cells not in self.header_cells
                and not (text.startswith(ASIDES) and _is_aside(record))
            )
        )


def find_header(records: Records, headings: Headings, name: str) -> Header | None:
    rows = list(islice(_filled(records), _ROWS_SEARCHED))
    best, best_at = None, 0
    for at, (line, cells) in enumerate(rows):
        width = sum(map(bool, cells))
        if width < 2 or any(map(looks_dated, cells)):
            continue
        columns = headings.columns(cells)
        named = sum(column.role is not None for column in columns)
        if at and (grouped := with_groups(cells, rows[at - 1][1])) != cells:
            columns = headings.columns(grouped)
        below = rows[at + 1 : at + 1 + _ROWS_BELOW]
        samples = _samples(columns, below, records if named else None)
        # Notes above the header have the table's dates below them too, but not so close.
        is_over_dates = any(looks_dated(cell) for _, row in below[:3] for cell in row)
        has_time = settle_time(columns, samples, is_over_dates=is_over_dates)
        if has_time or settle_meter(columns, samples) or (named and len(rows) == 1):
            header = Header(line, columns, (has_time, named, is_over_dates, width))
            if best is None or header.merit > best.merit:
                best, best_at = header, at
    if best is not None:
        above = rows[best_at - 1][1] if best_at else []
        best.lines_above = ["\t".join(filter(None, cells)) for _, cells in rows[:best_at]]
        best.note_lines = take_measures(
            best.columns, above, rows[best_at + 1 :], f"{name}:{best.line}"
        )
    return best


def _filled(records: Records) -> Iterator[Row]:
    for line, cells, text in records():
        if cells and any(cells) and not _RULED.fullmatch(text):
            yield line, cells


def _samples(columns: list[Column], below: list[Row], records: Records | None) -> Samples:
    def cells(at: int, rows: Iterable[Row]) -> Iterator[str]:
        return (row[at] for line, row in rows if at < len(row) and row[at] and line >= below[0][0])

    samples = [list(cells(column.index, below)) for column in columns]
    for column in columns if records and len(below) == _ROWS_BELOW else ():
        if records and not samples[column.index] and says_when_done(column):
            # Open orders have no such date, and an export may begin with hundreds of them.
            samples[column.index] = list(islice(cells(column.index, _filled(records)), 1))
    return samples


def _is_aside(record: Record) -> bool:
    first, *others = record.cells or [""]
    is_comment = first.startswith(("#", "```")) and not any(others)
    return is_comment or _RULED.fullmatch(record.text) is not None
