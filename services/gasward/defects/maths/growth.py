"""How fast defects deepen, from two noisy measurements of each."""

import numpy as np

from gasward.defects.maths.strength import Floats, Sizes

# A tool's tolerance holds 80 % of its readings, and a rate is taken at its 90th percentile.
Z_90 = 1.2816
LEAST_MM_PER_YEAR = 0.05


def rate_error(first_tolerance_mm: Sizes, second_tolerance_mm: Sizes, years: Sizes) -> Floats:
    """The standard error of a bare difference of depths, in mm a year."""
    return np.asarray(np.hypot(first_tolerance_mm, second_tolerance_mm) / Z_90 / years)


def section_rates(bare: Floats, error: Floats) -> tuple[float, float]:
    """The mean rate, and the spread between defects that noise does not explain."""
    variance = float(np.var(bare, ddof=1) - np.mean(error**2)) if len(bare) > 1 else 0.0
    return float(np.mean(bare)), max(variance, LEAST_MM_PER_YEAR**2) ** 0.5


def cautious_rate(bare: Sizes, error: Sizes, mean: float, spread: float) -> Floats:
    """A bare difference is mostly noise, so it is pulled toward the section's mean."""
    weight = spread**2 / (spread**2 + np.square(error))
    likeliest = mean + weight * (bare - mean)
    return np.asarray(np.maximum(LEAST_MM_PER_YEAR, likeliest + Z_90 * np.sqrt(weight) * error))


def years_to(critical_mm: Floats, depth_mm: Floats, mm_per_year: Floats) -> Floats:
    """Negative for a defect that is deeper already."""
    return (critical_mm - depth_mm) / np.maximum(mm_per_year, 1e-6)
