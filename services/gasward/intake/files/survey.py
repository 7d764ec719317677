"""A first pass over a table, to learn how it writes numbers, dates and qualities."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice, zip_longest

from gasward.intake.collectors.quality import CLASSIC_GOOD, Quality, quality_of
from gasward.intake.files.dates import DateEvidence
from gasward.intake.files.header import Table
from gasward.intake.files.headings import Column
from gasward.intake.files.options import DateOrder, FileOptions
from gasward.intake.mistakes import AmbiguousFileError
from gasward.intake.numbers import DecimalMark, NumberEvidence, winner
from gasward.intake.spelling import keyword, shown
from gasward.intake.values import number_in
from gasward.intake.words import IGNORE

_ROWS_AT_ONCE = 2000
_NEVER_NUMBERS = ("time", "date", "unit", "id", "kind", "tag", "work_order", "note", IGNORE)
_MOST_QUALITIES = 100


class Survey:
    def __init__(self, table: Table, options: FileOptions) -> None:
        self._table, self._options = table, options
        header = table.header
        self._dates = DateEvidence()
        self._numbers = {
            c.index: NumberEvidence() for c in header.columns if c.role not in _NEVER_NUMBERS
        }
        self._qualities: dict[str, int] = {}
        self.widths: Counter[int] = Counter()
        # The columns in which anything is written.
        self.filled: set[int] = set()
        dated = header.column("date") or header.column("time")
        quality = header.column("quality") or header.column("status")
        rows = (record for record in table.rows() if record.cells)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            lines = [record.line for record in batch]
            self.widths.update(len(record.cells or ()) for record in batch)
            by_column = zip_longest(*(record.cells or () for record in batch), fillvalue="")
            for column, cells in zip(header.columns, by_column, strict=False):
                if any(cells):
                    self.filled.add(column.index)
                if column is dated:
                    self._dates.see(lines, cells)
                elif column.index in self._numbers:
                    self._numbers[column.index].see(lines, cells)
                if column is quality and len(self._qualities) < _MOST_QUALITIES:
                    self._qualities = (
                        dict(zip(cells[::-1], lines[::-1], strict=True)) | self._qualities
                    )
        self._qualities.pop("", None)
        self.day_numbers = self._dates.day_numbers

    def has_numbers(self, column: Column) -> bool:
        return column.index in self._numbers and self._numbers[column.index].has_numbers

    def date_order(self) -> DateOrder:
        order = self._options.date_order or self._dates.order()
        if order is None:
            line, cell = self._dates.doubt or (0, "")
            raise AmbiguousFileError(
                f"{self._table.name}:{line}: the date {cell!r} is ambiguous: the file does not "
                "show whether the day or the month comes first. "
                "Give --date-order dmy (day first), mdy or ymd."
            )
        return order

    def decimal(self, column: Column) -> DecimalMark:
        evidence = self._numbers.get(column.index, NumberEvidence())
        everywhere = sum((other.votes for other in self._numbers.values()), Counter[DecimalMark]())
        mark = self._options.decimal or winner(evidence.votes) or winner(everywhere)
        if mark is not None:
            return mark
        if not everywhere and evidence.doubts.keys() == {","} and self._table.delimiter == ";":
            # Spreadsheets part their cells with semicolons where the comma is the decimal mark.
            return ","
        if "," not in evidence.doubts and ("." not in evidence.doubts or not everywhere):
            return "."
        line, cell = evidence.doubts.get(",") or evidence.doubts["."]
        raise AmbiguousFileError(
            f"{self._table.name}:{line}: the number {cell!r} under `{column.heading}` is "
            "ambiguous: its mark may be a decimal or a thousands separator. "
            "Give --decimal comma or point."
        )

    def remarks(self) -> Iterator[str]:
        """What is read by convention, where the file itself gives no proof."""
        table, columns = self._table, self._numbers.values()
        proven = self._options.decimal or any(+column.votes for column in columns)
        doubts = sorted(column.doubts["."] for column in columns if "." in column.doubts)
        if doubts and not proven and table.delimiter != ",":
            yield (
                f"{table.name}:{doubts[0][0]}: the point in {doubts[0][1]!r} is read as a decimal "
                "point. If it parts thousands, give --decimal comma."
            )
        if table.header.column("quality") and self._options.good_quality is None:
            for word, line in self._qualities.items():
                unknown = number_in(word) is None and "bad" not in keyword(word)
                if unknown and quality_of(word) is Quality.BAD:
                    yield (
                        f"{table.name}:{line}: the quality {shown(word)} is taken for bad. "
                        "If it is the good one, give it with --good-quality."
                    )

    @property
    def has_quality_words(self) -> bool:
        """Whether a column called `quality` or `status` says Good and Bad."""
        words = {keyword(word) for word in self._qualities if number_in(word) is None}
        return any(word.startswith("bad") or quality_of(word) < Quality.BAD for word in words)

    def zero_is_good(self) -> bool:
        """In OPC UA a quality of 0 is good; in OPC Classic it is bad, and 192 is good."""
        codes = {code: cell for cell in self._qualities if (code := number_in(cell)) is not None}
        if any(code in CLASSIC_GOOD for code in codes):
            return False
        small = [cell for code, cell in codes.items() if 0 < code < CLASSIC_GOOD.start]
        if small and self._options.good_quality is None:
            raise AmbiguousFileError(
                f"{self._table.name}:{self._qualities[small[0]]}: the quality {small[0]!r} is "
                "ambiguous: it may be good or bad. Give the good value with --good-quality."
            )
        return True
