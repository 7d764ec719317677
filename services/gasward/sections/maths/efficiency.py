"""The hydraulic efficiency of a span of time, with its errors, from the means of its readings.

Friction goes with the square of the flow, so the mean squares of a line that never settles obey
the steady equation, once the flow at each place allows for the gas that the line has stored.
"""

import math
from itertools import accumulate

import msgspec

from gasward.gas.properties import Gas
from gasward.sections.maths.layout import Layout
from gasward.sections.maths.steady_line import Cell, steady_line
from gasward.sections.maths.temperature import Temperatures

# Gas that is stored or lost at an unknown place moves the mean flow by this much of itself.
_UNKNOWN_PLACE = 1 / math.sqrt(12)
# Of the gas stored: its place is roughly known, but not how far it has warmed.
_PACK_ERROR = 0.2
# Of the flow's variance, which is known only at the ends.
_SWING_ERROR = 0.1
# What an analysis that is out of date, or none at all, does to the figure.
_GAS_ERROR = 0.003
# An outlet meter that misses by this much of the flow is broken, or in another measure.
_MOST_IMBALANCE = 0.6


class Flow(msgspec.Struct, frozen=True):
    """In standard m3/s."""

    mean: float
    spread: float = 0.0


class Span(msgspec.Struct, frozen=True):
    # Roots of mean squares.
    ends_pa: tuple[float, float]
    temperatures: Temperatures
    inflow: Flow
    outflow: Flow | None = None
    offtakes_m3_s: tuple[float, ...] = ()
    unplaced_m3_s: float = 0.0
    # How fast the pressure rose at each end.
    rises_pa_s: tuple[float, float] = (0.0, 0.0)


class Figure(msgspec.Struct, frozen=True):
    """Errors are standard deviations, as shares of the efficiency."""

    # None if the pressures would move the gas the other way.
    efficiency: float | None
    speed_m_s: float
    flow_m3_s: float
    # From the gauges, and from gas that leaves nobody knows where. It changes with the duty.
    duty_error: float
    # From the meters, the gas and its temperature. It is much the same from day to day.
    steady_error: float
    # From the swings within this span.
    swing_error: float
    # For each stretch: the flow into it, and each open pipe's share of that when all are clean.
    stretches: dict[int, tuple[float, tuple[float, ...]]]


def figure_of(
    layout: Layout, gas: Gas, span: Span, gauge_error: float, meter_error: float
) -> Figure:
    """Raises NoStateError where there is no such gas."""
    inflow, (inlet_pa, outlet_pa), known = span.inflow, span.ends_pa, span.temperatures
    state = gas.state((inlet_pa + outlet_pa) / 2, known.exit_k or known.entry_k or known.assumed_k)
    m3_per_pa = layout.volume_m3 * state.density_per_pa / gas.standard_density_kg_m3
    at_inlet, at_outlet = m3_per_pa * span.rises_pa_s[0], m3_per_pa * span.rises_pa_s[1]
    stored = (at_inlet + at_outlet) / 2
    taken = [0.0, *accumulate(span.offtakes_m3_s)]
    arriving = inflow.mean - taken[-1] - span.unplaced_m3_s - stored
    outflow, scale = span.outflow, max(abs(inflow.mean), abs(arriving), 1e-9)
    if outflow is None or abs(arriving - outflow.mean) > _MOST_IMBALANCE * scale:
        outflow = Flow(arriving, inflow.spread)
    lost = arriving - outflow.mean + span.unplaced_m3_s
    density, variances = gas.standard_density_kg_m3, (inflow.spread**2, outflow.spread**2)

    def flow_kg_s(cell: Cell) -> float:
        at = (cell.start + cell.end) / 2
        packed = at * (at_inlet + (at_outlet - at_inlet) * at / 2)
        mean = inflow.mean - taken[cell.offtakes_before] - packed - lost * at
        variance = variances[0] * (1 - at) + variances[1] * at
        return math.copysign(math.sqrt(mean * mean + variance), mean) * density

    line = steady_line(layout, gas, span.ends_pa, known, flow_kg_s)
    flow = speed = climb = 0.0
    stretches: dict[int, tuple[float, tuple[float, ...]]] = {}
    for each in line.cells:
        cell = each.cell
        part = abs(each.flow_kg_s) / density * (cell.end - cell.start)
        flow, climb = flow + part, climb + each.climb
        speed += part * density / each.density_kg_m3 / cell.area_m2
        if cell.stretch_number not in stretches:
            stretches[cell.stretch_number] = inflow.mean - taken[cell.offtakes_before], each.shares
    flow = max(flow, 1e-9)
    # By how much a kelvin changes the density, of which efficiency feels half.
    thermal = line.temperatures.error_k * abs(state.density_per_k) / state.density_kg_m3
    weight = abs(climb) * inlet_pa * outlet_pa
    drive_error = math.hypot(
        2 * gauge_error * max(span.ends_pa) * math.hypot(inlet_pa, outlet_pa),
        weight * math.hypot(thermal, 2 * _GAS_ERROR),
    )
    moved = (abs(at_inlet) + abs(at_outlet)) / 2
    variance = sum(variances) / 2
    return Figure(
        line.efficiency,
        speed,
        flow,
        math.hypot(_drop_error(drive_error, abs(line.drive)), _UNKNOWN_PLACE * lost / flow),
        math.hypot(meter_error * scale / flow, thermal / 2, _GAS_ERROR),
        math.hypot(_PACK_ERROR * moved / flow, _SWING_ERROR * variance / flow**2),
        stretches,
    )


def _drop_error(drive_error: float, drive: float) -> float:
    """Half of what two standard deviations do, as a small drop errs further upward than down."""
    left = 1 - 2 * drive_error / drive if drive else 0.0
    return (1 / math.sqrt(left) - 1) / 2 if left > 0 else math.inf
