import random

from gasward.life.maths.wear.path import WearPath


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
