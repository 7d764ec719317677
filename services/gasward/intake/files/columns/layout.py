"""Which column of a table feeds which field or signal, once the survey is in."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from gasward.intake.files.columns.companions import CompanionColumns, find_companions
from gasward.intake.files.columns.header import Table
from gasward.intake.files.columns.headings import Column, Headings
from gasward.intake.files.columns.order_columns import find_order_columns
from gasward.intake.files.columns.signal_names import Placed, SignalNames
from gasward.intake.files.columns.survey import Survey
from gasward.intake.files.columns.table_kinds import (
    Nature,
    find_kind_column,
    find_unit_column,
    holds_store_surveys,
    mark_failure_columns,
    nature_of,
    says_failure,
)
from gasward.intake.mistakes import AmbiguousFileError, Warn
from gasward.intake.names import METER, Names
from gasward.intake.numbers import DecimalMark
from gasward.intake.spelling import closest, keyword
from gasward.intake.words import IGNORE, Words

# Several columns may have these roles.
_PLURAL_ROLES = ("quality", "measure", "series", IGNORE)
_NEVER_SIGNALS = ("time", "date", "unit", "id", "kind", "tag", "value", METER, *_PLURAL_ROLES)
_LIKE_RESTORES = re.compile("restor|віднов|восстанов", re.IGNORECASE)
_FAILURE_FLAG = re.compile(r"(machine_|is_)?(failure|failed|breakdown)")


class SignalColumn(NamedTuple):
    at: int
    placed: Placed
    decimal: DecimalMark | None


@dataclass
class Layout:
    companions: CompanionColumns
    # The kind and the unit of rows that name none. With no kind, they are work orders.
    kind: str | None = None
    unit: str | None = None
    # The column of each field of an event, and of `date`, `tag` and `value`.
    roles: dict[str, int] = field(default_factory=dict)
    decimals: dict[str, DecimalMark | None] = field(default_factory=dict)
    signals: list[SignalColumn] = field(default_factory=list)
    # The columns of fields whose names are not reserved. They may be signals too.
    shared: dict[str, int] = field(default_factory=dict)
    # The columns whose cells tell several series of one signal apart.
    series: list[int] = field(default_factory=list)
    restores_in_percent: bool = False


class Planner:
    """With `assume`, as when there is no fleet file yet, names are taken from the table itself."""

    def __init__(self, table: Table, names: Names, warn: Warn, *, assume: bool = False) -> None:
        """Surveys the table. Raises AmbiguousFileError."""
        self.table, self.names, self._warn, self._assume = table, names, warn, assume
        self.survey, self.words = Survey(table, names), Words(table.options.words)
        self.signal_names = SignalNames(names, Headings(names, table.options.columns), bare=assume)
        find_kind_column(self.survey, names, self.words)
        self.order_columns = find_order_columns(self.survey, names, self.words)
        has_statuses = bool(self.order_columns)
        self._companions = find_companions(self.survey, names, warn, has_statuses=has_statuses)
        find_unit_column(self.survey, names)
        self.nature = nature_of(self.survey, names, has_order_statuses=has_statuses)

    def lay_out(self, given_kind: str | None) -> Layout:
        """Raises AmbiguousFileError."""
        table, survey, columns = self.table, self.survey, self.table.header.columns
        layout = Layout(self._companions, self._kind(given_kind), table.options.unit)
        layout.roles = {c.role: c.index for c in columns if c.role and c.role not in _PLURAL_ROLES}
        layout.series = [column.index for column in columns if column.role == "series"]
        layout.restores_in_percent = any(c.role == "restores" and "%" in c.heading for c in columns)
        has_events = self.nature is Nature.EVENTS or layout.kind != "telemetry"
        layout.shared = _shared_columns(columns, self.names, layout.roles, has_events=has_events)
        for column in columns:
            if column.role and column.role not in _PLURAL_ROLES and survey.has_numbers(column):
                layout.decimals[column.role] = survey.decimal(column)
            elif (name := column.shared_field) in layout.shared and survey.has_numbers(column):
                layout.decimals[name] = survey.decimal(column)
        self._place_signals(layout)
        _refuse_twins(table, layout)
        for remark in (*survey.remarks(), *self._near_misses(layout), *self._labels(layout)):
            self._warn(remark)
        if "unit" not in layout.roles and layout.unit is None:
            self._imply_unit(layout)
        return layout

    def _kind(self, given: str | None) -> str | None:
        """That of the rows that name none. Says what is assumed, and marks a log's columns."""
        header, nature, place = self.table.header, self.nature, self.table.place
        kind = self.words.meaning(given)["kind"] if given else None
        if (
            kind == "failure"
            or nature is Nature.EVENTS
            or (not given and nature is Nature.FAILURES)
        ):
            is_log = nature is not Nature.EVENTS
            mark_failure_columns(self.survey, self.names, with_note=is_log)
        if not given and nature is not Nature.EVENTS and holds_store_surveys(header.columns):
            return "survey"
        if given or nature in (Nature.EVENTS, Nature.READINGS) or not self.survey.widths:
            return given or "telemetry"
        way_out = "with --kind, or with `kind` under `exports.files` in the fleet file"
        if nature is Nature.FAILURES:
            mode = header.column("mode")
            detail = f", with `{mode.heading}` as the mode" if mode else ""
            self._warn(f"{place}: each row is taken for a failure{detail}. Settle that {way_out}.")
            return "failure"
        if nature is Nature.WORK_ORDERS:
            self._warn(
                f"{place}: these are work orders, and no column says what was done. Name that "
                f'column with --column "HEADING=kind", or give one kind for all {way_out}.'
            )
            return None
        fields = (header.column(name) for name in ("state", "mode", "status", "work_order"))
        logged = [c for c in fields if c and not self.names.knows_signal(c.name)]
        has_values = any(map(self.survey.has_numbers, header.columns))
        if logged or not has_values or says_failure(self.survey, self.names):
            cause = f"there is `{logged[0].heading}` but" if logged else "there is"
            self._warn(
                f"{place}: {cause} no `kind`, so rows are telemetry. Give another {way_out}."
            )
        return "telemetry"

    def _place_signals(self, layout: Layout) -> None:
        table, names, survey = self.table, self.names, self.survey
        # With no fleet to ask, any heading with a dot in it would pass for a unit and a signal.
        has_unit = bool(layout.unit) or self._assume
        may_be_tag = "unit" not in layout.roles and (names.fleet is not None or not has_unit)
        placed: dict[int, Placed] = {}
        unused, is_long = [], table.is_long
        for column in table.header.columns:
            if (
                column.role in _NEVER_SIGNALS
                or column.index not in survey.filled
                or not column.name
            ):
                continue
            found = self.signal_names.of_column(column, may_be_tag=may_be_tag)
            if found is None:
                continue
            if not is_long and (found.known or survey.has_numbers(column)):
                placed[column.index] = found
            elif column.role is None and column.index not in layout.shared.values():
                unused.append(f"`{column.heading}`")
        uses = Counter((found.unit, found.signal) for found in placed.values())
        exact = {(found.unit, found.signal) for found in placed.values() if not found.is_shortened}
        for at, found in placed.items():
            column, target = table.header.columns[at], (found.unit, found.signal)
            # A name is not cut short to one that another column has in full.
            if uses[target] > 1 and (not found.known or (found.is_shortened and target in exact)):
                whole = self.signal_names.of_column(column, may_be_tag=may_be_tag, whole=True)
                found = whole or found
            layout.signals.append(SignalColumn(at, found, survey.decimal(column)))
        if unused:
            self._warn(f"{table.place}: no signal or field is read from {', '.join(unused)}.")

    def _near_misses(self, layout: Layout) -> Iterator[str]:
        """Any signal is welcome, so a misspelt one would escape its limits unnoticed."""
        absent = self.names.signals - {column.placed.signal for column in layout.signals}
        for at, placed, _ in layout.signals:
            if not placed.known and at not in layout.shared.values():
                heading = self.table.header.columns[at].heading
                if remark := near_miss(heading, placed, absent):
                    yield f"{self.table.place}: {remark}"
                elif layout.roles.keys() & {"kind", "work"} and _LIKE_RESTORES.search(heading):
                    yield (
                        f"{self.table.place}: `{heading}` is read as a signal. If it is the share "
                        f'that a medium repair restores, give --column "{heading}=restores".'
                    )

    def _labels(self, layout: Layout) -> Iterator[str]:
        """A flag of failure among readings may as well mark the hours before one."""
        for at, placed, _ in layout.signals if "kind" not in layout.roles else ():
            column = self.table.header.columns[at]
            is_flag = not placed.known and self.survey.words(column).keys() <= {"0", "1"}
            if is_flag and _FAILURE_FLAG.fullmatch(column.word):
                yield (
                    f"{self.table.place}: `{column.heading}` is read as a signal. If each 1 is a "
                    f'failure, give --column "{column.heading}=kind" --word 1=failure '
                    "--word 0=telemetry."
                )

    def _imply_unit(self, layout: Layout) -> None:
        table, names = self.table, self.names
        counts = [column for column in table.header.columns if column.word == "count"]
        if counts and not table.has_dates and self.nature is Nature.EVENTS:
            raise AmbiguousFileError(
                f"{table.place}: the rows count lives, but a history is of named units. "
                "Write a row for each life, with a column `unit`."
            )
        by_tags = table.is_long or any(column.placed.unit for column in layout.signals)
        units = [name for name in names.listed if not names.is_site(name)]
        title = keyword(table.title)
        titled = [name for name in units if keyword(name) == title]
        titled += [new for old, new in names.renamed.items() if keyword(old) == title]
        if names.fleet and not names.fleet.patterns and len(units) == 1:
            titled = units
        if titled and not by_tags:
            self._warn(
                f"{table.place}: no column names the unit, so all rows are taken for {titled[0]}."
            )
        if titled:
            layout.unit = titled[0]
        elif self._assume:
            layout.unit = table.title
        elif not by_tags and self.survey.widths:
            raise AmbiguousFileError(f"{table.place}: {self._why_no_unit()}")

    def _why_no_unit(self) -> str:
        free = [column for column in self.table.header.columns if column.role is None]
        texts = [c for c in free if self.survey.words(c) and not self.survey.has_numbers(c)]
        units = (c for c in texts if all(map(self.names.find_unit, self.survey.words(c))))
        heading = next((c.heading for c in units if c.synonym_of != "tag"), "HEADING")
        reason = (
            "no column names the unit. Give it with --unit NAME, "
            f'or name its column with --column "{heading}=unit".'
        )
        if tags := next((column for column in texts if column.synonym_of == "tag"), None):
            return (
                f"`{tags.heading}` may hold tags, but no column is known to hold their values. "
                f'Name it with --column "HEADING=value". Otherwise, {reason}'
            )
        return reason


def near_miss(written: str, placed: Placed, absent: set[str]) -> str | None:
    """A remark, if a signal that the fleet file does not name is likely one that it does."""
    choices, word = sorted(absent), keyword(placed.signal)
    meant = closest(placed.signal, choices)
    meant = meant or next((name for name in choices if keyword(name) in word.split(".")), None)
    if meant is None and word == "value" and choices:
        meant = choices[0]
    if meant is None:
        return None
    ours = f"{placed.unit}.{meant}" if placed.unit and written != placed.signal else meant
    return (
        f"the fleet file names no signal `{placed.signal}`. "
        f'If it is `{meant}`, give --column "{written}={ours}".'
    )


def _shared_columns(
    columns: list[Column], names: Names, roles: dict[str, int], *, has_events: bool
) -> dict[str, int]:
    shared = {field: c.index for c in reversed(columns) if (field := c.shared_field)}
    shared |= {c.word: c.index for c in reversed(columns) if c.word == c.shared_field}
    if "id" not in roles or names.knows_signal("revision"):
        shared.pop("revision", None)
    return {f: at for f, at in shared.items() if f not in roles and (has_events or f == "revision")}


def _refuse_twins(table: Table, layout: Layout) -> None:
    columns = table.header.columns
    meanings = {c.index: c.role for c in columns if c.role and c.role not in _PLURAL_ROLES}
    for at, placed, _ in layout.signals:
        unit = "" if placed.unit in (None, layout.unit) else placed.unit
        meanings[at] = f"{unit} {placed.signal}".strip()
    for meaning, count in Counter(meanings.values()).items():
        if count > 1:
            first, second = sorted(at + 1 for at in meanings if meanings[at] == meaning)[:2]
            raise AmbiguousFileError(
                f"{table.place}: columns {first} and {second} both hold `{meaning}`. Give one "
                f'another name with --column "#{second}=NAME", or leave it out with '
                f'--column "#{second}=ignore".'
            )
