"""Showing a survey's evidence a few cells that stand for all of a column's."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from gasward.intake.files.columns.first_words import MOST_WORDS, STRETCH_ROWS, FirstWords
from gasward.intake.files.dates import DateEvidence, MidnightEvidence
from gasward.intake.files.grids.cells import Cells
from gasward.intake.files.grids.grid import Grid
from gasward.intake.files.grids.groups import Groups, Ints
from gasward.intake.numbers import NumberEvidence


class GridColumn:
    """As `RowsColumn`."""

    def __init__(self, first_row: int, lines: Ints, cells: Cells) -> None:
        self._first_row, self._lines, self._cells = first_row, lines, cells
        lengths = cells.lengths()
        self.is_filled, self.is_gapped = bool(lengths.any()), not lengths.all()

    def different(self) -> list[str]:
        return self._cells.different()

    def show_words(self, words: FirstWords) -> None:
        if words.wants(self._first_row):
            rows = self._cells.rows.firsts()
            for part in np.split(rows, range(MOST_WORDS, len(rows), STRETCH_ROWS)):
                if words.wants(self._first_row + int(part[0])):
                    places = (part + self._first_row).tolist()
                    words.see(places, self._lines[part].tolist(), self._cells.at(part))

    def show_midnights(self, midnights: MidnightEvidence) -> None:
        rows = self._cells.rows
        # One time of day settles it, and mostly stands among the first.
        for part in np.split(np.arange(rows.size), [MOST_WORDS]):
            if not midnights.has_clock_times:
                midnights.see(
                    self._cells.at(rows.firsts()[part].repeat(rows.counts()[part].clip(max=2)))
                )

    def show_dates(self, dates: DateEvidence) -> None:
        self._show(dates, self._cells.windows().groups)

    def show_numbers(self, numbers: NumberEvidence) -> None:
        self._show(numbers, self._cells.shapes()[0])
        if not numbers.has_numbers:
            # A shape does not tell whether a number is too large to be one.
            numbers.look_for_numbers(self.different())

    def _show(self, evidence: DateEvidence | NumberEvidence, alike: Groups) -> None:
        """`alike` groups the different cells that are the same evidence."""
        groups = self._cells.rows.merged(alike)
        firsts, repeats = groups.firsts(), groups.counts() - 1
        evidence.see(self._lines[firsts].tolist(), self._cells.at(firsts))
        for times in np.unique(repeats[repeats > 0]).tolist():
            rows = firsts[repeats == times]
            evidence.see(self._lines[rows].tolist(), self._cells.at(rows), times)


def grid_stretches(grids: Iterable[Grid]) -> Iterator[tuple[Counter[int], list[GridColumn]]]:
    first_row = 0
    for grid in filter(len, grids):
        counts = np.bincount(grid.widths)
        widths = Counter({width: int(counts[width]) for width in np.flatnonzero(counts).tolist()})
        yield widths, [GridColumn(first_row, grid.lines, c) for c in grid.columns[: max(widths)]]
        first_row += len(grid)
