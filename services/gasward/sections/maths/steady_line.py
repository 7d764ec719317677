"""A line in steady flow: the friction that its end pressures show, and the gas along it.

Within a cell the square of the pressure falls evenly, so the outlet's is linear in the friction.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import msgspec

from gasward.gas.properties import Gas
from gasward.sections.maths.friction import colebrook
from gasward.sections.maths.layout import Layout, Stretch
from gasward.sections.maths.temperature import (
    USUAL_HEAT_TRANSFER_W_M2_K,
    TemperatureProfile,
    Temperatures,
    temperature_profile,
)

GRAVITY_M_S2 = 9.80665


class Cell(msgspec.Struct, frozen=True):
    # Shares of the section's length.
    start: float
    end: float
    stretch: Stretch
    stretch_number: int
    offtakes_before: int
    length_m: float
    rise_m: float
    area_m2: float


class CellFlow(msgspec.Struct):
    cell: Cell
    flow_kg_s: float
    pressure_pa: float
    temperature_k: float
    density_kg_m3: float
    # Lambda over bore and area squared, and each pipe's share of the flow where there are several.
    friction: float
    shares: tuple[float, ...]
    # The square of the pressure falls by this for each (kg/s)^2 of a clean pipe's flow,
    resistance: float = 0.0
    # and by the factor exp(-this) for the weight of the gas.
    climb: float = 0.0


class SteadyLine(msgspec.Struct, frozen=True):
    cells: list[CellFlow]
    # What the end pressures leave for friction, and what a clean pipe would take; both in Pa^2.
    drive: float
    clean_drive: float
    temperatures: TemperatureProfile

    @property
    def efficiency(self) -> float | None:
        """None if the pressures would move the gas the other way."""
        has_one = self.drive * self.clean_drive > 0
        return math.sqrt(self.clean_drive / self.drive) if has_one else None


@lru_cache(maxsize=1024)
def cells_of(layout: Layout, least: int) -> tuple[Cell, ...]:
    """At least so many, and none across an offtake or the end of a stretch."""
    cells, start_m, length_m = [], 0.0, layout.length_m
    for number, stretch in enumerate(layout.stretches):
        end_m = start_m + stretch.length_m
        inner = sorted({m for m in layout.offtakes_m if start_m < m < end_m})
        for from_m, to_m in pairwise((start_m, *inner, end_m)):
            count = math.ceil(least * (to_m - from_m) / length_m * (1 - 1e-9))
            before = bisect_right(layout.offtakes_m, from_m)
            edges = ((from_m + (to_m - from_m) * n / count) / length_m for n in range(count + 1))
            for start, end in pairwise(edges):
                cell_m = (end - start) * length_m
                sizes = cell_m, stretch.rise_m * cell_m / stretch.length_m, stretch.area_m2
                cells.append(Cell(start, end, stretch, number, before, *sizes))
        start_m = end_m
    return tuple(cells)


def steady_line(
    layout: Layout,
    gas: Gas,
    ends_pa: tuple[float, float],
    known: Temperatures,
    flow_kg_s: Callable[[Cell], float],
    least_cells: int = 5,
) -> SteadyLine:
    """The flow is negative toward the inlet. Raises NoStateError where there is no such gas."""
    cells = cells_of(layout, least_cells)
    flows, mean_flow = [*map(flow_kg_s, cells)], 0.0
    for cell, flow in zip(cells, flows, strict=True):
        mean_flow += flow * (cell.end - cell.start)
    profile = _temperatures(layout, gas, ends_pa, known, mean_flow)
    first, last, states = ends_pa[0] ** 2, ends_pa[1] ** 2, []
    for cell, flow in zip(cells, flows, strict=True):
        start, end = cell.start, cell.end
        along_the_flow = (start, end) if mean_flow >= 0 else (1 - end, 1 - start)
        kelvin = profile.mean_k(*along_the_flow)
        pressure_pa = math.sqrt(first + (last - first) * (start + end) / 2)
        density = gas.density_kg_m3(pressure_pa, kelvin)
        viscosity = layout.viscosity_pa_s or gas.viscosity_pa_s(density, kelvin)
        friction, shares = _friction(cell.stretch, abs(flow), viscosity)
        states.append(CellFlow(cell, flow, pressure_pa, kelvin, density, friction, shares))
    edges = _follow(states, first)
    carried, taken = edges[-1]
    if (carried - last) * taken > 0:
        # Once more, with the gas's density at the pressures that this has found.
        by_friction, least, before = (carried - last) / taken, min(first, last) / 4, first
        for state, (carried, taken) in zip(states, edges, strict=True):
            after = carried - taken * by_friction
            state.pressure_pa, before = math.sqrt(max((before + after) / 2, least)), after
            state.density_kg_m3 = gas.density_kg_m3(state.pressure_pa, state.temperature_k)
        carried, taken = _follow(states, first)[-1]
    return SteadyLine(states, carried - last, taken, profile)


def _follow(states: list[CellFlow], inlet_square: float) -> list[tuple[float, float]]:
    """Sets each cell's resistance and climb. Gives, at each one's end, the square of the pressure
    that is left without friction, and what a clean pipe's friction takes of that."""
    edges, carried, taken = [], inlet_square, 0.0
    for state in states:
        cell, flow, lightness = state.cell, state.flow_kg_s, state.pressure_pa / state.density_kg_m3
        state.resistance = state.friction * cell.length_m * lightness
        if cell.rise_m:
            climb = state.climb = 2 * GRAVITY_M_S2 * cell.rise_m / lightness
            state.resistance *= -math.expm1(-climb) / climb if climb else 1.0
            left = math.exp(-climb)
            carried, taken = carried * left, taken * left
        taken += state.resistance * flow * abs(flow)
        edges.append((carried, taken))
    return edges


def _temperatures(
    layout: Layout, gas: Gas, ends_pa: tuple[float, float], known: Temperatures, flow_kg_s: float
) -> TemperatureProfile:
    entry_k, exit_k = known.entry_k, known.exit_k
    kelvin = (entry_k + exit_k) / 2 if entry_k and exit_k else entry_k or exit_k or known.assumed_k
    state = gas.state((ends_pa[0] + ends_pa[1]) / 2, kelvin)
    expansion_k = state.joule_thomson_k_pa * (ends_pa[0] - ends_pa[1])
    expansion_k += GRAVITY_M_S2 * layout.rise_m / state.cp_j_kg_k
    if flow_kg_s < 0:
        known = Temperatures(exit_k, entry_k, known.ground_k, known.assumed_k)
        expansion_k = -expansion_k
    carried_w_k = max(abs(flow_kg_s * state.cp_j_kg_k), 1e-9)
    approaches = USUAL_HEAT_TRANSFER_W_M2_K * layout.wall_m2 / carried_w_k
    return temperature_profile(known, approaches, expansion_k)


def _friction(
    stretch: Stretch, flow_kg_s: float, viscosity_pa_s: float
) -> tuple[float, tuple[float, ...]]:
    """Lambda over bore and area squared, of all its pipes together, and each one's share."""
    bores = stretch.bores_m
    if len(bores) == 1:
        return _capacity(bores[0], stretch.roughness_m, flow_kg_s / viscosity_pa_s) ** -2, (1.0,)
    shares = (1 / len(bores),) * len(bores)
    # Friction barely depends on flow, so three rounds settle the shares.
    for _ in range(3):
        capacities = [
            _capacity(bore, stretch.roughness_m, share * flow_kg_s / viscosity_pa_s)
            for bore, share in zip(bores, shares, strict=True)
        ]
        total = sum(capacities)
        shares = tuple(each / total for each in capacities)
    return 1 / (total * total), shares


def _capacity(bore_m: float, roughness_m: float, flow_over_viscosity_m: float) -> float:
    reynolds = 4 * flow_over_viscosity_m / (math.pi * bore_m)
    return math.pi / 4 * math.sqrt(bore_m**5 / colebrook(reynolds, roughness_m / bore_m))
