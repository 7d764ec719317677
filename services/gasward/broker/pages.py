"""Journal entries as pages that fit in a message."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from gasward.contracts.journal import (
    Entry,
    MovedPiece,
    encode_entry,
    encode_moved_page,
    journal_partition,
    page_of,
)

# Half of a broker's usual limit on a message.
MOST_PAGE_BYTES = 500_000
# The engine lets other tasks run between pages.
MOST_PAGE_ENTRIES = 1000
# A page holds it in base 64, which adds a third.
MOST_MOVED_BYTES = 300_000


class Draft:
    """Entries on their way to the journal, encoded at once and kept together by unit.

    In a backlog, each step then finds its entries and the unit's state in the processor's cache.
    """

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._by_unit: dict[str, list[bytes]] = defaultdict(list)
        self.add(entries)

    def add(self, entries: Iterable[Entry]) -> None:
        by_unit = self._by_unit
        for entry in entries:
            by_unit[entry.unit].append(encode_entry(entry))

    def pages(self, partitions: int, arrived_s: float) -> Iterator[tuple[int, bytes]]:
        """Each with its partition."""
        by_partition: dict[int, list[bytes]] = defaultdict(list)
        for unit, entries in self._by_unit.items():
            by_partition[journal_partition(unit, partitions)] += entries
        for partition, entries in by_partition.items():
            for value in _pages(entries, partitions, arrived_s, recalled=False):
                yield partition, value


def recalled_pages(entries: list[Entry], partitions: int, arrived_s: float) -> Iterator[bytes]:
    return _pages([*map(encode_entry, entries)], partitions, arrived_s, recalled=True)


def _pages(
    entries: list[bytes], partitions: int, arrived_s: float, *, recalled: bool
) -> Iterator[bytes]:
    for start in range(0, len(entries), MOST_PAGE_ENTRIES):
        page = entries[start : start + MOST_PAGE_ENTRIES]
        value = page_of(page, partitions, arrived_s, recalled=recalled)
        if len(value) > MOST_PAGE_BYTES and len(page) > 1:
            for half in (page[: len(page) // 2], page[len(page) // 2 :]):
                yield from _pages(half, partitions, arrived_s, recalled=recalled)
        else:
            yield value


def moved_pages(
    states: Iterable[tuple[str, bytes]], partitions: int, arrived_s: float
) -> Iterator[bytes]:
    """At least one, even without a unit."""
    pieces, size = list[MovedPiece](), 0
    for unit, state in states:
        starts = range(0, len(state), MOST_MOVED_BYTES)
        for number, start in enumerate(starts):
            data = state[start : start + MOST_MOVED_BYTES]
            if size + len(data) > MOST_MOVED_BYTES:
                yield encode_moved_page(pieces, partitions, arrived_s)
                pieces, size = [], 0
            pieces.append(MovedPiece(unit, number, len(starts), data))
            size += len(data)
    yield encode_moved_page(pieces, partitions, arrived_s)
