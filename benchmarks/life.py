"""Remaining life and life laws on real data, through `gasward fit`, `replay` and `backtest`.

python -m benchmarks.life [--data DIR]
"""

import csv
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
from click.testing import CliRunner

from benchmarks import public_data
from benchmarks.published_methods import LifeFromRates, Parabola
from gasward.cli.main import main as gasward
from gasward.contracts.instants import format_instant
from gasward.report.parts import Cell, Section, Table, percent
from gasward.report.text import as_text

CHECKOUT = Path(__file__).parents[1]
EFFICIENCY = {"signal": "efficiency", "nominal": 0.32, "limit": 0.18}
EFFICIENCY_AGES = (7500, 10_000, 12_500, 15_000, 17_500)
LASER = {"signal": "increase", "nominal": 0, "limit": 10}

Event = dict[str, Any]
Paths = dict[str, tuple[list[float], list[float]]]


def event(unit: str, hours: float, kind: str = "telemetry", **fields: object) -> Event:
    time = format_instant(1_262_304_000 + 3600 * hours)
    return {"kind": kind, "unit": unit, "time": time, "running_hours": hours, **fields}


def run(
    work: Path, command: str, events: Iterable[Event], *options: object, **settings: Any
) -> str:
    """Run a command on these events, for a fleet of one type with these settings."""
    fleet = {"types": {"unit": {"kind": "machine", **settings}}, "units": {"*": {"type": "unit"}}}
    (work / "fleet.yaml").write_text(json.dumps(fleet))
    (work / "events.jsonl").write_text("\n".join(map(json.dumps, events)))
    arguments = [command, "--fleet", work / "fleet.yaml", work / "events.jsonl", *options]
    result = CliRunner().invoke(gasward, list(map(str, arguments)), catch_exceptions=False)
    if result.exit_code:
        raise RuntimeError(result.output)
    return result.stdout


def fitted(work: Path, events: Iterable[Event], **settings: Any) -> dict[str, Any]:
    run(work, "fit", events, "--out", work / "models", **settings)
    return dict(json.loads((work / "models" / "unit.json").read_text()))


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def paths_of(path: Path, hours: str, signal: str) -> Paths:
    paths: Paths = defaultdict(lambda: ([], []))
    for row in rows_of(path):
        paths[row["unit"]][0].append(float(row[hours]))
        paths[row["unit"]][1].append(float(row[signal]))
    return dict(paths)


def efficiency_paths() -> Paths:
    return paths_of(CHECKOUT / "examples/history/efficiency.csv", "running_hours", "efficiency")


def readings(paths: Paths, signal: str) -> Iterator[Event]:
    for unit, (ages, values) in paths.items():
        for hours, value in zip(ages, values, strict=True):
            yield event(unit, hours, signals={signal: value})


def age_at_limit(ages: list[float], values: list[float], wear: dict[str, Any]) -> float | None:
    shares = (np.array(values) - wear["nominal"]) / (wear["limit"] - wear["nominal"])
    past = int(np.argmax(shares >= 1))
    return (
        float(np.interp(1, shares[past - 1 : past + 1], ages[past - 1 : past + 1]))
        if past
        else None
    )


def left_out(work: Path, paths: Paths, unit: str, wear: dict[str, Any], learn: bool = True) -> Any:
    """The unit's prognoses by age, as `replay` gives them after a `fit` of the other units."""
    if learn:
        others = {name: path for name, path in paths.items() if name != unit}
        fitted(work, readings(others, wear["signal"]), wear=wear)
    options = ["--out", work / "out", *(["--models", work / "models"] if learn else [])]
    run(work, "replay", readings({unit: paths[unit]}, wear["signal"]), *options, wear=wear)
    lines = (work / "out" / "prognoses.jsonl").read_text().splitlines()
    return {said["running_hours"]: said["rul_hours"] for said in map(json.loads, lines)}


def scores(name: str, pairs: list[tuple[float, dict[str, float]]]) -> list[Cell]:
    def error(key: str) -> float | None:
        errors = [abs(said[key] - true) for true, said in pairs if key in said]
        return float(np.mean(errors)) if errors else None

    held = [said["p05"] <= true <= said["p95"] for true, said in pairs if "p05" in said]
    coverage = percent(float(np.mean(held)) if held else None, 0)
    return [name, len(pairs), error("mean"), error("p50"), coverage]


def score_table(pairs: dict[str, list[tuple[float, dict[str, float]]]]) -> Table:
    columns = ["Method", "Forecasts", "Error of mean, h", "Error of median, h", "In 5-95 %"]
    return Table(columns, [scores(name, found) for name, found in pairs.items()])


def efficiency_table(work: Path) -> Table:
    paths, limit, pairs = efficiency_paths(), 0.18, defaultdict(list)
    for unit, (ages, values) in paths.items():
        learned = left_out(work, paths, unit, EFFICIENCY)
        alone = left_out(work, paths, unit, EFFICIENCY, learn=False)
        others = np.hstack([path for name, path in paths.items() if name != unit])
        parabola, end = Parabola.fit(*others), age_at_limit(ages, values, EFFICIENCY) or 0.0
        for age in EFFICIENCY_AGES:
            seen = ages.index(age) + 1
            published = parabola.left_by_equivalent_age(values[seen - 1], limit)
            offset = parabola.left_by_offset(ages[:seen], values[:seen], limit)
            for name, said in {
                "gasward, fitted": learned[age],
                "parabola and mean offset": {"mean": offset},
                "parabola alone": {"mean": parabola.age_at(limit) - age},
                "published: equivalent age": {"mean": published},
                "gasward, own trend only": alone[age],
            }.items():
                pairs[name] += [(end - age, said)] if said else []
    return score_table(pairs)


def laser_table(work: Path) -> Table:
    paths, pairs = (
        paths_of(public_data.folder("laser") / "gaaslaser.csv", "hours", "increase"),
        defaultdict(list),
    )
    for unit, (ages, values) in paths.items():
        if (end := age_at_limit(ages, values, LASER)) is None:
            continue
        alone = left_out(work, paths, unit, LASER, learn=False)
        rates = [v[-1] / 10 / a[-1] for name, (a, v) in paths.items() if name != unit]
        law = LifeFromRates.fit(1.0, rates)
        for age in (age for age in ages if age < end):
            shares = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
            by_rates = {key: law.left(age, share) for key, share in shares.items()}
            pairs["published: age and the fleet's rates"].append((end - age, by_rates))
            pairs["gasward, own trend only"] += [(end - age, alone[age])] if alone[age] else []
    printed = run(work, "backtest", readings(paths, "increase"), "--json", wear=LASER)
    found, table = json.loads(printed)["types"]["unit"], score_table(pairs)
    tested: list[list[Cell]] = [
        [name, of["forecasts"], of["mean_error_hours"], None, percent(of["coverage"], 0)]
        for name, of in (("gasward, fitted", found["prognosis"]), ("age alone", found["age_alone"]))
    ]
    return Table(table.columns, [*tested, *table.rows])


def bearing_cages() -> Iterator[Event]:
    for number, row in enumerate(rows_of(public_data.folder("life") / "bearingcage.csv")):
        kind = "failure" if row["event"] == "Failed" else "telemetry"
        for copy in range(int(row["count"])):
            yield event(f"cage-{number}-{copy}", float(row["hours"]), kind)


def valve_seats() -> Iterator[Event]:
    for number, row in enumerate(rows_of(public_data.folder("life") / "valveseat.csv")):
        engine, hours = row["engine"], 24 * float(row["days"])
        if row["event"] == "end":
            yield event(engine, hours)
        else:
            yield event(engine, hours, "failure", id=f"seat-{number}")
            yield event(engine, hours, "maintenance", work="repair", id=f"repair-{number}")


def law_table(work: Path) -> Table:
    cages, seats = fitted(work, bearing_cages())["life"], fitted(work, valve_seats())["recurrence"]
    rows = [
        ["bearing cage, Weibull shape", f"{cages['shape']:.6f}", "2.035319"],
        ["bearing cage, scale in hours", f"{cages['scale_hours']:.3f}", "11792.178"],
        ["valve seats, power-law shape", f"{seats['shape']:.5f}", "1.39958"],
        ["valve seats, scale in days", f"{seats['scale_hours'] / 24:.3f}", "553.643"],
    ]
    return Table(["Figure", "gasward fit", "Published"], rows)


@click.command()
@public_data.option
def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)
        sections = [Section("Twelve compressor units, each left out", [efficiency_table(work)])]
        if public_data.is_there("laser"):
            sections.append(Section("GaAs lasers, each left out", [laser_table(work)]))
        if public_data.is_there("life"):
            sections.append(Section("Life laws", [law_table(work)]))
    print(as_text(sections))


if __name__ == "__main__":
    main()
