"""The early warning on public data, through the real engine and with one set of defaults.

python -m benchmarks.early_warning [skab] [tep] [edp] [utgca] [gas_turbine] [planted] [speed]
    [--data DIR]

The method was designed on a part of each set, and the rest is marked as held out. It was adjusted
after that rest had been seen, so no figure here is a blind one.
"""

import time
from collections.abc import Callable, Iterator
from random import Random

import click
import numpy as np
from msgspec.structs import replace

from benchmarks import early_warning_sets as sets
from benchmarks import public_data
from gasward.contracts.instants import parse_instant
from gasward.contracts.journal import Reading
from gasward.contracts.outputs import DEVIATION
from gasward.early_warning.maths.scoring import MONTH_S, Window
from gasward.report.parts import Cell, Section, Table, percent
from gasward.report.text import as_text
from gasward.studies.backtest.alerts import score_alerts
from gasward.studies.backtest.alerts_report import alerts_report

HELD_OUT_SKAB = (
    *("other-4", "other-8", "other-12"),
    *("valve1-2", "valve1-6", "valve1-10", "valve1-14", "valve2-2"),
)
HELD_OUT_TEP = ("d04", "d08", "d12", "d16", "d20")
PLANTED_FROM_S = parse_instant("2017-01-01T00:00:00Z")


def _labelled(runs: dict[str, sets.Labelled], held_out: tuple[str, ...]) -> Table:
    rows: list[list[Cell]] = []
    for title, names in {"All": list(runs), "Held out": held_out}.items():
        part = [runs[name] for name in names]
        f1, false_share = sets.f1_and_false_share(part)
        faulty = [run for run in part if run.faulty.any()]
        found = sum((run.in_alert & run.faulty).any() for run in faulty)
        alerts = sum(run.alerts for run in part)
        rows.append([title, f"{f1:.3f}", percent(false_share), f"{found} of {len(faulty)}", alerts])
    return Table(["Runs", "F1", "Healthy rows in alert", "Faults found", "Alerts"], rows)


def skab() -> Iterator[Section]:
    runs = {name: sets.skab(name) for name in sets.skab_names()}
    yield Section("SKAB", [_labelled(runs, HELD_OUT_SKAB)])


def tep() -> Iterator[Section]:
    yield Section("Tennessee Eastman (simulated)", [_labelled(sets.tep(), HELD_OUT_TEP)])


def edp() -> Iterator[Section]:
    for title, file in {
        "EDP, hourly (2017 held out)": "signals_hourly.csv.gz",
        "EDP, every ten minutes (held out)": "signals_10min.csv.gz",
    }.items():
        yield from alerts_report(title, score_alerts(*sets.edp(file), Window()))


def utgca() -> Iterator[Section]:
    rows: list[list[Cell]] = []
    for duty in (("speed", "p_suction", "t_suction"), ("speed",)):
        found = [sets.utgca(letter, duty) for letter in "ABC"]
        alerts, months = np.sum(found, axis=0)
        rows.append([", ".join(duty), *(n for n, _ in found), months, f"{alerts / months:.2f}"])
    columns = ["Duty", "A", "B", "C (held out)", "Running months", "Alerts a month"]
    yield Section("UTGCA", [Table(columns, rows)])


def gas_turbine() -> Iterator[Section]:
    rows: list[list[Cell]] = []
    for title, years in {
        "2011-2012": (2011, 2012),
        "2013-2015 (held out)": (2013, 2014, 2015),
    }.items():
        history, said = sets.gas_turbine(years)
        times_s = np.array([each.time_s for each in history if each.time_s >= said.watched_from_s])
        a_month = len(said.alerts) * MONTH_S / np.ptp(times_s)
        rows.append(
            [title, len(said.alerts), f"{a_month:.2f}", percent(said.in_alert(times_s).mean())]
        )
    columns = ["Years", "Alerts", "A running month", "Time in alert"]
    yield Section("Gas turbine, unlabelled", [Table(columns, rows)])


def planted() -> Iterator[Section]:
    """Made-up faults in a real turbine's temperatures, one signal at a time, from 2017 on."""
    fleet, journals = sets.edp()
    settings = fleet.file.types["turbine"].model_dump(exclude_defaults=True)
    history = [each for each in journals["T01"] if isinstance(each, Reading)]
    before = [each for each in history if each.time_s < PLANTED_FROM_S]
    learned = sets.engine_for(settings)
    sets.listen(learned, before)
    saved = learned.save("T01")
    signals = [name for name in before[0].signals if "Temp" in name and name != "Amb_Temp_Avg"]
    faults: dict[str, tuple[float, Callable[[float], float]]] = {
        "A step of 4 C, within 14 days": (14, lambda days: 4),
        "A step of 8 C, within 14 days": (14, lambda days: 8),
        "A step of 16 C, within 14 days": (14, lambda days: 16),
        "A rise of 0.2 C a day, within 75 days": (75, lambda days: 0.2 * days),
    }
    rows: list[list[Cell]] = []
    for title, (within_days, offset) in faults.items():
        delays_days = []
        for signal in signals:
            engine, faulty = sets.engine_for(settings), []
            engine.load(saved)
            for each in history[len(before) :]:
                if (days := (each.time_s - PLANTED_FROM_S) / 86400) < within_days:
                    value = each.signals[signal] + offset(days)
                    faulty.append(replace(each, signals=each.signals | {signal: value}))
            opened_s = [
                a.opened_s for a in sets.listen(engine, faulty).alerts if a.signal == signal
            ]
            delays_days += [(each - PLANTED_FROM_S) / 86400 for each in opened_s[:1]]
        delay_days = float(np.median(delays_days)) if delays_days else None
        rows.append([title, f"{len(delays_days)} of {len(signals)}", delay_days])
    yield Section("Faults planted in EDP's T01", [Table(["Fault", "Named", "Median days"], rows)])


def speed() -> Iterator[Section]:
    """24 simulated signals and three of duty, one reading a block. The median of turns of 100."""
    random, duty, turn = Random(1), ["load", "speed", "ambient"], 500

    def history(offset: float) -> list[Reading]:
        rows = []
        for number in range(12 * turn):
            row = {name: random.gauss(50, 5) for name in duty}
            row |= {f"s{n}": random.gauss(row["load"] + n, 1) for n in range(24)}
            row["s0"] += offset * (number > 10 * turn - 100)
            rows.append(row)
        return sets.readings(rows)

    watching = {"regime": duty, "early_warning": {}}
    cases = {"Without": ({"regime": duty}, 0), "Watching": (watching, 0), "In alert": (watching, 9)}
    runs = {name: (sets.engine_for(given), history(by)) for name, (given, by) in cases.items()}
    costs_us: dict[str, list[float]] = {name: [] for name in cases}
    for start in range(0, 12 * turn, turn // 5):
        for name, (engine, readings) in runs.items():
            began_s = time.process_time()
            engine.fold(readings[start : start + turn // 5])
            if 10 * turn <= start < 11.5 * turn:
                costs_us[name].append(1e6 * (time.process_time() - began_s) / (turn // 5))
    rows: list[list[Cell]] = []
    for name, (engine, _) in runs.items():
        memory = engine.units["U"].packed_memories().get(DEVIATION, ("", b""))[1]
        cost_us = float(np.median(costs_us[name]))
        rows.append(
            [name, round(cost_us), round(cost_us - np.median(costs_us["Without"])), len(memory)]
        )
    columns = ["Early warning", "Whole engine, us a block", "Added", "Bytes of state"]
    yield Section("Speed", [Table(columns, rows)])


PARTS = {each.__name__: each for each in (skab, tep, edp, utgca, gas_turbine, planted, speed)}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(PARTS)))
@public_data.option
def main(names: tuple[str, ...]) -> None:
    for name in names or PARTS:
        if name == "speed" or public_data.is_there("edp" if name == "planted" else name):
            print(as_text(list(PARTS[name]())), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
