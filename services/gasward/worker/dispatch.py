"""Journal entries and outputs as Kafka messages."""

from collections.abc import Iterable
from hashlib import blake2b

from gasward.broker.packed_settings import PackedSettings
from gasward.broker.pages import Draft
from gasward.broker.topics import Topics
from gasward.contracts.instants import format_instant
from gasward.contracts.journal import Entry, encode_settings_page
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected, as_json
from gasward.worker.publisher import Message, Publisher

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
        self._destinations: dict[type, tuple[str, bytes]] = {
            Prognosis: (topics.prognoses, b"gasward.prognosis"),
            Advisory: (topics.advisories, b"gasward.advisory"),
            Alert: (topics.alerts, b"gasward.alert"),
            Rejected: (topics.rejected, b"gasward.rejected"),
        }

    def to_journal(self, entries: Iterable[Entry], arrived_s: float) -> None:
        self.write_draft(Draft(entries), arrived_s)

    def write_draft(self, draft: Draft, arrived_s: float) -> None:
        for partition, value in draft.pages(self._partitions, arrived_s):
            self._put(Message(self._journal, value, None, partition))

    def announce(self, settings: PackedSettings, now_s: float) -> None:
        """Put these settings in force in every partition, whichever worker holds it."""
        for piece in settings.pieces():
            value = encode_settings_page(piece, self._partitions, now_s)
            for partition in range(self._partitions):
                self._put(Message(self._journal, value, None, partition))

    def publish(self, output: Prognosis | Advisory | Alert | Rejected) -> None:
        topic, event_type = self._destinations[type(output)]
        value = as_json(output)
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
