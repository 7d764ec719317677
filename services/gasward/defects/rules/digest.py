"""Boils a survey down to what the rule needs between refolds."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths import assessment as grades
from gasward.defects.maths.history import UNREPAIRED, History
from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.methods import Damage, allowed_methods
from gasward.defects.maths.sightings import SECONDS_PER_YEAR
from gasward.defects.maths.strength import Floats
from gasward.defects.rules.limits import limits_mpa
from gasward.defects.rules.memory import Dig, Digest, Rest, Spot
from gasward.defects.rules.remarks import remarks_on_repairs
from gasward.defects.rules.sites import Sites
from gasward.defects.rules.survey import Survey
from gasward.defects.settings import Wall

MONTH_S = 30 * SECONDS_PER_DAY
# The weakest defects are picked as of so many years after the latest news. A run comes long before
# the last of them.
_YEARS_AHEAD = (0, 1, 2, 3, 5, 7, 10, 15, 20, 30)
# Limits that are closer than this are as good as equal.
_LIMIT_STEP_MPA = 0.02
_LANDMARK_DAYS = 6


def digest_of(survey: Survey, wall: Wall, sites: Sites, room: int) -> Digest:
    """`room` is the most digs that can be advised or declined at one time."""
    history, flaws = survey.history, survey.flaws
    if not len(history.seen):
        return Digest(tally=_tally(survey))
    table = DigTable(survey, wall)
    until_s = history.seen.time_s[-1] + _YEARS_AHEAD[-1] * SECONDS_PER_YEAR
    keys = sites.follow(survey, table.dig_of_row)
    chosen = sorted({*_candidates(table, room, until_s), *keys})
    digs = [table.dig(n, sites.key_for(survey, n, keys.get(n)), wall) for n in chosen]
    rest = _rest(table, np.setdiff1d(np.arange(len(survey.digs)), chosen), wall, until_s)
    months = {*rest.immediate, *rest.scheduled, *rest.advisable}
    changes_s = {month * MONTH_S for month in months}
    for dig in digs:
        changes_s.update((opens_s(dig, wall), dig.due_s, dig.immediate_s))
    inspections = history.inspections
    digest = Digest(
        run=inspections[-1].name if inspections else None,
        digs=digs,
        rest=rest,
        weakest=[spot_of(survey, flaw) for flaw in _weakest(survey, wall, table.flaw_limit_mpa)],
        changes_s=sorted(changes_s),
        sites=sites.remembered,
        landmarks=_landmarks(history),
        closes=sites.closes,
        unused=remarks_on_repairs(history),
        tally=_tally(survey),
    )
    if inspections:
        digest.misfit_share = inspections[-1].misfit_share
        digest.inspected_s = inspections[-1].time_s
        digest.inspection_years = grades.inspection_years(flaws, digest.inspected_s, wall)
    return digest


def opens_s(dig: Dig, wall: Wall) -> float:
    lead_s = wall.lead_days * SECONDS_PER_DAY if dig.grade == grades.MONITORED else math.inf
    return max(dig.spots[0].seen_s, dig.due_s - lead_s)


class DigTable:
    """A row for each dig of a survey."""

    def __init__(self, survey: Survey, wall: Wall) -> None:
        self._survey, flaws = survey, survey.flaws
        self.flaw_limit_mpa = _flaw_limits_mpa(survey, wall, 0.0)[0]
        sizes = np.array([*map(len, survey.digs)], np.intp)
        self._flaws = np.fromiter(chain.from_iterable(survey.digs), np.intp)
        self._starts = np.cumsum(sizes) - sizes
        self.dig_of_flaw = np.zeros(len(flaws), np.intp)
        self.dig_of_flaw[self._flaws] = np.repeat(np.arange(len(sizes)), sizes)
        # For each sighting; -1 if it calls for none.
        self.dig_of_row = np.full(len(survey.history.seen), -1)
        self.dig_of_row[flaws.rows] = self.dig_of_flaw[flaws.flaw_of]
        self.grade = flaws.grade[self._flaws[self._starts]]
        self.due_s, self.immediate_s = self.least(flaws.due_s), self.least(flaws.immediate_s)
        self.from_m = np.floor(np.round(self.least(flaws.start_m) * 100, 6)) / 100
        self.to_m = np.ceil(np.round(-self.least(-flaws.end_m) * 100, 6)) / 100

    def least(self, of_flaws: Floats) -> Floats:
        """In each dig, passing over NaN."""
        return np.fmin.reduceat(of_flaws[self._flaws], self._starts) if len(of_flaws) else of_flaws

    def dig(self, number: int, key: str, wall: Wall) -> Dig:
        survey, flaws = self._survey, self._survey.flaws
        own = np.array(survey.digs[number])
        thin, shown = own[flaws.thins[own]], [own[0], own[self.flaw_limit_mpa[own].argmin()]]
        if len(thin):
            shares = flaws.depth_mm[thin] / flaws.wall_mm[thin]
            shown += [thin[flaws.immediate_s[thin].argmin()], thin[shares.argmax()]]
        features = survey.history.seen.feature[flaws.lead[own[~flaws.is_metal_loss[own]]]]
        return Dig(
            key,
            float(self.from_m[number]),
            float(self.to_m[number]),
            int(flaws.members[own].sum()),
            int(self.grade[number]),
            float(self.due_s[number]),
            float(self.immediate_s[number]),
            [spot_of(survey, flaw) for flaw in dict.fromkeys(shown)],
            *allowed_methods(
                self._damages(number, wall), wall.outer_mm, may_deposit=wall.repairs.weld_deposit
            ),
            thinnest_mm=float(flaws.wall_mm[own].min()),
            unassessed=sorted(set(features)),
        )

    def _damages(self, number: int, wall: Wall) -> Iterator[Damage]:
        """Those that cannot wait for the next run, as deep as they will be by the dig."""
        flaws, seen, due_s = self._survey.flaws, self._survey.history.seen, self.due_s[number]
        places = np.flatnonzero(self.dig_of_row[flaws.rows] == number)
        rows, flaw = flaws.rows[places], flaws.flaw_of[places]
        years = np.maximum(0.0, due_s - flaws.seen_s[flaw]) / SECONDS_PER_YEAR
        grown_mm = flaws.mm_per_year[flaw] * years * flaws.thins[flaw]
        columns = (
            seen.feature[rows],
            seen.side[rows],
            seen.leaks[rows],
            flaws.wall_mm[flaw],
            np.where(np.isnan(seen.marks.depth_mm[rows]), np.nan, flaws.depth_mm[flaw] + grown_mm),
            np.fmax(flaws.length_mm[flaw], seen.width_mm[rows]),
            _clearances_mm(flaws.start_m[flaw] * 1000, flaws.length_mm[flaw]),
            1000 * abs(seen.marks.weld_offset_m[rows]),
        )
        counts = flaws.due_s[flaw] <= due_s + wall.inspection_years * SECONDS_PER_YEAR
        return map(Damage, *(column[counts].tolist() for column in columns))


def _clearances_mm(start_mm: Floats, length_mm: Floats) -> Floats:
    """From each to the nearest other, along the pipe."""
    order = np.argsort(start_mm, kind="stable")
    reached_mm = np.maximum.accumulate((start_mm + length_mm)[order])
    gaps_mm = np.r_[np.inf, start_mm[order][1:] - reached_mm[:-1], np.inf]
    return np.asarray(np.minimum(gaps_mm[:-1], gaps_mm[1:])[np.argsort(order)])


def spot_of(survey: Survey, flaw: int) -> Spot:
    flaws, seen, row = survey.flaws, survey.history.seen, survey.flaws.lead[flaw]
    has_depth = not np.isnan(seen.marks.depth_mm[row])
    return Spot(
        seen.name[row],
        seen.feature[row],
        round(float(flaws.start_m[flaw]), 3),
        float(flaws.length_mm[flaw]),
        float(flaws.wall_mm[flaw]),
        float(flaws.depth_mm[flaw]),
        float(seen.marks.tolerance_mm[row]) * has_depth,
        float(flaws.mm_per_year[flaw]),
        float(flaws.seen_s[flaw]),
        float(flaws.immediate_s[flaw]),
        members=int(flaws.members[flaw]),
        is_sized=bool(flaws.is_metal_loss[flaw]),
        thins=bool(flaws.thins[flaw]),
        leaks=bool(flaws.leaks[flaw]),
        is_dug=bool(seen.is_dug[row]),
        is_missing=bool(survey.history.is_missing[row]),
        found_mpa=_known(seen.pressure_mpa[row]),
        girth_weld=seen.girth_weld[row],
        weld_offset_m=_known(seen.marks.weld_offset_m[row]),
        clock=_known(seen.marks.clock[row]),
    )


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _candidates(table: DigTable, room: int, until_s: float) -> Collection[int]:
    """All that can be among the most urgent at some time, and the next after them."""
    most = room + 1
    first = np.argsort(table.immediate_s, kind="stable")[:most]
    chosen = first[table.immediate_s[first] <= until_s].tolist()
    by_date = np.lexsort((table.immediate_s, table.due_s))
    by_date = by_date[table.due_s[by_date] <= until_s]
    for grade in (grades.SHARP, grades.SCHEDULED, grades.UNASSESSED, grades.MONITORED):
        chosen += by_date[table.grade[by_date] == grade][:most].tolist()
    return set(chosen)


def _rest(table: DigTable, rest: Indices, wall: Wall, until_s: float) -> Rest:
    def by_month(times_s: Floats, is_so: np.ndarray) -> dict[int, int]:
        months = np.where(is_so, 0, np.ceil(times_s / MONTH_S))[is_so | (times_s <= until_s)]
        return dict(sorted(Counter(months.astype(int).tolist()).items()))

    grade, due_s, immediate_s = table.grade[rest], table.due_s[rest], table.immediate_s[rest]
    is_unassessed = np.isin(grade, (grades.SHARP, grades.UNASSESSED))
    is_due, is_immediate = grade != grades.MONITORED, grade == grades.IMMEDIATE
    return Rest(
        by_month(immediate_s, is_immediate),
        by_month(due_s, is_due),
        by_month(due_s - wall.lead_days * SECONDS_PER_DAY, is_due),
        len(rest),
        int(is_unassessed.sum()),
        by_month(immediate_s[is_unassessed], is_immediate[is_unassessed]),
    )


def _flaw_limits_mpa(survey: Survey, wall: Wall, years: Floats | float) -> tuple[Floats, Floats]:
    """With the depths that they rest on. A pressure at discovery that no list gives is MAOP."""
    flaws, seen = survey.flaws, survey.history.seen
    depth_mm = flaws.depth_mm + flaws.mm_per_year * years * flaws.thins
    found_mpa = np.fmin(seen.pressure_mpa[flaws.lead], wall.maop_mpa)
    sizes = flaws.wall_mm, depth_mm, flaws.length_mm
    flags = flaws.is_metal_loss, flaws.thins, flaws.leaks
    return limits_mpa(wall, *sizes, *flags, found_mpa), depth_mm


def _weakest(survey: Survey, wall: Wall, measured_mpa: Floats) -> list[int]:
    """The pressure falls one way or the other, so only a flaw weaker than all upstream counts."""
    flaws, chosen = survey.flaws, set[int]()
    if np.isfinite(measured_mpa).any():
        chosen.add(int(measured_mpa.argmin()))
    order = np.argsort(flaws.start_m, kind="stable")
    unseen_years = (survey.history.seen.time_s[-1] - flaws.seen_s) / SECONDS_PER_YEAR
    for years in _YEARS_AHEAD:
        limit_mpa, depth_mm = _flaw_limits_mpa(survey, wall, unseen_years + years)
        is_deep = grades.is_too_deep(flaws.wall_mm, depth_mm)
        # The limits of deep ones may be lower still, by the pressure at which they were found.
        for kind in (is_deep, ~is_deep):
            rows = order[(kind & np.isfinite(limit_mpa))[order]]
            if len(rows):
                chosen.add(int(rows[limit_mpa[rows].argmin()]))
            for along in (rows, rows[::-1]):
                lowest = np.minimum.accumulate(np.floor(limit_mpa[along] / _LIMIT_STEP_MPA))
                chosen.update(along[np.diff(lowest, prepend=np.inf) < 0].tolist())
    return sorted(chosen, key=lambda flaw: (flaws.start_m[flaw], flaw))


def _landmarks(history: History) -> list[str]:
    """The first sighting, the last run's first, and the last of each of the latest days."""
    seen = history.seen
    ends = np.flatnonzero(np.diff(seen.time_s // SECONDS_PER_DAY, append=np.inf))
    began = [int(run.rows.min()) for run in history.inspections[-1:]]
    return list(seen.identity[sorted({0, *began, *ends[-_LANDMARK_DAYS:].tolist()})])


def _tally(survey: Survey) -> dict[str, float | None]:
    history = survey.history
    is_repaired = history.mended_by != UNREPAIRED
    return {
        "known": int(history.stands.sum()),
        "repaired": int((history.stands & is_repaired).sum()),
        "not_seen_again": int((history.stands & history.is_missing & ~is_repaired).sum()),
        "unusable": survey.unusable,
    }
