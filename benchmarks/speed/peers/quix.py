"""Quix Streams running the same engine, with its own re-keying and state."""

import sys

from quixstreams import Application

from benchmarks.speed.peers.shared import PerEvent


def main(address: str, prefix: str, fleet_path: str, state_dir: str, keeps_state: bool) -> None:
    work = PerEvent(fleet_path)
    app = Application(
        broker_address=address,
        consumer_group=prefix,
        auto_offset_reset="earliest",
        state_dir=state_dir,
        # As rare as the worker's own saves at this size.
        commit_interval=5.0,
        loglevel="WARNING",
        producer_extra_config={"linger.ms": 20, "queue.buffering.max.messages": 1_000_000},
        consumer_extra_config={
            "fetch.wait.max.ms": 100,
            "fetch.queue.backoff.ms": 10,
            # The embedded broker answers a fetch with the whole backlog.
            "receive.message.max.bytes": 1_000_000_000,
        },
    )
    raw = {"value_deserializer": "bytes", "value_serializer": "bytes"}
    producer = app.get_producer()

    def fold(value: bytes, state=None) -> None:
        unit, outputs = work.fold(value)
        for suffix, output in outputs:
            producer.produce(f"{prefix}.{suffix}", output, unit)
        if state is not None:
            state.set_bytes("unit", work.engine.save(unit))

    keys = []

    def intake(value: bytes) -> bytes:
        key, entry = work.intake(value)
        keys.append(key)
        return entry

    stream = app.dataframe(app.topic(f"{prefix}.telemetry", **raw)).apply(intake)
    stream = stream.group_by(
        lambda _: keys.pop(), name="unit", key_serializer="bytes", key_deserializer="bytes", **raw
    )
    stream.update(fold, stateful=keeps_state)
    app.run()


if __name__ == "__main__":
    main(*sys.argv[1:5], keeps_state=sys.argv[5:] != ["stateless"])
