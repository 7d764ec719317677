"""The two published tables that the demo's field units follow. See data/SOURCE.txt."""

import csv
from importlib.resources import files

DATA = files("gasward.demo") / "data"


def unit_efficiency(number: int) -> list[tuple[float, float]]:
    """The running hours and efficiency of one of the twelve units."""
    return [
        (float(row["operating_time_h"]), float(row["efficiency_fraction"]))
        for row in _rows("unit_efficiency.csv")
        if int(row["unit_id"]) == number
    ]


def line_efficiency(pipeline: str, year: int, month: int) -> list[float]:
    """A line's values from this month to the end of the table, and then the ones before it."""
    rows = [row for row in _rows("section_efficiency.csv") if row["pipeline"] == pipeline]
    first = [(int(row["year"]), int(row["month"])) for row in rows].index((year, month))
    return [float(row["efficiency"]) for row in rows[first:] + rows[:first]]


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((DATA / name).read_text(encoding="utf-8").splitlines()))
