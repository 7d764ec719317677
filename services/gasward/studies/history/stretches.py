"""Cuts a cycle at its medium repairs, and puts each stretch on the scale of virtual age."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gasward.studies.history.recorder import Cycle

_Seen = TypeVar("_Seen")


def stretches_of(cycle: Cycle, signals: int) -> Iterator[Cycle]:
    """A later stretch is like the cycle of a machine that was put in at its virtual age."""
    if not cycle.medium_repairs:
        yield cycle
        return
    rows = np.frombuffer(cycle.blocks).reshape(-1, signals + 1)
    ends = [*((each.age_hours, each) for each in cycle.medium_repairs), (cycle.end_hours, None)]
    after, restored, began_s = -np.inf, 0.0, cycle.renewed_s
    earlier: list[tuple[float, str | None]] = []
    for number, (until, repair) in enumerate(ends):
        blocks = rows[(after < rows[:, 0]) & (rows[:, 0] <= until)]
        blocks[:, 0] -= restored
        inspections = [(age, None) for age in cycle.inspections_hours]
        start_hours = max(after - restored, 0.0)
        stretch = replace(
            cycle,
            renewed_s=began_s,
            entry_hours=max(cycle.entry_hours - restored, start_hours),
            end_hours=until - restored,
            failures=_within(cycle.failures, after, until, restored),
            inspections_hours=[age for age, _ in _within(inspections, after, until, restored)],
            states=_within(cycle.states, after, until, restored),
            blocks=array("d", blocks.tobytes()),
            is_age_assumed=cycle.is_age_assumed and not number,
            medium_repairs=[],
            medium_repairs_before=number,
            earlier_failures=[(min(age, start_hours), mode) for age, mode in earlier],
        )
        yield stretch
        if repair is not None:
            kept, failures = 1 - repair.restores, (*earlier, *stretch.failures)
            earlier = [(kept * age, mode) for age, mode in failures if kept]
            after, began_s = until, repair.time_s
            restored += repair.restores * stretch.end_hours


def _within(
    seen: list[tuple[float, _Seen]], after: float, until: float, restored: float
) -> list[tuple[float, _Seen]]:
    return [(age - restored, what) for age, what in seen if after < age <= until]
