"""How much lies in a section, and how well a cleaning took it out."""

import math

# A smaller gain is lost in the efficiency's error, and calibrates no deposit.
LEAST_GAIN = 0.01
POOR_RECOVERY = 0.5
SPEED_TOLERANCE_M2_S2 = {"foam": 3.62, "cup": 7.78, "sphere": 8.92}


def calibrate_deposit_m3(removed_m3: float, before: float, after: float) -> float | None:
    """The section's coefficient of volume, from a cleaning that made a measurable gain."""
    if removed_m3 <= 0 or after - before < LEAST_GAIN:
        return None
    return removed_m3 / (math.pow(after, 0.8) - math.pow(before, 0.8))


def deposit_m3(coefficient_m3: float, efficiency: float) -> float:
    return coefficient_m3 * max(0.0, 1 - math.pow(efficiency, 0.8))


def recovery(before: float, after: float, clean: float) -> float | None:
    """The share of the lost efficiency that came back; None if next to none was lost."""
    return (after - before) / (clean - before) if clean - before >= LEAST_GAIN else None


def speed_factor(speed_m_s: float, best_m_s: float, pig: str) -> float:
    """Efficiency after a run at this speed, over what the pig's best speed would have given."""
    return math.exp(-((speed_m_s - best_m_s) ** 2) / SPEED_TOLERANCE_M2_S2[pig] / 2)
