"""Each job as the planner reads it: its dates, what they cost, and why it stands there."""

import math

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.studies.choices import Choices, date_costs
from gasward.programme.studies.outcome import Outcome
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.result import Blocker, Entry
from gasward.programme.studies.works import Work
from gasward.unit.wording import money_text

_HALF_A_CENT = 0.005


def entries_of(outcome: Outcome) -> list[Entry]:
    problem = outcome.problem
    entries = [_chosen(outcome, choices, start) for choices, start in outcome.chosen()]
    entries += [_settled(problem, work) for work in problem.found.works if work.status != "planned"]
    return sorted(entries, key=lambda e: (e.start or math.inf, e.best or math.inf, e.unit))


def _chosen(outcome: Outcome, choices: Choices, start: int) -> Entry:
    work, timeline = choices.work, outcome.problem.timeline

    def but(slot: int, kinds: list[Blocker]) -> str:
        is_after = slot == timeline.count
        when = (
            "after the horizon" if is_after else f"on {timeline.day_text(choices.starts_s[slot])}"
        )
        return f"{when}, but {outcome.causes(choices, slot, kinds)}"

    start_s = float(choices.starts_s[start]) if start < timeline.count else None
    if start_s and work.approved_s and timeline.holds(start, work.approved_s):
        start_s = work.approved_s
    reason = "This is its best slot." if start_s else "It is best left until after the horizon."
    if blockers := _blockers(outcome, choices, start):
        reason = f"It would be cheaper {but(*blockers[0])}."
        possible = [each for each in blockers if not choices.barred(each[0], start)]
        if possible and possible[0] is not blockers[0]:
            reason += f" It could start {but(*possible[0])}."
    kinds = list(dict.fromkeys(kind for _, each in blockers for kind in each))
    cost = float(choices.date_costs[start])
    return _entry(outcome.problem, work, start, start_s, cost, kinds, reason)


def _blockers(outcome: Outcome, choices: Choices, start: int) -> list[tuple[int, list[Blocker]]]:
    """For each cheaper choice, the cheapest first."""
    costs, lacks = choices.date_costs, outcome.lacks(choices, start)
    found: list[tuple[int, list[Blocker]]] = []
    for slot in np.argsort(costs, kind="stable")[: (costs < costs[start] - _HALF_A_CENT).sum()]:
        kinds: list[Blocker] = [limit for limit in lacks if lacks[limit][slot]]
        if why := choices.barred(int(slot), start):
            kinds = [why]
        loses_more = choices.flow_costs[slot] > choices.flow_costs[start]
        found.append((int(slot), kinds or ["flow" if loses_more else "kept"]))
    return found


def _settled(problem: Problem, work: Work) -> Entry:
    assert work.start_s is not None and work.end_s is not None
    timeline = problem.timeline
    slot, day = max(0, timeline.slot_at(work.start_s)), timeline.day_text(work.start_s)
    if work.status == "begun":
        reason = f"It has been out of service since {day}, which is taken to be its overhaul."
        if work.end_s > work.start_s + work.days * SECONDS_PER_DAY:
            reason += " The work has overrun, so its end is a guess."
        return _entry(problem, work, slot, work.start_s, 0.0, [], reason)
    reason = f"A planner has fixed it for {day}."
    if work.approved_s is not None:
        reason = f"It was approved for {day}, and that stands while it cannot be priced."
    if work.start_s < work.now_s - SECONDS_PER_DAY:
        reason += " That day has passed, so it is taken to start now."
    cost = float(date_costs(work, np.array([work.start_s]), problem.settings)[0])
    return _entry(problem, work, slot, work.start_s, cost, ["planner"], reason)


def _entry(
    problem: Problem,
    work: Work,
    slot: int,
    start_s: float | None,
    cost: float,
    blocked_by: list[Blocker],
    reason: str,
) -> Entry:
    timing, station, limits = work.timing, work.settings.station, problem.limits
    is_within, is_begun = slot < problem.timeline.count, work.status == "begun"
    end_s, lost = None, 0.0
    if start_s is not None:
        end_s = work.end_s or start_s + work.days * SECONDS_PER_DAY
        if is_within and not is_begun and limits.stops_flow(station, start_s, work.days):
            lost = float(limits.lost_flow_costs(station, np.array([start_s]), work.days)[0])
            worth = (
                f"worth {money_text(lost, problem.found.currency)}" if lost else "at no set price"
            )
            reason += f" {station} has no standby, and loses flow meanwhile, {worth}."
    hours = work.hours_by(start_s or problem.timeline.end_s)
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
