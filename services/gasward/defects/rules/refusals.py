"""Defects and repairs that cannot be in this pipe. They are kept, in case the pipe is edited."""

import math
from collections.abc import Mapping
from typing import Any

from gasward.contracts.events import BaseEvent, Defect, Maintenance
from gasward.defects.settings import SHAPES, Wall
from gasward.fleet import UnitSettings
from gasward.unit.facts import Setup

# The length in the fleet file is often rounded, and an odometer runs ahead.
_LENGTH_TOLERANCE = 1.05
# Depths in mm and in percent may each be rounded.
_SAME_DEPTH_SHARE = 0.05
_WALLS_APART = 4.0
# A few joints. Only new pipe is longer.
_LONGEST_REPAIR_M = 50.0


def impossible_defect(setup: Setup, event: BaseEvent) -> str | None:
    if type(event) is not Defect:
        return None
    if setup.settings.wall is None:
        return (
            f"{event.unit} has no `wall` in the fleet file, so its defects cannot be assessed. "
            "They are kept, and are assessed once the section has one."
        )
    return misfit(event.__dict__, setup.settings.wall, farthest_m(setup.settings))


def misplaced_repair(setup: Setup, event: BaseEvent) -> str | None:
    return repair_misfit(event, setup.settings) if type(event) is Maintenance else None


def repair_misfit(work: Maintenance, settings: UnitSettings) -> str | None:
    if work.position_m is None or settings.wall is None:
        return None
    if work.position_m > farthest_m(settings):
        return _beyond_the_end(work.position_m, farthest_m(settings))
    longest_m = max(_LONGEST_REPAIR_M, 2 * settings.wall.excavation_m)
    if (work.length_m or 0.0) > longest_m and work.repair_method != "cut-out":
        return (
            f"a repair of {work.length_m:g} m looks like millimetres. If that much pipe was "
            f"replaced, give `repair_method` as `cut-out`; else send parts of {longest_m:g} m."
        )
    return None


def farthest_m(settings: UnitSettings) -> float:
    return settings.pipe.total_km * 1000 * _LENGTH_TOLERANCE if settings.pipe else math.inf


def misfit(defect: Mapping[str, Any], wall: Wall, end_m: float) -> str | None:
    wall_mm = defect.get("wall_mm") or wall.thickness_mm
    depth_mm, percent = defect.get("depth_mm"), defect.get("depth_percent")
    if defect["position_m"] > end_m:
        return _beyond_the_end(defect["position_m"], end_m)
    if not 1 / _WALLS_APART <= wall_mm / wall.thickness_mm <= _WALLS_APART:
        return f"a wall of {wall_mm:g} mm is far from the {wall.thickness_mm:g} mm. Is it in mm?"
    if 2 * wall_mm >= wall.outer_mm:
        return f"a wall of {wall_mm:g} mm leaves no bore in a pipe of {wall.outer_mm:g} mm"
    if (defect.get("width_mm") or 0.0) > math.pi * wall.outer_mm * _LENGTH_TOLERANCE:
        return f"a width of {defect['width_mm']:g} mm is more than goes round the pipe"
    if defect.get("feature") in SHAPES:
        return None
    if (defect.get("length_mm") or 1.0) < 1:
        return f"a length of {defect['length_mm']:g} mm looks like metres. Give it in mm."
    if depth_mm is None:
        if percent is not None and 0 < percent < 1:
            return f"a depth of {percent:g} % looks like a fraction. Write {100 * percent:g}."
    elif depth_mm > wall_mm:
        return (
            f"a depth of {depth_mm:g} mm is more than the wall of {wall_mm:g} mm. If it is in "
            "percent, send it as `depth_percent`; if the wall is thicker there, give `wall_mm`."
        )
    elif percent is not None and abs(depth_mm / wall_mm - percent / 100) > _SAME_DEPTH_SHARE:
        return f"a depth of {depth_mm:g} mm is not {percent:g} % of {wall_mm:g} mm. Give one."
    return None


def _beyond_the_end(position_m: float, end_m: float) -> str:
    return (
        f"{position_m:,.0f} m is beyond the section's {end_m / _LENGTH_TOLERANCE / 1000:g} km. "
        "Count metres from its inlet."
    )
