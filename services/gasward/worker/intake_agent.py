"""The first agent: input messages to journal pages."""

import logging
import time
from collections.abc import Awaitable, Callable, Sequence
from itertools import accumulate, chain

from aiokafka import ConsumerRecord, TopicPartition

from gasward.broker.bookmarks import Bookmark
from gasward.broker.pages import Draft
from gasward.fleet import Fleet
from gasward.intake.messages import MessageDecoder
from gasward.intake.refusal import Refusal
from gasward.worker.dispatch import Dispatch
from gasward.worker.fetches import Continuity, Fetch, Stretch
from gasward.worker.metrics import Metrics
from gasward.worker.schema_wait import SchemaWait

log = logging.getLogger(__name__)

# As many as stay in the processor's cache between decoding and encoding.
MESSAGES_AT_ONCE = 200

BirthSearch = Callable[[Sequence[Stretch]], Awaitable[list[bytes]]]


class IntakeAgent:
    def __init__(
        self, fleet: Fleet, dispatch: Dispatch, metrics: Metrics, earlier_births: BirthSearch
    ) -> None:
        self._warnings: list[str] = []
        self._decoder = MessageDecoder(fleet, self._warnings.append)
        self.schemas = SchemaWait(self._decoder.registry)
        self._dispatch = dispatch
        self._metrics = metrics
        self._earlier_births, self._has_looked_back = earlier_births, False
        self._continuity = Continuity()

    @property
    def places(self) -> dict[TopicPartition, Bookmark]:
        """Safe to commit, once all that has been queued is acknowledged."""
        return self._continuity.places

    def forget_offsets(self) -> None:
        self._continuity = Continuity()
        # A node may be born again while another worker has its partition.
        self._decoder.documents.sparkplug.forget()
        self._has_looked_back = False

    def use(self, fleet: Fleet) -> None:
        """Decode by another fleet file from now on."""
        before = self._decoder.documents.sparkplug
        self._decoder = MessageDecoder(fleet, self._warnings.append)
        self._decoder.documents.sparkplug.keep_births_of(before)
        self.schemas = SchemaWait(self._decoder.registry)

    async def _know_schemas(
        self, values: Sequence[bytes | None], is_current: Callable[[], bool]
    ) -> None:
        """A reload meanwhile may name another registry."""
        asked = None
        while asked is not self.schemas:
            asked = self.schemas
            await asked.until_known(values, lambda: is_current() and asked is self.schemas)  # noqa: B023

    async def take(self, fetch: Fetch, is_current: Callable[[], bool]) -> None:
        """A fetch that a rebalance overtakes is left untaken, to be read again."""
        records = in_order_of_sending([stretch.records for stretch in fetch.stretches])
        values = [record.value for record in records]
        await self._know_schemas(values, is_current)
        if not is_current():
            return
        arrived_s = time.time()
        draft, refusals = self._decode(values, arrived_s)
        if self._decoder.documents.sparkplug.lacks_a_birth and not self._has_looked_back:
            births = await self._earlier_births(fetch.stretches)
            await self._know_schemas([*births, *values], is_current)
            if not is_current():
                return
            self._has_looked_back, arrived_s = True, time.time()
            self._warnings.clear()
            self._decoder = self._decoder.afresh(self._warnings.append)
            self._decoder.decode(births, arrived_s)
            draft, refusals = self._decode(values, arrived_s)
        for stretch in fetch.stretches:
            self._continuity.take(stretch)
        for warning in self._warnings:
            log.warning("In the input, %s", warning)
            self._metrics.input_warnings.inc()
        self._warnings.clear()
        for index, refusal in refusals:
            record = records[index]
            rejected = refusal.published(f"{record.topic}[{record.partition}]@{record.offset}")
            self._metrics.count_rejected(rejected, at_intake=True)
            self._dispatch.publish(rejected)
        self._dispatch.write_draft(draft, arrived_s)
        self._metrics.messages.inc(len(records))
        self._metrics.input_delay.observe(max(0.0, arrived_s - records[0].timestamp / 1000))

    def _decode(
        self, values: Sequence[bytes | None], arrived_s: float
    ) -> tuple[Draft, list[tuple[int, Refusal]]]:
        draft, refusals = Draft(), []
        for start in range(0, len(values), MESSAGES_AT_ONCE):
            some = values[start : start + MESSAGES_AT_ONCE]
            entries, refused = self._decoder.decode(some, arrived_s)
            draft.add(entries)
            refusals += [(start + index, refusal) for index, refusal in refused]
        return draft, refusals


def in_order_of_sending(partitions: list[list[ConsumerRecord]]) -> list[ConsumerRecord]:
    """Merge by Kafka's timestamps, since a unit's messages may come by several partitions.

    Each partition keeps its own order, even where its timestamps step back.
    """
    if len(partitions) == 1:
        return partitions[0]
    records = list(chain.from_iterable(partitions))
    sent_ms = [ms for each in partitions for ms in accumulate([r.timestamp for r in each], max)]
    return [records[index] for index in sorted(range(len(records)), key=sent_ms.__getitem__)]
