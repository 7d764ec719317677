"""An approved date becomes an advisory, whether the unit's strategy has asked yet or not."""

import pytest

from gasward.contracts.events import parse_event
from gasward.fleet import Fleet
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.records import AdvisoryRecord, read_output
from gasward.gateway.programme.dates import unsent_dates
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


def test_the_first_revision_has_the_date_so_that_a_work_order_is_made_with_it():
    (opened,) = Plant().aged(U=14_000).book("U", 60)
    assert (opened.revision, day_of(opened.response.planned)) == (1, 60)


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
    for day in (120, 30):
        (moved,) = plant.book("U", day, programme=f"p{day}")
        assert day_of(moved.response.planned) == day_of(moved.due) == day
    plant.book("U", None, programme="p3")
    assert "no longer has a date" in plant.overhaul("U").reason
    assert [each.status for each in plant.advisories.values()] == ["withdrawn"]


def test_declining_a_booking_does_not_silence_the_strategy(plant):
    booked = plant.overhaul("U")
    plant.answer("U", "decline")
    assert plant.read("U", 10, 14_240) == plant.book("U", 90, programme="p2") == []
    assert plant.programme().left_out[0].reason == "A planner has declined its overhaul."
    (opened,) = plant.read("U", 100, 16_400)
    assert (opened.id, opened.rule, opened.status) == (booked.id, "strategy-b", "open")


def test_an_overhaul_that_is_declined_once_the_strategy_asks_for_it_stays_declined(plant):
    (taken_over,) = plant.read("U", 100, 16_400)
    assert (taken_over.rule, day_of(taken_over.response.planned)) == ("strategy-b", 60)
    plant.answer("U", "decline", 100)
    assert plant.read("U", 110, 16_640) == []


def test_taking_the_date_away_withdraws_it_but_taking_a_refusal_back_does_not(plant):
    plant.answer("U", "decline")
    plant.answer("U", "reopen", 1)
    assert (plant.overhaul("U").status, plant.jobs()["U"].status) == ("open", "planned")
    plant.answer("U", "reopen", 2)
    assert plant.overhaul("U").status == "withdrawn"


def test_an_overhaul_from_long_ago_does_not_meet_it(plant):
    plant.tell("inspection", "U", -400, running_hours=4400)
    plant.tell("maintenance", "U", -300, work="overhaul", running_hours=6800)
    assert [(a.status, a.revision) for a in plant.advisories.values()] == [("open", 1)]


@pytest.mark.parametrize("strategy", ["B", "F"])
def test_a_unit_that_is_to_retire_loses_its_approved_date(strategy):
    plant = Plant({**TURBINE, "strategy": strategy, "retires_on": "2026-02-15"}).aged(U=14_000)
    plant.book("U", 60)
    board = Board(plant.fleet)
    board.advisories.take(read_output(AdvisoryRecord, plant.overhaul("U").model_dump_json()))
    assert unsent_dates(board, plant.programme()) == {"U": None}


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


def test_a_station_orders_its_overhauls_only_until_they_have_dates():
    station = {"A": {"required": 2, "standby": 1}}
    plant = Plant({**TURBINE, "overhaul_days": 14}, station, slot_days=14)
    jobs = plant.aged(A1=17_000, A2=17_000).jobs()
    assert plant.overhaul("A").evidence["overhaul_hours"] == 14 * 24
    plant.book("A1", day_of(jobs["A1"].start))
    plant.answer("A2", "schedule", planned=NOW + DAY)
    plant.aged(2, A1=17_048, A2=17_048)
    assert plant.overhaul("A").status == "withdrawn"
    assert plant.programme().jobs[1].blocked_by == ["standby"]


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
