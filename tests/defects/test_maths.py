"""The published and recomputed vectors of the methods."""

import numpy as np
import pytest
from pytest import approx

from gasward.defects.maths import growth, work
from gasward.defects.maths.bending import bending_noise_mpa
from gasward.defects.maths.interaction import interacting
from gasward.defects.maths.methods import Damage, allowed_methods, spool_m
from gasward.defects.maths.strength import Steel
from gasward.sections.maths.gas_loss import blowdown_m3, purge_m3

METHODS = ("b31g", "modified-b31g", "dnv")
STEEL = Steel(1420, 450, 535)
GIRTH_MM = np.pi * 1420


@pytest.mark.parametrize(
    ("pipe", "factor", "size", "original", "safe", "modified"),
    [
        ((20, 0.250, 35000), 0.50, (0.18, 10), 566.44, 283.2, 452.78),
        ((24, 0.281, 52000), 0.72, (0.08, 15), 958.10, 689.8, 1076.39),
    ],
)
def test_the_examples_of_b31g_in_inches(pipe, factor, size, original, safe, modified):
    outer, wall, smys = pipe
    failure = Steel(outer, smys, 2 * smys, "b31g").failure_mpa(wall, *size)
    assert (failure, factor * failure) == (approx(original, abs=0.01), approx(safe, abs=0.05))
    steel = Steel(outer, smys, 2 * smys, flow_stress_mpa=1.1 * smys)
    assert steel.failure_mpa(wall, *size) == approx(modified, abs=0.01)


def test_the_example_of_dnv():
    steel = Steel(812.8, 400, 530.9, "dnv")
    assert steel.failure_mpa(19.1, 13.4, 203.2) == approx(15.8663, abs=1e-4)


@pytest.mark.parametrize(
    ("size", "failures"),
    [
        ((3.3, 100), (11.2668, 11.7916, 12.3926)),
        ((5.0, 300), (10.2007, 10.4184, 11.0244)),
        ((6.6, 400), (9.4245, 9.3668, 9.7585)),
        ((8.25, 800), (5.7518, 7.7708, 7.5100)),
        ((10.0, 1200), (4.5317, 6.4819, 5.7311)),
        ((13.5, 40), (np.nan, np.nan, 12.0159)),
    ],
)
def test_failure_pressures_by_each_method(size, failures):
    found = [float(Steel(1420, 450, 535, method).failure_mpa(16.5, *size)) for method in METHODS]
    assert found == approx(failures, abs=1e-4, nan_ok=True)


def test_sound_pipe_and_neighbours_alone_and_together():
    found = STEEL.failure_mpa(16.5, np.array([0, 6, 7, 7]), np.array([100, 150, 200, 390]))
    assert found == approx([12.0613, 11.0286, 10.2984, 9.2070], abs=1e-4)


def test_the_original_form_jumps_where_a_defect_counts_as_long():
    edge_mm = (20 * 1420 * 16.5) ** 0.5 + np.array([-0.01, 0.01])
    assert Steel(1420, 450, 535, "b31g").failure_mpa(16.5, 8.25, edge_mm) == approx(
        [8.34, 5.75], abs=0.005
    )


@pytest.mark.parametrize(
    ("length_mm", "depths_mm"),
    [
        (100, (11.8113, 13.2)),
        (300, (5.3636, 9.9881)),
        (400, (4.6023, 8.9905)),
        (800, (3.6593, 7.6105)),
    ],
)
def test_critical_depths(length_mm, depths_mm):
    found = [STEEL.critical_depth_mm(16.5, length_mm, p) for p in (7.4 / 0.72, 1.1 * 7.4)]
    assert found == approx(depths_mm, abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("length_mm", [400, 900, 3000])
def test_a_defect_of_the_critical_depth_fails_at_that_pressure(method, length_mm):
    steel = Steel(1420, 450, 535, method)
    depth_mm = steel.critical_depth_mm(16.5, length_mm, 9.0)
    assert steel.failure_mpa(16.5, depth_mm, length_mm) == approx(9.0)
    assert steel.critical_depth_mm(16.5, length_mm, 13.0) == 0


def groups(*boxes):
    """Each is a start, a length, a clock position and a width."""
    columns = np.array(boxes, float).T
    return interacting(*columns, np.full(len(boxes), 49.5), GIRTH_MM).tolist()


def test_defects_within_three_walls_act_as_one():
    assert groups((0, 150, 6, 50), (190, 200, 6, 50)) == [0, 0]
    assert groups((0, 150, 6, 50), (200, 200, 6, 50)) == [0, 1]


def test_the_clock_wraps_and_a_missing_one_overlaps():
    assert groups((0, 100, 11.9, 40), (0, 100, 0.1, 40), (0, 100, 3, 40)) == [0, 0, 2]
    assert groups((0, 100, 3, 40), (0, 100, 9, 40), (120, 50, np.nan, 0)) == [0, 0, 0]


def test_merging_goes_on_until_nothing_changes():
    # The first touches neither of the others, but lies within the rectangle that they make.
    boxes = (0, 20, 6.9, 20), (0, 400, 6.0, 20), (420, 20, 6.5, 400)
    assert groups(*boxes[:2]) == [0, 1]
    assert groups(*boxes) == [0, 0, 0]


def test_a_bare_rate_is_pulled_toward_the_mean():
    error = growth.rate_error(1.65, 1.65, 5)
    assert error == approx(0.36416, abs=2e-5)
    rates = growth.cautious_rate(np.array([0.4, -0.1]), error, 0.15, 0.15)
    assert rates == approx([0.36402, 0.29149], abs=2e-5)


def test_noise_is_taken_out_of_the_spread_and_no_defect_heals():
    assert growth.section_rates(np.array([-0.3, 0.2, 0.7]), np.full(3, 0.4)) == approx((0.2, 0.3))
    assert growth.section_rates(np.array([0.1, 0.2]), np.full(2, 0.4))[1] == approx(0.05)
    assert growth.cautious_rate(-1.0, 0.3, -0.5, 0.05) == 0.05


def test_the_pressure_to_weld_at():
    steel = {"outer_mm": 1420, "smys_mpa": 450, "design_factor": 0.72, "arc_mm": 2.4}
    found = [work.welding_mpa(reading_mm=mm, **steel) for mm in (16.5, 14.0, 7.0)]
    assert found == [approx(5.6814, abs=1e-4), approx(4.6546, abs=1e-4), None]


def test_repairing_live_against_emptying():
    stretch = {"diameter_m": 1.387, "length_m": 25_000, "temperature_k": 288}
    vented, purged = (
        blowdown_m3(**stretch, inlet_pa=6.1e6, outlet_pa=6.1e6, z=0.88),
        purge_m3(**stretch),
    )
    assert (vented, purged) == approx((2630333, 76897), abs=1)
    assert work.emptied_cost(60000, 37, (vented + purged) * 0.3, 34000) == approx(2130169, abs=1)
    share = work.flow_share(7.5, 5.4, 6.5)
    assert share == approx(0.69513, abs=1e-5)
    assert work.live_cost(150000, 12, share, 34000) == approx(274387, abs=1)
    assert (work.flow_share(7.5, 5.4, 5.4), work.flow_share(7.5, 5.4, 8)) == (0, 1)


def test_the_inlet_may_be_higher_than_a_limit_downstream():
    assert work.pressure_at(work.upstream_limit(6.0, 5.4, 0.4), 5.4, 0.4) == approx(6.0)


def test_the_noise_of_a_bending_stress():
    assert bending_noise_mpa(1.42, 25, 0.005) == approx(2.87, abs=0.005)


def methods(*changes, may_deposit=False):
    pit = {"feature": "metal-loss", "side": "external", "leaks": False, "wall_mm": 16.5}
    pit |= {"depth_mm": 5.0, "size_mm": 100.0, "from_defect_mm": np.inf, "from_weld_mm": np.nan}
    found = allowed_methods([Damage(**pit | c) for c in changes], 1420, may_deposit=may_deposit)
    return " / ".join(map(" ".join, found))


@pytest.mark.parametrize(
    ("change", "allowed"),
    [
        ({}, "sleeve-a sleeve-b composite-wrap clamp patch cut-out / "),
        ({"depth_mm": 1.5}, "grinding sleeve-a sleeve-b composite-wrap clamp patch cut-out / "),
        ({"from_weld_mm": 190}, "sleeve-a sleeve-b composite-wrap clamp cut-out / "),
        ({"leaks": True}, "cut-out / sleeve-b clamp"),
        ({"depth_mm": 13.5}, "sleeve-b clamp cut-out / "),
        ({"feature": "crack", "depth_mm": 7.0}, "sleeve-b clamp cut-out / "),
        ({"feature": "crack", "depth_mm": np.nan}, "sleeve-b clamp cut-out / "),
        ({"feature": "crack"}, "sleeve-a sleeve-b clamp patch cut-out / "),
        ({"size_mm": 900}, "sleeve-a sleeve-b cut-out / composite-wrap clamp"),
        ({"side": "internal"}, "sleeve-b clamp cut-out / sleeve-a composite-wrap"),
        ({"feature": "dent", "depth_mm": 30}, "sleeve-b clamp cut-out / sleeve-a composite-wrap"),
        ({"feature": "other"}, "cut-out / "),
    ],
)
def test_which_repairs_are_allowed(change, allowed):
    assert methods(change) == allowed


def test_a_dig_allows_only_what_all_its_defects_do():
    assert methods({"size_mm": 900}, {"depth_mm": 14}) == "sleeve-b cut-out / clamp"


def test_weld_deposit_is_for_a_small_lone_pit_and_must_be_turned_on():
    small = {"size_mm": 15}
    assert "weld-deposit" in methods(small, may_deposit=True)
    assert "weld-deposit" not in methods(small)
    for change in ({"size_mm": 25}, {"depth_mm": 12.6}, {"from_defect_mm": 90}):
        assert "weld-deposit" not in methods(small | change, may_deposit=True)


def test_a_new_spool_is_a_diameter_long_and_half_a_metre():
    assert [spool_m(1420, 0.4), spool_m(300, 0.1), spool_m(1420, 3)] == [1.42, 0.5, 3]
