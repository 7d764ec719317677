"""Placing jobs one at a time: the solver's first answer, and its last if time runs out."""

from collections.abc import Sequence

import numpy as np

from gasward.programme.maths.room import Job, Limit, Room

# Where some limit must break, money is the easiest to find, and a station's flow the hardest.
BREACH_WEIGHTS: dict[Limit, float] = {"budget": 1.0, "crews": 2.0, "standby": 20.0}


def most_urgent_first(jobs: Sequence[Job], room: Room) -> list[int]:
    """Each in its cheapest free slot. A job that is demanded breaks a limit if it must."""
    left, starts = room.copy(), [0] * len(jobs)
    for index in sorted(range(len(jobs)), key=lambda index: _urgency(jobs[index])):
        job = jobs[index]
        breach = np.sum([BREACH_WEIGHTS[n] * lack for n, lack in left.lacks(job).items()], axis=0)
        ranks = job.costs, job.slots_off, breach, np.isinf(job.costs)
        starts[index] = int(np.lexsort(ranks)[0])
        left.take(job, starts[index])
    return starts


def settled(jobs: Sequence[Job], room: Room, starts: Sequence[int]) -> list[int]:
    """Moved until no job has a cheaper free slot, so that what is said to block it does."""
    left, starts, has_moved = room.left_by(jobs, starts), list(starts), True
    while has_moved:
        has_moved = False
        for index, job in enumerate(jobs):
            if job.costs[starts[index]] > job.costs.min():
                left.take(job, starts[index], -1)
                costs = np.where(left.fits(job), job.costs, np.inf)
                if costs.min() < job.costs[starts[index]]:
                    starts[index], has_moved = int(costs.argmin()), True
                left.take(job, starts[index])
    return starts


def total_cost(jobs: Sequence[Job], starts: Sequence[int]) -> float:
    return float(sum(job.costs[start] for job, start in zip(jobs, starts, strict=True)))


def _urgency(job: Job) -> tuple[float, int]:
    """By what it costs to leave the job out, and among those that cannot be, by their dates."""
    return -job.costs[-1], int(job.costs.argmin())
