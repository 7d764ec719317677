"""A store on Bohorodchany's design, and the events of its wells. All readings are made up."""

import math
from datetime import UTC, datetime
from pathlib import Path

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Advisory, Alert, Prognosis
from gasward.fleet import Fleet
from gasward.intake.files import InputFiles
from gasward.intake.fleet_file import read_fleet
from gasward.unit.fold import Engine
from tests.support.retelling import standing
from tests.support.timeline import Said, Timeline

EXAMPLE = Path(__file__).parents[2] / "examples" / "storage"
DAY_S = 86400.0
# Day 0 of the tests, on which the withdrawal begins.
NOVEMBER_S = datetime(2020, 11, 1, 6, tzinfo=UTC).timestamp()
GAS = {"methane": 97.5, "ethane": 0.4, "propane": 0.1, "nitrogen": 2.0}
TUBING = {"depth_m": 1150, "bore_m": 0.1, "relative_density": 0.567, "z": 0.88}
TUBING["temperature_c"] = 31.85
TESTED = {"a": 0.00976709, "b": 6.671e-5}
DESIGNED = {"a": 1, "b": 0.007, "pressure_unit": "kgf/cm2", "tubing": TUBING}
WITHDRAWAL = {
    "starts": "11-01",
    "demand": [{"days": 100, "million_m3_per_day": 23}],
    "wellhead_mpa": 3.5,
    "plant_million_m3_per_day": 50,
}
STORE = {
    "pore_volume_million_m3": 31.2757,
    "temperature_c": 41.85,
    "gas": GAS,
    "full_million_m3": 3420,
    "cushion_million_m3": 1120,
    "max_pressure_mpa": 10.5,
    "margin_per_m3": 0.05,
    "withdrawal": WITHDRAWAL,
}
# The books and p/z after injection, and then after withdrawal, of a store that loses gas.
LOSING = (
    (3420, 11.90, 1120, 3.75),
    (3440, 11.90, 1190, 3.92),
    (3445, 11.85, 1150, 3.72),
    (3490, 11.93, 1240, 3.96),
)


def example(*names):
    files = InputFiles([EXAMPLE / name for name in names])
    return list(files.entries(read_fleet(EXAMPLE / "fleet.yaml"), 2e9))


def lone_well(well=TESTED, **settings):
    own = {"kind": "well", **({"well": well} if well else {}), **settings}
    return {"types": {"well": own}, "units": {"W1": {"type": "well"}}}


def store_with(named, well=DESIGNED, **store):
    return {
        "types": {"well": {"kind": "well", "store": "S", "well": well}},
        "units": {f"W{number}": {"type": "well"} for number in range(1, named + 1)},
        "stores": {"S": STORE | store},
    }


def bottom_mpa(rate, health=1.0, reservoir=7.0, a=TESTED["a"], b=TESTED["b"]):
    """For a well of this health. A negative rate is injected."""
    sound = abs(rate) / health
    return math.sqrt(reservoir**2 - math.copysign(a * sound + b * sound**2, rate))


def reading(unit, day, **signals):
    return Reading(unit, NOVEMBER_S + day * DAY_S, None, {n: float(v) for n, v in signals.items()})


def flowing(unit, day, health=1.0, rate=200.0, reservoir=7.0, error_mpa=0.0):
    bottom = bottom_mpa(rate, health, reservoir)
    return reading(unit, day, p_reservoir=reservoir + error_mpa, p_bottom=bottom, rate=rate)


def event(kind, unit, day, **fields):
    fields = {"kind": kind, "unit": unit, "time": NOVEMBER_S + day * DAY_S, **fields}
    return EventEntry.of(parse_event(fields))


def treatment(unit, day, **fields):
    return event("maintenance", unit, day, work="cleaning", **fields)


class Field:
    """An engine, and all that it has said."""

    def __init__(self, document, models=None):
        self.engine, self.said = Engine(Fleet(document), models), Said()

    def hear(self, *entries):
        return Timeline(self.engine, said=self.said).feed(*entries)

    def published(self, unit):
        return [each for each in self.said.of(Prognosis) if each.unit == unit][-1]

    def well(self, unit="W1"):
        return self.published(unit).details["well"]

    def store(self):
        return self.published("S").details["store"]

    def advised(self, rule=None):
        """The open advisories, by unit."""
        return {a.unit: a for a in standing(self.said, Advisory) if rule in (None, a.rule)}

    @property
    def firing(self):
        return standing(self.said, Alert)
