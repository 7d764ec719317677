"""The figures of each dig and each flaw of a survey."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from gasward.defects.maths.methods import Damage, allowed_methods
from gasward.defects.maths.sightings import SECONDS_PER_YEAR
from gasward.defects.maths.strength import Floats
from gasward.defects.rules.limits import limits_mpa
from gasward.defects.rules.memory import Dig, Spot
from gasward.defects.rules.survey import Survey
from gasward.defects.settings import Wall


class DigTable:
    """A row for each dig of a survey."""

    def __init__(self, survey: Survey, wall: Wall) -> None:
        self._survey, flaws = survey, survey.flaws
        self.flaw_limit_mpa = flaw_limits_mpa(survey, wall, 0.0)[0]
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


def flaw_limits_mpa(survey: Survey, wall: Wall, years: Floats | float) -> tuple[Floats, Floats]:
    """With the depths that they rest on. A pressure at discovery that no list gives is MAOP."""
    flaws, seen = survey.flaws, survey.history.seen
    depth_mm = flaws.depth_mm + flaws.mm_per_year * years * flaws.thins
    found_mpa = np.fmin(seen.pressure_mpa[flaws.lead], wall.maop_mpa)
    sizes = flaws.wall_mm, depth_mm, flaws.length_mm
    flags = flaws.is_metal_loss, flaws.thins, flaws.leaks
    return limits_mpa(wall, *sizes, *flags, found_mpa), depth_mm
