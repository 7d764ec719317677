"""Which section a list is of, and when its defects were measured."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from gasward.fleet.exports import DateOrder
from gasward.intake.files.dates import DateEvidence
from gasward.intake.files.defect_list.cells import says_yes
from gasward.intake.files.defect_list.features import Feature
from gasward.intake.files.defect_list.header import Sheet
from gasward.intake.files.defect_list.layout import Layout
from gasward.intake.files.defect_list.title import (
    date_in_name,
    day_in,
    line_named,
    run_dates,
    sections_named,
    years_in,
)
from gasward.intake.mistakes import AmbiguousFileError, SetupError
from gasward.intake.names import Names
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import keyword, shown
from gasward.intake.words import DIG

# The tools of one inspection may go through the line some weeks apart.
_LONGEST_INSPECTION = timedelta(days=60)
_LONGEST_HALT = timedelta(days=2)
_OF_A_DIG = re.compile(r"dig(?!it)|dug|excavat|nd[et]\b|field|шурф|ддк", re.IGNORECASE)
_GIVE_DATE = (
    "Give the day of the run, not of its report, with --date YYYY-MM-DD, or as `date` under "
    "`exports.files` in the fleet file, where each file and each `file[sheet]` may have its own."
)


class Told(NamedTuple):
    value: str
    # In words that follow the value.
    whence: str = ""


class Run(NamedTuple):
    unit: str | None
    time: str
    is_dug: bool
    # That of the pig's run, in whose list a dig's measurement may stand.
    listed: str


class Origin:
    def __init__(self, layout: Layout, names: Names) -> None:
        """Raises SetupError."""
        sheet, options = layout.sheet, layout.sheet.options
        units, lines, times, dig_times = (
            sorted(cell for column in layout.having(role) for cell in layout.cells(column))
            for role in ("unit", "line", "time", "dig_time")
        )
        # A column called `section` may also number the joints, or give the vendor's own name.
        is_by_line = not (units or options.unit) and all(map(names.find_unit, lines))
        self._unit_role, units = ("line", lines) if is_by_line else ("unit", units)
        self.section = None if units else section_of(sheet, names)
        if len(units) == 1:
            self.section = Told(units[0])
        self._unit = options.unit or (self.section.value if self.section else None)
        self._order = _date_order([*times, *dig_times], sheet)
        self._days = _days([*times, *dig_times], self._order)
        self._run_times = _run_times({t: self._days[t] for t in times if t in self._days})
        run_times = set(self._run_times.values())
        self.date = Told(run_times.pop()) if len(run_times) == 1 else None
        self.date = self.date if times else _date_of(sheet)
        if not (self.date or times or dig_times):
            raise SetupError(f"{sheet.place}: the list of defects states no date. {_GIVE_DATE}")
        self.overruled = list(_overruled(sheet, names, self.section, self.date))
        is_dated_by_digs = not (times or self.date or layout.having("dig_depth"))
        self._are_digs = keyword(options.kind or "") == DIG or is_dated_by_digs

    def run_of(self, feature: Feature) -> Run:
        """Raises UnusableError."""
        cells = feature.cells
        is_dug = self._are_digs or feature.is_dug or says_yes(cells.get("dig", ""))
        is_dug = is_dug or _OF_A_DIG.match(cells.get("source", "")) is not None
        if written := (is_dug and cells.get("dig_time")) or cells.get("time"):
            day = self._days.get(written) or day_in(written, self._order)
            time = day.isoformat() if is_dug else self._run_times[written]
        elif self.date:
            time = self.date.value
        else:
            raise UnusableError("bad-time", "the row has no date")
        listed = self.date.value if is_dug and self.date else time
        return Run(cells.get(self._unit_role, self._unit), time, is_dug, listed)


def _overruled(sheet: Sheet, names: Names, section: Told | None, day: Told | None) -> Iterator[str]:
    """Where the titles say something other than what was taken."""
    titled = sections_named((cell for row in sheet.above for cell in row), names)
    if section and titled and names.find_unit(section.value) not in titled:
        yield f"Its title names {' and '.join(sorted(titled))}, and not {section.value}."
    with suppress(UnusableError):
        dates = {each.isoformat() for each in run_dates(sheet.above, sheet.options.date_order)}
        if day and dates and day.value[:10] not in dates:
            yield f"Its title gives {min(dates)}, and not {day.value}."


def _date_order(cells: list[str], sheet: Sheet) -> DateOrder | None:
    evidence = DateEvidence()
    evidence.see([0] * len(cells), cells)
    order = sheet.options.date_order or evidence.order()
    if order is None and evidence.doubt:
        raise AmbiguousFileError(
            f"{sheet.place}: the date {evidence.doubt[1]!r} is ambiguous. "
            "Give --date-order dmy (day first), mdy or ymd."
        )
    return order


def _days(cells: list[str], order: DateOrder | None) -> dict[str, date]:
    """Of those that can be read."""
    days = {}
    for cell in cells:
        with suppress(UnusableError):
            days[cell] = day_in(cell, order)
    return days


def _run_times(days: dict[str, date]) -> dict[str, str]:
    """A pig that is under way over midnight makes one run, dated by its first day."""
    if len(days) == 1:
        with suppress(ValueError):
            if datetime.fromisoformat(only := next(iter(days))).tzinfo:
                return {only: only}
    firsts: dict[date, date] = {}
    last = None
    for day in sorted(set(days.values())):
        firsts[day] = firsts[last] if last and day - last <= _LONGEST_HALT else day
        last = day
    return {cell: firsts[day].isoformat() for cell, day in days.items()}


def section_of(sheet: Sheet, names: Names) -> Told:
    """Raises SetupError."""
    if sheet.options.unit:
        return Told(sheet.options.unit)
    for rows in (sheet.above, sheet.covers):
        if len(found := sections_named((cell for row in rows for cell in row), names)) == 1:
            return Told(found.pop(), " (by its title)")
    if len(found := sections_named([sheet.title, sheet.file_title], names)) == 1:
        return Told(found.pop(), " (by its name)")
    named = line_named([*sheet.above, *sheet.covers])
    if named and names.find_unit(named):
        return Told(named, " (by its title)")
    walled = [unit for unit in names.listed if (own := names.settings_of(unit)) and own.wall]
    if len(walled) == 1 and not named:
        return Told(walled[0], " (the only section with a `wall`)")
    cause = f"{shown(named)} is not in the fleet file" if named else "the list names no section"
    raise NoSectionError(f"{sheet.place}: {cause}. Say whose defects these are with --unit NAME.")


class NoSectionError(SetupError):
    pass


def _date_of(sheet: Sheet) -> Told | None:
    """Raises SetupError where the titles leave a doubt."""
    options, years = sheet.options, years_in(sheet.title)
    # A date for several files is for those that state none.
    if options.date and not options.shares_date:
        return Told(options.date.isoformat())
    try:
        dates = run_dates(sheet.above, options.date_order)
        if not dates:
            dates = run_dates(sheet.covers, options.date_order)
            dates = {day for day in dates if day.year in years} or dates
            dates = set() if _is_other_year(sheet, min(dates, default=None)) else dates
    except UnusableError as error:
        raise AmbiguousFileError(f"{sheet.name}: in its title, {error}, or --date.") from None
    if dates and max(dates) - min(dates) > _LONGEST_INSPECTION:
        raise AmbiguousFileError(
            f"{sheet.name}: its titles give both {min(dates)} and {max(dates)}. {_GIVE_DATE}"
        )
    if dates:
        return Told(min(dates).isoformat(), " (by its title)")
    if day := date_in_name(sheet.title) or date_in_name(sheet.file_title):
        return Told(day.isoformat(), " (by its name)")
    if options.date and _is_other_year(sheet, options.date, in_files=True):
        raise AmbiguousFileError(
            f"{sheet.name}: by its name this is a run of another year than --date "
            f"{options.date}. {_GIVE_DATE}"
        )
    return Told(options.date.isoformat()) if options.date else None


def _is_other_year(sheet: Sheet, day: date | None, *, in_files: bool = False) -> bool:
    years = years_in(sheet.title) if in_files or sheet.title != sheet.file_title else set()
    return bool(day and years and day.year not in years)
