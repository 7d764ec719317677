"""Speed, side by side on one broker and the same simulated events. See docs/performance.md."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import click

from benchmarks import release
from benchmarks.speed.bench import Bench, Input
from benchmarks.speed.latency import alert_latencies_s
from benchmarks.speed.workload import write_events, write_fleet
from benchmarks.verdicts import judge, note
from gasward.demo.broker import embedded_broker

PARTS = ("peers", "hourly", "latency", "scale", "whole_fleet", "memory")
# Whole hours and one reading more, so that each unit's last reading ends a block.
SEVEN_HOURS, TWO_HOURS, TWENTY_HOURS, ONE_HOUR = 421, 121, 1201, 61


class Run:
    def __init__(
        self, directory: Path, broker: str | None, repeats: int, former: Path | None
    ) -> None:
        self.directory, self.broker, self.repeats, self.former = directory, broker, repeats, former
        self.fleet = write_fleet(directory / "fleet.yaml")
        self.input = cache(self._input)

    def _input(self, units: int, rounds: int, step_s: float = 60.0) -> Input:
        path = self.directory / f"{units}x{rounds}x{step_s:.0f}.jsonl"
        return Input.replayed(write_events(path, units, rounds, step_s), self.fleet)

    @contextmanager
    def bench(self, tree: Path = release.CHECKOUT) -> Iterator[Bench]:
        """The embedded broker keeps its log in memory, so each run gets a new one."""
        with nullcontext(self.broker) if self.broker else embedded_broker() as address:
            yield Bench(address, self.directory, self.fleet, tree)

    def worker(
        self, events: Input, tree: Path = release.CHECKOUT, *, restart: bool = False
    ) -> dict[str, float]:
        with self.bench(tree) as bench:
            with bench.load(events.path).worker() as worker:
                started_s = bench.worker_ready_s(worker)
                took_s = bench.last_prognosis_s(worker, events.prognoses) - started_s
                megabytes = bench.metric("process_resident_memory_bytes") / 1e6
            figures = {"rate": events.events / took_s, "megabytes": megabytes}
            if restart:
                launched_s = time.time()
                with bench.worker() as worker:
                    figures["restart_s"] = bench.worker_ready_s(worker) - launched_s
                    figures["recovery_s"] = bench.metric("gasward_recovery_seconds")
            return figures

    def megabytes(self, events: Input) -> list[float]:
        """After each part. The embedded broker ignores fetch limits, so input is fed in parts."""
        with self.bench() as bench, bench.worker() as worker:
            bench.worker_ready_s(worker)
            sizes = []

            def wait_until_read(sent: int) -> None:
                while bench.metric('gasward_events_total{outcome="applied"}') < sent:
                    assert worker.poll() is None
                    time.sleep(0.3)
                sizes.append(bench.metric("process_resident_memory_bytes") / 1e6)

            bench.load(events.path, wait_until_read)
            return sizes

    def peer_rate(self, events: Input, name: str, *arguments: str) -> float:
        with self.bench() as bench:
            bench.load(events.path)
            with bench.peer(name, self.fleet, bench.directory, *arguments) as peer:
                started_s = float(bench.await_log(peer, r"^started (\S+)")[1])
                return events.events / (bench.last_prognosis_s(peer, events.prognoses) - started_s)

    def bare_rate(self, events: Input) -> float:
        with (
            self.bench() as bench,
            bench.load(events.path).peer("bare_loop", events.events) as bare,
        ):
            return events.events / float(bench.await_log(bare, r"^([\d.]+)$")[1])

    def peers(self) -> None:
        events, fewer = self.input(1000, SEVEN_HOURS), self.input(1000, ONE_HOUR)
        rounds = [
            (self.worker(events)["rate"], self.bare_rate(events), self.peer_rate(events, "quix"))
            for _ in range(self.repeats)
        ]
        ours, bare, quix = (median(rates) for rates in zip(*rounds, strict=True))
        stateless = self.peer_rate(events, "quix", "stateless")
        plain, ours_on_fewer = self.peer_rate(fewer, "plain_faust"), self.worker(fewer)["rate"]
        note("One worker", f"{ours:,.0f} events/s; runs {[round(r[0]) for r in rounds]}")
        judge(f"Against Quix Streams ({quix:,.0f}/s)", ours / quix, at_least=4)
        note(f"Against Quix saving no state ({stateless:,.0f}/s)", f"{ours / stateless:.2f}")
        judge(f"Against plain Faust ({plain:,.0f}/s)", ours_on_fewer / plain, at_least=5)
        judge(f"Against a bare aiokafka loop ({bare:,.0f}/s)", ours / bare, at_least=0.4)

    def hourly(self) -> None:
        """A week of readings, each of which gives a prognosis."""
        ours = self.input(200, 168, 3600.0)
        former, _ = release.trees(self.former, self.directory)
        theirs = Input.replayed(ours.path, self.fleet, former)
        rounds = [
            (self.worker(ours)["rate"], self.worker(theirs, former)["rate"])
            for _ in range(self.repeats)
        ]
        rate, former_rate = (median(rates) for rates in zip(*rounds, strict=True))
        note("One worker, a prognosis for every reading", f"{rate:,.0f} events/s")
        judge(f"Against the release ({former_rate:,.0f}/s)", rate / former_rate, at_least=3)

    def latency(self) -> None:
        with self.bench() as bench:
            latencies_ms = [1000 * s for s in alert_latencies_s(bench, 1000, seconds=65)]
        count = len(latencies_ms)
        note(f"Reading to alert, {count} alerts: p50, ms", f"{median(latencies_ms):.0f}")
        judge("Reading to alert: p99, ms", latencies_ms[int(0.99 * count)], at_most=30)

    def scale(self) -> None:
        sizes = (1000, TWO_HOURS), (1000, TWENTY_HOURS), (10_000, TWO_HOURS)
        base, longer, wider = (
            median(self.worker(self.input(*size))["rate"] for _ in range(self.repeats))
            for size in sizes
        )
        judge("Time per event, ten times the events", base / longer, at_most=1.3)
        judge("Time per event, ten times the units", base / wider, at_most=1.2)

    def whole_fleet(self) -> None:
        for units in (1000, 100_000):
            run = self.worker(self.input(units, 13, 300.0), restart=True)
            note(f"{units:,} units for an hour, a reading every 5 min", f"{run['rate']:,.0f}/s")
            note("  memory, the backlog included, MB", f"{run['megabytes']:,.0f}")
            figures = f"{run['restart_s']:.1f}, of which recovery {run['recovery_s']:.1f}"
            note("  restart to ready, s", figures)

    def memory(self) -> None:
        """Long enough for each unit's record to reach its full size."""
        sizes = self.megabytes(self.input(100, 21 * 24 * 60 + 1))
        shown = sizes[len(sizes) % 10 :][len(sizes) // 10 - 1 :: len(sizes) // 10]
        note("Memory of 100 units over three weeks, MB", " ".join(f"{mb:.0f}" for mb in shown))
        judge("  flat: the end over the middle", sizes[-1] / sizes[len(sizes) // 2], at_most=1.05)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--broker", metavar="HOST:PORT", help="Use this broker instead of the embedded one.")
@click.option("--repeats", default=3, show_default=True, help="Runs behind each median.")
@release.option
def main(parts: tuple[str, ...], broker: str | None, repeats: int, former: Path | None) -> None:
    click.echo(f"Simulated events, on {os.cpu_count()} cores that the broker shares.")
    with TemporaryDirectory(prefix="gasward-speed-") as directory:
        run = Run(Path(directory), broker, repeats, former)
        for part in parts or PARTS:
            getattr(run, part)()


main()
