"""Water that moves with the pressure, as Schilthuis's steady aquifer."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gasward.storage.maths.deliverability import Floats
from gasward.storage.maths.losses import DAYS_PER_YEAR, Surveyed
from gasward.storage.maths.reservoir import StoredGas

# Three figures are fitted, to at least two years of surveys. A third year is held out.
_FEWEST_FITTED, _FEWEST_DAYS = 4, 1.4 * DAYS_PER_YEAR
_MOST_DAYS = 10 * DAYS_PER_YEAR
# Water takes months to move, so the fit need not go by single days.
_STEP_DAYS = 10.0
# With two surveys in a year, chance alone often favours the water term. It must halve the miss,
# and that must be more than a survey can resolve.
_CLEARLY_BETTER, _RESOLVED_MPA = 0.5, 0.02


class Aquifer(NamedTuple):
    pores_million_m3: float
    # J, in million m3 for each MPa and day. Zero is a closed tank.
    inflow: float
    pressure_mpa: float


def follow(
    gas: StoredGas, aquifer: Aquifer, inventories: Sequence[float], steps_days: Sequence[float]
) -> tuple[Floats, float]:
    """The pressure at each inventory, and the last pore volume. A step lies between each two."""
    volume, least = aquifer.pores_million_m3, aquifer.pores_million_m3 / 100
    pressures = []
    for inventory, days in zip(inventories, (*steps_days, 0.0), strict=True):
        pressures.append(pressure := float(gas.pressure_mpa(inventory / (volume * gas.packing))))
        volume = max(volume + aquifer.inflow * (pressure - aquifer.pressure_mpa) * days, least)
    return np.array(pressures), volume


class WaterFit(NamedTuple):
    aquifer: Aquifer
    pores_now_million_m3: float
    # The root mean square miss in the held-out year, with the water term and without it.
    miss_mpa: float
    closed_miss_mpa: float


@lru_cache(maxsize=128)
def fit_water(gas: StoredGas, surveys: tuple[Surveyed, ...]) -> WaterFit | None:
    """None if the surveys are too few. The books are taken to move evenly between them."""
    recent = [each for each in surveys if each.day >= surveys[-1].day - _MOST_DAYS]
    # A little under a year, so that last year's survey of this season is fitted.
    known = sum(each.day < surveys[-1].day - 0.85 * DAYS_PER_YEAR for each in recent)
    if known < _FEWEST_FITTED or recent[known - 1].day - recent[0].day < _FEWEST_DAYS:
        return None
    whole, earlier = _History(gas, recent), _History(gas, recent[:known])
    miss, closed_miss = (
        math.sqrt(np.mean(whole.misses(aquifer)[known:] ** 2))
        for aquifer in (earlier.with_water(), earlier.closed())
    )
    has_water = closed_miss > _RESOLVED_MPA and miss < _CLEARLY_BETTER * closed_miss
    aquifer = whole.with_water() if has_water else whole.closed()
    return WaterFit(aquifer, whole.follow(aquifer)[1], miss, closed_miss)


class _History:
    def __init__(self, gas: StoredGas, surveys: Sequence[Surveyed]) -> None:
        self._gas, self._surveys = gas, surveys
        days, books = [surveys[0].day], [surveys[0].book]
        for each in surveys[1:]:
            rested = min(each.shut_in_days or 0.0, (each.day - days[-1]) / 2)
            days += [each.day - rested, each.day]
            books += [each.book, each.book]
        grid = np.union1d(np.arange(days[0], days[-1], _STEP_DAYS), days)
        self._books, self._steps = np.interp(grid, days, books).tolist(), np.diff(grid).tolist()
        self._places = grid.searchsorted([each.day for each in surveys])
        self._pressures = np.array([each.pressure_mpa for each in surveys])

    def follow(self, aquifer: Aquifer) -> tuple[Floats, float]:
        return follow(self._gas, aquifer, self._books, self._steps)

    def misses(self, aquifer: Aquifer) -> Floats:
        return np.asarray(self.follow(aquifer)[0][self._places] - self._pressures)

    def closed(self) -> Aquifer:
        squares = sum(each.book**2 for each in self._surveys)
        per_mpa = squares / sum(each.book * each.over_z for each in self._surveys)
        return Aquifer(per_mpa / self._gas.packing, 0.0, float(self._pressures.mean()))

    def with_water(self) -> Aquifer:
        from scipy.optimize import least_squares

        volume, _, pressure = self.closed()
        # At this inflow, water evens out a change of pressure within a year.
        scales = np.array([volume, volume / pressure / DAYS_PER_YEAR, pressure])
        found = least_squares(
            lambda shares: self.misses(Aquifer(*(shares * scales).tolist())),
            [1.0, 0.1, 1.0],
            bounds=([0.2, 0.0, 0.1], [5.0, 10.0, 5.0]),
            xtol=1e-5,
            ftol=1e-5,
            max_nfev=40,
        )
        return Aquifer(*(found.x * scales).tolist())
