"""How the headings and words of exported tables map to events."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, FiniteFloat

from gasward.contracts.numbers import Count
from gasward.contracts.settings import Settings
from gasward.fleet.zones import ZoneName

DateOrder = Literal["dmy", "mdy", "ymd"]
Direction = Literal["downstream", "upstream", "countdown"]


def known_encoding(name: str) -> str:
    try:
        b"time".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"there is no encoding {name!r}. Try cp1251 or utf-16.") from None
    return name


class Vocabulary(Settings):
    columns: dict[str, str] = Field(
        default_factory=dict, description="Headings, each with the field or signal that it holds."
    )
    words: dict[str, str] = Field(
        default_factory=dict,
        description="A CMMS's words, each with a kind, a work, a status, `done` or `ignore`; "
        "and a pig vendor's, each with a type of defect, `sleeve` or `ignore`.",
    )


class FileSettings(Vocabulary):
    """How some files are read. What is left out is found out from each file."""

    kind: str | None = Field(
        None, description="The kind of the rows that name none. `ignore` passes the file over."
    )
    unit: str | None = Field(None, description="The unit of the rows that name none.")
    timezone: ZoneName | None = Field(None, description="The zone of the times that name none.")
    date_order: DateOrder | None = Field(None, description="The order of day, month and year.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = Field(
        None, description="The encoding of the text, such as cp1251."
    )
    sheet: str | None = Field(None, description="The one sheet of a workbook that is read.")
    good_quality: str | None = Field(None, description="The one quality that is to be used.")
    date: dt.date | None = Field(None, description="Of the run or the dig in a list of defects.")
    revision: Count | None = Field(None, description="Of a corrected list of defects, from 1.")
    inlet_at_m: FiniteFloat | None = Field(
        None, description="What the distance in a list of defects reads at the section's inlet."
    )
    direction: Direction | None = Field(
        None,
        description="Of a list of defects: `upstream` if its pig ran from the outlet, and "
        "`countdown` if it ran from the inlet with falling distances.",
    )


class Exports(Vocabulary):
    """For tables from a historian or a CMMS."""

    files: dict[str, FileSettings] = Field(
        default_factory=dict,
        description="Settings for some files. The key is a file's name, the end of its path or a "
        "pattern, and may end with a sheet in brackets. The most exact key decides.",
    )
