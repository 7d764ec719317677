"""Putting rows of numbers in order of time, in memory that does not grow with their number."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from math import inf
from typing import IO

import numpy as np

from gasward.intake.files.grids.groups import Floats

RUN_ROWS = 500_000
ROWS_AT_ONCE = 32_768
# The time of every so-manyth row of a run stays in memory, to find one's way in the run.
ROWS_PER_MARK = 256
_WIDTH, _ROW_BYTES = 4, 32


@dataclass
class _Run:
    offset: int
    rows: int
    marks_s: Floats
    taken: int = 0


class RowSorter(ExitStack):
    """A row is a time, a number that is unique and settles ties, and two values."""

    def __init__(self) -> None:
        super().__init__()
        self._file: IO[bytes] = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._waiting: list[Floats] = []
        self._runs: list[_Run] = []

    def add(self, rows: Floats) -> None:
        self._waiting.append(rows)
        if sum(map(len, self._waiting)) >= RUN_ROWS:
            self._spill()

    def in_order(self, *, turn_ties: bool) -> Iterator[Floats]:
        """In stretches, none of which parts the rows of one time."""
        self._spill()
        marks_s = np.sort(np.concatenate([[], *(run.marks_s for run in self._runs)]))
        for until_s in (*np.unique(marks_s[:: ROWS_AT_ONCE // ROWS_PER_MARK]), inf):
            if parts := [part for run in self._runs if len(part := self._take(run, until_s))]:
                yield _sorted(np.concatenate(parts), turn_ties=turn_ties)

    def _spill(self) -> None:
        if any(map(len, self._waiting)):
            rows = _by_time(np.concatenate(self._waiting))
            self._runs.append(_Run(self._file.tell(), len(rows), rows[::ROWS_PER_MARK, 0].copy()))
            self._file.write(rows.data)
        self._waiting = []

    def _take(self, run: _Run, until_s: float) -> Floats:
        """The run's next rows, up to but not including this time."""
        end = min(int(np.searchsorted(run.marks_s, until_s)) * ROWS_PER_MARK, run.rows)
        self._file.seek(run.offset + run.taken * _ROW_BYTES)
        read = self._file.read((end - run.taken) * _ROW_BYTES)
        rows = np.frombuffer(read).reshape(-1, _WIDTH)
        rows = rows[: np.searchsorted(rows[:, 0], until_s)]
        run.taken += len(rows)
        return rows


def _by_time(rows: Floats) -> Floats:
    if (np.diff(rows[:, 0]) >= 0).all():
        return rows
    return rows.take(np.argsort(rows[:, 0], kind="stable"), axis=0)


def _sorted(rows: Floats, *, turn_ties: bool) -> Floats:
    rows, sign = _by_time(rows), -1 if turn_ties else 1
    # Rows mostly come in the order of their numbers, which a stable sort keeps.
    if ((np.diff(rows[:, 0]) > 0) | (sign * np.diff(rows[:, 1]) > 0)).all():
        return rows
    return rows.take(np.lexsort((sign * rows[:, 1], rows[:, 0])), axis=0)
