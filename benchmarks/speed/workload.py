"""Simulated telemetry: each unit sends 8 signals in one message, once a minute."""

import json
import math
import random
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from gasward.contracts.instants import format_instant

START_S = datetime(2025, 1, 1, tzinfo=UTC).timestamp()

_MACHINE = {
    "kind": "machine",
    "signals": {
        "vibration": {"high": 9.3, "high_high": 14.7, "valid": [0, 100]},
        "bearing_temperature": {"high": 95},
        "exhaust_temperature": {"high": 560},
        "oil_pressure": {"low": 1.5},
        "seal_gas": {"high": 50, "hold_seconds": 0},
    },
    "wear": {"signal": "efficiency", "nominal": 0.32, "limit": 0.18},
    "life": {"shape": 2.5, "scale_hours": 30000},
    "costs": {"planned": 2000, "failure": 12000, "inspection": 10},
}
_STATES = [
    {"name": "good", "stay_hours": 4000},
    {"name": "worn", "stay_hours": 2000, "loss_per_hour": 0.1, "above": 5.5},
    {"name": "poor", "stay_hours": 1000, "loss_per_hour": 0.4, "above": 7.1},
]
FLEET = {
    "types": {
        "under-d": {
            **_MACHINE,
            "state_signal": "vibration",
            "states": _STATES,
            "strategy": {"name": "D", "check_hours": 168},
        },
        "under-e": {**_MACHINE, "strategy": {"name": "E", "check_hours": 168}},
        "line": {
            "kind": "section",
            "signals": {"p_in": {"high": 7.6}},
            "pipe": {"length_km": 120, "diameter_m": 1.388, "relative_density": 0.6},
            "cleaning": {"cost": 290000, "margin_per_month": 1000000},
        },
    },
    "units": {"D-*": {"type": "under-d"}, "E-*": {"type": "under-e"}, "S-*": {"type": "line"}},
}


def write_fleet(path: Path) -> Path:
    path.write_text(json.dumps(FLEET))
    return path


def unit_name(number: int) -> str:
    """One unit in ten is a pipeline section."""
    return f"S-{number}" if number % 10 == 9 else f"{'DE'[number % 2]}-{number}"


def readings(units: int, rounds: int, step_s: float = 60.0) -> Iterator[dict]:
    chance = random.Random(1)
    ages = [chance.randrange(500, 20000) for _ in range(units)]

    def about(value: float, spread: float) -> float:
        return round(value + spread * (chance.random() - 0.5), 4)

    for round_number in range(rounds):
        time, elapsed_hours = (
            format_instant(START_S + round_number * step_s),
            round_number * step_s / 3600,
        )
        for number, first_age in enumerate(ages):
            age = first_age + elapsed_hours
            if number % 10 == 9:
                signals = {
                    "p_in": about(7.4, 0.01),
                    "p_out": about(5.4, 0.01),
                    "t_in": about(40, 0.2),
                    "t_out": about(25, 0.2),
                    "t_ground": about(8, 0.1),
                    "flow": about(1000 - first_age / 250, 10),
                    "dew_point": about(-8, 1),
                    "cathodic_potential": about(-0.95, 0.05),
                }
            else:
                signals = {
                    "vibration": about(4 + age / 5000 + math.sin(number + age), 0.6),
                    "bearing_temperature": about(80, 4),
                    "exhaust_temperature": about(520, 10),
                    "oil_pressure": about(2.4, 0.2),
                    "seal_gas": about(20, 4),
                    "efficiency": about(0.32 - 0.14 * (age / 22000) ** 1.4, 0.004),
                    "load": about(0.8, 0.2),
                    "ambient": about(10, 2),
                }
            yield {
                "kind": "telemetry",
                "unit": unit_name(number),
                "time": time,
                "running_hours": round(age, 4),
                "signals": signals,
            }


def write_events(path: Path, units: int, rounds: int, step_s: float = 60.0) -> Path:
    with path.open("w") as file:
        for event in readings(units, rounds, step_s):
            file.write(json.dumps(event, separators=(",", ":")) + "\n")
    return path
