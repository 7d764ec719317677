"""The second agent: journal pages through the engine, and its state to the changelog."""

import logging
import time

from aiokafka import ConsumerRecord

from gasward.contracts.journal import (
    NewerJournalError,
    Note,
    Occurrence,
    Reading,
    UnreadableJournalError,
    decode_page,
)
from gasward.contracts.outputs import Prognosis, Rejected
from gasward.engine.fold import Engine
from gasward.worker.dispatch import Dispatch
from gasward.worker.ledger import Ledger
from gasward.worker.metrics import Metrics
from gasward.worker.publisher import Message, Publisher
from gasward.worker.saved import RefusalError, require_partitions

log = logging.getLogger(__name__)

# Saving costs as much as dozens of readings, and the journal can always be read again. So saves
# are spaced out with the number of units, which bounds both their rate and the work after a crash.
SAVES_PER_SECOND = 200
SHORTEST_SAVE_INTERVAL_S = 2.0
LONGEST_SAVE_INTERVAL_S = 300.0
SAVES_WITHOUT_A_PAUSE = 25


class EngineAgent:
    def __init__(
        self,
        engine: Engine,
        publisher: Publisher,
        dispatch: Dispatch,
        metrics: Metrics,
        state_topic: str,
        partitions: int,
    ) -> None:
        self._engine = engine
        self._publisher = publisher
        self._dispatch = dispatch
        self._metrics = metrics
        self._state_topic = state_topic
        self._partitions = partitions
        self.ledgers: dict[int, Ledger] = {}

    def ledger(self, partition: int) -> Ledger:
        if partition >= self._partitions:
            require_partitions(self._partitions, partition + 1)
        if partition not in self.ledgers:
            self.ledgers[partition] = Ledger(self._engine, self._partitions)
        return self.ledgers[partition]

    def take(self, record: ConsumerRecord) -> None:
        """Fold one page and queue what it gives, with no pause in which state could be saved."""
        ledger = self.ledgers[record.partition]
        if record.offset < ledger.position:
            return
        try:
            page = decode_page(record.value or b"")
        except NewerJournalError as error:
            raise RefusalError(str(error)) from error
        except UnreadableJournalError as error:
            log.error(
                "Skipping %s[%d]@%d: %s", record.topic, record.partition, record.offset, error
            )
            ledger.unseen(record.offset, [])
            return
        require_partitions(page.partitions, self._partitions)
        entries = ledger.unseen(record.offset, page.entries)
        notes = []
        for output in self._engine.fold(entries, page.arrived_s):
            if isinstance(output, Note):
                notes.append(output)
                continue
            self._dispatch.publish(output)
            if isinstance(output, Prognosis):
                self._metrics.units.note(output)
            elif isinstance(output, Rejected):
                self._metrics.count_rejected(output)
                if output.cause == "fault":
                    log.error("%s", output.reason)
        if notes:
            self._dispatch.to_journal(notes, time.time())
        events = sum(type(entry) is Reading or type(entry) is Occurrence for entry in entries)
        self._metrics.count_folded(events, self._engine.counts)
        self._metrics.latency.observe(max(0.0, time.time() - page.arrived_s))

    async def save(self, *, everything: bool) -> None:
        unsaved = sum(len(ledger.unsaved) for ledger in self.ledgers.values())
        interval_s = max(SHORTEST_SAVE_INTERVAL_S, unsaved / SAVES_PER_SECOND)
        due_before = time.monotonic() - min(interval_s, LONGEST_SAVE_INTERVAL_S)
        for partition, ledger in list(self.ledgers.items()):
            if ledger.position > ledger.saved_position and (
                everything or ledger.saved_at <= due_before
            ):
                await self._save(partition, ledger)

    async def _save(self, partition: int, ledger: Ledger) -> None:
        position, generation, units = ledger.position, ledger.generation, list(ledger.unsaved)
        try:
            records = []
            for number, unit in enumerate(units, 1):
                records.append(ledger.record(unit))
                if number % SAVES_WITHOUT_A_PAUSE == 0:
                    await self._publisher.room()
            # Outputs first: state that is ahead of them would keep them from ever being repeated.
            await self._publisher.acknowledged()
            for number, (key, value) in enumerate(filter(None, records), 1):
                self._publisher.put(Message(self._state_topic, value, key, partition))
                if number % SAVES_WITHOUT_A_PAUSE == 0:
                    await self._publisher.room()
            await self._publisher.acknowledged()
        except BaseException:
            ledger.unsaved.update(units)
            raise
        ledger.saved_position = max(ledger.saved_position, position)
        ledger.saved_at = time.monotonic()
        self._metrics.saved_bytes.inc(sum(len(value) for _, value in filter(None, records)))
        for unit in units:
            for key in ledger.outdated_keys(unit, generation or 0):
                self._publisher.put(Message(self._state_topic, None, key, partition))
