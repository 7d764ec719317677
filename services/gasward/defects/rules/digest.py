"""Boils a survey down to what the rule needs between refolds."""

import math
from collections import Counter
from collections.abc import Collection

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths import assessment as grades
from gasward.defects.maths.history import UNREPAIRED, History
from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.sightings import SECONDS_PER_YEAR
from gasward.defects.maths.strength import Floats
from gasward.defects.rules.dig_table import DigTable, flaw_limits_mpa, spot_of
from gasward.defects.rules.memory import Dig, Digest, Rest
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


def _weakest(survey: Survey, wall: Wall, measured_mpa: Floats) -> list[int]:
    """The pressure falls one way or the other, so only a flaw weaker than all upstream counts."""
    flaws, chosen = survey.flaws, set[int]()
    if np.isfinite(measured_mpa).any():
        chosen.add(int(measured_mpa.argmin()))
    order = np.argsort(flaws.start_m, kind="stable")
    unseen_years = (survey.history.seen.time_s[-1] - flaws.seen_s) / SECONDS_PER_YEAR
    for years in _YEARS_AHEAD:
        limit_mpa, depth_mm = flaw_limits_mpa(survey, wall, unseen_years + years)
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
