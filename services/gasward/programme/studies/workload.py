"""The fleet's overhauls, spending and crew days in each coming year."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import UnitSettings
from gasward.life.maths.weibull import Weibull
from gasward.programme.maths.date_cost import hazard_of_law
from gasward.programme.maths.room import Amounts
from gasward.programme.maths.workload import Law, earlier_of, overhauls_by
from gasward.programme.rules.terms import Terms, terms_of
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.result import Entry, WorkYear
from gasward.programme.studies.timeline import YEAR_S
from gasward.programme.studies.works import USUAL_OVERHAUL_DAYS, Work

_YEAR_HOURS = YEAR_S / SECONDS_PER_HOUR
# A unit's first overhaul from now, the law and the mean of its later lives, and its days of work.
_Prospect = tuple[UnitSettings, Law, tuple[Law, float], float]


def workload(problem: Problem, entries: Sequence[Entry]) -> list[WorkYear]:
    timeline = problem.timeline
    starts_s = timeline.years_s(problem.settings.years + 1)
    edges = np.maximum(starts_s - timeline.now_s, 0.0) / YEAR_S
    totals = np.zeros((3, len(edges) - 1))
    for settings, first, later, days in _prospects(problem, entries):
        day = settings.retires_on
        last = math.inf if day is None else (timeline.start_of(day) - timeline.now_s) / YEAR_S
        counts = np.diff(overhauls_by(np.minimum(edges, max(last, 0.0)), first, *later))
        totals += np.outer([1, settings.costs.planned, days * settings.overhaul_crews], counts)
    return [
        WorkYear(
            start=start_s, overhauls=round(count, 2), spending=round(money), crew_days=round(days)
        )
        for start_s, (count, money, days) in zip(starts_s.tolist(), totals.T.tolist(), strict=False)
    ]


def _prospects(problem: Problem, entries: Sequence[Entry]) -> Iterator[_Prospect]:
    timeline, quality = problem.timeline, problem.settings.repair_quality
    starts_s = {entry.unit: entry.start for entry in entries}
    for work in problem.found.works:
        terms, share = work.outlook.terms, work.outlook.running_share
        own_hours = work.outlook.age_hours + max(0.0, work.timing.best_hours)
        later = _later_lives(terms, own_hours, share, work.days, quality)
        if work.status == "begun" and work.start_s is not None:
            first = _delayed(later[0], (work.start_s - timeline.now_s) / YEAR_S)
        else:
            first = _first(work, starts_s[work.unit] or max(work.best_s, timeline.end_s))
        yield work.settings, first, later, work.days
    for settings in problem.found.coming.values():
        assert settings.delivered_on is not None
        terms = terms_of(settings, None)
        share = settings.strategy.running_share if settings.strategy else 1.0
        days = problem.fleet.overhaul_days(settings) or USUAL_OVERHAUL_DAYS
        wait = (timeline.start_of(settings.delivered_on) - timeline.now_s) / YEAR_S
        first = _delayed(_later_lives(terms, math.inf, share, 0.0, 1.0)[0], wait)
        yield settings, first, _later_lives(terms, math.inf, share, days, quality), days


def _first(work: Work, start_s: float) -> Law:
    planned, cost = _at((start_s - work.now_s) / YEAR_S), work.timing.cost
    if cost is None or not cost.renews:
        return planned
    return earlier_of(planned, lambda years: cost.risk(work.hours_by(work.now_s + years * YEAR_S)))


def _later_lives(
    terms: Terms, own_hours: float, share: float, days: float, quality: float
) -> tuple[Law, float]:
    """From the start of one overhaul to that of the next. `own_hours` is the present life's."""
    hours_a_year = share * _YEAR_HOURS
    if terms.is_prescribed:
        planned_hours = terms.overhaul_hours or math.inf
    else:
        planned_hours = quality * (terms.state_cycle_hours or terms.overhaul_hours or own_hours)
    life = _at(planned_hours / hours_a_year)
    if terms.law is not None and terms.repair == "renews" and not terms.state_cycle_hours:
        hazard = hazard_of_law(Weibull(terms.law[0], quality * terms.law[1]), 0.0)
        life = earlier_of(life, lambda y: -np.expm1(-hazard(np.maximum(y, 0.0) * hours_a_year)))
    return _delayed(life, days / 365), planned_hours / hours_a_year + days / 365


def _at(when_years: float) -> Law:
    def has_come(years: Amounts) -> Amounts:
        return (years >= when_years).astype(float)

    return has_come


def _delayed(law: Law, by_years: float) -> Law:
    return lambda years: law(years - by_years)
