"""From the fleet's present to its programme."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from gasward.fleet import Fleet
from gasward.programme.maths.room import Room
from gasward.programme.maths.solver import Solution, solve
from gasward.programme.studies.conflicts import conflicts_of
from gasward.programme.studies.entries import entries_of
from gasward.programme.studies.notes import notes_on
from gasward.programme.studies.outcome import Outcome
from gasward.programme.studies.present import Present
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.result import BudgetYear, LeftOut, Programme, Slot, WhatIf
from gasward.programme.studies.workload import workload
from gasward.unit.wording import money_text

# The programme itself, and the two questions of what more would save.
SOLVES = 3
# Of the time that is left, the share that the programme itself may take.
_OWN_SHARE = 0.6


def draw_up(
    fleet: Fleet,
    present: Present,
    previous: Programme | None = None,
    step: Callable[[], None] = lambda: None,
) -> Programme:
    """`present` must have a unit. `step` is called after each stage of each solve."""
    began_s = time.monotonic()
    problem = Problem(fleet, present, previous)
    settings, timeline, room = problem.settings, problem.timeline, problem.limits.room
    deadline_s = began_s + settings.time_limit_seconds

    def solved(room: Room, share: float, known: Solution | None = None) -> Solution:
        until_s = time.monotonic() + share * (deadline_s - time.monotonic())
        return solve(
            problem.jobs,
            problem.room_for_jobs(room),
            settings.gap,
            lambda: until_s - time.monotonic(),
            known.starts if known else None,
            step,
        )

    solution = solved(room, _OWN_SHARE)
    outcome = Outcome(problem, room, solution.starts)
    entries, conflicts = entries_of(outcome), conflicts_of(outcome)
    asked = list(_more_room(problem))
    what_if = []
    for index, (question, wider) in enumerate(asked):
        eased = solved(wider, 1 / (len(asked) - index), solution)
        left = len(conflicts_of(Outcome(problem, wider, eased.starts)))
        what_if.append(_answered(question, solution, eased, len(conflicts), left, problem))
    return Programme(
        start=timeline.now_s,
        slot_days=settings.slot_days,
        timezone=fleet.file.timezone or "UTC",
        currency=problem.found.currency,
        cost=round(sum(entry.cost + entry.lost_flow_cost for entry in entries), 2),
        gap=round(solution.gap, 5),
        method="fallback" if solution.is_fallback else "solver",
        jobs=entries,
        left_out=[LeftOut(unit=unit, reason=why) for unit, why in problem.found.left_out.items()],
        retiring=problem.found.retiring,
        conflicts=conflicts,
        what_if=what_if,
        slots=_slots(problem, outcome),
        budgets=_budgets(problem, outcome),
        workload=workload(problem, entries),
        notes=notes_on(problem),
    )


def _more_room(problem: Problem) -> Iterator[tuple[WhatIf, Room]]:
    room, price = problem.limits.room, max((job.price for job in problem.jobs), default=0.0)
    unanswered = {"saves": 0.0, "give_or_take": 0.0, "conflicts_left": 0}
    if problem.jobs and np.isfinite(room.crews).any():
        # A season with no crews at all is a break, which one more crew would take too.
        more = (room.crews > 0) | (room.crews.max() == 0)
        question = WhatIf(more="crews", amount=1, reason="One more crew", **unanswered)
        yield question, room.with_more(crews=more.astype(float))
    if price and np.isfinite(room.budget).any():
        words = f"{money_text(price, problem.found.currency)} more a year"
        yield (
            WhatIf(more="budget", amount=price, reason=words, **unanswered),
            room.with_more(budget=price),
        )


def _answered(
    question: WhatIf, own: Solution, eased: Solution, conflicts: int, left: int, problem: Problem
) -> WhatIf:
    saves, currency = round(own.cost - eased.cost, 2), problem.found.currency
    doubt = round(max(own.gap * own.cost, eased.gap * eased.cost), 2)
    words = f"would save {money_text(saves, currency)}" if saves >= 1 else "would save nothing"
    if doubt >= 1:
        words += f", give or take {money_text(doubt, currency)}"
    if left < conflicts:
        words += (
            f", and leave {left or 'none'} of the {conflicts} conflicts"
            if conflicts > 1
            else ", and end the conflict"
        )
    figures = {"saves": max(saves, 0.0), "give_or_take": doubt, "conflicts_left": left}
    return question.model_copy(update={**figures, "reason": f"{question.reason} {words}."})


def _slots(problem: Problem, outcome: Outcome) -> list[Slot]:
    timeline, room = problem.timeline, problem.limits.room
    used = np.zeros(timeline.count, dtype=int)
    for job, start in outcome.dated:
        used[start : job.ends[start]] += job.crews
    return [
        Slot(
            start=float(timeline.starts_s[slot]),
            end=float(timeline.edges_s[slot + 1]),
            crews=int(room.crews[slot]) if np.isfinite(room.crews[slot]) else None,
            crews_used=int(used[slot]),
            closed=[name for name, spare in room.spare.items() if spare[slot] < 1],
        )
        for slot in range(timeline.count)
    ]


def _budgets(problem: Problem, outcome: Outcome) -> list[BudgetYear]:
    timeline, spent = problem.timeline, problem.spent.copy()
    for job, start in outcome.dated:
        spent[timeline.years[start]] += job.price
    return [
        BudgetYear(start=start_s, budget=budget if np.isfinite(budget) else None, spent=amount)
        for start_s, budget, amount in zip(
            timeline.year_starts_s.tolist(),
            problem.limits.room.budget.tolist(),
            spent.tolist(),
            strict=False,
        )
    ]
