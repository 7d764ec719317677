"""A line cut into equal cells, and its gas tabulated by pressure."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gasward.gas.blends import gas_like
from gasward.gas.properties import Gas, NoStateError
from gasward.sections.maths.gas import STANDARD_K, STANDARD_PA
from gasward.sections.maths.layout import Layout

Array = NDArray[np.float64]

CELLS = 32
SHARES = np.linspace(0.0, 1.0, CELLS + 1)
_TABLE_STEP_PA, _TABLE_ROWS = 5e5, 64
_DENSITY_STEP, _HYDROGEN_STEP, _KELVIN_STEP = 0.01, 0.02, 4.0


@dataclass(frozen=True)
class Grid:
    """Volumes, walls and heights belong to the nodes, and resistances to the cells between them."""

    volumes_m3: Array
    walls_m2: Array
    heights_m: Array
    # The fall of squared pressure over squared mass flow, for a gas with a z R T of 1.
    resistances: Array
    # For each offtake, the share of it that each node gives.
    offtakes: Array
    is_level: bool


@lru_cache(maxsize=1024)
def grid_of(layout: Layout) -> Grid:
    ends_m = np.cumsum([0.0, *(stretch.length_m for stretch in layout.stretches)])

    def summed(per_metre: list[float], shares: Array) -> Array:
        totals = np.cumsum([0.0, *(np.diff(ends_m) * per_metre)])
        return np.asarray(np.interp(shares * ends_m[-1], ends_m, totals))

    faces = np.concatenate([[0.0], (SHARES[1:] + SHARES[:-1]) / 2, [1.0]])
    stretches = layout.stretches
    # Only the proportions matter, as the line's conductance is learned.
    carried = [sum(bore**2.6 for bore in each.bores_m) * math.pi / 0.4 for each in stretches]
    places = np.reshape(layout.offtakes_m, (-1, 1)) / ends_m[-1]
    return Grid(
        volumes_m3=np.diff(summed([each.area_m2 for each in stretches], faces)),
        walls_m2=np.diff(summed([math.pi * sum(each.bores_m) for each in stretches], faces)),
        heights_m=summed([each.rise_m / each.length_m for each in stretches], SHARES),
        resistances=np.diff(summed([each**-2 for each in carried], SHARES)),
        offtakes=np.maximum(0.0, 1 - np.abs(SHARES - places) * CELLS),
        is_level=not any(each.rise_m for each in stretches),
    )


@dataclass(slots=True)
class Holding:
    """How much gas a cubic metre of pipe holds at each node, and by what shares that changes."""

    standard_m3: Array
    per_pa: Array
    per_k: Array
    per_density: Array
    per_hydrogen: Array
    heat_j_m3_k: Array  # of a standard cubic metre


def holding(like: Gas, pa: Array, kelvin: Array, density: float, hydrogen: float) -> Holding:
    """For a gas near `like` with this relative density and this share of hydrogen."""
    near_k = round(float(kelvin[len(kelvin) // 2]) / _KELVIN_STEP) * _KELVIN_STEP
    near_density = math.ceil(density / _DENSITY_STEP) * _DENSITY_STEP
    near_hydrogen = round(hydrogen / _HYDROGEN_STEP) * _HYDROGEN_STEP
    rows, steps = _table(like, near_k, near_density, near_hydrogen)
    position = np.minimum(pa / _TABLE_STEP_PA, _TABLE_ROWS - 2.0)
    row = position.astype(np.intp)
    columns = rows.take(row, axis=1) + steps.take(row, axis=1) * (position - row)
    offsets = np.array([density - near_density, hydrogen - near_hydrogen])
    standard_m3 = (
        pa * columns[0] * np.exp((kelvin - near_k) * columns[2] + offsets.dot(columns[3:5]))
    )
    return Holding(standard_m3, columns[1] / pa, columns[2], columns[3], columns[4], columns[5])


@lru_cache(maxsize=512)
def _table(like: Gas, kelvin: float, density: float, hydrogen: float) -> tuple[Array, Array]:
    gas = gas_like(like, density, hydrogen)
    heavier = gas_like(like, density + _DENSITY_STEP, hydrogen)
    blended = gas_like(like, density, min(1.0, hydrogen + _HYDROGEN_STEP / 4))
    # An ideal gas to begin with; where the gas has no state, the row before stands.
    row, rows = [STANDARD_K / STANDARD_PA / kelvin, 1.0, -1 / kelvin, 0.0, 0.0, 1500.0], []
    for index in range(_TABLE_ROWS):
        pa = max(index * _TABLE_STEP_PA, STANDARD_PA)
        with suppress(NoStateError):
            state = gas.state(pa, kelvin)
            row = [
                state.density_kg_m3 / gas.standard_density_kg_m3 / pa,
                state.density_per_pa / state.density_kg_m3 * pa,
                state.density_per_k / state.density_kg_m3,
                math.log(state.z / heavier.state(pa, kelvin).z) / _DENSITY_STEP,
                math.log(state.z / blended.state(pa, kelvin).z) / (_HYDROGEN_STEP / 4),
                state.cp_j_kg_k * gas.standard_density_kg_m3,
            ]
        rows.append(row)
    columns = np.array(rows).T
    return np.ascontiguousarray(columns), np.diff(columns)
