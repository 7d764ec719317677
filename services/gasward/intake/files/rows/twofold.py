"""Rows in the hour that repeats when summer time ends."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

from gasward.contracts.instants import format_instant

Held = TypeVar("Held")


@dataclass
class Twofold(Generic[Held]):
    line: int
    number: int
    # That of the first pass, until it is settled.
    time_s: float
    later_s: float
    held: Held


class Twofolds(Generic[Held]):
    def __init__(self) -> None:
        self._nights: dict[object, list[Twofold[Held]]] = defaultdict(list)

    def hold(self, series: object, row: Twofold[Held]) -> None:
        self._nights[series, format_instant(row.time_s)[:4]].append(row)

    def settled(self, *, is_newest_first: bool) -> tuple[list[Twofold[Held]], list[int]]:
        """All rows, dated to the pass that their order shows, and the lines where it shows none."""
        unsettled = []
        for rows in self._nights.values():
            second_pass = _second_pass(rows[::-1] if is_newest_first else rows)
            unsettled += [] if second_pass else [row.line for row in rows]
            for row in second_pass:
                row.time_s = row.later_s
        return [row for rows in self._nights.values() for row in rows], sorted(unsettled)


def _second_pass(rows: list[Twofold[Held]]) -> list[Twofold[Held]]:
    steps = list(enumerate(pairwise(row.time_s for row in rows), 1))
    for at, (before_s, after_s) in steps:
        if after_s < before_s:
            return rows[at:]
    # Sorted by the wall clock, or hourly: of two equal times, the second is the later.
    return [rows[at] for at, (before_s, after_s) in steps if after_s == before_s]
