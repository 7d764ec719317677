import random

import pytest

from gasward.life.maths.wear.crossing import MEDIAN
from gasward.life.maths.wear.path import WearPath
from gasward.life.rules.wear_estimates import OwnTrend


def path_after(*stretches):
    """Simulated hourly wear: so many hours at each level."""
    chance, path, age_hours = random.Random(0), WearPath(), 0
    for hours, wear in stretches:
        for _ in range(hours):
            age_hours += 1
            path.add(age_hours, chance.gauss(wear, 0.005))
    return path


def test_a_fall_starts_a_new_path_at_once():
    assert sum(path_after((2000, 0.6), (5, 0.1)).counts) == 5


def test_a_dip_that_is_soon_over_costs_nothing_of_the_path():
    path = path_after((2000, 0.6), (30, 0.1), (10, 0.6))
    assert (sum(path.counts), path.fall) == (2040, None)


def test_wear_that_returns_long_after_a_restoration_belongs_to_the_new_path():
    assert sum(path_after((2000, 0.6), (500, 0.1), (10, 0.6)).counts) == 510


def test_a_second_short_excursion_does_not_bring_the_first_back():
    path = path_after((2000, 0.1), (4, 0.8), (50, 0.1), (4, 0.8), (50, 0.1))
    assert max(path.wear) < 0.2


def median_hours_left(wear_since_300_h):
    """Of a simulated unit that wears out in 2,000 h, but for what is added after 300 h."""
    chance, path = random.Random(1), WearPath()
    for age_hours, added in enumerate([0.0] * 300 + wear_since_300_h, 1):
        path.add(age_hours, chance.gauss(age_hours / 2000 + added, 0.007))
    return OwnTrend().estimate(path, had_trend=True).hours[MEDIAN]


@pytest.mark.parametrize("hours", [2, 3, 24])
def test_a_fresh_leap_shortens_the_life_by_its_size_and_is_no_pace(hours):
    assert median_hours_left([0.2] * hours) == pytest.approx(1300, rel=0.25)


def test_a_rise_that_goes_on_after_a_leap_is_a_pace():
    assert median_hours_left([0.08 * hour for hour in range(1, 6)]) < 24
