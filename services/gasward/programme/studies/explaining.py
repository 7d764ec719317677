"""Why each job stands where it does, and which demands could not be met."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.programme.maths.room import Job, Limit, Room
from gasward.programme.studies.choices import Choices, date_costs
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.result import Blocker, Conflict, Entry
from gasward.programme.studies.works import MOST_NAMED, Work
from gasward.unit.wording import listed, money_text

_FEW_NAMED = 3


class Explanation:
    def __init__(self, problem: Problem, room: Room, starts: Sequence[int]) -> None:
        self._problem, self._timeline, self._starts = problem, problem.timeline, starts
        self.left = problem.room_for_jobs(room).left_by(problem.jobs, starts)
        self.placed = [*problem.constants, *zip(problem.jobs, starts, strict=True)]

    def entries(self) -> list[Entry]:
        problem = self._problem
        chosen = zip(problem.choices, self._starts, strict=True)
        entries = [self._chosen(choices, start) for choices, start in chosen]
        entries += [self._settled(work) for work in problem.found.works if work.status != "planned"]
        return sorted(entries, key=lambda e: (e.start or math.inf, e.best or math.inf, e.unit))

    def conflicts(self) -> list[Conflict]:
        chosen = zip(self._problem.choices, self._starts, strict=True)
        missed = (self._missed(choices, start) for choices, start in chosen)
        return [*filter(None, missed), *self._breaches()]

    def _chosen(self, choices: Choices, start: int) -> Entry:
        work, timeline = choices.work, self._timeline
        start_s = float(choices.starts_s[start]) if start < timeline.count else None
        if start_s and work.approved_s and timeline.holds(start, work.approved_s):
            start_s = work.approved_s
        blockers = self._blockers(choices, start)
        if blockers:
            reason = f"It would be cheaper {self._but(choices, *blockers[0])}."
            possible = [each for each in blockers if not choices.ruled_out[each[0]]]
            if possible and possible[0] is not blockers[0]:
                reason += f" It could start {self._but(choices, *possible[0])}."
        elif start_s is None:
            reason = "It is best left until after the horizon."
        else:
            reason = "This is its best slot."
        kinds = list(dict.fromkeys(kind for _, each in blockers for kind in each))
        return self._entry(work, start, start_s, float(choices.date_costs[start]), kinds, reason)

    def _but(self, choices: Choices, slot: int, kinds: list[Blocker]) -> str:
        is_after = slot == self._timeline.count
        when = "after the horizon" if is_after else f"on {format_day(choices.starts_s[slot])}"
        return f"{when}, but {'; '.join(self._cause(choices, slot, kind) for kind in kinds)}"

    def _settled(self, work: Work) -> Entry:
        assert work.start_s is not None and work.end_s is not None
        slot, day = max(0, self._timeline.slot_at(work.start_s)), format_day(work.start_s)
        if work.status == "begun":
            reason = f"It has been out of service since {day}, which is taken to be its overhaul."
            if work.end_s > work.start_s + work.days * SECONDS_PER_DAY:
                reason += " The work has overrun, so its end is a guess."
            return self._entry(work, slot, work.start_s, 0.0, [], reason)
        reason = f"A planner has fixed it for {day}."
        if work.start_s < work.now_s - SECONDS_PER_DAY:
            reason += " That has passed, so it is taken to start now."
        cost = float(date_costs(work, np.array([work.start_s]), self._problem.settings)[0])
        return self._entry(work, slot, work.start_s, cost, ["planner"], reason)

    def _entry(
        self,
        work: Work,
        slot: int,
        start_s: float | None,
        cost: float,
        blocked_by: list[Blocker],
        reason: str,
    ) -> Entry:
        timing, station, limits = work.timing, work.settings.station, self._problem.limits
        is_within, is_begun = slot < self._timeline.count, work.status == "begun"
        end_s, lost = None, 0.0
        if start_s is not None:
            end_s = work.end_s or start_s + work.days * SECONDS_PER_DAY
            if is_within and not is_begun and limits.stops_flow(station, start_s, work.days):
                lost = float(limits.lost_flow_costs(station, np.array([start_s]), work.days)[0])
                reason += f" {station} has no standby, and loses flow meanwhile"
                reason += f", worth {self._money(lost)}." if lost else ", which has no price."
        hours = work.hours_by(start_s or self._timeline.end_s)
        return Entry(
            unit=work.unit,
            station=station,
            status="after" if start_s is None else work.status,
            slot=slot if is_within else None,
            start=start_s and round(start_s),
            end=end_s and round(end_s),
            best=None if is_begun or math.isinf(timing.best_hours) else round(work.best_s),
            cost=round(cost, 2),
            lost_flow_cost=round(lost, 2),
            price=work.settings.costs.planned,
            crews=work.settings.overhaul_crews,
            risk=round(timing.cost.risk(hours)[0], 4) if timing.cost and not is_begun else None,
            basis=timing.basis,
            blocked_by=blocked_by,
            reason=reason,
        )

    def _blockers(self, choices: Choices, start: int) -> list[tuple[int, list[Blocker]]]:
        """For each cheaper choice, the cheapest first."""
        costs, lacks = choices.date_costs, self._lacks(choices.job, start)
        found: list[tuple[int, list[Blocker]]] = []
        for slot in np.argsort(costs, kind="stable")[: (costs < costs[start] - 0.005).sum()]:
            kinds: list[Blocker] = [limit for limit in lacks if lacks[limit][slot]]
            if why := choices.ruled_out[slot]:
                kinds = [why]
            loses_more = choices.flow_costs[slot] > choices.flow_costs[start]
            found.append((int(slot), kinds or ["flow" if loses_more else "kept"]))
        return found

    def _lacks(self, job: Job, start: int) -> dict[Limit, np.ndarray]:
        self.left.take(job, start, -1)
        lacks = self.left.lacks(job)
        self.left.take(job, start)
        return lacks

    def _cause(self, choices: Choices, slot: int, kind: Blocker) -> str:
        job, work = choices.job, choices.work
        match kind:
            case "crews" | "standby":
                station = job.station if kind == "standby" else None
                others = self._holders(kind, station, range(slot, job.ends[slot]))
                names = listed([name for name in others if name != job.name], _FEW_NAMED)
                if kind == "crews":
                    return (
                        f"the crews are busy with {names}"
                        if names
                        else "too few crews are at hand then"
                    )
                return (
                    f"{station} is without {names} then"
                    if names
                    else f"{station} can spare no unit then"
                )
            case "budget":
                return "that year's budget has too little left"
            case "earliest":
                return f"it cannot start before {format_day(max(work.earliest_s, choices.from_s))}"
            case "latest":
                return f"it must start by {format_day(min(choices.until_s, work.retires_s))}"
            case "horizon":
                return "the work would not end within the horizon"
            case "flow":
                return "more flow would be lost then"
        return "the saving is too small to move a published date"

    def _holders(self, limit: Limit, station: str | None, places: range) -> list[str]:
        """The units that take of this limit in these slots, or for the budget in these years."""
        within = [(job, start) for job, start in self.placed if start < job.after]
        if limit == "budget":
            return [j.name for j, start in within if j.price and self.left.years[start] in places]
        return [
            job.name
            for job, start in within
            if start < places.stop
            and job.ends[start] > places.start
            and (job.crews if limit == "crews" else job.station == station)
        ]

    def _missed(self, choices: Choices, start: int) -> Conflict | None:
        job, work, timeline = choices.job, choices.work, self._timeline
        assert job.misses is not None
        is_after = start == timeline.count
        latest_s = choices.until_s
        if is_after and work.days * SECONDS_PER_DAY > timeline.end_s - timeline.now_s:
            if min(work.best_s, latest_s) >= timeline.end_s:
                return None
            reason = (
                f"The overhaul of {job.name} takes longer than all the slots. Plan more of them."
            )
        elif is_after and latest_s < timeline.end_s:
            reason = (
                f"{job.name} must start by {format_day(latest_s)}, but cannot both start in time "
                "and end within the horizon. Plan more slots."
            )
        elif not job.misses[start]:
            return None
        elif latest_s < timeline.now_s:
            reason = f"{job.name} had to start by {format_day(latest_s)}"
            reason += f", and starts on {format_day(choices.starts_s[start])}."
        else:
            slot = max(0, timeline.slot_at(min(latest_s, max(choices.from_s, work.best_s))))
            slot = min(slot, timeline.count - 1)
            lacks = self._lacks(job, start)
            kinds: list[Blocker] = [limit for limit in lacks if lacks[limit][slot]]
            if choices.starts_s[slot] < work.earliest_s and np.isinf(job.costs[slot]):
                kinds = ["earliest"]
            causes = "; ".join(self._cause(choices, slot, kind) for kind in kinds or ["horizon"])
            is_late = timeline.starts_s[start] > latest_s
            demand = (
                f"by {format_day(latest_s)}" if is_late else f"from {format_day(choices.from_s)} on"
            )
            reason = f"{job.name} must start {demand}, but starts on "
            reason += f"{format_day(choices.starts_s[start])}: {causes}."
        return Conflict(
            limit="dates", station=work.settings.station, units=[job.name], reason=reason
        )

    def _breaches(self) -> Iterator[Conflict]:
        """One for each run of slots."""
        away = {each.unit for each in self._problem.found.absences}
        runs = groupby(
            enumerate(self.left.breaches()),
            lambda each: (*each[1][:2], each[1][2] - each[0] * (each[1][0] != "budget")),
        )
        for (limit, station, _), run in runs:
            _, _, places, amounts = zip(*(breach for _, breach in run), strict=True)
            units = self._holders(limit, station, range(places[0], places[-1] + 1))
            # A failure in a season with no standby is the control room's news, and no demand.
            if limit != "budget" and away.issuperset(units):
                continue
            names, most = listed(units, MOST_NAMED), max(amounts)
            if limit == "budget":
                year = format_day(self._timeline.year_starts_s[places[0]] + SECONDS_PER_DAY / 2)
                reason = f"The budget of the year from {year} is passed by {self._money(most)}"
                reason += f", for {names}." if units else " already."
            else:
                short = (
                    "more crews than there are"
                    if limit == "crews"
                    else f"more units out than {station} can spare"
                )
                end = format_day(self._timeline.edges_s[places[-1] + 1])
                reason = f"From {self._day(places[0])} to {end}, {names} would take {short}"
                reason += f": {most:.0f} too many."
            yield Conflict(limit=limit, station=station, units=units, reason=reason)

    def _day(self, slot: int) -> str:
        return format_day(self._timeline.starts_s[slot])

    def _money(self, amount: float) -> str:
        return money_text(amount, self._problem.found.currency)
