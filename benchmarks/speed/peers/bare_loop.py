"""The ceiling: an aiokafka loop that parses each message and does nothing else."""

import asyncio
import gc
import json
import sys
import time

from aiokafka import AIOKafkaConsumer


async def main(address: str, prefix: str, total: int) -> None:
    consumer = AIOKafkaConsumer(
        f"{prefix}.telemetry",
        bootstrap_servers=address,
        group_id=prefix,
        auto_offset_reset="earliest",
        fetch_max_wait_ms=100,
    )
    # The same garbage collector settings as the worker's.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
    await consumer.start()
    started, seen = time.time(), 0
    while seen < total:
        for records in (await consumer.getmany(timeout_ms=100, max_records=2000)).values():
            for record in records:
                json.loads(record.value)
            seen += len(records)
    print(time.time() - started, flush=True)
    await consumer.stop()


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], sys.argv[2], int(sys.argv[3])))
