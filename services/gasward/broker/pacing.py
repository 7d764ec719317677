"""Some brokers answer an empty fetch at once, and an idle consumer would then fill a core."""

import asyncio
import time
from typing import Any

from aiokafka import AIOKafkaConsumer

SHORTEST_PAUSE_S = 0.004
LONGEST_PAUSE_S = 0.05
# The pause grows with the time since the last record, so a busy topic stays quick.
PAUSE_PER_IDLE_S = 0.1


def pace_empty_fetches(consumer: AIOKafkaConsumer) -> None:
    """Call on a started consumer. A broker that holds its answer back, as Kafka does, is spared."""
    fetch = consumer._fetcher._proc_fetch_request
    last_record_s = time.monotonic()

    async def paced(*arguments: Any) -> Any:
        nonlocal last_record_s
        asked_s = time.monotonic()
        if got_records := await fetch(*arguments):
            last_record_s = time.monotonic()
        else:
            pause_s = max(SHORTEST_PAUSE_S, PAUSE_PER_IDLE_S * (asked_s - last_record_s))
            await asyncio.sleep(asked_s + min(pause_s, LONGEST_PAUSE_S) - time.monotonic())
        return got_records

    consumer._fetcher._proc_fetch_request = paced
