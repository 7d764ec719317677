"""The coming seasons of a store, from its books, its wells and its plan. Days count from 1970."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal

import numpy as np

from gasward.fleet.zones import zone_named
from gasward.storage.maths.deliverability import Floats
from gasward.storage.maths.reservoir import Tank
from gasward.storage.maths.season import Course, Intake, Wells, run_season
from gasward.storage.rules.described import most_inventory
from gasward.storage.settings.learned import DIRECTIONS, Direction
from gasward.storage.settings.store import Season, Store

_FIRST_DAY = date(1970, 1, 1)
# Older books say nothing of the next season. Nor do those from further ahead of a season, unless
# the one between is planned too.
_OLDEST_BOOKS_DAYS, _BOOKS_AHEAD_DAYS = 365, 30
# Where its first inventory comes from: the books, the season before it, or the fleet file.
Start = Literal["books", "plan", "design"]


def date_of(day: int) -> date:
    return _FIRST_DAY + timedelta(day)


class Calendar:
    """The plant's own days, by which its plan runs."""

    def __init__(self, zone: str | None) -> None:
        self._zone = zone_named(zone) if zone else UTC

    def day(self, time_s: float) -> int:
        return (datetime.fromtimestamp(time_s, self._zone).date() - _FIRST_DAY).days

    @staticmethod
    def next_start(season: Season, day: int) -> int:
        """The first day of the first season to begin after this day."""
        year = date_of(day).year
        starts = ((season.first_day(each) - _FIRST_DAY).days for each in (year, year + 1))
        return next(start for start in starts if start > day)


def planned(store: Store) -> dict[Direction, Season]:
    return {way: season for way in DIRECTIONS if (season := getattr(store, way))}


def demand_of(season: Season) -> Floats:
    spells = season.demand
    return np.repeat([each.million_m3_per_day for each in spells], [each.days for each in spells])


def lacking(store: Store, direction: Direction, tank: Tank | None) -> list[str]:
    """The store's keys without which this season cannot be worked out."""
    keys = [] if tank else ["pore_volume_million_m3"]
    if direction == "withdrawal" and store.cushion_million_m3 is None:
        keys.append("cushion_million_m3")
    if direction == "injection" and not (store.max_pressure_mpa or store.full_million_m3):
        keys.append("max_pressure_mpa")
    return keys


class Runner:
    """Runs one of a store's seasons. Nothing may be `lacking`."""

    def __init__(self, store: Store, direction: Direction, tank: Tank) -> None:
        self.direction, self.season, self._tank = direction, planned(store)[direction], tank
        self._demand = demand_of(self.season)
        ends = store.cushion_million_m3, most_inventory(store, tank)
        bound, self.designed_start = ends if direction == "withdrawal" else ends[::-1]
        assert bound is not None
        self.bound = bound

    def wells(self, intakes: Sequence[Intake]) -> Wells:
        return Wells(intakes, self.season.wellhead_mpa, 1 if self.direction == "withdrawal" else -1)

    def run(self, intakes: Sequence[Intake], inventory: float, from_day: int = 0) -> Course:
        plant = self.season.plant_million_m3_per_day
        limits = math.inf if plant is None else plant, self.bound
        return run_season(
            self._tank, self.wells(intakes), inventory, self._demand[from_day:], *limits
        )


@dataclass(frozen=True, slots=True)
class Forecast:
    runner: Runner
    start_day: int
    # The course begins on this day, and so many of its days are over.
    first_day: int
    days_past: int
    course: Course
    start: Start

    @property
    def days_short(self) -> list[int]:
        """As places in the course."""
        return self.course.days_short(self.days_past)

    @property
    def shortfall(self) -> float:
        return self.course.shortfall(self.days_past)

    @property
    def missed(self) -> float:
        """The shortfall that matters. Gas that a full store cannot take is missed by nobody."""
        if self.runner.direction == "withdrawal":
            return self.shortfall
        return min(self.shortfall, max(0.0, self.runner.bound - self.course.last_inventory))

    @property
    def demand_left(self) -> float:
        return float(self.course.demand[self.days_past :].sum())


def forecasts(
    runners: Sequence[Runner],
    intakes: Mapping[Direction, Sequence[Intake]],
    books: tuple[int, float] | None,
    today: int,
) -> dict[Direction, Forecast]:
    """Each season that is under way or comes next. Since the books' day, the plan was followed."""
    day, inventory = books if books and today - books[0] <= _OLDEST_BOOKS_DAYS else (today, None)
    source: Start = "books"
    found: dict[Direction, Forecast] = {}
    left = list(runners)
    while left:
        starts = {each: Calendar.next_start(each.season, day - each.season.days) for each in left}
        runner = min(left, key=starts.__getitem__)
        start_day, end_day = starts[runner], starts[runner] + runner.season.days
        if inventory is None or (len(runners) == 1 and start_day - day > _BOOKS_AHEAD_DAYS):
            day, inventory, source = start_day, runner.designed_start, "design"
        if inventory is None:
            left.remove(runner)
            day = today
            continue
        first_day = max(day, start_day)
        course = runner.run(intakes[runner.direction], inventory, first_day - start_day)
        if end_day > today:
            past = max(0, today - first_day)
            found[runner.direction] = Forecast(runner, start_day, first_day, past, course, source)
            left.remove(runner)
        day, inventory = end_day, course.last_inventory
        source = "design" if source == "design" else "plan"
    return found
