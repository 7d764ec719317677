"""Whether the broker answers, and when the workers last took in any input."""

import asyncio
import logging
import time
from collections import deque

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from gasward.gateway.ranges import RangeReader, published_s

log = logging.getLogger(__name__)
PROBE_EVERY_S = 2.0
LOST_AFTER_S = 10.0
# Input that has come steadily is missed sooner than the setting says.
GAPS_KEPT, GAPS_TO_LEARN_FROM = 200, 30
TIMES_LONGEST_GAP = 3
SOONEST_STALE_S = 60.0


class Inflow:
    def __init__(self) -> None:
        self.last_s: float | None = None
        self._gaps_s: deque[float] = deque(maxlen=GAPS_KEPT)

    def note(self, now_s: float) -> None:
        if self.last_s is not None:
            self._gaps_s.append(now_s - self.last_s)
        self.last_s = now_s

    def is_stale(self, now_s: float, at_most_s: float) -> bool:
        """With an `at_most_s` of 0, only before the first input."""
        if self.last_s is None:
            return True
        if len(self._gaps_s) >= GAPS_TO_LEARN_FROM:
            at_most_s = min(at_most_s, max(SOONEST_STALE_S, TIMES_LONGEST_GAP * max(self._gaps_s)))
        return 0 < at_most_s < now_s - self.last_s


class Pulse:
    def __init__(self, reader: RangeReader, journal: str) -> None:
        self._reader = reader
        self._partitions = reader.partitions(journal)
        self._ends: dict[TopicPartition, int] | None = None
        self._answered_s = time.monotonic()
        self.inflow = Inflow()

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
            self.inflow.last_s = max(times_s, default=None)
        elif ends != self._ends:
            self.inflow.note(time.time())
        self._ends = ends
