"""A broker with events on it, and the contenders as processes that are timed through it."""

import asyncio
import json
import re
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import confluent_kafka

from benchmarks import release
from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.broker.topics import Topics
from gasward.demo.broker import free_port

GASWARD = [sys.executable, "-m", "gasward"]
PARTITIONS = 8
TIMEOUT_S = 900


@dataclass(frozen=True)
class Input:
    """A file of events, and what `replay` made of it."""

    path: Path
    events: int
    prognoses: int

    @classmethod
    def replayed(cls, path: Path, fleet: Path, tree: Path = release.CHECKOUT) -> "Input":
        out = path.with_suffix(".out")
        call = [*GASWARD, "replay", "--fleet", fleet, path, "--out", out]
        subprocess.run(call, check=True, stdout=subprocess.DEVNULL, env=release.environment(tree))
        assert not (out / "rejected.jsonl").read_text()
        return cls(path, _lines(path), _lines(out / "prognoses.jsonl"))


def _lines(path: Path) -> int:
    with path.open("rb") as file:
        return sum(1 for _ in file)


class Bench:
    """One prefix on the broker, for one contender's run."""

    _runs = 0

    def __init__(self, address: str, directory: Path, fleet: Path, tree: Path) -> None:
        Bench._runs += 1
        self.address, self.fleet, self.environment = address, fleet, release.environment(tree)
        self.prefix = f"bench-{time.time_ns()}-{Bench._runs}"
        self.directory = directory / self.prefix
        self.directory.mkdir()
        self.log = self.directory / "log"
        self.metrics_port = free_port()
        asyncio.run(ensure_topics(Connection(address, Topics(self.prefix)), None, PARTITIONS))

    def producer(self, **settings: object) -> confluent_kafka.Producer:
        usual = {"bootstrap.servers": self.address, "enable.idempotence": True}
        return confluent_kafka.Producer({**usual, **settings})

    def load(self, events: Path, after_part: Callable[[int], None] = lambda sent: None) -> "Bench":
        """Keyed by host, ten units to each, as a collector would."""
        producer, topic = self.producer(), f"{self.prefix}.telemetry"
        host = re.compile(rb'"unit":".-(\d*)\d"')
        with events.open("rb") as file:
            for number, line in enumerate(file, 1):
                producer.produce(topic, line.rstrip(), b"host-" + host.search(line)[1])
                if number % 50_000 == 0:
                    producer.flush()
                    after_part(number)
        assert producer.flush(60) == 0
        after_part(number)
        return self

    def reader(self, suffix: str, wait_ms: int) -> confluent_kafka.Consumer:
        settings = {"bootstrap.servers": self.address, "group.id": "unused"}
        consumer = confluent_kafka.Consumer(
            {**settings, "enable.auto.commit": False, "fetch.wait.max.ms": wait_ms}
        )
        topic = f"{self.prefix}.{suffix}"
        consumer.assign([confluent_kafka.TopicPartition(topic, n, 0) for n in range(PARTITIONS)])
        return consumer

    @contextmanager
    def running(self, call: list[object]) -> Iterator[subprocess.Popen]:
        with self.log.open("wb") as log:
            line = [str(part) for part in call]
            process = subprocess.Popen(line, stdout=log, stderr=log, env=self.environment)
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()

    def worker(self):
        broker = ["--broker", self.address, "--prefix", self.prefix]
        options = ["--metrics-port", self.metrics_port, "--log-format", "json"]
        return self.running([*GASWARD, "worker", "--fleet", self.fleet, *broker, *options])

    def peer(self, name: str, *arguments: object):
        module = f"benchmarks.speed.peers.{name}"
        return self.running([sys.executable, "-m", module, self.address, self.prefix, *arguments])

    def await_log(self, process: subprocess.Popen, pattern: str) -> re.Match:
        deadline = time.monotonic() + TIMEOUT_S
        while not (found := re.search(pattern, self.log.read_text(), re.MULTILINE)):
            assert time.monotonic() < deadline, self.log.read_text()
            assert process.poll() in (None, 0), self.log.read_text()
            time.sleep(0.05)
        return found

    def worker_ready_s(self, process: subprocess.Popen) -> float:
        line = json.loads(self.await_log(process, r"^.*Ready after.*$")[0])
        return datetime.fromisoformat(line["time"]).timestamp()

    def last_prognosis_s(self, process: subprocess.Popen, expected: int) -> float:
        """When the last was produced. Every unit's final reading gives one, so the run is whole."""
        reader, deadline = self.reader("prognoses", 500), time.monotonic() + TIMEOUT_S
        seen, last_ms = 0, 0
        while seen < expected:
            assert time.monotonic() < deadline and process.poll() is None, self.log.read_text()
            for message in reader.consume(10_000, 0.5):
                seen, last_ms = seen + 1, max(last_ms, message.timestamp()[1])
        reader.close()
        assert seen == expected, f"{seen} prognoses, where replay gave {expected}"
        return last_ms / 1000

    def metric(self, name: str) -> float:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        text = opener.open(f"http://127.0.0.1:{self.metrics_port}/metrics").read().decode()
        return float(re.search(rf"^{re.escape(name)} (\S+)$", text, re.MULTILINE)[1])
