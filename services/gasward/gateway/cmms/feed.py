"""The advisories topic in pages. A cursor is a place in it, so any gateway can continue one."""

import base64
import heapq
import math
from typing import Annotated, NamedTuple

import msgspec

from gasward.gateway.picture.board import Board
from gasward.gateway.picture.following import Follower
from gasward.gateway.picture.records import AdvisoryRecord, read_output
from gasward.gateway.ranges import RangeReader

CURSOR_FORMAT = 1
_Offset = Annotated[int, msgspec.Meta(ge=0, lt=2**62)]


class CursorError(ValueError):
    """A cursor that this feed did not give out."""


class FeedPage(NamedTuple):
    items: list[AdvisoryRecord]
    cursor: str
    has_more: bool


class Feed:
    def __init__(self, reader: RangeReader, topic: str, follower: Follower, board: Board) -> None:
        self._reader, self._follower, self._board = reader, follower, board
        self._partitions = reader.partitions(topic)

    def cursor_at_end(self) -> str:
        return _encode(list(self._follower.advisory_ends.values()))

    async def page(self, cursor: str | None, limit: int, closed_after_s: float | None) -> FeedPage:
        offsets = self._decode(cursor) if cursor else [0] * len(self._partitions)
        # Only as far as the follower has come, because it knows which records are repeats.
        ends = list(self._follower.advisory_ends.values())
        stretches = []
        if behind := [p for p in self._partitions if offsets[p.partition] < ends[p.partition]]:
            starts = await self._reader.starts(behind)
            for partition in behind:
                number = partition.partition
                offsets[number] = start = max(offsets[number], starts[partition])
                end = min(ends[number], start + limit)
                stretches.append(await self._reader.read(partition, start, end))
                if not stretches[-1]:
                    offsets[number] = max(start, end)
        items: list[AdvisoryRecord] = []
        for record in heapq.merge(*stretches, key=lambda record: record.timestamp or 0):
            if len(items) == limit:
                break
            offsets[record.partition] = record.offset + 1
            if (record.partition, record.offset) not in self._follower.advisory_repeats:
                advisory = read_output(AdvisoryRecord, record.value)
                if advisory and self._closed_s(advisory) >= (closed_after_s or -math.inf):
                    items.append(advisory)
        has_more = any(offset < end for offset, end in zip(offsets, ends, strict=True))
        return FeedPage(items, _encode(offsets), has_more)

    def _closed_s(self, advisory: AdvisoryRecord) -> float:
        register = self._board.advisories
        if advisory.id in register.active:
            return math.inf
        return register.closed.get(advisory.id, advisory).time_s

    def _decode(self, cursor: str) -> list[int]:
        try:
            packed = base64.urlsafe_b64decode(cursor + "==")
            written_in, offsets = msgspec.msgpack.decode(packed, type=tuple[int, list[_Offset]])
        except (ValueError, msgspec.DecodeError):
            written_in, offsets = 0, []
        if written_in != CURSOR_FORMAT or len(offsets) > len(self._partitions):
            raise CursorError("That is not a cursor of this feed. Leave it out to start afresh.")
        return offsets + [0] * (len(self._partitions) - len(offsets))


def _encode(offsets: list[int]) -> str:
    packed = msgspec.msgpack.encode((CURSOR_FORMAT, offsets))
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")
