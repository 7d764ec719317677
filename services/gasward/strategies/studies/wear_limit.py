"""The plan for a part that is read at checks: the wear at which to reject it, and how often."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from gasward.fleet import Fleet, UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.life.settings.wear import Wear
from gasward.report.parts import Cell, Chart, Section, Series, Table, percent
from gasward.report.plan_part import Missing, Part, join
from gasward.strategies.maths.check_interval import round_hours_between
from gasward.strategies.maths.cycle import PerEvent
from gasward.strategies.maths.wear_limit import Procedure, cheapest_procedure, procedures
from gasward.strategies.rules.inputs import Inputs, inputs_of
from gasward.strategies.rules.options import Lacking
from gasward.strategies.settings.fleet_intervals import WearLimit
from gasward.strategies.studies.lacking import lacking_for
from gasward.strategies.studies.strategy_curves import COST_AXIS
from gasward.unit.wording import hours_text, money_text

_ASSUMED = (
    "Assumptions. Wear is smooth, parts differ only in how fast they wear, and a check reads it "
    "exactly. A rejected part is renewed at once, whatever `lead_hours` says, and a failure shows "
    "at once. A unit's own overrides play no part. Where a unit has a forecast of its own, "
    "strategy E does better."
)


def plan_wear_limits(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    return join(
        _type(name, settings, inputs_of(settings, models.get(name)))
        for name, settings in fleet.file.types.items()
        if settings.wear_limit
    )


def procedures_of(settings: UnitSettings, inputs: Inputs) -> list[Procedure] | Lacking:
    given, life = settings.wear_limit or WearLimit(), inputs.life
    exponent = given.exponent or (settings.wear.exponent if settings.wear else None)
    needs = (*lacking_for(life, inputs.costs), *([] if exponent else ["wear_limit.exponent"]))
    if needs or life is None or exponent is None:
        return Lacking(needs)
    usual = round_hours_between(life.mean_hours() / 100, life.mean_hours() / 2)
    return procedures(life, exponent, sorted(set(given.check_hours)) or usual)


def procedure_text(procedure: Procedure, settings: UnitSettings) -> str:
    if procedure.limit is None or procedure.check_hours is None:
        return "no planned overhaul"
    limit = f"{percent(procedure.limit, 0)} of the wear at failure"
    if settings.wear and (value := _signal_value(procedure, settings)) is not None:
        limit = f"{settings.wear.signal} {_reading(value, settings.wear)} ({limit})"
    return f"check every {hours_text(procedure.check_hours)}, renew from {limit}"


def procedure_figures(procedure: Procedure, settings: UnitSettings) -> dict[str, Any]:
    return {
        "limit": procedure.limit,
        "signal_limit": _signal_value(procedure, settings),
        "check_hours": procedure.check_hours,
    }


def _reading(value: float, wear: Wear) -> str:
    """With the digits that tell a hundredth of the way to failure."""
    step = abs(wear.limit - (wear.nominal or 0.0)) / 100
    return f"{value:,.{max(0, -math.floor(math.log10(step)))}f}"


def _signal_value(procedure: Procedure, settings: UnitSettings) -> float | None:
    wear = settings.wear
    if wear is None or wear.nominal is None or procedure.limit is None:
        return None
    return wear.nominal + procedure.limit * (wear.limit - wear.nominal)


def _type(name: str, settings: UnitSettings, inputs: Inputs) -> Part:
    found, costs = procedures_of(settings, inputs), inputs.costs
    if isinstance(found, Lacking):
        return Part(missing=[Missing(f"types.{name}", "the wear limit", found.needs)])
    unplanned, *checked = found
    groups = [list(group) for _, group in groupby(checked, lambda each: each.check_hours)]
    by_interval = [cheapest_procedure(group, costs) for group in groups]
    best = cheapest_procedure([unplanned, *by_interval], costs)
    at_edge = len(groups) > 1 and best in (by_interval[0], by_interval[-1])

    def figures(procedure: Procedure) -> dict[str, Any]:
        return procedure_figures(procedure, settings) | {
            "cost_per_hour": procedure.cycle.cost_per_hour(costs),
            "failure_probability": procedure.cycle.failures,
            "hours_used": procedure.cycle.hours,
            "checks": procedure.cycle.inspections,
        }

    data = figures(best) | {
        "run_to_failure_cost_per_hour": unplanned.cycle.cost_per_hour(costs),
        "at_edge": at_edge,
        "intervals": [figures(each) for each in by_interval],
    }
    blocks: list[str | Table | Chart] = [_verdict(best, unplanned, settings, costs, at_edge)]
    if best is not unplanned:
        place = by_interval.index(best)
        blocks += [_table(by_interval, place, costs), _chart(groups[place], best, costs), _ASSUMED]
    return Part(
        {"types": {name: {"wear_limit": data}}}, [Section(f"Wear limit for {name}", blocks)]
    )


def _verdict(
    best: Procedure, unplanned: Procedure, settings: UnitSettings, costs: PerEvent, at_edge: bool
) -> str:
    cost, unplanned_cost = (money_text(p.cycle.cost_per_hour(costs)) for p in (best, unplanned))
    if best is unplanned:
        why = "no limit repays its checks and the life that it throws away"
        if costs.failure <= costs.planned:
            why = "a failure costs no more than a planned renewal"
        return f"Run to failure, at {cost} per running hour: {why}."
    said = (
        f"For every part, {procedure_text(best, settings)}. That costs {cost} per running hour, "
        f"against {unplanned_cost} for running to failure."
    )
    if at_edge and not costs.inspection:
        return f"{said} Checks look free, so the more the better. Set `costs.inspection`."
    edge = " That interval lies at the edge of the search. Widen `wear_limit.check_hours`."
    return said + edge * at_edge


def _table(by_interval: Sequence[Procedure], best_row: int, costs: PerEvent) -> Table:
    columns = ("Check, h", "Best limit", "Cost per h", "Lives that fail", "Hours used", "Checks")
    rows: list[list[Cell]] = [
        [
            each.check_hours,
            percent(each.limit, 0),
            each.cycle.cost_per_hour(costs),
            percent(each.cycle.failures),
            each.cycle.hours,
            round(each.cycle.inspections, 1),
        ]
        for each in by_interval
    ]
    return Table(columns, rows, best_row=best_row)


def _chart(at_interval: Sequence[Procedure], best: Procedure, costs: PerEvent) -> Chart:
    def series(label: str, among: Sequence[Procedure], style: Any) -> Series:
        limits = [100 * (each.limit or 0.0) for each in among]
        return Series(label, limits, [each.cycle.cost_per_hour(costs) for each in among], style)

    every = f"Checked every {hours_text(best.check_hours or 0.0)}"
    return Chart(
        "Cost by wear limit",
        "Limit, % of the wear at failure",
        COST_AXIS,
        [series(every, at_interval, "line"), series("Best", [best], "marker")],
        y_range=(0.0, 3 * best.cycle.cost_per_hour(costs)),
    )
