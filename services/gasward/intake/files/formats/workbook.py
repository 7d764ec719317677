"""The sheets of a workbook (xlsx, xlsb, xls or ods), as records like a CSV file's."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from io import BytesIO
from zipfile import is_zipfile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.formats.xlsx import prepared
from gasward.intake.files.source import Source
from gasward.intake.mistakes import UnreadableFileError
from gasward.intake.numbers import TypedNumber

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_sheets(
    source: Source, *, with_percents: bool = False
) -> dict[str, Callable[[], Iterator[Record]]]:
    """A sheet is read when its records are first asked for.

    With `with_percents`, a cell of an xlsx file that shows 35 % is `35%`, and not 0.35.
    """
    try:
        content = BytesIO(b"".join(source.chunks()))
        content = (
            prepared(content, source.name, with_percents=with_percents)
            if is_zipfile(content)
            else content
        )
        content.seek(0)
        book = CalamineWorkbook.from_filelike(content)
    except UnreadableFileError:
        raise
    except Exception as error:
        # A damaged archive fails in zipfile, zlib, the XML parser or calamine, each in its own way.
        raise _unreadable(source, error) from error
    sheets: dict[str, CalamineSheet] = {}

    def records(title: str) -> Iterator[Record]:
        try:
            if title not in sheets:
                sheets[title] = book.get_sheet_by_name(title)
            yield from _records(sheets[title])
        except (CalamineError, OverflowError, ValueError) as error:
            raise _unreadable(source, error) from error

    titles = (sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return {title: partial(records, title) for title in titles}


def _unreadable(source: Source, error: Exception) -> UnreadableFileError:
    return UnreadableFileError(
        f"{source.name}: this is not a workbook that can be read ({error}). "
        "Save it as xlsx or CSV, with no password."
    )


def _records(sheet: CalamineSheet) -> Iterator[Record]:
    if sheet.start is None:
        return
    # Empty columns on the left count, as in --column "#3=NAME".
    margin = [""] * sheet.start[1]
    for number, row in enumerate(sheet.iter_rows(), 1):
        if any(cells := [*margin, *map(_text, row)]):
            yield Record(number, cells, "\t".join(cells))


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e20 else TypedNumber(value)
    if isinstance(value, timedelta):
        # An hour meter in the format [h]:mm.
        return TypedNumber(value / timedelta(hours=1))
    return str(value).strip()
