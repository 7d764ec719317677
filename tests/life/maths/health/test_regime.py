from dataclasses import replace

import numpy as np
import pytest

from gasward.life.maths.health.regime_fit import fit_regime
from tests.life.maths.health.fleets import clogging_filter, compressor, erosion, fleet, turbofan

DUTY = np.array([0, 1])


@pytest.fixture(scope="module")
def compressors():
    return fleet(compressor, 4, seed=1)


@pytest.mark.parametrize("listed", [DUTY, None], ids=["listed", "found"])
def test_separate_operating_points_are_each_given_their_own_level(listed):
    lives = fleet(turbofan, 8, seed=1)
    regime = fit_regime(lives, listed)
    young = regime.at_usual_duty(lives[0].values[:50])[:, 2:]
    assert len(regime.points) == 4
    assert lives[0].values[:50, 2:].std(axis=0).min() > 30
    assert young.std(axis=0).max() < 1.5


def test_a_continuous_duty_is_removed_down_to_the_noise_and_the_wear_is_left(compressors):
    regime = fit_regime(compressors, DUTY)
    usual = regime.at_usual_duty(compressors[0].values)
    assert (len(regime.points), regime.degree) == (1, 2)
    assert usual[:, 10:].std(axis=0) == pytest.approx(1, abs=0.1)
    assert usual[-50:, 2].mean() - usual[:50, 2].mean() == pytest.approx(5, abs=1)


def test_a_continuous_duty_is_found_when_none_is_listed(compressors):
    values = compressors[0].values
    usual = fit_regime(compressors, None).at_usual_duty(values)
    assert np.median(usual[:, 10:].std(axis=0) / values[:, 10:].std(axis=0)) < 0.15


def test_wear_shared_by_two_signals_is_not_mistaken_for_duty():
    lives = fleet(erosion, 10, seed=1)
    twice = [replace(life, values=life.values * [1, 2]) for life in lives]
    assert len(fit_regime(twice, None).duty_columns) == 0


def test_a_duty_that_is_fixed_for_life_is_kept_as_a_sign_of_how_long_that_life_is():
    regime = fit_regime(fleet(clogging_filter, 10, seed=1), np.array([2]))
    assert list(regime.health_columns) == [0, 1, 2]


def test_constant_and_absent_signals_are_dropped():
    lives = [
        replace(life, values=life.values * [1, 0, np.nan] + [0, 518.67, 0])
        for life in fleet(erosion, 5, seed=1)
    ]
    assert list(fit_regime(lives, None).health_columns) == [0]


def test_a_signal_that_only_counts_the_hours_is_dropped():
    lives = [
        replace(life, values=np.column_stack([life.values, 3600 * life.ages_hours]))
        for life in fleet(erosion, 5, seed=1)
    ]
    assert list(fit_regime(lives, None).health_columns) == [0]


def test_a_block_is_not_corrected_at_a_duty_that_is_new_or_cannot_be_told():
    lives = fleet(turbofan, 8, seed=1)
    blocks = lives[0].values[:4].copy()
    blocks[:, :2] = [[10, 100], [10, 60], [np.nan, 100], [25, np.nan]]
    corrected, unfamiliar, _ = fit_regime(lives, DUTY).correct(blocks)
    assert list(unfamiliar) == [False, True, False, False]
    assert list(np.isnan(corrected[:, 0])) == [False, True, True, False]
