"""A well that belongs to no store."""

import random

import pytest
from pytest import approx

from gasward.contracts.journal import Reading
from gasward.fleet import Fleet, SettingError
from gasward.unit.fold import Engine
from tests.support.storage import (
    TESTED,
    TUBING,
    Field,
    bottom_mpa,
    event,
    flowing,
    lone_well,
    reading,
    treatment,
)

WORN = {"p_reservoir": 7, "p_bottom": 6.6, "rate": 170}
STEPS = ((100, 7.898), (200, 7.700), (300, 7.425), (400, 7.030))


def days(first, last, health=1.0, **how):
    return [flowing("W1", day, health, **how) for day in range(first, last)]


@pytest.fixture
def field():
    return Field(lone_well())


@pytest.mark.parametrize("well", [TESTED, TESTED | {"tubing": TUBING}])
def test_a_single_test_gives_the_health_and_the_advice(well):
    field = Field(lone_well(well))
    advisory = field.hear(reading("W1", 0, **WORN)).advisory
    assert field.well()["health"] == approx(0.7672, abs=5e-5)
    assert (advisory.rule, advisory.action) == ("well-treatment", "cleaning")
    assert "water in the tubing" in advisory.reason


def test_signals_of_one_moment_may_come_apart(field):
    field.hear(*(reading("W1", day, **{n: v}) for day in range(3) for n, v in WORN.items()))
    assert field.well()["health"] == approx(0.7672, abs=5e-5)


def test_one_bad_day_is_no_decline_but_three_are(field):
    field.hear(*days(0, 10), *days(10, 11, 0.6), *days(11, 20), *days(20, 22, 0.7))
    assert not field.said.advisories
    assert field.hear(*days(22, 23, 0.7)).advisory.evidence["health"] == approx(0.7)
    assert "since 21 November" in field.advised()["W1"].reason


@pytest.mark.parametrize("per_day", [1, 24])
def test_a_well_that_hovers_at_the_level_is_advised_once(field, per_day):
    noise, last = random.Random(1), 40 * per_day
    field.hear(*(flowing("W1", n / per_day, noise.gauss(0.795, 0.02)) for n in range(last)))
    assert len(field.said.advisories) == 1
    assert field.hear(*days(40, 45, 0.9)).advisory.status == "withdrawn"


def test_a_treatment_closes_the_advisory_and_health_starts_anew(field):
    opened = field.hear(*days(0, 8, 0.7)).advisory
    done = field.hear(treatment("W1", 7.5)).advisory
    assert (done.id, done.status, field.well()["health"]) == (opened.id, "done", None)
    # The first day back may still be cleaning up.
    assert not field.hear(*days(8, 9, 0.7, rate=280), *days(9, 14, rate=280)).advisories
    assert field.well()["health"] == approx(1)


def test_the_first_day_after_a_change_of_rate_is_skipped(field):
    field.hear(*days(0, 5), *days(5, 6, 1.3, rate=300))
    assert (field.well()["health"], field.well()["skipped"]) == (1, "its rate has just changed")
    field.hear(*days(6, 7, 0.95, rate=300))
    assert (field.well()["health"], field.well()["skipped"]) == (0.95, None)


def test_a_well_whose_rate_never_rests_is_judged_all_the_same(field):
    field.hear(*days(0, 5), *(flowing("W1", d, 0.7, (300, 150)[d % 2 == 0]) for d in range(5, 14)))
    assert field.advised()["W1"].evidence["health"] == approx(0.7)


def test_a_drawdown_within_the_gauges_error_says_nothing(field):
    field.hear(*(reading("W1", day, p_reservoir=7, p_bottom=6.95, rate=20) for day in range(9)))
    assert (field.well()["health"], field.said.advisories) == (None, [])
    assert "drawdown is under 0.1 MPa" in field.published("W1").reason


@pytest.mark.parametrize("shut", [{"rate": 0}, {"rate": 0.3, "p_reservoir": 7, "p_bottom": 6.8}])
def test_a_shut_well_keeps_its_health_and_its_advisory_and_raises_nothing(field, shut):
    field.hear(*days(0, 30, 0.7))
    said = field.hear(*(reading("W1", day, **shut) for day in range(30, 100)))
    assert (said.advisories, said.alerts, field.well()["health"]) == ([], [], 0.7)
    assert "as it is shut in" in field.published("W1").reason


def test_injection_and_withdrawal_are_kept_apart():
    field = Field(lone_well(TESTED | {"injection": {key: 2 * x for key, x in TESTED.items()}}))
    injecting = {"p_reservoir": 7, "p_bottom": bottom_mpa(-200, a=0.01953418, b=1.3342e-4)}
    field.hear(*days(0, 6, 0.7), *(reading("W1", d, **injecting, rate=200) for d in range(6, 20)))
    usual = [field.well()[way]["usual_health"] for way in ("withdrawal", "injection")]
    assert usual == approx([0.7, 1])
    assert field.advised()["W1"].evidence["direction"] == "withdrawal"


@pytest.mark.parametrize(
    ("well", "signals", "health"),
    [
        ({"c": 75, "n": 0.63}, WORN, 170 / (75 * 5.44**0.63)),
        (
            {"a": 1, "b": 0.007, "pressure_unit": "kgf/cm2"},
            {"p_reservoir": 7.69, "p_bottom": 7.99, "rate": -235},
            235 / 202.4,
        ),
        ({"a": 9.76709, "b": 66.71, "rate_unit": "million m3/day"}, WORN, 0.7672),
        (
            {"a": 0.01, "b": 1e-4, "tubing": TUBING},
            {"p_reservoir": 61**0.5, "p_wellhead": 6.23555, "rate": 300},
            1,
        ),
        (
            {"a": 1, "b": 0.007, "pressure_unit": "kgf/cm2", "tubing": TUBING},
            {"p_reservoir": 7.69, "p_wellhead": 7.4325, "rate": 200},
            200 / 202.4,
        ),
    ],
)
def test_each_form_of_baseline_and_of_pressure(well, signals, health):
    field = Field(lone_well(well))
    field.hear(reading("W1", 0, **signals))
    assert field.well()["health"] == approx(health, rel=4e-4)


def test_signals_are_converted_from_their_unit():
    units = {"p_reservoir": "bar", "p_bottom": "barg", "rate": "m3/h"}
    field = Field(lone_well(signals={name: {"unit": unit} for name, unit in units.items()}))
    field.hear(reading("W1", 0, p_reservoir=70, p_bottom=66 - 1.01325, rate=170_000 / 24))
    assert field.well()["health"] == approx(0.7672, abs=5e-5)


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"p_reservoir": 70, "p_bottom": 66}, "If it is in bar"),
        ({"p_bottom": -3}, "less than the air's"),
        ({"rate": 170_000}, "no well gives so much"),
        ({"rate": 0.17}, "its baseline gives 221.6"),
    ],
)
def test_impossible_readings_ask_for_a_check_and_no_treatment(field, wrong, said):
    advisory = field.hear(*(reading("W1", day, **WORN | wrong) for day in range(9))).advisory
    assert (advisory.rule, field.well()["health"]) == ("well-readings", None)
    assert said in advisory.reason


def test_readings_in_bar_count_once_the_fleet_file_says_so(field):
    field.hear(*(reading("W1", d, p_reservoir=70, p_bottom=66, rate=170) for d in range(9)))
    signals = {name: {"unit": "bar"} for name in ("p_reservoir", "p_bottom")}
    field.engine.use(Engine(Fleet(lone_well(signals=signals))).rulebook)
    field.hear(reading("W1", 9, p_reservoir=70, p_bottom=66, rate=170))
    assert [each.rule for each in field.advised().values()] == ["well-treatment"]


def test_a_stale_reservoir_pressure_is_not_used(field):
    for day in range(28):
        entry = flowing("W1", day, reservoir=9 - 0.07 * day)
        weekly = {n: v for n, v in entry.signals.items() if n != "p_reservoir" or day % 7 == 0}
        field.hear(Reading("W1", entry.time_s, None, weekly))
    assert (field.well()["health"], field.said.advisories, field.said.alerts) == (1, [], [])


@pytest.mark.parametrize(("apart", "repeats"), [(1, 1), (1 / 6, 1), (30, 1), (1, 3)])
def test_a_baseline_is_learned_from_a_test_at_several_rates(apart, repeats):
    field, steps = Field(lone_well(None)), [step for step in STEPS for _ in range(repeats)]
    for number, (rate, bottom) in enumerate(steps):
        field.hear(reading("W1", number * apart, p_reservoir=8, p_bottom=bottom, rate=rate))
    field.hear(*(reading("W1", len(steps) * apart + day, **WORN) for day in range(40)))
    assert field.well()["health"] == approx(0.7672, abs=0.002)
    assert field.well()["withdrawal"]["baseline"] == "learned"
    assert "W1" in field.advised("well-treatment")


def test_a_baseline_that_is_learned_at_one_rate_takes_its_shape_from_the_next():
    field = Field(lone_well(None))
    field.hear(*days(0, 2))
    assert "being learned" in field.published("W1").reason
    field.hear(*days(2, 60))
    assert field.well()["withdrawal"]["baseline"] == "learned at one rate"
    field.hear(*days(60, 70, rate=400), *days(70, 80, 0.7, rate=100))
    assert field.well()["health"] == approx(0.7, abs=0.005)


def test_a_shut_meters_offset_teaches_nothing():
    field = Field(lone_well(None))
    shut = [reading("W1", d, p_reservoir=7, p_bottom=6.85, rate=4) for d in range(10, 20)]
    assert field.hear(*days(0, 10), *shut).advisories == []
    field.hear(*days(20, 25, 0.6))
    # With the usual exponent in place of the well's own, which is about 0.62.
    assert field.well()["health"] == approx(0.6 ** (0.75 / 0.62), abs=0.01)


def test_a_rate_that_the_tubing_cannot_pass_is_not_learned():
    field = Field(lone_well({"tubing": TUBING}))
    assert "tubing cannot" in field.hear(reading("W1", 0, **WORN | {"rate": 7000})).advisory.reason


def test_a_weekly_reservoir_pressure_is_enough_for_advice(field):
    for day in range(15):
        signals = flowing("W1", day, 0.7 if day else 1).signals
        field.hear(
            reading(
                "W1", day, **{n: v for n, v in signals.items() if n != "p_reservoir" or not day % 7}
            )
        )
    assert list(field.advised()) == ["W1"]


def test_a_monthly_reservoir_pressure_that_is_repeated_daily_misleads_only_once(field):
    true = [flowing("W1", day, reservoir=10 - 0.03 * day).signals for day in range(100)]
    field.hear(
        *(reading("W1", d, **s | {"p_reservoir": 10 - d // 30 * 0.9}) for d, s in enumerate(true))
    )
    opened, withdrawn = field.said.advisories
    assert ("p_reservoir has not changed" in opened.reason, withdrawn.status) == (True, "withdrawn")
    assert field.well()["health"] == approx(1)


def test_a_wild_first_day_does_not_become_the_baseline():
    field = Field(lone_well(None))
    field.hear(*days(0, 1, 1.8), *days(1, 20))
    assert field.well()["health"] == approx(1)


def test_a_learned_baseline_and_an_advisory_outlive_the_merging_of_their_readings():
    field = Field(lone_well(None))
    field.hear(*days(0, 5, rate=100), *days(5, 10), *days(10, 200, rate=300), *days(200, 206, 0.7))
    field.hear(*(reading("W1", d, p_reservoir=7, p_bottom=7, rate=0) for d in range(206, 900)))
    before = field.well()
    said = field.hear(event("inspection", "W1", 300))
    assert field.engine.counts["refold"] == 1
    assert (field.well(), said.advisories, list(field.advised())) == (before, [], ["W1"])


def test_health_serves_as_a_wear_signal_that_a_treatment_restores():
    field = Field(lone_well(wear={"signal": "health", "nominal": 1, "limit": 0.6}))
    field.hear(*(flowing("W1", day, 1 - 0.002 * day) for day in range(100)))
    assert field.published("W1").rul_hours.p50 == approx(101 * 24, rel=0.15)
    field.hear(treatment("W1", 99.5), *(flowing("W1", 100 + d, 1 - 0.002 * d) for d in range(20)))
    assert field.published("W1").rul_hours.p50 == approx(181 * 24, rel=0.15)


def test_a_signal_that_is_read_monthly_is_not_missed_in_between():
    field = Field(lone_well(signals={"p_casing": {"high": 0.5}}))
    monthly = [reading("W1", day + 0.5, p_casing=0.1) for day in (20, 50)]
    assert field.hear(*sorted([*days(0, 80), *monthly], key=lambda each: each.time_s)).alerts == []
    assert field.hear(*days(80, 100)).alert.rule == "sensor"


def test_the_first_day_after_a_spell_of_creep_is_skipped(field):
    creep = (reading("W1", d, p_reservoir=7, p_bottom=7, rate=1 + d % 2) for d in range(5, 15))
    field.hear(*days(0, 5), *creep, *days(15, 16, 1.3))
    assert field.well()["health"] == 1


def test_the_pressure_between_casings_is_a_signal_with_a_limit():
    field = Field(lone_well(signals={"p_casing": {"high": 0.5, "hold_seconds": 0}}))
    assert field.hear(*days(0, 3), reading("W1", 2.5, p_casing=0.9)).alert.signal == "p_casing"
    assert field.well()["skipped"] is None


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (lone_well({"a": 1}), "give `a` and `b`"),
        (lone_well({"a": 0, "b": 0}), "no bound"),
        (lone_well(TESTED | {"pressure_unit": "barg"}), "absolute"),
        (lone_well(TESTED | {"tubing": {"depth_m": 1150, "bore_m": 100}}), "0.5"),
        (lone_well(signals={"rate": {"unit": "kW"}}), "cannot be converted"),
        (lone_well(signals={"health": {"low": 0.8}}), "advise_below"),
        (lone_well(store="Nowhere"), "not under `stores`"),
        (lone_well(kind="machine"), "only a well"),
    ],
)
def test_settings_that_cannot_work_are_refused(document, said):
    with pytest.raises((SettingError, ValueError), match=said):
        Engine(Fleet(document))
