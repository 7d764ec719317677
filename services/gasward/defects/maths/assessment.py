"""Each unrepaired defect with its neighbours: how strong it is, and when it must be dug up."""

from dataclasses import dataclass

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths.growth import years_to
from gasward.defects.maths.history import UNREPAIRED, History
from gasward.defects.maths.interaction import Indices, interacting
from gasward.defects.maths.sightings import METAL_LOSS, SECONDS_PER_YEAR, Flags
from gasward.defects.maths.strength import DEEPEST_SHARE, Floats, Sizes, Steel
from gasward.defects.settings import SHAPES, Wall

# Classes, the most urgent first. What has no failure pressure is either sharp or of another kind.
IMMEDIATE, SHARP, SCHEDULED, UNASSESSED, MONITORED = range(5)
CLASS_NAMES = ("immediate", "unassessed", "scheduled", "unassessed", "monitored")
_SHARP_FEATURES = ("crack", "stress-corrosion", "gouge")
_ASSESS_WITHIN_S = 30 * SECONDS_PER_DAY
# No date is put further off, so that each can be written.
FARTHEST_YEARS = 200.0


def steel_of(wall: Wall) -> Steel:
    return Steel(wall.outer_mm, wall.smys_mpa, wall.smts_mpa, wall.method)


def safety_factor(wall: Wall) -> float:
    return wall.design_factor * (wall.dnv_factor if wall.method == "dnv" else 1.0)


def safe_mpa(wall: Wall, wall_mm: Sizes, depth_mm: Sizes, length_mm: Sizes) -> Floats:
    """That of a defect too deep for the formulas is taken at the deepest that they allow."""
    depth_mm = np.minimum(depth_mm, DEEPEST_SHARE * wall_mm)
    return safety_factor(wall) * steel_of(wall).failure_mpa(wall_mm, depth_mm, length_mm)


def is_too_deep(wall_mm: Sizes, depth_mm: Sizes) -> Flags:
    return np.asarray(depth_mm >= DEEPEST_SHARE * wall_mm - 1e-9)


@dataclass(slots=True)
class Flaws:
    """A row for each group of defects that act as one. Depths include the tolerance."""

    # The sightings that count, and the flaw of each.
    rows: Indices
    flaw_of: Indices
    # Its deepest sighting.
    lead: Indices
    members: Indices
    start_m: Floats
    length_mm: Floats
    wall_mm: Floats
    depth_mm: Floats
    mm_per_year: Floats
    seen_s: Floats
    is_metal_loss: Flags
    # It takes wall away, and so is at best as strong as metal loss of its size.
    thins: Flags
    leaks: Flags
    # NaN where there is none.
    failure_mpa: Floats
    grade: Indices
    due_s: Floats
    # When its growth makes it immediate. For one that is so already, it lies in the past.
    immediate_s: Floats

    def __len__(self) -> int:
        return len(self.lead)

    @property
    def end_m(self) -> Floats:
        return self.start_m + self.length_mm / 1000

    def by_urgency(self) -> Indices:
        due_s = np.where(self.grade == IMMEDIATE, 0.0, self.due_s)
        keys = (self.start_m, -self.depth_mm / self.wall_mm, self.immediate_s, due_s, self.grade)
        return np.lexsort(keys)


def assessed(history: History, wall: Wall) -> Flaws:
    seen, marks, steel = history.seen, history.seen.marks, steel_of(wall)
    is_loss = seen.feature == METAL_LOSS
    is_accepted = history.is_accepted & ~is_loss & ~seen.leaks
    rows = np.flatnonzero(history.stands & (history.mended_by == UNREPAIRED) & ~is_accepted)
    is_sized = is_loss & np.isfinite(marks.depth_mm + marks.length_mm)
    flaw_of = _groups(history, rows, is_sized[rows], wall)

    def most(values: Floats) -> Floats:
        result = np.full(flaw_of.max(initial=-1) + 1, -np.inf)
        np.maximum.at(result, flaw_of, values)
        return result

    seen_s, wall_mm = most(seen.time_s[rows]), -most(-seen.wall_mm[rows])
    # A member that the latest run missed has gone on growing.
    unseen_years = (seen_s[flaw_of] - seen.time_s[rows]) / SECONDS_PER_YEAR
    depths_mm = np.nan_to_num(marks.depth_mm + marks.tolerance_mm)[rows]
    shares = (depths_mm + history.mm_per_year[rows] * unseen_years) / seen.wall_mm[rows]
    deepest_last = np.lexsort((history.position_m[rows], shares))
    lead = np.zeros(len(seen_s), np.intp)
    lead[flaw_of[deepest_last]] = rows[deepest_last]
    depth_mm, rate = most(shares) * wall_mm, most(history.mm_per_year[rows])
    start_m = -most(-history.position_m[rows])
    into_mm = (history.position_m[rows] - start_m[flaw_of]) * 1000
    length_mm = np.round(most(into_mm + np.nan_to_num(marks.length_mm[rows])), 3)
    sized, leaks = is_sized[lead], most(seen.leaks[rows].astype(float)) > 0
    # What has no class may be metal loss, unless it is deeper than the wall.
    is_bent = np.isin(seen.feature[lead], SHAPES) & (seen.feature[lead] != "other")
    thins = sized | (~is_bent & (marks.depth_mm[lead] <= wall_mm))

    def reaches_s(pressure_mpa: float) -> Floats:
        years = years_to(steel.critical_depth_mm(wall_mm, length_mm, pressure_mpa), depth_mm, rate)
        years = np.where(years < 0, years, np.minimum(years, FARTHEST_YEARS))
        return np.where(thins, seen_s + years * SECONDS_PER_YEAR, np.inf)

    is_deep = thins & is_too_deep(wall_mm, depth_mm)
    immediate_s = reaches_s(wall.immediate_factor * wall.maop_mpa)
    immediate_s = np.where(is_deep, np.minimum(immediate_s, seen_s), immediate_s)
    immediate_s[leaks] = -np.inf
    unsafe_s = np.minimum(reaches_s(wall.maop_mpa / safety_factor(wall)), immediate_s)
    is_sharp = np.isin(seen.feature[lead], _SHARP_FEATURES)
    grade = np.select(
        [immediate_s <= seen_s, is_sharp, ~sized, unsafe_s < seen_s],
        [IMMEDIATE, SHARP, UNASSESSED, SCHEDULED],
        MONITORED,
    )
    since_s = -most(-_flagged_s(history, is_sized, wall)[rows])
    within_s = np.where(sized, SECONDS_PER_YEAR, _ASSESS_WITHIN_S)
    due_s = np.minimum(since_s + within_s, np.maximum(immediate_s, seen_s))
    due_s = np.where(grade == MONITORED, unsafe_s, due_s)
    has_figure = sized & ~leaks
    return Flaws(
        *(rows, flaw_of, lead, np.bincount(flaw_of), start_m, length_mm, wall_mm, depth_mm),
        *(rate, seen_s, sized, thins, leaks),
        failure_mpa=np.where(has_figure, steel.failure_mpa(wall_mm, depth_mm, length_mm), np.nan),
        grade=grade,
        due_s=due_s,
        immediate_s=immediate_s,
    )


def _groups(history: History, rows: Indices, is_sized: Flags, wall: Wall) -> Indices:
    """Only metal loss merges."""
    seen, places = history.seen, np.flatnonzero(is_sized)
    groups, loss = np.arange(len(rows)), rows[places]
    groups[places] = places[
        interacting(
            history.position_m[loss] * 1000,
            seen.marks.length_mm[loss],
            seen.marks.clock[loss],
            seen.width_mm[loss],
            wall.interaction_walls * seen.wall_mm[loss],
            np.pi * wall.outer_mm,
        )
    ]
    return np.unique(groups, return_inverse=True)[1]


def _flagged_s(history: History, is_sized: Flags, wall: Wall) -> Floats:
    """Since when each has called for a dig. Seeing it again must not buy it another year."""
    seen, marks = history.seen, history.seen.marks
    alone_mpa = safe_mpa(wall, seen.wall_mm, marks.depth_mm + marks.tolerance_mm, marks.length_mm)
    called = ~is_sized | (alone_mpa < wall.maop_mpa)
    rows = np.arange(len(seen))
    while (
        (earlier := np.where(called[history.before[rows]], history.before[rows], rows)) != rows
    ).any():
        rows = earlier
    return seen.time_s[rows]


def inspection_years(flaws: Flaws, inspected_s: float, wall: Wall) -> float:
    """Half the least time to immediate. A run within a year could not tell growth from noise."""
    pending_s = flaws.immediate_s[flaws.grade != IMMEDIATE].min(initial=np.inf)
    half_years = float(pending_s - inspected_s) / SECONDS_PER_YEAR / 2
    return min(wall.inspection_years, max(half_years, 1.0))


def excavations(flaws: Flaws, length_m: float) -> list[list[int]]:
    """The flaws of each dig. The most urgent flaw opens one, and stands first in it."""
    digs: list[list[int]] = []
    spans: list[list[float]] = []
    by_stretch: dict[int, list[int]] = {}
    order = flaws.by_urgency()
    ends = zip(flaws.start_m[order].tolist(), flaws.end_m[order].tolist(), strict=True)
    for flaw, (start_m, end_m) in zip(order.tolist(), ends, strict=True):
        stretch = int(start_m // length_m)
        for number in by_stretch.get(stretch, ()):
            from_m, to_m = span = spans[number]
            if max(to_m, end_m) - min(from_m, start_m) <= max(length_m, to_m - from_m):
                span[:] = min(from_m, start_m), max(to_m, end_m)
                digs[number].append(flaw)
                break
        else:
            for near in range(stretch - 1, int(end_m // length_m) + 2):
                by_stretch.setdefault(near, []).append(len(digs))
            digs.append([flaw])
            spans.append([start_m, end_m])
    return digs
