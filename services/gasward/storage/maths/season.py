"""A season of withdrawal or injection, day by day. Amounts are in million m3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gasward.storage.maths.deliverability import Curve, Floats, rates
from gasward.storage.maths.reservoir import Tank
from gasward.storage.maths.tubing import Column

# What holds a day back: the wells, the plant, or the gas or room that is left.
Limit = Literal["wells", "plant", "inventory"]
# Less than this is rounding: a thousand m3.
_NOTHING = 1e-3


class Intake(NamedTuple):
    """One well, as the season sees it."""

    curve: Curve
    column: Column
    most_drawdown_mpa: float = math.inf


class Wells:
    """Wells at the limit of their wellhead pressure. `sign` is 1 to withdraw, and -1 to inject."""

    def __init__(self, wells: Sequence[Intake], wellhead_mpa: float, sign: int) -> None:
        self.sign = sign
        self._curves = np.array([well.curve for well in wells]).reshape(-1, 3).T
        self._with_tubing = self._curves.copy()
        self._with_tubing[1] += [well.column.theta for well in wells]
        self._standing = np.array([well.column.standing_mpa(wellhead_mpa) for well in wells])
        self._drawdowns = np.array([well.most_drawdown_mpa for well in wells])
        self._is_capped = bool(np.isfinite(self._drawdowns).any())

    def each(self, reservoir_mpa: Floats) -> Floats:
        """Thousand m3 a day: for each pressure, a row with each well's greatest rate."""
        reservoir = np.asarray(reservoir_mpa)[..., None]
        greatest = rates(self._with_tubing, self.sign * (reservoir**2 - self._standing**2))
        if not self._is_capped:
            return greatest
        bottom = np.clip(reservoir - self.sign * self._drawdowns, 0.0, 1e3)
        return np.minimum(greatest, rates(self._curves, np.abs(reservoir**2 - bottom**2)))

    def together(self, reservoir_mpa: Floats) -> Floats:
        return np.asarray(self.each(reservoir_mpa).sum(axis=-1) / 1000)


@dataclass(frozen=True, slots=True, eq=False)
class Course:
    """Each array has a value for each day. Pressures and inventories are the morning's."""

    demand: Floats
    moved: Floats
    inventory: Floats
    pressure_mpa: Floats
    wells_can: Floats
    plant: float
    last_inventory: float

    def days_short(self, from_day: int = 0) -> list[int]:
        """Counted from 0."""
        return [*map(int, (self.demand - self.moved > _NOTHING)[from_day:].nonzero()[0] + from_day)]

    def shortfall(self, from_day: int = 0) -> float:
        return float((self.demand - self.moved)[self.days_short(from_day)].sum())

    def limit(self, day: int) -> Limit:
        if self.moved[day] < min(self.wells_can[day], self.plant) - _NOTHING:
            return "inventory"
        return "wells" if self.wells_can[day] < self.plant else "plant"


def run_season(
    tank: Tank, wells: Wells, inventory: float, demand: Floats, plant: float, bound: float
) -> Course:
    """`bound` is the inventory at which it must stop: the cushion, or the most that may be held."""
    sign, moved = wells.sign, np.minimum(demand, plant)
    # Until the first day that the wells or the bound hold back, all days can be had at once.
    inventories = inventory - sign * np.concatenate(([0.0], np.cumsum(moved)))
    pressures = tank.pressure_mpa(inventories[:-1])
    wells_can = wells.together(pressures)
    held_back = (np.minimum(wells_can, sign * (inventories[:-1] - bound)) < moved).nonzero()[0]
    for day in range(held_back[0] if len(held_back) else len(demand), len(demand)):
        if day and inventories[day] == inventories[day - 1]:
            pressures[day], wells_can[day] = pressures[day - 1], wells_can[day - 1]
        else:
            pressures[day] = pressure = tank.pressure_mpa(inventories[day])
            wells_can[day] = wells.together(pressure)
        moved[day] = max(0.0, min(moved[day], wells_can[day], sign * (inventories[day] - bound)))
        inventories[day + 1] = inventories[day] - sign * moved[day]
    last = float(inventories[-1])
    return Course(demand, moved, inventories[:-1], pressures, wells_can, plant, last)
