"""A section with a wall on the real engine, and simulated inspection runs for it."""

import numpy as np

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading
from gasward.defects.studies.listing import listing_of
from gasward.unit.fold import Engine
from tests.support.retelling import open_advisories
from tests.support.sections import section_fleet
from tests.support.timeline import Timeline, time_at

WALL = {"outer_mm": 1420, "thickness_mm": 16.5, "smys_mpa": 450, "smts_mpa": 535, "maop_mpa": 7.4}
WALL |= {"design_factor": 0.72, "tolerance_mm": 1.65, "growth_mm_per_year": 0.3}
YEAR_HOURS = 8766
ATMOSPHERE_MPA = 0.101325
# The depth and length of the sheet's defects.
MONITORED, BARELY_SCHEDULED, SCHEDULED = (3.3, 100), (5.0, 300), (6.6, 400)
IMMEDIATE, DEEP = (8.25, 800), (13.5, 40)


def walled_engine(settings=None, **wall):
    return Engine(section_fleet(wall=WALL | wall, silence_seconds=0, **settings or {}))


def walled(settings=None, **wall):
    return Timeline(walled_engine(settings, **wall), "S1")


def event(kind, hours, **fields):
    return EventEntry.of(
        parse_event({"kind": kind, "unit": "S1", "time": time_at(hours), **fields})
    )


def defect(name, position_m, size=(None, None), hours=0, **more):
    sizes = {"depth_mm": size[0], "length_mm": size[1]}
    return event("defect", hours, id=name, position_m=position_m, **sizes | more)


def repair(position_m, hours, **more):
    return event("maintenance", hours, work="repair", position_m=position_m, **more)


def gauge(hours, **gauge_mpa):
    """A reading of pressures, which the line sends as absolute, and perhaps of the flow."""
    signals = {n: v + ATMOSPHERE_MPA * (n != "flow") for n, v in gauge_mpa.items()}
    return Reading("S1", time_at(hours), None, signals, ())


def open_digs(line):
    """The latest revisions of the rule's open advisories, by position."""
    still_open = (each for each in open_advisories(line.said) if each.rule == "defect")
    return sorted(still_open, key=lambda each: each.evidence.get("position_m", np.inf))


def listing(line):
    live = line.engine.units["S1"]
    return listing_of(live.record, live.profile.settings, live.unit.time_s)


class CorrodedLine:
    """Simulated pits that grow, and pigs that miss some and misplace and missize the others."""

    def __init__(self, count, length_m=100_000, seed=0):
        self.random = random = np.random.default_rng(seed)
        # Corrosion comes in patches.
        patches_m = random.uniform(50, length_m - 50, max(1, count // 5))
        self.position_m = np.sort(random.choice(patches_m, count) + random.uniform(0, 8, count))
        self.depth_mm = np.minimum(1.5 + random.exponential(1.1, count), 11.0)
        self.length_mm = np.clip(random.lognormal(4.0, 0.8, count), 10, 900)
        self.clock = random.uniform(0, 12, count)
        self.mm_per_year = random.gamma(2.0, 0.075, count)

    def run(self, years=0.0, slip=0.0, shift_m=0.0, seen=1.0, extras=("clock",)):
        """The fields of each defect that is reported. Its `note` tells which pit it is."""
        random, count = self.random, len(self.position_m)
        wander_m = 2000 * slip * np.sin(self.position_m / 7000)
        odometer_m = self.position_m * (1 + slip) + shift_m + wander_m
        columns = {
            "position_m": odometer_m + random.normal(0, 0.03, count),
            "depth_mm": np.clip(
                self.depth_mm + years * self.mm_per_year + random.normal(0, 1.2875, count), 0.5, 16
            ),
            "length_mm": np.maximum(self.length_mm + random.normal(0, 10, count), 5),
            "clock": (self.clock + random.normal(0, 0.15, count)) % 12,
            "girth_weld": (self.position_m // 12).astype(int),
            "weld_offset_m": self.position_m % 12,
        }
        kept = ("position_m", "depth_mm", "length_mm", *extras)
        columns = {name: np.round(columns[name], 3).tolist() for name in kept}
        reported = np.flatnonzero(random.random(count) < seen).tolist()
        return [
            {"id": f"d{number}", "note": str(pit), **{n: v[pit] for n, v in columns.items()}}
            for number, pit in enumerate(reported)
        ]

    def entries(self, years=0.0, **how):
        return [event("defect", years * YEAR_HOURS, **row) for row in self.run(years, **how)]
