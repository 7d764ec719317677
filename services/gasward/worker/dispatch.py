"""Journal entries and outputs as Kafka messages."""

from collections import defaultdict
from collections.abc import Iterable
from hashlib import blake2b
from operator import attrgetter

from gasward.broker.topics import Topics
from gasward.contracts.instants import format_instant
from gasward.contracts.journal import Entry, encode_page, journal_partition
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected
from gasward.worker.publisher import Message, Publisher

# Half of a broker's usual limit on a message.
MOST_PAGE_BYTES = 500_000
# The engine lets other tasks run between pages.
MOST_PAGE_ENTRIES = 1000

_CLOUD_EVENT = [
    ("ce_specversion", b"1.0"),
    ("ce_source", b"gasward"),
    ("content-type", b"application/json"),
]


class Dispatch:
    def __init__(self, publisher: Publisher, topics: Topics, journal_partitions: int) -> None:
        self._put = publisher.put
        self._journal = topics.journal
        self._partitions = journal_partitions
        self._partition_of: dict[str, int] = {}
        self._destinations: dict[type, tuple[str, bytes]] = {
            Prognosis: (topics.prognoses, b"gasward.prognosis"),
            Advisory: (topics.advisories, b"gasward.advisory"),
            Alert: (topics.alerts, b"gasward.alert"),
            Rejected: (topics.rejected, b"gasward.rejected"),
        }

    def to_journal(self, entries: Iterable[Entry], arrived_s: float) -> None:
        partition_of = self._partition_of
        pages: dict[int, list[Entry]] = defaultdict(list)
        for entry in entries:
            partition = partition_of.get(entry.unit)
            if partition is None:
                partition = journal_partition(entry.unit, self._partitions)
                partition_of[entry.unit] = partition
            pages[partition].append(entry)
        for partition, page in pages.items():
            if len(page) > MOST_PAGE_ENTRIES:
                # In a backlog, a unit's entries in a row find its state in the processor's cache.
                page.sort(key=attrgetter("unit"))
            for start in range(0, len(page), MOST_PAGE_ENTRIES):
                self._put_page(partition, page[start : start + MOST_PAGE_ENTRIES], arrived_s)

    def _put_page(self, partition: int, entries: list[Entry], arrived_s: float) -> None:
        value = encode_page(entries, self._partitions, arrived_s)
        if len(value) > MOST_PAGE_BYTES and len(entries) > 1:
            half = len(entries) // 2
            self._put_page(partition, entries[:half], arrived_s)
            self._put_page(partition, entries[half:], arrived_s)
        else:
            self._put(Message(self._journal, value, None, partition))

    def publish(self, output: Prognosis | Advisory | Alert | Rejected) -> None:
        topic, event_type = self._destinations[type(output)]
        value = output.__pydantic_serializer__.to_json(output)
        if isinstance(output, Advisory | Alert):
            event_id = f"{output.id}.{output.revision}"
        else:
            event_id = blake2b(value, digest_size=12).hexdigest()
        headers = [*_CLOUD_EVENT, ("ce_type", event_type), ("ce_id", event_id.encode())]
        key = output.unit.encode() if output.unit else None
        if key:
            headers.append(("ce_subject", key))
        if not isinstance(output, Rejected):
            headers.append(("ce_time", format_instant(output.time).encode()))
        self._put(Message(topic, value, key, None, headers))
