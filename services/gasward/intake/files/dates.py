"""Dates and times in cells, in the forms that historians and spreadsheets write."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache, partial

from dateutil import parser

from gasward.contracts.instants import parse_instant
from gasward.fleet.exports import DateOrder
from gasward.fleet.zones import zone_named
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import shown
from gasward.intake.values import number_in

_CLOCK = (
    r"(?P<hour>\d\d?)[:.](?P<rest>\d\d(?:[:.]\d\d(?:[.,:]\d+)?)?)"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>(?:Z|UTC|GMT)?\s*(?:[-+][\d:]{1,5})?)"
)
_PART = r"\d\d?(?:st|nd|rd|th)?|[a-z]{3,9}\.?"
_MOMENT = re.compile(
    rf"(?P<day>(?:[a-z]{{3,9}},? )?(?:\d{{4}}|{_PART})[-./ ]\s?(?:{_PART})[-./ ,]\s?\d{{1,4}})\.?"
    # DB2 writes 2026-03-14-10.00.00. With a colon, what follows a dash is an offset.
    rf"(?:(?:[T\s,_]+(?:- )?|-(?=\d\d\.\d\d\.)){_CLOCK})?",
    re.IGNORECASE,
)
_DAY_FORMATS = {"dmy": "%d %m %Y", "mdy": "%m %d %Y", "ymd": "%Y %m %d"}
_MARKS = re.compile(r"[-./ ,:]+")
_NAMES = parser.parserinfo()
# Alone, 10.30 is a number.
CLOCK_ONLY = re.compile(rf"(?=\d+:){_CLOCK}", re.IGNORECASE)
_YEAR_LAST = re.compile(r"^(\d\d?)([-./ ]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)", re.MULTILINE)
_COMPACT = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?")
_ROUNDED_EPOCH = re.compile(r"\d[.,]\d{1,6}E\+\d\d")
_NUMERIC = re.compile(r"^\d+(?:[.,]\d+)?$", re.MULTILINE)
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001
_OTHER_DAY = datetime(2000, 1, 2)  # noqa: DTZ001
_WAY_OUT = "write it as 2026-03-14T10:00:00Z or 14.03.2026 10:00"
# 1971 to 2119 as a spreadsheet's day numbers.
_DAY_NUMBERS = (25_934, 80_000)
_CLEAR_MAJORITY = 9
_MOST_HOURS = 1e6
# Below this lie day numbers and dates such as 20260314.
_FIRST_COMPACT_TIME = 1e8
_MIDNIGHT = re.compile(
    r"(?:^|[T\s,_])(?:0?0:00(?::00(?:[.,]0+)?)?|12:00(?::00(?:[.,]0+)?)?\s*am)$|^\d{8}0{4,6}$", re.I
)


def looks_like_date(cell: str) -> bool:
    found = _MOMENT.fullmatch(cell)
    if found is None:
        return False
    words = [part for part in _MARKS.split(found["day"]) if not part.isdecimal()]
    return not words or any(map(_NAMES.month, words))


def is_numbered_date(cell: str) -> bool:
    """Such as 20260314, or a spreadsheet's day number. SAP writes zeros for no date."""
    number = number_in(cell.replace(",", "."))
    is_day = number is not None and _DAY_NUMBERS[0] <= number <= _DAY_NUMBERS[1]
    return is_day or cell == "00000000" or _COMPACT.fullmatch(cell) is not None


def is_date_only(cell: str) -> bool:
    """Whether a cell that `read_time` reads as a datetime gives no time of day."""
    number = number_in(cell.replace(",", "."))
    if number is not None:
        return number.is_integer() and number < _FIRST_COMPACT_TIME
    found = _MOMENT.fullmatch(cell)
    return found is not None and found["hour"] is None


def read_time(cell: str, order: DateOrder | None, *, day_numbers: bool) -> datetime | float:
    """A datetime, which may name no zone, or the seconds of an epoch."""
    try:
        if cell[4:5] == "-" and cell[10:11] in ("", "T", " "):
            return _from_iso(cell, order)
        if _COMPACT.fullmatch(cell):
            return datetime.fromisoformat(f"{cell[:8]}T{cell[8:] or '00'}")
        if _ROUNDED_EPOCH.fullmatch(cell):
            raise ValueError("a spreadsheet has rounded it; export the times in full")
        number = number_in(cell.replace(",", "."))
        if number is None:
            return _from_parts(cell, order)
        if day_numbers and _DAY_NUMBERS[0] <= number <= _DAY_NUMBERS[1]:
            return _DAY_ZERO + timedelta(milliseconds=round(number * 86_400_000))
        if 0 < number < _MOST_HOURS:
            raise ValueError('if it counts hours, give --column "HEADING=running_hours"')
        return parse_instant(int(cell) if cell.isdecimal() else number)
    except (ValueError, OverflowError) as error:
        raise UnusableError("bad-time", f"{shown(cell)} is not a usable time: {error}") from None


def _from_iso(cell: str, order: DateOrder | None) -> datetime:
    try:
        return datetime.fromisoformat(cell)
    except ValueError:
        return _from_parts(cell, order)


def _from_parts(cell: str, order: DateOrder | None) -> datetime:
    found = _MOMENT.fullmatch(cell)
    if found is None:
        try:
            return datetime.fromisoformat(cell)
        except ValueError:
            raise ValueError(_WAY_OUT) from None
    day = _day(found["day"], order)
    if found["hour"] is None:
        return day
    hour, (minute, second, fraction) = (
        int(found["hour"]),
        [*_MARKS.split(found["rest"]), "", ""][:3],
    )
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"][0] in "pP" else 0)
    # Shift logs end a day at 24:00.
    if (hour, minute) == (24, "00"):
        day, hour = day + timedelta(days=1), 0
    clock = time(hour, int(minute), int(second or 0), int(fraction[:6].ljust(6, "0")))
    return datetime.combine(day, clock, zone_named(found["zone"]) if found["zone"] else None)


@lru_cache(4096)
def _day(text: str, order: DateOrder | None) -> datetime:
    if not looks_like_date(text):
        raise ValueError(_WAY_OUT)
    parts = _MARKS.split(text)
    if not all(map(str.isdecimal, parts)):
        # It takes what is missing from its default, so a whole date is one that ignores that.
        read = partial(parser.parse, text, yearfirst=order == "ymd", ignoretz=True)
        if read(default=_DAY_ZERO.replace(day=1)) != read(default=_OTHER_DAY):
            raise ValueError(_WAY_OUT)
        return read()
    # Not by dateutil, which swaps day and month in silence wherever the given order fails.
    if order is None and (year_last := _YEAR_LAST.match(text)):
        if _is_doubtful(year_last):
            raise ValueError("its order of day and month is ambiguous; give --date-order")
        order = "mdy" if int(parts[1]) > 12 else "dmy"
    if len(parts[0]) > 2:
        order = "ymd"
    elif order is None or (order == "ymd" and len(parts[2]) > 2):
        order = "dmy"
    form = _DAY_FORMATS[order]
    try:
        short = len(parts[order.index("y")]) == 2
        return datetime.strptime(" ".join(parts), form.lower() if short else form)  # noqa: DTZ007
    except ValueError:
        raise ValueError(f"there is no such day in the order {order}") from None


def _is_doubtful(date: re.Match[str]) -> bool:
    first, middle = int(date[1]), int(date[3])
    return _is_short_and_dashed(date) or (first != middle and max(first, middle) <= 12)


def _is_short_and_dashed(date: re.Match[str]) -> bool:
    """Such as 26-03-14, in which the year may stand at either end."""
    return date[2] == "-" and len(date[4]) == 2


class MidnightEvidence:
    """Whether a table's times are dates, which its database has padded with 00:00."""

    def __init__(self) -> None:
        self._midnights = 0
        self.has_clock_times = False

    def see(self, cells: Sequence[str]) -> None:
        for cell in () if self.has_clock_times else cells:
            if _MIDNIGHT.search(cell):
                self._midnights += 1
            elif cell[:1].isalnum() and any(map(str.isdecimal, cell)) and not is_date_only(cell):
                self.has_clock_times = True
                return

    @property
    def are_dates(self) -> bool:
        return self._midnights > 1 and not self.has_clock_times


class DateEvidence:
    """What a table's times show of the order of day and month."""

    def __init__(self) -> None:
        self._votes: Counter[DateOrder] = Counter()
        self._dotted = self._short_and_dashed = 0
        self._numbers: Counter[bool] = Counter()
        # The first date that two orders read differently, and its line.
        self.doubt: tuple[int, str] | None = None
        self.doubtful = 0

    def see(self, lines: Sequence[int], cells: Sequence[str], times: int = 1) -> None:
        """Each cell counts so many times."""
        text = "\n".join(cells)
        for number in _NUMERIC.findall(text):
            self._numbers[
                _DAY_NUMBERS[0] <= float(number.replace(",", ".")) <= _DAY_NUMBERS[1]
            ] += times
        if not _YEAR_LAST.search(text):
            return
        for line, cell in zip(lines, cells, strict=True):
            if found := _YEAR_LAST.match(cell):
                first, middle = int(found[1]), int(found[3])
                self._dotted += times * (found[2] == ".")
                self._short_and_dashed += times * _is_short_and_dashed(found)
                if _is_doubtful(found):
                    self.doubt = self.doubt or (line, cell)
                    self.doubtful += times
                elif min(first, middle) <= 12 < max(first, middle) <= 31:
                    self._votes["dmy" if first > middle else "mdy"] += times

    @property
    def day_numbers(self) -> bool:
        """Whether bare numbers are a spreadsheet's days. Hours or cycles would start lower."""
        return self._numbers[True] > _CLEAR_MAJORITY * self._numbers[False]

    def order(self) -> DateOrder | None:
        """None if it matters and cannot be told."""
        day_first, month_first = self._votes["dmy"], self._votes["mdy"]
        if self._short_and_dashed > day_first + month_first + self._dotted:
            return None
        if self.doubt is None:
            return "dmy" if day_first >= month_first else "mdy"
        if month_first > _CLEAR_MAJORITY * day_first:
            return "mdy"
        # No country writes the month first between dots.
        if day_first > _CLEAR_MAJORITY * month_first or (
            self._dotted >= self.doubtful and self._dotted > _CLEAR_MAJORITY * month_first
        ):
            return "dmy"
        return None
