"""The cheapest starts that keep the limits, or that break the fewest where none can."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gasward.programme.maths.model import Model
from gasward.programme.maths.placing import most_urgent_first, settled, total_cost
from gasward.programme.maths.room import Amounts, Job, Room

# So few choices are solved exactly, as that takes no time.
_FEW_COLUMNS = 600
# The first searches keep this many columns a job: those that the relaxation likes best.
_SHORT_LISTS = (4, 10)
# Differences in cost that are smaller only break ties.
_NEGLIGIBLE = 0.01
STAGES = 3 + len(_SHORT_LISTS)


@dataclass(frozen=True, slots=True)
class Solution:
    starts: list[int]
    cost: float
    # No starts that keep the same limits cost less.
    bound: float
    # Time ran out before the solver had starts of its own.
    is_fallback: bool = False

    @property
    def gap(self) -> float:
        open_cost = self.cost - self.bound
        return open_cost / self.cost if open_cost > _NEGLIGIBLE else 0.0


def solve(
    jobs: Sequence[Job],
    room: Room,
    gap: float,
    seconds_left: Callable[[], float],
    known: Sequence[int] | None = None,
    step: Callable[[], None] = lambda: None,
) -> Solution:
    """`known` are starts to improve on. `step` is called `STAGES` times at most."""
    jobs, room, demanded = _made_possible(jobs, room.clipped(), seconds_left)
    step()
    starts = _around(demanded, jobs, room)
    if known is not None and _keeps_limits(jobs, room, known):
        starts = min(starts, settled(jobs, room, known), key=lambda each: total_cost(jobs, each))
    unlimited = sum(float(job.costs.min()) for job in jobs)
    best = Solution(starts, total_cost(jobs, starts), unlimited)
    if best.gap == 0:
        return best
    best = replace(best, is_fallback=True)
    if seconds_left() <= 0:
        return best
    model = Model(jobs, room)
    if len(model.costs) <= _FEW_COLUMNS:
        gap = 0.0
    relaxed = model.relaxed(max(seconds_left(), 0.0))
    step()
    if relaxed is None:
        return best
    floor, added = relaxed
    best = replace(best, bound=max(floor, unlimited))
    for columns in (*(len(jobs) * each for each in _SHORT_LISTS if gap), len(added)):
        if best.gap <= gap:
            return replace(best, is_fallback=False)
        if (seconds := seconds_left()) <= 0:
            break
        # A column that adds more than the gap is in no cheaper answer.
        most_added = min(np.sort(added)[:columns][-1], best.cost - floor)
        is_last = most_added >= min(best.cost - floor, added.max())
        kept = (added <= most_added + _NEGLIGIBLE) | model.columns_of(best.starts)
        kept |= model.start == len(room.crews)
        found, bound = model.cheapest(
            kept, *((gap, seconds) if is_last else (gap / 2, seconds / 2))
        )
        step()
        bound = min(bound, floor + added[~kept].min(initial=np.inf))
        best = replace(best, bound=max(best.bound, bound))
        if found is not None and _keeps_limits(jobs, room, found):
            found = settled(jobs, room, found)
            if (cost := total_cost(jobs, found)) <= best.cost + _NEGLIGIBLE:
                best = Solution(found, cost, best.bound)
        if is_last:
            break
    return replace(best, is_fallback=best.is_fallback and best.gap > gap)


def _keeps_limits(jobs: Sequence[Job], room: Room, starts: Sequence[int]) -> bool:
    """The solver's own tolerance would let a budget be passed by a millionth."""
    return total_cost(jobs, starts) < np.inf and not any(room.left_by(jobs, starts).breaches())


def _around(demanded: dict[int, int], jobs: Sequence[Job], room: Room) -> list[int]:
    """The other jobs placed in what those leave."""
    others = [index for index in range(len(jobs)) if index not in demanded]
    left = room.left_by([jobs[index] for index in demanded], list(demanded.values()))
    placed = most_urgent_first([jobs[index] for index in others], left)
    starts = demanded | dict(zip(others, placed, strict=True))
    return settled(jobs, room, [starts[index] for index in range(len(jobs))])


def _made_possible(
    jobs: Sequence[Job], room: Room, seconds_left: Callable[[], float]
) -> tuple[list[Job], Room, dict[int, int]]:
    """The jobs and the room, eased as little as lets the demanded jobs in, and starts for those.

    This is a step of its own, since a price on each breach would swamp the gap of the true costs.
    A date gives way before a limit does: crews and standby that do not exist cannot be planned on.
    """
    places = [index for index, job in enumerate(jobs) if job.is_demanded]
    demanded = [jobs[index] for index in places]
    starts = most_urgent_first(demanded, room)
    missed = sum(job.slots_off[start] for job, start in zip(demanded, starts, strict=True))
    if (missed or not _keeps_limits(demanded, room, starts)) and seconds_left() > 0:
        ranked = [replace(job, costs=_by_misses(job)) for job in demanded]
        model = Model(ranked, room)
        breach_cost = 10.0 * len(room.crews) * len(demanded)
        starts = model.least_breach(model.costs, breach_cost, max(seconds_left(), 0) / 2) or starts
    placed = dict(zip(places, starts, strict=True))
    eased = []
    for index, job in enumerate(jobs):
        allowed = job.slots_off[placed[index]] if index in placed else 0.0
        eased.append(replace(job, costs=np.where(job.slots_off <= allowed, job.costs, np.inf)))
    return eased, room.widened_for(demanded, starts), placed


def _by_misses(job: Job) -> Amounts:
    """A job that misses its dates at all counts for more, and its own costs only break ties."""
    is_allowed, misses = np.isfinite(job.costs), job.slots_off
    dearest = job.costs[is_allowed].max() or 1.0
    return np.asarray(misses + (misses > 0) + 0.01 * job.costs / dearest)
