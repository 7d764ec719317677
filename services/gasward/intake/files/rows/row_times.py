"""The instant of a table's row."""

import re
from datetime import UTC, datetime, tzinfo

from gasward.contracts.instants import SECONDS_PER_HOUR, parse_instant
from gasward.fleet.zones import zone_named
from gasward.intake.files.columns.survey import Survey
from gasward.intake.files.dates import CLOCK_ONLY, is_date_only, read_time
from gasward.intake.files.rows.stated_zone import StatedZone, keep_the_same_time, stated_zone
from gasward.intake.mistakes import Warn
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import shown
from gasward.intake.wall_clock import day_bounds, instants_of

# A table with no dates is laid out in time from here, early enough for any real hour meter.
METER_ORIGIN_S = parse_instant("1972-01-01T00:00:00Z")
_MOST_METER_HOURS = 450_000
_SAFE_YEARS = range(1972, 9997)
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00)?$")


class RowTimes:
    def __init__(
        self, survey: Survey, plant_zone: str | None, warn: Warn, warn_of_zone: Warn
    ) -> None:
        table, options = survey.table, survey.table.options
        self._table_name, self._warn, self._warn_of_zone = table.name, warn, warn_of_zone
        self._order, self._day_numbers = survey.date_order(), survey.day_numbers
        self._span_order, self._midnights_are_dates = survey.span_order, survey.midnights_are_dates
        self._has_told_of_midnights = False
        plant = zone_named(plant_zone) if plant_zone else None
        stated = stated_zone(table.header, plant)
        self.zone = options.timezone or (stated.zone if stated else None) or plant
        # It is told at the first time that needs a zone.
        self._doubt = _doubt(stated, options.timezone, self.zone or UTC) if stated else None
        self._last: tuple[str, tuple[float, float]] | None = None

    def instants(self, line: int, time: str, date: str | None = None) -> tuple[float, float]:
        """The earlier and the later reading of a time, which differ in the hour that repeats."""
        time = _whole(time, date)
        if self._last is None or self._last[0] != time:
            moment = read_time(time, self._order, day_numbers=self._day_numbers)
            self._last = time, self._placed(line, time, moment)
        return self._last[1]

    def foreseen(self, time: str, date: str | None) -> tuple[float, float, bool]:
        """What `instants` will give, and whether the time names no zone. It warns of nothing."""
        time = _whole(time, date)
        moment = read_time(time, self._order, day_numbers=self._day_numbers)
        is_local = isinstance(moment, datetime) and moment.tzinfo is None
        return *self._placed(None, time, moment), is_local

    def day_start_s(self, line: int, time: str, date: str | None = None) -> float | None:
        """When the row's day began, if the row is dated by no more than its day."""
        text = _joined(time, date) if time else _MIDNIGHT.sub("", date or "")
        if not text or date == "":
            return None
        is_plain_date = is_date_only(text)
        if not (is_plain_date or self._midnights_are_dates):
            return None
        moment = read_time(text, self._order, day_numbers=self._day_numbers)
        if not isinstance(moment, datetime):
            return None
        if not (is_plain_date or self._has_told_of_midnights):
            self._has_told_of_midnights = True
            self._warn(
                f"{self._table_name}:{line}: every time in the table is 00:00, so events are taken "
                "to be dated by their day. If midnight is meant, add the offset to the times."
            )
        return day_bounds(moment.date(), self._zone_for(line, text))[0]

    def bound_s(self, line: int, text: str, *, is_end: bool) -> float:
        """One end of a span. It takes in the whole of a day, and of the hour that repeats."""
        moment = read_time(text, self._span_order, day_numbers=True)
        if isinstance(moment, datetime) and moment.tzinfo is None:
            is_padded = self._midnights_are_dates and moment.time() == datetime.min.time()
            if is_padded or is_date_only(text):
                return day_bounds(moment.date(), self._zone_for(line, text))[is_end]
        return self._placed(line, text, moment)[is_end]

    def _placed(self, line: int | None, text: str, moment: datetime | float) -> tuple[float, float]:
        if not isinstance(moment, datetime):
            return moment, moment
        if moment.tzinfo is not None or moment.year not in _SAFE_YEARS:
            try:
                time_s = parse_instant(moment, self.zone or UTC)
            except (ValueError, OverflowError) as error:
                raise UnusableError("bad-time", f"{text!r} is not a usable time: {error}") from None
            if moment.tzinfo is not None:
                return time_s, time_s
        return instants_of(moment, self.zone or UTC if line is None else self._zone_for(line, text))

    def _zone_for(self, line: int, text: str) -> tzinfo:
        if self._doubt:
            self._warn(f"{self._table_name}:{line}: {self._doubt}")
            self._doubt, self.zone = None, self.zone or UTC
        if self.zone is None:
            self.zone = UTC
            self._warn_of_zone(
                f"{self._table_name}:{line}: {text!r} names no time zone, so such times are read "
                "as UTC in all files. Give --timezone (such as Europe/Kyiv, or UTC), or `timezone` "
                "in the fleet file."
            )
        return self.zone


def meter_time_s(hours: object) -> float:
    """The time that stands in for the date of a row that has only an hour meter."""
    if not isinstance(hours, float) or not 0 <= hours <= _MOST_METER_HOURS:
        reason = f"the row has no date, and no hour meter from 0 to {_MOST_METER_HOURS:,} h"
        raise UnusableError("bad-time", reason)
    return METER_ORIGIN_S + hours * SECONDS_PER_HOUR


def _doubt(stated: StatedZone, given: tzinfo | None, used: tzinfo) -> str | None:
    said = f"the table gives its time zone as {shown(stated.written)}"
    if stated.is_certain and stated.zone and not keep_the_same_time(stated.zone, used):
        return f"{said}, but its times are read in {used}, which was given for it."
    if stated.is_certain or given:
        return None
    cause = "may mean several, with or without summer time" if stated.zone else "is not known"
    return (
        f"{said}, which {cause}. Its times are read in {used}. Settle that with --timezone (such "
        "as America/New_York, or -05:00), or `timezone` under `exports.files` in the fleet file."
    )


def _whole(time: str, date: str | None) -> str:
    if not time or date == "":
        raise UnusableError("bad-time", "the row has no time")
    return _joined(time, date)


def _joined(time: str, date: str | None) -> str:
    return f"{_MIDNIGHT.sub('', date)} {time}" if date and CLOCK_ONLY.fullmatch(time) else time
