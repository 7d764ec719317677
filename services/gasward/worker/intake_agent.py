"""The first agent: input messages to journal pages."""

import time

from aiokafka import TopicPartition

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
        arrived_s = time.time()
        all_entries = []
        for stretch in fetch.stretches:
            self._continuity.take(stretch)
            records = stretch.records
            entries, refusals = self._decoder.decode([r.value for r in records], arrived_s)
            all_entries += entries
            for index, refusal in refusals:
                record = records[index]
                rejected = refusal.published(f"{record.topic}[{record.partition}]@{record.offset}")
                self._metrics.count_rejected(rejected)
                self._dispatch.publish(rejected)
            self._metrics.messages.inc(len(records))
            self._metrics.input_delay.observe(max(0.0, arrived_s - records[0].timestamp / 1000))
        self._dispatch.to_journal(all_entries, arrived_s)
