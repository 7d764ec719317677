"""How fast a long list of simulated defects loads, and how well two runs are matched.

python -m benchmarks.defects [COUNT]
"""

import csv
import json
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gasward.defects.rules.survey import Survey
from gasward.demo.broker import embedded_broker
from gasward.report.parts import Cell, Section, Table
from gasward.report.text import as_text
from tests.support.defects import WALL, CorrodedLine, gauge, walled
from tests.support.kafka import Plant
from tests.support.processes import run_gasward, wait_for
from tests.support.sections import section_fleet

Row = tuple[Cell, ...]
READINGS = 30_000


def write_list(path: Path, rows: list[dict], day: str) -> Path:
    rows = [{"kind": "defect", "unit": "S1", "time": day, **row} for row in rows]
    with path.open("w", newline="") as file:
        if path.suffix == ".csv":
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        else:
            file.writelines(json.dumps(row) + "\n" for row in rows)
    return path


def children_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def loading(count: int, directory: Path) -> Iterator[Row]:
    pits = CorrodedLine(count)
    lists = [write_list(directory / n, pits.run(), "2020-05-01") for n in ("a.jsonl", "a.csv")]
    second = write_list(directory / "b.csv", pits.run(5, slip=0.002), "2025-05-01")
    with embedded_broker() as address:
        plant = Plant(address, directory)
        plant.write_fleet(section_fleet(wall=WALL).document)
        for files in (lists[:1], lists[1:], [lists[1], second]):
            began_s, used_s = time.monotonic(), children_s()
            run_gasward("replay", "--fleet", plant.fleet_path, *files, "--out", directory / "out")
            advisories = (directory / "out" / "advisories.jsonl").read_text().count("\n")
            names = " and ".join(file.name for file in files)
            yield (
                f"replay of {names}",
                time.monotonic() - began_s,
                children_s() - used_s,
                advisories,
            )
        try:
            worker = plant.worker().ready()
            began_s, used_s = time.monotonic(), children_s()
            idle_s = worker.metric("process_cpu_seconds_total")
            run_gasward("send", lists[1], *plant.options)
            wait_for(lambda: worker.metric("gasward_defects") == count, plant.logs, 600)
            used_s = children_s() - used_s + worker.metric("process_cpu_seconds_total") - idle_s
            took_s = time.monotonic() - began_s
            worker.stop()
            yield (
                "send, a broker and a worker",
                took_s,
                used_s,
                len(plant.messages("advisories")),
            )
            topics = ("journal", "state", "advisories", "prognoses")
            sizes = [len(m.value() or b"") for t in topics for m in plant.messages(t)]
            print(f"The largest message had {max(sizes):,} bytes.\n")
        finally:
            plant.close()


def reading_pace(count: int) -> Iterator[Row]:
    lines = {"no defects": walled(), f"{count:,} defects": walled()}
    lines[f"{count:,} defects"].feed(*CorrodedLine(count).entries())
    for name, line in lines.items():
        readings = [gauge(1 + n / 60, p_in=5, p_out=4, flow=600) for n in range(READINGS)]
        began_s = time.process_time()
        line.feed(*readings)
        each_us = 1e6 * (time.process_time() - began_s) / READINGS
        yield name, each_us, len(line.engine.save_parts("S1")[""]) // 1000


def matching(count: int) -> Iterator[Row]:
    """A tenth is missed in each run, and the second odometer is off by 6 m and 0.4 %."""
    welds = ("clock", "girth_weld", "weld_offset_m")
    for pits in (200, count // 5):
        for name, extras in (
            ("sizes alone", ()),
            ("clock", ("clock",)),
            ("clock and welds", welds),
        ):
            line, true = walled(), CorrodedLine(pits)
            second = true.entries(5, slip=0.004, shift_m=6, seen=0.9, extras=extras)
            line.feed(*true.entries(seen=0.9, extras=extras), *second)
            live = line.engine.units["S1"]
            settings = live.profile.settings
            history = Survey.of(live.record, settings, settings.wall).history
            pit, (old, new) = history.seen.note.astype(int), (run.rows for run in history.runs)
            paired = new[history.before[new] != new]
            is_right = pit[history.before[paired]] == pit[paired]
            found = is_right.sum() / len(np.intersect1d(pit[old], pit[new]))
            covered = np.mean(history.mm_per_year[paired] >= true.mm_per_year[pit[paired]])
            yield pits, name, *(f"{share:.1%}" for share in (found, 1 - is_right.mean(), covered))


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    with tempfile.TemporaryDirectory() as directory:
        loaded = Table(("Of", "Seconds", "CPU s", "Advisories"), [*loading(count, Path(directory))])
    pace = Table(("Section with", "CPU us a reading", "KB saved each time"), [*reading_pace(count)])
    columns = ("Pits", "Listed with", "Pairs found", "Wrong pairs", "Rate at least the true one")
    matched = Table(columns, [*matching(count)])
    print(as_text([Section(f"{count:,} simulated defects", [loaded, pace, matched])]))


if __name__ == "__main__":
    main()
