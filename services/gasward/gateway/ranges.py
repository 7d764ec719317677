"""Reading chosen stretches of a topic, on demand."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import NamedTuple

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from gasward.broker.connection import Connection

READ_TIMEOUT_S = 20.0
WINDOW_BYTES = 2_000_000
FIRST_WINDOW_RECORDS = 16


class Window(NamedTuple):
    records: list[ConsumerRecord]
    # Records between this window and the one before it were passed over.
    after_gap: bool


class RangeReader:
    def __init__(self, consumer: AIOKafkaConsumer, partition_counts: Mapping[str, int]) -> None:
        self._consumer = consumer
        self._counts = partition_counts
        self._turn = asyncio.Lock()
        everything = [p for topic in partition_counts for p in self.partitions(topic)]
        consumer.assign(everything)
        consumer.pause(*everything)

    def partitions(self, topic: str) -> list[TopicPartition]:
        return [TopicPartition(topic, number) for number in range(self._counts[topic])]

    async def ends(self, partitions: list[TopicPartition]) -> dict[TopicPartition, int]:
        async with asyncio.timeout(READ_TIMEOUT_S):
            return dict(await self._consumer.end_offsets(partitions))

    async def starts(self, partitions: list[TopicPartition]) -> dict[TopicPartition, int]:
        async with asyncio.timeout(READ_TIMEOUT_S):
            return dict(await self._consumer.beginning_offsets(partitions))

    async def read(self, partition: TopicPartition, start: int, end: int) -> list[ConsumerRecord]:
        """The records from `start` up to `end`, which must not lie beyond the partition's own."""
        records: list[ConsumerRecord] = []
        if start >= end:
            return records
        consumer = self._consumer
        async with self._turn, asyncio.timeout(READ_TIMEOUT_S):
            consumer.seek(partition, start)
            consumer.resume(partition)
            try:
                while await consumer.position(partition) < end:
                    fetched = await consumer.getmany(partition, timeout_ms=200)
                    records += fetched.get(partition, ())
            finally:
                consumer.pause(partition)
        return [record for record in records if start <= record.offset < end]

    async def backwards(
        self, partition: TopicPartition, start: int, end: int, most_windows: int | None = None
    ) -> AsyncIterator[Window]:
        """Windows of a few megabytes, newest first.

        Given `most_windows`, half are read without a gap and the rest spread over what remains.
        """
        size, taken, after_gap = FIRST_WINDOW_RECORDS, 0, False
        while end > start and taken != most_windows:
            records = await self.read(partition, max(start, end - size), end)
            yield Window(records, after_gap)
            end, taken = end - size, taken + 1
            weight = sum(len(record.value or b"") + 50 for record in records)
            size = max(1, min(8 * size, size * WINDOW_BYTES // max(weight, 1)))
            if most_windows and most_windows / 2 <= taken < most_windows:
                gap = max(0, (end - start) // (most_windows - taken) - size)
                end, after_gap = end - gap, gap > 0


@asynccontextmanager
async def range_reader(
    connection: Connection, partition_counts: Mapping[str, int]
) -> AsyncIterator[RangeReader]:
    # A fetch that waits at a partition's end holds up the next read.
    async with connection.consumer(fetch_max_wait_ms=20) as consumer:
        yield RangeReader(consumer, partition_counts)


def published_s(record: ConsumerRecord, otherwise_s: float) -> float:
    stamp_ms: int | None = record.timestamp
    return stamp_ms / 1000 if stamp_ms and stamp_ms > 0 else otherwise_s
