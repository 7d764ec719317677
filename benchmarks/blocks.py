"""What a block and its prognosis cost against the last release, on SIMULATED units.

python -m benchmarks.blocks [hourly] [sections] [signals] [--release DIR] [--data DIR]
"""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import cmapss, public_data, release
from benchmarks.speed.workload import readings, write_events, write_fleet
from gasward.report.parts import Section, Table
from gasward.report.text import as_text

PARTS = ("hourly", "sections", "signals")
UNITS, HOURS = 10, 2000
# A measure, and its seconds in the release and in this checkout.
Row = tuple[str, list[float]]


class Run:
    def __init__(self, work: Path, trees: tuple[Path, Path], repeats: int) -> None:
        self.work, self.trees, self.repeats = work, trees, repeats
        self.fleet = write_fleet(work / "fleet.yaml")

    def hourly(self) -> Iterator[Row]:
        """Nine machines with a wear trend under strategy D or E, to one section."""
        events = write_events(self.work / "hourly.jsonl", UNITS, HOURS, 3600.0)
        yield "An hourly reading, in the engine", self._in_the_engine(events)
        seconds = release.replay_seconds(self.trees, self.fleet, events, self.repeats)
        yield "The same in `replay`, with its start", [each / UNITS / HOURS for each in seconds]

    def sections(self) -> Iterator[Row]:
        chance, events = random.Random(1), self.work / "section.jsonl"
        hours = [each for each in readings(UNITS, HOURS, 3600.0) if "flow" in each["signals"]]
        for measure in ("A section's hourly reading", "The same with leak detection"):
            events.write_text("".join(json.dumps(reading) + "\n" for reading in hours))
            yield measure, self._in_the_engine(events)
            for reading in hours:
                reading["signals"]["flow_out"] = chance.gauss(reading["signals"]["flow"], 2)

    def signals(self) -> Iterator[Row]:
        """Each tree's own model: what the engine takes with it, less what it takes without."""
        if not public_data.is_there("cmapss"):
            return
        study = cmapss.Study("FD001", self.work)
        events, former = study.export("timed", study.engines("test")[:20]), self.work / "former"
        fit = ["-m", "gasward", "fit", "--fleet", study.fleet, study.train, "--out", former]
        release.python_seconds(self.trees[0], fit)
        models = zip(self.trees, (former, study.models), strict=True)
        runs = [(tree, [study.fleet, events, learned]) for tree, learned in models]
        runs += [(tree, [study.fleet, events]) for tree in self.trees]
        seconds = release.entry_seconds(runs, self.repeats)
        yield (
            "The many-signal model, a block of C-MAPSS FD001",
            [seconds[n] - seconds[n + 2] for n in (0, 1)],
        )

    def _in_the_engine(self, events: Path) -> list[float]:
        return release.entry_seconds(
            [(tree, [self.fleet, events]) for tree in self.trees], self.repeats
        )


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--repeats", default=2, show_default=True, help="Runs behind each figure.")
@release.option
@public_data.option
def main(parts: tuple[str, ...], repeats: int, former: Path | None) -> None:
    with TemporaryDirectory(prefix="gasward-blocks-") as directory:
        run = Run(Path(directory), release.trees(former, Path(directory)), repeats)
        rows = [
            [measure, f"{1e6 * then:,.0f}", f"{1e6 * now:,.0f}", f"{then / now:.2f}"]
            for part in parts or PARTS
            for measure, (then, now) in getattr(run, part)()
        ]
    table = Table(["Processor microseconds for", "Release", "This", "Times as fast"], rows)
    click.echo(as_text([Section("The cost of a block (simulated units)", [table])]))


if __name__ == "__main__":
    main()
