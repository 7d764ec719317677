"""The stress in a pipe that the ground has bent, from a survey of its axis."""

import math
from collections.abc import Iterable

YOUNG_MPA = 206_000.0


def mpa_per_m(outer_m: float, spacing_m: float) -> float:
    """The stress for each metre by which three evenly spaced points are out of line."""
    return YOUNG_MPA * outer_m / 2 / spacing_m**2


def stress_formula(mpa_per_unit: float, planes: Iterable[tuple[str, str, str]]) -> str:
    """From the names of the three points' displacements in each plane. Shorter bends are missed."""
    bows = (f"(`{before}` - 2*`{middle}` + `{after}`)^2" for before, middle, after in planes)
    return f"{mpa_per_unit!r} * sqrt({' + '.join(bows)})"


def bending_noise_mpa(outer_m: float, spacing_m: float, error_m: float) -> float:
    return mpa_per_m(outer_m, spacing_m) * math.sqrt(6) * error_m
