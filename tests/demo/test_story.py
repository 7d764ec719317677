"""What a person sees in the demo, from the real engine."""

import json
from collections import Counter

import numpy as np
import pytest

from gasward.contracts.instants import SECONDS_PER_DAY, format_instant
from gasward.contracts.outputs import Prognosis
from gasward.demo.feed import MOST_AHEAD_S, STEP_S
from gasward.demo.tables import DATA, unit_efficiency
from gasward.gateway.picture.alarm_load import FLOOD_ABOVE, PERIOD_S
from tests.support.demo import LIVE_S, PRESENT_S, Rehearsal, exported_demo, whole_rehearsal
from tests.support.processes import shared_data


@pytest.fixture
def story(tmp_path_factory):
    return whole_rehearsal(tmp_path_factory.getbasetemp())


@pytest.fixture
def exported(tmp_path_factory):
    return exported_demo(tmp_path_factory.getbasetemp())


def rules_of(outputs, status, before_s=PRESENT_S):
    return {o.rule for o in outputs if o.status == status and o.time < before_s}


def assert_the_year_is_whole(story):
    advised = {
        "strategy-d",
        "strategy-e",
        "cleaning-floor",
        "failure",
        "stock",
        "wash",
        "deviation",
        "well-treatment",
    }
    alerted = {"limit", "failure", "efficiency", "leak", "station", "deviation", "store-season"}
    alerted.add("defect")
    assert rules_of(story.said.advisories, "done") >= advised
    assert rules_of(story.said.alerts, "resolved") == alerted
    assert not story.said.rejected
    assert {e["mode"] for e in story.events if e["kind"] == "failure"} == {"UST"}, "wore out"


def test_each_kind_of_advisory_and_alert_opens_and_closes_in_the_time_lapse(story):
    assert_the_year_is_whole(story)


def test_the_time_lapse_is_under_a_minute_and_its_first_quarter_shows_d_e_and_cleaning(story):
    early = rules_of(story.said.advisories, "done", PRESENT_S - 275 * SECONDS_PER_DAY)
    assert early >= {"strategy-d", "strategy-e", "cleaning-floor"}
    assert (story.steps - LIVE_S) * STEP_S < 45


def test_the_crew_does_no_work_that_was_not_asked_for(story):
    closings = Counter(a.work_order for a in story.said.advisories if a.status == "done")
    work = [e for e in story.events if "work_order" in e and e["unit"] != "SIM-L2"]
    assert len(work) > 15
    assert all(closings[e["work_order"]] for e in work if e["kind"] != "order")


def test_the_turbines_are_forecast_by_the_model_fitted_at_the_start(story):
    assert {story.engine.latest(f"SIM-T{n}").method for n in (1, 2, 3)} == {"health"}


def test_the_boosters_medium_repair_lengthens_its_life_and_leaves_its_true_age(story):
    said = [p for p in story.said.of(Prognosis) if p.unit == "SIM-B1"]
    first = next(n for n, p in enumerate(said) if "medium_repairs" in p.details)
    before, after = said[first - 1 : first + 1]
    assert after.details["medium_repairs"]["since_overhaul_hours"] >= before.age_hours
    assert after.age_hours < before.age_hours
    assert after.rul_hours.p50 > before.rul_hours.p50 + 3000


def test_the_fouled_section_recovers_after_its_pig(story):
    done = next(a for a in story.said.advisories if (a.unit, a.status) == ("SIM-L1", "done"))
    figures = [p for p in story.said.of(Prognosis) if p.unit == "SIM-L1" and p.efficiency]
    before = [p.efficiency for p in figures if p.time < done.time - SECONDS_PER_DAY][-1]
    after = next(p.efficiency for p in figures if p.time > done.time + 3 * SECONDS_PER_DAY)
    assert before < 0.90 < 0.95 < after


def test_the_unit_that_sends_only_raw_readings_is_washed_and_recovers(story):
    told = [a for a in story.said.advisories if a.unit == "SIM-G1"]
    done = next(a for a in told if a.status == "done")
    said = (p for p in story.said.of(Prognosis) if p.unit == "SIM-G1")
    k_fuel = [(p.time, k) for p in said if (k := p.details["performance"]["k_fuel"])]
    before = [k for time_s, k in k_fuel if time_s < done.time][-1]
    after = next(k for time_s, k in k_fuel if time_s > done.time + SECONDS_PER_DAY)
    assert {a.action for a in told} == {"wash"}
    assert after - before > 0.012


def test_the_booster_shows_a_deviation_weeks_before_its_limit_and_one_waits_in_the_present(story):
    alerts = [alert for alert in story.said.alerts if alert.unit == "SIM-B1"]
    early, limit, waiting = (alert for alert in alerts if alert.revision == 1)
    assert [early.rule, limit.rule, waiting.rule] == ["deviation", "limit", "deviation"]
    assert {early.signal, limit.signal, waiting.signal} == {"bearing_temp"}
    assert limit.since - early.since > 21 * SECONDS_PER_DAY
    assert (alerts[-1].id, alerts[-1].status) == (waiting.id, "firing")


def test_a_gauge_that_jumps_is_calibrated_and_no_pig_is_sent(story):
    said = [(a.rule, a.status) for a in story.said.advisories if a.unit == "SIM-L3"]
    assert said == [("efficiency-step", "open"), ("efficiency-step", "done")]


def test_the_store_has_a_well_to_treat_a_loss_and_a_winter_that_falls_short(story):
    latest = {advisory.id: advisory for advisory in story.said.advisories}.values()
    waiting = {(a.unit, a.rule) for a in latest if a.status == "open"}
    assert waiting >= {
        ("SIM-W2", "well-treatment"),
        ("SIM-STORE", "store-inventory"),
        ("SIM-STORE", "store-season"),
    }
    assert {a.unit for a in latest if a.rule == "well-treatment"} == {"SIM-W1", "SIM-W2"}


def test_the_worst_defect_is_repaired_and_the_other_digs_wait_for_the_planner(story):
    digs = {a.id: a for a in story.said.advisories if (a.unit, a.rule) == ("SIM-L4", "defect")}
    assert sorted((round(a.evidence["position_m"]), a.status) for a in digs.values()) == [
        *((41_250, "done"), (63_020, "open"), (101_830, "open"), (112_140, "open"))
    ]


def test_the_leak_is_placed_where_it_was_simulated(story):
    found = [a.evidence for a in story.said.alerts if (a.rule, a.severity) == ("leak", "critical")]
    assert found
    assert all(leak["from_km"] < 48 < leak["to_km"] for leak in found)


def test_the_present_has_a_pig_under_way_and_work_for_the_planner(story):
    latest = {advisory.id: advisory for advisory in story.said.advisories}
    assert "strategy-e" in rules_of(latest.values(), "open")
    assert 30 < story.engine.latest("SIM-L1").details["pig"]["position_km"] < 60


def test_the_present_is_never_idle_and_never_a_flood(story):
    began = [a for a in story.said.alerts if a.revision == 1 and a.time >= PRESENT_S]
    by_period = Counter(int(alert.time - PRESENT_S) // PERIOD_S for alert in began)
    assert len(by_period) >= LIVE_S // PERIOD_S
    assert max(by_period.values()) <= FLOOD_ABOVE


def test_field_units_follow_the_published_table(story):
    readings = [e for e in story.events if e["unit"] == "FIELD-U3" and e["kind"] == "telemetry"]
    ages, values = zip(*unit_efficiency(3), strict=True)
    table = np.interp([e["running_hours"] for e in readings], ages, values)
    assert [e["signals"]["efficiency"] for e in readings] == pytest.approx(table, abs=0.0025)


def test_whatever_follows_no_table_is_labelled_as_simulated(story):
    for name, member in story.engine.fleet.members.items():
        description = member.settings.description or "Simulated"
        assert name.startswith("SIM-") == description.startswith("Simulated"), name


@pytest.mark.parametrize(
    ("copy", "source"),
    [
        ("unit_efficiency.csv", "prognosis_unit_efficiency.csv"),
        ("section_efficiency.csv", "cleaning_efficiency_monthly.csv"),
    ],
)
def test_the_packaged_tables_are_the_published_ones(copy, source):
    assert (DATA / copy).read_bytes() == shared_data("field", source).read_bytes()


def until_advised(exported, unit):
    rehearsal = Rehearsal(exported, PRESENT_S, delay_steps=0)
    while not (found := [a for a in rehearsal.said.advisories if a.unit == unit]):
        rehearsal.live(1)
    return rehearsal, found[0]


def crew_work(rehearsal, unit):
    return [e for e in rehearsal.events if e["unit"] == unit and "SIM-WO" in json.dumps(e)]


def test_work_that_a_person_records_renews_the_unit_and_is_not_done_twice(exported):
    rehearsal, _ = until_advised(exported, "SIM-C1")
    now = format_instant(rehearsal.plant.time_s - 1)
    rehearsal.send([{"kind": "maintenance", "unit": "SIM-C1", "time": now, "work": "overhaul"}])
    rehearsal.live(70)
    assert not crew_work(rehearsal, "SIM-C1")
    assert [a.status for a in rehearsal.said.advisories if a.unit == "SIM-C1"] == ["open", "done"]


def test_the_crew_waits_for_the_day_to_which_a_planner_defers(exported):
    rehearsal, advisory = until_advised(exported, "SIM-C1")
    planned = format_instant(advisory.time + 45 * SECONDS_PER_DAY)
    deferral = {"advisory": advisory.id, "decision": "defer", "planned": planned}
    rehearsal.send([{"kind": "response", "unit": "SIM-C1", "time": advisory.time, **deferral}])
    rehearsal.live(100)
    stops = [e for e in rehearsal.events if e["unit"] == "SIM-C1" and e["kind"] == "status"]
    assert stops[0]["time"] == planned


def test_the_crew_stays_away_from_declined_work(exported):
    rehearsal, advisory = until_advised(exported, "SIM-C1")
    refusal = {"advisory": advisory.id, "decision": "decline"}
    rehearsal.send([{"kind": "response", "unit": "SIM-C1", "time": advisory.time, **refusal}])
    rehearsal.live(70)
    assert not crew_work(rehearsal, "SIM-C1")


@pytest.mark.long
def test_a_day_and_a_night_in_the_present_stay_calm(exported):
    story = Rehearsal(exported, PRESENT_S).reach_the_present().live(26 * 3600)
    began = [a for a in story.said.alerts if a.revision == 1 and a.time >= PRESENT_S]
    assert max(Counter(alert.time // PERIOD_S for alert in began).values()) <= FLOOD_ABOVE
    assert {alert.rule for alert in began} == {"limit", "failure", "station", "leak"}
    assert "pig" not in story.engine.latest("SIM-L1").details
    assert not story.said.rejected


@pytest.mark.long
@pytest.mark.parametrize("season", range(8))
def test_the_story_holds_at_any_date_and_hour_with_the_slowest_worker(exported, season):
    present_s = PRESENT_S - season * (45 * SECONDS_PER_DAY + 11_111)
    slowest = round(MOST_AHEAD_S / SECONDS_PER_DAY) if season % 2 else 0
    story = Rehearsal(exported, present_s, slowest).reach_the_present().live(LIVE_S)
    assert_the_year_is_whole(story)
