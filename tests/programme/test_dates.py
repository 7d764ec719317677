"""From a fleet's events to its programme."""

import pytest

from gasward.fleet import Fleet
from gasward.programme.studies.present import Performance
from gasward.programme.studies.study import draw_up
from tests.programme.plants import DAY, NOW, PRESCRIBED, TURBINE, Plant, day_of, slots

ONE_SPARE = {"A": {"required": 2, "standby": 1}}
STATES = {
    "kind": "machine",
    "states": [
        {"name": "good", "stay_hours": 4000},
        {"name": "worn", "stay_hours": 2000, "loss_per_hour": 0.1},
        {"name": "poor", "stay_hours": 1000, "loss_per_hour": 0.4},
    ],
    "costs": {"planned": 2000, "failure": 12_000, "inspection": 10},
    "strategy": {"name": "D", "check_hours": 168},
    "overhaul_days": 7,
}
WEARING = {
    "kind": "machine",
    "block_hours": 24,
    "wear": {"signal": "efficiency", "nominal": 0.32, "limit": 0.18},
    "costs": {"planned": 200_000, "failure": 1_200_000},
    "strategy": {"name": "E", "check_hours": 168},
    "overhaul_days": 7,
}


def five_units(**limits):
    winter = [
        {"from": "12-10", "until": "01-25", "all_required": True},
        {"from": "02-05", "until": "02-25", "required": {"A": 3}},
    ]
    stations = {**ONE_SPARE, "B": {"required": 1, "standby": 1}}
    longer = {"B*": {"station": "B", "overhaul_days": 91}}
    plant = Plant(TURBINE, stations, longer, slot_days=730 / 24, seasons=winter, **limits)
    return plant.aged(A1=17_000, A2=14_000, A3=12_000, B1=15_500, B2=11_000).programme()


def test_the_published_fleet_gets_its_dates_and_learns_what_a_second_crew_saves():
    programme = five_units(crews=1, budget_per_year=1e6)
    assert slots(programme) == {"A1": 4, "A2": 6, "A3": 8, "B1": 1, "B2": None}
    assert (programme.cost, programme.gap) == (pytest.approx(55746.95, abs=0.05), 0)
    assert [round(each.saves) for each in programme.what_if] == [47042, 0]
    jobs = {job.unit: job for job in programme.jobs}
    assert jobs["A1"].blocked_by == ["standby", "crews"]
    assert "the crews are busy with" in jobs["B2"].reason
    assert jobs["B2"].risk == pytest.approx(0.1564, abs=1e-3)


def test_a_short_budget_is_named_and_one_more_jobs_worth_is_priced():
    programme = five_units(crews=2, budget_per_year=6e5)
    assert slots(programme) == {"A1": 2, "A2": 4, "A3": None, "B1": 1, "B2": None}
    assert programme.cost == pytest.approx(63139.35, abs=0.05)
    assert programme.jobs[-1].blocked_by[0] == "budget"
    assert programme.what_if[1].saves == pytest.approx(34086 - 76, abs=1)


@pytest.mark.parametrize(
    "strategy",
    [
        "B",
        "C",
        "E",
        "best",
        {"name": "A", "running_share": 0.8},
        {"name": "B", "interval_hours": 15e3},
    ],
    ids=str,
)
def test_with_no_limits_a_job_starts_when_its_advisory_falls_due(strategy):
    plant = Plant({**TURBINE, "strategy": strategy}, slot_days=7, slots=60).aged(U=12_000)
    job, pace = plant.jobs()["U"], 24 * (0.8 if "running_share" in strategy else 1)
    for day in range(1, 400):
        if opened := plant.read("U", day, 12_000 + pace * day):
            break
    assert abs(job.start - opened[0].due) <= 7 * DAY
    assert job.blocked_by == []


def test_under_d_a_unit_goes_now_from_the_threshold_on_and_later_before_it():
    plant = Plant(STATES, slot_days=7, slots=52)
    for state in range(3):
        plant.tell("inspection", f"S{state}", running_hours=3000, state=state)
    jobs = plant.jobs()
    assert [plant.overhaul(unit) is not None for unit in ("S0", "S1", "S2")] == [False, True, True]
    assert jobs["S0"].slot > jobs["S1"].slot == jobs["S2"].slot == 0


def test_work_that_condition_calls_for_starts_when_it_is_ready_and_not_a_slot_later():
    plant = Plant({**STATES, "strategy": {**STATES["strategy"], "lead_hours": 48}})
    plant.tell("inspection", "U", running_hours=3000, state=2)
    job = plant.jobs()["U"]
    assert (job.slot, job.start) == (0, plant.overhaul("U").due)


def test_a_job_that_cannot_start_yet_also_learns_what_blocks_it_from_then_on():
    plant = Plant(units={"U2": {"overhaul_not_before": "2026-01-20"}}, crews=1)
    reason = plant.aged(U1=19_000, U2=17_000).jobs()["U2"].reason
    assert "cannot start before 20 January 2026. It could start on 31 January 2026, but" in reason
    assert reason.endswith("the crews are busy with U1.")


def test_the_fuel_that_a_compressor_wastes_brings_its_date_forward():
    plant = Plant().aged(SOUND=12_000, WORN=12_000)
    present = plant.present()
    present.units["WORN"].details.performance = Performance({"waste_per_hour": 10.0})
    worn, sound = draw_up(plant.fleet, present).jobs
    assert (worn.unit, sound.unit) == ("WORN", "SOUND")
    assert NOW < worn.best < sound.best - 30 * DAY


def test_a_wearing_unit_is_dated_by_its_forecast_and_near_its_later_advisory():
    plant, foreseen = Plant(WEARING, slot_days=7, slots=52), None
    for day in range(400):
        noise = 0.001 * (day * 7 % 5 - 2)
        if opened := plant.read("U", day, 24 * day, efficiency=0.32 - 0.0004 * day + noise):
            break
        if day == 250:
            foreseen = plant.jobs()["U"]
    assert foreseen.basis not in ("age", "interval")
    assert opened[0].due - 45 * DAY < foreseen.start < NOW + 350 * DAY
    assert plant.jobs()["U"].start <= opened[0].due + 4 * DAY


def test_a_running_loss_brings_the_date_forward():
    def best_day(loss):
        worn = {**STATES["states"][1], "loss_per_hour": loss}
        plant = Plant({**STATES, "states": [STATES["states"][0], worn, STATES["states"][2]]})
        plant.tell("inspection", "U", running_hours=3000, state=1)
        return day_of(plant.jobs()["U"].best)

    assert best_day(2.0) == 0 < best_day(0.0)


def test_a_unit_that_runs_half_the_time_ages_half_as_fast():
    plant = Plant(slots=24)
    for day in range(-200, 1, 10):
        plant.aged(day, HALF=13_000 + 12 * day, FULL=13_000 + 24 * day)
    jobs = plant.jobs()
    assert day_of(jobs["FULL"].best) == pytest.approx(3152.1 / 24, abs=0.1)
    assert day_of(jobs["HALF"].best) == pytest.approx(3152.1 / 12, abs=0.1)


def test_a_unit_that_was_last_heard_long_ago_has_aged_since_and_is_named():
    programme = Plant().aged(-50, OLD=13_000).aged(NEW=14_200).programme()
    assert len({job.best for job in programme.jobs}) == 1
    assert programme.notes == [
        "Not heard for over 30 days, and taken to have gone on as before: OLD."
    ]


def test_a_medium_repair_puts_the_date_off():
    plant = Plant().aged(U=15_000)
    plant.tell("maintenance", "U", work="repair", restores=0.2, running_hours=15_000)
    assert day_of(plant.jobs()["U"].best) == pytest.approx(4152.1 / 24, abs=0.1)


def test_work_that_has_begun_keeps_its_crew_and_its_station_until_it_ends():
    plant = Plant(stations=ONE_SPARE, crews=1).aged(A2=17_000, X=17_000)
    plant.tell("status", "A1", -25, status="out-of-service", running_hours=17_000)
    jobs = plant.jobs()
    assert (jobs["A1"].status, day_of(jobs["A1"].end)) == ("begun", 35)
    assert sorted([jobs["A2"].slot, jobs["X"].slot]) == [2, 4]
    assert "A is without A1" in jobs["A2"].reason


def test_a_young_unit_that_is_out_takes_the_standby_but_no_crew():
    plant = Plant(stations=ONE_SPARE, crews=1).aged(A2=17_000, X=17_000)
    plant.tell("status", "A1", -25, status="out-of-service", running_hours=1000)
    programme = plant.programme()
    assert slots(programme) == {"X": 0, "A2": 2, "A1": None}
    assert programme.notes[0].endswith("A1 until 5 February 2026.")


def test_a_failed_unit_that_is_taken_out_when_due_is_under_overhaul():
    plant = Plant()
    plant.tell("failure", "U", running_hours=17_000)
    plant.tell("status", "U", 1, status="out-of-service")
    assert plant.jobs()["U"].status == "begun"


def test_days_are_those_of_the_fleets_time_zone():
    plant = Plant(units={"U": {"overhaul_not_before": "2026-03-01"}})
    plant.fleet = Fleet({**plant.fleet.document, "timezone": "Asia/Tokyo"})
    assert "cannot start before 1 March 2026" in plant.aged(U=17_000).jobs()["U"].reason


def test_work_that_overruns_still_holds_the_station():
    plant = Plant(stations=ONE_SPARE).aged(A2=17_000)
    plant.tell("status", "A1", -200, status="out-of-service", running_hours=17_000)
    jobs = plant.jobs()
    assert "overrun" in jobs["A1"].reason
    assert jobs["A2"].slot == 1


def test_a_unit_that_is_laid_up_leaves_its_station_with_no_standby():
    plant = Plant(stations=ONE_SPARE).aged(A2=17_000)
    plant.tell("status", "A1", -200, status="out-of-service", running_hours=1000)
    programme = plant.programme()
    assert "taken to stay so" in programme.left_out[0].reason
    assert "A has no standby" in programme.jobs[0].reason


def test_a_failed_unit_takes_the_standby_until_it_is_mended():
    plant = Plant(stations={"A": {**ONE_SPARE["A"], "repair_hours": 1000}}).aged(A2=17_000)
    plant.tell("failure", "A1", running_hours=2000)
    programme = plant.programme()
    assert slots(programme) == {"A2": 2, "A1": None}
    assert "A1" in programme.notes[0]


def test_a_failed_unit_that_is_due_is_overhauled_in_the_same_stop():
    plant = Plant(stations=ONE_SPARE).aged(-1, A1=17_000).aged(A2=17_000)
    plant.tell("failure", "A1", running_hours=17_020)
    programme = plant.programme()
    assert (slots(programme), programme.conflicts) == ({"A1": 0, "A2": 2}, [])


def test_dates_that_planners_fixed_stand_and_a_limit_that_they_break_is_named():
    plant = Plant(crews=1).aged(U1=17_000, U2=17_000, U3=18_000, U4=17_000)
    plant.answer("U1", "schedule", planned=NOW + 10 * DAY)
    plant.answer("U2", "defer", planned=NOW + 40 * DAY)
    plant.answer("U4", "decline")
    programme = plant.programme()
    assert slots(programme) == {"U1": 0, "U2": 1, "U3": 4}
    assert [day_of(job.start) for job in programme.jobs[:2]] == [10, 40]
    assert [(c.limit, c.units) for c in programme.conflicts] == [("crews", ["U1", "U2"])]
    assert programme.left_out[0].reason == "A planner has declined its overhaul."


def test_lead_time_and_a_units_own_dates_bound_its_start():
    units = {
        "LEAD": {"strategy": {"name": "B", "lead_hours": 1000}},
        "PARTS": {"overhaul_not_before": "2026-04-15"},
        "PERMIT": {"overhaul_by": "2026-03-10"},
        "DONE": {"overhaul_by": "2026-03-10"},
        "RETIRING": {"retires_on": "2026-06-01"},
    }
    plant = Plant(units=units).aged(LEAD=17_000, PARTS=17_000, PERMIT=5000, RETIRING=12_000)
    plant.tell("maintenance", "DONE", -30, work="overhaul", running_hours=16_000)
    programme = plant.programme()
    assert slots(programme) == {"LEAD": 2, "PARTS": 4, "PERMIT": 2, "DONE": None}
    assert [job.blocked_by for job in programme.jobs[:3]] == [
        ["earliest"],
        ["latest"],
        ["earliest"],
    ]
    assert "retires" in programme.left_out[0].reason


def test_prescribed_overhauls_share_a_crew_within_their_windows():
    programme = Plant(PRESCRIBED, crews=1).aged(U1=7000, U2=7000).programme()
    assert (sorted(slots(programme).values()), programme.conflicts) == ([3, 5], [])


def test_a_date_that_cannot_be_kept_is_named_with_its_cause_and_its_cure():
    programme = Plant(PRESCRIBED, crews=1).aged(U1=10_000, U2=10_100).programme()
    assert sorted(slots(programme).values()) == [0, 2]
    (conflict,) = programme.conflicts
    assert "must start by" in conflict.reason
    assert "the crews are busy with" in conflict.reason
    assert programme.what_if[0].conflicts_left == 0


@pytest.mark.parametrize(
    ("limits", "limit"),
    [
        ({"crews": 0}, "crews"),
        ({"budget_per_year": 1000}, "budget"),
        ({"seasons": [{"from": "01-01", "until": "12-31", "all_required": True}]}, "standby"),
    ],
)
def test_a_demand_that_no_slot_can_meet_breaks_its_limit_by_name(limits, limit):
    kind = {**PRESCRIBED, "costs": {"planned": 5000}}
    programme = Plant(kind, ONE_SPARE, **limits).aged(A1=9000).programme()
    assert programme.jobs[0].slot in (0, 1, 2)
    assert [(c.limit, c.units) for c in programme.conflicts] == [(limit, ["A1"])]


def test_a_budget_that_pays_for_no_job_and_a_unit_that_will_fail_first_are_named():
    programme = Plant(budget_per_year=1500).aged(OLD=26_000, DUE=15_000, YOUNG=100).programme()
    assert [(c.limit, c.units) for c in programme.conflicts] == [
        ("risk", ["OLD"]),
        ("budget", ["DUE", "OLD"]),
    ]
    assert programme.what_if[0].conflicts_left == 0


def test_a_station_whose_units_are_not_as_many_as_it_states_is_named():
    (note,) = Plant(stations=ONE_SPARE).aged(A1=17_000, A2=1000).programme().notes
    assert note.startswith("A has 3 units by its `required` and `standby`, but 2 name it.")


def test_a_limit_that_must_break_is_broken_by_one_unit_at_a_time():
    closed = [{"from": "01-12", "until": "01-03", "all_required": True}]
    plant = Plant(PRESCRIBED, ONE_SPARE, seasons=closed, budget_per_year=5)
    programme = plant.aged(A1=7000, A2=7000, A3=0).programme()
    assert sorted(slot for slot in slots(programme).values() if slot) == [3, 5]
    assert programme.conflicts[0].reason.endswith("1 too many.")
    assert ["costs.planned" in programme.notes[0], "month first" in programme.notes[1]] == [
        True
    ] * 2


def test_a_job_that_misses_its_date_is_told_what_really_blocks_an_earlier_slot():
    closed = [{"from": "01-01", "until": "03-20", "all_required": True}]
    units = {"A1": {"station": "A", "overhaul_by": "2026-01-20"}}
    job = Plant(TURBINE, ONE_SPARE, units, seasons=closed).aged(A1=15_400).jobs()["A1"]
    assert (job.slot, job.blocked_by) == (3, ["standby"])


def test_a_unit_that_failed_long_ago_is_not_counted_on():
    plant = Plant(stations=ONE_SPARE).aged(A2=17_000)
    plant.tell("failure", "A1", -200, running_hours=1000)
    programme = plant.programme()
    assert "taken to stay so" in programme.left_out[0].reason
    assert "A has no standby" in programme.jobs[0].reason


def test_an_overhaul_that_is_longer_than_the_horizon_is_named():
    programme = Plant(slots=1).aged(U=17_000).programme()
    assert "longer than all the slots" in programme.conflicts[0].reason


def test_a_station_with_no_standby_releases_one_unit_at_a_time_in_its_cheapest_season():
    station = {"required": 2, "costs": {"crew_per_year": 0, "loss_per_hour": 5000}}
    summer = {"from": "05-01", "until": "09-30", "loss_per_hour": {"A": 1000}}
    plant = Plant(stations={"A": station}, seasons=[summer]).aged(A1=17_000, A2=16_000)
    programme = plant.programme()
    assert slots(programme) == {"A1": 4, "A2": 6}
    assert programme.jobs[0].lost_flow_cost == 60 * 24 * 1000 / 2
    assert programme.jobs[0].blocked_by[0] == "flow"


def test_with_no_price_on_flow_such_a_station_waits_for_its_slack_season():
    summer = {"from": "05-01", "until": "09-30", "required": {"A": 1}}
    job = Plant(stations={"A": {"required": 2}}, seasons=[summer]).aged(A1=17_000).jobs()["A1"]
    assert (job.slot, job.lost_flow_cost) == (4, 0)


def test_a_calendar_year_counts_what_was_spent_and_may_have_its_own_budget():
    plant = Plant(budget_per_year=200_000, budget_by_year={2027: 400_000}, slots=18)
    plant.tell("maintenance", "DONE", 150, work="overhaul", running_hours=16_000)
    programme = plant.aged(181, U1=17_000, U2=17_000).programme()
    assert slots(programme) == {"U1": 7, "U2": 7, "DONE": None}
    assert [(y.budget, y.spent) for y in programme.budgets] == [(2e5, 2e5), (4e5, 4e5)]


def test_years_start_on_the_same_day_after_a_leap_year_too():
    years = Plant(years=5).aged(U=14_000).programme().workload
    assert [day_of(year.start) for year in years] == [0, 365, 730, 1096, 1461]


def test_a_published_date_stays_unless_moving_pays():
    plant = Plant().aged(U=13_700)
    first = plant.programme()
    for day in range(1, 11):
        plant.read("U", day, 13_700 + 8 * day)
    assert day_of(plant.programme().jobs[0].start) != day_of(first.jobs[0].start) == 90
    kept = plant.programme(first).jobs[0]
    assert (day_of(kept.start), kept.blocked_by) == (90, ["kept"])
    plant.tell("maintenance", "U", 10, work="repair", restores=0.2)
    assert day_of(plant.programme(first).jobs[0].start) == 210


def test_every_machine_without_a_job_is_named_with_the_reason():
    units = {
        "UNHEARD": {},
        "FAILS": {"strategy": "F"},
        "RANDOM": {"life": {"shape": 1}},
        "FREE": {"costs": {"planned": 0}},
        "BLIND": {"life": None, "strategy": "E"},
        "DOLLARS": {"currency": "USD"},
    }
    plant = Plant({**TURBINE, "currency": "EUR"}, units=units)
    programme = plant.aged(**dict.fromkeys(list(units)[1:], 17_000)).programme()
    words = ["no forecast", "USD", "run to failure", "costs.planned", "likelier", "heard"]
    assert programme.jobs == []
    assert [each.unit for each in programme.left_out] == sorted(units)
    assert all(word in each.reason for word, each in zip(words, programme.left_out, strict=True))


def test_a_found_defect_is_dated_at_once_though_age_says_later():
    strategy = {"name": "hours+inspection", "interval_hours": 20_000, "check_hours": 1000}
    plant = Plant({**TURBINE, "strategy": strategy})
    plant.tell("inspection", "U", running_hours=3000, defect=True)
    job = plant.jobs()["U"]
    assert (job.slot, job.basis) == (0, "advisory")


def test_the_workload_follows_the_dates_then_the_interval_deliveries_and_retirements():
    units = {"NEW": {"delivered_on": "2027-03-01"}, "OLD": {"retires_on": "2028-01-01"}}
    kind = {**PRESCRIBED, "costs": {"planned": 1000}}
    years = Plant(kind, units=units, years=4).aged(OLD=9000).programme().workload
    assert [year.overhauls for year in years] == [1, 1, 1, 1]
    assert (years[0].spending, years[0].crew_days) == (1000, 60)
