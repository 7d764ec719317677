"""Whether the broker answers, and when the workers last took in any input."""

import asyncio
import logging
import time

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from gasward.gateway.ranges import RangeReader, published_s

log = logging.getLogger(__name__)
PROBE_EVERY_S = 2.0
LOST_AFTER_S = 10.0


class Pulse:
    def __init__(self, reader: RangeReader, journal: str) -> None:
        self._reader = reader
        self._partitions = reader.partitions(journal)
        self._ends: dict[TopicPartition, int] | None = None
        self._answered_s = time.monotonic()
        self.last_input_s: float | None = None

    @property
    def broker_up(self) -> bool:
        return time.monotonic() - self._answered_s < LOST_AFTER_S

    async def run(self) -> None:
        while True:
            try:
                await self._probe()
            except (KafkaError, TimeoutError) as error:
                log.warning("The broker does not answer (%s)", type(error).__name__)
            await asyncio.sleep(PROBE_EVERY_S)

    async def _probe(self) -> None:
        ends = await self._reader.ends(self._partitions)
        self._answered_s = time.monotonic()
        if self._ends is None:
            starts = await self._reader.starts(self._partitions)
            times_s = [
                published_s(record, time.time())
                for partition, end in ends.items()
                for record in await self._reader.read(
                    partition, max(starts[partition], end - 1), end
                )
            ]
            self.last_input_s = max(times_s, default=None)
        elif ends != self._ends:
            self.last_input_s = time.time()
        self._ends = ends
