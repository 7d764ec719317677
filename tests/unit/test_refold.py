"""Rules' memories are a cache of the record, and are built again from it."""

import math
import random

import msgspec
import pytest
from pytest import approx

from gasward.contracts.journal import Reading
from gasward.unit.fold import Engine
from tests.support.plants import PLANTS
from tests.support.records import WEARING, exclude, retract, worn
from tests.support.retelling import entry_of, firing_alerts, open_advisories
from tests.support.timeline import Timeline, engine_for, time_at

DAILY = WEARING | {"block_hours": 24}


def hourly(from_hours, until_hours):
    def efficiency(hours):
        return 0.32 - 0.14 * (hours / 5000) ** 2 + 0.002 * math.sin(hours)

    return [
        Reading("U1", time_at(hours), float(hours), {"efficiency": efficiency(hours)})
        for hours in range(from_hours, until_hours)
    ]


def test_sending_a_long_history_twice_changes_nothing():
    once, twice = Timeline.of(**DAILY), Timeline.of(**DAILY)
    for turbine in (once, twice):
        turbine.feed(*hourly(1, 4000))
    again = twice.feed(*hourly(1, 4000))
    assert (again.advisories, again.alerts, again.rejected) == ([], [], [])
    # A late event has both folded again, so that any change in the thinned means would show.
    for turbine in (once, twice):
        turbine.inspect(5, defect=False)
    assert twice.latest == once.latest


def test_a_burst_of_history_publishes_only_its_net_effect():
    turbine = Timeline.of(**WEARING, signals={"efficiency": {"high": 0.3}})
    turbine.feed(*hourly(4000, 4002))
    said = turbine.feed(*hourly(1, 4000))
    assert (len(said.outputs) - len(said.advisories), len(said.advisories)) == (1, 1)
    assert said.prognosis.rul_hours.p50 == approx(1000, rel=0.1)


@pytest.mark.parametrize("has_ids", [False, True])
def test_every_reading_of_a_shuffled_history_counts_toward_the_trend(has_ids):
    past = hourly(1, 3900)
    for number, reading in enumerate(past if has_ids else ()):
        reading.id = f"r{number}"
    turbine = Timeline.of(**WEARING)
    turbine.feed(*hourly(3900, 3910), *random.Random(0).sample(past, len(past)))
    blocks = sum(turbine.engine.units["U1"].memories["wear"].path.counts)
    assert blocks == approx(3909, rel=0.01)


def test_a_crash_amid_late_input_repeats_the_same_outputs():
    entries = [*hourly(4000, 4010), *hourly(3000, 3600), *hourly(4010, 4020)]
    whole = engine_for(**WEARING)
    expected = whole.fold(entries)
    engine, outputs = engine_for(**WEARING), []
    for start in range(0, len(entries), 37):
        outputs += engine.fold(entries[start : start + 37])
        engine.load(engine.save("U1"))
    assert outputs == expected
    assert engine.latest("U1") == whole.latest("U1")
    assert whole.latest("U1").rul_hours.p50 == approx(1000, rel=0.2)


def test_the_past_is_what_precedes_the_units_latest_event_however_old_that_is():
    behind, ahead = Timeline.of(), Timeline.of()
    ahead.read(90)
    ahead.read(500)
    for unit in (behind, ahead):
        unit.fail(100)
        unit.repair(at_hours=105)
    assert [alert.status for alert in behind.said.alerts] == ["firing", "resolved"]
    assert not ahead.said.alerts


def test_an_exclusion_reaches_readings_that_have_been_thinned():
    turbine, clean = Timeline.of(**DAILY), Timeline.of(**DAILY)
    wrong = [
        Reading("U1", each.time_s, each.meter_hours, {"efficiency": 0.27})
        for each in hourly(2000, 3000)
    ]
    turbine.feed(*hourly(1, 2000), *wrong, *hourly(3000, 4000))
    clean.feed(*hourly(1, 2000), *hourly(3000, 4000))
    life = approx(clean.latest.rul_hours.p50, rel=0.05)
    assert turbine.latest.rul_hours.p50 != life
    exclude(turbine, 2000, 2999)
    assert turbine.latest.rul_hours.p50 == life


def test_a_narrower_valid_range_applies_from_now_on():
    turbine = worn()
    life = turbine.latest.rul_hours.p50
    turbine.restart(engine_for(**WEARING, signals={"efficiency": {"valid": [0.25, 1]}}))
    turbine.inspect(5, defect=False)
    assert turbine.latest.rul_hours.p50 == approx(life)
    turbine.read(9010, efficiency=0.1)
    assert turbine.latest.rul_hours.p50 == approx(life, abs=20)


def test_a_rules_unreadable_memory_is_rebuilt_and_reported():
    turbine = worn()
    advisories, life = open_advisories(turbine.said), turbine.latest.rul_hours.p50
    parts = turbine.engine.save_parts("U1")
    state = msgspec.msgpack.decode(parts[""])
    state["memories"]["wear"][1] = b"\xc1"
    engine = engine_for(**WEARING)
    engine.load_parts({**parts, "": msgspec.msgpack.encode(state)})
    # Not through the timeline, which takes any fault for a failure of the test.
    turbine.said.outputs += engine.run([Reading("U1", time_at(9000.01), None, {})])
    (rejected,) = turbine.said.rejected
    assert "wear" in rejected.reason
    assert engine.latest("U1").rul_hours.p50 == approx(life, abs=1)
    assert open_advisories(turbine.said) == advisories


def test_a_station_forgets_a_failure_that_its_unit_has_taken_back():
    station = Timeline(Engine(PLANTS["station"].rulebooks[0]), "KS1")
    for name in ("U1", "U2", "U3"):
        station.beside(name).read(0)
    unit = station.beside("U1")
    unit.fail(50, id="trip")
    assert station.latest.details["station"]["failures"] == 1
    retract(unit, "trip")
    figures = station.latest.details["station"]
    assert (figures["failures"], figures["standby_left"]) == (0, 1)
    assert not firing_alerts(station.said)


def test_a_misdated_event_of_a_unit_does_not_hold_its_stations_clock():
    unit = Timeline(Engine(PLANTS["station"].rulebooks[0]))
    unit.read(0)
    for revision, hours in enumerate((900, 800, 700, 90)):
        said = unit.inspect(at_hours=hours, state=0, id="look", revision=revision)
    assert (said.prognosis.unit, said.prognosis.time) == ("KS1", time_at(90))


def test_an_old_stop_and_its_repair_from_one_log_raise_no_alert(plain):
    plain.inspect(at_hours=5000)
    log = [
        {"kind": "failure", "time": time_at(100)},
        {"kind": "inspection", "time": time_at(101)},
        {"kind": "maintenance", "time": time_at(110), "work": "repair"},
    ]
    said = plain.feed(*(entry_of({"unit": "U1", **event}) for event in log))
    assert (said.alerts, said.advisories, said.prognosis.age_hours) == ([], [], 4890)
