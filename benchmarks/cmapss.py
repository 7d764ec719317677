"""The many-signal model on C-MAPSS (simulated by NASA), through `fit`, `replay` and `backtest`.

python -m benchmarks.cmapss [accuracy] [strategy] [speed] [--data DIR]
"""

import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import click
import numpy as np

from benchmarks import public_data
from gasward.contracts.instants import format_instant
from gasward.life.maths.history import Floats
from gasward.report.parts import Cell, Section, Table
from gasward.report.text import as_text

SETS = ("FD001", "FD002")
CAP_CYCLES = 125
DUTY = ["altitude", "mach", "throttle"]
SIGNALS = [*DUTY, *(f"s{number}" for number in range(1, 22))]
SETTINGS = {
    "kind": "machine",
    "regime": DUTY,
    "horizon_hours": CAP_CYCLES,
    "costs": {"planned": 1, "failure": 10},
    "strategy": {"name": "E", "check_hours": 10},
}


class Study:
    """One of the sets, with a cycle as an hour. Its files and its model are made once."""

    def __init__(self, name: str, work: Path) -> None:
        self.name, self._work = name, work / name
        self._work.mkdir()
        self.fleet = self._work / "fleet.yaml"
        fleet = {"types": {"engine": SETTINGS}, "units": {"*": {"type": "engine"}}}
        self.fleet.write_text(json.dumps(fleet))
        self.train = self.export("train", self.engines("train"), fail=True)
        self.models = self._work / "models"
        self.fit_seconds = self.run("fit", self.train, "--out", self.models)[1:]

    def engines(self, part: str) -> list[Floats]:
        rows = np.loadtxt(public_data.folder("cmapss") / f"{part}_{self.name}.txt.gz")
        return np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)

    def export(self, name: str, engines: list[Floats], *, fail: bool = False) -> Path:
        path = self._work / f"{name}.csv"
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["kind", "unit", "time", "running_hours", *SIGNALS])
            for engine in engines:
                for number, cycle, *values in engine.tolist():
                    moment = [
                        f"E{number:03.0f}",
                        format_instant(1_262_304_000 + 3600 * cycle),
                        cycle,
                    ]
                    writer.writerow(["telemetry", *moment, *values])
                if fail:
                    writer.writerow(["failure", *moment, *[""] * len(SIGNALS)])
        return path

    def run(self, command: str, *arguments: object) -> tuple[str, float, float]:
        """A command's output, and the seconds that it took on the clock and of processor time."""
        line = [sys.executable, "-m", "gasward", command, "--fleet", self.fleet, *arguments]
        started, used = time.perf_counter(), _child_seconds()
        done = subprocess.run(list(map(str, line)), capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout, time.perf_counter() - started, _child_seconds() - used

    def replay(self, events: Path, *, learned: bool = True) -> tuple[Path, float]:
        out = self._work / "out"
        models = ["--models", self.models] if learned else []
        return out, self.run("replay", *models, events, "--out", out)[2]


def _child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def last_cycle_scores(study: Study, withheld: float) -> list[Cell]:
    engines = [rows[int(withheld * len(rows)) :] for rows in study.engines("test")]
    out, _ = study.replay(study.export("test", engines))
    latest = map(json.loads, (out / "units.jsonl").read_text().splitlines())
    prognoses = sorted(latest, key=lambda prognosis: prognosis["unit"])
    mean, low, high = (
        np.array([prognosis["rul_hours"][key] for prognosis in prognoses])
        for key in ("mean", "p05", "p95")
    )
    truth = np.minimum(
        np.loadtxt(public_data.folder("cmapss") / f"RUL_{study.name}.txt.gz"), CAP_CYCLES
    )
    errors = mean - truth
    return [
        f"{np.sqrt(np.mean(errors**2)):.2f}",
        f"{np.sum(np.expm1(np.where(errors < 0, -errors / 13, errors / 10))):.0f}",
        f"{np.mean((low <= truth) & (truth <= high)):.3f}",
        f"{sum(prognosis['unlike_history'] for prognosis in prognoses)} of {len(prognoses)}",
    ]


def accuracy(studies: list[Study]) -> Table:
    rows = [
        [study.name, seen, *last_cycle_scores(study, withheld)]
        for seen, withheld in (("whole", 0.0), ("first third withheld", 1 / 3))
        for study in studies
    ]
    return Table(["Set", "Test history", "RMSE", "NASA score", "Coverage", "Flagged unlike"], rows)


def strategy(studies: list[Study]) -> Table:
    rows: list[list[Cell]] = []
    for study in studies:
        figures = json.loads(study.run("backtest", study.train, "--json")[0])
        for name, result in figures["types"]["engine"]["strategies"].items():
            if result is None:
                continue
            above = f"{100 * result['above_perfect']:.1f} %"
            rows.append([study.name, name, above, f"{result['failures']:g}"])
    return Table(["Set", "Strategy", "Cost above perfect foresight", "Failures"], rows)


def speed(studies: list[Study]) -> Table:
    """A prognosis costs what `replay` takes with the model, less what it takes without."""
    rows: list[list[Cell]] = []
    for study in studies:
        engines = study.engines("test")[:100]
        events = study.export("timed", engines)
        extra = study.replay(events)[1] - study.replay(events, learned=False)[1]
        each_ms = 1000 * extra / sum(map(len, engines))
        rows.append([study.name, *(f"{s:.1f}" for s in study.fit_seconds), f"{each_ms:.2f}"])
    return Table(["Set", "Fit, s", "Fit, processor s", "Block and prognosis, processor ms"], rows)


PARTS: dict[str, Callable[[list[Study]], Table]] = {
    "accuracy": accuracy,
    "strategy": strategy,
    "speed": speed,
}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@public_data.option
def main(parts: tuple[str, ...]) -> None:
    if not public_data.is_there("cmapss"):
        return
    with tempfile.TemporaryDirectory() as work:
        studies = [Study(name, Path(work)) for name in SETS]
        for part in parts or PARTS:
            title = f"C-MAPSS (simulated): {part}"
            print(as_text([Section(title, [PARTS[part](studies)])]), flush=True)


if __name__ == "__main__":
    main()
