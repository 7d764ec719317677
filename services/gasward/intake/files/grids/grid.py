"""A stretch of a table's rows, held by column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, Self

import numpy as np

from gasward.intake.files.columns.header import ASIDES, Table
from gasward.intake.files.formats.delimited import Record, cells_of
from gasward.intake.files.grids.cells import Cells
from gasward.intake.files.grids.groups import Flags, Ints
from gasward.intake.files.grids.texts import as_array, bytes_of, taken

_STARTS_AN_ASIDE = np.isin(np.arange(256), [ord(mark.lstrip('"')[0]) for mark in ASIDES])


@dataclass
class Grid:
    lines: Ints
    # How many cells each row has. In `columns`, those that it lacks are empty.
    widths: Ints
    columns: list[Cells]
    delimiter: str
    # An Arrow array of the rows as they are written, unless that is their cells, joined.
    written: Any = None
    # The rows whose quotes cannot be made sense of, which are in none of the above.
    broken: list[Record] = field(default_factory=list)

    @classmethod
    def of(cls, records: Sequence[Record], width: int, delimiter: str) -> Self:
        """Cells beyond `width` stand joined in one more column."""
        whole = [record for record in records if record.cells is not None]
        rows = [record.cells or [] for record in whole]
        widths = np.array([len(cells) for cells in rows], np.intp)
        for at in np.flatnonzero(widths > width + 1).tolist():
            rows[at] = [*rows[at][:width], "".join(rows[at][width:])]
        return cls(
            np.array([record.line for record in whole], np.intp),
            widths,
            [Cells.of(as_array(cells)) for cells in zip_longest(*rows, fillvalue="")],
            delimiter,
            as_array([record.text for record in whole]),
            [record for record in records if record.cells is None],
        )

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, at: int) -> Cells:
        return self.columns[at] if at < len(self.columns) else Cells.same("", len(self))

    def records(self, rows: Ints) -> Iterator[Record]:
        lines = self.lines[rows].tolist()
        if self.written is None:
            by_row = zip(*(column.at(rows) for column in self.columns), strict=True)
            for line, cells in zip(lines, by_row, strict=True):
                yield Record(line, list(cells), self.delimiter.join(cells))
            return
        for line, written in zip(lines, taken(self.written, rows).to_pylist(), strict=True):
            text = written.strip("\n")
            yield Record(line, cells_of(text, self.delimiter), text)

    def rows_of(self, table: Table) -> "Grid":
        """As `Table.rows` does. Only the few rows that may have to go are looked at."""
        grid = replace(self, broken=list(filter(table.is_row, self.broken)))
        doubtful = np.flatnonzero(self._may_be_no_row(table)) if len(self) else self.lines
        if not len(doubtful):
            return grid
        is_kept = np.ones(len(self), bool)
        is_kept[doubtful] = list(map(table.is_row, self.records(doubtful)))
        rows = np.flatnonzero(is_kept)
        return replace(
            grid,
            lines=self.lines[rows],
            widths=self.widths[rows],
            columns=[column.only(rows) for column in self.columns],
            written=None if self.written is None else taken(self.written, rows),
        )

    def _may_be_no_row(self, table: Table) -> Flags:
        is_empty = _is_like(self.columns[0], "")
        doubtful: Flags = self.lines <= table.header.last_line
        if is_empty.any():
            is_blank = np.all([_is_like(column, "") for column in self.columns], axis=0)
            doubtful |= is_empty if self.delimiter == "|" else is_blank
        for cells in table.header_cells:
            is_like = _is_like(self.columns[0], cells[0])
            for column, cell in zip(self.columns[1:], cells[1:], strict=False):
                is_like = is_like & _is_like(column, cell) if is_like.any() else is_like
            doubtful |= is_like
        is_marked = _STARTS_AN_ASIDE.take(_first_bytes(self.columns[0]))
        return doubtful | is_marked.take(self.columns[0].rows.numbers)


def _is_like(column: Cells, cell: str) -> Flags:
    """The rows whose cell is as long as this one, and begins as it does."""
    written = cell.encode()
    is_like: Flags = column.lengths() == len(written)
    if written and is_like.any():
        is_like &= _first_bytes(column) == written[0]
    return is_like.take(column.rows.numbers)


def _first_bytes(column: Cells) -> Ints:
    data, offsets = bytes_of(column.texts)
    starts = data.take(offsets[:-1], mode="clip") if len(data) else 0
    return np.where(column.lengths() > 0, starts, 0)
