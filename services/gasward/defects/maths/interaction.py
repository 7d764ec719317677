"""Which defects lie so close together that they act as one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gasward.defects.maths.strength import Floats

Indices = NDArray[np.intp]


@dataclass(slots=True)
class _Patch:
    """A rectangle on the wall, in mm. Its arc may pass 12 o'clock."""

    start: float
    end: float
    arc_start: float
    arc: float
    reach: float
    members: list[int]

    def touches(self, other: "_Patch", girth: float) -> bool:
        reach = max(self.reach, other.reach)
        if other.start - self.end > reach or self.start - other.end > reach:
            return False
        ahead = (other.arc_start - self.arc_start) % girth
        return ahead - self.arc <= reach or girth - ahead - other.arc <= reach

    def absorb(self, other: "_Patch", girth: float) -> None:
        ahead = (other.arc_start - self.arc_start) % girth
        from_own = max(self.arc, ahead + other.arc)
        from_other = max(other.arc, girth - ahead + self.arc)
        if from_other < from_own:
            self.arc_start = other.arc_start
        self.arc = min(from_own, from_other, girth)
        self.start, self.end = min(self.start, other.start), max(self.end, other.end)
        self.reach = max(self.reach, other.reach)
        if len(other.members) > len(self.members):
            self.members, other.members = other.members, self.members
        self.members += other.members


def interacting(
    start_mm: Floats,
    length_mm: Floats,
    clock: Floats,
    width_mm: Floats,
    reach_mm: Floats,
    girth_mm: float,
) -> Indices:
    """For each defect, the index of one that stands for its group. A NaN clock overlaps all."""
    groups = np.arange(len(start_mm))
    if len(groups) < 2:
        return groups
    order = np.argsort(start_mm, kind="stable")
    end_mm, reach_mm = start_mm + length_mm, reach_mm + 1e-6
    is_near = start_mm[order][1:] - np.maximum.accumulate(end_mm[order])[:-1] <= reach_mm.max()
    crowded = order[np.r_[is_near, False] | np.r_[False, is_near]]
    arc_mm = np.where(np.isnan(clock), girth_mm, np.nan_to_num(width_mm))
    arc_start_mm = np.nan_to_num(clock) / 12 * girth_mm - arc_mm / 2
    columns = (
        each[crowded].tolist() for each in (start_mm, end_mm, arc_start_mm, arc_mm, reach_mm)
    )
    patches = [
        _Patch(start, end, arc_start, arc, reach, [index])
        for start, end, arc_start, arc, reach, index in zip(*columns, crowded.tolist(), strict=True)
    ]
    # A patch that has grown may touch one that the sweep has passed.
    while len(merged := _swept(patches, girth_mm, float(reach_mm.max()))) < len(patches):
        patches = merged
    for patch in patches:
        if len(patch.members) > 1:
            groups[patch.members] = min(patch.members)
    return groups


def _swept(patches: list[_Patch], girth_mm: float, farthest_mm: float) -> list[_Patch]:
    passed: list[_Patch] = []
    near: list[_Patch] = []
    for patch in sorted(patches, key=lambda each: each.start):
        behind_mm, still_near = patch.start - farthest_mm, [patch]
        for earlier in near:
            if earlier.end < behind_mm:
                passed.append(earlier)
            elif patch.touches(earlier, girth_mm):
                patch.absorb(earlier, girth_mm)
            else:
                still_near.append(earlier)
        near = still_near
    return passed + near
