"""Looking a file over before there is a fleet file, as `gasward init` does."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gasward.contracts.outputs import Rejected
from gasward.fleet import Fleet
from gasward.fleet.file import MOST_UNITS
from gasward.intake.events import EventReader, Input
from gasward.intake.files.columns.header import Table
from gasward.intake.files.columns.layout import Planner
from gasward.intake.files.columns.table_kinds import Nature
from gasward.intake.files.contents import contents
from gasward.intake.files.defect_list.header import Sheet
from gasward.intake.files.options import FileOptions
from gasward.intake.files.rows.table import Run, TableReader
from gasward.intake.files.source import Source
from gasward.intake.mistakes import SetupError, Warn
from gasward.intake.names import Names
from gasward.intake.spelling import shown


@dataclass(frozen=True)
class ColumnLook:
    # From 1, as in --column "#3=NAME".
    number: int
    heading: str
    # A field of events, `signal`, a role such as `tag` or `quality`, or None if it is not read.
    role: str | None
    signal: str | None = None
    measure: str | None = None
    # Some of its different cells, unless it is a signal.
    words: tuple[str, ...] = ()


class _BoundedNames(Names):
    """Stops at too many units while the rows are read, and not after they are all sorted."""

    def find_unit(self, written: str) -> str | None:
        if len(self.known_units) > MOST_UNITS:
            raise SetupError(
                f"{shown(written)} comes after {MOST_UNITS:,} other units, which is the limit. "
                'Name the column of the unit with --column "HEADING=unit".'
            )
        return super().find_unit(written)


class TableLook:
    def __init__(self, table: Table, path: Path, names: Names, warn: Warn) -> None:
        planner, self._run = Planner(table, names, warn, assume=True), Run(EventReader(names), warn)
        layout = planner.lay_out(table.options.kind)
        self._reader, self._words = TableReader(planner, layout, self._run), planner.words
        # What names this table under `exports.files`.
        self.key = path.name + table.name.removeprefix(str(path))
        self.kind = "mixed" if planner.nature is Nature.EVENTS else layout.kind or "work-orders"
        self.has_dates, self.is_long = table.has_dates, table.is_long
        signals = {column.at: column.placed for column in layout.signals}
        self.columns = [
            ColumnLook(c.index + 1, c.heading, "signal", found.signal, found.measure or None)
            if (found := signals.get(c.index)) and (c.role is None or self.kind == "telemetry")
            else ColumnLook(
                c.index + 1, c.heading, c.role, None, c.remark or None, (*planner.survey.words(c),)
            )
            for c in table.header.columns
        ]

    def entries(self, now_s: float) -> Iterator[Input | Rejected]:
        self._run.counted_orders.clear()
        return self._reader.entries(now_s)

    @property
    def measures(self) -> dict[tuple[str, str], str]:
        """By unit and signal, the measures that the rows read so far have stated."""
        return self._run.measures.stated

    @property
    def texts(self) -> dict[str, set[str]]:
        """By signal, some of the words that the rows read so far had in place of numbers."""
        return self._reader.texts

    @property
    def unknown_words(self) -> list[str]:
        """The kinds and orders' statuses, in the rows read so far, that need a meaning."""
        return list(self._words.unknown)


def lists_in(path: Path, options: FileOptions) -> list[Sheet]:
    """The file's lists of defects. Raises as `InputFiles` does."""
    found = contents(Source(str(path), path), Names(None), options, lambda _: None)
    return [sheet for sheet in found if isinstance(sheet, Sheet)]


def look_over(
    path: Path,
    options: FileOptions | None = None,
    warn: Warn = warnings.warn,
    fleet: Fleet | None = None,
) -> list[TableLook]:
    """Each table of a file; none for JSON. Raises as `InputFiles` does."""
    names = _BoundedNames(fleet)
    found = contents(Source(str(path), path), names, options or FileOptions(), warn)
    tables = [table for table in found if isinstance(table, Table)]
    for table in tables:
        if next(table.rows(), None) is None:
            warn(f"{table.place}: the table has a header and no rows.")
    return [TableLook(table, path, names, warn) for table in tables]
