"""The published vectors, and the solver against every possible answer."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from gasward.life.maths.weibull import Weibull
from gasward.programme.maths.date_cost import DateCost, hazard_of_law, hazard_through
from gasward.programme.maths.placing import most_urgent_first, total_cost
from gasward.programme.maths.room import Job, Room
from gasward.programme.maths.solver import solve
from gasward.programme.maths.workload import earlier_of, overhauls_by
from gasward.strategies.maths import periodic
from gasward.strategies.maths.cycle import PerEvent

LAW, COSTS = Weibull(4, 30_000), PerEvent(planned=200_000, failure=1_000_000)
BEST_AGE = periodic.best_age_hours(LAW, COSTS)
RATE = periodic.renew_at_age(LAW, BEST_AGE).cost_per_hour(COSTS)
# Age, slots of work, and the cost in slots 0, 2, 4, 6, 8 and after the horizon.
FIVE = {
    "A1": (17_000, 2, [0, 7720, 23163, 46617, 77989, 161843]),
    "A2": (14_000, 2, [6473, 700, 897, 7812, 22008, 73048]),
    "A3": (12_000, 2, [22022, 9736, 2136, 76, 4335, 34086]),
    "B1": (15_500, 3, [637, 1018, 8298, 23046, 45552, 113085]),
    "B2": (11_000, 3, [32448, 17566, 6744, 844, 698, 20427]),
}


def plenty_of_time():
    return 600.0


def at_age(age_hours):
    return DateCost(hazard_of_law(LAW, age_hours), COSTS.planned, COSTS.failure, RATE)


def five_jobs():
    jobs = []
    for name, (age, length, _) in FIVE.items():
        cost, ends = at_age(age), np.arange(12) + length
        costs = np.where(ends > 12, np.inf, cost.at(730.0 * np.arange(12)))
        jobs.append(Job(name, np.append(costs, cost.from_on(8760)), ends, 1, 200_000, name[0]))
    return jobs


def room_of(crews, budget):
    spare = {"A": np.array([0, 0, *[1] * 9, 0.0]), "B": np.array([0, *[1] * 10, 0.0])}
    return Room(np.full(12, float(crews)), spare, np.array([float(budget)]), np.zeros(12, int))


@pytest.mark.parametrize("name", FIVE)
def test_the_cost_of_each_date_is_the_published_one(name):
    age, _, expected = FIVE[name]
    cost = at_age(age)
    assert (round(BEST_AGE, 1), round(RATE, 4)) == (16152.1, 16.6475)
    found = [*cost.at(730.0 * np.arange(0, 10, 2)), cost.from_on(8760)]
    assert found == pytest.approx(expected, abs=0.6)
    assert cost.best_hours == pytest.approx(max(0, BEST_AGE - age), abs=0.5)


@pytest.mark.parametrize(
    ("crews", "budget", "starts", "cost"),
    [
        (1, 1e6, [4, 6, 8, 1, 12], 55746.95),
        (2, 1e6, [2, 4, 6, 1, 7], 8704.94),
        (3, 1e6, [2, 4, 6, 1, 7], 8704.94),
        (2, 6e5, [2, 4, 12, 1, 12], 63139.35),
    ],
)
def test_the_five_jobs_get_the_published_starts(crews, budget, starts, cost):
    found = solve(five_jobs(), room_of(crews, budget), 0.01, plenty_of_time)
    assert (found.starts, found.gap, found.is_fallback) == (starts, 0, False)
    assert found.cost == pytest.approx(cost, abs=0.02)


@pytest.mark.parametrize(
    ("crews", "budget", "cost"), [(1, 1e6, 59458.31), (2, 1e6, 9399.96), (2, 6e5, 64147.89)]
)
def test_the_next_best_starts_cost_what_is_published(crews, budget, cost):
    jobs, room, others = five_jobs(), room_of(crews, budget), []
    for index, start in enumerate(solve(jobs, room, 0, plenty_of_time).starts):
        costs = np.where(np.arange(13) == start, 1e9, jobs[index].costs)
        without = [*jobs[:index], replace(jobs[index], costs=costs), *jobs[index + 1 :]]
        others.append(solve(without, room, 0, plenty_of_time).cost)
    assert min(others) == pytest.approx(cost, abs=0.02)


def test_with_no_time_the_most_urgent_jobs_are_placed_first_and_the_gap_is_honest():
    jobs, room = five_jobs(), room_of(1, 1e6)
    assert total_cost(jobs, most_urgent_first(jobs, room)) == pytest.approx(59458.31, abs=0.02)
    found = solve(jobs, room, 0.01, lambda: 0.0)
    assert found.is_fallback
    assert found.bound <= 55746.95 < found.cost <= 59458.32


def random_case(seed, jobs=4, slots=5, demands=0.3):
    chance, made = np.random.default_rng(seed), []
    for number in range(jobs):
        ends = np.arange(slots) + chance.integers(1, 3)
        best, misses = chance.integers(slots - 1), None
        costs = (np.arange(slots + 1.0) - best) ** 2 * chance.uniform(10, 100)
        costs = np.where(np.append(ends > slots, False), np.inf, costs + chance.uniform(0, 50))
        if chance.random() < demands:
            costs[-1], misses = np.inf, np.maximum(np.arange(slots + 1.0) - best, 0)
        crews, price = int(chance.integers(1, 3)), float(chance.integers(1, 5))
        made.append(Job(str(number), costs, ends, crews, price, "AB"[number % 2], misses))
    size = jobs // 4
    spare = {name: size * chance.choice([0.0, 1, 1, 1, 2], slots) for name in "AB"}
    budget, years = size * chance.integers(2, 8, 2) * 1.0, (np.arange(slots) > slots / 2) * 1
    return made, Room(chance.integers(1, 4, slots) * (1.0 + size // 2), spare, budget, years)


def breaks_a_limit(jobs, room, starts):
    dated = [(job, start) for job, start in zip(jobs, starts, strict=True) if start < job.after]
    for slot, crews in enumerate(room.crews):
        working = [job for job, start in dated if start <= slot < job.ends[start]]
        if sum(job.crews for job in working) > crews or any(
            sum(job.station == name for job in working) > spare[slot]
            for name, spare in room.spare.items()
        ):
            return True
    return any(
        sum(job.price for job, start in dated if room.years[start] == year) > budget
        for year, budget in enumerate(room.budget)
    )


def missed(jobs, starts):
    pairs = zip(jobs, starts, strict=True)
    return sum(job.misses[start] for job, start in pairs if job.misses is not None)


def test_the_solver_finds_what_trying_everything_finds():
    outcomes = set()
    for seed in range(40):
        jobs, room = random_case(seed)
        every = itertools.product(*(np.flatnonzero(np.isfinite(job.costs)) for job in jobs))
        possible = [starts for starts in every if not breaks_a_limit(jobs, room, starts)]
        costs = [total_cost(jobs, starts) for starts in possible if not missed(jobs, starts)]
        found = solve(jobs, room, 0.01, plenty_of_time)
        assert math.isfinite(total_cost(jobs, found.starts)), seed
        assert breaks_a_limit(jobs, room, found.starts) == (not possible), seed
        if costs:
            assert not missed(jobs, found.starts), seed
            assert found.cost == pytest.approx(min(costs)), seed
        outcomes.add((bool(possible), bool(costs)))
    assert outcomes == {(True, True), (True, False), (False, False)}


def test_the_short_lists_of_a_large_problem_give_a_true_bound():
    jobs, room = random_case(1, jobs=48, slots=26, demands=0)
    rough, exact = (solve(jobs, room, gap, plenty_of_time) for gap in (0.05, 0))
    assert not breaks_a_limit(jobs, room, rough.starts)
    assert rough.bound - 1e-6 <= exact.cost <= rough.cost <= rough.bound / 0.95


def test_under_minimal_repair_the_best_date_is_the_cheapest_period():
    period = periodic.best_period_hours(LAW, COSTS)
    rate = periodic.renew_each_period(LAW, period).cost_per_hour(COSTS)
    cost = DateCost(hazard_of_law(LAW, 9000), COSTS.planned, COSTS.failure, rate, renews=False)
    assert cost.best_hours == pytest.approx(period - 9000, abs=0.5)
    late = 1e6 * (LAW.cumulative_hazard(20_000) - LAW.cumulative_hazard(period))
    assert cost.at(np.array([11_000.0]))[0] == pytest.approx(late - rate * (20_000 - period))


def test_a_forecast_known_by_its_quantiles_prices_dates_as_its_law_does():
    life = LAW.at_age(12_000)
    points = [(life.quantile_hours(p), p) for p in (0.001, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 0.95)]
    exact, hours = at_age(13_000), 730.0 * np.arange(12)
    rough = replace(exact, hazard=hazard_through(points, run_hours=1000))
    assert rough.at(hours) == pytest.approx(exact.at(hours), rel=0.1, abs=1500)


def normal(mean, spread):
    return lambda years: ndtr((years - mean) / spread)


def test_the_overhauls_of_each_coming_year_are_the_published_ones():
    first = earlier_of(normal(2.0, 0.4), normal(2.5, 0.5))
    later = earlier_of(normal(1.5, 0.3), normal(1.5, 0.3))
    counts = 192 * np.diff(overhauls_by(np.arange(31.0), first, later, 1.33))
    assert counts[:6] == pytest.approx([1.4, 110.4, 134.2, 154.1, 146.9, 140.1], abs=0.06)
    assert counts[-1] == pytest.approx(192 / 1.33074, abs=0.05)
