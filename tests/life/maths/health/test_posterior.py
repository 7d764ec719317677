"""The closed forms, against the dense algebra that they stand for."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from gasward.life.maths.health.curve import Curve
from gasward.life.maths.health.distribution import GridLife, LifeGrid
from gasward.life.maths.health.prior import SHARE, TAIL_DEGREES, FaultMode, Prior, consider
from gasward.life.maths.health.projection import Projection
from gasward.life.maths.health.sums import Sums, estimate

AGES = np.array([10.0, 25, 40, 70, 90])
CURVES = [Curve("exponential", np.array([0.01, 0.03])), Curve("power", np.array([1.5, 3.0]))]


def sums_of(curve, positions, wander=0.0):
    sums = Sums.empty(1, len(curve.shapes), 2)
    for age, position in zip(AGES, positions, strict=True):
        sums = sums.after_block(curve, wander, np.array([age]), np.eye(2)[None], position[None])
    return sums


def wear(curve, shape, ages):
    return np.expm1(shape * ages) if curve.is_rate else ages**shape


def dense_log_density(curve, mode, positions, shape, life, wander):
    """All blocks as one normal vector, given the life and the shape."""
    place = np.array([np.log(life), np.log(shape * life if curve.is_rate else shape)])
    precision = np.linalg.inv(mode.covariance[:2, :2])
    slopes = mode.covariance[2:, :2] @ precision
    mean = mode.mean[2:] + slopes @ (place - mode.mean[:2])
    covariance = mode.covariance[2:, 2:] - slopes @ mode.covariance[:2, 2:]
    worn = wear(curve, shape, AGES) / wear(curve, shape, life)
    design = np.kron(np.column_stack([1 - worn, worn]), np.eye(2))
    before_now = AGES[-1] - AGES
    walk = np.minimum.outer(before_now, before_now) + (life - AGES[-1]) * np.outer(worn, worn)
    total = design @ covariance @ design.T + np.kron(np.eye(5) + wander * walk, np.eye(2))
    oddness = (place - mode.mean[:2]) @ precision @ (place - mode.mean[:2])
    log_prior = -(TAIL_DEGREES / 2 + 1) * np.log1p(oddness / TAIL_DEGREES) - np.log(life)
    return log_prior + multivariate_normal(design @ mean, total).logpdf(positions.ravel())


@pytest.mark.parametrize("wander", [0.0, 0.05])
@pytest.mark.parametrize("curve", CURVES, ids=lambda curve: curve.family)
def test_the_sums_give_the_posterior_that_all_the_blocks_would(curve, wander):
    random = np.random.default_rng(1)
    root = random.normal(0, 0.4, (6, 6))
    mode = FaultMode(1.0, np.array([5.0, 1.0, 0, 0, 6, -3]), root @ root.T + 0.05 * np.eye(6))
    positions = np.outer(AGES / 90, [3, -1]) + random.normal(size=(5, 2))
    seen = estimate(sums_of(curve, positions, wander), np.full(2, 30.0))
    found, expected = [], []
    for life in (95.0, 140.0, 300.0):
        lives = consider(curve, wander, seen.age_hours, np.full((1, 2), life))
        found += list(Prior([mode], curve).weigh(seen, lives)[0].ravel())
        expected += [
            dense_log_density(curve, mode, positions, s, life, wander) for s in curve.shapes
        ]
    assert np.array(found) - found[0] == pytest.approx(np.array(expected) - expected[0], abs=1e-3)


@pytest.mark.parametrize("curve", CURVES, ids=lambda curve: curve.family)
def test_the_wear_that_names_the_drivers_is_that_which_a_fit_learns_from(curve):
    random = np.random.default_rng(2)
    root = random.normal(0, 0.4, (6, 6))
    mode = FaultMode(1.0, np.array([5.0, 1.0, 0, 0, 6, -3]), root @ root.T + 0.05 * np.eye(6))
    seen = estimate(sums_of(curve, random.normal(size=(5, 2)), 0.05), np.full(2, 30.0))
    prior, lives = Prior([mode], curve), consider(curve, 0.05, AGES[-1:], np.array([[95.0, 140]]))
    ((_, _, *rise),), _ = prior.base_and_rise(seen, lives, np.array([[0], [0], [1], [0]]))
    worn = prior.weigh(seen, lives).mean_worn(lives, 0, 1, 0)
    assert worn == pytest.approx(lives.terms[0, 1, SHARE, 0] * np.array(rise))


def test_a_missing_signal_costs_only_what_it_would_have_shown():
    projection = Projection(np.ones(2, bool), np.eye(2), np.array([[0.6], [0.8]]), np.ones(1), 1)
    precision, pull = projection.information(np.array([[3, 4], [3, np.nan], [np.nan, np.nan]]))
    assert precision.ravel() == pytest.approx([1, 0.36, 0])
    assert pull[:2, 0] / precision[:2, 0, 0] == pytest.approx([5, 5])


def test_risk_quantile_and_mean_describe_one_distribution():
    grid = LifeGrid(knee_hours=10, longest_hours=400, cells=50)
    even = GridLife(grid, grid.widths_hours / 400)
    assert even.risk_within(100) == pytest.approx(0.25)
    assert even.quantile_hours(0.25) == pytest.approx(100)
    assert even.mean_hours() == pytest.approx(200)
    assert even.mean_hours(100) == pytest.approx(87.5)
    assert (even.risk_within(0), even.risk_within(1e9)) == pytest.approx((0, 1))


def test_widening_keeps_the_median_and_the_total():
    grid = LifeGrid(knee_hours=10, longest_hours=4000, cells=60)
    sharp = np.eye(60)[25]
    narrow, wide = GridLife(grid, sharp), GridLife(grid, sharp @ grid.blur(0.3))
    assert wide.risk_within(1e9) == pytest.approx(1)
    assert wide.quantile_hours(0.5) == pytest.approx(narrow.quantile_hours(0.5), rel=0.01)
    assert wide.quantile_hours(0.05) < 0.7 * narrow.quantile_hours(0.05)
