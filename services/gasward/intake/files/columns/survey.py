"""A first pass over a table, to learn how it writes numbers, dates and qualities."""

from collections import Counter
from collections.abc import Collection, Iterator

from gasward.fleet.exports import DateOrder
from gasward.intake.files.columns.first_words import FirstWords
from gasward.intake.files.columns.header import Table
from gasward.intake.files.columns.headings import Column
from gasward.intake.files.columns.stretches import stretches
from gasward.intake.files.dates import DateEvidence, MidnightEvidence
from gasward.intake.files.unit_count import UnitCount
from gasward.intake.mistakes import AmbiguousFileError
from gasward.intake.names import Names
from gasward.intake.numbers import DecimalMark, NumberEvidence, read_number
from gasward.intake.words import IGNORE

_NEVER_NUMBERS = ("time", "date", "unit", "id", "kind", "tag", "work_order", "note", IGNORE)


class Survey:
    def __init__(self, table: Table, names: Names) -> None:
        self.table, self._options = table, table.options
        header = table.header
        self._dates, self._all_dates = DateEvidence(), DateEvidence()
        midnights, units = MidnightEvidence(), UnitCount(names)
        self._numbers = {
            c.index: NumberEvidence() for c in header.columns if c.role not in _NEVER_NUMBERS
        }
        words = [FirstWords() for _ in header.columns]
        self.widths: Counter[int] = Counter()
        # The columns in which anything is written, and those in which a cell is empty.
        self.filled: set[int] = set()
        self.gapped: set[int] = set()
        dated = header.column("date") or header.column("time")
        timed = header.column("time")
        spans = {c.index for c in header.columns if c.role == "until" or c.shared_field == "from"}
        for widths, stretch in stretches(table):
            self.widths.update(widths)
            for column, cells in zip(header.columns, stretch, strict=False):
                if cells.is_filled:
                    self.filled.add(column.index)
                if cells.is_gapped:
                    self.gapped.add(column.index)
                if column.role == "unit":
                    units.see(cells.different())
                if column is timed:
                    cells.show_midnights(midnights)
                if spans and (column is dated or column.index in spans):
                    cells.show_dates(self._all_dates)
                if column is dated:
                    cells.show_dates(self._dates)
                elif column.index in self._numbers:
                    cells.show_numbers(self._numbers[column.index])
                cells.show_words(words[column.index])
        self._words = [of_column.lines() for of_column in words]
        self._numeric = {at for at, cells in enumerate(self._words) if _are_numbers(cells)}
        self._votes = sum((c.votes for c in self._numbers.values()), Counter[DecimalMark]())
        self.day_numbers = self._dates.day_numbers
        self.midnights_are_dates = midnights.are_dates
        # For an exclusion's `from` and `until`, which may be written otherwise than `time`.
        self.span_order = self._options.date_order or self._all_dates.order()

    def words(self, column: Column) -> dict[str, int]:
        """The different cells of a column, or a hundred or so of them, each with its first line."""
        return self._words[column.index]

    def is_numeric(self, column: Column) -> bool:
        """Whether a column holds numbers for the most part, unlike notes with a number or two."""
        return column.index in self._numeric

    def has_numbers(self, column: Column) -> bool:
        return column.index in self._numbers and self._numbers[column.index].has_numbers

    def date_order(self) -> DateOrder | None:
        """None if only stray rows are in doubt, which are then rejected."""
        order = self._options.date_order or self._dates.order()
        if order is None and not self._are_strays(self._dates.doubtful):
            line, cell = self._dates.doubt or (0, "")
            raise AmbiguousFileError(
                f"{self.table.name}:{line}: the date {cell!r} is ambiguous: the file does not "
                "show whether the day or the month comes first. "
                "Give --date-order dmy (day first), mdy or ymd."
            )
        return order

    def decimal(self, column: Column) -> DecimalMark | None:
        """None if only stray cells are in doubt, which are then bad values."""
        evidence = self._numbers.get(column.index, NumberEvidence())
        if mark := self._proven_decimal(evidence):
            return mark
        votes, doubtful = self._votes, evidence.doubtful
        if doubtful["."] and self._commas_elsewhere(evidence):
            return ","
        if (
            self.table.delimiter == ";"
            and doubtful[","]
            and self._are_strays(votes["."] + doubtful["."])
        ):
            # Spreadsheets part their cells with semicolons where the comma is the decimal mark.
            return ","
        if self._are_strays(doubtful[","]) and (not doubtful["."] or self._are_strays(votes[","])):
            return None if doubtful[","] else "."
        line, cell = evidence.doubts.get(",") or evidence.doubts["."]
        raise AmbiguousFileError(
            f"{self.table.name}:{line}: the number {cell!r} under `{column.heading}` is "
            "ambiguous: its mark may be a decimal or a thousands separator. "
            "Give --decimal comma or point."
        )

    def remarks(self) -> Iterator[str]:
        """What is read by convention, where the file itself gives no proof."""
        table = self.table
        unproven = (c for c in self._numbers.values() if not self._proven_decimal(c))
        doubts = [(*c.doubts["."], self._commas_elsewhere(c)) for c in unproven if "." in c.doubts]
        if doubts and table.delimiter != ",":
            line, cell, parts_thousands = min(doubts)
            reading = "a decimal point. If it parts thousands, give --decimal comma"
            if parts_thousands:
                reading = "parting thousands. If it is a decimal point, give --decimal point"
            yield f"{table.name}:{line}: the point in {cell!r} is read as {reading}."

    def _proven_decimal(self, column: NumberEvidence) -> DecimalMark | None:
        given = self._options.decimal
        return given or column.proven_by(column.votes) or column.proven_by(self._votes)

    def _commas_elsewhere(self, column: NumberEvidence) -> bool:
        """Whether semicolons and another column show a decimal comma, and nothing shows a point."""
        votes = self._votes
        is_shown = votes[","] > 0 and column.votes[","] <= 0 and not votes["."]
        return self.table.delimiter == ";" and is_shown

    def _are_strays(self, count: int) -> bool:
        """Whether so few rows are likelier mistyped than a sign of how the file is written."""
        rows = self.widths.total()
        return count <= max(rows > 2, rows // 100)


def _are_numbers(cells: Collection[str]) -> bool:
    return 2 * sum(read_number(cell, ".") is not None for cell in cells) >= len(cells) > 0
