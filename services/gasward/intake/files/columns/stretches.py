"""A table in stretches of rows, each of whose columns shows a survey what it holds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, islice, zip_longest
from typing import TYPE_CHECKING

from gasward.intake.files.columns.first_words import STRETCH_ROWS, FirstWords
from gasward.intake.files.columns.header import Table
from gasward.intake.files.dates import DateEvidence, MidnightEvidence
from gasward.intake.numbers import NumberEvidence

if TYPE_CHECKING:
    from gasward.intake.files.grids.evidence import GridColumn


class RowsColumn:
    def __init__(self, first_row: int, lines: Sequence[int], cells: Sequence[str]) -> None:
        self._first_row, self._lines, self._cells = first_row, lines, cells
        self.is_filled, self.is_gapped = any(cells), not all(cells)

    def different(self) -> list[str]:
        return list(dict.fromkeys(self._cells))

    def show_words(self, words: FirstWords) -> None:
        if words.wants(self._first_row):
            words.see(count(self._first_row), self._lines, self._cells)

    def show_midnights(self, midnights: MidnightEvidence) -> None:
        midnights.see(self._cells)

    def show_dates(self, dates: DateEvidence) -> None:
        dates.see(self._lines, self._cells)

    def show_numbers(self, numbers: NumberEvidence) -> None:
        numbers.see(self._lines, self._cells)


def stretches(table: Table) -> "Iterator[tuple[Counter[int], Sequence[RowsColumn | GridColumn]]]":
    """Of each: how many rows have each number of cells, and its columns."""
    if table.grids is not None:
        from gasward.intake.files.grids.evidence import grid_stretches

        yield from grid_stretches(table.grids)
        return
    rows, first_row = (record for record in table.rows() if record.cells), 0
    while batch := list(islice(rows, STRETCH_ROWS)):
        lines, by_row = [record.line for record in batch], [record.cells or () for record in batch]
        columns = [RowsColumn(first_row, lines, c) for c in zip_longest(*by_row, fillvalue="")]
        yield Counter(map(len, by_row)), columns
        first_row += len(batch)
