"""The tables of all defects and all digs that `replay` writes."""

import csv
from collections.abc import Mapping
from pathlib import Path

from gasward.defects.studies.listing import Listing
from gasward.report.cells import as_data

DEFECTS_FILE_NAME, DIGS_FILE_NAME = "assessed-defects.csv", "assessed-digs.csv"


def write_tables(directory: Path, listings: Mapping[str, Listing]) -> None:
    """A defect's `dig` is the `dig` of a row of the other table. With no defects there is none."""
    defects = [(unit, row) for unit in sorted(listings) for row in listings[unit].defects]
    digs = [
        (unit, {"dig": number, **row})
        for unit in sorted(listings)
        for number, row in enumerate(listings[unit].digs)
    ]
    for name, rows in ((DEFECTS_FILE_NAME, defects), (DIGS_FILE_NAME, digs)):
        if not rows:
            # That of an earlier run would pass for this one's.
            (directory / name).unlink(missing_ok=True)
            continue
        # Without the byte-order mark, Excel misreads Cyrillic.
        with (directory / name).open(
            "w", encoding="utf-8-sig", errors="replace", newline=""
        ) as file:
            # Text is quoted, so that a semicolon cannot start a cell where it is the separator.
            writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
            writer.writerow(["unit", *rows[0][1]])
            writer.writerows(
                [as_data(c) if type(c) is str else c for c in (unit, *row.values())]
                for unit, row in rows
            )
