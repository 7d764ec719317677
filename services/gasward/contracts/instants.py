"""Times: seconds since 1970 inside the product, RFC 3339 in UTC outside it."""

import math
import re
from datetime import UTC, date, datetime, tzinfo
from typing import Annotated

import msgspec
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

SECONDS_PER_HOUR = 3600.0
SECONDS_PER_DAY = 86400.0
# A device that has lost its clock starts again from 1970.
EARLIEST_S = datetime(1971, 1, 1, tzinfo=UTC).timestamp()
LATEST_S = datetime(9999, 1, 1, tzinfo=UTC).timestamp()
_MONTHS = tuple(f"{date(2001, month, 1):%B}" for month in range(1, 13))
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def parse_instant(value: object, zone: tzinfo | None = None) -> float:
    """Read RFC 3339 text, a datetime, or an epoch in s, ms, us or ns; `zone` serves naive times."""
    if isinstance(value, str):
        value = _from_text(value.strip())
    if isinstance(value, datetime):
        if value.tzinfo is None and zone is None:
            raise ValueError(f"{value.isoformat()} has no time zone; end it with Z or an offset")
        seconds = value.replace(tzinfo=value.tzinfo or zone).timestamp()
    elif isinstance(value, int | float) and not isinstance(value, bool):
        seconds = _from_epoch(value)
    else:
        raise ValueError("a time must be RFC 3339 text or an epoch number")
    if not EARLIEST_S <= seconds <= LATEST_S:
        raise ValueError("the time is before 1971 or after 9998; is the sender's clock set?")
    return seconds


def day_start(value: object, zone: tzinfo = UTC) -> float | None:
    """When the day began, if this is a date with no time; else None."""
    if isinstance(value, str) and _DATE.fullmatch(value.strip()):
        return parse_instant(value, zone)
    return None


def _from_text(text: str) -> datetime | int | float:
    # Eight digits are a compact date, never an epoch: as seconds they would fall before 1974.
    if text.isdecimal() and 8 < len(text) < 21:
        return int(text)
    try:
        return datetime.fromisoformat(text.upper())
    except ValueError:
        pass
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not an RFC 3339 time or an epoch number") from None


def _from_epoch(count: float) -> float:
    for ticks_per_second in (1, 10**3, 10**6, 10**9):
        if abs(count) < 10**11 * ticks_per_second:
            return round(count / ticks_per_second, 6) + 0.0
    return math.inf


def format_instant(seconds: float) -> str:
    text: str = msgspec.to_builtins(datetime.fromtimestamp(seconds, UTC))
    return text


def format_day(seconds: float, zone: tzinfo = UTC) -> str:
    """A date for a sentence, such as 14 March 2026."""
    day = datetime.fromtimestamp(seconds, zone)
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def _validate(value: object) -> float:
    if type(value) is float and EARLIEST_S <= value < 1e11:
        return value
    return parse_instant(value)


_TEXT_SCHEMA = {"type": "string", "format": "date-time"}
_EPOCH_SCHEMA = {"type": "number", "description": "An epoch in s, ms, us or ns."}

Instant = Annotated[
    float,
    PlainValidator(_validate),
    PlainSerializer(format_instant, return_type=str, when_used="json"),
    WithJsonSchema({"anyOf": [_TEXT_SCHEMA, _EPOCH_SCHEMA]}, mode="validation"),
    WithJsonSchema(_TEXT_SCHEMA, mode="serialization"),
]
