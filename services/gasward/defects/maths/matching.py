"""Finds the defects of one run among those of an earlier one, though the odometers disagree."""

from collections import Counter
from dataclasses import dataclass, fields, replace

import numpy as np

from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.strength import Floats

# An odometer's wheel slips and wears by up to about 1 %, and each vendor has its own zero.
_MOST_SLIP, _MOST_SHIFT_M = 0.01, 15.0
# How far a defect may lie from where it is expected: beside a known place, with none known, and
# for each metre from the nearest one.
_NEAR_M, _UNANCHORED_M, _WANDER = 1.0, 5.0, 0.0005
# The pattern of so many defects in a row is looked for, at so many places along the line at most.
_PATTERN, _MOST_PATTERNS, _PATTERN_BLUR_M = 24, 400, 0.2
_MOST_NEIGHBOURS, _MOST_PATTERN_NEIGHBOURS = 12, 150
# Two runs agree this well on the distance between neighbours.
_SPACING_M = 0.1
MOST_CLOCK_HOURS = 1.5
# Two runs of one line share most of their defects, and clearly more than chance would give.
_FEWEST_TO_TELL, _LEAST_SHARED, _SURELY_SHARED, _ABOVE_CHANCE = 10, 0.3, 0.8, 1.15


@dataclass(frozen=True, slots=True)
class Marks:
    """Defects in the order of their positions. What is not known is NaN."""

    position_m: Floats
    depth_mm: Floats
    tolerance_mm: Floats
    length_mm: Floats
    clock: Floats
    # Equal numbers stand for equal kinds of feature, and for equal names of girth welds.
    kind: Floats
    weld: Floats
    weld_offset_m: Floats

    def __len__(self) -> int:
        return len(self.position_m)

    def __getitem__(self, which: Indices | slice) -> "Marks":
        return Marks(*(getattr(self, each.name)[which] for each in fields(self)))


@dataclass(frozen=True, slots=True)
class Drift:
    """Places on the earlier odometer, in order, with what the later one adds there."""

    at_m: Floats
    shift_m: Floats

    @classmethod
    def between(cls, earlier_m: Floats, later_m: Floats) -> "Drift":
        order = np.argsort(earlier_m, kind="stable")
        return cls(earlier_m[order], (later_m - earlier_m)[order])

    def moved_m(self, position_m: Floats) -> Floats:
        if not len(self.at_m):
            return position_m
        shift_m = np.interp(position_m, np.r_[0.0, self.at_m], np.r_[0.0, self.shift_m])
        return np.asarray(position_m + shift_m)

    def doubt_m(self, position_m: Floats) -> Floats:
        if not len(self.at_m):
            return _UNANCHORED_M + _WANDER * position_m
        return _NEAR_M + _WANDER * _nearest_m(self.at_m, position_m)


def matched(old: Marks, new: Marks) -> tuple[Indices, Indices]:
    """Pairs of an old and a new defect. Girth welds align the runs, or else their pattern."""
    if not (len(old) and len(new)):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    drift = _drift_by_welds(old, new)
    by_welds = _paired(old, new, drift)
    if len(drift.at_m) and len(by_welds[0]) >= _SURELY_SHARED * min(len(old), len(new)):
        return by_welds
    # The welds may have been numbered afresh.
    # Among sparse defects a pattern is found only roughly, and may be off by a neighbour.
    stretch_m = float(np.ptp(new.position_m)) * min(1.0, _PATTERN / len(new))
    blur_m = min(2 * _WANDER * stretch_m, _UNANCHORED_M)
    by_pattern = _paired(old, new, _drift_by_pattern(old, new), blur_m)
    is_better = len(by_pattern[0]) >= len(by_welds[0]) + bool(len(drift.at_m))
    return by_pattern if is_better else by_welds


def is_chance(old: Marks, new: Marks, pairs: int) -> bool:
    """Whether so few pairs would be found between two runs that have nothing in common."""
    most = most_pairs(old, new)
    if most < _FEWEST_TO_TELL or pairs >= _SURELY_SHARED * most:
        return False
    if pairs < _LEAST_SHARED * most:
        return True
    # Among dense defects anything finds a partner, so the run is also tried back to front.
    turned = new[::-1]
    turned = replace(turned, position_m=new.position_m[[0, -1]].sum() - turned.position_m)
    return pairs < _ABOVE_CHANCE * len(matched(old, turned)[0])


def most_pairs(old: Marks, new: Marks) -> int:
    return (Counter(old.kind.tolist()) & Counter(new.kind.tolist())).total()


def hours_apart(clock: Floats, other: Floats) -> Floats:
    return np.abs((clock - other + 6) % 12 - 6)


def _drift_by_welds(old: Marks, new: Marks) -> Drift:
    old, new = (m[np.flatnonzero(~np.isnan(m.weld + m.weld_offset_m))] for m in (old, new))
    _, of_old, of_new = np.intersect1d(old.weld, new.weld, return_indices=True)
    return Drift.between(
        (old.position_m - old.weld_offset_m)[of_old], (new.position_m - new.weld_offset_m)[of_new]
    )


def _drift_by_pattern(old: Marks, new: Marks) -> Drift:
    """Follows the drift from the inlet on, as each stretch tells where to look for the next."""
    earlier, later, known_m, shift_m = [np.empty(0)], [np.empty(0)], 0.0, 0.0
    stretches = max(1, len(new) // _PATTERN)
    bounds = np.linspace(0, len(new), stretches + 1).astype(int)
    for number in range(0, stretches, 1 + stretches // _MOST_PATTERNS):
        stretch = new[bounds[number] : bounds[number + 1]]
        window_m = _MOST_SHIFT_M + _MOST_SLIP * (stretch.position_m - known_m)
        old_m, new_m = _same_pattern(old, stretch, shift_m, window_m)
        if len(old_m):
            earlier.append(old_m)
            later.append(new_m)
            known_m, shift_m = float(new_m[-1]), float(np.median((new_m - old_m)[-3:]))
    return Drift.between(np.concatenate(earlier), np.concatenate(later))


def _same_pattern(
    old: Marks, new: Marks, shift_m: float, window_m: Floats
) -> tuple[Floats, Floats]:
    """The positions of the pairs that agree on one shift and slip, if chance would not do that."""
    expected_m = new.position_m - shift_m
    of_new, of_old = _within(old.position_m, expected_m, window_m, _MOST_PATTERN_NEIGHBOURS)
    unlike = _unlikeness(old, of_old, new, of_new)
    can_be = np.isfinite(unlike)
    of_new, of_old, unlike = of_new[can_be], of_old[can_be], unlike[can_be]
    if len(unlike) < 3:
        return np.empty(0), np.empty(0)
    span_m = float(np.ptp(new.position_m))
    blur_m = _PATTERN_BLUR_M + _WANDER * span_m
    along_m = new.position_m[of_new] - new.position_m[0]
    gap_m, weight = expected_m[of_new] - old.position_m[of_old], 1 / (1 + unlike)
    slips = np.linspace(-_MOST_SLIP, _MOST_SLIP, 1 + 2 * int(_MOST_SLIP * span_m / blur_m + 0.5))
    best, off_m = -1.0, gap_m
    for slip in slips if len(slips) > 1 else (0.0,):
        order = np.argsort(level_m := gap_m - slip * along_m)
        ranked_m, summed = level_m[order], np.r_[0.0, np.cumsum(weight[order])]
        low, high = np.searchsorted(ranked_m, [ranked_m - blur_m, ranked_m + blur_m])
        # Evenly spaced defects fit at several shifts, and the least drift is the likeliest.
        surprise = np.abs(ranked_m) / window_m.max() + abs(slip) / _MOST_SLIP / 4
        votes = (summed[high] - summed[low]) / (1 + surprise / 4)
        if votes.max() > best:
            best, off_m = float(votes.max()), level_m - ranked_m[votes.argmax()]
    agree = np.flatnonzero(np.abs(off_m) <= blur_m)
    agree = agree[_one_to_one(of_old[agree], of_new[agree], (unlike + abs(off_m) / blur_m)[agree])]
    chance = float(weight.sum()) * blur_m / max(float(np.ptp(gap_m)) / 2, float(window_m.min()))
    is_sure = len(agree) >= max(3, len(new) / 5) and weight[agree].sum() >= 2 * chance
    agree = agree[np.argsort(of_new[agree])] if is_sure else agree[:0]
    return old.position_m[of_old[agree]], new.position_m[of_new[agree]]


def _paired(old: Marks, new: Marks, drift: Drift, blur_m: float = 0.0) -> tuple[Indices, Indices]:
    """`blur_m` is how far the drift itself may be wrong."""
    doubt_m, expected_m = drift.doubt_m(old.position_m) + blur_m, drift.moved_m(old.position_m)
    of_old, of_new = _within(new.position_m, expected_m, doubt_m, _MOST_NEIGHBOURS)
    cost = _unlikeness(old, of_old, new, of_new)
    cost += (3 * (expected_m[of_old] - new.position_m[of_new]) / doubt_m[of_old]) ** 2
    cost -= 4 * _neighbours_agreeing(old.position_m, of_old, new.position_m, of_new)
    chosen = _one_to_one(of_old, of_new, cost)
    return of_old[chosen], of_new[chosen]


def _neighbours_agreeing(old_m: Floats, of_old: Indices, new_m: Floats, of_new: Indices) -> Floats:
    """For each pair, how many defects beside it are found at the same distance in both runs."""
    agreeing = np.zeros(len(of_old))
    for step in (-3, -2, -1, 1, 2, 3):
        beside = np.clip(of_old + step, 0, len(old_m) - 1)
        away_m = old_m[beside] - old_m[of_old]
        off = _nearest_m(new_m, new_m[of_new] + away_m) / (
            _SPACING_M + _MOST_SLIP * abs(away_m) / 2
        )
        counts = (beside == of_old + step) & (abs(away_m) <= 2 * _MOST_SHIFT_M)
        agreeing += counts * np.exp(-(np.minimum(off, 10) ** 2))
    return agreeing


def _nearest_m(sorted_m: Floats, at_m: Floats) -> Floats:
    after = np.searchsorted(sorted_m, at_m)
    sides_m = sorted_m[np.clip([after - 1, after], 0, len(sorted_m) - 1)]
    return np.asarray(np.abs(sides_m - at_m).min(axis=0))


def _within(sorted_m: Floats, at_m: Floats, reach_m: Floats, most: int) -> tuple[Indices, Indices]:
    """Each of `at_m` with each of `sorted_m` in its reach, and `most` at most on either side."""
    middle, low, high = np.searchsorted(sorted_m, [at_m, at_m - reach_m, at_m + reach_m])
    low = np.maximum(low, middle - most)
    counts = np.minimum(high, middle + most) - low
    owners = np.repeat(np.arange(len(at_m)), counts)
    return owners, np.arange(len(owners)) + (low - np.cumsum(counts) + counts)[owners]


def _unlikeness(old: Marks, of_old: Indices, new: Marks, of_new: Indices) -> Floats:
    """Infinite for two that cannot be one. A small defect must never stand in for a grave one."""
    turned = np.nan_to_num(hours_apart(old.clock[of_old], new.clock[of_new]))
    # Short defects are measured to a centimetre or two.
    stretched = np.nan_to_num(np.log((new.length_mm[of_new] + 20) / (old.length_mm[of_old] + 20)))
    deepened_mm = np.nan_to_num(new.depth_mm[of_new] - old.depth_mm[of_old])
    noise_mm = np.maximum(old.tolerance_mm[of_old] + new.tolerance_mm[of_new], 1.0)
    can_be = (old.kind[of_old] == new.kind[of_new]) & (turned <= MOST_CLOCK_HOURS)
    can_be &= (deepened_mm >= -1.5 * noise_mm) & (stretched >= -np.log(2.5))
    unlike = (turned / 0.5) ** 2 + (stretched / 0.3) ** 2 + (deepened_mm / noise_mm) ** 2
    return np.where(can_be, unlike, np.inf)


def _one_to_one(first: Indices, second: Indices, cost: Floats) -> Indices:
    """The pairs to keep, the cheapest first, so that neither side is used twice."""
    order = np.argsort(cost, kind="stable")[: int(np.isfinite(cost).sum())]
    kept, firsts, seconds = [], set(), set()
    for pair, one, other in zip(
        *(a.tolist() for a in (order, first[order], second[order])), strict=True
    ):
        if one not in firsts and other not in seconds:
            kept.append(pair)
            firsts.add(one)
            seconds.add(other)
    return np.array(kept, np.intp)
