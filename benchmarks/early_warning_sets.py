"""The public data sets as histories for the engine, and how the early warning does on each."""

import csv
import gzip
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import public_data
from gasward.cli.history_input import read_history
from gasward.cli.setup_options import open_fleet
from gasward.contracts.journal import Reading
from gasward.contracts.outputs import DEVIATION, Alert, Prognosis, Rejected
from gasward.early_warning.maths.scoring import MONTH_S, Fired
from gasward.fleet import Fleet
from gasward.intake.files import InputFiles
from gasward.studies.history.journals import UnitJournal
from gasward.unit.fold import Engine

ROOT = Path(__file__).parents[1]
START_S = 1_577_836_800.0
SKAB_LEARNED_ROWS, UTGCA_LEARNED_ROWS = 400, 120
UTGCA_SIGNALS = ("t_suction", "p_suction", "t_discharge", "p_discharge", "flow", "speed")
Row = dict[str, float]


@dataclass
class Said:
    alerts: list[Fired]
    watched_from_s: float

    def in_alert(self, times_s: np.ndarray) -> np.ndarray:
        found = np.zeros(len(times_s), bool)
        for alert in self.alerts:
            found |= (alert.opened_s <= times_s) & (times_s < alert.closed_s)
        return found


@dataclass
class Labelled:
    """One run: by row, whether it was in alert and whether its authors call it faulty."""

    in_alert: np.ndarray
    faulty: np.ndarray
    alerts: int


def f1_and_false_share(runs: Iterable[Labelled]) -> tuple[float, float]:
    in_alert, faulty = np.hstack([(run.in_alert, run.faulty) for run in runs])
    return 2 * (in_alert & faulty).sum() / (in_alert.sum() + faulty.sum()), in_alert[~faulty].mean()


def engine_for(settings: dict) -> Engine:
    types = {"type": {"kind": "machine", **settings}}
    return Engine(Fleet({"types": types, "units": {"*": {"type": "type"}}}))


def listen(engine: Engine, entries: Iterable[Reading]) -> Said:
    alerts, watched_from_s = {}, math.inf
    for said in engine.run(entries):
        if isinstance(said, Alert) and said.rule == DEVIATION:
            fired = alerts.get(said.id) or Fired(said.since, math.inf, said.signal)
            alerts[said.id] = (
                fired._replace(closed_s=said.time) if said.status != "firing" else fired
            )
        elif isinstance(said, Prognosis) and said.details["early_warning"]["status"] == "watching":
            watched_from_s = min(watched_from_s, said.time)
        elif isinstance(said, Rejected) and said.cause == "fault":
            raise RuntimeError(said.reason)
    return Said(list(alerts.values()), watched_from_s)


def readings(rows: Sequence[Row], step_hours: float = 1.0) -> list[Reading]:
    """Evenly spaced. A value that is no number is a bad one."""
    return [
        Reading(
            "U",
            START_S + 3600 * step_hours * number,
            None,
            {name: value for name, value in row.items() if value == value},
            tuple(name for name, value in row.items() if value != value),
        )
        for number, row in enumerate(rows)
    ]


def _table(path: Path, delimiter: str = ",") -> list[dict[str, str]]:
    with gzip.open(path, "rt") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def _numbers(row: dict[str, str], but: Sequence[str] = ()) -> Row:
    def number(text: str) -> float:
        try:
            return float(text)
        except ValueError:
            return math.nan

    return {name: number(text) for name, text in row.items() if name not in but}


def _labelled(rows: list[Row], learned_rows: int, labels: list[float]) -> Labelled:
    """Each row is one block."""
    said = listen(engine_for({"early_warning": {"learn_hours": learned_rows}}), readings(rows))
    in_alert = said.in_alert(START_S + 3600.0 * np.arange(learned_rows, len(rows)))
    return Labelled(in_alert, np.array(labels) > 0, len(said.alerts))


def skab_names() -> list[str]:
    return sorted(
        path.name.removesuffix(".csv.gz") for path in public_data.folder("skab").glob("*.csv.gz")
    )


def skab(name: str) -> Labelled:
    table = _table(public_data.folder("skab") / f"{name}.csv.gz", ";")
    rows = [_numbers(row, ("datetime", "anomaly", "changepoint")) for row in table]
    labels = [float(row["anomaly"]) for row in table[SKAB_LEARNED_ROWS:]]
    return _labelled(rows, SKAB_LEARNED_ROWS, labels)


def tep(names: Sequence[str] | None = None) -> dict[str, Labelled]:
    runs: dict[str, list[dict[str, str]]] = {}
    for row in _table(public_data.folder("tep") / "tep.csv.gz"):
        runs.setdefault(row["unit"], []).append(row)
    train = runs.pop("train")
    return {
        name: _labelled(
            [_numbers(row, ("unit", "time", "label")) for row in train + runs[name]],
            len(train),
            [float(row["label"]) for row in runs[name]],
        )
        for name in names or runs
    }


def edp(readings_file: str = "signals_hourly.csv.gz") -> tuple[Fleet, dict[str, UnitJournal]]:
    """As `gasward backtest` reads it."""
    fleet = open_fleet(ROOT / "examples" / "edp" / "fleet.yaml")
    files = InputFiles(
        (public_data.folder("edp") / readings_file, public_data.folder("edp") / "failure_log.csv")
    )
    return fleet, read_history(fleet, files)["turbine"]


def utgca(
    letter: str, duty: Sequence[str] = ("speed", "p_suction", "t_suction")
) -> tuple[int, float]:
    """One compressor's alerts, and the running months for which it was watched."""
    table = _table(public_data.folder("utgca") / "historian_12h.csv.gz")
    tags = [tag for tag in table[0] if tag.endswith(f"_{letter}")]
    rows = [
        _numbers({name: row[tag] for name, tag in zip(UTGCA_SIGNALS, tags, strict=True)})
        for row in table
    ]
    settings = {
        "running_when": {"signal": "speed", "above": 5000},
        "regime": list(duty),
        "block_hours": 12,
        "early_warning": {"learn_hours": 12 * UTGCA_LEARNED_ROWS},
    }
    history = readings(rows, 12)
    said = listen(engine_for(settings), history)
    watched = [each for each in history if each.time_s >= said.watched_from_s]
    running_s = 12 * 3600 * sum(each.signals.get("speed", 0) > 5000 for each in watched)
    return len(said.alerts), running_s / MONTH_S


def gas_turbine(years: Iterable[int]) -> tuple[list[Reading], Said]:
    """Its rows have no times, and are taken to be an hour apart."""
    tables = (_table(public_data.folder("gas_turbine") / f"gt_{year}.csv.gz") for year in years)
    history = readings([_numbers(row) for table in tables for row in table])
    return history, listen(
        engine_for({"regime": ["AT", "AP", "AH", "TEY"], "early_warning": {}}), history
    )
