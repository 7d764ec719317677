"""A unit's latest readings, one by one. Adding one is on the hot path."""

import math
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import msgspec
import numpy as np
from numpy.typing import NDArray

from gasward.unit.facts import METER
from gasward.unit.record.cells import Floats

# What was believed of a reading when it came: `running_when` said that the unit stood; an event
# said so; it came late, so that nothing is known of `running_when` but its own value.
OFF, STOPPED, LATE = 1, 2, 4
LEADING = 3


class Sheet(msgspec.Struct):
    """Readings of the same signals. Each is doubles: time, meter or NaN, flags, then the values."""

    signals: tuple[str, ...]
    data: bytearray

    def table(self) -> Floats:
        return np.frombuffer(bytes(self.data), "<f8").reshape(-1, LEADING + len(self.signals))

    def moments(self) -> Iterator[tuple[float, float | None, dict[str, float]]]:
        for time_s, meter, _, *values in self.table().tolist():
            signals = dict(zip(self.signals, values, strict=True))
            yield time_s, None if math.isnan(meter) else meter, signals


@dataclass(slots=True)
class Batch:
    """Readings in order of time. `values` has a row for each signal, with NaN where it lacks."""

    signals: tuple[str, ...]
    times_s: Floats
    meters_hours: Floats
    flags: NDArray[np.int64]
    values: Floats
    # The time of the first reading that stayed behind, or else of the last that did not.
    next_s: float


@lru_cache(maxsize=256)
def packer(signals: int) -> Callable[..., bytes]:
    return struct.Struct(f"<{LEADING + signals}d").pack


class Rows:
    __slots__ = ("_moments", "_sheets", "size_bytes")

    def __init__(self, sheets: list[Sheet]) -> None:
        self._hold(sheets)

    def _hold(self, sheets: list[Sheet]) -> None:
        self._sheets = {sheet.signals: sheet for sheet in sheets}
        self._moments: dict[float, dict[str, float]] | None = None
        self.size_bytes = sum(len(s.data) + _heading_bytes(s.signals) for s in sheets)

    @property
    def sheets(self) -> list[Sheet]:
        return list(self._sheets.values())

    def add(self, time_s: float, meter: float | None, flags: int, signals: dict[str, float]) -> int:
        """Returns the size of all rows."""
        names = tuple(signals)
        sheet = self._sheets.get(names)
        if sheet is None:
            sheet = self._sheets[names] = Sheet(names, bytearray())
            self.size_bytes += _heading_bytes(names)
        pack = packer(len(names))
        row = pack(time_s, math.nan if meter is None else meter, flags, *signals.values())
        sheet.data.extend(row)
        if self._moments is not None:
            self._note(time_s, meter, signals)
        size_bytes = self.size_bytes = self.size_bytes + len(row)
        return size_bytes

    def extend(self, signals: tuple[str, ...], data: bytearray) -> None:
        """With packed readings of the same signals as the last that was added."""
        self._sheets[signals].data.extend(data)
        self.size_bytes += len(data)
        if self._moments is not None:
            for moment in Sheet(signals, data).moments():
                self._note(*moment)

    def read_at(self, time_s: float) -> dict[str, float] | None:
        """The values read at that very time, the meter among them; None if nothing was."""
        if self._moments is None:
            self._moments = {}
            for at_s, meter, signals in self:
                self._note(at_s, meter, signals)
        return self._moments.get(time_s)

    def _note(self, time_s: float, meter: float | None, signals: dict[str, float]) -> None:
        assert self._moments is not None
        read = self._moments.setdefault(time_s, {})
        read.update(signals if meter is None else {**signals, METER: meter})

    def __iter__(self) -> Iterator[tuple[float, float | None, dict[str, float]]]:
        for sheet in self._sheets.values():
            yield from sheet.moments()

    def take_oldest(self, kept_bytes: int) -> Batch | None:
        """Give up all but about this much, and never a part of one moment."""
        return self._take(
            lambda times_s: times_s[-max(1, len(times_s) * kept_bytes // self.size_bytes)]
        )

    def take_until(self, last_s: float) -> Batch | None:
        return self._take(lambda times_s: times_s[times_s > last_s].min(initial=math.inf))

    def _take(self, first_kept_s: Callable[[Floats], float]) -> Batch | None:
        if not self._sheets:
            return None
        tables = {names: sheet.table() for names, sheet in self._sheets.items()}
        times_s = np.concatenate([table[:, 0] for table in tables.values()])
        is_sorted = len(tables) == 1 and not (times_s[1:] < times_s[:-1]).any()
        if not is_sorted:
            times_s.sort()
        next_s = float(first_kept_s(times_s))
        count = int(times_s.searchsorted(next_s))
        if not count:
            return None
        signals = tuple(dict.fromkeys(name for names in tables for name in names))
        if is_sorted:
            self._hold([Sheet(signals, bytearray(tables[signals][count:].data))])
            return _batch(signals, tables[signals][:count], next_s)
        places = {name: place for place, name in enumerate(signals, LEADING)}
        taken, kept, start = np.full((count, LEADING + len(signals)), np.nan), [], 0
        for names, table in tables.items():
            is_old = table[:, 0] < next_s
            old = table[is_old]
            columns = [*range(LEADING), *map(places.__getitem__, names)]
            taken[start : start + len(old), slice(None) if names == signals else columns] = old
            start += len(old)
            if len(old) < len(table):
                kept.append(Sheet(names, bytearray(table[~is_old].tobytes())))
        self._hold(kept)
        return _batch(signals, taken[taken[:, 0].argsort(kind="stable")], next_s)


def _batch(signals: tuple[str, ...], table: Floats, next_s: float) -> Batch:
    rows = table.T.copy()
    next_s = next_s if next_s < math.inf else float(rows[0, -1])
    return Batch(signals, rows[0], rows[1], rows[2].astype(np.int64), rows[LEADING:], next_s)


def _heading_bytes(signals: tuple[str, ...]) -> int:
    return sum(map(len, signals)) + len(signals) + 16
