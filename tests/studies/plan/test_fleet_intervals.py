"""The fleet's wear limit, a crew's round, and intervals under a shared limit."""

from pathlib import Path

import pytest
import yaml
from pytest import approx

from gasward.contracts.merging import deep_merge
from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.crew_round import cheapest_period_days
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.maths.periodic import renew_at_age, renew_each_period
from tests.support.turbine import checked

EXAMPLE = yaml.safe_load((Path(__file__).parents[3] / "examples/intervals/fleet.yaml").read_text())
BEARING, TURBINE = EXAMPLE["types"]["bearing"], EXAMPLE["types"]["turbine"]


def lone(settings, **more):
    return {"types": {"t": {"kind": "machine", **settings}}, **more}


def edited(**edits):
    return deep_merge(EXAMPLE, edits)


def sharing(settings, per_year, **takes):
    types = {"t": {"units": 10, "overhaul": 60, **takes}}
    return lone(settings, shared_limit={"per_year": per_year, "types": types})


def test_rarer_checks_call_for_a_lower_wear_limit(planned):
    found = planned(lone(BEARING), "--json")["types"]["t"]["wear_limit"]
    assert [each["limit"] for each in found["intervals"]] == [0.80, 0.76, 0.71, 0.65]
    assert [each["cost_per_hour"] for each in found["intervals"]] == approx(
        [1.78631, 1.69160, 1.67878, 1.73392], abs=5e-6
    )
    assert (found["limit"], found["check_hours"], found["at_edge"]) == (0.71, 2000, False)
    assert found["signal_limit"] == approx(0.413)
    assert found["run_to_failure_cost_per_hour"] == approx(5.59923)


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"costs": {"failure": 20_000}}, "a failure costs no more than a planned renewal"),
        ({"costs": {"inspection": 50_000}}, "no limit repays its checks"),
        ({"costs": {"inspection": 0}}, "Checks look free"),
        ({"wear_limit": {"check_hours": [100, 200]}}, "lies at the edge of the search"),
        ({"wear_limit": {"check_hours": []}}, "check every 2,000 h"),
        ({"wear": {"nominal": 1200, "limit": 1200.5}}, "from clearance_mm 1,200.355 ("),
        ({"wear": None}, "the wear limit wear_limit.exponent"),
    ],
)
def test_a_wear_limit_that_cannot_be_trusted_or_had_says_why(planned, edit, said):
    assert said in planned(lone(deep_merge(BEARING, edit)))


def test_the_round_of_two_regulating_stations_is_247_days():
    def cost_per_day(days):
        return (10 + 3.22e-7 * (days + 5) ** 3) / days

    days = cheapest_period_days(cost_per_day, 10)
    assert (round(days, 1), round(cost_per_day(days), 4)) == (247.0, 0.0613)


def test_a_round_weighs_each_units_own_law_and_costs(planned):
    found = planned(EXAMPLE, "--json")["crew_rounds"]["north"]
    rising = 80_000 * (24 / 12_000) ** 3 + 20_000 * (24 / 18_000) ** 3
    assert found["period_days"] == approx((15_000 / (2 * rising)) ** (1 / 3))
    assert found["cost_per_day"] == approx(1.5 * 15_000 / found["period_days"])
    assert found["units"]["GRS-1"]["own_period_days"] == approx(250)


def test_a_round_is_no_shorter_than_its_overhauls(planned):
    slow = edited(types={"regulator": {"downtime": {"planned": 2400}}})
    found = planned(slow, "--json")["crew_rounds"]["north"]
    assert (found["period_days"], found["crew_is_limit"]) == (300, True)
    assert "with more hands, a round of 221.8 days" in planned(slow)


def test_units_that_do_not_wear_out_get_no_round(planned):
    said = planned(edited(types={"regulator": {"life": {"shape": 1}}}))
    assert "No round pays" in said


def test_under_a_shared_limit_the_types_that_lose_least_wait_longest(planned):
    found = planned(EXAMPLE, "--json")["shared_limit"]
    types = [found["types"][name] for name in ("turbine", "compressor", "cooler")]
    free, limited = ([t[case]["interval_hours"] for t in types] for case in ("free", "limited"))
    assert free == approx([16509.6, 17888.5, 11295.0], abs=0.05)
    assert limited == approx([21544.8, 38645.6, 13110.0], abs=0.05)
    assert found["price"] == approx(4074.58, abs=0.005)
    assert found["free"] == approx({"use_per_year": 737.9, "cost_per_year": 3_213_520}, rel=5e-5)
    assert found["limited"] == approx({"use_per_year": 500, "cost_per_year": 3_559_983})

    stretch, alike = found["free"]["use_per_year"] / 500, 0.0
    for name, takes in EXAMPLE["shared_limit"]["types"].items():
        given, hours = EXAMPLE["types"][name], found["types"][name]["free"]["interval_hours"]
        cycle = renew_each_period(Weibull(**given["life"]), stretch * hours)
        alike += takes["units"] * 8760 * cycle.cost_per_hour(PerEvent(**given["costs"]))
    assert alike == approx(3_863_939)


def test_a_limit_that_does_not_bind_has_no_price(planned):
    found = planned(sharing(TURBINE, 1000), "--json")["shared_limit"]
    assert (found["price"], found["limited"]) == (0, found["free"])


def test_a_calendar_period_counts_the_share_of_time_that_a_unit_runs(planned):
    half_time = TURBINE | {"strategy": {"name": "A", "running_share": 0.5}}
    found = planned(sharing(half_time, 100), "--json")["shared_limit"]["types"]["t"]
    assert found["limited"]["interval_hours"] == approx(6 * 8760)


def test_under_strategy_b_only_planned_overhauls_take_the_crew(planned):
    found = planned(sharing(TURBINE, 100, strategy="b"), "--json")["shared_limit"]
    cycle = renew_at_age(Weibull(3, 30_000), found["types"]["t"]["limited"]["interval_hours"])
    assert 87_600 * 60 * cycle.planned / cycle.hours == approx(100)
    true_cost = 87_600 * cycle.cost_per_hour(PerEvent(**TURBINE["costs"]))
    assert found["limited"]["cost_per_year"] == approx(true_cost)


@pytest.mark.parametrize(
    ("settings", "strategy", "key"),
    [(checked("D"), "D", "threshold"), (BEARING, "wear-limit", "limit")],
)
def test_a_threshold_rises_by_steps_until_the_work_fits(planned, settings, strategy, key):
    def solved(per_year):
        return planned(sharing(settings, per_year, strategy=strategy), "--json")["shared_limit"]

    per_year = 0.9 * solved(1e6)["free"]["use_per_year"]
    found = solved(per_year)["types"]["t"]
    assert found["limited"][key] > found["free"][key]
    assert 0 < found["limited"]["use_per_year"] <= per_year
    assert found["limited"]["cost_per_year"] > found["free"]["cost_per_year"]


def test_failures_that_take_the_same_crew_can_leave_no_way_to_fit(planned):
    found = planned(sharing(TURBINE, 100, failure=60), "--json")["shared_limit"]
    least_hours = 30_000 * 0.5 ** (1 / 3)
    assert (found["feasible"], found["price"]) == (False, None)
    assert found["limited"]["use_per_year"] == approx(87_600 * 60 * 1.5 / least_hours)
    assert "no intervals fit that" in planned(sharing(TURBINE, 100, failure=60))


def test_a_prescribed_interval_is_not_stretched(planned):
    fixed = edited(types={"turbine": {"strategy": {"name": "C", "interval_hours": 17_520}}})
    found = planned(fixed, "--json")["shared_limit"]
    assert found["types"]["turbine"]["limited"]["use_per_year"] == approx(300)
    assert found["limited"]["use_per_year"] == approx(500)


@pytest.mark.parametrize(
    ("strategy", "use"),
    [
        ({"name": "A", "interval_hours": 8760}, 600),
        ({"name": "hours", "interval_hours": 4000}, 600),
    ],
)
def test_prescribed_overhauls_count_under_any_strategy_however_little_units_run(
    planned, strategy, use
):
    document = sharing(TURBINE | {"strategy": strategy}, 300, running_hours_per_year=4000)
    found = planned(document, "--json")["shared_limit"]
    assert (found["feasible"], found["limited"]["use_per_year"]) == (False, approx(use, rel=0.01))


@pytest.mark.parametrize("strategy", ["A", "B", "C"])
def test_no_interval_is_stretched_past_the_makers_limit(planned, strategy):
    cycle = {"medium_cost": 50_000, "restores": 0.4, "overhaul_within_hours": 20_000}
    document = sharing(TURBINE | {"repair_cycle": cycle}, 150, strategy=strategy)
    found = planned(document, "--json")["shared_limit"]
    assert (found["feasible"], found["types"]["t"]["limited"]["interval_hours"]) == (False, 20_000)


@pytest.mark.parametrize(
    ("own", "said"),
    [
        ({"overhaul_days": 20}, "every 100 days, at"),
        (
            {"overhaul_days": 20},
            "GRS-1 must be overhauled every 100 days. But for that, a round of 221.8",
        ),
        ({"overhaul_days": 200}, "every 100 days, which this crew cannot keep"),
    ],
)
def test_a_round_keeps_to_a_units_prescribed_interval(planned, own, said):
    own = own | {"strategy": {"name": "A", "interval_hours": 2400}}
    assert said in planned(edited(units={"GRS-1": own}))


def test_units_are_counted_unless_a_pattern_stands_for_them(planned):
    document = sharing(TURBINE, 1000, units=None)
    named = planned(document | {"units": {"U1": {"type": "t"}, "U2": {"type": "t"}}}, "--json")
    assert named["shared_limit"]["free"]["use_per_year"] == approx(2 * 8760 * 60 / 16509.636)
    assert "shared_limit.types.t.units" in planned(document | {"units": {"U*": {"type": "t"}}})


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"crew_rounds": {"north": {"units": ["GRS-9"]}}}, "GRS-9 is not under `units`"),
        ({"crew_rounds": {"north": {"units": ["GT-*"]}}}, "Name each unit"),
        ({"crew_rounds": {"south": {"units": ["GRS-1"]}}}, "in the round of north already"),
        ({"shared_limit": {"types": {"pump": {"overhaul": 1}}}}, "there is no such type"),
        ({"shared_limit": {"per_year": 0}}, "shared_limit.per_year"),
        ({"types": {"bearing": {"wear_limit": {"exponent": 0}}}}, "wear_limit.exponent"),
    ],
)
def test_an_impossible_setting_is_named(planned, edit, said):
    assert said in planned(edited(**edit), status=2)


def test_the_report_draws_the_wear_limit_and_the_round(planned, tmp_path):
    bearings = {"BRG-1": {"type": "t", "downtime": {"planned": 24}}}
    document = lone(BEARING, units=bearings, crew_rounds={"north": {"units": ["BRG-1"]}})
    planned(document, "--report", tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert "Cost by wear limit" in page
    assert "Cost by period" in page
