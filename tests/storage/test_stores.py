"""A store: its wells against each other, its books, and its seasons."""

import random

import pytest
from pytest import approx

from gasward.contracts.outputs import Prognosis
from gasward.fleet import Fleet
from gasward.gas.properties import gas_of
from gasward.intake.fleet_file.diagnosis import rule_mistakes, setting_mistakes, sound_part
from gasward.intake.fleet_review import FleetReview
from gasward.storage.maths.reservoir import stored_gas
from gasward.worker.storage_gauges import store_gauges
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
    assert (advisory.unit, "too few other wells" in advisory.reason) == ("W3", True)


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


def test_the_advice_eases_when_the_wells_are_back():
    field = Field(store_with(148))
    opened = field.hear(reading("S", 0, inventory=3420)).advisory
    pressing = field.hear(*out(1, range(1, 125))).advisory
    assert (opened.priority, pressing.priority, pressing.due < opened.due) == (3, 2, True)
    eased = field.hear(*out(2, range(1, 125), "standby")).advisory
    assert (eased.id, eased.priority, eased.due) == (opened.id, 3, opened.due)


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


def test_books_that_leap_count_only_if_the_next_agree():
    field = Field(store_with(148))
    field.hear(*(reading("S", d, inventory=x) for d, x in enumerate((3420, 2397, 3374))))
    assert len(field.said.advisories) == 1
    field.hear(reading("S", 3, inventory=3000), reading("S", 4, inventory=2977))
    assert field.store()["withdrawal"]["day_of_season"] < 85


def test_a_running_total_is_noticed_within_days():
    field = Field(store_with(148))
    field.hear(
        reading("S", 0, inventory=3420), *(reading("S", d, withdrawn=23 * d) for d in range(1, 6))
    )
    assert "running total" in field.advised("store-books")["S"].reason


def test_books_that_the_wells_pressure_belies_give_no_forecast():
    field = Field(store_with(148, TESTED | {"tubing": TUBING}))
    field.hear(*days(0, 1, [1] * 3, reservoir=10.4), reading("S", 0, inventory=2300))
    assert [(each.rule, each.status) for each in field.said.advisories] == [("store-books", "open")]
    assert "but its wells report 10.4" in field.store()["withdrawal"]["unknown"]


def test_a_season_that_rests_on_doubtful_wells_says_so():
    field = Field(store_with(5, TESTED | {"tubing": TUBING}))
    field.hear(*days(0, 5, [1] * 5, error_mpa=0.3))
    assert "If p_reservoir is wrong" in field.advised("store-season")["S"].reason


def test_a_name_too_many_is_pointed_out():
    document = store_with(0, TESTED, wells=3, withdrawal=None) | {"units": {"W*": {"type": "well"}}}
    field = Field(document)
    assert "for W01" in field.hear(*days(0, 1, [1] * 3), *out(1, ["01"])).advisory.reason


def test_wells_that_clog_together_are_advised_if_some_stay_sound(five):
    five.hear(*days(0, 5, [0.55, 0.55, 0.55, 1, 1]))
    assert sorted(five.advised()) == ["W1", "W2", "W3"]


def test_advice_that_came_before_the_other_wells_is_put_right_once(five):
    five.hear(*days(0, 5, [0.6]))
    revised = five.hear(*days(0, 5, [None, 1, 1])).advisory
    assert (revised.revision, "too few" in revised.reason) == (2, False)
    assert five.hear(*days(5, 9, [0.6])).advisories == []


def test_check_names_a_stores_own_mistake_and_a_plan_beyond_its_gas():
    document = store_with(2, temperature_c=313)
    assert list(rule_mistakes(sound_part(document, setting_mistakes(document)), {})) == []
    with pytest.raises(ValueError, match="no working gas"):
        Field(store_with(2, full_million_m3=None, cushion_million_m3=9000))
    plan = WITHDRAWAL | {"demand": [{"days": 100, "million_m3_per_day": 1600}]}
    (warning,) = FleetReview(Fleet(store_with(2, withdrawal=plan)), {}).warnings
    assert "far more than its working gas" in warning.message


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
    gauges = {each.name: each.samples for each in store_gauges({"S": field.published("S")})}
    assert gauges["gasward_store_shortfall_cubic_meters"][0].value == 0
    assert gauges["gasward_store_first_day_short_timestamp_seconds"] == []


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
    field.hear(
        reading("S", 0, inventory=3420), *days(0, 4, [0.5, 0.7, 0.6, 1, 1, 1, 1], reservoir=10.4)
    )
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
    five.hear(*surveys([(3500, 11.9, 1200, 3.75)], 4 * 365))
    assert five.advised("store-inventory")["S"].id != opened.id


def test_a_sound_store_with_rough_surveys_is_left_alone(five):
    table = [(3420, 11.9, 1120, 3.75 + error) for error in (0.05, 0.0, 0.02, -0.06)]
    assert five.hear(*surveys(table)).advisories == []
    assert "cannot tell" in five.published("S").reason


SOUND = (3420, 11.9, 1120, 3.9)


def test_a_history_that_begins_in_spring_and_is_steady_shows_no_loss(five):
    five.hear(*surveys([SOUND] * 5)[1:])
    assert five.published("S").reason.endswith(
        "no loss. The pore volume that takes part is steady."
    )


def losing(*lost):
    """For each cycle, what has been lost by its two surveys."""
    return surveys([(3420 + full, 11.9, 1120 + empty, 3.9) for full, empty in lost])


@pytest.mark.parametrize(
    ("lost", "said"),
    [
        ([(0, 0), (200, 200), (210, 210), (210, 210), (210, 210)], "both show 210"),
        ([(0, 0), (30, 900), (60, 60), (90, 90), (120, 120)], "grown by 30 million"),
        ([(-40 * year, -40 * year) for year in range(4)], "look at the meters"),
    ],
)
def test_a_loss_that_stopped_one_behind_a_typo_and_a_gain(five, lost, said):
    five.hear(*losing(*lost))
    assert said in five.published("S").reason
    assert [each.status for each in five.said.advisories if each.rule == "store-inventory"] == [
        "open"
    ]


def test_a_sudden_loss_is_advised_at_the_second_survey_that_shows_it(five):
    *before, second, _ = losing(*[(0, 0)] * 4, (0, 700), (700, 700))
    assert five.hear(*before).advisory.rule == "store-books"
    five.hear(second)
    assert "both show 700 million m3 more" in five.advised()["S"].reason


def test_a_jump_that_has_been_looked_into_is_not_advised_again(five):
    told = losing(*[(0, 0)] * 3, *[(500, 500)] * 2)
    five.hear(*told[:8], event("inspection", "S", 1300), *told[8:])
    assert five.advised("store-inventory") == {}


def test_a_gas_zone_that_grows_is_no_loss(five):
    five.hear(*surveys([(k * 11.9, 11.9, k * 3.9, 3.9) for k in (200, 240, 270, 280, 285)]))
    assert "store-inventory" not in {each.rule for each in five.said.advisories}
    assert "gas zone is growing" in five.published("S").reason


@pytest.mark.parametrize("sound_years", [0, 3])
def test_a_mistyped_survey_is_doubted_and_leaves_the_season_alone(sound_years):
    field, table = Field(store_with(148)), [*[SOUND] * sound_years, (3420, 11.9, 2120, 3.9)]
    field.hear(*surveys(table), reading("S", 365 * len(table) + 1, inventory=3420))
    assert "Check two surveys" in field.advised("store-books")["S"].reason
    assert field.store()["withdrawal"]["day_of_season"] in (92, 93, 94)


def test_a_store_with_an_aquifer_says_that_water_moves(five):
    gas, pores, book = stored_gas(gas_of(GAS), 315.0), 31.3, 1300.0
    for day in range(6 * 365):
        mpa = float(gas.pressure_mpa(book / (pores * gas.packing)))
        if day % 365 in (0, 182):
            five.hear(event("survey", "S", day, pressure_mpa=mpa, inventory_million_m3=book))
        pores += 0.004 * (mpa - 6.5)
        book += 1900 / 182 if day % 365 < 182 else -1900 / 183
    reason = five.published("S").reason
    assert ("show no loss" in reason, "Moving water explains" in reason) == (True, True)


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
