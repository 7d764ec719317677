"""The pipes of a section that are open, and where gas leaves or joins them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Stretch(NamedTuple):
    """One pipe, or several side by side that are joined at both its ends."""

    length_m: float
    bores_m: tuple[float, ...]
    rise_m: float = 0.0
    roughness_m: float = 3e-5

    @property
    def area_m2(self) -> float:
        return math.pi / 4 * sum(bore * bore for bore in self.bores_m)


@dataclass(frozen=True)
class Layout:
    stretches: tuple[Stretch, ...]
    # From the inlet, in rising order.
    offtakes_m: tuple[float, ...] = ()
    # None for that of the gas.
    viscosity_pa_s: float | None = None

    @cached_property
    def length_m(self) -> float:
        return sum(stretch.length_m for stretch in self.stretches)

    @cached_property
    def rise_m(self) -> float:
        return sum(stretch.rise_m for stretch in self.stretches)

    @cached_property
    def wall_m2(self) -> float:
        return math.pi * sum(stretch.length_m * sum(stretch.bores_m) for stretch in self.stretches)

    @cached_property
    def volume_m3(self) -> float:
        return sum(stretch.length_m * stretch.area_m2 for stretch in self.stretches)
