"""A simulated store of 150 wells: what is advised, and how fast. `python -m benchmarks.storage`.

The wells follow the back-pressure law, and are read with noise. A new rate overshoots on its first
day, and for 40 days each winter the reservoir's pressure is sent 0.15 MPa too high.
"""

import argparse
import math
import time
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime
from random import Random

import numpy as np

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Advisory, Alert
from gasward.fleet import Fleet
from gasward.gas.blends import USUAL_GAS
from gasward.storage.maths import water
from gasward.storage.maths.losses import Surveyed
from gasward.storage.maths.reservoir import Tank, stored_gas
from gasward.storage.rules.audit import Audit
from gasward.storage.settings.store import Store
from gasward.unit.fold import Engine

START_S, DAY_S = datetime(2020, 11, 1, 6, tzinfo=UTC).timestamp(), 86_400.0
WELLS, DAMAGED = 150, 15
GAS = stored_gas(USUAL_GAS, 315.0)
SEASONS = {"withdrawal": ("11-01", 140, 16.0, 3.5), "injection": ("04-15", 180, 12.5, 11.5)}


def fleet() -> Fleet:
    store = {"wells": WELLS, "pore_volume_million_m3": 31, "temperature_c": 41.85}
    store |= {"cushion_million_m3": 1120, "max_pressure_mpa": 10.5, "margin_per_m3": 0.05}
    seasons = {
        way: {"starts": day, "demand": [{"days": n, "million_m3_per_day": q}], "wellhead_mpa": p}
        for way, (day, n, q, p) in SEASONS.items()
    }
    well = {"kind": "well", "store": "S", "well": {"tubing": {"depth_m": 1150, "bore_m": 0.1}}}
    units = {"W*": {"type": "well"}}
    return Fleet({"types": {"well": well}, "units": units, "stores": {"S": store | seasons}})


def history(days: int, damaged_from: dict[str, int]) -> Iterator[Reading | EventEntry]:
    random, tank, inventory, swing, before = Random(1), Tank.of_volume(GAS, 31), 3400.0, 1.0, 0.0
    laws = {f"W{n}": (random.uniform(25, 50), random.uniform(0.6, 0.9)) for n in range(WELLS)}
    out: dict[str, int] = {}
    for day in range(days):
        time_s, of_year = START_S + day * DAY_S, day % 365
        if day % 5 == 0:
            swing = random.uniform(0.7, 1.3)
        total = swing * (16.0 * (of_year < 140) - 12.5 * (165 <= of_year < 345))
        total *= (inventory > 1150) if total > 0 else (inventory < 3400)
        yield Reading("S", time_s, None, {"inventory": inventory})
        reservoir, inventory = float(tank.pressure_mpa(inventory)), inventory - total
        overshoot = 1 + 0.4 * (total - before) / total if total else 1.0
        for name, (c, n) in laws.items():
            if out.get(name) == day or (name not in out and random.random() < 0.001):
                status = "running" if out.pop(name, None) else "out-of-service"
                out |= {} if status == "running" else {name: day + 20}
                fields = {"kind": "status", "unit": name, "time": time_s, "status": status}
                yield EventEntry.of(parse_event(fields))
            rate = 0.0 if name in out else 1000 * total / WELLS * c / 37.5
            health = max(0.6, 1 - 0.004 * max(0, day - damaged_from.get(name, days)))
            drive = (abs(rate) / (c * health * min(max(overshoot, 0.7), 1.4))) ** (1 / n)
            bottom = math.sqrt(max(reservoir**2 - math.copysign(drive, rate), 1.0))
            signals = {
                "p_reservoir": reservoir + 0.15 * (60 <= of_year < 100),
                "p_bottom": random.gauss(bottom, 0.01),
                "rate": rate * random.gauss(1, 0.02),
            }
            yield Reading(name, time_s, None, signals)
        before = total


def replay(years: int) -> None:
    random = Random(2)
    damaged_from = {f"W{n}": random.randrange(220, 365 * years - 150) for n in range(DAMAGED)}
    entries, engine = list(history(365 * years, damaged_from)), Engine(fleet())
    began = time.process_time()
    said = [each for each in engine.run(entries) if isinstance(each, Advisory | Alert)]
    spent = time.process_time() - began
    print(f"{len(entries):,} events in {spent:.0f} s of processor time")
    print(f"Faults of rules: {engine.counts['rule_fault']}. Largest state: ", end="")
    print({name: len(engine.save(name)) for name in ("W0", "S")})
    print("Messages:", dict(Counter((type(each).__name__, each.rule) for each in said)))
    opened = [each for each in said if (each.rule, each.revision) == ("well-treatment", 1)]
    found = {each.unit: each.time for each in reversed(opened)}
    # Health falls under 0.8 fifty days after the damage begins.
    lags = [(found[n] - START_S) / DAY_S - d - 50 for n, d in damaged_from.items() if n in found]
    print(f"Damaged wells advised: {len(lags)} of {DAMAGED}, after {np.median(lags):.0f} days")
    print(f"Sound wells advised: {len(found.keys() - damaged_from)} of {WELLS - DAMAGED}")


def surveys(trials: int = 40) -> None:
    """Five years of surveys with an error of 0.02 MPa, of tanks with water or with a loss."""
    days, store = np.arange(5 * 364 + 1), Store(temperature_c=41.85)
    books = np.interp(days % 364, [0, 20, 150, 200, 340], [3000, 3000, 1300, 1300, 3000])
    for inflow, loss in ((0, 0), (0, 0.01), (0.01, 0), (0.03, 0)):
        held = books - loss * 1700 * days / 364
        true, _ = water.follow(GAS, water.Aquifer(30, inflow, 7), held.tolist(), [1] * days[-1])
        losses = waters = 0
        for seed in range(trials):
            read = (true + np.random.default_rng(seed).normal(0, 0.02, len(days))).tolist()
            made = [Surveyed(d, read[d], GAS.over_z(read[d]), books[d], 25) for d in days[::182]]
            audit = Audit(store, made, -math.inf)
            losses += audit.found_s is not None
            waters += bool(audit.figures["water"]["aquifer_mpa"])
        print(f"J {inflow}, loss {loss:.0%}: loss advised {losses}, water {waters}, of {trials}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=3)
    replay(parser.parse_args().years)
    surveys()
