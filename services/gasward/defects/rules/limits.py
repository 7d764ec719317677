"""The pressure that a defect sees, and the most that it may."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths.assessment import is_too_deep, safe_mpa, steel_of
from gasward.defects.maths.sightings import SECONDS_PER_YEAR, Flags
from gasward.defects.maths.strength import Floats
from gasward.defects.maths.work import ATMOSPHERE_MPA, LEAK_SHARE, pressure_at
from gasward.defects.rules.memory import Spot
from gasward.defects.settings import Wall
from gasward.fleet import UnitSettings
from gasward.sections.rules.conversions import conversion

ENDS = ("p_in", "p_out")
SIGNALS = (*ENDS, "flow")
# Standard m3/s that a meter may show in a shut line.
_NO_FLOW = 0.5
# A line at less of its MAOP was out of use, and that says nothing of what a defect has borne.
_IN_USE_SHARE = 0.1
# Readings from longer before a defect was found do not tell the pressure at which it was.
_RECENT_S = 30 * SECONDS_PER_DAY


def values_at(
    readings: Iterable[tuple[float, Mapping[str, float]]], time_s: float
) -> tuple[dict[str, float], dict[str, float]]:
    """The latest value of each signal by then, and its time."""
    values, times_s = {}, {}
    for read_s, signals in readings:
        if time_s - _RECENT_S <= read_s <= time_s:
            for name in signals.keys() & SIGNALS:
                values[name], times_s[name] = signals[name], read_s
    return dict(sorted(values.items())), dict(sorted(times_s.items()))


def limits_mpa(
    wall: Wall,
    wall_mm: Floats,
    depth_mm: Floats,
    length_mm: Floats,
    is_sized: Flags,
    thins: Flags,
    leaks: Flags,
    found_mpa: Floats,
) -> Floats:
    """Infinite where no figure can be given. It may be above MAOP, which then rules."""
    limit_mpa = safe_mpa(wall, wall_mm, depth_mm, length_mm)
    # For a crack or a gouge that is only a bound: it can lower the pressure, and vouches for none.
    limit_mpa = np.where(is_sized | (thins & (limit_mpa < wall.maop_mpa)), limit_mpa, np.inf)
    is_deep = thins & is_too_deep(wall_mm, depth_mm)
    reduced_mpa = np.where(is_deep, wall.reduced_share * found_mpa, np.inf)
    leaking_mpa = np.where(leaks, LEAK_SHARE * wall.maop_mpa, np.inf)
    return np.minimum(limit_mpa, np.minimum(reduced_mpa, leaking_mpa))


def depth_at_mm(spot: Spot, time_s: float) -> float:
    years = max(0.0, time_s - spot.seen_s) / SECONDS_PER_YEAR
    return spot.depth_mm + spot.mm_per_year * years * spot.thins


class Duty(NamedTuple):
    """Absolute MPa and standard m3/s. An end that is not known is taken to be as the other."""

    inlet: float
    outlet: float
    flow: float | None
    has_both_ends: bool


class Line:
    def __init__(self, settings: UnitSettings, wall: Wall) -> None:
        self.wall, self.pipe, pipe = wall, settings.pipe, settings.pipe
        self.currency = settings.currency
        self._to_si = {
            name: conversion(name, getattr(settings.signals.get(name), "unit", None), pipe)
            for name in SIGNALS
        }
        # On any other, a defect is taken to see the higher end's pressure.
        is_level = pipe is not None and not (pipe.segments or pipe.offtakes or pipe.rise_m)
        self._length_m = pipe.total_km * 1000 if pipe and is_level else None

    def duty(self, signals: Mapping[str, float]) -> Duty | None:
        si = {
            n: signals[n] * size + zero for n, (size, zero) in self._to_si.items() if n in signals
        }
        ends = [si[name] / 1e6 for name in ENDS if name in si]
        return Duty(ends[0], ends[-1], si.get("flow"), len(ends) == 2) if ends else None

    def highest_mpa(self, signals: Mapping[str, float]) -> float:
        """Gauge. It is asked at each reading."""
        (size_in, zero_in), (size_out, zero_out) = self._to_si["p_in"], self._to_si["p_out"]
        inlet_pa = signals.get("p_in", -math.inf) * size_in + zero_in
        outlet_pa = signals.get("p_out", -math.inf) * size_out + zero_out
        return max(inlet_pa, outlet_pa) / 1e6 - ATMOSPHERE_MPA

    def along(self, duty: Duty, position_m: float) -> float:
        """How far it is from the inlet to the outlet, as far as that lowers the pressure."""
        if self._length_m is None or (duty.flow is not None and abs(duty.flow) < _NO_FLOW):
            return float(duty.outlet > duty.inlet)
        return min(position_m / self._length_m, 1.0)

    def gauge_mpa(self, duty: Duty, position_m: float) -> float:
        return pressure_at(duty.inlet, duty.outlet, self.along(duty, position_m)) - ATMOSPHERE_MPA

    def found_mpa(self, spot: Spot, found: Mapping[float, Mapping[str, float]]) -> float | None:
        """The pressure at which it was found, if that is known."""
        duty = None if spot.found_mpa else self.duty(found.get(spot.seen_s, {}))
        found_mpa = self.gauge_mpa(duty, spot.position_m) if duty else spot.found_mpa or 0.0
        maop_mpa = self.wall.maop_mpa
        return min(found_mpa, maop_mpa) if found_mpa >= _IN_USE_SHARE * maop_mpa else None

    def limits_mpa(
        self, spots: Sequence[Spot], found: Mapping[float, Mapping[str, float]], time_s: float
    ) -> list[float]:
        """With their growth until this time."""
        sizes = [(spot.wall_mm, depth_at_mm(spot, time_s), spot.length_mm) for spot in spots]
        wall_mm, depth_mm, length_mm = np.array(sizes).reshape(-1, 3).T
        flags = [(spot.is_sized, spot.thins, spot.leaks) for spot in spots]
        is_sized, thins, leaks = np.array(flags, bool).reshape(-1, 3).T
        found_mpa = np.array([self.found_mpa(spot, found) or self.wall.maop_mpa for spot in spots])
        limits = limits_mpa(
            self.wall, wall_mm, depth_mm, length_mm, is_sized, thins, leaks, found_mpa
        )
        return [*map(float, limits)]


def failure_mpa(wall: Wall, spot: Spot, time_s: float) -> float | None:
    """None for what the formulas do not cover."""
    if spot.leaks or not spot.is_sized:
        return None
    steel = steel_of(wall)
    failure = float(steel.failure_mpa(spot.wall_mm, depth_at_mm(spot, time_s), spot.length_mm))
    return None if math.isnan(failure) else round(failure, 4)
