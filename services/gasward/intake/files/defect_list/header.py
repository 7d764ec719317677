"""Telling a list of defects from other tables, and finding its header below the titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

from gasward.intake.files.columns.header import Records
from gasward.intake.files.defect_list.headings import Column, column_of
from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import title_of
from gasward.intake.names import Names
from gasward.intake.spelling import keyword
from gasward.intake.words import DIG, MEANINGS

_ROWS_SEARCHED = 100
# The kinds that say that a table is a list.
LIST_KINDS = ("defect", DIG)
DEPTHS = frozenset({"depth", "dig_depth", "crack_depth", "remaining"})
_MOST_HEADER_ROWS = 3
# No list is wider, and a historian's export may be much wider.
_MOST_COLUMNS = 300
_FIGURE = re.compile(r"[-+<]?\d(?:.*\d)?\s*(?:%|mm|m|in|ft|Z|[AP]M)?")
TYPES = frozenset({"type", "description"})
_OF_PIPE = frozenset({"clock", "weld", "offset", "wall", "side"})
# A CMMS has such headings too: `Station`, `Pipe`, `Location`, `Event`.
_OF_WORK_ORDERS = TYPES | {"position", "weld", "side"}
_TELLING = DEPTHS | _OF_PIPE | {"position", "length", "dig_length", "width", "dent_depth"} | TYPES


@dataclass
class Sheet:
    """A table of features along a line."""

    # The file, and the sheet if it has them.
    name: str
    title: str
    header: list[Record]
    columns: list[Column]
    above: list[list[str]]
    records: Records
    delimiter: str | None
    options: FileOptions
    # Reads a workbook's sheet again, with each percentage as its cell shows it.
    with_percents: Records | None = None
    # The first rows of the workbook's other sheets.
    covers: Sequence[list[str]] = ()

    @property
    def file_title(self) -> str:
        return title_of(self.name.removesuffix(f"[{self.title}]"))

    @property
    def place(self) -> str:
        return f"{self.name}:{self.header[0].line}"

    @property
    def merit(self) -> tuple[int, int]:
        return _merit(self.columns)

    def having(self, *roles: str) -> list[Column]:
        """The best first."""
        return sorted((c for c in self.columns if c.role in roles), key=lambda c: c.rank)

    def rows(self) -> Iterator[Record]:
        """Without empty ones, repeats of the header and the row that numbers the columns."""
        skipped = [record.cells for record in self.header]
        for record in self.records():
            line, cells, _ = record
            if line > self.header[-1].line and (
                cells is None or (any(cells) and cells not in skipped and not _is_ruler(cells))
            ):
                yield record


def find_sheet(
    name: str,
    title: str,
    records: Records,
    delimiter: str | None,
    names: Names,
    options: FileOptions,
) -> Sheet | None:
    is_told = keyword(options.kind or "") in LIST_KINDS
    if options.kind and not is_told and not options.shares_kind:
        return None
    rows = first_rows(records)
    cells = [row.cells or [] for row in rows]
    mapped = {keyword(heading): role for heading, role in options.columns.items()}
    best = None
    for height in range(1, _MOST_HEADER_ROWS + 1):
        for at in range(len(rows) - height + 1):
            # Under a wrong delimiter, every row of any table is a cell or two of text.
            is_narrow = max(map(len, cells[at : at + height])) < (2 if is_told else 3)
            if is_narrow or not all(map(_may_be_headings, cells[at : at + height])):
                continue
            columns = _columns(cells[at : at + height], mapped)
            if (best is None or _merit(columns) > best.merit) and _is_list(columns, is_told):
                header = rows[at : at + height]
                best = Sheet(name, title, header, columns, cells[:at], records, delimiter, options)
    if best is None or (not is_told and _holds_signals(best, names)):
        return None
    if options.kind and not is_told and not best.having(*DEPTHS):
        return None
    return None if _holds_events(best, cells[len(best.above) + len(best.header) :]) else best


def is_header(cells: list[str]) -> bool:
    return _may_be_headings(cells) and _is_list(_columns([cells], {}), is_told=False)


def first_rows(records: Records) -> list[Record]:
    return list(islice((r for r in records() if r.cells and any(r.cells)), _ROWS_SEARCHED))


def _may_be_headings(cells: list[str]) -> bool:
    return 1 < len(cells) <= _MOST_COLUMNS and not any(map(_FIGURE.fullmatch, cells))


def _columns(rows: list[list[str]], mapped: dict[str, str]) -> list[Column]:
    columns, group = [], ""
    for index, (top, *below) in enumerate(zip_longest(*rows, fillvalue="")):
        # A merged cell has its text in its first column only.
        group = top or (group if any(below) else "")
        columns.append(column_of(index, [group, *below], mapped))
    return columns


def _merit(columns: list[Column]) -> tuple[int, int]:
    roles = {column.role for column in columns} - {None}
    return len(roles), sum(bool(column.role and column.measure) for column in columns)


def _is_list(columns: list[Column], is_told: bool) -> bool:
    roles = {column.role for column in columns} & _TELLING
    if is_told:
        return len(roles) >= 2
    if roles <= _OF_WORK_ORDERS and not any(c.measure for c in columns if c.role == "position"):
        return False
    if "position" in roles:
        return len(roles) >= 3 and bool(roles & (DEPTHS | {"clock", "weld", "offset"}))
    return bool(roles & DEPTHS and roles & _OF_PIPE) and len(roles) >= 4


def _holds_signals(sheet: Sheet, names: Names) -> bool:
    return any(names.knows_signal(c.heading) for c in sheet.having("position", *DEPTHS))


def _holds_events(sheet: Sheet, rows: list[list[str]]) -> bool:
    """A table in gasward's own form names the kind of each row."""
    places = [
        column.index for column in sheet.columns if keyword(column.heading) in ("kind", "work")
    ]
    return any(keyword(row[at]) in MEANINGS for at in places for row in rows if at < len(row))


def _is_ruler(cells: list[str]) -> bool:
    if "2" not in cells[:4]:
        return False
    filled = list(filter(None, cells))
    return len(filled) > 3 and filled == list(map(str, range(1, len(filled) + 1)))
