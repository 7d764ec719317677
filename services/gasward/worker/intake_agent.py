"""The first agent: input messages to journal pages."""

import time
from itertools import accumulate, chain

from aiokafka import ConsumerRecord, TopicPartition

from gasward.intake.messages import MessageDecoder
from gasward.worker.dispatch import Dispatch
from gasward.worker.fetches import Continuity, Fetch
from gasward.worker.metrics import Metrics


class IntakeAgent:
    def __init__(self, decoder: MessageDecoder, dispatch: Dispatch, metrics: Metrics) -> None:
        self._decoder = decoder
        self._dispatch = dispatch
        self._metrics = metrics
        self._continuity = Continuity()

    @property
    def next_offsets(self) -> dict[TopicPartition, int]:
        """Safe to commit, once all that has been queued is acknowledged."""
        return self._continuity.next_offsets

    def forget_offsets(self) -> None:
        self._continuity = Continuity()

    def take(self, fetch: Fetch) -> None:
        for stretch in fetch.stretches:
            self._continuity.take(stretch)
        records = in_order_of_sending([stretch.records for stretch in fetch.stretches])
        arrived_s = time.time()
        entries, refusals = self._decoder.decode([record.value for record in records], arrived_s)
        for index, refusal in refusals:
            record = records[index]
            rejected = refusal.published(f"{record.topic}[{record.partition}]@{record.offset}")
            self._metrics.count_rejected(rejected)
            self._dispatch.publish(rejected)
        self._dispatch.to_journal(entries, arrived_s)
        self._metrics.messages.inc(len(records))
        self._metrics.input_delay.observe(max(0.0, arrived_s - records[0].timestamp / 1000))


def in_order_of_sending(partitions: list[list[ConsumerRecord]]) -> list[ConsumerRecord]:
    """Merge by Kafka's timestamps, since a unit's messages may come by several partitions.

    Each partition keeps its own order, even where its timestamps step back.
    """
    if len(partitions) == 1:
        return partitions[0]
    records = list(chain.from_iterable(partitions))
    sent_ms = [ms for each in partitions for ms in accumulate([r.timestamp for r in each], max)]
    return [records[index] for index in sorted(range(len(records)), key=sent_ms.__getitem__)]
