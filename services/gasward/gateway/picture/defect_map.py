"""A section's assessed defects, indexed so that any stretch of them is shown at once."""

from collections.abc import Sequence
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from gasward.defects.studies.listing import Listing

# The most urgent first.
DefectClass = Literal["immediate", "unassessed", "scheduled", "monitored", "accepted", "repaired"]
CLASSES = get_args(DefectClass)
ORDERS = ("urgency", "position", "depth", "safe")
# A stretch with more defects is drawn by the worst of each class in each of so many parts.
MOST_POINTS, PARTS = 2000, 400
MOST_STRETCHES = 200

Rows = NDArray[np.intp]


class DefectMap:
    def __init__(self, listing: Listing) -> None:
        self.listing, defects = listing, listing.defects

        def figures(name: str) -> NDArray[np.float64]:
            return np.array([defect[name] for defect in defects], dtype=float)

        # Nearly every pit would be a dig some day.
        self._digs = [dig for dig in listing.digs if dig["class"] != "monitored"]
        self._position_m, self._safe_mpa = figures("position_m"), figures("safe_mpa")
        self._end_m = self._position_m + np.nan_to_num(figures("length_mm")) / 1000
        self._percent = 100 * figures("depth_mm") / figures("wall_mm")
        self._class = np.array([CLASSES.index(defect["class"]) for defect in defects], dtype=int)
        # Those without the figure come last.
        self._orders: dict[str, Rows] = {
            "urgency": np.lexsort((-self._percent, self._safe_mpa, self._class)),
            "position": np.arange(len(defects)),
            "depth": np.argsort(-self._percent, kind="stable"),
            "safe": np.argsort(self._safe_mpa, kind="stable"),
        }

    def rows(self, from_m: float, to_m: float, order: str, only: str | None = None) -> Rows:
        """Those that reach into the stretch. `only` is a class."""
        wanted = (self._end_m >= from_m) & (self._position_m <= to_m)
        if only:
            wanted &= self._class == CLASSES.index(only)
        rows = self._orders[order.removeprefix("-")]
        return rows[wanted[rows]][:: -1 if order.startswith("-") else 1]

    def shown(self, row: int) -> dict[str, Any]:
        return {**self.listing.defects[row], "depth_percent": _figure(self._percent[row])}

    def profile(self, from_m: float, to_m: float) -> dict[str, Any]:
        listing, rows = self.listing, self.rows(from_m, to_m, "position")
        counts = np.bincount(self._class[rows], minlength=len(CLASSES)).tolist()
        drawn = rows if len(rows) <= MOST_POINTS else self._worst(from_m, to_m)
        digs, repairs = (_within(each, from_m, to_m) for each in (self._digs, listing.repairs))
        return {
            "last_m": float(self._end_m.max(initial=0.0)),
            "counts": dict(zip(CLASSES, counts, strict=True)),
            "thinned": len(drawn) < len(rows),
            "points": [self._point(row) for row in drawn.tolist()],
            "digs": digs[:MOST_STRETCHES],
            "dig_count": len(digs),
            "repairs": repairs[-MOST_STRETCHES:],
            "repair_count": len(repairs),
            "runs": listing.runs,
            "next_inspection": listing.next_inspection,
        }

    def _worst(self, from_m: float, to_m: float) -> Rows:
        """The deepest and the weakest."""
        kept = []
        for order in ("depth", "safe"):
            rows = self.rows(from_m, to_m, order)
            along_m = self._position_m[rows] - self._position_m[rows].min()
            part = (PARTS * along_m / (along_m.max() + 1e-3)).astype(int)
            kept.append(rows[np.unique(self._class[rows] * PARTS + part, return_index=True)[1]])
        return np.union1d(*kept)

    def _point(self, row: int) -> dict[str, Any]:
        defect = self.listing.defects[row]
        point = {name: defect[name] for name in ("position_m", "class", "feature", "safe_mpa")}
        return {**point, "depth_percent": _figure(self._percent[row])}


def _within(
    stretches: Sequence[dict[str, Any]], from_m: float, to_m: float
) -> list[dict[str, Any]]:
    return [each for each in stretches if each["to_m"] >= from_m and each["from_m"] <= to_m]


def _figure(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 1)
