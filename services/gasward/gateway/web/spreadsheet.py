"""CSV that a spreadsheet opens as data."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from aiohttp import web

from gasward.report.cells import as_data


def csv_reply(name: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> web.Response:
    """A column such as `response.planned` reaches into a row."""
    text = io.StringIO()
    # Quoted throughout, so that a semicolon in text cannot start a cell where it is the separator.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(column.replace(".", "_") for column in columns)
    writer.writerows([_cell(row, column) for column in columns] for row in rows)
    return web.Response(
        # Without the byte-order mark, Excel misreads Cyrillic.
        body=text.getvalue().encode("utf-8-sig", errors="replace"),
        content_type="text/csv",
        charset="utf-8",
        headers={"Content-Disposition": f'attachment; filename="gasward-{name}.csv"'},
    )


def _cell(row: Mapping[str, Any], column: str) -> Any:
    value: Any = row
    for key in column.split("."):
        value = value.get(key) if isinstance(value, Mapping) else None
    return as_data(value)
