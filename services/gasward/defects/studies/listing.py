"""Every known defect of a section with its assessment, and every dig."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gasward.contracts.instants import SECONDS_PER_DAY, format_instant
from gasward.defects.maths import assessment as grades
from gasward.defects.maths.history import UNREPAIRED
from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.sightings import SECONDS_PER_YEAR
from gasward.defects.maths.strength import Floats
from gasward.defects.rules.dig_table import DigTable, spot_of
from gasward.defects.rules.limits import Line, values_at
from gasward.defects.rules.survey import Survey, launches_inspection
from gasward.defects.settings import Wall
from gasward.fleet import UnitSettings
from gasward.unit.defect_log import readings_of
from gasward.unit.facts import NEVER
from gasward.unit.record.unit_record import UnitRecord

Row = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Listing:
    # By position. Neighbours that act as one share their pressures, class and date.
    defects: list[Row]
    # The most urgent first.
    digs: list[Row]
    repairs: list[Row]
    runs: list[Row]
    next_inspection: str | None


def listing_of(record: UnitRecord, settings: UnitSettings, now_s: float) -> Listing:
    """Classes are as of `now_s`, and pressures as of each defect's last measurement."""
    if (wall := settings.wall) is None:
        return Listing([], [], [], [], None)
    survey = Survey.of(record, settings, wall)
    history, flaws, table = survey.history, survey.flaws, DigTable(survey, wall)
    deep = np.flatnonzero(flaws.thins & grades.is_too_deep(flaws.wall_mm, flaws.depth_mm))
    if len(deep):
        # Their limits rest on the pressure at which they were found.
        readings, spots = readings_of(record), [spot_of(survey, flaw) for flaw in deep.tolist()]
        found = {seen_s: values_at(readings, seen_s)[0] for seen_s in {s.seen_s for s in spots}}
        table.flaw_limit_mpa[deep] = Line(settings, wall).limits_mpa(spots, found, NEVER)
    safe_mpa = np.where(flaws.is_metal_loss & ~flaws.leaks, table.flaw_limit_mpa, np.nan)
    next_s = None
    if history.inspections:
        last_s = history.inspections[-1].time_s
        events = (event for _, event in record.events.standing({"pig-launch"}))
        since_s = max([last_s, *(event.time for event in events if launches_inspection(event))])
        next_s = round(since_s + grades.inspection_years(flaws, last_s, wall) * SECONDS_PER_YEAR)
    return Listing(
        _defects(survey, table, wall, safe_mpa, now_s),
        _digs(survey, table, wall, safe_mpa, now_s),
        [
            {
                "from_m": round(float(mended.span_m[0]), 2),
                "to_m": round(float(mended.span_m[1]), 2),
                "time": format_instant(mended.repair.time_s),
                "method": mended.repair.method,
            }
            for mended in history.mended
        ],
        [
            {"run": run.name, "time": format_instant(run.time_s), "defects": len(run.rows)}
            for run in history.runs
        ],
        None if next_s is None else format_instant(next_s),
    )


def _defects(
    survey: Survey, table: DigTable, wall: Wall, safe_mpa: Floats, now_s: float
) -> list[Row]:
    history, flaws, seen = survey.history, survey.flaws, survey.history.seen
    rows = np.flatnonzero(history.stands)
    rows = rows[np.argsort(history.position_m[rows], kind="stable")]
    flaw_of = np.full(len(seen), -1)
    flaw_of[flaws.rows] = flaws.flaw_of

    def shared(of_flaws: NDArray[Any], otherwise: Any = np.nan) -> NDArray[Any]:
        return np.append(of_flaws, otherwise).take(flaw_of[rows])

    classes = shared(_classes(flaws.grade, flaws.due_s, flaws.immediate_s, now_s), "accepted")
    classes[history.mended_by[rows] != UNREPAIRED] = "repaired"
    is_limited = table.flaw_limit_mpa < wall.maop_mpa
    rates = np.where(flaws.is_metal_loss, flaws.mm_per_year, np.nan)
    return _rows(
        {
            "id": seen.name[rows].tolist(),
            "run": seen.listed_in[rows].tolist(),
            "identity": seen.identity[rows].tolist(),
            "position_m": _figures(history.position_m[rows], 3),
            "length_mm": _figures(seen.marks.length_mm[rows], 1),
            "width_mm": _figures(seen.width_mm[rows], 1),
            "depth_mm": _figures(seen.marks.depth_mm[rows], 3),
            "wall_mm": _figures(seen.wall_mm[rows], 2),
            "feature": seen.feature[rows].tolist(),
            "side": seen.side[rows].tolist(),
            "clock": _figures(seen.marks.clock[rows], 2),
            "girth_weld": seen.girth_weld[rows].tolist(),
            "weld_offset_m": _figures(seen.marks.weld_offset_m[rows], 3),
            "source": np.where(seen.is_dug[rows], "dig", "pig").tolist(),
            "found": _times(seen.time_s[rows]),
            "growth_mm_per_year": _figures(shared(rates), 4),
            "acts_with": shared(flaws.members - 1, 0).tolist(),
            "failure_mpa": _figures(shared(flaws.failure_mpa), 4),
            "safe_mpa": _figures(shared(safe_mpa), 4),
            "limit_mpa": _figures(shared(np.where(is_limited, table.flaw_limit_mpa, np.nan)), 4),
            "erf": _figures(shared(wall.maop_mpa / safe_mpa), 4),
            "class": classes.tolist(),
            "due": _days(shared(flaws.due_s)),
            "missing": history.is_missing[rows].tolist(),
            "note": seen.note[rows].tolist(),
            "dig": [None if dig < 0 else dig for dig in table.dig_of_row[rows].tolist()],
        }
    )


def _digs(survey: Survey, table: DigTable, wall: Wall, safe_mpa: Floats, now_s: float) -> list[Row]:
    flaws, worst = survey.flaws, np.array([dig[0] for dig in survey.digs], np.intp)
    least_mpa = table.least(safe_mpa)
    # Beside a crack, the strength of a harmless pit would pass for that of the place.
    is_unknown = (table.least(flaws.is_metal_loss.astype(float)) == 0) & ~(
        least_mpa < wall.maop_mpa
    )
    is_unknown |= table.least(table.flaw_limit_mpa) < least_mpa
    return _rows(
        {
            "from_m": table.from_m.tolist(),
            "to_m": table.to_m.tolist(),
            "class": _classes(table.grade, table.due_s, table.immediate_s, now_s).tolist(),
            "due": _days(table.due_s),
            "defects": np.bincount(table.dig_of_row[flaws.rows]).tolist(),
            "worst": survey.history.seen.name[flaws.lead[worst]].tolist(),
            "failure_mpa": _figures(
                np.where(is_unknown, np.nan, table.least(flaws.failure_mpa)), 4
            ),
            "safe_mpa": _figures(np.where(is_unknown, np.nan, least_mpa), 4),
        }
    )


def _classes(
    grade: Indices, due_s: Floats, immediate_s: Floats, now_s: float
) -> NDArray[np.object_]:
    grade = np.where((grade == grades.MONITORED) & (due_s <= now_s), grades.SCHEDULED, grade)
    grade = np.where(immediate_s <= now_s, grades.IMMEDIATE, grade)
    return np.array(grades.CLASS_NAMES, object)[grade]


def _rows(columns: dict[str, list[Any]]) -> list[Row]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _figures(values: Floats, digits: int) -> list[float | None]:
    return [value if value == value else None for value in np.round(values, digits).tolist()]


def _days(times_s: Floats) -> list[str | None]:
    return _times(np.floor(times_s / SECONDS_PER_DAY) * SECONDS_PER_DAY)


def _times(times_s: Floats) -> list[str | None]:
    written = {
        time_s: format_instant(time_s) for time_s in np.unique(times_s[np.isfinite(times_s)])
    }
    return [written.get(time_s) for time_s in times_s.tolist()]
