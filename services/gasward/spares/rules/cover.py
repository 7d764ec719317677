"""Whether a stock of parts or of pipe will last until an order could arrive."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from gasward.fleet import Fleet
from gasward.spares.maths.pipe_stock import PipeDemand, stock_norm
from gasward.spares.rules.part_demand import Outlook
from gasward.spares.settings import Depot, EmergencyPipe, SparePart


@dataclass(frozen=True, slots=True)
class Cover:
    """Quantities are parts, or metres of pipe."""

    # A stock below this is to be filled up to `refill_to`.
    needed: float
    refill_to: float
    probability: float | None
    demand: float | None
    # The share of requests met; None for pipe, and where no request is expected.
    fill_rate: float | None = None


def listed_users(fleet: Fleet, depot: Depot, part: str) -> set[str]:
    """The units, patterns aside, that draw this part from the depot."""
    return {
        name
        for name, member in fleet.members.items()
        if not member.is_pattern and depot.supplies(part, member.type_name, member.settings.station)
    }


# From one judgement of a depot to the next, most of its parts stand as they did.
@lru_cache(maxsize=256)
def part_cover(part: SparePart, stock: float, outlook: Outlook, stretch: float = 1.0) -> Cover:
    """`stretch` is the number of lead times that a replacement really takes."""
    demand, planned = outlook.demand, outlook.planned
    free, cover = int(stock) - planned, demand.cover()
    needed, fill_rate = cover.least_stock(part.target), None
    if demand.mean_requests:
        requests = tuple((size, stretch * count) for size, count in demand.requests)
        fill = replace(demand, requests=requests).fill(outlook.usual_requests)
        needed, fill_rate = max(needed, fill.least_stock(part.wanted_fill)), fill.at(free)
    needed += planned
    return Cover(needed, needed, cover.at(free), demand.mean + planned, fill_rate)


@lru_cache(maxsize=256)
def pipe_cover(pipe: EmergencyPipe, stock_m: float) -> Cover:
    """By its ruptures where they are known, else by the norms; never below the minimum norm."""
    norm = stock_norm(pipe.diameter_mm, pipe.line_km, pipe.terrain)
    if pipe.metres_per_rupture is None:
        return Cover(norm.minimum_m, norm.emergency_m, None, None)
    pipes_per_rupture = math.ceil(pipe.metres_per_rupture / pipe.pipe_length_m)
    demand = PipeDemand(pipe.mean_ruptures, pipes_per_rupture)
    probability, pipes = demand.cover(int(stock_m / pipe.pipe_length_m + 1e-9), pipe.target)
    needed_m = max(round(pipes * pipe.pipe_length_m, 6), norm.minimum_m)
    demand_m = pipe.mean_ruptures * pipes_per_rupture * pipe.pipe_length_m
    return Cover(needed_m, needed_m, probability, demand_m)
