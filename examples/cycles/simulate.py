"""Prints a SIMULATED log of turbines whose medium repairs each restore 0.4 of the age, as CSV."""

from datetime import UTC, datetime, timedelta
from random import Random

SHAPE, SCALE_HOURS, RESTORES = 3.0, 12_000.0, 0.4
UNITS, INTERVAL_HOURS = 12, 10_000.0
CYCLE = ("repair", "repair", "overhaul")
START = datetime(2012, 1, 1, tzinfo=UTC)


def row(unit: str, hours: float, kind: str, work: str = "", restores: float | str = "") -> None:
    time = START + timedelta(hours=hours)
    print(f"{unit},{time:%Y-%m-%dT%H:%M:%SZ},{hours:.2f},{kind},{work},{restores}")


def simulate(unit: str, chance: Random) -> None:
    age_hours = 0.0
    for number, work in enumerate(2 * CYCLE):
        began_hours, hazard = number * INTERVAL_HOURS, (age_hours / SCALE_HOURS) ** SHAPE
        while True:
            hazard += chance.expovariate(1)
            run_hours = SCALE_HOURS * hazard ** (1 / SHAPE) - age_hours
            if run_hours >= INTERVAL_HOURS:
                break
            row(unit, began_hours + run_hours, "failure")
            row(unit, began_hours + run_hours, "maintenance", "repair")
        is_medium = work == "repair"
        row(unit, began_hours + INTERVAL_HOURS, "maintenance", work, RESTORES if is_medium else "")
        age_hours = (1 - RESTORES) * (age_hours + INTERVAL_HOURS) if is_medium else 0.0


if __name__ == "__main__":
    print("unit,time,running_hours,kind,work,restores")
    for count in range(1, UNITS + 1):
        simulate(f"OLD-{count}", Random(count))
