"""The speed of the file commands against the last release, through the whole command.

python -m benchmarks.files [PART...] [--release DIR] [--scale N] [--data DIR]

The inputs are SIMULATED, those of `fit` and `backtest` by NASA. Ratios go by the clock, so run it
on a machine that is otherwise idle.
"""

import math
import random
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zoneinfo import ZoneInfo

import click
import pyarrow as pa
from pyarrow import csv, parquet

from benchmarks import cmapss, public_data, release
from benchmarks.release import CHECKOUT, RELEASE
from benchmarks.speed.workload import readings, write_events, write_fleet
from benchmarks.verdicts import judge, note
from gasward.intake.cores import usable_cores

PARTS = ("shared", "apart", "local", "hourly", "wide", "lines", "fit")
# It takes minutes, so it runs only when it is named.
SLOW_PARTS = ("backtest",)
UNITS, ZONE = 20, "Europe/Kyiv"
Row = tuple[datetime, str, float]


class Taken(NamedTuple):
    seconds: float
    processor_seconds: float
    # Their number shows that both read all of the input.
    prognoses: list[bytes]


class Run:
    def __init__(self, work: Path, trees: tuple[Path, Path], scale: float) -> None:
        self._work, self._trees, self._scale = work, trees, scale
        self._fleet = write_fleet(work / "fleet.yaml")
        few = write_events(work / "few.jsonl", UNITS, 2)
        self._start_s = [
            min(self._replay(tree, few).seconds for _ in range(2)) for tree in self._trees
        ]
        note(f"Start-up, s: {RELEASE}, this", ", ".join(f"{s:.2f}" for s in self._start_s))

    def shared(self) -> None:
        rows = _values(self._rounds(15_000), jitter_ms=0)
        path = self._write("time,tag,value", (f"{_utc(t)},{tag},{v}" for t, tag, v in rows))
        as_text = self._compare("Long CSV, tags share their times", path, at_least=10)
        table = csv.read_csv(path)
        assert table.schema.types == [pa.timestamp("s", "UTC"), pa.string(), pa.float64()]
        parquet.write_table(table, typed := self._work / "export.parquet")
        as_parquet = self._replay(CHECKOUT, typed)
        assert as_parquet.prognoses == as_text.prognoses
        used = f"{as_text.processor_seconds:.1f}; {as_parquet.processor_seconds:.1f}"
        note("  processor seconds: this CSV, the same as Parquet", used)
        judge("  Parquet against this CSV", as_text.seconds / as_parquet.seconds, at_least=1)

    def apart(self) -> None:
        rows = sorted(_values(self._rounds(4000), jitter_ms=60_000))
        path = self._write("time,tag,value", (f"{_utc(t)},{tag},{v}" for t, tag, v in rows))
        self._compare("Long CSV, each value at its own time", path, at_least=4)

    def local(self) -> None:
        chance = random.Random(3)
        lines = (
            f"{tag};{_local(t)};{str(v).replace('.', ',')};"
            + ("Bad" if chance.random() < 0.002 else "Good")
            for t, tag, v in sorted(_values(self._rounds(6000), 0), key=lambda row: row[1])
        )
        path = self._write("TagName;DateTime;Value;Quality", lines)
        name = "Long CSV by tag, with qualities, decimal commas and local times"
        self._compare(name, path, "--timezone", ZONE, at_least=10)

    def hourly(self) -> None:
        path = write_events(self._work / "hourly.jsonl", UNITS, self._rounds(5000), 3600.0)
        self._compare("Hourly readings, each giving a prognosis", path, at_least=3)

    def wide(self) -> None:
        events = [e for e in readings(UNITS, self._rounds(8000)) if "vibration" in e["signals"]]
        fields = ("unit", "time", "running_hours")
        rows = ([*map(event.get, fields), *event["signals"].values()] for event in events)
        header = ",".join([*fields, *events[0]["signals"]])
        self._compare("Wide CSV", self._write(header, (",".join(map(str, row)) for row in rows)))

    def lines(self) -> None:
        path = write_events(self._work / "dense.jsonl", UNITS, self._rounds(12_000))
        self._compare("JSON Lines, a reading a minute", path)

    def fit(self) -> None:
        self._study("fit", "--out", self._work / "models")

    def backtest(self) -> None:
        self._study("backtest")

    def _study(self, command: str, *options: object) -> None:
        if not public_data.is_there("cmapss"):
            return
        (work := self._work / command).mkdir()
        train = cmapss.Study("FD001", work).train
        call = [command, "--fleet", train.with_name("fleet.yaml"), train, *options]
        runs = (self._trees[0], call), (CHECKOUT, [*call, "--cores", 1]), (CHECKOUT, call)
        seconds = "; ".join(f"{_timed(*run)[0]:.1f}" for run in runs)
        note(f"`{command}` of FD001, s: {RELEASE}, this on one core, this", seconds)

    def _rounds(self, usual: int) -> int:
        return max(2, round(usual * self._scale))

    def _write(self, header: str, lines: Iterable[str]) -> Path:
        with (path := self._work / "export.csv").open("w") as file:
            file.write(f"{header}\n")
            file.writelines(f"{line}\n" for line in lines)
        return path

    def _compare(self, name: str, path: Path, *options: str, at_least: float = 1) -> Taken:
        with path.open("rb") as file:
            rows = sum(1 for _ in file)
        old, new = (
            self._replay(self._trees[0], path, *options),
            self._replay(CHECKOUT, path, *options),
        )
        assert math.isclose(len(old.prognoses), len(new.prognoses), rel_tol=0.02)
        click.echo(f"{name}: {rows:,} lines")
        figures: dict[str, Callable[[Taken], str]] = {
            "lines a second": lambda taken: f"{rows / taken.seconds:,.0f}",
            "processor seconds": lambda taken: f"{taken.processor_seconds:.1f}",
        }
        for measure, figure in figures.items():
            note(f"  {measure}: {RELEASE}, this", f"{figure(old)}; {figure(new)}")
        judge("  speed against the release", old.seconds / new.seconds, at_least=at_least)
        net_s = old.seconds - self._start_s[0], new.seconds - self._start_s[1]
        note("  the same without start-up", f"{net_s[0] / net_s[1]:.2f}")
        return new

    def _replay(self, tree: Path, path: Path, *options: str) -> Taken:
        command = ["replay", "--fleet", self._fleet, path, "--out", self._work / "out", *options]
        seconds = _timed(tree, command)
        return Taken(*seconds, (self._work / "out" / "prognoses.jsonl").read_bytes().splitlines())


def _timed(tree: Path, command: list[object]) -> tuple[float, float]:
    """On the clock, and of processor time."""
    started = time.perf_counter()
    used_s = release.python_seconds(tree, ["-m", "gasward", *command])
    return time.perf_counter() - started, used_s


def _values(rounds: int, jitter_ms: int) -> Iterator[Row]:
    chance = random.Random(2)
    for event in readings(UNITS, rounds):
        moment = datetime.fromisoformat(event["time"])
        for name, value in event["signals"].items():
            late = timedelta(milliseconds=chance.randrange(jitter_ms)) if jitter_ms else None
            yield moment + late if late else moment, f"{event['unit']}.{name}", value


@lru_cache(1)
def _utc(moment: datetime) -> str:
    return moment.isoformat().replace("+00:00", "Z")


@lru_cache(None)
def _local(moment: datetime) -> str:
    return f"{moment.astimezone(ZoneInfo(ZONE)):%d.%m.%Y %H:%M:%S}"


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, *SLOW_PARTS]))
@release.option
@public_data.option
@click.option("--scale", default=1.0, show_default=True, help="Multiplies each input's length.")
def main(parts: tuple[str, ...], former: Path | None, scale: float) -> None:
    click.echo(f"Simulated inputs of {UNITS} units, on {usable_cores()} cores.")
    with TemporaryDirectory(prefix="gasward-files-") as directory:
        work = Path(directory)
        run = Run(work, release.trees(former, work), scale)
        for part in parts or PARTS:
            getattr(run, part)()


if __name__ == "__main__":
    main()
