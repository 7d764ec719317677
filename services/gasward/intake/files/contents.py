"""Telling what kind of file this is, from its content, and finding its tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

from gasward.intake.encoding import detect_encoding
from gasward.intake.files.columns.header import Records, Table, find_header
from gasward.intake.files.columns.headings import Headings, known_words
from gasward.intake.files.columns.reshaping import (
    INFLUX_MARKS,
    influx_headings,
    influx_records,
    stacked,
)
from gasward.intake.files.defect_list.header import LIST_KINDS, Sheet, find_sheet
from gasward.intake.files.defect_list.headings import FOREIGN_WORDS
from gasward.intake.files.defect_list.workbook import lists_among
from gasward.intake.files.formats.delimited import DELIMITERS, records
from gasward.intake.files.formats.unreadable import NO_HEADER, unreadable_format
from gasward.intake.files.formats.workbook import WORKBOOK_MARKS, read_sheets
from gasward.intake.files.json_file import looks_like_json
from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import Source, title_of
from gasward.intake.mistakes import SetupError, UnreadableFileError, Warn
from gasward.intake.names import Names
from gasward.intake.spelling import caseless, keyword

if TYPE_CHECKING:
    from gasward.intake.files.grids.grid import Grid

# A smaller file is read row by row in less time than pyarrow takes to load.
MOST_BYTES_BY_ROW = 500_000
# A grid of a wider table has too few rows to pay for each column.
_MOST_GRID_COLUMNS = 150
_JSON_SUFFIXES = {".json", ".jsonl", ".ndjson"}
_PARQUET_MARKS = (b"PAR1", b"PARE")


class JsonText(NamedTuple):
    encoding: str


def contents(
    source: Source, names: Names, given: FileOptions, warn: Warn
) -> Sequence[JsonText | Table | Sheet]:
    head, options = source.head(), given.for_file(names.settings.exports, source.name)
    if head.startswith(WORKBOOK_MARKS):
        return _sheets(source, names, given, options.sheet, warn)
    if head.startswith(_PARQUET_MARKS) and not head[4:5].isalnum():
        return [_parquet(source, names, options)]
    if named := unreadable_format(head):
        raise UnreadableFileError(f"{source.name}: this is {named}")
    if not head and source.damage:
        raise UnreadableFileError(f"{source.name}: {source.damage}. Copy or export it again.")
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe") and len(head) < 4096:
        warn(f"{source.name}: the file is empty.")
        return []
    is_json = bool(_JSON_SUFFIXES.intersection(PurePath(source.name.lower()).suffixes[-2:]))
    is_json = is_json or looks_like_json(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe"))
    encoding = options.encoding or _encoding(source, names, options, warn, is_json=is_json)
    if is_json:
        return [JsonText(encoding)]
    readers = {delimiter: _delimited(source, encoding, delimiter) for delimiter in DELIMITERS}
    lists = (
        find_sheet(source.name, title_of(source.name), read, delimiter, names, options)
        for delimiter, read in readers.items()
    )
    if found := max(filter(None, lists), key=lambda sheet: sheet.merit, default=None):
        return [found]
    tables = [
        table
        for delimiter, read in readers.items()
        if (table := _table(source.name, title_of(source.name), read, delimiter, names, options))
    ]
    if not tables:
        raise UnreadableFileError(f"{source.name}:1: {NO_HEADER}")
    table = max(tables, key=lambda table: table.header.merit)
    read = partial(records, source, encoding, delimiter := table.delimiter or "")
    width = len(table.header.columns)
    if (
        width > _MOST_GRID_COLUMNS
        or _is_influx(read)
        or not source.is_longer_than(MOST_BYTES_BY_ROW)
    ):
        return [stacked(table)]
    from gasward.intake.files.grids.delimited import delimited_grids

    return [_with_grids(table, partial(delimited_grids, source, encoding, delimiter, width))]


def _with_grids(table: Table, grids: "Callable[[], Iterable[Grid]]") -> Table:
    """Unless it has to be reshaped, which is done row by row."""
    from gasward.intake.files.grids.kept import KeptGrids

    reshaped = stacked(table)
    return replace(table, grids=KeptGrids(table, grids)) if reshaped is table else reshaped


def _table(
    name: str, title: str, read: Records, delimiter: str | None, names: Names, options: FileOptions
) -> Table | None:
    if keyword(options.kind or "") in LIST_KINDS and options.shares_kind:
        # It is meant for the lists of defects beside this table.
        options = replace(options, kind=None)
    header = find_header(read, Headings(names, options.columns), name)
    return None if header is None else Table(name, title, header, read, delimiter, options)


def _parquet(source: Source, names: Names, options: FileOptions) -> Table:
    # Here, because pyarrow is slow to load.
    from gasward.intake.files.formats.parquet import parquet_grids, parquet_records

    read = partial(parquet_records, source)
    if table := _table(source.name, title_of(source.name), read, None, names, options):
        return _with_grids(table, partial(parquet_grids, source))
    raise UnreadableFileError(f"{source.name}:1: {NO_HEADER}")


def _delimited(source: Source, encoding: str, delimiter: str) -> Records:
    read = partial(records, source, encoding, delimiter)
    if _is_influx(read):
        headings = influx_headings(read())
        return lambda: influx_records(read(), headings)
    return read


def _is_influx(read: Records) -> bool:
    first = next((record.cells for record in read() if record.text.strip()), None)
    return bool(first and first[0] in INFLUX_MARKS)


def _encoding(
    source: Source, names: Names, options: FileOptions, warn: Warn, *, is_json: bool
) -> str:
    found = detect_encoding(
        source.chunks(),
        lambda: (
            *names.vocabulary(),
            *options.columns,
            *options.words,
            *known_words(),
            FOREIGN_WORDS,
        ),
    )
    if is_json and found.basis == "doubt":
        # Such lines are rejected with their bytes intact.
        return "utf-8"
    if found.basis != "certain":
        taken = (
            "its stray bytes are replaced"
            if found.name == "utf-8"
            else f"it is read as {found.name}"
        )
        warn(
            f"{source.name}:{found.line}: the text is not valid UTF-8, so {taken}. "
            "If that is wrong, give --encoding."
        )
    return found.name


def _sheets(
    source: Source, names: Names, given: FileOptions, only: str | None, warn: Warn
) -> list[Table | Sheet]:
    sheets = every = read_sheets(source)
    if only is not None:
        chosen = [title for title in sheets if caseless(title) == caseless(only)]
        if not chosen:
            raise SetupError(
                f"{source.name}: there is no sheet {only!r}, only {', '.join(sheets)}."
            )
        sheets = {chosen[0]: sheets[chosen[0]]}
    options_of = partial(given.for_file, names.settings.exports, source.name)
    lists = lists_among(source, every, sheets, names, options_of)
    tables: list[Table | Sheet] = []
    for title, rows in sheets.items():
        name = f"{source.name}[{title}]"
        if title in lists:
            tables.append(lists[title])
            continue
        table = _table(name, title, rows, None, names, options_of(title))
        if table and (not lists or table.header.column("unit") or table.header.column("kind")):
            tables.append(stacked(table))
        elif lists and any(rows()):
            warn(f"{name}: the sheet is passed over, as it has no header of a list of defects.")
        elif len(sheets) > 1 and next(rows(), None):
            warn(f"{name}: the sheet is passed over, as it has no header with a `time` column.")
    if not tables:
        raise UnreadableFileError(f"{source.name}:1: {NO_HEADER}")
    return tables
