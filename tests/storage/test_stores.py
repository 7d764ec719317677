"""A store: its wells against each other, its books, and its seasons."""

import random

import pytest
from pytest import approx

from gasward.contracts.outputs import Prognosis
from gasward.fleet import Fleet
from gasward.gas.properties import gas_of
from gasward.storage.maths.reservoir import stored_gas
from tests.support.storage import (
    GAS,
    LOSING,
    TESTED,
    TUBING,
    WITHDRAWAL,
    Field,
    event,
    flowing,
    reading,
    store_with,
    treatment,
)

INJECTION = {
    "starts": "04-15",
    "demand": [{"days": 160, "million_m3_per_day": 15}],
    "wellhead_mpa": 11,
}


def days(first, last, healths, **how):
    wells = list(enumerate(healths, 1))
    return [flowing(f"W{n}", day, w, **how) for day in range(first, last) for n, w in wells if w]


def out(day, numbers, status="out-of-service"):
    return [event("status", f"W{number}", day, status=status) for number in numbers]


@pytest.fixture
def five():
    return Field(store_with(5, TESTED, withdrawal=None))


def test_a_well_that_lags_its_store_is_advised_and_its_treatment_closes_that(five):
    opened = five.hear(*days(0, 5, [1] * 5), *days(5, 12, [0.7, 1, 1, 1, 1])).advisory
    assert (opened.unit, opened.rule) == ("W1", "well-treatment")
    assert (opened.evidence["relative_health"], opened.evidence["store_median"]) == (0.7, 1)
    done = five.hear(treatment("W1", 11.5, id="acid"), *days(12, 14, [0.7, 1, 1, 1, 1])).advisory
    assert (done.id, done.status) == (opened.id, "done")
    again = five.hear(event("retraction", "W1", 14, retracts="acid")).advisory
    assert (again.id, again.status) == (opened.id, "open")


def test_an_error_in_the_reservoirs_pressure_is_one_advisory_and_no_treatment(five):
    five.hear(*days(0, 5, [1] * 5), *days(5, 9, [1] * 5, error_mpa=0.3))
    # One is shut meanwhile, and its last days stay those of the error.
    five.hear(*days(9, 40, [None, 1, 1, 1, 1], error_mpa=0.3))
    assert five.well()["health"] < 0.7
    assert [(each.unit, each.rule) for each in five.said.advisories] == [("S", "store-wells")]
    five.hear(*days(40, 45, [None, 1, 1, 1, 1]))
    assert five.advised() == {}


def test_an_error_that_flatters_all_wells_does_not_hide_the_damaged_one(five):
    five.hear(*days(0, 9, [0.68, 1, 1, 1, 1], error_mpa=-0.18))
    assert five.well()["health"] > 0.8
    assert list(five.advised()) == ["W1"]


def test_a_well_that_is_tested_alone_is_judged_as_it_is(five):
    advisory = five.hear(flowing("W3", 0, 0.7)).advisory
    assert (advisory.unit, "Too few other wells" in advisory.reason) == ("W3", True)


def test_a_store_that_is_far_ahead_leaves_a_wells_time_alone(five):
    five.hear(reading("S", 500, inventory=3000))
    for entry in days(0, 20, [0.7]):
        five.hear(entry)
    assert five.engine.counts["late"] == 0
    assert five.advised()["W1"].opened == days(0, 1, [1])[0].time_s


def test_a_mistake_that_all_wells_share_is_told_once():
    field = Field(store_with(30, withdrawal=None))
    wrong = {"p_reservoir": 70, "p_bottom": 66, "rate": 170}
    said = field.hear(*(reading(f"W{n}", d, **wrong) for d in range(4) for n in range(1, 31)))
    assert (said.advisory.unit, said.advisory.rule, said.alerts) == ("S", "well-readings", [])
    assert "25 more" in said.advisory.reason
    assert "bar" in said.advisory.reason


def test_the_first_day_short_follows_the_wells_out_of_service_and_back():
    field = Field(store_with(148))
    opened = field.hear(reading("S", 0, inventory=3420)).advisory
    assert (opened.rule, opened.priority) == ("store-season", 3)
    assert "from 1 February 2021" in opened.reason

    def outlook():
        return [field.store()["withdrawal"][k] for k in ("day_of_season", "shortfall_million_m3")]

    assert outlook() == approx([93, 60.18], abs=0.006)
    said = field.hear(*out(1, range(1, 29)))
    assert (outlook(), said.advisories) == (approx([91, 76.79], abs=0.006), [])
    revised = field.hear(*out(2, range(29, 109))).advisory
    assert (revised.id, revised.revision, revised.evidence["wells_out"]) == (opened.id, 2, 108)
    eased = field.hear(*out(3, range(1, 109), "standby")).advisory
    assert (outlook(), eased.evidence["day_of_season"]) == (approx([93, 60.18], abs=0.006), 93)
    assert field.said.alerts == []


def test_the_control_room_hears_a_week_ahead_and_once():
    field, noise = Field(store_with(148)), random.Random(2)
    field.hear(*(reading("S", d, inventory=3420 - 23 * d + noise.gauss(0, 9)) for d in range(84)))
    assert field.said.alerts == []
    assert [each.priority for each in field.said.advisories] == [3, 2]
    books = [max(3420 - 23 * day + noise.gauss(0, 9), 1200) for day in range(84, 101)]
    said = field.hear(*(reading("S", day, inventory=x) for day, x in enumerate(books, 84)))
    assert [each.status for each in said.alerts] == ["firing", "resolved"]


def test_a_mild_winter_withdraws_the_advice():
    field = Field(store_with(148))
    field.hear(*(reading("S", day, inventory=3420 - 10 * day) for day in range(20)))
    assert [each.status for each in field.said.advisories] == ["open", "withdrawn"]


def test_books_may_be_added_up_from_what_was_moved_in_any_measure():
    field = Field(store_with(148, signals={"withdrawn": {"unit": "thousand m3"}}))
    assert "count from" in field.hear(reading("S", -1, withdrawn=0)).advisories[0].reason
    field.hear(reading("S", 0, inventory=3420), *(reading("S", d, withdrawn=23e3) for d in (1, 2)))
    assert field.published("S").details["inventory"]["book_million_m3"] == 3374
    assert (field.store()["withdrawal"]["day_of_season"], field.advised("store-books")) == (93, {})


def test_books_that_were_added_up_for_years_come_out_the_same_in_a_refold(five):
    moves = [{"withdrawn" if day % 360 < 180 else "injected": 12} for day in range(700)]
    five.hear(reading("S", -1, inventory=3420))
    five.hear(*(reading("S", day, **moved) for day, moved in enumerate(moves)))
    five.hear(event("inspection", "S", 100))
    assert five.engine.counts["refold"] == 1
    assert five.published("S").details["inventory"]["book_million_m3"] == approx(3180)


def test_a_store_with_every_well_out_is_short_at_once():
    field = Field(store_with(3))
    field.hear(reading("S", 5, inventory=3300), *out(5, range(1, 4)))
    assert field.store()["withdrawal"]["day_of_season"] == 6
    assert len(field.firing) == 1


def test_impossible_books_are_set_aside():
    field = Field(store_with(148))
    field.hear(reading("S", 0, inventory=3420), *(reading("S", d, inventory=3.4e6) for d in (1, 2)))
    assert "far more than" in field.advised("store-books")["S"].reason
    assert field.store()["withdrawal"]["day_of_season"] == 93


def test_an_injection_that_falls_short_carries_into_the_winter():
    field = Field(store_with(148, injection=INJECTION | {"wellhead_mpa": 9}))
    field.hear(reading("S", 165, inventory=1120))
    summer, winter = field.store()["injection"], field.store()["withdrawal"]
    assert (summer["held_back_by"], winter["starts_from"]) == ("wells", "plan")
    assert winter["day_of_season"] < 93
    assert len(field.said.advisories) == 2


def test_a_store_that_is_full_early_troubles_nobody():
    field = Field(store_with(148, injection=INJECTION, withdrawal=None))
    assert field.hear(reading("S", 165, inventory=2500)).advisories == []
    assert field.store()["injection"]["held_back_by"] == "inventory"


@pytest.mark.parametrize(
    ("document", "why"),
    [
        (store_with(3, TESTED), "lack `well.tubing`"),
        (store_with(3, {"tubing": TUBING}), "lack a baseline"),
        (store_with(3, cushion_million_m3=None), "no `cushion_million_m3`"),
        (store_with(0), "none of its wells"),
    ],
)
def test_a_season_that_cannot_be_foreseen_says_why(document, why):
    field = Field(document)
    assert field.hear(reading("S", 0, inventory=3420)).advisories == []
    assert why in field.published("S").reason


def test_treatments_are_ranked_by_worth_over_cost():
    document = store_with(148, TESTED | {"tubing": TUBING, "treatment_cost": 20_000})
    document["units"]["W1"]["well"] = {"treatment_cost": 90_000}
    field = Field(document)
    field.hear(reading("S", 0, inventory=3420), *days(0, 4, [0.5, 0.7, 0.6, 1, 1, 1, 1]))
    rows = field.store()["treatments"]
    assert [row["well"] for row in rows] == ["W3", "W2", "W1"]
    best = rows[0]
    assert best["days_short"] == field.store()["withdrawal"]["days_short"] == 8
    assert best["worth_per_year"] == approx(
        best["gain_thousand_m3_per_day"] * 1000 * 8 * 0.05, rel=1e-5
    )
    assert field.store()["withdrawal"]["shortfall_million_m3"] > 60.5
    assert "ranks number 1" in field.advised()["W3"].reason


def test_a_treatment_earns_nothing_in_a_store_that_is_never_short():
    easy = WITHDRAWAL | {"wellhead_mpa": 2.5}
    field = Field(store_with(148, TESTED | {"tubing": TUBING}, withdrawal=easy))
    assert field.hear(*days(0, 4, [0.5, 1, 1])).advisory.evidence["worth_per_year"] == 0


def surveys(table, first_day=0, **more):
    gas = stored_gas(gas_of(GAS), 315.0)
    ends = [end for row in table for end in (row[:2], row[2:])]
    return [
        event(
            "survey",
            "S",
            first_day + 365 * (number // 2) + 150 * (number % 2),
            pressure_mpa=float(gas.pressure_mpa(over_z)),
            inventory_million_m3=book,
            **more,
        )
        for number, (book, over_z) in enumerate(ends)
    ]


def test_a_loss_is_advised_from_the_fourth_cycle_until_it_is_looked_for(five):
    assert five.hear(*surveys(LOSING)[:7]).advisories == []
    assert "cannot be told yet" in five.published("S").reason
    opened = five.hear(surveys(LOSING)[7]).advisory
    assert (opened.priority, opened.evidence["pore_volume"]) == (2, "steady")
    assert opened.evidence["loss_million_m3_per_year"] == approx(19.62, abs=0.01)
    assert "loss or metering error" in opened.reason
    assert ("leak" in opened.reason, "water" in opened.reason) == (False, True)
    survey = five.published("S").details["inventory"]["survey"]
    assert survey["by_pressure_million_m3"] == approx(3420 * 3.96 / 11.9057, abs=0.1)
    said = five.hear(event("inspection", "S", 1300), reading("S", 1310, inventory=2000))
    assert said.advisory.status == "done"


def test_a_sound_store_with_rough_surveys_is_left_alone(five):
    table = [(3420, 11.9, 1120, 3.75 + error) for error in (0.05, 0.0, 0.02, -0.06)]
    assert five.hear(*surveys(table)).advisories == []
    assert "no loss" in five.published("S").reason


def test_a_missing_survey_is_asked_for_and_costs_only_its_cycle(five):
    whole = surveys([*LOSING, (3500, 11.9, 1200, 3.75)])
    asked = five.hear(*whole[:3], reading("S", 700, inventory=3400)).advisory
    assert asked.rule == "store-survey"
    five.hear(*whole[4:])
    inventory = five.published("S").details["inventory"]
    assert (len(inventory["cycles"]), len(inventory["left_out"])) == (4, 1)
    assert inventory["trend"]["loss_million_m3_per_year"] == approx(20, abs=1)


def test_a_survey_after_an_unlike_shut_in_is_left_out(five):
    hasty = surveys(LOSING[3:], 3 * 365, shut_in_days=2)
    assert five.hear(*surveys(LOSING[:3], shut_in_days=20), *hasty).advisories == []
    assert "shut-in was unlike" in five.published("S").reason


@pytest.mark.parametrize(
    ("unit", "pressure", "book", "why"),
    [("S", 105, 3420, "in bar"), ("S", 10, 3.42, "cushion"), ("W1", 10, 3420, "is no store")],
)
def test_an_impossible_survey_is_refused(five, unit, pressure, book, why):
    survey = event("survey", unit, 0, pressure_mpa=pressure, inventory_million_m3=book)
    (rejected,) = five.hear(survey).rejected
    assert why in rejected.reason


@pytest.mark.parametrize(
    ("store", "said"),
    [
        ({"cushion_million_m3": 4000}, "no working gas"),
        ({"temperature_c": 315}, "150"),
        ({"withdrawal": WITHDRAWAL | {"wellhead_mpa": 35}}, "in bar"),
        ({"withdrawal": WITHDRAWAL | {"starts": "31-11"}}, "the month and the day"),
        ({"injection": INJECTION | {"starts": "01-15"}}, "overlap"),
    ],
)
def test_a_store_that_cannot_be_is_refused(store, said):
    with pytest.raises(ValueError, match=said):
        Fleet(store_with(1, **store))


def test_a_store_speaks_once_a_day_however_many_wells_report():
    field, noise = Field(store_with(40, TESTED, withdrawal=None)), random.Random(3)
    healths = [0.7, *[1] * 39]
    said = field.hear(
        *(e for d in range(20) for e in days(d, d + 1, [noise.gauss(w, 0.04) for w in healths]))
    )
    assert sum(each.unit == "S" for each in said.of(Prognosis)) == 20
    assert [each.unit for each in said.advisories] == ["W1"]
