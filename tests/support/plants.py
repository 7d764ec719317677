"""True histories for Hypothesis: small plants, and what each step of chance means in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from hypothesis import strategies as st

from gasward.fleet import Fleet
from gasward.unit.profile import Rulebook
from tests.support.sections import COSTS, PIPE, fouled, raw
from tests.support.timeline import time_at
from tests.support.turbine import VIBRATION_BANDS, checked

DAY_S = 86_400.0


@dataclass(frozen=True)
class Step:
    """`what` picks from the plant's own list, and `size` from 0 to 9 says how much or how bad."""

    gap_hours: float
    what: int
    unit: int
    size: int
    has_meter: bool
    by_day: bool


STEPS = st.builds(
    Step,
    gap_hours=st.sampled_from([100, 30, 400, 900, 5, 2, 0.25]),
    what=st.integers(0, 23),
    unit=st.integers(0, 2),
    size=st.integers(0, 9),
    has_meter=st.booleans(),
    by_day=st.sampled_from([False, False, False, True]),
)


class Machine:
    """Wears while it runs. After some failures it is restarted, and nobody says so."""

    DOINGS = (
        *["read"] * 12,
        *["inspect", "fail", "status"] * 2,
        *["repair", "overhaul", "service", "install", "calibrate", "repair"],
    )

    def __init__(self, metered=True):
        self.metered, self.is_running = metered, True
        self.meter_hours = self.age_hours = 500.0

    def wait(self, hours):
        self.meter_hours += hours * self.is_running
        self.age_hours += hours * self.is_running

    def do(self, step):
        doing = self.DOINGS[step.what]
        event = getattr(self, doing)(step.size)
        if self.metered and (step.has_meter or doing in ("read", "install")):
            event["running_hours"] = self.meter_hours
        return event

    def read(self, size):
        worn = min(1.1, self.age_hours / 5000)
        signals = {
            "efficiency": round(0.32 - 0.14 * worn**1.5 + 0.0005 * (size - 4), 5),
            "vibration": round(3 + 7 * worn + 0.5 * size, 3),
            "rpm": (5000.0 + size) * self.is_running,
        }
        return {"kind": "telemetry", "signals": signals}

    def inspect(self, size):
        return {"kind": "inspection", "state": size % 4}

    def fail(self, size):
        self.is_running = size % 2 == 1
        return {"kind": "failure", "mode": "VIB"}

    def status(self, size):
        status = ("running", "standby", "out-of-service")[size % 3]
        self.is_running = status == "running"
        return {"kind": "status", "status": status}

    def repair(self, size):
        self.is_running, restores = True, (0.4, 0, 0.7, 0, 1, 0.2, 0, 0.4, 0, 0.9)[size]
        self.age_hours *= 1 - restores
        return {
            "kind": "maintenance",
            "work": "repair",
            **({"restores": restores} if restores else {}),
        }

    def overhaul(self, size):
        self.is_running, self.age_hours = True, 0.0
        return {"kind": "maintenance", "work": "overhaul"}

    def service(self, size):
        return {"kind": "maintenance", "work": "service"}

    def install(self, size):
        self.is_running, self.meter_hours, self.age_hours = True, 3000.0 * size, 400.0 * size
        return {"kind": "installation", "serial": f"N{size}", "age_hours": self.age_hours}

    def calibrate(self, size):
        return {"kind": "calibration", "signals": [("efficiency", "vibration")[size % 2]]}


class Section:
    """Fouls with time, and reports its efficiency or the pressures and flow behind it."""

    DOINGS = (
        *["read"] * 15,
        *["patrol", "pig", "pig"] * 2,
        *["clean", "fail", "repair"],
    )

    def __init__(self, pressures=False):
        self.pressures, self.fouling_hours, self.pig_km = pressures, 1000.0, None

    def wait(self, hours):
        self.fouling_hours += hours

    def do(self, step):
        return getattr(self, self.DOINGS[step.what])(step.size)

    def read(self, size):
        efficiency = round(fouled(self.fouling_hours) + 0.001 * (size - 4), 5)
        signals = raw(efficiency) if self.pressures else {"efficiency": efficiency}
        return {"kind": "telemetry", "signals": signals}

    def patrol(self, size):
        return {"kind": "patrol", "finds": size % 3}

    def pig(self, size):
        if self.pig_km is None:
            self.pig_km = 0
            return {"kind": "pig-launch"}
        if size % 2 and self.pig_km < 80:
            self.pig_km += 30
            return {"kind": "pig-marker", "position_km": self.pig_km}
        self.pig_km, self.fouling_hours = None, 0.0
        return {"kind": "pig-receipt", "removed_m3": 5.0 + size}

    def clean(self, size):
        self.fouling_hours *= size / 10
        return {"kind": "maintenance", "work": "cleaning"}

    def fail(self, size):
        return {"kind": "failure"}

    def repair(self, size):
        return {"kind": "maintenance", "work": "repair"}


class Store:
    KINDS = ("stock-count", "withdrawal", "withdrawal", "order", "receipt", "withdrawal")
    KINDS += ("stock-count", "withdrawal", "return", "order", "receipt", "cancellation")

    def wait(self, hours):
        pass

    def do(self, step):
        kind, part = self.KINDS[step.what % 12], ("bearing", "rotor")[step.what // 12]
        event = {"kind": kind, "part": part, "quantity": 1 + step.size % 3}
        if kind in ("withdrawal", "return") and step.size % 4 < 2:
            event["for_unit"] = f"U{1 + step.size % 2}"
        if kind in ("order", "receipt", "cancellation") and step.size % 5:
            event["work_order"] = f"PO-{step.size % 2}"
        return event


@dataclass(frozen=True)
class Plant:
    """`fleets` are the versions of its fleet file, today's first."""

    fleets: list[dict]
    actors: Callable[[], dict]
    sites: tuple[str, ...] = ()

    @cached_property
    def rulebooks(self):
        return [Rulebook(Fleet(fleet)) for fleet in self.fleets]

    def history(self, steps):
        """One event for each step. No two have one time, as equals keep their order of arrival."""
        actors, hours, days, events = self.actors(), 0.1, set(), []
        for number, step in enumerate(steps):
            hours += step.gap_hours
            for actor in actors.values():
                actor.wait(step.gap_hours)
            name = list(actors)[step.unit % len(actors)]
            event = {"unit": name, "time": time_at(hours), "id": f"e{number}"}
            event |= actors[name].do(step)
            midnight_s = DAY_S * math.floor(event["time"] / DAY_S)
            if step.by_day and event["kind"] != "telemetry" and midnight_s not in days:
                days.add(midnight_s)
                event |= {"time": midnight_s, "time_precision": "day"}
            events.append(event)
        # Units report daily and at events, so the last day would be open without a closing round.
        closers = [*(name for name in actors if name not in self.sites), *self.sites]
        for number, name in enumerate(closers if self.sites else ()):
            closing = {"kind": "calibration", "signals": ["oil"], "id": "closing"}
            events.append({"unit": name, "time": time_at(hours + 1 + number / 100), **closing})
        return events


def lone(actor, settings, *edits):
    """Edits to `valid`, `running_when` and `block_hours` apply from now on, so none is made."""
    types = [{"kind": "machine", **settings, **edit} for edit in ({}, *edits)]
    fleets = [{"types": {"t": each}, "units": {"U1": {"type": "t"}}} for each in types]
    return Plant(fleets, lambda: {"U1": actor()})


LIMITS = {"signals": {"vibration": {"high": 9.3, "high_high": 12.5}}}
WEAR = {"signal": "efficiency", "nominal": 0.32, "limit": 0.18}
WEARING = {
    **LIMITS,
    "wear": WEAR,
    "life": {"shape": 2.5, "scale_hours": 9000},
    "costs": {"planned": 2000, "failure": 12000},
    "strategy": {"name": "E", "check_hours": 168},
}
WEAR_EDITS = ({"wear": WEAR | {"limit": 0.22}}, {"wear": WEAR | {"nominal": 0.33}}, {"wear": None})
AGEING = {**WEARING, "wear": None, "life": {"shape": 3, "scale_hours": 2500}, "strategy": "B"}
TIMED = {
    **LIMITS,
    "strategy": {"name": "B", "interval_hours": 3000, "lead_hours": 500},
    "services": [
        {"name": "S1", "interval_hours": 1000, "tolerance": 0.2},
        {"name": "S2", "interval_hours": 2000, "tolerance": 0.2},
    ],
}
TIMED_EDITS = (
    {"strategy": {"name": "B", "interval_hours": 1500}},
    {"services": []},
    {"renewed_at_hours": 300},
)
BANDED = checked("D") | VIBRATION_BANDS | LIMITS
WIDER_BANDS = [
    state | {"above": state["above"] + 1.5} if "above" in state else state
    for state in VIBRATION_BANDS["states"]
]
STATE_EDITS = ({"costs": {"planned": 11000, "failure": 12000}}, {"strategy": {"name": "F"}})
PATROLS = {
    "methods": {"foot": {"cost": 500, "detection": 0.75}},
    "defects_per_day": 0.04,
    "repair_cost": 2500,
    "rupture_cost": 11000,
    "blowdown_cost": 15000,
    "leak_cost_per_day": 1500,
}
LINE = {"kind": "section", "pipe": PIPE, "cleaning": COSTS, "patrols": PATROLS}
LINE_EDITS = ({"cleaning": {"advise_below": 0.93}}, {"patrols": None})


def station(required=2, third="KS1"):
    homes = {"U1": "KS1", "U2": "KS1", "U3": third}
    rates = {"standby": 1, "mtbf_hours": 1000, "repair_hours": 76, "overhaul_hours": 240}
    return {
        "types": {"t": {"kind": "machine", **checked("D")}},
        "units": {name: {"type": "t", "station": home} for name, home in homes.items()},
        "stations": {"KS1": {"required": required, **rates}, "KS2": {"required": 1, **rates}},
    }


def depot(lead_hours=2000, scale_hours=6000):
    parts = {
        "bearing": {"lead_hours": lead_hours, "installed": 12, "mtbf_hours": 20_000},
        "rotor": {"lead_hours": lead_hours, "fits": "t"},
    }
    return {
        "types": {"t": {"kind": "machine", "life": {"shape": 3, "scale_hours": scale_hours}}},
        "units": {"U1": {"type": "t"}, "U2": {"type": "t"}},
        "depots": {"store": {"parts": parts}},
    }


def unmetered():
    return Machine(metered=False)


PLANTS = {
    "wear": lone(Machine, WEARING, *WEAR_EDITS),
    "wear-no-meter": lone(unmetered, WEARING, *WEAR_EDITS),
    "virtual-age": lone(
        Machine, AGEING, {"strategy": {"name": "C"}}, {"wear": WEAR | {"exponent": 1.5}}
    ),
    "clock": lone(Machine, TIMED, *TIMED_EDITS),
    "clock-running-when": lone(unmetered, TIMED | {"running_when": "rpm"}, *TIMED_EDITS),
    "inspections": lone(Machine, checked("D"), *STATE_EDITS),
    "bands": lone(Machine, BANDED | {"running_when": "rpm"}, {"states": WIDER_BANDS}, *STATE_EDITS),
    "section-efficiency": lone(Section, LINE, *LINE_EDITS),
    "section-pressures": lone(
        lambda: Section(pressures=True), LINE, {"pipe": PIPE | {"length_km": 110}}, *LINE_EDITS
    ),
    "station": Plant(
        [station(), station(required=1), station(third="KS2")],
        lambda: {name: Machine() for name in ("U1", "U2", "U3")},
        ("KS1", "KS2"),
    ),
    "depot": Plant(
        [depot(), depot(lead_hours=300), depot(scale_hours=20_000)],
        lambda: {"store": Store(), "U1": Machine(), "U2": Machine()},
        ("store",),
    ),
}
