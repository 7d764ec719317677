"""The grids of a CSV file. Arrow parses only the text that it is sure to read as `records` does."""

import codecs
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from pyarrow import csv

from gasward.intake.files.formats.delimited import Splitter
from gasward.intake.files.grids.ahead import worked_ahead
from gasward.intake.files.grids.cells import Cells
from gasward.intake.files.grids.grid import Grid
from gasward.intake.files.grids.texts import Bytes, from_bytes
from gasward.intake.files.source import Lines, Source

GRID_BYTES = 4 << 20
# Text with an odd line in it is halved down to this, so that the line slows few others.
_FEWEST_BYTES = 1 << 17
_ODD_BYTES = (b"\r", b"\0", b"\x1a")
# The csv module refuses a cell that is not much longer.
_LONGEST_LINE = 100_000
_NEWLINE, _QUOTE = b'\n"'


def delimited_grids(source: Source, encoding: str, delimiter: str, width: int) -> Iterator[Grid]:
    """`width` is the header's."""
    splitter = Splitter(delimiter)
    stretches = _stretches(source.lines(encoding))
    for parts in worked_ahead(partial(_parts, delimiter), stretches):
        for stretch, grid in parts:
            if grid is None or splitter.waits:
                records = [record for lines in stretch for record in splitter.records(lines)]
                grid = Grid.of(records, width, delimiter)
            yield grid
    yield Grid.of(list(splitter.rest()), width, delimiter)


def _stretches(batches: Iterable[Lines]) -> Iterator[list[Lines]]:
    """The first is short, as it holds the header and any titles."""
    stretch: list[Lines] = []
    room = 0
    for lines in batches:
        stretch.append(lines)
        if (room := room - len(lines.text)) <= 0:
            yield stretch
            stretch, room = [], GRID_BYTES
    if stretch:
        yield stretch


def _parts(delimiter: str, stretch: list[Lines]) -> list[tuple[list[Lines], Grid | None]]:
    grid = _parsed(stretch, delimiter)
    size = sum(len(lines.text) for lines in stretch)
    if grid is not None or len(stretch) == 1 or size < 2 * _FEWEST_BYTES:
        return [(stretch, grid)]
    half = len(stretch) // 2
    return _parts(delimiter, stretch[:half]) + _parts(delimiter, stretch[half:])


def _parsed(stretch: list[Lines], delimiter: str) -> Grid | None:
    """None unless each line that is not empty is one row, and all rows are equally wide."""
    # With a line end on either side of each line.
    text = b"\n".join([b"", *(lines.joined() for lines in stretch), b""])
    data = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(data == _NEWLINE)
    lengths, has_quotes = np.diff(ends), b'"' in text
    filled = np.flatnonzero(lengths > 1)
    if (
        not len(filled)
        or len(lengths) != sum(lines.number for lines in stretch)
        or lengths.max() > _LONGEST_LINE
        or text.startswith(codecs.BOM_UTF8, ends[filled[0]] + 1)
        or any(odd in text for odd in _ODD_BYTES)
        or (has_quotes and not _quotes_enclose_cells(data, delimiter))
    ):
        return None
    parsing = csv.ParseOptions(delimiter=delimiter, quote_char=has_quotes and '"')
    first = text[ends[filled[0]] + 1 : ends[filled[0] + 1]]
    width = sum(part.count(delimiter.encode()) for part in first.split(b'"')[::2]) + 1
    names = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(use_threads=False, block_size=len(text) + 1, column_names=names),
            parsing,
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != len(filled):
        return None
    as_written = [Cells.of(column.combine_chunks()) for column in table.columns]
    columns = [cells.stripped() for cells in as_written]
    grid = Grid(stretch[0].first + filled, np.full(len(filled), width), columns, delimiter)
    if has_quotes or columns != as_written:
        grid.written = from_bytes(text, np.append(ends[filled], len(text)))
    return grid


def _quotes_enclose_cells(data: Bytes, delimiter: str) -> bool:
    quotes = np.flatnonzero(data == _QUOTE)
    outside = data.take(np.concatenate([quotes[::2] - 1, quotes[1::2] + 1]))
    is_edge = (outside == _NEWLINE) | (outside == ord(delimiter))
    return len(quotes) % 2 == 0 and bool(is_edge.all())
