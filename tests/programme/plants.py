"""Small fleets, told to the real engine, and their programmes."""

from datetime import UTC, datetime

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading
from gasward.fleet import Fleet
from gasward.programme.studies.present import present_of
from gasward.programme.studies.study import draw_up
from gasward.unit.fold import Engine
from tests.support.timeline import Timeline

DAY = 86_400
NOW = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
TURBINE = {
    "kind": "machine",
    "life": {"shape": 4, "scale_hours": 30_000},
    "costs": {"planned": 200_000, "failure": 1_000_000},
    "strategy": "B",
    "overhaul_days": 60,
}
PRESCRIBED = {
    "kind": "machine",
    "strategy": {"name": "C", "interval_hours": 10_000},
    "overhaul_days": 60,
}


class Plant:
    """A unit whose name starts with A or B stands at that station, if there is one."""

    def __init__(self, kind=TURBINE, stations=None, units=None, **programme):
        lines = {f"{name}*": {"station": name} for name in stations or {}}
        lines = {"*": {}, **lines, **(units or {})}
        self.fleet = Fleet(
            {
                "types": {"t": kind},
                "units": {name: {"type": "t", **line} for name, line in lines.items()},
                "stations": stations or {},
                "programme": programme,
            }
        )
        self.engine, self.advisories, self.rejected = Engine(self.fleet), {}, []

    def aged(self, day=0, **ages):
        for unit, hours in ages.items():
            self.read(unit, day, hours)
        return self

    def read(self, unit, day, hours, **signals):
        return self._take(Reading(unit, NOW + day * DAY, hours, signals))

    def tell(self, kind, unit, day=0, **fields):
        event = parse_event({"kind": kind, "unit": unit, "time": NOW + day * DAY, **fields})
        return self._take(EventEntry.of(event))

    def answer(self, unit, decision, day=0, **fields):
        return self.tell(
            "response", unit, day, advisory=self.overhaul(unit).id, decision=decision, **fields
        )

    def book(self, unit, planned_day, day=0, programme="p1"):
        planned = None if planned_day is None else NOW + planned_day * DAY
        decision = "schedule" if planned else "reopen"
        return self.tell(
            "response", unit, day, programme=programme, decision=decision, planned=planned
        )

    def overhaul(self, unit):
        """Its latest advisory of one."""
        mine = [a for a in self.advisories.values() if (a.unit, a.action) == (unit, "overhaul")]
        return mine[-1] if mine else None

    def present(self):
        latest = filter(None, map(self.engine.latest, self.engine.units))
        outputs = latest, self.advisories.values()
        return present_of(*([each.model_dump_json() for each in some] for some in outputs))

    def programme(self, previous=None):
        return draw_up(self.fleet, self.present(), previous)

    def jobs(self):
        return {job.unit: job for job in self.programme().jobs}

    def _take(self, entry):
        said = Timeline(self.engine).feed(entry)
        self.advisories |= {each.id: each for each in said.advisories}
        self.rejected += said.rejected
        return said.advisories


def slots(programme):
    return {job.unit: job.slot for job in programme.jobs}


def day_of(time_s):
    return (time_s - NOW) / DAY
