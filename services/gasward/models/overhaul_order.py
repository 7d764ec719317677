"""An order for overhauls that fall due together at a station that cannot spare them all."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Turn:
    """One unit's place in the order; hours count from now."""

    unit: str
    start_hours: float
    due_hours: float

    @property
    def late_hours(self) -> float:
        return max(0.0, self.start_hours - self.due_hours)


def overhaul_order(
    due_hours: Mapping[str, float], overhaul_hours: float, at_once: int
) -> list[Turn]:
    """The turns of the units that get in each other's way, or none if each can go when due.

    The earliest due goes first, which for jobs of one length makes the worst delay least. Work
    is brought forward no further than it must be, and is late only when starting now is not enough.
    """
    units = sorted(due_hours, key=lambda unit: (due_hours[unit], unit))
    dues = [max(0.0, due_hours[unit]) for unit in units]
    latest = list(dues)
    for place in reversed(range(len(units) - at_once)):
        latest[place] = min(latest[place], latest[place + at_once] - overhaul_hours)

    free_at = [0.0] * at_once
    starts = []
    for wanted in latest:
        starts.append(max(wanted, heapq.heappop(free_at)))
        heapq.heappush(free_at, starts[-1] + overhaul_hours)

    crowded: set[int] = set()
    for place in range(len(units) - at_once):
        after = place + at_once
        if starts[place] + overhaul_hours > dues[after] or dues[place] > latest[place]:
            crowded.update(range(place, after + 1))
    return [Turn(units[place], starts[place], dues[place]) for place in sorted(crowded)]
