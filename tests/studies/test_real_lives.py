import numpy as np
import pytest

from benchmarks import life
from benchmarks.published_methods import LifeFromRates, Parabola
from tests.support.histories import reading, replayed
from tests.support.processes import shared_data


def test_the_bearing_cage_gives_its_published_weibull(tmp_path):
    shared_data("life")
    law = life.fitted(tmp_path, life.bearing_cages())["life"]
    assert (law["shape"], law["scale_hours"]) == pytest.approx((2.035319, 11792.178), rel=1e-6)


def test_the_valve_seats_give_their_published_power_law_process(tmp_path):
    shared_data("life")
    law = life.fitted(tmp_path, life.valve_seats())["recurrence"]
    assert law["failures"] == 48
    assert (law["shape"], law["scale_hours"] / 24) == pytest.approx((1.39958, 553.643), rel=1e-5)


def test_lasers_are_forecast_far_better_by_their_wear_than_by_their_age(tmp_path):
    paths = life.paths_of(shared_data("laser", "gaaslaser.csv"), "hours", "increase")
    del paths["110"]
    model = life.fitted(tmp_path, life.readings(paths, "increase"), wear=life.LASER)
    assert (model["method"], model["life"]["failures"]) == ("wear-curve", 2)
    assert model["scores"]["wear-curve"]["coverage"] > 0.8


def test_a_curve_from_sparse_tests_advises_nothing_early_on_daily_telemetry(tmp_path):
    paths, random = life.efficiency_paths(), np.random.default_rng(1)
    ages, values = paths.pop("GPA-01")
    settings = {
        "wear": life.EFFICIENCY,
        "costs": {"planned": 1, "failure": 6},
        "strategy": {"name": "E", "check_hours": 168, "lead_hours": 720},
    }
    life.fitted(tmp_path, life.readings(paths, "efficiency"), **settings)
    events = [
        reading("new", hours, efficiency=np.interp(hours, ages, values) + random.normal(0, 0.0005))
        for hours in range(24, 24_100, 24)
    ]
    advisories = replayed(tmp_path, events, "advisories", **settings)
    assert len({advisory["id"] for advisory in advisories}) == 1
    assert 20_000 < advisories[0]["running_hours"] < 24_167 - 720


@pytest.mark.long
def test_the_twelve_compressor_units_are_forecast_within_700_hours(tmp_path):
    _, forecasts, of_mean, of_median, _ = life.efficiency_table(tmp_path).rows[0]
    assert forecasts == 60
    assert max(of_mean, of_median) <= 700


def test_the_published_parabola_is_reproduced_for_comparison():
    paths = life.efficiency_paths()
    hours, values = np.hstack(list(paths.values()))
    curve = Parabola.fit(hours / 1000, values)
    assert (curve.c0, curve.c1, curve.c2) == pytest.approx(
        (0.316597, -0.00315581, -0.000121717), 1e-5
    )
    assert (curve.age_at(0.16), curve.age_at(0.18)) == pytest.approx((25.176, 22.957), abs=1e-3)
    assert curve.left_by_equivalent_age(0.29, 0.16) == pytest.approx(18.478, abs=1e-3)
    assert curve.left_by_offset([12.5], [0.29], 0.16) == pytest.approx(15.966, abs=1e-3)
    ages, seen = [2.5, 5, 7.5, 10, 12.5], paths["GPA-01"][1][:5]
    assert curve.left_by_offset(ages, seen, 0.16) == pytest.approx(15.122, abs=1e-3)


def test_the_published_law_of_lives_from_rates_is_reproduced_for_comparison():
    law = LifeFromRates(exponent=1.5, shape=3, mean_rate=2.371708e-6)
    assert (law.scale, law.mean) == pytest.approx((5214.2, 6205.7), abs=0.1)
    assert (law.variation, law.failed_by(5000)) == pytest.approx((0.3607, 0.2989), abs=1e-4)
