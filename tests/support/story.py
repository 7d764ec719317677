"""A simulated fleet's history with a little of everything in it, the same for the same seed."""

import json
import math
import random

from gasward.contracts.instants import format_instant
from tests.support.timeline import START_S

TURBINE = {
    "signals": {"vibration": {"unit": "mm/s", "high": 9.3, "high_high": 14.7, "valid": [0, 100]}},
    "states": [
        {"name": "good", "stay_hours": 4000},
        {"name": "worn", "stay_hours": 2000, "loss_per_hour": 0.1},
        {"name": "poor", "stay_hours": 1000, "loss_per_hour": 0.4},
        {"name": "bad", "stay_hours": 500, "loss_per_hour": 1.5},
    ],
    "costs": {
        "planned": 2000,
        "failure": 12000,
        "hidden_failure": 15000,
        "inspection": 10,
        "failed_per_hour": 20,
    },
    "strategy": {"name": "D", "check_hours": 168, "self_revealing": 0.7},
}

FLEET = {
    "types": {
        "inspected": {"kind": "machine", **TURBINE},
        "wearing": {
            "kind": "machine",
            "signals": TURBINE["signals"],
            "wear": {"signal": "efficiency", "nominal": 0.32, "limit": 0.18},
            "life": {"shape": 2.5, "scale_hours": 9000},
            "costs": {"planned": 2000, "failure": 12000},
            "strategy": {"name": "E", "check_hours": 168},
        },
        "line": {
            "kind": "section",
            "pipe": {"length_km": 120, "diameter_m": 1.388, "relative_density": 0.6},
            "cleaning": {"cost": 290000, "margin_per_month": 1000000},
        },
    },
    "units": {"D-*": {"type": "inspected"}, "E-*": {"type": "wearing"}, "S-*": {"type": "line"}},
}


def story(seed, units=9, steps=200):
    """Events in the order of arrival: by time, but for repeats, late ones and glitches."""
    chance = random.Random(seed)
    makers = (_inspected, _wearing, _section)
    histories = [
        makers[number % 3](f"{'DES'[number % 3]}-{number}", steps, random.Random(chance.random()))
        for number in range(units)
    ]
    events = []
    for moment in zip(*histories, strict=True):
        for batch in moment:
            events += batch
        if chance.random() < 0.2:
            events.append(chance.choice(events[-10 * units :]))
    return events


def as_json_lines(events):
    return "".join(json.dumps(event) + "\n" for event in events)


def _event(kind, unit, hours, **fields):
    time = format_instant(START_S + 3600 * hours)
    return {"kind": kind, "unit": unit, "time": time, "running_hours": hours, **fields}


def _vibration(chance, step):
    if chance.random() < 0.03:
        return chance.choice([None, -9999, "Bad"])
    return round(5 + chance.gauss(0, 0.3) + (6 if step % 40 > 33 else 0) * (1 + step % 3 / 2), 3)


def _inspected(unit, steps, chance):
    state, held_back = 0, []
    for step in range(steps):
        hours = 48.0 * step
        batch = [_event("telemetry", unit, hours, signals={"vibration": _vibration(chance, step)})]
        if chance.random() < 0.02:
            batch[0]["running_hours"] = 0
        batch, held_back = batch + held_back, []
        if step % 4 == 3:
            state = min(3, state + (chance.random() < 0.3))
            batch.append(_event("inspection", unit, hours + 1, state=state))
        if chance.random() < 0.02:
            batch.append(_event("failure", unit, hours + 2, mode="VIB", id=f"f{step}"))
            held_back.append(_event("maintenance", unit, hours + 8, work="repair"))
        elif state >= 2 and chance.random() < 0.15:
            state = 0
            held_back.append(_event("maintenance", unit, hours + 9, work="overhaul", id=f"o{step}"))
            if chance.random() < 0.3:
                held_back.append(_event("retraction", unit, hours + 20, retracts=f"o{step}"))
        elif chance.random() < 0.02:
            batch.append(_event("status", unit, hours + 3, status="out-of-service"))
            held_back.append(_event("status", unit, hours + 50, status="running"))
        yield batch


def _wearing(unit, steps, chance):
    renewed, life = 0.0, chance.uniform(3000, 5000)
    for step in range(steps):
        hours = 48.0 * step
        worn = (hours - renewed) / life
        efficiency = round(0.32 - 0.14 * worn**1.5 + chance.gauss(0, 0.001), 5)
        signals = {"vibration": _vibration(chance, step), "efficiency": efficiency}
        if step % 2:
            batch = [_event("telemetry", unit, hours, signals={n: v}) for n, v in signals.items()]
        else:
            batch = [_event("telemetry", unit, hours, signals=signals)]
        if worn > 0.97:
            renewed = hours + 1
            batch.append(_event("maintenance", unit, renewed, work="overhaul"))
        yield batch


def _section(unit, steps, chance):
    cleaned = 0.0
    for step in range(steps):
        hours = 48.0 * step
        efficiency = 0.958 * math.exp(-0.04 * (hours - cleaned) / 730.5) + chance.gauss(0, 0.002)
        batch = [_event("telemetry", unit, hours, signals={"efficiency": round(efficiency, 5)})]
        if efficiency < 0.76:
            cleaned = hours + 1
            batch.append(_event("maintenance", unit, cleaned, work="cleaning"))
        yield batch
