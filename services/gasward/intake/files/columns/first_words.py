"""The first hundred or so different cells of a column."""

from collections.abc import Iterable
from itertools import groupby

MOST_WORDS = 100
# Words are taken from whole stretches of so many rows.
STRETCH_ROWS = 2000


class FirstWords:
    def __init__(self) -> None:
        # By cell, the stretch and the line in which it first stood.
        self._found: dict[str, tuple[int, int]] = {}
        self._last_stretch = 0

    def wants(self, row: int) -> bool:
        return len(self._found) < MOST_WORDS or row // STRETCH_ROWS == self._last_stretch

    def see(self, rows: Iterable[int], lines: Iterable[int], cells: Iterable[str]) -> None:
        """Rows count from 0 through the table. One that repeats an earlier cell may be left out."""
        for row, line, cell in zip(rows, lines, cells, strict=False):
            if cell and cell not in self._found:
                if not self.wants(row):
                    return
                self._last_stretch = row // STRETCH_ROWS
                self._found[cell] = self._last_stretch, line

    def lines(self) -> dict[str, int]:
        found = self._found
        stretches = groupby(found, lambda cell: found[cell][0])
        return {c: found[c][1] for _, cells in stretches for c in sorted(cells)[:MOST_WORDS]}
