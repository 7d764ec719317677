"""Whether booked gas goes missing, from the shut-in surveys at both ends of each cycle."""

import math
from collections.abc import Sequence
from statistics import fmean, linear_regression, median
from typing import Literal, NamedTuple

DAYS_PER_YEAR = 365.25
# The fullest survey within so many days of it ends an injection. The emptiest one of the days that
# follow, before the next injection can have ended, ends the withdrawal.
_PEAK_DAYS, _WITHDRAWAL_DAYS = 150.0, 300.0

Flaw = Literal["shallow", "no-full", "no-empty", "shut-in", "odd"]


class Surveyed(NamedTuple):
    day: float
    pressure_mpa: float
    over_z: float
    book: float
    shut_in_days: float | None = None


class Cycle(NamedTuple):
    full: Surveyed
    empty: Surveyed

    @property
    def working_gas(self) -> float:
        return self.full.book - self.empty.book

    @property
    def per_mpa(self) -> float:
        """k: the gas for each MPa of p/z, and so the pore volume that takes part."""
        return self.working_gas / (self.full.over_z - self.empty.over_z)

    @property
    def unseen(self) -> float:
        """N: booked gas that pressure does not see."""
        return self.full.book - self.per_mpa * self.full.over_z

    def swings_by(self, share: float) -> bool:
        fall = self.full.over_z - self.empty.over_z
        return self.working_gas > 0 and fall >= share * self.full.over_z

    def excess(self, survey: Surveyed) -> float:
        """What its books hold beyond this cycle's at the same pressure."""
        return survey.book - self.unseen - self.per_mpa * survey.over_z


def unlike_shut_ins(surveys: Sequence[Surveyed], most_ratio: float) -> list[Surveyed]:
    """Pressure goes on settling for weeks, so only surveys after a like rest can be compared."""
    stated = [each.shut_in_days for each in surveys if each.shut_in_days is not None]
    usual = median(stated) if stated else 0.0
    return [
        each
        for each in surveys
        if (days := each.shut_in_days) is not None
        and not usual / most_ratio <= days <= usual * most_ratio
    ]


def cycles_of(
    surveys: Sequence[Surveyed], least_swing: float
) -> tuple[list[Cycle], list[tuple[Surveyed, Flaw]]]:
    """From surveys in order of time. Also those that belong to no cycle which can be used."""
    cycles: list[Cycle] = []
    unpaired: list[tuple[Surveyed, Flaw]] = []
    books = [each.book for each in surveys]
    for full in surveys:
        if cycles and full.day <= cycles[-1].empty.day:
            continue
        near = (each for each in surveys if abs(each.day - full.day) <= _PEAK_DAYS)
        if max(near, key=lambda each: (each.book, each.day)) is not full:
            continue
        later = (each for each in surveys if 0 < each.day - full.day <= _WITHDRAWAL_DAYS)
        empty = min(later, key=lambda each: (each.book, -each.day), default=full)
        if Cycle(full, empty).swings_by(least_swing):
            cycles.append(Cycle(full, empty))
        elif empty.book < full.book:
            unpaired.append((full, "shallow"))
        elif unpaired and unpaired[-1][1] == "shallow":
            continue
        elif 2 * full.book < min(books) + max(books):
            # A history may well begin in spring.
            unpaired += [(full, "no-full")] * (full is not surveys[0])
        elif surveys[-1].day - full.day > _WITHDRAWAL_DAYS:
            unpaired.append((full, "no-empty"))
    return cycles, unpaired


def is_near(per_mpa: float, other: float, tolerance: float) -> bool:
    return abs(per_mpa / other - 1) <= tolerance


def odd_cycles(cycles: Sequence[Cycle], tolerance: float) -> list[Cycle]:
    """Those whose pore volume is unlike that of the two nearest, and off their course too."""
    odd = []
    for place, cycle in enumerate(cycles if len(cycles) > 2 else ()):
        start = min(max(place - 1, 0), len(cycles) - 3)
        first, second = (n for n in range(start, start + 3) if n != place)
        one, other = cycles[first].per_mpa, cycles[second].per_mpa
        on_course = one + (other - one) * (place - first) / (second - first)
        # Of three that all differ, the ends cannot be blamed.
        is_told = first < place < second or is_near(one, other, tolerance)
        expected = (one, other, max(on_course, 1e-9))
        if is_told and not any(is_near(cycle.per_mpa, each, tolerance) for each in expected):
            odd.append(cycle)
    return odd


def shift_since(then: Cycle, now: Cycle) -> float:
    """By how much the books have left the pressure, as far as both ends of `now` show it.

    One wrong survey moves only one end, and a change of the pore volume leaves the unseen gas.
    """
    shifts = [*(then.excess(each) for each in now), now.unseen - then.unseen]
    return min(shifts, key=abs) if min(shifts) * max(shifts) > 0 else 0.0


class Trend(NamedTuple):
    per_year: float
    error: float
    freedom: int

    def t_limit(self, significance: float) -> float:
        from scipy.special import stdtrit

        return float(stdtrit(self.freedom, 1 - significance))

    def is_beyond(self, least: float, significance: float) -> bool:
        """By a one-sided test, on the side of `least`."""
        rise = math.copysign(1.0, least) * self.per_year
        return rise > abs(least) and rise > self.t_limit(significance) * self.error


def trend_of(cycles: Sequence[Cycle], values: Sequence[float]) -> Trend:
    """Against the year of each cycle, counted from the first. It takes three cycles."""
    years = [(cycle.full.day - cycles[0].full.day) / DAYS_PER_YEAR for cycle in cycles]
    # A survey that is some weeks early or late still closes the same year's cycle.
    if len({*map(round, years)}) == len(years):
        years = [float(round(year)) for year in years]
    slope, start = linear_regression(years, values)
    misses = sum((value - start - slope * y) ** 2 for y, value in zip(years, values, strict=True))
    middle, freedom = fmean(years), len(years) - 2
    spread = sum((year - middle) ** 2 for year in years)
    return Trend(slope, math.sqrt(misses / freedom / spread), freedom)
