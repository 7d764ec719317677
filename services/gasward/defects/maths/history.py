"""Follows each defect through the runs, the digs and the repairs, in the order of their dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths import growth
from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.matching import (
    MOST_CLOCK_HOURS,
    Drift,
    Marks,
    hours_apart,
    is_chance,
    matched,
    most_pairs,
)
from gasward.defects.maths.methods import can_mend
from gasward.defects.maths.runs import Run, runs_of
from gasward.defects.maths.sightings import (
    METAL_LOSS,
    SECONDS_PER_YEAR,
    Flags,
    Repair,
    Sightings,
)
from gasward.defects.maths.strength import Floats
from gasward.defects.settings import Wall

UNREPAIRED = -1
# Sooner than this, a difference of depths is noise alone. Fewer pairs give no mean to trust.
_LEAST_YEARS, _FEWEST_PAIRS = 0.5, 10
# How far off a place may be: as a crew gives a defect's, as it gives a repair's ends, and as a
# later run sees what lies under that.
_AT_M, _ENDS_M, _UNDER_M = 1.0, 0.1, 0.5
# An advisory rounds its place outward by less than this.
_ROUNDED_M = 0.02
# A dig is of the defect that begins this near, or of one of like length that lies this near.
_SAME_START_M, _BESIDE_M, _LIKE_LENGTH = 0.1, 0.3, 0.4
_REMOVES_DEFECT = ("cut-out", "grinding", "weld-deposit")
_HOLDS_PRESSURE = ("sleeve-b", "clamp")


@dataclass(slots=True)
class Mended:
    """A repair on the latest run's odometer."""

    repair: Repair
    span_m: Floats
    covered: Indices
    # What a later run may see under it without that being news.
    deepest_mm: float
    # Defects that its method cannot mend, that reach beyond it, and that later runs saw under it.
    unsuited: Indices
    in_part: Indices
    seen_under: Indices
    # Its place is only that of its defects, as a work order's is, so the pipe between may be bare.
    spans_its_defects: bool


class History:
    """Arrays have a row for each sighting. The latest sighting of a defect `stands` for it."""

    def __init__(self, seen: Sightings, repairs: Sequence[Repair], wall: Wall) -> None:
        self.seen, self._wall = seen, wall
        self.position_m = seen.marks.position_m.copy()
        self.stands, self.is_missing = np.zeros(len(seen), bool), np.zeros(len(seen), bool)
        self.is_accepted = seen.is_accepted.copy()
        # The depth that the engineer saw, so that small steps from run to run add up.
        self._accepted_mm = seen.marks.depth_mm.copy()
        # The sightings of the same defect before and after; its own row where there is none.
        self.before, self.after = np.arange(len(seen)), np.arange(len(seen))
        self.mm_per_year = np.full(len(seen), wall.growth_mm_per_year)
        self.mended_by = np.full(len(seen), UNREPAIRED)
        self.mended: list[Mended] = []
        # The ids of repairs that gave no place while several digs could have been meant.
        self.unplaced: list[str] = []
        self.runs: list[Run] = []
        for *_, step in sorted(self._steps(repairs), key=lambda each: each[:2]):
            step()

    def latest(self, row: int) -> int:
        while self.after[row] != row:
            row = int(self.after[row])
        return row

    def first(self, row: int) -> int:
        while self.before[row] != row:
            row = int(self.before[row])
        return row

    @property
    def inspections(self) -> list[Run]:
        return [run for run in self.runs if run.drift is not None]

    def _steps(self, repairs: Sequence[Repair]) -> list[tuple[float, int, Callable[[], None]]]:
        seen, runs = self.seen, runs_of(self.seen)
        # A place on a run's odometer has no meaning before that run.
        began_s = {run.name: run.time_s for run in runs}
        steps: list[tuple[float, int, Callable[[], None]]] = []
        steps += [(run.time_s, 0, partial(self._take_run, run)) for run in runs]
        for row in np.flatnonzero(seen.is_dug).tolist():
            time_s = max(seen.time_s[row], began_s.get(seen.run[row], 0.0))
            steps.append((time_s, 1, partial(self._take_dig, row)))
        for repair in repairs:
            time_s = max(repair.latest_s, began_s.get(repair.odometer_of or "", 0.0))
            steps.append((time_s, 2, partial(self._take_repair, repair)))
        return steps

    def _take_run(self, run: Run) -> None:
        is_gone = [each.repair.method in _REMOVES_DEFECT for each in self.mended]
        known = np.flatnonzero(self.stands & ~np.array([*is_gone, False])[self.mended_by])
        known = known[np.argsort(self.position_m[known], kind="stable")]
        both = self._marks(known), self._marks(run.rows)
        of_old, of_new = matched(*both)
        twins = self._namesakes(np.delete(known, of_old), np.delete(run.rows, of_new))
        old, new = np.r_[known[of_old], twins[:, 0]], np.r_[run.rows[of_new], twins[:, 1]]
        if is_chance(*both, len(old)):
            run.misfit_share, old, new = len(old) / most_pairs(*both), old[:0], new[:0]
        if len(run.rows) >= min(3, len(known) / 2):
            run.drift = Drift.between(self.position_m[old], self.position_m[new])
            self.position_m[self.stands] = run.drift.moved_m(self.position_m[self.stands])
            self.is_missing[self.stands] = True
            for mended in self.mended:
                mended.span_m = run.drift.moved_m(mended.span_m)
        self.runs.append(run)
        self.stands[run.rows] = True
        self.mended_by[new] = self.mended_by[old]
        if run.misfit_share is None:
            self._cover(run.rows, still_open=new[self.mended_by[old] == UNREPAIRED])
        # One that has outgrown its repair starts afresh, and the repair stays with the earlier.
        is_same = (self.mended_by[old] == UNREPAIRED) | (self.mended_by[new] != UNREPAIRED)
        self._succeed(old[is_same], new[is_same])
        self._measure_growth(old[is_same], new[is_same])

    def _namesakes(self, old: Indices, new: Indices) -> Indices:
        """Pairs with one id, kind and place, which are one defect however their sizes differ."""
        seen = self.seen

        def by_name(rows: Indices) -> dict[tuple[object, ...], int]:
            keys = zip(
                seen.name[rows], seen.feature[rows], np.round(self.position_m[rows], 1), strict=True
            )
            return {key: row for key, row in zip(keys, rows, strict=True) if key[0] is not None}

        earlier = by_name(old)
        pairs = [(earlier[key], row) for key, row in by_name(new).items() if key in earlier]
        return np.array(pairs, np.intp).reshape(-1, 2)

    def _marks(self, rows: Indices) -> Marks:
        return replace(self.seen.marks[rows], position_m=self.position_m[rows])

    def _succeed(self, old: Indices, new: Indices) -> None:
        marks = self.seen.marks
        self.stands[old], self.after[old], self.before[new] = False, new, old
        self.mm_per_year[new] = self.mm_per_year[old]
        has_grown = marks.depth_mm[new] > self._accepted_mm[old] + marks.tolerance_mm[new]
        inherits = self.is_accepted[old] & ~(
            has_grown | self.seen.is_dug[new] | self.is_accepted[new]
        )
        self.is_accepted[new[inherits]] = True
        self._accepted_mm[new[inherits]] = self._accepted_mm[old[inherits]]

    def _measure_growth(self, old: Indices, new: Indices) -> None:
        seen, marks = self.seen, self.seen.marks
        years = (seen.time_s[new] - seen.time_s[old]) / SECONDS_PER_YEAR
        deepened_mm = marks.depth_mm[new] - marks.depth_mm[old]
        counts = (years >= _LEAST_YEARS) & (seen.feature[new] == METAL_LOSS)
        counts &= np.isfinite(deepened_mm) & (self.mended_by[new] == UNREPAIRED)
        if not counts.any():
            return
        old, new, years = old[counts], new[counts], years[counts]
        bare = deepened_mm[counts] / years
        error = growth.rate_error(marks.tolerance_mm[old], marks.tolerance_mm[new], years)
        rate = growth.cautious_rate(bare, error, *growth.section_rates(bare, error))
        least = self._wall.growth_mm_per_year if len(bare) < _FEWEST_PAIRS else 0.0
        self.mm_per_year[new] = np.maximum(rate, least)

    def _cover(self, rows: Indices, still_open: Indices) -> None:
        """Of a run's defects, those under a sleeve are repaired, unless they have grown."""
        seen, marks = self.seen, self.seen.marks
        free = rows[~np.isin(rows, still_open)]
        for number, mended in enumerate(self.mended):
            # Nothing says that work with no method, on no known defect, was a sleeve.
            method = mended.repair.method
            if method not in _REMOVES_DEFECT and (method or len(mended.covered)):
                under = self._under(mended, free)
                mended.seen_under = under[self._is_mendable(method, under)]
                self.mended_by[mended.seen_under] = number
        for row in rows[self.mended_by[rows] != UNREPAIRED]:
            mended = self.mended[self.mended_by[row]]
            noise_mm = max(2 * marks.tolerance_mm[row], 0.1 * seen.wall_mm[row])
            has_grown = marks.depth_mm[row] > mended.deepest_mm + noise_mm or seen.leaks[row]
            if has_grown or not self._is_mendable(mended.repair.method, np.array([row]))[0]:
                self.mended_by[row] = UNREPAIRED

    def _under(self, mended: Mended, rows: Indices) -> Indices:
        """`rows` are in the order of their positions."""
        from_m, to_m = mended.span_m
        rows = rows[
            slice(*np.searchsorted(self.position_m[rows], [from_m - _UNDER_M, to_m + _UNDER_M]))
        ]
        start_m, end_m = self.position_m[rows], self._end_m(rows)
        if mended.spans_its_defects:
            own = np.array([*map(self.latest, mended.covered)], np.intp)
            begins_near = start_m[:, None] >= self.position_m[own] - _UNDER_M
            return rows[(begins_near & (end_m[:, None] <= self._end_m(own) + _UNDER_M)).any(axis=1)]
        if not mended.repair.length_m:
            return rows
        # Corrosion often starts just beside a sleeve.
        overlaps = (start_m < to_m) & (end_m > from_m)
        return rows[np.flatnonzero(overlaps & (end_m <= to_m + _UNDER_M))]

    def _is_mendable(self, method: str | None, rows: Indices) -> Flags:
        seen = self.seen
        shares = seen.marks.depth_mm[rows] / seen.wall_mm[rows]
        kinds = zip(seen.feature[rows], seen.side[rows], shares, seen.leaks[rows], strict=True)
        return np.array(
            [can_mend(method, f, side, x, leaks=leaks) for f, side, x, leaks in kinds], bool
        )

    def _take_dig(self, row: int) -> None:
        """It replaces the defect that fits its place best, and any others that lie inside it."""
        seen, marks = self.seen, self.seen.marks
        start_m = self.position_m[row] = self._on_latest(self.position_m[row], seen.run[row])
        end_m = float(self._end_m(np.array([row]))[0])
        reach_m = self._wall.excavation_m
        near = self._standing_within(start_m - reach_m, end_m + reach_m)
        # Two measurements of one day are two defects, unless they share an id.
        is_fresh = seen.is_dug[near] & (seen.time_s[row] - seen.time_s[near] < SECONDS_PER_DAY)
        apart_m = np.maximum(self.position_m[near] - end_m, start_m - self._end_m(near))
        turned = hours_apart(marks.clock[near], marks.clock[row])
        is_alike = (marks.kind[near] == marks.kind[row]) & ~(turned > MOST_CLOCK_HOURS) & ~is_fresh
        names = seen.name[np.array([near, self.before[near]])]
        is_named = (names == seen.name[row]).any(axis=0) & (seen.name[row] is not None)
        is_inside = (self.position_m[near] >= start_m - 0.05) & (self._end_m(near) <= end_m + 0.05)
        off_m = np.abs(self.position_m[near] - start_m)
        is_as_long = ~(marks.length_mm[row] < _LIKE_LENGTH * marks.length_mm[near])
        is_there = is_alike & ((off_m <= _SAME_START_M) | (is_as_long & (apart_m <= _BESIDE_M)))
        # An id settles a near thing, but a crew may number its digs afresh.
        is_candidate = is_there | is_named
        off_m += np.maximum(apart_m, 0) - _BESIDE_M * is_named
        nearest = near[is_candidate][np.argsort(off_m[is_candidate], kind="stable")[:1]]
        old = np.r_[np.setdiff1d(near[is_alike & is_inside], nearest), nearest]
        old = old[self.mended_by[old] == UNREPAIRED]
        self.stands[row] = True
        self._succeed(old, np.full(len(old), row))
        # The measurement may be typed in just after the repair that followed it.
        for number, mended in reversed([*enumerate(self.mended)]):
            if seen.time_s[row] - mended.repair.latest_s > SECONDS_PER_DAY or seen.leaks[row]:
                break
            is_under = (
                mended.span_m[0] - _UNDER_M <= start_m and end_m <= mended.span_m[1] + _UNDER_M
            )
            if is_under and self._is_mendable(mended.repair.method, np.array([row]))[0]:
                self.mended_by[row] = number

    def _take_repair(self, repair: Repair) -> None:
        if repair.position_m is None:
            rows = self._standing_within(-np.inf, np.inf)
            rows = rows[self.mended_by[rows] == UNREPAIRED]
            if not len(rows):
                return
            if np.ptp(self.position_m[rows]) > self._wall.excavation_m:
                self.unplaced.append(repair.id)
                return
            from_m, to_m = self.position_m[rows].min(), self._end_m(rows).max()
        else:
            from_m = self._on_latest(repair.position_m, repair.odometer_of)
            to_m = from_m + (repair.length_m or 0.0)
            if repair.length_m:
                rows = self._standing_within(from_m - _ENDS_M, to_m + _ENDS_M)
                rows = rows[self._end_m(rows) <= to_m + _ENDS_M]
            else:
                rows = self._standing_within(-np.inf, from_m + _AT_M)
                rows = rows[self._end_m(rows) >= from_m - _AT_M]
        touched = self._standing_within(-np.inf, to_m)
        touched = touched[
            (self._end_m(touched) >= from_m) & (self.mended_by[touched] == UNREPAIRED)
        ]
        in_part, is_mendable = np.setdiff1d(touched, rows), self._is_mendable(repair.method, rows)
        unsuited = rows[~is_mendable & (self.mended_by[rows] == UNREPAIRED)]
        is_tight = len(rows) > 0 and (
            not repair.length_m
            or max(self.position_m[rows].min() - from_m, to_m - self._end_m(rows).max())
            <= _ROUNDED_M
        )
        rows = rows[is_mendable]
        ends_m = np.r_[from_m, to_m, self.position_m[rows], self._end_m(rows)]
        depths_mm = self.seen.marks.depth_mm[rows]
        is_bounded = np.isfinite(depths_mm).any() and repair.method not in _HOLDS_PRESSURE
        deepest_mm = float(np.nanmax(depths_mm)) if is_bounded else np.inf
        self.mended_by[rows[self.mended_by[rows] == UNREPAIRED]] = len(self.mended)
        span_m = np.array([ends_m.min(), ends_m.max()])
        self.mended.append(
            Mended(repair, span_m, rows, deepest_mm, unsuited, in_part, rows[:0], is_tight)
        )

    def _standing_within(self, from_m: float, to_m: float) -> Indices:
        return np.flatnonzero(self.stands & (self.position_m >= from_m) & (self.position_m <= to_m))

    def _end_m(self, rows: Indices) -> Floats:
        return self.position_m[rows] + np.nan_to_num(self.seen.marks.length_mm[rows]) / 1000

    def _on_latest(self, position_m: float, run_name: str | None) -> float:
        names, moved_m = [run.name for run in self.runs], np.array(position_m)
        if run_name is not None and run_name in names:
            for run in self.runs[names.index(run_name) + 1 :]:
                moved_m = moved_m if run.drift is None else run.drift.moved_m(moved_m)
        return float(moved_m)
