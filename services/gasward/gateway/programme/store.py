"""The programme as it was published, and its approval, in the deliveries topic's first partition.

A time limit makes one solve differ from the next, so every gateway shows the one that is stored.
"""

import asyncio
import logging
import zlib

import msgspec
from aiokafka import TopicPartition

from gasward.gateway.log.reader import LogReader, Record
from gasward.gateway.log.skimming import backwards
from gasward.gateway.log.writer import Writer
from gasward.programme.studies.result import Programme

log = logging.getLogger(__name__)
STORED_FORMAT = 1
_PROGRAMME_KEY, _APPROVAL_KEY = b"programme:latest", b"programme:approval"


class _Format(msgspec.Struct):
    format: int


class Edition(msgspec.Struct, kw_only=True):
    format: int = STORED_FORMAT
    id: str
    drawn_up_s: float
    took_s: float
    # A digest of the facts behind it that would call for another.
    grounds: str
    # The programme's JSON, compressed.
    packed: bytes


class Approval(msgspec.Struct, kw_only=True):
    format: int = STORED_FORMAT
    id: str
    by: str
    time_s: float


class ProgrammeStore:
    def __init__(self, reader: LogReader, writer: Writer) -> None:
        self._reader, self._writer = reader, writer
        self._partition = TopicPartition(writer.topic, 0)
        self._read_to: int | None = None
        self._reading = asyncio.Lock()
        self._approval: Approval | None = None
        self.edition: Edition | None = None
        self.programme: Programme | None = None
        # Set once a later version has written, whose records must be left alone.
        self.refusal: str | None = None

    @property
    def approval(self) -> Approval | None:
        """That of the latest programme."""
        approval, edition = self._approval, self.edition
        return approval if approval and edition and approval.id == edition.id else None

    async def refresh(self) -> None:
        async with self._reading:
            start, end = await self._reader.span(self._partition)
            if self._read_to is not None and start <= self._read_to <= end:
                records = await self._reader.read(self._partition, self._read_to, end)
            else:
                records = []
                async for window in backwards(self._reader, self._partition, start, end):
                    records[:0] = [
                        r for r in window.records if r.key in (_PROGRAMME_KEY, _APPROVAL_KEY)
                    ]
                    if any(record.key == _PROGRAMME_KEY for record in records):
                        break
            for record in {record.key: record for record in records}.values():
                self._take(record)
            self._read_to = end

    async def write(self, stored: Edition | Approval) -> None:
        key = _PROGRAMME_KEY if isinstance(stored, Edition) else _APPROVAL_KEY
        await self._writer.write([(key, msgspec.json.encode(stored))], self._partition.partition)
        await self.refresh()

    def _take(self, record: Record) -> None:
        if record.key not in (_PROGRAMME_KEY, _APPROVAL_KEY) or not record.value:
            return
        try:
            if (newer := msgspec.json.decode(record.value, type=_Format).format) > STORED_FORMAT:
                self.refusal = f"The stored programme is in format {newer}. Upgrade gasward."
            elif record.key == _APPROVAL_KEY:
                self._approval = msgspec.json.decode(record.value, type=Approval)
            else:
                edition = msgspec.json.decode(record.value, type=Edition)
                self.programme = Programme.model_validate_json(zlib.decompress(edition.packed))
                self.edition = edition
        except (ValueError, zlib.error):
            log.warning("A programme's record in %s is damaged, and not used", self._writer.topic)
