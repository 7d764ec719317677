"""Putting events in order of time, in memory that does not grow with their number."""

import heapq
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from math import inf
from typing import IO, Generic, TypeVar

import msgspec

from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Rejected

RUN_LENGTH = 20_000
_BLOCK_LENGTH = 100


class Outgoing(msgspec.Struct, tag="m", array_like=True):
    """A message for the broker."""

    unit: str
    time_s: float
    key: str | None
    value: bytes


Item = TypeVar("Item", bound=Reading | EventEntry | Outgoing)
_decode = msgspec.msgpack.Decoder(list[tuple[float, int, Reading | EventEntry | Outgoing]]).decode


class Sorter(ExitStack, Generic[Item]):
    """Sorts by time and then by a number that is unique. Full runs wait in a temporary file."""

    def __init__(self) -> None:
        super().__init__()
        self._run: list[tuple[float, int, Item]] = []
        self._file: IO[bytes] | None = None
        self._spilled: list[list[tuple[int, int]]] = []
        self._spilled_until = (inf, 0)

    def add(self, time_s: float, number: int, item: Item) -> None:
        self._run.append((time_s, number, item))
        if len(self._run) >= RUN_LENGTH:
            self._spill()

    def in_order(self) -> Iterator[Item]:
        self._run.sort()
        return (item for _, _, item in heapq.merge(*map(self._read, self._spilled), self._run))

    def _spill(self) -> None:
        file = self._file = self._file or self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._run.sort()
        starts = range(0, len(self._run), _BLOCK_LENGTH)
        blocks = (msgspec.msgpack.encode(self._run[at : at + _BLOCK_LENGTH]) for at in starts)
        # Input is mostly in order, and a run that goes on from the last need not be merged with it.
        if self._run[0][:2] < self._spilled_until:
            self._spilled.append([])
        self._spilled[-1] += [(file.tell(), file.write(block)) for block in blocks]
        self._spilled_until, self._run = self._run[-1][:2], []

    def _read(self, blocks: list[tuple[int, int]]) -> Iterator[tuple[float, int, Item]]:
        assert self._file is not None
        for offset, size in blocks:
            self._file.seek(offset)
            yield from _decode(self._file.read(size))  # type: ignore[misc]


def merged_by_unit(files: Iterable[Iterable[Item | Rejected]]) -> Iterator[Item | Rejected]:
    """Several files as one history. Within a file, a unit's events keep their order."""
    sorter: Sorter[Item] = Sorter()
    with sorter:
        number = 0
        for file in files:
            reached_s: dict[str, float] = {}
            for item in file:
                if isinstance(item, Rejected):
                    yield item
                    continue
                time_s = reached_s[item.unit] = max(item.time_s, reached_s.get(item.unit, -inf))
                sorter.add(time_s, number := number + 1, item)
        yield from sorter.in_order()


def reversed_items(
    items: Iterable[Item | Rejected], *, keep_ties: bool
) -> Iterator[Item | Rejected]:
    """With `keep_ties`, a unit's events of one time stay in the order in which they stand."""
    sorter: Sorter[Item] = Sorter()
    with sorter:
        moments: dict[str, tuple[float, int]] = {}
        for number, item in enumerate(items):
            if isinstance(item, Rejected):
                yield item
                continue
            if not keep_ties or moments.get(item.unit, (None,))[0] != item.time_s:
                moments[item.unit] = (item.time_s, number)
            sorter.add(-moments[item.unit][1], number, item)
        yield from sorter.in_order()


class Direction:
    """Counts how often each series of a file steps forward and back in time."""

    def __init__(self) -> None:
        self.forward = self.back = 0
        self._last_s: dict[object, float] = {}

    def see(self, series: object, time_s: float) -> None:
        last_s = self._last_s.get(series, time_s)
        self._last_s[series] = time_s
        self.forward += time_s > last_s
        self.back += time_s < last_s


class Ties:
    """Whether a file that is newest first has its events of equal time oldest first.

    A sort leaves equal times as they were, and a failure before its own repair gives that away.
    """

    def __init__(self) -> None:
        self._last: dict[str, EventEntry] = {}
        self._failures_before_work = 0

    def see(self, entry: EventEntry) -> None:
        last = self._last.get(entry.unit)
        self._last[entry.unit] = entry
        if last is not None and last.time_s == entry.time_s:
            kinds = (last.fields["kind"], entry.fields["kind"])
            self._failures_before_work += kinds == ("failure", "maintenance")
            self._failures_before_work -= kinds == ("maintenance", "failure")

    @property
    def are_oldest_first(self) -> bool:
        return self._failures_before_work > 0
