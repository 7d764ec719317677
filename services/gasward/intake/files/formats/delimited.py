"""The records of a CSV file. A broken line costs only itself."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from gasward.intake.files.source import Lines, Source

DELIMITERS = (",", ";", "\t", "|")
_MOST_LINES_IN_A_RECORD = 50
# Some exports write ="007", so that a spreadsheet leaves the cell as it is.
_KEPT_AS_TEXT = re.compile(r'\A="([^"]*)"\Z')


class Record(NamedTuple):
    line: int
    # None if the line's quotes cannot be made sense of.
    cells: list[str] | None
    text: str


def records(source: Source, encoding: str, delimiter: str) -> Iterator[Record]:
    splitter = Splitter(delimiter)
    for lines in source.lines(encoding):
        yield from splitter.records(lines)
    yield from splitter.rest()


class Splitter:
    """A line that opens a quote waits for those that may close it."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._ahead: deque[tuple[int, str]] = deque()

    @property
    def waits(self) -> bool:
        return bool(self._ahead)

    def records(self, batch: Lines) -> Iterator[Record]:
        ahead, delimiter = self._ahead, self._delimiter
        text = batch.joined().decode(errors="replace").replace("\0", "").replace("\x1a", "")
        lines = text.split("\n")
        if not ahead and _is_bare(text, delimiter):
            rows = [line.split(delimiter) for line in lines]
            yield from map(Record._make, zip(count(batch.first), rows, lines))
            return
        ahead.extend(enumerate(lines, batch.first))
        while ahead and (ahead[0][1].count('"') % 2 == 0 or len(ahead) > _MOST_LINES_IN_A_RECORD):
            yield _next_record(ahead, delimiter)

    def rest(self) -> Iterator[Record]:
        while self._ahead:
            yield _next_record(self._ahead, self._delimiter)


def cells_of(text: str, delimiter: str) -> list[str] | None:
    """Of the text of one record."""
    if '"' not in text:
        return list(map(str.strip, text.split(delimiter)))
    cells = _cells(text, delimiter, strict=True)
    is_closed = text.count('"') % 2 == 0
    return _cells(text, delimiter, strict=False) if cells is None and is_closed else cells


def _is_bare(text: str, delimiter: str) -> bool:
    """Whether no cell has a quote, or a space to strip."""
    cells = f",{text},".replace("\n", ",").replace(delimiter, ",")
    return '"' not in text and " ," not in cells and ", " not in cells and cells.isprintable()


def _next_record(ahead: deque[tuple[int, str]], delimiter: str) -> Record:
    number, text = ahead.popleft()
    cells = cells_of(text, delimiter)
    if cells is not None or text.count('"') % 2 == 0:
        return Record(number, cells, text)
    # Either a quoted cell goes on over several lines, or the quote is a stray one, to which the
    # csv module would lose all the rows up to the next.
    joined = text
    for taken, (_, line) in enumerate(islice(ahead, _MOST_LINES_IN_A_RECORD), 1):
        joined += f"\n{line}"
        if joined.count('"') % 2 == 0:
            if cells := _cells(joined, delimiter, strict=True):
                for _ in range(taken):
                    ahead.popleft()
                return Record(number, cells, joined)
            break
    return Record(number, None, text)


def _cells(text: str, delimiter: str, *, strict: bool) -> list[str] | None:
    reader = csv.reader(
        [text.rstrip(" \r")], delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    try:
        cells = [cell.strip() for cell in next(reader)]
    except csv.Error:
        return None
    return [_KEPT_AS_TEXT.sub(r"\1", cell) for cell in cells] if '="' in text else cells
