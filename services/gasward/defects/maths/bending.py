"""The stress in a pipe that the ground has bent, from a survey of its axis."""

import math

YOUNG_MPA = 206_000.0


def mpa_per_m(outer_m: float, spacing_m: float) -> float:
    """The stress for each metre by which three evenly spaced points are out of line."""
    return YOUNG_MPA * outer_m / 2 / spacing_m**2


def bending_mpa(outer_m: float, spacing_m: float, *planes: tuple[float, float, float]) -> float:
    """Each plane has the three points' displacements in metres. Shorter bends are missed."""
    bows_m = (before - 2 * middle + after for before, middle, after in planes)
    return mpa_per_m(outer_m, spacing_m) * math.hypot(*bows_m)


def bending_noise_mpa(outer_m: float, spacing_m: float, error_m: float) -> float:
    return mpa_per_m(outer_m, spacing_m) * math.sqrt(6) * error_m
