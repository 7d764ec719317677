"""Defects, places and pressures as a planner would say them."""

import math

from gasward.defects.rules.memory import Spot

SCREENING = "This is screening, for an integrity engineer to confirm."
_FEATURES = {
    "metal-loss": "metal loss",
    "stress-corrosion": "stress corrosion",
    "girth-weld": "girth weld defect",
    "seam-weld": "seam weld defect",
    "other": "unclassified feature",
}
_METHODS = {
    "weld-deposit": "weld deposit",
    "sleeve-a": "a type A sleeve",
    "sleeve-b": "a type B sleeve",
    "composite-wrap": "a composite wrap",
    "clamp": "a clamp",
    "patch": "a patch",
    "cut-out": "cutting out",
}


def km(position_m: float) -> str:
    return f"km {position_m / 1000:.3f}"


def mpa(limit_mpa: float) -> str:
    """A limit is never rounded up."""
    return f"{math.floor(limit_mpa * 100 + 1e-6) / 100:.2f} MPa"


def feature(name: str) -> str:
    return _FEATURES.get(name, name)


def named(spot: Spot) -> str:
    what = f"{'leaking ' * spot.leaks}{feature(spot.feature)}"
    return f"the {what} {spot.name}" if spot.name else f"the {what}"


def described(spot: Spot) -> str:
    depth_mm = round(spot.depth_mm - spot.tolerance_mm, 1)
    sizes = [f"{depth_mm:g} mm deep"] * (depth_mm > 0)
    sizes += [f"{spot.length_mm:,.0f} mm long"] * (spot.length_mm > 0)
    told = [" and ".join(sizes)] if sizes else []
    if spot.members > 1:
        told[-1] += f" with {spot.members - 1:,} more beside it"
    told += ["as measured in a dig"] * spot.is_dug
    return f"{named(spot)} ({', '.join(told)})" if told else named(spot)


def any_of(methods: list[str]) -> str:
    *first, last = (_METHODS.get(method, method) for method in methods)
    return f"{', '.join(first)} or {last}" if first else last
