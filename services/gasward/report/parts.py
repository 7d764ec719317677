"""What a report is made of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Cell = str | int | float | None


@dataclass(frozen=True, slots=True)
class Table:
    """Numbers are formatted by `figure`; pass a string to choose the form yourself."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    best_row: int | None = None

    def cells(self) -> list[list[str]]:
        return [[figure(cell) for cell in row] for row in self.rows]

    def numeric_columns(self) -> list[bool]:
        """Which columns hold only figures, and so line up on the right."""
        cells = self.cells()
        return [
            all(row[index][:1] in "0123456789+-<>" for row in cells)
            for index in range(len(self.columns))
        ]


@dataclass(frozen=True, slots=True)
class Series:
    """`low` and `high` shade a band around the values. Bars take names as `x`."""

    label: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float]
    style: Literal["line", "dashed", "points", "marker", "bars"] = "line"
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Bar:
    from_s: float
    until_s: float
    # One of its chart's `looks`.
    look: str


@dataclass(frozen=True, slots=True)
class Row:
    label: str
    group: str | None
    bar: Bar
    mark_s: float | None
    shaded_s: Sequence[tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Gantt:
    """Work along a calendar. It has up to three `looks`, and words for its marks and its shade."""

    title: str
    from_s: float
    until_s: float
    rows: Sequence[Row]
    looks: Sequence[str]
    mark_label: str
    shade_label: str


@dataclass(frozen=True, slots=True)
class Section:
    """A heading over paragraphs (plain strings), tables and charts, in order."""

    heading: str
    blocks: Sequence[str | Table | Chart | Gantt]


def figure(value: Cell) -> str:
    """Four significant digits, whole numbers from a thousand up, and a dash for nothing."""
    if isinstance(value, str):
        return value
    if value is None or not math.isfinite(value):
        return "-"
    if isinstance(value, int) or 1000 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:.4g}"


def percent(share: float | None, digits: int = 1) -> str:
    return "-" if share is None else f"{100 * share:.{digits}f} %"
