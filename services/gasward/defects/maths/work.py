"""The pressure along a section, the pressure to work at, and what the work costs."""

import math

from gasward.contracts.measures import table

ATMOSPHERE_MPA = table.ATMOSPHERE_PA / 1e6
# Of the greatest working pressure, while a leak is mended; and the most for a weld deposit.
LEAK_SHARE, DEPOSIT_MPA = 0.7, 4.0
# Thinner wall may burn through.
THINNEST_WELDED_MM = 6.4


def pressure_at(inlet: float, outlet: float, along: float) -> float:
    """Absolute pressures on a level line, at a share of its length. Gas may flow either way."""
    return math.sqrt(inlet**2 - (inlet**2 - outlet**2) * along)


def upstream_limit(limit: float, downstream: float, along: float) -> float:
    """The absolute pressure upstream that gives this one at a share of the way down."""
    if along >= 1 or limit <= downstream:
        return math.inf if limit > downstream else limit
    return math.sqrt((limit**2 - downstream**2 * along) / (1 - along))


def welding_mpa(
    *, reading_mm: float, outer_mm: float, smys_mpa: float, design_factor: float, arc_mm: float
) -> float | None:
    """For a sleeve or a tee. None where it takes a thermal analysis."""
    wall_mm = 0.9 * reading_mm
    if wall_mm < THINNEST_WELDED_MM:
        return None
    return 2 * smys_mpa * design_factor * max(wall_mm - arc_mm, 0.0) / outer_mm


def flow_share(inlet: float, outlet: float, inlet_limit: float) -> float:
    """The share of the flow that is kept with the inlet lowered. Pressures are absolute."""
    if inlet_limit >= inlet:
        return 1.0
    if inlet_limit <= outlet:
        return 0.0
    return math.sqrt((inlet_limit**2 - outlet**2) / (inlet**2 - outlet**2))


def live_cost(job: float, hours: float, share: float, margin_per_hour: float) -> float:
    return job + hours * (1 - share) * margin_per_hour


def emptied_cost(job: float, hours: float, gas_cost: float, margin_per_hour: float) -> float:
    return job + gas_cost + hours * margin_per_hour
