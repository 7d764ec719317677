"""Writes SIMULATED events for the fleet file beside it, as JSON Lines.

python examples/sections/simulate.py fouling|pig|leak > events.jsonl
"""

import json
import math
import sys
from collections.abc import Iterator

import numpy as np

from gasward.contracts.instants import format_instant, parse_instant
from gasward.demo import pipe_flow

START_S = parse_instant("2022-01-01T00:00:00Z")
Event = dict[str, object]


def event(unit: str, minutes: float, kind: str, **fields: object) -> Event:
    return {"kind": kind, "unit": unit, "time": format_instant(START_S + 60 * minutes), **fields}


def telemetry(unit: str, duty: pipe_flow.Duty, minutes: int) -> list[Event]:
    truth = pipe_flow.simulate(pipe_flow.Pipeline(), duty, minutes)
    signals = pipe_flow.measure(truth, pipe_flow.Meters(inlet_bias=0.005))
    return [
        event(unit, at, "telemetry", signals={k: round(v[at], 4) for k, v in signals.items()})
        for at in range(minutes)
    ]


def fouling() -> Iterator[Event]:
    """Four years of daily efficiency, with a season and a cleaning every 240 days."""
    noise = np.random.default_rng(0)
    for day in range(1440):
        if day % 240 == 0:
            yield event("SIM-FOULING", 1440 * day, "maintenance", work="cleaning", removed_m3=190)
        season = 0.02 * math.cos(2 * math.pi * (day - 195) / 365.25)
        efficiency = 0.958 * math.exp(season - 0.0006 * (day % 240)) + noise.normal(0, 0.003)
        signals = {"efficiency": round(efficiency, 4)}
        yield event("SIM-FOULING", 1440 * day + 720, "telemetry", signals=signals)


def pig() -> Iterator[Event]:
    """A pig that is held up after the second marker."""
    run = [
        event("SIM-PIG", 60, "pig-launch", pig="foam"),
        event("SIM-PIG", 165, "pig-marker", position_km=30),
        event("SIM-PIG", 272, "pig-marker", position_km=60),
        event("SIM-PIG", 490, "pig-marker", position_km=90),
        event("SIM-PIG", 590, "pig-receipt", removed_m3=35),
    ]
    readings = telemetry("SIM-PIG", pipe_flow.Duty(demand_m3_s=600), 720)
    yield from sorted([*readings, *run], key=lambda each: str(each["time"]))


def leak() -> Iterator[Event]:
    """A leak of 3 % at km 48, from the start of the second day."""
    minutes = 1800
    leaking = pipe_flow.from_minute(minutes, 1440, 25.5)
    duty = pipe_flow.Duty(pipe_flow.daily_demand(minutes, 850), leak_m3_s=leaking, leak_km=48)
    yield from telemetry("SIM-LEAK", duty, minutes)


if __name__ == "__main__":
    stories = {"fouling": fouling, "pig": pig, "leak": leak}
    if len(sys.argv) != 2 or sys.argv[1] not in stories:
        sys.exit(__doc__)
    for line in stories[sys.argv[1]]():
        print(json.dumps(line))
