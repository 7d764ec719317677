"""A table's grids. It is read more than once, so they wait in a temporary file."""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator

from gasward.intake.files.columns.header import Table
from gasward.intake.files.grids.grid import Grid


class KeptGrids:
    def __init__(self, table: Table, grids: Callable[[], Iterable[Grid]]) -> None:
        self._table, self._grids = table, grids
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._offsets: list[int] | None = None

    def __iter__(self) -> Iterator[Grid]:
        """With only the rows that `Table.rows` gives."""
        if self._offsets is not None:
            for offset in self._offsets:
                self._file.seek(offset)
                yield pickle.load(self._file)
            return
        offsets = []
        for whole in self._grids():
            grid = whole.rows_of(self._table)
            yield grid
            # Only now, so that it keeps what has been worked out about its cells.
            offsets.append(self._file.seek(0, 2))
            pickle.dump(grid, self._file, pickle.HIGHEST_PROTOCOL)
        self._offsets = offsets
