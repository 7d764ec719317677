from dataclasses import replace

import numpy as np
from pytest import approx

from gasward.sections.maths.crew_bases import (
    Base,
    CallOut,
    Stretch,
    Territory,
    cheapest_base_choices,
)

BASES = [Base("A", 50, 0, 15000), Base("B", 150, 20, 15000), Base("C", 250, 0, 15000)]
ROUTE = [Stretch(0, 200, 0.0005), Stretch(200, 300, 0.0015)]
CALL_OUT = CallOut(cost_per_km=50, speed_km_per_hour=40, loss_per_hour=100_000)


def costs(call_out):
    return {c.bases: c.cost_per_year for c in cheapest_base_choices(BASES, ROUTE, call_out)}


def test_two_bases_beat_one_and_three():
    best = cheapest_base_choices(BASES, ROUTE, CALL_OUT)[0]
    assert (best.bases, best.cost_per_year) == (("A", "C"), approx(52750))
    assert best.territories == (Territory("A", 0, 150), Territory("C", 150, 300))
    assert (costs(CALL_OUT)["C",], costs(CALL_OUT)["A", "B", "C"]) == approx((63750, 63590))


def test_territories_end_at_valves():
    best = cheapest_base_choices(BASES, ROUTE, CALL_OUT, valves_km=[60, 137.5, 190, 900])[0]
    assert best.territories == (Territory("A", 0, 137.5), Territory("C", 137.5, 300))
    assert best.cost_per_year > 52750


def test_direct_roads_help_only_a_base_off_the_route():
    poor, direct = costs(CALL_OUT), costs(replace(CALL_OUT, direct_roads=True))
    assert direct["B",] < poor["B",]
    assert direct["A",] == approx(poor["A",])


def test_mustering_and_repair_cost_the_same_from_any_base():
    slow = costs(replace(CALL_OUT, fixed_cost=1000, fixed_hours=2))
    assert slow["A", "C"] == approx(52750 + 0.25 * 201_000)


def replacing_a_valve(direct_cost, minutes, loss_per_hour=2000):
    """The job's operations are summed into `call_out_cost` and `repair_hours`."""
    repair_hours = (1 + 0.9 * 0.1) * minutes / 60
    call_out = CallOut(10, 40, loss_per_hour, direct_cost, repair_hours)
    return call_out.costs(Base("A", 0, 0, 0), np.array([60.0]))[0]


def test_a_job_on_the_line_costs_its_work_its_travel_and_its_outage():
    assert replacing_a_valve(4989.10, 630) == approx(32_079.10)
    assert replacing_a_valve(0, 630, 1) - replacing_a_valve(0, 630, 0) == approx(12.945)


def test_borrowed_welders_pay_only_where_an_hour_of_outage_is_dear():
    assert replacing_a_valve(6489.10, 555) == approx(30_854.10)
    with_them, without = (
        replacing_a_valve(*job, 1100.92) for job in ((6489.1, 555), (4989.1, 630))
    )
    assert with_them == approx(without, abs=0.01)
