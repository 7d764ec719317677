"""A medium repair takes a share off the age by which risk is judged, and leaves the true age."""

import pytest
from pytest import approx

from gasward.contracts.events import parse_event
from tests.support.timeline import Timeline, engine_for

LIFE = {"life": {"shape": 3, "scale_hours": 30_000}}
PRICED = LIFE | {"costs": {"planned": 200_000, "failure": 600_000}}
WEAR = {"signal": "gap", "nominal": 0.0, "limit": 1.0}
REPAIR = {"kind": "maintenance", "unit": "U1", "time": "2026-03-01T10:00:00Z", "work": "repair"}


@pytest.fixture
def unit():
    return Timeline.of(**LIFE)


def ages(unit):
    """The true age and the virtual one."""
    said = unit.latest
    true = said.details.get("medium_repairs", {}).get("since_overhaul_hours", said.age_hours)
    return approx((true, said.age_hours))


def test_each_takes_its_share_off_the_whole_virtual_age(unit):
    unit.repair(10_000, restores=0.4)
    unit.repair(20_000, restores=0.4)
    unit.read(27_000)
    assert ages(unit) == (27_000, 16_600)
    assert unit.latest.rul_hours == Timeline.of(**LIFE).read(16_600).prognosis.rul_hours


def test_a_running_repair_restores_nothing(unit):
    unit.repair(10_000)
    unit.repair(11_000, restores=0)
    assert "medium_repairs" not in unit.latest.details


def test_it_ends_a_failure(unit):
    unit.fail(10_000)
    assert unit.repair(10_000, at_hours=10_500, restores=0.4).advisory.status == "done"
    assert (unit.latest.status, ages(unit)) == ("running", (10_000, 6000))


def test_an_overhaul_or_another_machine_leaves_none_behind(unit):
    unit.repair(10_000, restores=0.4)
    unit.overhaul(12_000)
    unit.repair(13_000, restores=0.5)
    assert ages(unit) == (1000, 500)
    unit.event("installation", 9000, at_hours=14_000, age_hours=4000)
    assert ages(unit) == (4000, 4000)
    unit.repair(10_000, at_hours=15_000, restores=0.2)
    assert ages(unit) == (5000, 4000)


def test_one_at_the_very_moment_of_an_overhaul_is_part_of_it(unit):
    unit.overhaul(10_000)
    assert "medium_repairs" not in unit.repair(10_000, restores=0.4).prognosis.details


def test_it_may_be_told_late_repeated_corrected_and_taken_back(unit):
    unit.read(15_000)
    for _ in range(2):
        unit.repair(10_000, restores=0.4, id="WO-1")
    assert ages(unit) == (15_000, 11_000)
    unit.restart(engine_for(**LIFE))
    assert ages(unit) == (15_000, 11_000)
    unit.repair(10_000, restores=0.6, id="WO-1", revision=1)
    assert ages(unit) == (15_000, 9000)
    unit.event("retraction", at_hours=15_000, retracts="WO-1")
    assert ages(unit) == (15_000, 15_000)


def test_an_overhaul_that_is_told_late_changes_what_it_took_off(unit):
    unit.repair(10_000, restores=0.4)
    unit.overhaul(5000)
    assert ages(unit) == (5000, 3000)


def test_one_that_the_console_and_the_cmms_both_report_counts_once(unit):
    unit.read(9990)
    unit.repair(10_000, restores=0.4, id="console")
    (said,) = unit.repair(at_hours=10_003, restores=0.4, id="cmms").rejected
    assert "report a medium repair of U1 within a day" in said.reason
    assert ages(unit) == (10_003, 6003)


@pytest.mark.parametrize("run_hours", [1, 3000])
def test_the_next_meter_value_takes_off_the_weeks_that_the_work_took(unit, run_hours):
    unit.read(9999)
    unit.read(10_000)
    unit.repair(at_hours=12_000, restores=0.4)
    unit.read(10_000 + run_hours, at_hours=12_000 + run_hours)
    assert ages(unit) == (10_000 + run_hours, 6000 + run_hours)


def test_the_first_meter_value_shows_how_much_there_was_to_restore(unit):
    unit.repair(at_hours=0, restores=0.4)
    unit.read(10_100, at_hours=100)
    assert ages(unit) == (10_100, 6100)


def test_it_holds_across_a_change_of_meter(unit):
    unit.read(9000)
    unit.repair(10_000, restores=0.4)
    for hours in (0, 100, 1000):
        unit.read(hours, at_hours=10_100 + hours)
    unit.repair(1900, at_hours=12_000, restores=0.5)
    assert ages(unit) == (12_000, 4000)


@pytest.mark.parametrize("strategy", ["B", "C", "E"])
def test_it_puts_off_an_overhaul_that_the_risk_called_for(strategy):
    unit = Timeline.of(**PRICED, strategy=strategy)
    opened = unit.read(20_000).advisory
    closed = unit.repair(20_010, restores=0.5).advisory
    assert (closed.id, closed.status) == (opened.id, "withdrawn")
    assert not unit.read(25_000).advisories
    assert "30,005 h since its last overhaul, which after medium repair count as 20,000 h" in (
        unit.read(30_005).advisory.reason
    )


@pytest.mark.parametrize("strategy", ["A", "B", "C"])
def test_a_prescribed_interval_counts_true_hours(strategy):
    unit = Timeline.of(**PRICED, strategy={"name": strategy, "interval_hours": 25_000})
    unit.overhaul(0)
    unit.repair(20_000, restores=0.9)
    assert unit.read(25_000).advisory.action == "overhaul"
    assert not unit.repair(25_100, restores=0.9).advisories


def test_services_count_true_hours():
    unit = Timeline.of(services=[{"name": "S1", "interval_hours": 1000}])
    unit.read(0)
    unit.repair(800, restores=0.9)
    assert unit.read(1000).advisory.action == "service"


def test_a_units_own_trend_goes_on_at_its_pace_from_the_new_level():
    unit = Timeline.of(wear=WEAR)
    for hours in range(200, 7001, 200):
        unit.read(hours, gap=hours / 10_000)
    unit.repair(7100, restores=0.4)
    assert unit.read(7200, gap=0.3).prognosis.rul_hours.p50 == approx(7000, rel=0.1)


def test_a_repair_that_the_wear_does_not_bear_out_buys_no_time():
    unit = Timeline.of(wear=WEAR)
    for hours in range(200, 7001, 200):
        unit.read(hours, gap=hours / 10_000)
    unit.repair(7100, restores=0.9)
    assert unit.read(7200, gap=0.72).prognosis.rul_hours.p50 == approx(2800, rel=0.1)


def test_a_known_curve_is_read_at_the_virtual_age():
    unit = Timeline.of(wear=WEAR | {"exponent": 2})
    for hours in range(1000, 8001, 1000):
        unit.read(hours, gap=(hours / 10_000) ** 2)
    unit.repair(8000, restores=0.5)
    assert unit.read(9000, gap=0.25).prognosis.rul_hours.p50 == approx(5000, rel=0.02)


def test_the_share_is_part_of_the_id_only_where_it_is_given():
    ids = [parse_event(REPAIR | more).identity() for more in ({}, {"restores": None})]
    assert ids[0] == ids[1] != parse_event(REPAIR | {"restores": 0.4}).identity()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"restores": 40}, "write 0.4 for 40 %"),
        ({"restores": -0.1}, "greater than or equal to 0"),
        ({"restores": 0.4, "work": "service"}, "belongs to a repair"),
        ({"restores": 0.8, "work": "overhaul"}, "belongs to a repair"),
    ],
)
def test_an_impossible_share_is_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        parse_event(REPAIR | fields)
