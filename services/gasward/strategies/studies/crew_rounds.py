"""The plan for each crew that overhauls several units in turn."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.weibull import Weibull
from gasward.report.parts import Cell, Chart, Section, Series, Table, figure
from gasward.report.plan_part import Missing, Part, join
from gasward.strategies.maths.crew_round import cheapest_period_days
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.rules.inputs import inputs_of
from gasward.strategies.studies.lacking import lacking_for
from gasward.unit.wording import money_text

_HOURS_PER_DAY = 24.0
_ASSUMED = (
    "Assumptions. A failure gets a repair that leaves the unit as old as it was, and repairs and "
    "overhauls are short beside the period. The order of the units does not change the cost."
)


@dataclass(frozen=True, slots=True)
class _Stop:
    unit: str
    law: Weibull
    costs: PerEvent
    running_share: float
    overhaul_days: float
    # The longest that it may go between overhauls.
    within_days: float

    def failures(self, period_days: float) -> float:
        return self.law.cumulative_hazard(period_days * _HOURS_PER_DAY * self.running_share)

    def cost_per_day(self, period_days: float) -> float:
        return (self.costs.planned + self.costs.failure * self.failures(period_days)) / period_days


def plan_crew_rounds(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    rounds = fleet.file.crew_rounds.items()
    return join(_round(fleet, models, name, each.units) for name, each in rounds)


def _round(fleet: Fleet, models: Mapping[str, ModelFile], name: str, units: Sequence[str]) -> Part:
    stops, missing = [], []
    for unit in units:
        member = fleet.member(unit)
        assert member is not None
        inputs = inputs_of(member.settings, models.get(member.type_name or ""))
        law, days = inputs.recurrence, fleet.overhaul_days(member.settings)
        needs = (*lacking_for(law, inputs.costs), *([] if days else ["overhaul_days"]))
        if needs or law is None or days is None:
            missing.append(Missing(f"units.{unit}", f"the round of {name}", needs))
        else:
            share = inputs.strategy.running_share
            within_days = member.settings.overhaul_within_hours / share / _HOURS_PER_DAY
            stops.append(_Stop(unit, law, inputs.costs, share, days, within_days))
    return Part(missing=missing) if missing else _solved(name, stops)


def _solved(name: str, stops: Sequence[_Stop]) -> Part:
    def cost_per_day(days: float) -> float:
        return sum(stop.cost_per_day(days) for stop in stops)

    work_days = sum(stop.overhaul_days for stop in stops)
    days, free_days = (cheapest_period_days(cost_per_day, least) for least in (work_days, 0.0))
    tightest = min(stops, key=lambda stop: stop.within_days)
    is_capped = tightest.within_days < (days or math.inf)
    if is_capped:
        days = max(tightest.within_days, work_days)
    own_days = [cheapest_period_days(stop.cost_per_day, 0.0) for stop in stops]
    units = {
        stop.unit: {
            "own_period_days": own,
            "overhaul_days": stop.overhaul_days,
            "failures_per_round": days and stop.failures(days),
            "cost_per_day": days and stop.cost_per_day(days),
        }
        for stop, own in zip(stops, own_days, strict=True)
    }
    data = {
        "period_days": days,
        "cost_per_day": days and cost_per_day(days),
        "work_days": work_days,
        "crew_is_limit": days == work_days,
        "feasible": work_days <= tightest.within_days,
        "units": units,
    }
    heading = f"Round of {name}"
    if days is None:
        verdict = "No round pays: these units wear out too little to repay their overhauls."
        return Part({"crew_rounds": {name: data}}, [Section(heading, [verdict])])
    verdict = (
        f"Overhaul each unit every {figure(days)} days, at {money_text(cost_per_day(days))} a day "
        f"in all. The overhauls take {figure(work_days)} of those days."
    )
    if is_capped:
        verdict += f" {tightest.unit} must be overhauled every {figure(tightest.within_days)} days"
        verdict += ", which this crew cannot keep." if work_days > tightest.within_days else "."
        if free_days is not None and free_days > days:
            verdict += (
                f" But for that, a round of {figure(free_days)} days would cost "
                f"{money_text(cost_per_day(free_days))} a day."
            )
    elif days == work_days and free_days is not None:
        verdict += (
            f" The crew is never idle: with more hands, a round of {figure(free_days)} days would "
            f"cost {money_text(cost_per_day(free_days))} a day."
        )
    columns = ("Unit", "Own best period, days", "Overhaul, days", "Failures a round", "Cost a day")
    rows: list[list[Cell]] = [[unit, *figures.values()] for unit, figures in units.items()]
    periods = np.linspace(max(work_days, days / 4), 2.5 * days, 100).tolist()
    series = [
        Series("All units", periods, [cost_per_day(period) for period in periods]),
        Series("Best", [days], [cost_per_day(days)], "marker"),
    ]
    top = 2.5 * cost_per_day(days)
    chart = Chart("Cost by period", "Days in a round", "Cost a day", series, y_range=(0.0, top))
    section = Section(heading, [verdict, Table(columns, rows), chart, _ASSUMED])
    return Part({"crew_rounds": {name: data}}, [section])
