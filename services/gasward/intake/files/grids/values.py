"""The numbers and the times in a grid's columns."""

import re
from collections.abc import Callable
from functools import lru_cache
from math import nan

import numpy as np
import pyarrow as pa

from gasward.intake.files.grids.cells import Cells
from gasward.intake.files.grids.groups import Floats, Groups, Ints
from gasward.intake.files.grids.texts import bytes_of, from_bytes, taken
from gasward.intake.files.grids.windows import end_of
from gasward.intake.limits import LARGEST_VALUE, MOST_CACHED
from gasward.intake.numbers import DecimalMark, read_number
from gasward.intake.refusal import UnusableError

# The earlier and the later reading of a time, and whether it names no zone.
Instants = tuple[float, float, bool]
_NO_TIME: Instants = (nan, nan, False)
_PLAIN = {mark: re.compile(rf"-?[01]+(?:[{mark}][01]+)?(?:[eE][-+]?[01]+)?") for mark in ".,"}
# Up to here a float holds a count of microseconds exactly.
_LAST_EXACT_S = 2**53 / 1e6 - 3600


def numbers_in(cells: Cells, mark: DecimalMark | None) -> Floats:
    """For each of the cells' `texts`, what `read_number` gives, with NaN for None."""
    mark = "." if cells.is_typed else mark
    shapes, shape_texts = cells.shapes()
    plain = _PLAIN[mark or "."].fullmatch
    is_plain = np.array([plain(shape) is not None for shape in shape_texts]).take(shapes.numbers)
    texts = cells.texts if is_plain.all() else taken(cells.texts, np.flatnonzero(is_plain))
    if mark == ",":
        data, offsets = bytes_of(texts)
        texts = from_bytes(data + np.uint8(ord(".") - ord(",")) * (data == ord(",")), offsets)
    numbers = np.full(len(is_plain), nan)
    numbers[is_plain] = texts.cast(pa.float64()).to_numpy()
    others = np.flatnonzero(~(np.abs(numbers) <= LARGEST_VALUE))
    read = (read_number(cell, mark) for cell in taken(cells.texts, others).to_pylist())
    numbers[others] = [nan if number is None else number for number in read]
    return numbers


class GridTimes:
    def __init__(self, read: Callable[[str, str | None], Instants]) -> None:
        """`read` takes the cells of a time and a date, and raises UnusableError."""
        self._read = read
        self._alone = lru_cache(MOST_CACHED)(self._instants)
        self._start_us = lru_cache(MOST_CACHED)(self._window_start_us)

    def of(self, times: Cells, dates: Cells | None) -> tuple[Floats, Floats, Ints]:
        """The `Instants` of each row, with NaN for a time that cannot be used."""
        windows = times.windows()
        groups = times.rows.merged(windows.groups)
        if dates is not None:
            groups = Groups.by(groups.numbers, dates.rows.numbers)
        firsts = groups.firsts()
        in_window = windows.groups.numbers[times.rows.numbers[firsts]].tolist()
        texts = map(windows.texts.__getitem__, in_window)
        starts = np.array(list(map(self._start_us, texts, _cells_at(dates, firsts))))
        first_us, later_us, is_local = (part.take(groups.numbers) for part in starts.T)
        within_us = windows.within_us.take(times.rows.numbers)
        first_s, later_s = (first_us + within_us) / 1e6, (later_us + within_us) / 1e6
        if len(rest := np.flatnonzero(np.isnan(first_s))):
            alone = list(map(self._alone, times.at(rest), _cells_at(dates, rest)))
            first_s[rest], later_s[rest], is_local[rest] = np.array(alone).T
        return first_s, later_s, is_local.astype(np.intp)

    def _instants(self, time: str, date: str | None) -> Instants:
        try:
            return self._read(time, date)
        except UnusableError:
            return _NO_TIME

    def _window_start_us(self, window: str, date: str | None) -> Instants:
        """No time unless its end is read to lie where it should, with no change of the clocks."""
        last, within_us = end_of(window)
        *start_s, is_local = self._instants(window, date)
        *end_s, _ = self._instants(last, date) if within_us else _NO_TIME
        if not end_s[1] < _LAST_EXACT_S or not start_s[1] < _LAST_EXACT_S:
            return _NO_TIME
        start_us = [round(time_s * 1e6) for time_s in start_s]
        if [(time_us + within_us) / 1e6 for time_us in start_us] != end_s:
            return _NO_TIME
        return start_us[0], start_us[1], bool(is_local)


def _cells_at(column: Cells | None, rows: Ints) -> list[str] | list[None]:
    return [None] * len(rows) if column is None else column.at(rows)
