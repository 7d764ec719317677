"""An approved date becomes an advisory, whether the unit's strategy has asked yet or not."""

import pytest

from gasward.contracts.events import parse_event
from gasward.fleet import Fleet
from gasward.unit.fold import Engine
from tests.programme.plants import DAY, NOW, TURBINE, Plant, day_of


@pytest.fixture
def plant():
    plant = Plant().aged(U=14_000)
    plant.book("U", 60)
    return plant


def test_a_booking_opens_the_advisory_that_the_strategy_later_shares_and_the_work_closes(plant):
    booked = plant.overhaul("U")
    assert (booked.rule, booked.response.programme) == ("programme", "p1")
    assert day_of(booked.due) == day_of(booked.response.planned) == 60
    assert plant.book("U", 60) == []
    plant.read("U", 100, 16_400)
    plant.tell("maintenance", "U", 101, work="overhaul")
    plant.read("U", 110, 16_600)
    assert [(a.id, a.status) for a in plant.advisories.values()] == [(booked.id, "done")]


def test_a_booking_dates_an_advisory_that_is_open():
    plant = Plant().aged(U=17_000)
    opened = plant.overhaul("U")
    (dated,) = plant.book("U", 30)
    assert (dated.id, dated.rule, day_of(dated.response.planned)) == (opened.id, "strategy-b", 30)


def test_it_survives_a_restart_and_a_refold(plant):
    stored, plant.engine = plant.engine.save("U"), Engine(plant.fleet)
    plant.engine.load(stored)
    plant.read("U", 1, 14_024)
    assert plant.tell("inspection", "U", -300, note="typed in late") == []
    assert plant.read("U", 3, 14_072) == []


def test_an_overhaul_that_is_typed_in_late_meets_it_and_its_retraction_brings_it_back(plant):
    booked = plant.overhaul("U")
    plant.read("U", 90, 15_000)
    plant.tell("maintenance", "U", 70, work="overhaul", id="WO-1")
    assert plant.overhaul("U").status == "done"
    plant.tell("retraction", "U", 91, retracts="WO-1")
    assert (plant.overhaul("U").id, plant.overhaul("U").status) == (booked.id, "open")


def test_a_later_programme_moves_the_date_or_takes_it_away(plant):
    plant.book("U", 120, programme="p2")
    assert day_of(plant.overhaul("U").response.planned) == 120
    plant.book("U", None, programme="p3")
    assert "no longer has a date" in plant.overhaul("U").reason
    assert [each.status for each in plant.advisories.values()] == ["withdrawn"]


def test_declining_a_booking_does_not_silence_the_strategy(plant):
    plant.answer("U", "decline")
    (opened,) = plant.read("U", 100, 16_400)
    assert (opened.rule, opened.status) == ("strategy-b", "open")


def test_a_planners_date_is_fixed_and_no_programme_replaces_it(plant):
    assert plant.jobs()["U"].status == "planned"
    plant.answer("U", "defer", planned=NOW + 200 * DAY)
    assert plant.book("U", 90, programme="p2") == []
    assert "that stands" in plant.rejected[0].reason
    assert (plant.jobs()["U"].status, day_of(plant.jobs()["U"].start)) == ("fixed", 200)


def test_approved_dates_keep_their_days_as_time_passes():
    plant = Plant().aged(U=14_000)
    plant.book("U", 90)
    for day in (17, 95):
        plant.read("U", day, 14_000 + 24 * day)
        assert day_of(plant.jobs()["U"].start) == 90


def test_a_job_that_starts_a_little_late_moves_no_other():
    plant = Plant(crews=1).aged(U1=17_000, U2=14_700)
    for unit, job in plant.jobs().items():
        plant.book(unit, day_of(job.start))
    plant.aged(2, U1=17_048, U2=14_748)
    assert [day_of(job.start) for job in plant.programme().jobs] == [0, 60]
    plant.tell("status", "U1", 2, status="out-of-service")
    assert [day_of(job.start) for job in plant.programme().jobs] == [2, 60]


def test_an_approved_date_stands_while_the_unit_cannot_be_priced():
    plant = Plant({**TURBINE, "strategy": "F"}).aged(U=14_000)
    plant.book("U", 60)
    assert (plant.jobs()["U"].status, day_of(plant.jobs()["U"].start)) == ("fixed", 60)


def test_a_station_finds_no_fault_with_short_overhauls_that_were_fitted_together():
    station = {"A": {"required": 2, "standby": 1}}
    plant = Plant({**TURBINE, "overhaul_days": 14}, station, slot_days=14)
    jobs = plant.aged(A1=15_000, A2=15_000).jobs()
    assert abs(jobs["A1"].slot - jobs["A2"].slot) == 1
    for unit, job in jobs.items():
        plant.book(unit, day_of(job.start))
    plant.aged(2, A1=15_048, A2=15_048)
    assert [each.rule for each in plant.advisories.values()] == ["programme"] * 2


def test_a_programme_from_before_the_last_overhaul_books_nothing():
    plant = Plant().aged(U=14_000)
    plant.tell("maintenance", "U", 5, work="overhaul")
    assert plant.book("U", 60) == []
    assert "overhauled since" in plant.rejected[0].reason


def test_a_fleet_with_no_programme_takes_no_booking_and_publishes_nothing_for_one():
    plant = Plant()
    plant.engine = Engine(Fleet({**plant.fleet.document, "programme": None}))
    assert plant.aged(U=14_000).book("U", 60) == []
    assert "is in no programme" in plant.rejected[0].reason
    assert "programme" not in plant.engine.latest("U").details


def test_a_unit_publishes_its_outlook_once_the_fleet_gains_a_programme():
    plant = Plant()
    planned, plant.engine = plant.engine, Engine(Fleet({**plant.fleet.document, "programme": None}))
    planned.load(plant.aged(U=14_000).engine.save("U"))
    assert planned.needs_review("U")


@pytest.mark.parametrize(
    "fields",
    [{}, {"programme": "p"}, {"programme": "p", "advisory": "a", "planned": NOW}],
    ids=["of nothing", "with no date", "of both"],
)
def test_a_response_says_what_it_answers(fields):
    with pytest.raises(ValueError, match="response"):
        parse_event(
            {"kind": "response", "unit": "U", "time": NOW, "decision": "schedule", **fields}
        )
