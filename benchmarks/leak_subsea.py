"""A real subsea line, as it is and with 2 % taken off its outflow. That is no real leak.

python -m benchmarks.leak_subsea [--every HOURS] [--data DIR]
"""

import csv
import math
from pathlib import Path

import click
import numpy as np

from benchmarks import public_data
from benchmarks.leak_layouts import balance_alerts
from gasward.contracts.journal import Reading
from gasward.contracts.outputs import Alert
from gasward.fleet import Fleet
from gasward.unit.fold import Engine

READINGS_AN_HOUR = 12
UNITS = {"flow": "kg/s", "flow_out": "kg/s", "p_in": "Pa", "p_out": "Pa", "t_in": "K", "t_out": "K"}


def subsea_engine() -> Engine:
    line = {
        "kind": "section",
        "pipe": {"length_km": 840, "diameter_m": 1.016, "relative_density": 0.605},
        "signals": {name: {"unit": unit} for name, unit in UNITS.items()},
    }
    return Engine(Fleet({"types": {"line": line}, "units": {"L1": {"type": "line"}}}))


def subsea_readings(folder: Path) -> list[Reading]:
    with (folder / "readings.csv").open(encoding="utf-8") as rows:
        return [
            Reading("L1", float(row["time"]), None, {name: float(row[name]) for name in UNITS}, ())
            for row in csv.DictReader(rows)
        ]


def alerts_from(engine: Engine, rest: list[Reading], share: float) -> list[Alert]:
    """Of a copy of the engine's unit, if this share of the outflow were missing from now on."""
    copy = Engine(engine.fleet)
    copy.load(engine.save("L1"))
    lessened = [{**r.signals, "flow_out": r.signals["flow_out"] * (1 - share)} for r in rest]
    sent = [Reading("L1", r.time_s, None, s, ()) for r, s in zip(rest, lessened, strict=True)]
    return balance_alerts(copy, sent)


@click.command(help=__doc__)
@click.option("--every", default=3.0, show_default=True, help="Hours between onsets.")
@public_data.option
def main(every: float) -> None:
    if not public_data.is_there("subsea_line"):
        return
    engine, sent = subsea_engine(), subsea_readings(public_data.folder("subsea_line"))
    hours, stood, false, done = [], 0, 0, 0
    last = len(sent) - 6 * READINGS_AN_HOUR
    for onset in range(24 * READINGS_AN_HOUR, last, round(every * READINGS_AN_HOUR)):
        false, done = false + len(balance_alerts(engine, sent[done:onset])), onset
        alerts = alerts_from(engine, sent[onset:], 0.02)
        hours.append((alerts[0].time - sent[onset].time_s) / 3600 if alerts else math.inf)
        stood += [(a.rule, a.status) for a in {a.id: a for a in alerts}.values()] == [
            ("leak", "firing")
        ]
    false += len(balance_alerts(engine, sent[done:]))
    median, most = np.median(hours), max(hours)
    click.echo(f"As it is: {false} alerts. Of {len(hours)} onsets, one alert stood for {stood}.")
    soon = sum(each <= 3 for each in hours)
    click.echo(f"Found within 3 h: {soon}; median {median:.1f} h; worst {most:.1f} h.")


if __name__ == "__main__":
    main()
