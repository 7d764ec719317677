"""The lists among the sheets of a workbook."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial

from gasward.intake.files.columns.header import Records
from gasward.intake.files.defect_list.header import Sheet, find_sheet, first_rows
from gasward.intake.files.defect_list.title import years_in
from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.formats.workbook import read_sheets
from gasward.intake.files.options import FileOptions
from gasward.intake.files.source import Source
from gasward.intake.names import Names


def lists_among(
    source: Source,
    sheets: Mapping[str, Records],
    chosen: Mapping[str, Records],
    names: Names,
    options_of: Callable[[str], FileOptions],
) -> dict[str, Sheet]:
    """Of the `chosen` sheets. Any of the others may give the run's date or the line's name."""
    lists = {
        title: sheet
        for title, rows in chosen.items()
        if (
            sheet := find_sheet(
                f"{source.name}[{title}]", title, rows, None, names, options_of(title)
            )
        )
    }
    if not lists:
        return {}
    covers = [row for sheet in lists.values() for row in sheet.above]
    for title, rows in sheets.items():
        if title not in lists:
            other = find_sheet("", title, rows, None, names, options_of(title))
            covers += other.above if other else [row.cells or [] for row in first_rows(rows)]
    as_shown = cache(partial(read_sheets, source, with_percents=True))

    def shown_rows(title: str) -> Iterator[Record]:
        return as_shown()[title]()

    has_runs = len({year for title in lists for year in years_in(title)}) > 1
    for title, sheet in lists.items():
        sheet.covers, sheet.with_percents = covers, partial(shown_rows, title)
        sheet.options = replace(sheet.options, shares_date=sheet.options.shares_date or has_runs)
    return lists
