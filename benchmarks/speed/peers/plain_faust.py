"""Plain Faust agents, a message at a time, running the same engine."""

import asyncio
import sys

import faust

from benchmarks.speed.peers.shared import PerEvent


async def main(address: str, prefix: str, fleet_path: str, data_dir: str) -> None:
    work = PerEvent(fleet_path)
    app = faust.App(
        prefix,
        broker=f"kafka://{address}",
        store="memory://",
        datadir=data_dir,
        key_serializer="raw",
        value_serializer="raw",
        topic_allow_declare=False,
        topic_disable_leader=True,
        table_standby_replicas=0,
        producer_linger=0.02,
        producer_max_batch_size=256 * 1024,
        broker_check_crcs=False,
        web_enabled=False,
        loop=asyncio.get_running_loop(),
    )
    journal = app.topic(f"{prefix}.journal")
    changelog = app.topic(f"{prefix}.state", acks=False, allow_empty=True)
    table = app.Table("units", changelog_topic=changelog, key_type=bytes, value_type=bytes)
    topics = {name: app.topic(f"{prefix}.{name}") for name in ("prognoses", "advisories", "alerts")}

    @app.agent(app.topic(f"{prefix}.telemetry"))
    async def intake(stream):
        async for value in stream:
            key, entry = work.intake(value)
            await journal.send(key=key, value=entry)

    @app.agent(journal)
    async def engine(stream):
        async for value in stream:
            unit, outputs = work.fold(value)
            for suffix, output in outputs:
                await topics[suffix].send(key=unit.encode(), value=output)
            table[unit.encode()] = work.engine.save(unit)

    await app.start()
    await app.wait_until_stopped()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:5]))
