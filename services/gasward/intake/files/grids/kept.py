"""A table's grids. A long table is read twice, so they wait in a temporary file."""

import os
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator

from gasward.intake.files.columns.header import Table
from gasward.intake.files.grids.grid import Grid


class _Shelf:
    """One serves all tables, as a data set may have more files than a process may hold open."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, grid: Grid) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        pickle.dump(grid, self._file, pickle.HIGHEST_PROTOCOL)
        return offset

    def get(self, offset: int) -> Grid:
        self._file.seek(offset)
        grid: Grid = pickle.load(self._file)
        return grid


# By process. A shelf is given up with its last table.
_shelves: weakref.WeakValueDictionary[int, _Shelf] = weakref.WeakValueDictionary()


class KeptGrids:
    def __init__(self, table: Table, grids: Callable[[], Iterable[Grid]]) -> None:
        self._table, self._grids = table, grids
        self._shelf = _shelves.get(os.getpid()) or _shelves.setdefault(os.getpid(), _Shelf())
        self._offsets: list[int] = []

    def __iter__(self) -> Iterator[Grid]:
        """With only the rows that `Table.rows` gives."""
        if self._offsets:
            yield from map(self._shelf.get, self._offsets)
            return
        offsets = []
        for whole in self._grids():
            grid = whole.rows_of(self._table)
            yield grid
            if self._table.is_long:
                # Only now, so that it keeps what has been worked out about its cells.
                offsets.append(self._shelf.put(grid))
        self._offsets = offsets
