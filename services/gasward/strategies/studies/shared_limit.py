"""The plan for types that share crews or money: whose overhauls should wait, and for how long."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.report.parts import Cell, Section, Table, figure
from gasward.report.plan_part import Missing, Part
from gasward.strategies.maths.resource_price import clearing_price, dearest_price
from gasward.strategies.rules.inputs import inputs_of
from gasward.strategies.rules.options import Lacking
from gasward.strategies.settings.fleet_intervals import SharedLimit
from gasward.strategies.studies.lacking import units_of
from gasward.strategies.studies.plan import HOURS_PER_YEAR
from gasward.strategies.studies.resource_demand import Demand, Year, chosen_solver
from gasward.unit.wording import money_text

Years = dict[str, Year]
_ASSUMED = (
    "Assumptions. These are long-run means for each type's own settings. They date no overhaul, "
    "and take no account of `required_availability`. A threshold or a wear limit knows no "
    "longest interval."
)


def plan_shared_limit(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    limit = fleet.file.shared_limit
    if limit is None:
        return Part()
    demands, missing = {}, []
    for name, takes in limit.types.items():
        settings = fleet.file.types[name]
        inputs, units = inputs_of(settings, models.get(name)), takes.units or units_of(fleet, name)
        hours = takes.running_hours_per_year or HOURS_PER_YEAR * inputs.strategy.running_share
        strategy = inputs.strategy.model_copy(update={"running_share": hours / HOURS_PER_YEAR})
        chosen = chosen_solver(settings, replace(inputs, strategy=strategy), takes.strategy)
        if isinstance(chosen, Lacking) or units is None:
            needs = chosen.needs if isinstance(chosen, Lacking) else ()
            needs += () if units else (f"shared_limit.types.{name}.units",)
            missing.append(Missing(f"types.{name}", "the shared limit", needs))
            continue
        demands[name] = Demand(*chosen, inputs.costs, takes, units * hours)
    return Part(missing=missing) if missing else _solved(limit, demands)


def _solved(limit: SharedLimit, demands: Mapping[str, Demand]) -> Part:
    def at(price: float) -> Years:
        return {name: demand.at(price) for name, demand in demands.items()}

    usual = max(
        max(d.costs.planned, d.costs.failure, 1.0) / d.takes.overhaul for d in demands.values()
    )
    price = clearing_price(lambda price: _use(at(price)), limit.per_year, usual)
    free, limited = at(0.0), at(dearest_price(usual) if price is None else price)
    data = {
        "resource": limit.resource,
        "per_year": limit.per_year,
        "feasible": price is not None,
        "price": price,
        "free": {"use_per_year": _use(free), "cost_per_year": _cost(free)},
        "limited": {"use_per_year": _use(limited), "cost_per_year": _cost(limited)},
        "types": {
            name: {
                "strategy": demand.strategy,
                "free": _figures(free[name]),
                "limited": _figures(limited[name]),
            }
            for name, demand in demands.items()
        },
    }
    cases = {"without a limit": free}
    if price != 0:
        cases["least use" if price is None else "within the limit"] = limited
    rows: list[list[Cell]] = [
        [name, demand.strategy, case, years[name].conduct.words, years[name].use, years[name].cost]
        for name, demand in demands.items()
        for case, years in cases.items()
    ]
    columns = ("Type", "Strategy", "Case", "Overhaul", "Use a year", "Cost a year")
    blocks = (_verdict(limit, price, free, limited), Table(columns, rows), _ASSUMED)
    return Part({"shared_limit": data}, [Section(f"Shared limit of {limit.resource}", blocks)])


def _verdict(limit: SharedLimit, price: float | None, free: Years, limited: Years) -> str:
    said = (
        f"Without a limit, the types take {figure(_use(free))} {limit.resource} a year, and cost "
        f"{money_text(_cost(free))}. There are {figure(limit.per_year)}"
    )
    if price is None:
        return (
            f"{said}, and no intervals fit that: failures and fixed overhauls leave at least "
            f"{figure(_use(limited))}. Raise `per_year`."
        )
    if not price:
        return f"{said}, so the limit does not bind."
    said += (
        f". The cheapest way to fit takes {figure(_use(limited))} and costs "
        f"{money_text(_cost(limited))} a year, which is {money_text(_cost(limited) - _cost(free))} "
        f"more. At the margin, each of the {limit.resource} is worth {money_text(price)}."
    )
    if _use(limited) < 0.99 * limit.per_year:
        said += " Some are left over, as thresholds move in steps: a few units could go earlier."
    return said


def _figures(year: Year) -> dict[str, Any]:
    return {**year.conduct.figures, "use_per_year": year.use, "cost_per_year": year.cost}


def _use(years: Years) -> float:
    return sum(year.use for year in years.values())


def _cost(years: Years) -> float:
    return sum(year.cost for year in years.values())
