"""`fit` and `backtest` on histories with medium repairs."""

import json
import math
from random import Random
from statistics import median

import pytest
from pytest import approx

from benchmarks.life import event, fitted, run
from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.restored_share import RepairedCycle, fit_share, on_virtual_age
from gasward.life.maths.weibull import Weibull
from gasward.life.maths.weibull_fit import fit_weibull
from gasward.studies.plan import plan
from tests.support.histories import backtested, failure, overhaul, reading, repair, replayed

COSTS = {"planned": 200_000, "failure": 40_000}
CYCLE = {"medium_cost": 50_000, "overhaul_within_hours": 30_000}


def medium(unit, hours, restores=0.4):
    return event(unit, hours, "maintenance", work="repair", restores=restores)


def simulated(units, stated=0.4, shape=3.0, scale_hours=10_000):
    """Each unit has two medium repairs that truly restore 0.4, and then its overhaul."""
    chance, events = Random(1), []
    for unit in map("U{}".format, range(units)):
        age_hours = 0.0
        for began in (0, 10_000, 20_000):
            hazard = (age_hours / scale_hours) ** shape + chance.expovariate(1)
            while (run_hours := scale_hours * hazard ** (1 / shape) - age_hours) < 10_000:
                events += [failure(unit, began + run_hours), repair(unit, began + run_hours)]
                hazard += chance.expovariate(1)
            ends = began + 10_000
            events.append(medium(unit, ends, stated) if ends < 30_000 else overhaul(unit, ends))
            age_hours = 0.6 * (age_hours + 10_000)
    return events


@pytest.mark.parametrize(("share", "expected"), [(0.4, -43.34009), (0, -41.54948), (1, -47.32245)])
def test_the_likelihood_is_that_of_the_virtual_ages(share, expected):
    cycle = RepairedCycle(0, 30_000, (10_000, 20_000), (9000, 18_000, 27_000, 29_000))
    (ages, spans), hazard = on_virtual_age([cycle], share), Weibull(3, 30_000).cumulative_hazard
    rates = sum(math.log(3 * hazard(age) / age) for age in ages)
    assert rates - sum(hazard(end) - hazard(start) for start, end in spans) == approx(expected)
    if share == 0.4:
        assert ages == approx([9000, 14_000, 16_600, 18_600])


def test_life_counts_first_failures_and_recurrence_all_of_them_at_their_virtual_ages(tmp_path):
    events = [
        *(failure("A", 9000), repair("A", 9000), medium("A", 10_000)),
        *(failure("A", 18_000), medium("A", 18_000, 0.5), overhaul("A", 20_000)),
        *(medium("B", 10_000), medium("B", 20_000), failure("B", 27_000)),
        *(medium("C", 5000), reading("C", 8000, oil=1)),
    ]
    model = fitted(tmp_path, events)
    others = [(0, 10_000), (6000, 16_000), (9600, 16_600), (0, 5000), (3000, 6000)]
    laws = {
        "life": fit_weibull([9000, 16_600], [(0, 9000), *others]),
        "recurrence": fit_weibull(
            [9000, 14_000, 16_600], [(0, 10_000), (6000, 14_000), (7000, 9000), *others]
        ),
    }
    for key, fit in laws.items():
        found = model[key]["shape"], model[key]["scale_hours"]
        assert found == approx((fit.law.shape, fit.law.scale_hours), rel=1e-5)
    assert (model["fitted_on"]["failures"], model["fitted_on"]["running_hours"]) == (3, 55_000)
    assert model["restores"] is None
    assert "it takes 10 failures, and there are 3" in model["reasons"]["restores"]


def test_a_repair_without_a_meter_value_is_placed_as_the_live_unit_places_it(tmp_path):
    def law(told):
        later = {**failure("A", 15_000), "running_hours": 13_000}
        events = [reading("A", 9000, oil=1), reading("A", 10_000, oil=1), told, later]
        return fitted(tmp_path, [*events, failure("B", 5000), failure("C", 7000)])["life"]

    told = medium("A", 12_000)
    assert law(told | {"running_hours": None}) == law(told | {"running_hours": 10_000})


def test_many_failures_show_the_share_whatever_the_repairs_state(tmp_path):
    settings = {"costs": COSTS, "repair_cycle": CYCLE}
    said = run(tmp_path, "fit", simulated(20, 0.8), "--out", tmp_path / "models", **settings)
    said = " ".join(said.split())
    found = json.loads((tmp_path / "models/unit.json").read_text())["restores"]
    assert 0.2 < found["low"]["share"] <= 0.4 <= found["high"]["share"] < 0.6
    assert found["recurrence"] == approx({"shape": 3, "scale_hours": 10_000}, rel=0.15)
    assert "The repairs state 0.80 on average" in said
    assert "Across the estimate's bounds, the best number of medium repairs" in said


@pytest.mark.parametrize("history", [simulated(2), simulated(10, shape=1)], ids=["few", "ageless"])
def test_an_estimate_with_wide_bounds_is_not_offered(tmp_path, history):
    model = fitted(tmp_path, history)
    assert model["restores"] is None
    assert "too wide to use" in model["reasons"]["restores"]


def test_a_cycle_whose_earlier_repairs_may_be_missing_is_left_out_of_the_estimate(tmp_path):
    model = fitted(tmp_path, simulated(2), observed_from_hours=5000)
    assert "earlier repairs may be missing: 2" in model["reasons"]["restores"]


def test_a_fitted_model_forecasts_from_the_virtual_age(tmp_path):
    fitted(tmp_path, simulated(4))
    events = [medium("A", 10_000), reading("A", 11_000, oil=1), reading("B", 7000, oil=1)]
    events += [failure("C", 5000), repair("C", 5000), medium("C", 10_000), reading("C", 11_000)]
    events += [failure("D", 3000), repair("D", 3000), reading("D", 7000, oil=1)]
    life = {said["unit"]: said["rul_hours"] for said in replayed(tmp_path, events)}
    assert (life["A"], life["C"]) == (life["B"], life["D"])


def test_a_backtest_scores_forecasts_after_a_medium_repair_against_the_hours_really_left(tmp_path):
    events = []
    for number in range(4):
        unit, life_hours = f"U{number}", 9000 + 500 * number
        for hours in range(500, 6001, 500):
            events.append(reading(unit, hours, gap=hours / life_hours))
        events.append(medium(unit, 6000, 0.5))
        for hours in range(6500, life_hours + 3000, 500):
            events.append(reading(unit, hours, gap=(hours - 3000) / life_hours))
        events.append(failure(unit, life_hours + 3000))
    wear = {"signal": "gap", "nominal": 0, "limit": 1, "exponent": 1}
    found = backtested(tmp_path, events, wear=wear, costs={"planned": 1, "failure": 10})
    assert (found["failed_lives"], found["strategies"]["E"]["failures"]) == (4, 0)
    assert found["prognosis"]["mean_error_hours"] < 300


def watched(chance, failures, shape):
    """Ten cycles of three stretches of one hour, which bring about so many failures."""
    starts = (0.0, 0.6, 0.96)
    rate = failures / 10 / sum((age + 1) ** shape - age**shape for age in starts)
    for _ in range(10):
        ages = []
        for began, age in enumerate(starts):
            hazard = age**shape
            while (hazard := hazard + chance.expovariate(rate)) < (age + 1) ** shape:
                ages.append(began + hazard ** (1 / shape) - age)
        yield RepairedCycle(0, 3, (1, 2), ages)


@pytest.mark.long
@pytest.mark.parametrize(
    ("shape", "failures", "width"),
    [(3, 30, 0.55), (3, 100, 0.35), (3, 300, 0.19), (1.5, 1000, 0.38)],
)
def test_the_bounds_hold_the_truth_nine_times_in_ten_and_narrow_slowly(shape, failures, width):
    chance = Random(0)
    fits = [fit_share(list(watched(chance, failures, shape))) for _ in range(100)]
    assert sum(low.share <= 0.4 <= high.share for low, _, high in fits) >= 84
    assert median(high.share - low.share for low, _, high in fits) == approx(width, abs=0.04)


def test_the_plan_takes_the_estimate_unless_the_fleet_file_gives_a_share(tmp_path):
    model = ModelFile.model_validate(fitted(tmp_path, simulated(12)))
    for given, taken in (({}, model.restores.share), ({"restores": 0.9}, 0.9)):
        fleet = {
            "types": {"unit": {"kind": "machine", "costs": COSTS, "repair_cycle": CYCLE | given}}
        }
        found = plan(Fleet(fleet), {"unit": model})
        cycle = found.data["types"]["unit"]["repair_cycle"]
        fewest, most = cycle["medium_repairs_at_bounds"]
        assert (cycle["restores"], fewest < most) == (taken, True)
