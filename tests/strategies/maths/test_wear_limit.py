import numpy as np
import pytest
from pytest import approx

from gasward.life.maths.weibull import Weibull
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.maths.wear_limit import wear_cycle

LIFE = Weibull(3, 20_000)
COSTS = PerEvent(planned=20_000, failure=100_000, inspection=500)


@pytest.mark.parametrize(
    ("limit", "failures", "hours", "checks", "cost"),
    [
        (0.5, 0.004976, 12248.75, 5.12539, 1.874537),
        (0.7, 0.025757, 15069.60, 6.54000, 1.680905),
        (0.9, 0.397938, 17444.81, 7.82408, 3.195624),
        (1.0, 1, 17859.59, 8.42979, 5.835234),
    ],
)
def test_a_higher_limit_uses_more_life_and_lets_more_fail(limit, failures, hours, checks, cost):
    cycle = wear_cycle(LIFE, 1.5, limit, 2000)
    found = (cycle.failures, cycle.hours, cycle.inspections, cycle.cost_per_hour(COSTS))
    assert found == approx((failures, hours, checks, cost), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("shape", "limit", "every"), [(3, 0.7, 2000), (0.7, 0.9, 10), (0.7, 1, 10), (8, 0.3, 50_000)]
)
def test_it_agrees_with_parts_that_are_followed_one_by_one(shape, limit, every):
    lives = 20_000 * (-np.log1p(-(np.arange(200_000) + 0.5) / 200_000)) ** (1 / shape)
    rejected_at = np.ceil(lives * limit ** (1 / 1.5) / every)
    followed = (
        lives < rejected_at * every,
        np.minimum(lives, rejected_at * every),
        rejected_at - 1,
    )
    cycle = wear_cycle(Weibull(shape, 20_000), 1.5, limit, every)
    assert (cycle.failures, cycle.hours, cycle.inspections) == approx(
        [each.mean() for each in followed], rel=1e-3, abs=1e-4
    )


@pytest.mark.parametrize("given", [(1.5, 0, 2000), (1.5, 1.1, 2000), (1.5, 0.7, 0), (0, 0.7, 2000)])
def test_an_impossible_procedure_is_refused(given):
    with pytest.raises(ValueError, match="it takes a limit"):
        wear_cycle(LIFE, *given)
