"""Where a solution puts each job, and what stands in the way of another slot."""

from collections.abc import Iterator, Sequence

from gasward.programme.maths.room import Amounts, Limit, Room
from gasward.programme.studies.choices import Choices
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.result import Blocker
from gasward.unit.wording import listed

_FEW_NAMED = 3


class Outcome:
    def __init__(self, problem: Problem, room: Room, starts: Sequence[int]) -> None:
        self.problem, self.room, self._starts = problem, room, starts
        self.left = problem.room_for_jobs(room).left_by(problem.jobs, starts)
        placed = (*problem.constants, *zip(problem.jobs, starts, strict=True))
        # All that takes a slot.
        self.dated = [(job, start) for job, start in placed if start < job.after]

    def chosen(self) -> Iterator[tuple[Choices, int]]:
        return zip(self.problem.choices, self._starts, strict=True)

    def lacks(self, choices: Choices, start: int) -> dict[Limit, Amounts]:
        """If this job alone were to move."""
        self.left.take(choices.job, start, -1)
        lacks = self.left.lacks(choices.job)
        self.left.take(choices.job, start)
        return lacks

    def holders(self, limit: Limit, station: str | None, places: range) -> list[str]:
        """The units that take of this limit in these slots, or for the budget in these years."""
        if limit == "budget":
            return [
                j.name for j, start in self.dated if j.price and self.left.years[start] in places
            ]
        return [
            job.name
            for job, start in self.dated
            if start < places.stop
            and job.ends[start] > places.start
            and (job.crews if limit == "crews" else job.station == station)
        ]

    def causes(self, choices: Choices, slot: int, kinds: Sequence[Blocker]) -> str:
        return "; ".join(self._cause(choices, slot, kind) for kind in kinds)

    def _cause(self, choices: Choices, slot: int, kind: Blocker) -> str:
        job, work, day = choices.job, choices.work, self.problem.timeline.day_text
        match kind:
            case "crews":
                names = self._others(choices, kind, slot)
                return f"the crews are busy with {names}" if names else "too few crews are at hand"
            case "standby":
                names = self._others(choices, kind, slot)
                lack = f"is without {names}" if names else "can spare no unit"
                return f"{job.station} {lack} then"
            case "budget":
                return "that year's budget has too little left"
            case "earliest":
                return f"it cannot start before {day(max(work.earliest_s, choices.from_s))}"
            case "latest":
                latest_s = min(choices.until_s, work.retires_s)
                return (
                    f"it {'had to' if latest_s < work.now_s else 'must'} start by {day(latest_s)}"
                )
            case "horizon":
                return "the work would not end within the horizon"
            case "flow":
                return "more flow would be lost then"
        return "the saving is too small to move a published date"

    def _others(self, choices: Choices, limit: Limit, slot: int) -> str:
        job = choices.job
        holders = self.holders(limit, job.station, range(slot, job.ends[slot]))
        return listed([name for name in holders if name != job.name], _FEW_NAMED)
