"""Reading a unit's past, only while someone looks at it. No read grows with that past."""

import asyncio
import logging
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError, TopicAuthorizationFailedError, UnknownTopicOrPartitionError

from gasward.broker.saved import RefusalError
from gasward.broker.topics import Topics
from gasward.contracts.journal import journal_partition
from gasward.fleet import Fleet, UnitSettings
from gasward.gateway.log.marks import Mark, RewrittenError, mark_at, read_on
from gasward.gateway.log.reader import LogReader, Record
from gasward.gateway.log.saved_unit import SavedUnit
from gasward.gateway.log.skimming import backwards, samples
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.recorded import Recorded
from gasward.gateway.picture.unit_history import UnitHistory
from gasward.unit.state import UnreadableStateError

log = logging.getLogger(__name__)
UNITS_KEPT = 24
# Of each partition: so much without a gap, and samples of the rest.
RECENT_BYTES = 10_000_000
SAMPLES, SAMPLE_BYTES = 40, 250_000
# Most reads end within this, and so the first answer is the whole.
PATIENCE_S = 1.0


@dataclass
class _Watched:
    fleet: Fleet
    history: UnitHistory
    saved: SavedUnit
    read_to: dict[TopicPartition, Mark] = field(default_factory=dict)
    is_record_read: bool = False
    sampled: bool = False
    complete: bool = False
    # What it holds may be gone from the topics, or would be counted twice by the next read.
    is_spoilt: bool = False
    # Of the last state that was found, and only of a section with a wall.
    parts: dict[str, bytes] = field(default_factory=dict)
    reading: asyncio.Task[None] | None = None


class Histories:
    def __init__(self, reader: LogReader, topics: Topics, board: Board) -> None:
        self._reader, self._topics, self._board = reader, topics, board
        self._watched: dict[str, _Watched] = {}
        self._last_warning = ""

    async def charts(
        self,
        unit: str,
        settings: UnitSettings | None,
        span_s: float = math.inf,
        drivers: Iterable[str] = (),
        duty: Sequence[str] = (),
    ) -> dict[str, Any]:
        """What has been read so far. Each call also reads what has been added since the last."""
        watched = await self._read_on(unit, settings, PATIENCE_S)
        return {
            **watched.history.charts(span_s, drivers, duty),
            "complete": watched.complete,
            "sampled": watched.sampled,
            "recorded": watched.history.recorded.is_whole,
        }

    async def told(self, unit: str, identity: str, patience_s: float) -> dict[str, Any] | None:
        """The unit's event or recent reading with this id, if it is found in time."""
        member = self._board.member(unit)
        watched = await self._read_on(unit, member.settings if member else None, patience_s)
        return watched.history.told(identity)

    async def saved_parts(self, unit: str) -> dict[str, bytes] | None:
        """Of a section with a wall; empty if it has no state, and None until that is known."""
        member = self._board.member(unit)
        watched = await self._read_on(unit, member.settings if member else None, PATIENCE_S)
        return watched.parts if watched.parts or watched.is_record_read else None

    async def _read_on(
        self, unit: str, settings: UnitSettings | None, patience_s: float
    ) -> _Watched:
        watched = self._watch(unit, settings)
        if watched.reading is None or watched.reading.done():
            watched.reading = asyncio.create_task(self._read(unit, watched))
        await asyncio.wait([watched.reading], timeout=patience_s)
        return watched

    def close(self) -> None:
        for unit in list(self._watched):
            self._forget(unit)

    def _watch(self, unit: str, settings: UnitSettings | None) -> _Watched:
        board, known = self._board, self._watched.get(unit)
        if known and (known.is_spoilt or known.fleet is not board.fleet):
            self._forget(unit)
        if unit not in self._watched:
            history = UnitHistory(unit, settings, board.former_name(unit))
            self._watched[unit] = _Watched(board.fleet, history, SavedUnit(self._reader, unit))
        watched = self._watched[unit] = self._watched.pop(unit)
        if len(self._watched) > UNITS_KEPT:
            self._forget(next(iter(self._watched)))
        return watched

    def _forget(self, unit: str) -> None:
        if reading := self._watched.pop(unit).reading:
            reading.cancel()

    async def _read(self, unit: str, watched: _Watched) -> None:
        reads = self._read_own_past(unit, watched), self._read_prognoses(watched)
        failures = list(filter(None, await asyncio.gather(*reads, return_exceptions=True)))
        watched.complete = not failures
        for failure in failures:
            if isinstance(failure, RewrittenError):
                watched.is_spoilt = True
            elif isinstance(failure, KafkaError | TimeoutError):
                self._warn(f"Cannot read a unit's history ({type(failure).__name__})")
            else:
                log.error("Cannot read the history of %r", unit, exc_info=failure)

    async def _read_own_past(self, unit: str, watched: _Watched) -> None:
        history = watched.history
        try:
            await self._read_record(unit, watched)
        except (TopicAuthorizationFailedError, UnknownTopicOrPartitionError):
            self._warn(f"{self._topics.state} cannot be read, so charts sample the journal")
        except (RefusalError, UnreadableStateError) as error:
            self._warn(f"Charts sample the journal, since {error}")
        journal = await self._reader.partitions(self._topics.journal)
        for home in {journal[journal_partition(name, len(journal))] for name in history.names}:
            await self._skim(
                home,
                watched,
                lambda record: history.take_page(record.value, record.offset),
                0 if history.recorded.is_whole else SAMPLES,
            )

    async def _read_record(self, unit: str, watched: _Watched) -> None:
        partitions = await self._reader.partitions(self._topics.state)
        home = partitions[journal_partition(unit, len(partitions))]
        start, end = await self._unread(home, watched)
        if parts := await watched.saved.newest(home, start, end.next_offset):
            watched.history.recorded = await asyncio.to_thread(Recorded.of, parts)
            member = self._board.member(unit)
            watched.parts = parts if member and member.settings.wall else {}
        watched.read_to[home], watched.is_record_read = end, True

    async def _read_prognoses(self, watched: _Watched) -> None:
        history, homes = watched.history, self._board.prognosis_homes
        for number in {number for name in history.names for number in homes.get(name, ())}:
            home = TopicPartition(self._topics.prognoses, number)
            await self._skim(home, watched, lambda r: history.take_prognosis(r.value), SAMPLES)

    async def _skim(
        self, home: TopicPartition, watched: _Watched, take: Callable[[Record], None], count: int
    ) -> None:
        start, mark = await self._unread(home, watched)
        end = reached = mark.next_offset
        try:
            async for window in backwards(self._reader, home, start, end, RECENT_BYTES):
                reached = window.start
                for record in window.records:
                    take(record)
            if gap := range(start, reached):
                watched.sampled = True
                async for records in samples(self._reader, home, gap, end, count, SAMPLE_BYTES):
                    for record in records:
                        take(record)
        except KafkaError:
            watched.is_spoilt |= reached < end
            raise
        watched.read_to[home] = mark

    async def _unread(self, home: TopicPartition, watched: _Watched) -> tuple[int, Mark]:
        """Where that begins, and the mark at its end. Raises RewrittenError."""
        (start, end), mark = await self._reader.span(home), watched.read_to.get(home)
        if mark:
            if end < mark.next_offset:
                raise RewrittenError(home.topic)
            await read_on(self._reader, home, mark, mark.next_offset)
            start = max(start, mark.next_offset)
        return start, mark if mark and start == end else await mark_at(self._reader, home, end)

    def _warn(self, words: str) -> None:
        """An open page asks every few seconds."""
        if words != self._last_warning:
            log.warning("%s", words)
        self._last_warning = words
