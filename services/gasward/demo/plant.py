"""The whole simulated fleet and its crew, on one clock. It does no I/O."""

from collections.abc import Mapping
from typing import Any

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.actor import Actor, Event
from gasward.demo.booster import Booster
from gasward.demo.compressor import Compressor, Script
from gasward.demo.corroding_line import CorrodingLine
from gasward.demo.crew import Crew
from gasward.demo.depot import Depot
from gasward.demo.field import FieldLine, FieldUnit
from gasward.demo.fouling_unit import FoulingUnit
from gasward.demo.lines import FoulingLine, LeakingLine, MisreadLine
from gasward.demo.machine import Machine
from gasward.demo.store import storage
from gasward.demo.tables import line_efficiency
from gasward.demo.timescale import Timescale
from gasward.demo.turbine import Turbine

# While a pig runs or a line leaks.
SLOW_STEP_S = 600.0


class Plant:
    def __init__(self, present_s: float, earlier: Mapping[str, Mapping[str, Any]]) -> None:
        """`earlier` has the last prognoses of a run before. Then there is no time-lapse."""
        scale = self._timescale = Timescale(present_s)
        self.time_s = present_s if earlier else scale.time_of(0)
        self._depot = Depot("SIM-DEPOT", scale)
        self._actors = {actor.name: actor for actor in (*_cast(scale, self.time_s), self._depot)}
        for name, prognosis in earlier.items():
            if isinstance(machine := self._actors.get(name), Machine):
                machine.meter_hours = prognosis["running_hours"]
                machine.age_hours = prognosis["age_hours"]
        self.crew = Crew(self._actors)

    @property
    def in_the_present(self) -> bool:
        return self.time_s >= self._timescale.present_s

    def step(self, wall_s: float) -> list[Event]:
        """The events of this moment. Then the clock moves on, but never past `wall_s`."""
        events = [event for actor in self._actors.values() for event in actor.advance(self.time_s)]
        for event in list(events):
            overhauled = event.get("work") == "overhaul"
            if overhauled and isinstance(self._actors[event["unit"]], Compressor):
                events += self._depot.issue(event["unit"], self.time_s)
        events += self.crew.work(self.time_s)
        self.time_s = max(self.time_s, min(self._next_stop_s(), wall_s // 1))
        return events

    def _next_stop_s(self) -> float:
        watch_from_s = min(actor.watch_from_s() for actor in self._actors.values())
        stop_s = min(self.time_s + SECONDS_PER_DAY, watch_from_s, self.crew.next_job_s())
        return max(stop_s, self.time_s + SLOW_STEP_S)


def _cast(scale: Timescale, start_s: float) -> list[Actor]:
    """Ages and days are chosen so that something of each kind happens early, and little at once."""
    return [
        FieldUnit(1, scale, start_s, age_hours=21_900),
        FieldUnit(2, scale, start_s, age_hours=12_800),
        FieldUnit(3, scale, start_s, age_hours=6_000),
        FieldLine("Braterstvo", scale, start_s, line_efficiency("Braterstvo", 2001, 9), 50),
        FieldLine("Soyuz", scale, start_s, line_efficiency("Soyuz", 1999, 12), 14),
        Compressor("SIM-C1", scale, start_s, Script(-240, first_shaking=367, first_trip=190)),
        Compressor("SIM-C2", scale, start_s, Script(-90, first_shaking=2, first_trip=395)),
        Compressor("SIM-C3", scale, start_s, Script(-20, first_shaking=280, first_trip=60)),
        Turbine("SIM-T1", scale, start_s, worn=0.68),
        Turbine("SIM-T2", scale, start_s, worn=0.5),
        Turbine("SIM-T3", scale, start_s, worn=0.05),
        FoulingUnit("SIM-G1", scale, start_s),
        Booster("SIM-B1", scale, start_s),
        FoulingLine("SIM-L1", scale, start_s),
        LeakingLine("SIM-L2", scale, start_s),
        MisreadLine("SIM-L3", scale, start_s),
        *storage(scale, start_s),
        CorrodingLine("SIM-L4", scale, start_s),
    ]
