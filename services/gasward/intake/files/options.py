"""What a person can tell about files that they do not tell themselves."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Self

from gasward.fleet.exports import DateOrder, Direction, Exports, FileSettings
from gasward.fleet.zones import zone_named
from gasward.intake.numbers import DecimalMark
from gasward.intake.spelling import caseless

DECIMAL_MARKS: dict[str | None, DecimalMark] = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class FileOptions:
    """None means: find it out from the file."""

    unit: str | None = None
    kind: str | None = None
    timezone: dt.tzinfo | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    good_quality: str | None = None
    date: dt.date | None = None
    revision: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    # Whether `kind` was given for all files at once, and so may not be meant for this one.
    shares_kind: bool = True
    # The same of `date`.
    shares_date: bool = True
    inlet_at_m: float | None = None
    direction: Direction | None = None

    def for_file(self, exports: Exports, path: str, sheet: str | None = None) -> Self:
        """These options over the fleet file's. Its `unit` and `kind` hold, as a column's would."""
        keys = [key for key in exports.files if _names(key, path, sheet)]
        stated: dict[str, Any] = {}
        columns, words = dict(exports.columns), dict(exports.words)
        for key in sorted(keys, key=lambda key: len(key.replace("*", "").replace("?", ""))):
            entry = exports.files[key]
            stated |= entry.model_dump(exclude_none=True)
            columns |= entry.columns
            words |= entry.words
        own = FileSettings(**stated)
        return replace(
            self,
            unit=own.unit or self.unit,
            kind=own.kind or self.kind,
            timezone=self.timezone or (zone_named(own.timezone) if own.timezone else None),
            date_order=self.date_order or own.date_order,
            decimal=self.decimal or DECIMAL_MARKS.get(own.decimal),
            encoding=self.encoding or own.encoding,
            sheet=self.sheet or own.sheet,
            good_quality=self.good_quality or own.good_quality,
            date=own.date or self.date,
            revision=self.revision or own.revision,
            inlet_at_m=self.inlet_at_m if own.inlet_at_m is None else own.inlet_at_m,
            direction=own.direction or self.direction,
            columns={**columns, **self.columns},
            words={**words, **self.words},
            shares_kind=own.kind is None,
            shares_date=self.shares_date and own.date is None,
        )

    def as_settings(self) -> dict[str, Any]:
        """What is given, as an entry under `exports.files`."""
        given = {name: getattr(self, name) for name in FileSettings.model_fields}
        given["timezone"] = self.timezone and str(self.timezone)
        given["date"] = self.date and self.date.isoformat()
        given["decimal"] = {mark: word for word, mark in DECIMAL_MARKS.items()}.get(
            given["decimal"]
        )
        return {name: value for name, value in given.items() if value or isinstance(value, float)}


def _names(key: str, path: str, sheet: str | None) -> bool:
    """Whether a key under `exports.files` names the end of this path, and perhaps its sheet."""
    pattern = caseless(key).replace("\\", "/").removeprefix("./")
    if sheet is not None:
        pattern = pattern.removesuffix(f"[{caseless(sheet)}]")
    parts = caseless(Path(path).absolute().as_posix()).split("/")
    name = "/".join(parts[-1 - pattern.count("/") :]).removesuffix(".gz")
    return any(
        spelling == pattern or fnmatchcase(spelling, pattern) for spelling in (name, f"{name}.gz")
    )
