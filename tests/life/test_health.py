"""The learned model live, on simulated units."""

import json
from functools import cache, partial

import pytest
from pydantic import ValidationError

from gasward.fleet.model_file import ModelFile
from gasward.studies.fit.health import STEPS, fit_health
from tests.life.maths.health.fleets import erosion, fleet, forecasts, no_warning, turbofan
from tests.support.timeline import Timeline, engine_for, memory_bytes

ONE_FAULT = partial(turbofan, fault=0)
(LIFE,) = fleet(ONE_FAULT, 1, seed=9)
BLOCKS = len(LIFE.values)
STRATEGY_E = {"costs": {"planned": 1, "failure": 10}, "strategy": {"name": "E", "check_hours": 10}}


@cache
def fitted(seed=1):
    return fit_health(fleet(ONE_FAULT, 10, seed), regime=("s0", "s1"), horizon_hours=None)


def model(seed=1):
    return ModelFile.model_validate_json(ModelFile(health=fitted(seed).model).model_dump_json())


def run(unit, first, last, offset_hours=0):
    for age, values in zip(LIFE.ages_hours[first:last], LIFE.values[first:last], strict=True):
        said = unit.read(float(offset_hours + age), **dict(zip(LIFE.signals, values, strict=True)))
    return said.prognosis


def test_the_stored_model_forecasts_live_what_the_fit_would():
    prognosis = run(Timeline.of(model()), 0, BLOCKS - 30)
    _, forecast = next(forecasts(fitted().learned.prognoser, LIFE, every=BLOCKS - 30))
    assert prognosis.method == "health"
    assert prognosis.rul_hours.mean == pytest.approx(forecast.life.mean_hours(), rel=1e-5)
    assert prognosis.rul_hours.p05 < 30 < prognosis.rul_hours.p95


def test_the_prognosis_names_the_signals_that_moved_and_by_how_much():
    prognosis = run(Timeline.of(model()), 0, BLOCKS)
    leading = prognosis.drivers[0]
    usual = fitted().learned.prognoser.regime.at_usual_duty(LIFE.values)
    column = usual[:, LIFE.signals.index(leading)]
    change = prognosis.details["health"]["signals"][leading]["change"]
    assert change == pytest.approx(column[-5:].mean() - column[:20].mean(), rel=0.25)


def test_strategy_e_advises_an_overhaul_shortly_before_the_failure():
    unit = Timeline.of(model(), **STRATEGY_E)
    run(unit, 0, BLOCKS)
    assert 10 <= LIFE.end_hours - unit.said.advisories[0].running_hours <= 35


def test_the_models_memory_stops_growing_and_survives_a_restart():
    whole, restarted = Timeline.of(model()), Timeline.of(model())
    run(restarted, 0, 50)
    young = memory_bytes(restarted)
    restarted.restart(engine_for(model()))
    assert run(restarted, 50, BLOCKS) == run(whole, 0, BLOCKS)
    assert memory_bytes(whole) < 1.1 * young < 20_000


def test_a_new_model_takes_over_the_units_past_and_its_open_advisory():
    unit = Timeline.of(model(), **STRATEGY_E)
    run(unit, 0, BLOCKS - 8)
    unit.restart(engine_for(model(seed=2), **STRATEGY_E))
    assert unit.latest.method == "health"
    after = run(unit, BLOCKS - 8, BLOCKS - 7)
    all_along = run(Timeline.of(model(seed=2)), 0, BLOCKS - 7)
    assert after.rul_hours.mean == pytest.approx(all_along.rul_hours.mean, abs=5)
    assert {(a.id, a.status) for a in unit.said.advisories} == {
        (unit.said.advisories[0].id, "open")
    }


def test_an_overhaul_starts_the_forecast_afresh():
    unit = Timeline.of(model())
    first_life = run(unit, 0, 40)
    run(unit, 40, BLOCKS)
    assert unit.overhaul(LIFE.end_hours).prognosis.rul_hours is None
    assert run(unit, 0, 40, offset_hours=LIFE.end_hours).rul_hours == first_life.rul_hours


def test_after_a_medium_repair_it_forecasts_as_for_a_unit_of_the_virtual_age():
    unit, reached_hours = Timeline.of(model()), LIFE.ages_hours[BLOCKS - 31]
    run(unit, 0, BLOCKS - 30)
    restored_hours = reached_hours - LIFE.ages_hours[39]
    unit.repair(reached_hours, restores=restored_hours / reached_hours)
    after, younger = run(unit, 40, 60, restored_hours), run(Timeline.of(model()), 40, 60)
    assert after.rul_hours.p50 == pytest.approx(younger.rul_hours.p50, rel=1e-4)


def test_without_readings_the_forecast_counts_down_with_age():
    unit = Timeline.of(model())
    before = run(unit, 0, BLOCKS - 60)
    unit.read(LIFE.end_hours - 40)
    after = unit.latest
    assert after.rul_hours.p50 == pytest.approx(before.rul_hours.p50 - 20, abs=2)


def test_an_unlike_unit_says_why_its_interval_is_wide():
    unit = Timeline.of(model())
    for hours in range(1, 6):
        unit.read(hours, s0=0, s1=100, s2=1e300)
    prognosis = unit.latest
    assert prognosis.unlike_history
    assert prognosis.reason == "The interval is wide because its s2 is unlike any in the history."


def test_a_reached_wear_limit_overrules_the_model():
    stored = fit_health(fleet(erosion, 8, seed=1), regime=(), horizon_hours=None).model
    unit = Timeline.of(ModelFile(health=stored), wear={"signal": "s0", "nominal": 0, "limit": 4})
    for step in range(12):
        prognosis = unit.read(250 * step, s0=0.5 * step).prognosis
    assert prognosis.rul_hours.p95 == 0


def test_a_model_that_was_edited_out_of_shape_is_refused():
    stored = json.loads(model().model_dump_json())
    del stored["health"]["projection"]["loadings"][0]
    with pytest.raises(ValidationError, match=r"`loadings` is not .* Fit again"):
        ModelFile.model_validate(stored)


@pytest.mark.parametrize(("units", "reason"), [(2, "5 failed lives"), (8, "than age alone")])
def test_a_refused_fit_says_why_and_still_fills_the_progress_bar(units, reason):
    steps = []
    lives = fleet(no_warning, units, seed=1)
    refused = fit_health(lives, regime=(), horizon_hours=None, on_step=lambda: steps.append(1))
    assert (refused.model, len(steps)) == (None, STEPS)
    assert reason in refused.reason
