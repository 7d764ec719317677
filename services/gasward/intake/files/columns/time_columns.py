"""Which columns say when a row holds: a time, a date beside a clock time, or an hour meter."""

import re

from gasward.intake.files.columns.headings import Column
from gasward.intake.files.dates import CLOCK_ONLY, is_numbered_date, looks_like_date
from gasward.intake.names import METER
from gasward.intake.numbers import read_number
from gasward.intake.spelling import keyword

# For each column, the first cells below its heading in which anything is written.
Samples = list[list[str]]

# Of a log's several dates, the first that fits one of these says when the event happened.
_LIKELIEST_DATES = tuple(
    re.compile(pattern)
    for pattern in (
        r"fail|fault|trip|occur|malf.*start|відмов|отказ",
        r"act\w*(finish|end)|complet|done|istende|виконан|выполн",
        r"(status|change)_?date",
        r"start|begin|початок|начало",
        r"clos|finish|закр",
    )
)
_PLANNED = re.compile(r"plan|sched|targ|due|^bas|^eck|next|last|план")
_TIME_WORD = re.compile(r"time_?stamp|date_?time|time|date|час|время|дата")
_GERMAN_WEEKDAY = re.compile(r"(Mo|Di|Mi|Do|Fr|Sa|So)(\.|[a-z]+tag|ttwoch)?")
_EPOCH = re.compile(r"\d{10,19}")
_METER_WORD = re.compile(
    r"((engine|service|total|op|fired|meter|age|life|cumulative)_?)?(hours?|hrs|h)"
    r"|(total_)?(run|running|operating|operation|service)_?(time|hours|hrs)(_(h|hrs|hours))?"
    r"|time_(h|hrs|hours)|hours_run|hourmeter|meter(_reading)?|betriebsstunden|мотогодини|моточасы"
)


def looks_dated(cell: str) -> bool:
    return len(cell) > 5 and looks_like_date(cell)


def says_when_done(column: Column) -> bool:
    return _LIKELIEST_DATES[1].search(column.word) is not None


def settle_time(columns: list[Column], samples: Samples, *, is_over_dates: bool) -> bool:
    """Mark the `time`, and a `date` only where `time` is a bare clock time. False if none is."""
    if any(c.role == "tag" and _holds_days(c, samples[c.index]) for c in columns):
        for column in columns:
            column.role = None if column.role in ("tag", "value") else column.role
    dated = [c for c in columns if _holds_dates(c, samples[c.index], is_over_dates=is_over_dates)]
    if paired := _times_of_pairs(columns, dated, samples):
        for column in paired:
            column.role = "time"
        return True
    by_role = {column.role: column for column in reversed(columns)}
    time, date = by_role.get("time"), by_role.get("date")
    times = [] if time is None else samples[time.index]
    if time is not None and time.remark in ("h", "hours") and METER not in by_role:
        time.role, time = METER, None
    # Rows that are dated by their day leave the clock time empty.
    is_clock = any(map(CLOCK_ONLY.fullmatch, times)) or (date in dated and not times)
    if time is not None and not is_clock:
        if date is not None:
            date.role = None
        return True
    date = date or _likeliest([column for column in dated if column.role is None])
    if date is None:
        return time is not None
    clocks = (c for c in columns if any(map(CLOCK_ONLY.fullmatch, samples[c.index])))
    time = time or next((c for c in clocks if c.role is None and c.index == date.index + 1), None)
    date.role = "time"
    if time is not None:
        date.role, time.role = "date", "time"
    return True


def settle_meter(columns: list[Column], samples: Samples) -> bool:
    """Mark the hour meter of a table that has no dates. False if it has dates, or no meter."""
    meters = [column for column in columns if column.role == METER]
    meters += [c for c in columns if c.role is None and _METER_WORD.fullmatch(c.word)]
    if not meters or all(read_number(cell, ".") is None for cell in samples[meters[0].index]):
        return False
    if any(any(map(looks_dated, samples[c.index])) for c in columns if c.role is None):
        return False
    meters[0].role = METER
    return True


def without_time_word(name: str) -> str:
    """What a heading such as `vibration Time` is the time of."""
    found = [*re.finditer(_TIME_WORD.pattern, name, re.IGNORECASE)]
    rest = name[: found[-1].start()] + name[found[-1].end() :] if found else name
    return rest.strip(" _.:/-")


def _holds_days(column: Column, cells: list[str]) -> bool:
    """In German, `Tag` is also a day."""
    days = (looks_dated(cell) or _GERMAN_WEEKDAY.fullmatch(cell) for cell in cells)
    return column.word == "tag" and bool(cells) and all(days)


def _holds_dates(column: Column, cells: list[str], *, is_over_dates: bool) -> bool:
    if any(map(looks_dated, cells)):
        return is_over_dates or says_when_done(column)
    # Hours and costs are numbers of this size too, so the heading must be that of a date.
    is_headed = re.search(r"(?<!up)date|datum|finish$|istende|дата", column.word) is not None
    return is_headed and bool(cells) and all(map(is_numbered_date, cells))


def _likeliest(dated: list[Column]) -> Column | None:
    if len(dated) == 1:
        return dated[0]
    actual = [column for column in dated if not _PLANNED.search(column.word)]
    return next((c for word in _LIKELIEST_DATES for c in actual if word.search(c.word)), None)


def _times_of_pairs(columns: list[Column], dated: list[Column], samples: Samples) -> list[Column]:
    """The time columns of a table in which each series has its own, just before its values."""
    times = [
        column
        for column in columns
        if column.role in (None, "time")
        and (
            column in dated
            or (
                _TIME_WORD.search(column.word) and any(map(_EPOCH.fullmatch, samples[column.index]))
            )
        )
    ]
    places = {column.index for column in times}
    if len(times) < 2 or any(at + 1 in places or at + 1 == len(columns) for at in places):
        return []
    if any(column.role in ("tag", "kind", "work") for column in columns):
        return []
    alike = len({re.sub(r"[\W\d_]", "", column.word) for column in times}) == 1
    return times if alike or all(_is_time_of(c, columns[c.index + 1]) for c in times) else []


def _is_time_of(time: Column, values: Column) -> bool:
    series = keyword(without_time_word(time.heading))
    if keyword(values.heading) in ("", "value"):
        return True
    return series != "" and series in keyword(values.heading)
