"""Telling units their whole input again, for those that were stored without a record of it."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import dataclass, field

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from gasward.broker.connection import BrokerError, Connection
from gasward.broker.following import POLL_MS
from gasward.broker.pages import MOST_PAGE_ENTRIES, recalled_pages
from gasward.broker.provision import ensure_topics
from gasward.broker.survey import Survey, is_told_again
from gasward.contracts.journal import (
    Entry,
    NewerJournalError,
    Page,
    Recall,
    UnreadableJournalError,
    decode_page,
    journal_partition,
)

ANSWER_TIMEOUT_S = 60.0


@dataclass
class Recalled:
    units: int = 0
    entries: int = 0
    # By unit, why it was left as it is.
    passed_over: dict[str, str] = field(default_factory=dict)


async def recall(connection: Connection, only: str | None, now_s: float) -> Recalled:
    """Nothing is written until all of the journal that is needed has been found usable."""
    topic = connection.topics.journal
    count = (await ensure_topics(connection, [topic], create=False))[topic]
    numbers = range(count) if only is None else [journal_partition(only, count)]
    partitions = [TopicPartition(topic, number) for number in numbers]
    async with (
        connection.consumer(fetch_max_wait_ms=POLL_MS) as consumer,
        connection.producer() as producer,
    ):
        consumer.assign(partitions)
        consumer.pause(*partitions)
        journal, done = _Journal(consumer, producer, count, now_s), Recalled()
        try:
            await journal.require_whole(partitions)
            surveys = {partition: await journal.survey(partition) for partition in partitions}
            for partition, survey in surveys.items():
                units, passed_over = survey.choose(only)
                done.passed_over.update(passed_over)
                done.units += len(units)
                done.entries += await journal.tell_again(partition, units) if units else 0
        except TimeoutError as error:
            raise BrokerError(
                "the broker stopped answering. Running this again is safe."
            ) from error
    return done


@dataclass
class _Journal:
    consumer: AIOKafkaConsumer
    producer: AIOKafkaProducer
    partitions: int
    now_s: float

    async def require_whole(self, partitions: list[TopicPartition]) -> None:
        for partition, start in (await self.consumer.beginning_offsets(partitions)).items():
            if start > 0:
                raise _cut(partition, start)

    async def survey(self, partition: TopicPartition) -> Survey:
        survey = Survey()
        async for offset, page in self._pages(partition):
            survey.take(offset, page)
        return survey

    async def tell_again(self, partition: TopicPartition, units: list[str]) -> int:
        """The opening marks go first, so that no live entry falls between them and the copy."""
        await self._append(partition, [Recall(unit, self.now_s, False) for unit in units])
        wanted, copies, count = set(units), list[Entry](), 0
        async for _, page in self._pages(partition):
            if not page.recalled:
                copies += [e for e in page.entries if e.unit in wanted and is_told_again(e)]
            else:
                opened = (e for e in page.entries if type(e) is Recall and e.time_s == self.now_s)
                wanted.difference_update(entry.unit for entry in opened)
            if len(copies) >= MOST_PAGE_ENTRIES:
                await self._append(partition, copies)
                count, copies = count + len(copies), []
        await self._append(partition, [*copies, *(Recall(u, self.now_s, True) for u in units)])
        return count + len(copies)

    async def _pages(self, partition: TopicPartition) -> AsyncIterator[tuple[int, Page]]:
        """From the first page to the one that is the last now."""
        consumer = self.consumer
        end = (await consumer.end_offsets([partition]))[partition]
        consumer.seek(partition, 0)
        consumer.resume(partition)
        while (position := await consumer.position(partition)) < end:
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                while not (fetched := await consumer.getmany(partition, timeout_ms=POLL_MS)):
                    if await consumer.position(partition) >= end:
                        break
            records = fetched.get(partition, [])
            # Retention may overtake the reader.
            if records and records[0].offset > position:
                await self.require_whole([partition])
            for record in records:
                if page := self._readable(record.value or b""):
                    yield record.offset, page
        consumer.pause(partition)

    def _readable(self, value: bytes) -> Page | None:
        try:
            page = decode_page(value)
        except NewerJournalError as error:
            raise BrokerError(str(error)) from error
        except UnreadableJournalError:
            # The workers skipped it too.
            return None
        if page.partitions != self.partitions:
            raise BrokerError(
                f"the journal was written for {page.partitions} partitions and there are now "
                f"{self.partitions}, so a unit's past is no longer in its own partition. "
                "Nothing has been written."
            )
        return page

    async def _append(self, partition: TopicPartition, entries: list[Entry]) -> None:
        for value in recalled_pages(entries, self.partitions, self.now_s):
            async with asyncio.timeout(ANSWER_TIMEOUT_S):
                await self.producer.send_and_wait(partition.topic, value, None, partition.partition)


def _cut(partition: TopicPartition, start: int) -> BrokerError:
    return BrokerError(
        f"the start of the journal has been cut: {partition.topic}[{partition.partition}] begins "
        f"at offset {start}. A record built from the rest would lack what the units know of "
        "their earlier life, such as their last overhaul. They go on from their stored state."
    )
