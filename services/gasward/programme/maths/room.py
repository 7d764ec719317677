"""Jobs, and the room that crews, standby and budget leave for them in each slot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Amounts = NDArray[np.float64]
Slots = NDArray[np.intp]
Limit = Literal["crews", "standby", "budget"]
# Sums of money that differ by less are equal.
CRUMB = 1e-6


@dataclass(frozen=True, eq=False)
class Job:
    """Its choices are the slots, and last "after the horizon", which takes nothing."""

    name: str
    # Of each choice; infinite where it is ruled out.
    costs: Amounts
    # For a start in each slot, the first slot that the work leaves free again.
    ends: Slots
    crews: int = 1
    price: float = 0.0
    station: str | None = None
    # For each choice, how far it lies outside the dates that are demanded, in slots.
    misses: Amounts | None = None
    # For so many slots its station is without it anyway.
    away_slots: int = 0

    @property
    def after(self) -> int:
        return len(self.ends)

    @property
    def slots_off(self) -> Amounts:
        """Its `misses`, which are all zero where no dates are demanded."""
        return np.zeros_like(self.costs) if self.misses is None else self.misses

    @property
    def is_demanded(self) -> bool:
        return bool(np.isinf(self.costs[-1]))


@dataclass(frozen=True, eq=False)
class Room:
    """Infinite where there is no limit, and negative where a limit is broken."""

    crews: Amounts
    spare: dict[str, Amounts]
    budget: Amounts
    # Each slot's place in `budget`.
    years: Slots

    def copy(self) -> "Room":
        spare = {name: each.copy() for name, each in self.spare.items()}
        return Room(self.crews.copy(), spare, self.budget.copy(), self.years)

    def clipped(self) -> "Room":
        """A limit that is broken already takes nothing more, and rules out nothing else."""
        spare = {name: np.maximum(each, 0.0) for name, each in self.spare.items()}
        return Room(np.maximum(self.crews, 0.0), spare, np.maximum(self.budget, 0.0), self.years)

    def take(self, job: Job, start: int, times: int = 1) -> None:
        if start < job.after:
            self.crews[start : job.ends[start]] -= times * job.crews
            self.budget[self.years[start]] -= times * job.price
            if job.station is not None:
                self.spare[job.station][max(start, job.away_slots) : job.ends[start]] -= times

    def left_by(self, jobs: Sequence[Job], starts: Sequence[int]) -> "Room":
        left = self.copy()
        for job, start in zip(jobs, starts, strict=True):
            left.take(job, start)
        return left

    def widened_for(self, jobs: Sequence[Job], starts: Sequence[int]) -> "Room":
        """With just so much more that these starts fit."""
        widened = self.left_by(jobs, starts).clipped()
        for job, start in zip(jobs, starts, strict=True):
            widened.take(job, start, -1)
        return widened

    def lacks(self, job: Job) -> dict[Limit, Amounts]:
        """For each of the job's choices, in how many slots each limit has no room for it."""
        ends = np.minimum(job.ends, job.after)

        def within_work(is_short: NDArray[np.bool_]) -> Amounts:
            so_far = np.append(0.0, is_short.cumsum())
            return np.append(so_far[ends] - so_far[:-1], 0.0)

        spare = np.ones(job.after) if job.station is None else self.spare[job.station]
        is_too_dear = np.maximum(self.budget[self.years], 0.0) + CRUMB < job.price
        return {
            "standby": within_work((spare < 1) & (np.arange(job.after) >= job.away_slots)),
            "crews": within_work(np.maximum(self.crews, 0.0) < job.crews),
            "budget": np.append(is_too_dear, 0.0),
        }

    def fits(self, job: Job) -> NDArray[np.bool_]:
        return np.asarray(sum(self.lacks(job).values()) == 0)

    def breaches(self) -> Iterator[tuple[Limit, str | None, int, float]]:
        """Each limit that is broken: its station, its slot or year, and by how much."""
        limits: list[tuple[Limit, str | None, Amounts]] = [("crews", None, self.crews)]
        limits += [("standby", name, each) for name, each in self.spare.items()]
        for limit, station, left in [*limits, ("budget", None, self.budget)]:
            for place in np.flatnonzero(left < -CRUMB):
                yield limit, station, int(place), float(-left[place])

    def with_more(self, crews: Amounts | float = 0.0, budget: float = 0.0) -> "Room":
        return replace(self.copy(), crews=self.crews + crews, budget=self.budget + budget)
