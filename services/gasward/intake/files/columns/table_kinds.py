"""What a table is that does not give the kind of its rows, and the columns that logs have."""

import re
from enum import Enum, auto

from gasward.intake.files.columns.headings import Column
from gasward.intake.files.columns.survey import Survey
from gasward.intake.names import METER, Names
from gasward.intake.spelling import keyword
from gasward.intake.values import is_blank
from gasward.intake.words import Words


class Nature(Enum):
    # A column gives each row's kind.
    EVENTS = auto()
    READINGS = auto()
    WORK_ORDERS = auto()
    FAILURES = auto()
    # It has texts or the fields of events, and nothing says of which kind.
    LOG = auto()
    # It has no more than units, times and perhaps the hour meter.
    BARE = auto()


_FAILURE = re.compile(r"fail|fault|breakdown|(?<![a-z])trips?(?![a-z])|відмов|отказ|авар")
_NO_FAILURE = re.compile(r"no(_|$)|normal|ok$|healthy|0$")
_OTHER_LOG = re.compile(
    r"maint|repair|overhaul|service|inspect|work|order|replac|error|alarm|ремонт"
)
# The likeliest first.
_MODES = (
    re.compile(r"(failure|fault)_?(mode|code|type|class)|вид_(відмови|отказа)"),
    re.compile(r"(failed_)?(component|comp|subsystem|subassembly|assembly)|вузол|узел"),
    re.compile(r"failure|fault|problem(_?code)?|(failure_|root_|trip_)?cause|trip_reason|причина"),
)
_NOTE = re.compile(
    r"remarks?|comments?|description|notes|details|опис|описание|примітка|примечание"
)
_KIND = re.compile(r"(\w+_)?(type|kind|category)|activity")
_MOST_NUMBERS_IN_A_LOG = 2
_UNIT = re.compile(
    r"(turbine|wtg|compressor|pump|motor|engine|machine|asset|equipment|unit|device|well|section"
    r"|store|aggregat|maschinen?|anlagen?|verdichter)"
    r"_?(id|no|nr|num|number|nummer|name|code|tag|#)?|equnr|functional_loc(ation)?"
)
_SERIAL = re.compile(r"(\w+_)?(serial_?(no|nr|num|number|#)|s/n|serien_?(nr|nummer))")
# Numbers that a log keeps of an event, and that are no measurements.
_BOOKKEEPING = re.compile(
    r"down_?time|duration|outage|cost|loss|severity|priority|count|hours|minutes|year|month|index"
    r"|(^|_)(id|no|nr|num|number|code|n)$|^[#№]?$|unnamed"
)


def find_unit_column(survey: Survey, names: Names) -> None:
    """Where no heading plainly names the unit, find the column that does."""
    table = survey.table
    if table.header.column("unit") or table.options.unit:
        return
    # A serial number is the last resort. Beside tags it is as likely the instrument's.
    for column in sorted(table.header.columns, key=lambda c: bool(_SERIAL.fullmatch(c.word))):
        cells = survey.words(column)
        if column.role or not cells or names.knows_signal(column.name):
            continue
        headed = _UNIT.fullmatch(column.word)
        is_serial = not table.is_long and _SERIAL.fullmatch(column.word) is not None
        is_headed = column.synonym_of == "unit" or headed is not None or is_serial
        if names.fleet is None:
            is_id = is_serial or (headed is not None and (headed[2] or headed[1] == "engine"))
            fits = is_headed and (bool(is_id) or not survey.has_numbers(column))
        elif is_headed:
            fits = any(map(names.find_unit, cells))
        else:
            fits = not survey.has_numbers(column) and names.listed.issuperset(cells)
            fits = fits and not any(map(names.is_site, cells))
            # Where the headings are tags, they name the unit themselves.
            fits = fits and not any(c.name.startswith(tuple(cells)) for c in table.header.columns)
        if fits:
            column.role = "unit"
            return


def find_kind_column(survey: Survey, names: Names, words: Words) -> None:
    """A column such as `Type` whose words are those for works, or one that says how lives ended."""
    table = survey.table
    if table.options.kind or table.header.column("kind") or table.header.column("work"):
        return
    is_of_lives = not (table.has_dates or _measurements(survey, names))
    if is_of_lives and (ends := _ends_of_lives(survey, words)):
        ends.role = "kind"
        return
    if says_failure(survey, names) or any(names.knows_signal(c.name) for c in table.header.columns):
        return
    for column in table.header.columns:
        is_headed = column.role is None and _KIND.fullmatch(column.word)
        if is_headed and any("work" in words.known_meaning(c) for c in survey.words(column)):
            column.role = "kind"
            return


def _ends_of_lives(survey: Survey, words: Words) -> Column | None:
    """The column that says `Failed`, `Censored` or `Running`, and nothing that is not known."""
    for column in (c for c in survey.table.header.columns if c.role in (None, "status", "state")):
        kinds = {words.known_meaning(cell).get("kind") for cell in survey.words(column)}
        if "failure" in kinds and None not in kinds:
            return column
    return None


def holds_orders(survey: Survey, names: Names) -> bool:
    """Whether a status in this table may be that of a work order."""
    return gives_kinds(survey) or not _measurements(survey, names)


def holds_store_surveys(columns: list[Column]) -> bool:
    """As readings, a store's shut-in surveys would count for nothing."""
    return {keyword(c.heading) for c in columns} >= {"pressure_mpa", "inventory_million_m3"}


def nature_of(survey: Survey, names: Names, *, has_order_statuses: bool) -> Nature:
    header, title = survey.table.header, keyword(survey.table.title)
    if header.column("kind") or header.column("work"):
        return Nature.EVENTS
    mode = _mode_column(survey, names)
    logged = [c for c in header.columns if c.role in ("state", "mode", "note", "work_order")]
    is_order = header.column("work_order") is not None or has_order_statuses
    if survey.table.is_long or _measurements(survey, names):
        if is_order and not any(names.knows_signal(c.name) for c in _measurements(survey, names)):
            return Nature.WORK_ORDERS
        if _is_log_with_figures(survey, names):
            return Nature.FAILURES
        return Nature.LOG if logged or says_failure(survey, names) else Nature.READINGS
    if says_failure(survey, names) and not (is_order and _OTHER_LOG.search(title)):
        return Nature.FAILURES if _FAILURE.search(title) or not is_order else Nature.WORK_ORDERS
    if is_order:
        return Nature.WORK_ORDERS
    if mode and not _OTHER_LOG.search(title) and not header.column("state"):
        return Nature.FAILURES
    others = (c for c in header.columns if c.role not in ("unit", "time", "date", METER, "ignore"))
    return Nature.LOG if any(c.index in survey.filled for c in others) else Nature.BARE


def says_failure(survey: Survey, names: Names) -> bool:
    """Whether a table's name or headings speak of failures. Readings need a column of them."""
    table, mode = survey.table, _mode_column(survey, names)
    is_titled = _FAILURE.search(keyword(table.title)) is not None
    if table.is_long or _measurements(survey, names):
        return mode is not None and (is_titled or _FAILURE.search(mode.word) is not None)
    said = (c for c in table.header.columns if not survey.has_numbers(c) or c is mode)
    return is_titled or any(_FAILURE.search(keyword(column.heading)) for column in said)


def mark_failure_columns(survey: Survey, names: Names, *, with_note: bool) -> None:
    header = survey.table.header
    if mode := _mode_column(survey, names):
        mode.role = "mode"
    if with_note and not header.column("note"):
        mark_column(header.columns, "note", _NOTE)


def _is_log_with_figures(survey: Survey, names: Names) -> bool:
    """Such as a list of trips with the output that each cost, unlike readings with a label."""
    mode, figures = _mode_column(survey, names), _measurements(survey, names)
    if mode is None or survey.table.is_long or not _FAILURE.search(keyword(survey.table.title)):
        return False
    is_always_failed = mode.index not in survey.gapped and not any(
        is_blank(cell) or _NO_FAILURE.match(keyword(cell)) for cell in survey.words(mode)
    )
    is_few = len(figures) <= _MOST_NUMBERS_IN_A_LOG
    return is_always_failed and is_few and not any(names.knows_signal(c.name) for c in figures)


def _mode_column(survey: Survey, names: Names) -> Column | None:
    header = survey.table.header
    free = [c for c in header.columns if c.role is None and not names.knows_signal(c.name)]
    # A flag or a count under `failure` is no mode, but a code may be a number.
    free = [c for c in free if c.word.endswith("code") or not survey.has_numbers(c)]
    found = (c for mode in _MODES for c in free if mode.fullmatch(c.word) and survey.words(c))
    return header.column("mode") or next(found, None)


def _measurements(survey: Survey, names: Names) -> list[Column]:
    return [
        column
        for column in survey.table.header.columns
        if column.role in (None, "level", "quantity")
        and (
            names.knows_signal(column.name)
            or (survey.is_numeric(column) and not _BOOKKEEPING.search(column.word))
        )
    ]


def gives_kinds(survey: Survey) -> bool:
    header = survey.table.header
    roles = ("kind", "work", "work_order")
    return survey.table.options.kind is not None or any(map(header.column, roles))


def mark_column(columns: list[Column], role: str, heading: re.Pattern[str]) -> None:
    if column := next((c for c in columns if c.role is None and heading.fullmatch(c.word)), None):
        column.role = role
