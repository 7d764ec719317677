"""The records of a CSV file. A broken line costs only itself."""

import csv
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gasward.intake.files.source import Source

DELIMITERS = (",", ";", "\t", "|")
_MOST_LINES_IN_A_RECORD = 50


class Record(NamedTuple):
    line: int
    # None if the line's quotes cannot be made sense of.
    cells: list[str] | None
    text: str


def records(source: Source, encoding: str, delimiter: str) -> Iterator[Record]:
    lines = _lines(source, encoding)
    ahead: deque[tuple[int, str]] = deque()
    while numbered := ahead.popleft() if ahead else next(lines, None):
        number, text = numbered
        if '"' not in text:
            yield Record(number, list(map(str.strip, text.split(delimiter))), text)
            continue
        cells = _cells(text, delimiter, strict=True)
        if cells is None and text.count('"') % 2 == 0:
            cells = _cells(text, delimiter, strict=False)
        elif cells is None:
            # Either a quoted cell goes on over several lines, or the quote is a stray one.
            ahead.extend(islice(lines, _MOST_LINES_IN_A_RECORD - len(ahead)))
            joined = text
            for taken, (_, line) in enumerate(ahead, 1):
                joined += f"\n{line}"
                if joined.count('"') % 2 == 0:
                    if cells := _cells(joined, delimiter, strict=True):
                        text, ahead = joined, deque(islice(ahead, taken, None))
                    break
        yield Record(number, cells, text)


def _lines(source: Source, encoding: str) -> Iterator[tuple[int, str]]:
    for first, batch in source.line_batches(encoding):
        text = b"\n".join(batch).decode(errors="replace").replace("\0", "").replace("\x1a", "")
        yield from enumerate(text.split("\n"), first)


def _cells(text: str, delimiter: str, *, strict: bool) -> list[str] | None:
    reader = csv.reader(
        [text.rstrip(" \r")], delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    try:
        return [cell.strip() for cell in next(reader)]
    except csv.Error:
        return None
