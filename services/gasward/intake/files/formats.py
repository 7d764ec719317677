"""Telling what kind of file this is, from its content, and finding its tables."""

from functools import partial
from pathlib import PurePath

from gasward.intake.encoding import detect_encoding
from gasward.intake.files.delimited import DELIMITERS, records
from gasward.intake.files.header import Table, find_header
from gasward.intake.files.headings import Headings, known_words
from gasward.intake.files.json_file import JsonFile, looks_like_json
from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import Source
from gasward.intake.files.workbook import OLD_EXCEL_MARK, XLSX_MARK, read_sheets
from gasward.intake.messages import MessageDecoder
from gasward.intake.mistakes import SetupError, UnreadableFileError, Warn
from gasward.intake.names import Names
from gasward.intake.spelling import caseless

_JSON_SUFFIXES = {".json", ".jsonl", ".ndjson"}
_NO_HEADER = (
    "no header with a `time` column was found. Put the names of the columns above the rows, "
    'or say which holds the time with --column "HEADING=time".'
)


def contents(
    source: Source, decoder: MessageDecoder, options: FileOptions, now_s: float, warn: Warn
) -> JsonFile | list[Table]:
    names, head = decoder.names, source.head()
    headings = Headings(names, options.columns)
    if head.startswith(XLSX_MARK):
        return _sheets(source, headings, options, warn)
    if head.startswith(OLD_EXCEL_MARK):
        raise UnreadableFileError(
            f"{source.name}: an old or encrypted Excel file cannot be read. Save it as xlsx or CSV."
        )
    if not head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe") and len(head) < 4096:
        warn(f"{source.name}: the file is empty.")
        return []
    is_json = bool(_JSON_SUFFIXES.intersection(PurePath(source.name.lower()).suffixes[-2:]))
    is_json = is_json or looks_like_json(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe"))
    encoding = options.encoding or _encoding(source, names, options, warn, is_json=is_json)
    if is_json:
        return JsonFile(source, encoding, decoder, now_s, warn)

    title = PurePath(source.name).name.removesuffix(".gz").rpartition(".")[0]
    tables = []
    for delimiter in DELIMITERS:
        read = partial(records, source, encoding, delimiter)
        if header := find_header(read(), headings):
            tables.append(Table(source.name, title, header, read, delimiter))
    if not tables:
        raise UnreadableFileError(f"{source.name}:1: {_NO_HEADER}")
    return [max(tables, key=lambda table: table.header.merit)]


def _encoding(
    source: Source, names: Names, options: FileOptions, warn: Warn, *, is_json: bool
) -> str:
    found = detect_encoding(
        source.chunks(),
        lambda: (*names.vocabulary(), *options.columns, *options.words, *known_words()),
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


def _sheets(source: Source, headings: Headings, options: FileOptions, warn: Warn) -> list[Table]:
    sheets = read_sheets(source)
    if options.sheet is not None:
        chosen = [title for title in sheets if caseless(title) == caseless(options.sheet)]
        if not chosen:
            raise SetupError(
                f"{source.name}: there is no sheet {options.sheet!r}, only {', '.join(sheets)}."
            )
        sheets = {chosen[0]: sheets[chosen[0]]}
    tables = []
    for title, rows in sheets.items():
        name = f"{source.name}[{title}]"
        if header := find_header(rows, headings):
            tables.append(Table(name, title, header, rows.__iter__, None))
        elif rows and len(sheets) > 1:
            warn(f"{name}: the sheet is passed over, as it has no header with a `time` column.")
    if not tables:
        raise UnreadableFileError(f"{source.name}:1: {_NO_HEADER}")
    return tables
