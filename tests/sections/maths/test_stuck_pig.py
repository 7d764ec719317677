"""A level, isothermal line of 100 km and a bore of 1 m, whose gas is counted in kilograms."""

import math

import pytest
from pytest import approx

from gasward.gas.blends import gas_like
from gasward.sections.maths.pack import PackProfile, Reach
from gasward.sections.maths.stuck_pig import PACK_ERROR, _position_m, _trial, place_stuck_pig

KG_PER_M_PA = math.pi / 4 / (0.9 * 500 * 288)
REACHES = tuple(
    Reach(2000.0 * n, 2000 * KG_PER_M_PA * 6e6, 0, 6e6, 1.0, 2000 * 2100.996, 0.0)
    for n in range(1, 51)
)
PACK_KG = 3_801_777
SHUT_PA = (7_362_906, 5_544_174)


def place(ends_pa, flow_kg_s=0.0, pack_kg=PACK_KG):
    line, flows = PackProfile(100_000, REACHES), (flow_kg_s, flow_kg_s)
    return place_stuck_pig(line, ends_pa, flows, pack_kg, PACK_ERROR * pack_kg)


def test_with_both_ends_shut_the_gas_in_the_line_places_a_pig_that_leaks():
    assert place(SHUT_PA).best_m == approx(40_090, abs=5)


def test_small_errors_of_the_instruments_move_it_far():
    moved = [
        place(SHUT_PA, pack_kg=1.005 * PACK_KG),
        place(SHUT_PA, pack_kg=PACK_KG * 289 / 288),
        place((SHUT_PA[0], SHUT_PA[1] + 10_000)),
    ]
    moved_km = [(each.best_m - place(SHUT_PA).best_m) / 1000 for each in moved]
    assert moved_km == approx([1.7, 1.2, -0.3], abs=0.05)


def test_with_gas_still_flowing_the_range_covers_a_pig_that_seals():
    ends_pa = (7_591_475, 5_213_098)
    sealed = [_trial(REACHES, count, ends_pa, (300, 300), 0.0) for count in range(51)]
    assert _position_m(sealed, PACK_KG) == approx(40_000, abs=50)
    # The readings fit a pig further back as well, if it lets the whole flow pass.
    found = place(ends_pa, 300)
    assert found.low_m < 40_000 < found.high_m


@pytest.mark.parametrize(("settled_pa", "km"), [(3.25e6, 16.0), (3.26e6, 15.87)])
def test_the_same_balance_places_a_pig_by_gas_that_was_let_in_behind_a_valve(settled_pa, km):
    pack_kg = KG_PER_M_PA * (10_000 * 4e6 + 90_000 * 2e6)
    assert place((settled_pa, 2e6), pack_kg=pack_kg).best_m / 1000 == approx(km, abs=0.005)


def test_an_echo_travels_at_the_speed_of_sound_in_the_real_gas():
    density_kg_m3 = gas_like(relative_density=0.6).density_kg_m3(2e6, 290)
    speed_m_s = math.sqrt(1.31 * 2e6 / density_kg_m3)
    assert (speed_m_s, 2 * 3608 / speed_m_s) == approx((417.2, 17.30), rel=0.003)
