"""Keeping the board in step with the output topics."""

import asyncio
import logging
import time
from collections.abc import Mapping
from contextlib import aclosing

from aiokafka import ConsumerRecord, TopicPartition

from gasward.broker.connection import Connection
from gasward.broker.following import follow
from gasward.gateway.metrics import Metrics
from gasward.gateway.picture.board import Board, Latest
from gasward.gateway.picture.records import (
    AdvisoryRecord,
    AlertRecord,
    Kind,
    PrognosisRecord,
    read_output,
)
from gasward.gateway.ranges import RangeReader, published_s

log = logging.getLogger(__name__)
# Of each partition, before the gateway is ready: enough to hold some thousands of units.
RECALLED_AT_ONCE = 4000
BACKGROUND_PAUSE_S = 0.05


class Follower:
    def __init__(
        self,
        connection: Connection,
        partition_counts: Mapping[str, int],
        board: Board,
        metrics: Metrics,
    ) -> None:
        self._connection, self._topics = connection, connection.topics
        self._counts, self._board, self._metrics = partition_counts, board, metrics
        self.revisions_read = asyncio.Event()
        self.prognoses_read = asyncio.Event()
        self._prognoses_followed = asyncio.Event()
        # For the feed: how far each partition of advisories is read, and the repeats in it.
        self.advisory_ends = dict.fromkeys(range(partition_counts[self._topics.advisories]), 0)
        self.advisory_repeats: set[tuple[int, int]] = set()

    @property
    def caught_up(self) -> bool:
        return self.revisions_read.is_set() and self.prognoses_read.is_set()

    async def follow_revisions(self) -> None:
        """From the start, because an alert or an advisory may have stood for years."""
        counts = {t: self._counts[t] for t in (self._topics.alerts, self._topics.advisories)}
        async with aclosing(follow(self._connection, counts)) as fetches:
            async for records, caught_up in fetches:
                now_s = time.time()
                for record in records:
                    if record.topic == self._topics.advisories:
                        self._take_advisory(record)
                    elif alert := self._read(AlertRecord, record):
                        self._board.take_alert(alert, published_s(record, now_s), now_s)
                if caught_up:
                    self.revisions_read.set()
                await asyncio.sleep(0)

    async def follow_prognoses(self) -> None:
        counts = {self._topics.prognoses: self._counts[self._topics.prognoses]}
        following = follow(self._connection, counts, only_new=True)
        async with aclosing(following) as fetches:
            async for records, _ in fetches:
                self._prognoses_followed.set()
                for record in records:
                    self._take_prognosis(record)
                await asyncio.sleep(0)

    async def recall_prognoses(self, reader: RangeReader) -> None:
        """Read backwards for each unit's last prognosis; the distant past comes after readiness."""
        await self._prognoses_followed.wait()
        partitions = reader.partitions(self._topics.prognoses)
        starts, ends = await reader.starts(partitions), await reader.ends(partitions)
        found: set[bytes | None] = set()
        for partition in partitions:
            ends[partition] = await self._recall(reader, partition, starts, ends, found)
        self.prognoses_read.set()
        has_patterns = any(member.is_pattern for member in self._board.fleet.members.values())
        while unread := [p for p in partitions if ends[p] > starts[p]]:
            if not has_patterns and self._board.named_units <= self._board.latest.keys():
                return
            for partition in unread:
                ends[partition] = await self._recall(reader, partition, starts, ends, found)
                await asyncio.sleep(BACKGROUND_PAUSE_S)

    async def _recall(
        self,
        reader: RangeReader,
        partition: TopicPartition,
        starts: dict[TopicPartition, int],
        ends: dict[TopicPartition, int],
        found: set[bytes | None],
    ) -> int:
        start = max(starts[partition], ends[partition] - RECALLED_AT_ONCE)
        records = await reader.read(partition, start, ends[partition])
        for record in records:
            if record.key is None or record.key not in found:
                self._take_prognosis(record, is_live=False)
        found.update(record.key for record in records)
        return start

    def _take_advisory(self, record: ConsumerRecord) -> None:
        if record.offset < self.advisory_ends[record.partition]:
            return
        advisory = self._read(AdvisoryRecord, record)
        if advisory is None or not self._board.advisories.take(advisory):
            self.advisory_repeats.add((record.partition, record.offset))
        self.advisory_ends[record.partition] = record.offset + 1

    def _take_prognosis(self, record: ConsumerRecord, *, is_live: bool = True) -> None:
        if prognosis := self._read(PrognosisRecord, record):
            now_s = time.time()
            latest = Latest(prognosis, record.partition, record.offset, published_s(record, now_s))
            self._board.take_prognosis(latest, now_s if is_live else latest.published_s)

    def _read(self, kind: type[Kind], record: ConsumerRecord) -> Kind | None:
        output = read_output(kind, record.value)
        if output is None:
            self._metrics.unreadable.inc()
            log.warning("Cannot read %s/%d@%d", record.topic, record.partition, record.offset)
        return output
