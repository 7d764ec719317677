"""The only file that touches Faust's private hooks; Faust is pinned for its sake.

Faust creates several tasks for each message, so a whole fetch travels as one message. Its
acknowledgements are off: the worker itself says which offsets are safe to commit.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver

from gasward.broker.connection import Connection
from gasward.broker.pacing import pace_empty_fetches
from gasward.worker.membership import keep_member_id, let_followers_sync_first, retry_failed_joins

log = logging.getLogger(__name__)
# Or subclasses of Faust's services would log their chatter under gasward's name.
FAUST_LOG = logging.getLogger("faust")

# A fetch that is under way at a rebalance must be over before recovery seeks.
FETCH_WAIT_S = 0.1
RECOVERY_DELAY_S = 2 * FETCH_WAIT_S
FETCH_BYTES_PER_PARTITION = 1024 * 1024
# These bound the memory that a backlog takes, and how long an agent holds the event loop.
RECORDS_PER_FETCH = 40_000
PAGES_PER_PARTITION = 16


class LostFetchError(RuntimeError):
    """Faust dropped fetched records without seeking back to them."""


@dataclass(frozen=True, slots=True)
class Stretch:
    """Consecutive records of one partition."""

    partition: TopicPartition
    records: list[ConsumerRecord]
    # The last offset of the stretch before, unless the consumer has been moved back since.
    follows_offset: int | None


class Fetch(bytes):
    """An empty value, as far as Faust can tell."""

    stretches: list[Stretch]
    # How many rebalances had begun when the fetch did.
    epoch: int


class Continuity:
    """Proves that every fetched record was taken, where Faust only promises it."""

    def __init__(self) -> None:
        self.next_offsets: dict[TopicPartition, int] = {}

    def take(self, stretch: Stretch) -> None:
        taken_to = self.next_offsets.get(stretch.partition, 0)
        if stretch.follows_offset is not None and stretch.follows_offset >= taken_to:
            raise LostFetchError(f"records of {stretch.partition} were fetched but not delivered")
        self.next_offsets[stretch.partition] = stretch.records[-1].offset + 1


class _ConsumerThread(driver.AIOKafkaConsumerThread):
    logger = FAUST_LOG

    async def on_start(self) -> None:
        await super().on_start()
        pace_empty_fetches(self._consumer)
        keep_member_id(self._consumer)
        let_followers_sync_first(self._consumer)

    async def _fetch_records(
        self,
        consumer: AIOKafkaConsumer,
        active_partitions: Any,
        timeout: float | None = None,
        max_records: int | None = None,
    ) -> Any:
        """Take some from every partition, where aiokafka's own limit would drain them in turn."""
        assert isinstance(self.consumer, FetchConsumer)
        topics = self.consumer.connection.topics
        # Faust only stops taking the changelog. aiokafka would go on fetching our own saves, and
        # hold up all other partitions for a tenth of a second whenever one was left untaken.
        changelog = {p for p in consumer.assignment() if p.topic == topics.state}
        paused = consumer.paused()
        if to_pause := changelog - active_partitions - paused:
            consumer.pause(*to_pause)
        if to_resume := paused & active_partitions:
            consumer.resume(*to_resume)
        try:
            fetched = dict(await super()._fetch_records(consumer, active_partitions, timeout, 1))
        except KafkaError:
            # A failed join wakes those who wait for the assignment, and is tried again.
            if consumer._subscription.reassignment_in_progress:
                return {}
            raise
        waiting = active_partitions & {*fetched, *consumer._fetcher._records}
        share = RECORDS_PER_FETCH // max(1, sum(p.topic != topics.journal for p in waiting))
        for partition in waiting:
            most = PAGES_PER_PARTITION if partition.topic == topics.journal else max(1, share)
            # With no timeout this never waits, so no rebalance can come in between.
            for same, records in (
                await super()._fetch_records(consumer, {partition}, 0, most)
            ).items():
                fetched[same] = [*fetched.get(same, ()), *records]
        return fetched

    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        assert isinstance(self.consumer, FetchConsumer)
        conf = self.app.conf
        self._assignor = self.app.assignor
        return AIOKafkaConsumer(
            **self.consumer.connection.client_settings(),
            group_id=conf.id,
            partition_assignment_strategy=[self._assignor],
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            fetch_max_wait_ms=int(FETCH_WAIT_S * 1000),
            max_partition_fetch_bytes=FETCH_BYTES_PER_PARTITION,
            session_timeout_ms=int(conf.broker_session_timeout * 1000),
            rebalance_timeout_ms=int(conf.broker_rebalance_timeout * 1000),
            heartbeat_interval_ms=int(conf.broker_heartbeat_interval * 1000),
            request_timeout_ms=int(conf.broker_request_timeout * 1000),
        )


class FetchConsumer(driver.Consumer):
    logger = FAUST_LOG
    connection: Connection
    # Awaited as a rebalance begins, while offsets can still be committed.
    before_rebalance: Callable[[], Awaitable[None]]
    epoch = 0

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._fetched_to: dict[TopicPartition, int] = {}

    def _new_consumer_thread(self) -> _ConsumerThread:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    async def _wait_next_records(self, timeout: float) -> Any:
        if self.flow_active and not self._get_active_partitions():
            # Faust would sleep a whole second here, after every rebalance.
            await asyncio.sleep(FETCH_WAIT_S / 2)
            return None, None
        return await super()._wait_next_records(timeout)

    async def _getmany(self, active_partitions: Any, timeout: float) -> Any:
        epoch, topics = self.epoch, self.connection.topics
        # Faust resumes the sources a moment before it seeks them, which would read some twice.
        wanted = {
            p for p in active_partitions if p.topic == topics.state or not self.app.rebalancing
        }
        if not wanted:
            # To aiokafka, no partitions means all of them.
            await asyncio.sleep(FETCH_WAIT_S / 10)
            return {}
        fetched = await super()._getmany(wanted, FETCH_WAIT_S)
        groups: dict[object, list[Stretch]] = {}
        for partition, records in fetched.items():
            last = self._fetched_to.get(partition)
            follows = last if last is not None and last < records[0].offset else None
            self._fetched_to[partition] = records[-1].offset
            # Recovery counts offsets partition by partition, so those stay apart.
            group = (
                partition if partition.topic == topics.state else partition.topic in topics.inputs
            )
            groups.setdefault(group, []).append(Stretch(partition, records, follows))
        folded = {}
        for stretches in groups.values():
            fetch = Fetch()
            fetch.stretches, fetch.epoch = stretches, epoch
            last_record = stretches[0].records[-1]
            folded[stretches[0].partition] = [
                replace(last_record, key=b"", value=fetch, headers=())
            ]
        # Faust would drop the whole fetch if it had seen the one offset that it is shown.
        self._read_offset.clear()
        return folded

    async def on_partitions_revoked(self, revoked: Any) -> None:
        self.epoch += 1
        self._fetched_to.clear()
        self.stop_flow()
        await self.before_rebalance()
        await super().on_partitions_revoked(revoked)

    def on_buffer_full(self, tp: Any) -> None:
        """A full stream buffer holds up the fetch loop, which is all the back-pressure needed."""

    def verify_event_path(self, now: float, tp: Any) -> None:
        """Faust's check for stalls goes by acknowledgements, and would cry wolf."""

    async def commit_offsets(self, offsets: Mapping[TopicPartition, int]) -> bool:
        """Faust crashes on a failed commit, though all it costs is some repeated work."""
        try:
            await self._thread.call_thread(self._commit_in_thread, offsets)
        except KafkaError as error:
            log.info("Offsets were not committed: %s", type(error).__name__)
            return False
        return True

    async def _commit_in_thread(self, offsets: Mapping[TopicPartition, int]) -> None:
        client = self._thread._ensure_consumer()
        if own := {tp: offset for tp, offset in offsets.items() if tp in client.assignment()}:
            await client.commit(own)

    async def keep_joining(self) -> None:
        while self._thread._consumer is None or not self._thread.started:
            await asyncio.sleep(FETCH_WAIT_S)
        joining = retry_failed_joins(self._thread._consumer)
        await asyncio.wrap_future(
            asyncio.run_coroutine_threadsafe(joining, self._thread.thread_loop)
        )

    async def leave_group(self) -> None:
        """Quicker than stopping Faust, whose services each sit out a sleep of their own."""
        self.stop_flow()
        # Whatever was under way now fails, which is no news.
        for library in ("faust", "mode", "aiokafka"):
            logging.getLogger(library).setLevel(logging.CRITICAL)
        if self._thread._consumer is not None:
            await self._thread.call_thread(self._thread._consumer.stop)

    async def end_offsets(self, partitions: Collection[TopicPartition]) -> dict[Any, int]:
        client = self._thread._ensure_consumer()
        return dict(await self._thread.call_thread(client.end_offsets, list(partitions)))

    async def group_offsets(self, partitions: Collection[TopicPartition]) -> dict[Any, int]:
        """Where the group stands in these partitions, whichever worker reads them."""
        client, call = self._thread._ensure_consumer(), self._thread.call_thread
        firsts = await call(client.beginning_offsets, list(partitions))
        committed = await call(client._coordinator.fetch_committed_offsets, list(partitions))
        return {
            tp: max(first, committed[tp].offset) if tp in committed else first
            for tp, first in firsts.items()
        }


class FetchTransport(driver.Transport):
    Consumer = FetchConsumer
