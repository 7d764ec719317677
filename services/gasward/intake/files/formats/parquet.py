"""The rows of a Parquet file, as records like a CSV file's. Its header is line 1."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet, types

from gasward.intake.files.formats.delimited import Record
from gasward.intake.files.grids.ahead import worked_ahead
from gasward.intake.files.grids.cells import Cells
from gasward.intake.files.grids.grid import Grid
from gasward.intake.files.grids.groups import Groups
from gasward.intake.files.grids.texts import as_array
from gasward.intake.files.source import Source
from gasward.intake.mistakes import UnreadableFileError

GRID_CELLS = 300_000
_ROWS_AT_ONCE = 4096
# A folder of a partitioned data set, whose column the file itself lacks.
_PARTITION = re.compile(r"(\w+)=(.+)")
_PARTS_OF_DATES = ("year", "month", "day", "hour", "date", "dt")
_PANDAS_INDEX = re.compile(r"__index_level_\d+__")
_DAMAGE = (pa.ArrowException, OSError, ValueError)
_PER_HOUR = {"s": 3.6e3, "ms": 3.6e6, "us": 3.6e9, "ns": 3.6e12}


def parquet_records(source: Source) -> Iterator[Record]:
    for grid in _grids(source, 0):
        yield from grid.records(np.arange(len(grid)))


def parquet_grids(source: Source) -> Iterator[Grid]:
    return _grids(source, GRID_CELLS)


def _grids(source: Source, cells: int) -> Iterator[Grid]:
    with source.open() as file:
        try:
            reader = parquet.ParquetFile(file)
            headings = [name for name, _ in _columns(reader.schema_arrow.empty_table())]
        except _DAMAGE as error:
            raise UnreadableFileError(
                f"{source.name}: this is not a Parquet file that can be read ({error}). "
                "It may be cut short or encrypted. Copy or export it again."
            ) from error
        folders = filter(None, map(_PARTITION.fullmatch, PurePath(source.name).parent.parts))
        lacking = {
            f[1]: unquote(f[2]) for f in folders if f[1] not in (*headings, *_PARTS_OF_DATES)
        }
        names = [Cells.same(name, 1) for name in (*headings, *lacking)]
        yield Grid(np.array([1]), np.array([len(names)]), names, "\t")
        stretches = _stretches(source, reader, cells // max(len(headings), 1))
        try:
            yield from worked_ahead(partial(_grid, [*lacking.values()]), stretches)
        except _DAMAGE as error:
            source.damage = str(error)


def _stretches(source: Source, reader: Any, rows: int) -> Iterator[tuple[int, Any]]:
    """Each with its first line. It is read in small batches, so that damage costs few rows."""
    line, batches = 2, []
    try:
        for batch in reader.iter_batches(_ROWS_AT_ONCE, use_threads=False):
            for values in batch.columns:
                # Arrow does not see for itself that a text is not UTF-8.
                values.validate(full=not types.is_primitive(values.type))
            batches.append(batch)
            if sum(map(len, batches)) > rows:
                yield line, pa.Table.from_batches(batches)
                line, batches = line + sum(map(len, batches)), []
    except _DAMAGE as error:
        source.damage = str(error)
    if any(map(len, batches)):
        yield line, pa.Table.from_batches(batches)


def _grid(lacking: list[str], stretch: tuple[int, Any]) -> Grid:
    line, table = stretch
    columns = [_cells(values.combine_chunks()) for _, values in _columns(table)]
    columns += [Cells.same(cell, len(table)) for cell in lacking]
    return Grid(line + np.arange(len(table)), np.full(len(table), len(columns)), columns, "\t")


def _columns(table: Any) -> list[tuple[str, Any]]:
    """With the fields of a struct as columns, and without the row numbers that pandas adds."""
    while any(map(types.is_struct, table.schema.types)):
        table = table.flatten()
    return [
        (name.removeprefix("signals."), values)
        for name, values in zip(table.column_names, table.columns, strict=True)
        if not (_PANDAS_INDEX.fullmatch(name) and types.is_integer(values.type))
    ]


def _cells(values: Any) -> Cells:
    form = values.type
    if types.is_nested(form):
        absent = values.is_null().to_pylist()
        return Cells.of(as_array(["" if is_absent else "(nested)" for is_absent in absent]))
    if types.is_duration(form):
        counts = values.cast(pa.int64()).cast(pa.float64(), safe=False).to_pylist()
        hours = ["" if n is None else str(n / _PER_HOUR[form.unit]) for n in counts]
        return Cells(*Groups.among(as_array(hours)), is_typed=True)
    try:
        rows, texts = _as_texts(values)
    except pa.ArrowException:
        return Cells.of(as_array(["" if v is None else str(v) for v in values.to_pylist()]))
    if types.is_floating(form) or types.is_decimal(form):
        return Cells(rows, texts, is_typed=True)
    return Cells(rows, texts).stripped()


def _as_texts(values: Any) -> tuple[Groups, Any]:
    """Arrow writes a 32-bit 6.1 as 6.1, where Python would make it 6.099999904632568."""
    form = values.type
    if types.is_timestamp(form):
        rows, different = Groups.among(values.cast(pa.timestamp("us"), safe=False))
        # Arrow is many times slower to write a time with its zone.
        texts = different.cast(pa.string())
        if form.tz:
            texts = compute.binary_join_element_wise(texts, *as_array(["Z", ""]))
    elif types.is_floating(form):
        # By their bits, which tell zero from minus zero.
        rows, different = Groups.among(values.view(pa.type_for_alias(f"int{form.bit_width}")))
        texts = different.view(form).cast(pa.string())
    else:
        rows, texts = Groups.among(values.cast(pa.string()))
    return rows, texts.fill_null(as_array([""])[0])
