"""Which repairs suit which defects.

The table is 8.3 of Grudz, Tymkiv, Mykhalkiv and Kostiv (2009), after Battelle and the Edison
Welding Institute. Its rows for bends and for earlier repairs are left out, as no list tells those.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from gasward.defects.maths.sightings import METAL_LOSS
from gasward.defects.maths.strength import DEEPEST_SHARE

METHODS = ("grinding", "weld-deposit", "sleeve-a", "sleeve-b", "composite-wrap", "clamp", "patch")
WELDED = ("weld-deposit", "sleeve-b", "patch")
# In the order of the methods: `y` for yes, `c` on a condition, and `-` for no or not yet known.
TABLE = {
    "large area": "--yycc-",
    "leak": "---c-c-",
    "pit over 0.8": "---y-y-",
    "internal": "--cycy-",
    "dent": "--cycy-",
    "crack under 0.4": "ccyy-yy",
    "crack over 0.4": "---y-y-",
    "seam-weld": "---c-c-",
    "stress-corrosion": "ccyy-y-",
    "wrinkle": "---c---",
    "girth-weld": "cc-y-c-",
}
_NOTHING = "-" * len(METHODS)
# The source does not say what is large. This is the most that it lets a filler alone cover.
_LARGE_MM = 200.0
_GROUND_SHARE = 0.12
_DEPOSIT_WALL_MM, _DEPOSIT_SIZE_MM, _DEPOSIT_CLEAR_MM = 4.0, 20.0, 100.0


@dataclass(frozen=True, slots=True)
class Damage:
    feature: str
    side: str | None
    leaks: bool
    wall_mm: float
    # NaN where it is not known.
    depth_mm: float
    size_mm: float
    # To the nearest other defect, and to the nearest girth weld.
    from_defect_mm: float
    from_weld_mm: float


def allowed_methods(
    damages: Iterable[Damage], outer_mm: float, *, may_deposit: bool
) -> tuple[list[str], list[str]]:
    """Those that suit all of the damage outright, and those that do on a condition."""
    rows = {row for damage in damages for row in _rows(damage, outer_mm)}
    rows.add("yyyyyyy" if may_deposit else "y-yyyyy")
    verdicts = {method: {row[at] for row in rows} for at, method in enumerate(METHODS)}
    outright = [method for method, said in verdicts.items() if said == {"y"}]
    conditional = [method for method, said in verdicts.items() if "c" in said and "-" not in said]
    return [*outright, "cut-out"], conditional


def can_mend(
    method: str | None, feature: str, side: str | None, share: float, *, leaks: bool
) -> bool:
    """Whether work that was done can have mended it. An engineer has seen what has no class."""
    if method not in METHODS:
        return True
    rows = _rows_of_kind(METAL_LOSS if feature == "other" else feature, side, share, leaks=leaks)
    return all(row[METHODS.index(method)] != "-" for row in rows)


def _rows_of_kind(feature: str, side: str | None, share: float, *, leaks: bool) -> Iterable[str]:
    if feature in ("crack", "gouge", "stress-corrosion"):
        yield TABLE["crack under 0.4" if share < 0.4 else "crack over 0.4"]
    if feature not in (METAL_LOSS, "crack", "gouge"):
        yield TABLE.get(feature, _NOTHING)
    elif share >= DEEPEST_SHARE:
        yield TABLE["pit over 0.8"]
    if leaks:
        yield TABLE["leak"]
    if side in ("internal", "mid-wall"):
        yield TABLE["internal"]
    if not share <= _GROUND_SHARE:
        yield "-yyyyyy"


def _rows(damage: Damage, outer_mm: float) -> Iterable[str]:
    share = damage.depth_mm / damage.wall_mm
    yield from _rows_of_kind(damage.feature, damage.side, share, leaks=damage.leaks)
    if damage.size_mm > _LARGE_MM:
        yield TABLE["large area"]
    is_small = damage.size_mm <= _DEPOSIT_SIZE_MM and damage.from_defect_mm >= _DEPOSIT_CLEAR_MM
    if not (is_small and damage.wall_mm - damage.depth_mm >= _DEPOSIT_WALL_MM):
        yield "y-yyyyy"
    if damage.from_weld_mm < weld_clearance_mm(outer_mm):
        yield "--yyyy-"


def weld_clearance_mm(outer_mm: float) -> float:
    """Nearer to a girth weld than this, the wall itself is not ground, filled or patched."""
    return 100.0 if outer_mm < 700 else 150.0 if outer_mm < 1000 else 200.0


def spool_m(outer_mm: float, damaged_m: float) -> float:
    """The shortest new pipe that may be welded in."""
    return max(outer_mm / 1000, 0.5, damaged_m)
