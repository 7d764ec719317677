"""From a reading's `produce` call to its alert in a consumer's hands, under a steady load."""

import json
import threading
import time

from benchmarks.speed.bench import Bench
from benchmarks.speed.workload import readings

UNITS = 1000
TRIP_EVERY = 47


def alert_latencies_s(bench: Bench, events_per_s: int, seconds: int) -> list[float]:
    messages = []
    for number, event in enumerate(readings(UNITS, events_per_s * seconds // UNITS)):
        trips = number % TRIP_EVERY == 0 and "seal_gas" in event["signals"]
        if trips:
            event["signals"]["seal_gas"] = 99.0
        messages.append(
            (json.dumps(event).encode(), event["unit"], event["time"] if trips else None)
        )
    expected = sum(trip is not None for *_, trip in messages)
    sent_s, seen_s = {}, {}

    def listen() -> None:
        reader, deadline = bench.reader("alerts", 100), time.monotonic() + seconds + 60
        while len(seen_s) < expected and time.monotonic() < deadline:
            if (message := reader.poll(0.5)) is not None:
                alert = json.loads(message.value())
                if alert["status"] == "firing" and alert["signal"] == "seal_gas":
                    seen_s[alert["unit"], alert["time"]] = time.perf_counter()
        reader.close()

    producer, topic = bench.producer(), f"{bench.prefix}.telemetry"
    producer.produce(topic, b"{}")
    producer.flush()
    with bench.worker() as worker:
        bench.worker_ready_s(worker)
        listener = threading.Thread(target=listen)
        listener.start()
        started = time.perf_counter() + 1
        for number, (value, unit, trip_time) in enumerate(messages):
            time.sleep(max(0.0, started + number / events_per_s - time.perf_counter()))
            if trip_time is not None:
                sent_s[unit, trip_time] = time.perf_counter()
            producer.produce(topic, value, f"host-{number % UNITS // 10}")
            producer.poll(0)
        producer.flush()
        listener.join()
    assert seen_s.keys() == sent_s.keys(), f"{len(seen_s)} alerts for {len(sent_s)} trips"
    return sorted(seen_s[key] - sent_s[key] for key in sent_s)
