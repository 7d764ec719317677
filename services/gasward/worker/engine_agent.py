"""The second agent: journal pages through the engine, and its state to the changelog."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from functools import partial

from aiokafka import ConsumerRecord

from gasward.broker.bookmarks import Bookmark
from gasward.broker.rulebooks import Rulebooks
from gasward.broker.saved import RefusalError
from gasward.contracts.journal import (
    JOURNAL_FORMAT,
    Entry,
    NewerJournalError,
    Page,
    Review,
    UnreadableJournalError,
    count_input,
    decode_page,
)
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected
from gasward.unit.fold import Engine
from gasward.unit.live import Output
from gasward.worker.changelog import Save
from gasward.worker.dispatch import Dispatch
from gasward.worker.interruptions import OutgrownError
from gasward.worker.metrics import Metrics
from gasward.worker.partition import REFOLDS_WITHOUT_A_PAUSE, HeldPartition
from gasward.worker.publisher import Message, Publisher
from gasward.worker.turns import Turns

log = logging.getLogger(__name__)

# Saving costs as much as dozens of readings, and the journal can always be read again. So saves
# are spaced out with the number of units, which bounds both their rate and the work after a crash.
SAVES_PER_SECOND = 200
SHORTEST_SAVE_INTERVAL_S = 2.0
LONGEST_SAVE_INTERVAL_S = 300.0
# A reading waits behind every review that is in the journal, and each may take a tenth of a second.
MOST_REVIEWS_UNDER_WAY = 8


class EngineAgent:
    def __init__(
        self,
        rulebooks: Rulebooks,
        publisher: Publisher,
        dispatch: Dispatch,
        metrics: Metrics,
        state_topic: str,
        partitions: int,
    ) -> None:
        self._rulebooks = rulebooks
        self._publisher = publisher
        self._dispatch = dispatch
        self._metrics = metrics
        self._state_topic = state_topic
        self._partitions = partitions
        self.holdings: dict[int, HeldPartition] = {}

    def held(self, partition: int) -> HeldPartition:
        if partition >= self._partitions:
            raise OutgrownError
        if partition not in self.holdings:
            held = self.holdings[partition] = HeldPartition(self._rulebooks, self._partitions)
            self._metrics.units.engines[partition] = held.engine
        return self.holdings[partition]

    def give_up(self, partition: int) -> None:
        self._metrics.units.forget(self.holdings.pop(partition).units)
        del self._metrics.units.engines[partition]

    def take(self, record: ConsumerRecord) -> Iterator[None]:
        """Fold one page and queue what it gives. State may be saved wherever this yields."""
        held = self.holdings[record.partition]
        if record.offset < held.position:
            return
        page = self._page_to_fold(record)
        for entries in held.unseen(record.offset, page):
            if held.position > record.offset:
                held.last_page = Bookmark.after(record)
            outputs = held.engine.fold(entries, page.arrived_s)
            if held.rebuild and record.offset < held.rebuild.published_to:
                held.rebuild.hold_back(outputs)
                held.engine.counts.clear()
            else:
                self._send(outputs, held.engine, entries)
            if held.rebuild and held.position >= held.rebuild.published_to:
                self._send(held.rebuild.release(), held.engine, [])
            if held.rebuild and held.position >= held.rebuild.until:
                held.rebuild = None
                log.info("Partition %d has its %d units.", record.partition, len(held.engine.units))
            yield
        if page.arrived_s and not held.rebuild:
            self._metrics.latency.observe(max(0.0, time.time() - page.arrived_s))

    def _page_to_fold(self, record: ConsumerRecord) -> Page:
        nothing = Page(JOURNAL_FORMAT, self._partitions, 0.0, [])
        try:
            page = decode_page(record.value or b"")
        except NewerJournalError as error:
            raise RefusalError(str(error)) from error
        except UnreadableJournalError as error:
            log.error(
                "Skipping %s[%d]@%d: %s", record.topic, record.partition, record.offset, error
            )
            return nothing
        if page.partitions > self._partitions:
            raise OutgrownError
        # What came before a move is in the state that was moved. What a frozen worker wrote after
        # it was never committed, and comes again.
        return page if page.partitions == self._partitions else nothing

    def _send(self, outputs: list[Output], engine: Engine, entries: list[Entry]) -> None:
        passed_on: list[Entry] = []
        for output in outputs:
            if not isinstance(output, Prognosis | Advisory | Alert | Rejected):
                passed_on.append(output)
                continue
            self._dispatch.publish(output)
            if isinstance(output, Prognosis):
                self._metrics.units.note(output)
            elif isinstance(output, Rejected):
                self._metrics.count_rejected(output)
                if output.cause == "fault":
                    log.error("%s", output.reason)
        if passed_on:
            self._dispatch.to_journal(passed_on, time.time())
        # What is forwarded to a unit's new name is counted there.
        self._metrics.count_folded(count_input(entries) - count_input(passed_on), engine.counts)

    def ask_for_reviews(self, read_to_s: float) -> bool:
        """Journal the reviews that are due, and say whether any are under way."""
        all_reviews = [held.reviews for held in self.holdings.values() if not held.rebuild]
        room = MOST_REVIEWS_UNDER_WAY - sum(len(reviews.under_way) for reviews in all_reviews)
        now_s = time.time()
        # Partitions take turns.
        for reviews in sorted(all_reviews, key=lambda reviews: reviews.asked_s):
            due = reviews.take_due(time.monotonic(), read_to_s, min(room, REFOLDS_WITHOUT_A_PAUSE))
            self._dispatch.to_journal([Review(unit, now_s) for unit in due], now_s)
            room -= len(due)
        return room < MOST_REVIEWS_UNDER_WAY

    async def save(self, *, everything: bool) -> None:
        unsaved = sum(len(held.unsaved) for held in self.holdings.values())
        interval_s = max(SHORTEST_SAVE_INTERVAL_S, unsaved / SAVES_PER_SECOND)
        due_before = time.monotonic() - min(interval_s, LONGEST_SAVE_INTERVAL_S)
        for partition, held in list(self.holdings.items()):
            is_due = everything or held.saved_at <= due_before
            if held.can_save and (not held.saved or (is_due and held.position > held.saved.offset)):
                await self._save(partition, held, in_haste=everything)

    async def save_first_checkpoints(self) -> None:
        """Before any unit is saved, or a crash would leave state that seems to have lost one."""
        firsts = [
            self._save(partition, held, in_haste=True)
            for partition, held in self.holdings.items()
            if held.can_save and not held.saved and not held.unsaved
        ]
        await asyncio.gather(*firsts)

    async def _save(self, partition: int, held: HeldPartition, *, in_haste: bool) -> None:
        place, units, checkpoint = held.bookmark, list(held.unsaved), held.checkpoint()
        try:
            saves, turns = [], Turns(in_haste=in_haste)
            for unit in units:
                if save := held.snapshot(unit):
                    saves.append(save)
                    self._write_chunks(partition, save)
                if turns.is_over:
                    await turns.give_way(self._publisher.room)
            saves.append(checkpoint)
            self._write_chunks(partition, checkpoint)
            # Outputs first: a head that is ahead of them would keep them from ever being repeated.
            # Chunks count for nothing until a head names them, so they share this wait.
            await self._publisher.acknowledged()
            for save in saves:
                self._write(partition, *save.head)
                if turns.is_over:
                    await turns.give_way(self._publisher.room)
            await self._publisher.acknowledged()
        except BaseException:
            held.unsaved.update(units)
            raise
        held.saved, held.saved_at = place, time.monotonic()
        for save in saves:
            for key in held.changelog.confirm(save):
                self._write(partition, key, None)

    def _write_chunks(self, partition: int, save: Save) -> None:
        for key, value in save.chunks:
            self._write(partition, key, value, partial(save.note_stored, key))

    def _write(
        self,
        partition: int,
        key: bytes,
        value: bytes | None,
        on_stored: Callable[[int], None] | None = None,
    ) -> None:
        self._metrics.saved_bytes.inc(len(value or b""))
        self._publisher.put(Message(self._state_topic, value, key, partition, None, on_stored))
