"""Readings that are put by in a lull leave the same outputs and state as those taken one by one."""

import random
from collections import Counter

import pytest

from gasward.contracts.events import parse_event
from gasward.contracts.journal import EventEntry, Reading, Review, Tick
from gasward.contracts.outputs import Alert
from gasward.fleet import Fleet
from gasward.unit.fold import Engine
from gasward.unit.lull import Lull
from gasward.unit.profile import Rulebook
from tests.support.timeline import START_S

WORK = (
    {"kind": "failure"},
    {"kind": "maintenance", "work": "repair"},
    {"kind": "maintenance", "work": "overhaul"},
    {"kind": "status", "status": "running"},
)


def fleet(seed, high=9.0):
    machine = {
        "kind": "machine",
        "signals": {
            "vibration": {"high": high, "valid": [0, 100], "hold_seconds": 120},
            "oil": {"low": 1.5, **({"frozen_seconds": 1500} if seed % 3 == 0 else {})},
        },
        "wear": {"signal": "efficiency", "nominal": 0.32, "limit": 0.18},
        "block_hours": (1, 6)[seed % 5 == 0],
        "silence_seconds": 900,
    }
    if seed % 2:
        machine["running_when"] = {"signal": "speed", "above": 100}
    return Fleet({"types": {"turbine": machine}, "units": {"U1": {"type": "turbine"}}})


def history(seed):
    """Simulated: tidy minutes, and now and then something that must end a lull."""
    chance, time_s, hours = random.Random(seed), START_S, 4000.0
    meter = (lambda: hours, lambda: float(int(hours)), lambda: None, lambda: hours)[seed % 4]
    standing, until_s = {}, 0.0
    for number in range(2500):
        step_s = chance.choice([20, 400, 5000]) if chance.random() < 0.004 else chance.gauss(60, 3)
        time_s, hours = time_s + step_s, hours + step_s / 3600
        signals = {
            "vibration": chance.gauss(5, 0.5),
            "oil": round(chance.gauss(2.4, 0.1), 2),
            "efficiency": chance.gauss(0.31 - number * 2e-5, 0.001),
            "speed": float(round(chance.gauss(3000, 0.4))),
            "mode": 1.0,
        }
        if time_s > until_s:
            standing = {}
            if chance.random() < 0.006:
                odd = [("vibration", 9.5), ("vibration", 6.0), ("oil", 2.3), ("speed", 0.0)]
                standing, until_s = dict([chance.choice(odd)]), time_s + chance.uniform(0, 9000)
        reading = Reading("U1", time_s, meter(), signals | standing)
        match chance.randrange(700):
            case 0:
                reading.signals["vibration"] = 500.0
            case 1:
                reading.bad = (reading.signals.popitem()[0],)
            case 2:
                reading.signals = dict(reversed(reading.signals.items()))
            case 3:
                reading.meter_hours = chance.choice([None, 1.0, hours - 2, 1e6])
            case 4:
                reading.id = f"r{number}"
            case 5:
                yield Reading("U1", time_s - chance.choice([70, 9000]), None, dict(signals))
                yield Review("U1", time_s)
            case 6:
                yield Reading("U1", time_s, reading.meter_hours, dict(reading.signals))
            case 7:
                event = {"unit": "U1", "time": time_s - 1, **chance.choice(WORK)}
                yield EventEntry.of(parse_event(event))
            case 8:
                yield Tick("U1", time_s + 2000, START_S)
            case 9:
                yield Reading("U1", time_s - step_s, None, {"ambient": 10.0})
        yield reading


def line_fleet(seed, high=9.0):
    pipe = {"length_km": 120, "diameter_m": 1.388}
    if seed % 2:
        lines = {"A": {"diameter_m": 1.0}, "B": {"diameter_m": 1.0, "open": "valve"}}
        pipe = {"length_km": 120, "lines": lines}
    signals = {"p_in": {"high": high, "unit": "MPa g"}, "flow": {"unit": "thousand m3/h"}}
    section = {"kind": "section", "pipe": pipe, "signals": signals}
    return Fleet({"types": {"line": section}, "units": {"U1": {"type": "line"}}})


def line_history(seed):
    """Simulated, likewise: the flow stops or turns, a valve moves, a gauge fails, a pig runs."""
    chance, time_s, standing, until_s = random.Random(seed), START_S, {}, 0.0
    odd = [("flow", 0.0), ("flow", -3000.0), ("valve", 0.0), ("t_in", 900.0), ("p_out", -1.0)]
    odd += [("relative_density", 5.0)]
    for number in range(2200):
        time_s += chance.choice([20, 400, 12_000]) if chance.random() < 0.004 else 60
        means = {"p_in": 7.3, "p_out": 5.4, "t_in": 40, "flow": 3400, "relative_density": 0.6}
        signals = {name: chance.gauss(mean, mean / 2000) for name, mean in means.items()}
        signals |= {"valve": 1.0} | ({"efficiency": 0.9} if 1900 < number < 1930 else {})
        signals |= {"flow_out": 950.0} if number > 2100 else {}
        if time_s > until_s:
            standing = dict([chance.choice(odd)]) if chance.random() < 0.01 else {}
            until_s = time_s + chance.uniform(0, 3000) * len(standing)
        if number in (700, 760):
            kind = "pig-launch" if number == 700 else "pig-receipt"
            yield EventEntry.of(parse_event({"kind": kind, "unit": "U1", "time": time_s - 1}))
        yield Reading("U1", time_s, None, signals | standing)


def seeded(plant, quick):
    marks = [()] * quick + [pytest.mark.long] * (200 - quick)
    return [pytest.param(plant, seed, marks=mark) for seed, mark in enumerate(marks)]


def told(plant, seed, *, allows_lulls):
    """Every output, and the state as it is saved now and then."""
    settings, entries = (fleet, history) if plant == "unit" else (line_fleet, line_history)
    rulebooks = [Rulebook(settings(seed, high)) for high in (9.0, 6.5)]
    for rulebook in rulebooks:
        rulebook.profile("U1").allows_lulls &= allows_lulls
    engine, chance, said = Engine(rulebooks[0]), random.Random(seed), []
    for number, entry in enumerate(entries(seed)):
        said += [(number, output) for output in engine.fold([entry], entry.time_s // 200 * 200)]
        if chance.random() < 0.01:
            said.append((number, engine.save("U1")))
        if number == 2000:
            engine.use(rulebooks[1])
    return [*said, (None, engine.save("U1"))]


@pytest.mark.parametrize(("plant", "seed"), [*seeded("unit", 8), *seeded("line", 3)])
def test_a_lull_changes_no_output_and_no_stored_state(plant, seed, monkeypatch):
    answers, takes = Counter(), Lull.takes

    def counting(*arguments):
        answers[answer := takes(*arguments)] += 1
        return answer

    monkeypatch.setattr(Lull, "takes", counting)
    expected = told(plant, seed, allows_lulls=False)
    assert not answers
    assert any(isinstance(output, Alert) for _, output in expected)
    assert told(plant, seed, allows_lulls=True) == expected
    assert answers[True] > 100
