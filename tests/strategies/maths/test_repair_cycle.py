from dataclasses import replace

import pytest
from pytest import approx

from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.repair_cycle import CycleTerms

TERMS = CycleTerms(Weibull(3, 30_000), 0.4, 200_000, 50_000, 600_000, 30_000)
INTERVALS = {
    0.2: (16509.6, 9619.1, 7229.9, 6017.1, 5285.1),
    0.4: (16509.6, 10485.0, 8366.7, 7305.0, 6000.0),
    0.6: (16509.6, 11519.3, 9741.9, 7500.0, 6000.0),
}
COSTS = {
    0.2: (18.1712, 19.4924, 20.7471, 21.8127, 22.7052),
    0.4: (18.1712, 17.8827, 17.9281, 17.9671, 18.1705),
    0.6: (18.1712, 16.2771, 15.3974, 15.2107, 15.8222),
}


@pytest.mark.parametrize(("share", "best"), [(0.2, 0), (0.4, 1), (0.6, 3)])
def test_the_more_a_medium_repair_restores_the_more_of_them_pay(share, best):
    terms = replace(TERMS, restores=share)
    patterns = terms.patterns()[:5]
    assert [each.interval_hours for each in patterns] == approx(INTERVALS[share], abs=0.05)
    assert [each.cost_per_hour for each in patterns] == approx(COSTS[share], abs=5e-5)
    assert terms.cheapest().medium_repairs == best


def test_later_stretches_have_more_failures():
    assert [TERMS.failures(count, 30_000) for count in (1, 2)] == approx([4.88, 11.5248])


@pytest.mark.parametrize(
    ("price_ratio", "share", "within"),
    [(0.25, 0.3642, 5e-5), (2831.8 / 3568.6, 0.86, 5e-3), (85 / 208, 0.54, 5e-3)],
)
def test_a_dearer_medium_repair_must_restore_more(price_ratio, share, within):
    terms = replace(TERMS, medium_cost=price_ratio * 200_000, longest_hours=1e6)
    assert terms.break_even_share() == approx(share, abs=within)


def test_one_that_costs_more_than_an_overhaul_never_pays():
    assert replace(TERMS, medium_cost=250_000).break_even_share() is None


@pytest.mark.parametrize("shape", [0.7, 1])
def test_without_wear_out_only_the_makers_limit_calls_for_work(shape):
    best = replace(TERMS, law=Weibull(shape, 30_000)).cheapest()
    assert (best.medium_repairs, best.overhaul_hours) == (0, 30_000)
