"""The worked figures of the methods, after Grudz, Tymkiv, Mykhalkiv and Kostiv (2009)."""

import math

import numpy as np
import pytest
from pytest import approx

from gasward.gas.properties import gas_of
from gasward.storage.maths import water
from gasward.storage.maths.deliverability import (
    Curve,
    drive,
    fit_back_pressure,
    fit_two_term,
    treatment_worth,
)
from gasward.storage.maths.losses import Surveyed, cycles_of, trend_of
from gasward.storage.maths.reservoir import Tank, stored_gas
from gasward.storage.maths.season import Intake, Wells, run_season
from gasward.storage.maths.tubing import Column
from tests.support.storage import GAS, LOSING

KGF_CM2 = 0.0980665
AT_315 = stored_gas(gas_of(GAS), 315.0)
DESIGNED = Curve(1, 0.007).scaled(1, KGF_CM2)
COLUMN = Column.of(1150, 0.1, 0.02, 0.567, 0.88, 305)
BOHORODCHANY = Tank.of_volume(AT_315, 31.2757)
RATES = [100, 200, 300, 400]
DRIVES = [drive(8, bottom) for bottom in (7.898, 7.700, 7.425, 7.030)]


def test_the_compressibility_of_the_stored_gas():
    z = [p / AT_315.over_z(p) for p in (3.53, 4, 4.5, 5, 7, 10.5)]
    assert z == approx([0.95303, 0.94717, 0.94107, 0.93510, 0.91289, 0.88193], abs=6e-6)


def test_the_inventory_is_linear_in_pressure_over_z():
    tank = Tank.of_volume(AT_315, 30)
    assert tank.inventory(7) == approx(2112.83, abs=0.005)
    assert tank.pressure_mpa(tank.inventory(7.04)) == approx(7.04, abs=5e-5)
    assert BOHORODCHANY.inventory(10.5) == approx(3420, abs=0.01)
    assert BOHORODCHANY.inventory(3.53) == approx(1064, abs=0.5)


@pytest.mark.parametrize(
    ("pores", "pressure", "inventory"),
    [(13.59, 6.13, 920), (5.69, 2.17, 126.9), (5.69, 2.7, 159), (13.59, 2.17, 303)],
)
def test_opary_before_and_after_water_entered(pores, pressure, inventory):
    tank = Tank.of_volume(stored_gas(gas_of(GAS), 293.0), pores)
    assert tank.inventory(pressure) == approx(inventory, rel=0.004)


def surveys_of(table):
    ends = [end for row in table for end in (row[:2], row[2:])]
    return [Surveyed(182.6 * n, 0.0, over_z, book) for n, (book, over_z) in enumerate(ends)]


def test_the_gas_that_pressure_does_not_see_grows():
    cycles, unpaired = cycles_of(surveys_of(LOSING), 0.2)
    assert [c.per_mpa for c in cycles] == approx([282.21, 281.95, 282.29, 282.31], abs=0.005)
    assert [c.unseen for c in cycles] == approx([61.72, 84.74, 99.89, 122.06], abs=0.005)
    trend = trend_of(cycles, [cycle.unseen for cycle in cycles])
    assert (trend.per_year, trend.error) == approx((19.62, 1.06), abs=0.005)
    assert trend.t_limit(0.05) == approx(2.92, abs=0.005)
    assert trend.is_beyond(0.005 * 2300, 0.05)
    assert not trend.is_beyond(0.01 * 2300, 0.05)
    assert not unpaired


def test_a_small_error_in_one_survey_is_a_whole_years_loss():
    (cycle,), _ = cycles_of(surveys_of([(3420, 11.90, 1120, 3.80)]), 0.2)
    assert 61.72 - cycle.unseen == approx(21, abs=0.5)


def test_a_shallow_cycle_is_skipped():
    cycles, unpaired = cycles_of(surveys_of([LOSING[0], (3440, 11.9, 2900, 9.9), LOSING[2]]), 0.2)
    assert [cycle.full.book for cycle in cycles] == [3420, 3445]
    assert [(each.book, why) for each, why in unpaired] == [(3440, "shallow")]


def test_the_rate_of_bohorodchanys_mean_well():
    assert DESIGNED.a == approx(0.00961704)
    assert DESIGNED.rate(drive(7.69, 7.99)) == approx(202.4, abs=0.05)
    assert Curve(0.01, 0).rate(2) == approx(200)


def test_a_test_at_four_rates_gives_both_forms_and_a_health():
    curve = fit_two_term(RATES, DRIVES)
    assert curve[:2] == approx((0.00976709, 6.67100e-5), rel=1e-6)
    c, n = fit_back_pressure(RATES, DRIVES)
    assert n == approx(0.63437, abs=5e-6)
    assert Curve.back_pressure(c, n).rate(5.0) == approx(c * 5.0**n)
    assert curve.rate(drive(7, 6.6)) == approx(221.59, abs=0.005)
    assert 170 / curve.rate(drive(7, 6.6)) == approx(0.7672, abs=5e-5)


def test_a_negative_coefficient_is_held_at_zero():
    assert fit_two_term([100, 200, 300], [1.1, 2.0, 2.7])[:2] == approx((0.01, 0))
    assert fit_two_term([100, 200, 300], [0.8, 4.0, 9.3])[:2] == approx((0, 1e-4), abs=1e-6)


def test_acid_at_dashava_gained_over_a_third():
    before, after = (
        Curve(*terms).scaled(1, KGF_CM2).rate(drive(5, 4.6))
        for terms in ((0.486, 0.0035), (0.336, 0.0019))
    )
    assert (before, after) == approx((275.4, 378.5), abs=0.05)
    assert treatment_worth(after - before, 8, 0.05) == approx(103.1 * 1000 * 8 * 0.05, rel=1e-3)


def test_from_the_wellhead_to_the_bottom():
    assert approx((0.0829968, 3.44132e-5), rel=2e-6) == COLUMN
    assert COLUMN.bottom_mpa(6.23555, 300) == approx(7, abs=1e-5)
    assert COLUMN.bottom_mpa(7.4325, -200) == approx(7.99, abs=1e-4)


def test_what_148_wells_can_give():
    can = Wells([Intake(DESIGNED, COLUMN)] * 148, 3.5, 1).together(
        np.array([10.5, 7, 5, 4.5, 4, 3])
    )
    assert can == approx([136.79, 79.52, 41.15, 28.99, 12.50, 0], abs=0.005)


@pytest.mark.parametrize(
    ("wells", "worse", "wellhead", "first", "shortfall"),
    [
        (148, 1, 3.5, 93, 60.18),
        (149, 1, 3.5, 93, 59.72),
        (120, 1, 3.5, 91, 76.79),
        (148, 1.5, 3.5, 91, 78.27),
        (148, 1, 2.5, None, 0),
    ],
)
def test_the_first_day_short(wells, worse, wellhead, first, shortfall):
    well = Intake(Curve(DESIGNED.a * worse, DESIGNED.b * worse), COLUMN)
    lineup = Wells([well] * wells, wellhead, 1)
    course = run_season(BOHORODCHANY, lineup, 3420, np.full(100, 23.0), 50, 1120)
    assert next((day + 1 for day in course.days_short()), None) == first
    assert course.shortfall() == approx(shortfall, abs=0.006)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_back_pressure_well_balances_its_tubing_and_keeps_to_its_drawdown(sign):
    curve, wellhead = Curve.back_pressure(75, 0.63), 7 - 2 * sign
    free, capped = Wells([Intake(curve, COLUMN), Intake(curve, COLUMN, 0.2)], wellhead, sign).each(
        7
    )
    assert curve.rate(drive(7, COLUMN.bottom_mpa(wellhead, sign * free))) == approx(free)
    assert capped == approx(curve.rate(drive(7, 7 - 0.2 * sign)))


def test_injection_stops_at_the_greatest_pressure():
    wells = Wells([Intake(DESIGNED, COLUMN)] * 148, 12, -1)
    full = BOHORODCHANY.inventory(10.5)
    course = run_season(BOHORODCHANY, wells, 1120, np.full(160, 15.0), math.inf, full)
    assert (course.days_short()[0], course.limit(153)) == (153, "inventory")
    assert course.shortfall() == approx(100, abs=0.01)


@pytest.mark.parametrize(
    ("inflow", "days", "pressure", "pores"),
    [(0, 130, 10.0047, 30), (0.01, 100, 9.6022, 31.3695), (0.01, 130, 9.3957, 32.1195)],
)
def test_water_gives_way_to_injected_gas(inflow, days, pressure, pores):
    books = Tank.of_volume(AT_315, 30).inventory(7) + 10 * np.minimum(np.arange(days + 1), 100)
    pressures, volume = water.follow(AT_315, water.Aquifer(30, inflow, 7), books, [1] * days)
    assert (pressures[-1], volume) == approx((pressure, pores), abs=1e-4)


def surveyed_years(inflow, seed):
    """Four made-up years, followed day by day and surveyed with an error of 0.02 MPa."""
    days = np.arange(4 * 364 + 1)
    books = np.interp(days % 364, [0, 20, 150, 182, 200, 340], [3000, 3000, 1300, 1300, 1300, 3000])
    pressures, _ = water.follow(AT_315, water.Aquifer(30, inflow, 7), books, [1] * days[-1])
    pressures += np.random.default_rng(seed).normal(0, 0.02, len(days))
    return tuple(
        Surveyed(day, p := float(pressures[day]), AT_315.over_z(p), books[day], 25)
        for day in range(0, len(days), 182)
    )


def test_the_water_term_is_kept_only_where_it_foretells_a_year_better():
    assert water.fit_water(AT_315, surveyed_years(0.03, 1)).aquifer.inflow == approx(0.03, rel=0.2)
    assert water.fit_water(AT_315, surveyed_years(0, 1)).aquifer == approx((30, 0, 7.5), abs=0.5)
    assert water.fit_water(AT_315, surveyed_years(0, 1)).aquifer.inflow == 0
    assert water.fit_water(AT_315, surveyed_years(0.01, 1)[:5]) is None
