"""Which columns of a list are read, and in which measures. None of these is ever guessed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import filterfalse
from operator import itemgetter

from gasward.intake.files.columns import headings as table_headings
from gasward.intake.files.columns.header import Header, Table
from gasward.intake.files.columns.survey import Survey
from gasward.intake.files.columns.time_columns import looks_dated
from gasward.intake.files.dates import is_numbered_date
from gasward.intake.files.defect_list.cells import Size, size_in, station_in
from gasward.intake.files.defect_list.header import Sheet, is_header
from gasward.intake.files.defect_list.headings import FRACTION, PERCENT, Column, size_mm
from gasward.intake.files.formats.delimited import Record
from gasward.intake.mistakes import AmbiguousFileError, SetupError
from gasward.intake.names import Names
from gasward.intake.numbers import TypedNumber
from gasward.intake.spelling import shown
from gasward.intake.values import is_blank

SHARES = (PERCENT, FRACTION)
_DEPTHS = ("depth", "dig_depth", "crack_depth", "tolerance")
_LENGTHS = ("length", "dig_length", "width", "wall", "remaining")
_DISTANCES = ("position", "offset")
# All the columns of these roles are read.
_SEVERAL = ("type", "description", "class", "note", "dent_depth")
# Of these, two columns of equal rank are a doubt.
_DECISIVE = ("position", "depth", "dig_depth", "length")


class Layout:
    def __init__(self, sheet: Sheet, names: Names) -> None:
        """Raises SetupError."""
        self.sheet = sheet
        self.rows = list(sheet.rows())
        self._cells: dict[Column, set[str]] = {}
        self.columns = list(self._chosen())
        if not self.having("position"):
            raise SetupError(
                f"{sheet.place}: this is a list of defects, but no column gives their distance "
                'along the line. Name it with --column "HEADING=position_m" (or position_ft).'
            )
        if sheet.with_percents and any(map(self._may_be_formatted, self.having(*_DEPTHS))):
            self.rows = list(replace(sheet, records=sheet.with_percents).rows())
            self._cells.clear()
        sized = self.having(*_DISTANCES, *_DEPTHS, *_LENGTHS)
        survey = self._survey(sized, names)
        self.remarks = list(survey.remarks())
        # For each column of sizes, its different cells. None stands for one that is no size.
        self.sizes: dict[Column, dict[str, Size | None]] = {}
        for column, surveyed in zip(sized, survey.table.header.columns, strict=True):
            decimal = survey.decimal(surveyed)
            self.sizes[column] = {
                cell: (station_in(cell, column.measure) if column.role == "position" else None)
                or size_in(cell, decimal)
                for cell in self.cells(column)
            }
        self._require_one_header()
        if doubts := [doubt for column in sized if (doubt := self._doubt(column))]:
            raise AmbiguousFileError("\n".join(f"{sheet.place}: {doubt}" for doubt in doubts))

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cells(self, column: Column) -> set[str]:
        """The different ones that hold a value."""
        if column not in self._cells:
            self._cells[column] = set(filterfalse(is_blank, set(self.all_cells(column))))
        return self._cells[column]

    @property
    def unread(self) -> list[str]:
        others = (column for column in self.sheet.columns if column not in self.columns)
        return [column.heading or column.name for column in others if any(self.all_cells(column))]

    def all_cells(self, column: Column) -> Iterator[str]:
        at = column.index
        return (cells[at] for _, cells, _ in self.rows if cells and at < len(cells))

    def _chosen(self) -> Iterator[Column]:
        roles = dict.fromkeys(c.role for c in self.sheet.columns if c.role and c.role != "ignore")
        for role in roles:
            columns = [c for c in self.sheet.having(role) if any(self.all_cells(c))]
            if role in ("time", "dig_time"):
                # Some lists give the seconds since the launch.
                dated = (c for c in columns if self._holds_dates(c))
                yield from list(dated)[:1]
            elif role in _SEVERAL:
                yield from columns
            elif role in _DEPTHS and columns:
                # Many lists give the depth both as a share of the wall and as a length.
                columns = [c for c in columns if c.measure] or columns
                yield from self._best([c for c in columns if c.measure in SHARES])
                yield from self._best([c for c in columns if c.measure not in SHARES])
            else:
                yield from self._best(columns or self.sheet.having(role)[:1])

    def _best(self, columns: list[Column]) -> list[Column]:
        columns = sorted(columns, key=lambda c: (c.rank, not c.measure, _is_coarse(c)))
        if len(columns) > 1 and columns[0].role in _DECISIVE:
            first, second = columns[:2]
            if (first.rank, first.measure) == (second.rank, second.measure):
                raise AmbiguousFileError(
                    f"{self.sheet.place}: both `{first.heading}` and `{second.heading}` may be "
                    f"the {first.role}. Leave one out, as with --column "
                    f'"#{second.index + 1}=ignore".'
                )
        return columns[:1]

    def _require_one_header(self) -> None:
        position = self.having("position")[0]
        at, sizes = position.index, self.sizes[position]
        for line, cells, _ in self.rows:
            if cells and not (at < len(cells) and sizes.get(cells[at])) and is_header(cells):
                raise SetupError(
                    f"{self.sheet.name}:{line}: another table begins here, with other headings. "
                    "Give each table a file or a sheet of its own."
                )

    def _holds_dates(self, column: Column) -> bool:
        cells, is_clock = self.cells(column), "time" in column.heading.lower()
        are_day_numbers = not is_clock and any(map(is_numbered_date, cells))
        return column.is_mapped or are_day_numbers or any(map(looks_dated, cells))

    def _may_be_formatted(self, column: Column) -> bool:
        """A workbook stores a cell that shows 35 % as 0.35."""
        return size_mm(column.measure) is None and any(
            cell == "1" or (isinstance(cell, TypedNumber) and float(cell) < 1)
            for cell in self.all_cells(column)
        )

    def _survey(self, sized: list[Column], names: Names) -> Survey:
        """Of these columns alone, for their decimal mark."""
        pick, width = itemgetter(*(c.index for c in sized), 0), len(self.sheet.columns)

        def rows() -> Iterator[Record]:
            for line, cells, _ in self.rows:
                if cells:
                    yield Record(line, list(pick(cells + [""] * (width - len(cells)))), "")

        columns = [table_headings.Column(at, c.heading, c.heading) for at, c in enumerate(sized)]
        sheet = self.sheet
        table = Table(sheet.name, "", Header(0, columns), rows, sheet.delimiter, sheet.options)
        return Survey(table, names)

    def _doubt(self, column: Column) -> str | None:
        sizes = filter(None, self.sizes[column].values())
        bare = [size.value for size in sizes if size.value and not size.measure]
        role, measure = column.role, column.measure

        def told(*measures: str) -> str:
            return " or ".join(f'--column "{column.name}={role}_{each}"' for each in measures)

        if not bare or size_mm(measure):
            return None
        if role not in _DEPTHS or measure not in SHARES:
            choices = ("percent", "mm", "in") if role in _DEPTHS else ("mm", "in")
            choices = ("m", "ft") if role in _DISTANCES else choices
            return (
                f"{shown(column.heading)} does not state its measure, and a wrong one would "
                f"misjudge every defect. Give {told(*choices)}."
            )
        if measure == PERCENT and max(bare) <= 1 and not column.is_mapped:
            return (
                f"{shown(column.heading)} is in percent, but no value is above 1. "
                f"If {max(bare):g} means {100 * max(bare):g} %, give {told('fraction')}; "
                f"if not, {told('percent')}."
            )
        if measure == FRACTION and 2 * sum(value > 1 for value in bare) > len(bare):
            return (
                f"{shown(column.heading)} is a fraction of the wall, but reaches {max(bare):g}. "
                f"If that is in percent, give {told('percent')}."
            )
        return None


def _is_coarse(column: Column) -> bool:
    """Beside a size in millimetres or inches, one in metres or feet is a joint's or the cover's."""
    return column.role not in _DISTANCES and column.measure in ("m", "ft")
