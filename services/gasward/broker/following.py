"""Reading whole topics, outside any consumer group."""

from collections.abc import AsyncGenerator, Mapping
from typing import NamedTuple

from aiokafka import ConsumerRecord, TopicPartition

from gasward.broker.connection import Connection

POLL_MS = 500


class Fetched(NamedTuple):
    records: list[ConsumerRecord]
    # Everything that the topics held at the start has now been read.
    caught_up: bool


async def follow(
    connection: Connection, partition_counts: Mapping[str, int], *, only_new: bool = False
) -> AsyncGenerator[Fetched, None]:
    """Yield fetches for ever, empty ones too. Close the iterator to disconnect."""
    partitions = [
        TopicPartition(topic, number)
        for topic, count in partition_counts.items()
        for number in range(count)
    ]
    async with connection.consumer(fetch_max_wait_ms=POLL_MS) as consumer:
        consumer.assign(partitions)
        ends = await consumer.end_offsets(partitions)
        starts = ends if only_new else await consumer.beginning_offsets(partitions)
        for partition, offset in starts.items():
            consumer.seek(partition, offset)
        behind = {partition for partition in partitions if starts[partition] < ends[partition]}
        yield Fetched([], not behind)
        while True:
            fetched = await consumer.getmany(timeout_ms=POLL_MS)
            behind = {p for p in behind if await consumer.position(p) < ends[p]}
            yield Fetched([record for batch in fetched.values() for record in batch], not behind)
