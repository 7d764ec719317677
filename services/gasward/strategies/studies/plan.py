"""The plan for each type: every strategy side by side, and the one to follow."""

from collections.abc import Mapping
from typing import Any

from gasward.fleet import Fleet, UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.report.parts import Cell, Section, Table, percent
from gasward.report.plan_part import Missing, Part, join
from gasward.strategies.rules.inputs import Inputs, inputs_of
from gasward.strategies.rules.options import Lacking, Option, prescribed, recommend, solve
from gasward.strategies.settings.strategy import StrategySettings
from gasward.strategies.studies import strategy_text as text
from gasward.strategies.studies.strategy_checks import Blocks, explain_checks
from gasward.strategies.studies.strategy_curves import delay_time_charts, life_law_charts
from gasward.unit.wording import money_text

HOURS_PER_YEAR = 8760.0


def plan_strategies(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    return join(
        _type(fleet, name, settings, models.get(name))
        for name, settings in fleet.file.types.items()
        # A section is cleaned and patrolled; it is overhauled only if its settings say so.
        if settings.kind == "machine"
        or settings.model_fields_set & {*StrategySettings.model_fields}
    )


def _type(fleet: Fleet, name: str, settings: UnitSettings, model: ModelFile | None) -> Part:
    inputs = inputs_of(settings, model)
    options, best = _options(inputs), recommend(inputs)
    data, blocks = _figures(inputs), Blocks()
    has_forecast = bool(settings.wear or (model and model.method not in (None, "age")))
    if has_forecast and "E" not in options:
        blocks.append(text.FORECAST_IS_UNPRICED)
    if best is not None:
        solved = list(options.values())
        data["warnings"] = text.warnings(solved, inputs)
        data["assumptions"] = text.assumptions(solved, inputs, has_forecast and "E" in options)
        details, check_blocks = explain_checks(inputs, settings, options)
        for letter, figures in details.items():
            data["strategies"][letter].update(figures)
        blocks += [
            " ".join([text.verdict(best, inputs, settings), *_present(inputs, settings, best)]),
            _comparison(solved, best, settings),
            *data["warnings"],
            *check_blocks,
            *life_law_charts(inputs, options),
            *delay_time_charts(inputs, options),
        ]
        if data["assumptions"]:
            blocks.append(f"Assumptions. {' '.join(data['assumptions'])}")
    units, unit_blocks = _units_that_differ(fleet, name, inputs, model)
    blocks += unit_blocks
    sections = [Section(f"Strategy for {name}", blocks)] if blocks else []
    whole = {"types": {name: data}, **({"units": units} if units else {})}
    planned_by_module = (settings.modules or settings.repair_places) and best is None
    return Part(whole, sections, [] if planned_by_module else _missing(f"types.{name}", inputs))


def _options(inputs: Inputs) -> dict[str, Option]:
    solved = {name: solve(inputs, name) for name in text.TITLES}
    return {name: option for name, option in solved.items() if isinstance(option, Option)}


def _figures(inputs: Inputs) -> dict[str, Any]:
    best, required = recommend(inputs), inputs.required_availability
    strategies = {name: _option_figures(o, required) for name, o in _options(inputs).items()}
    figures: dict[str, Any] = {"strategies": strategies, "recommended": best and best.name}
    if required:
        figures["feasible"] = best and best.availability and best.meets(required)
    if (own := prescribed(inputs)) is not None:
        figures["prescribed"] = {"strategy": own.name, **_option_figures(own, required)}
    return figures


def _option_figures(option: Option, required_availability: float) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "cost_per_hour": option.cost_per_hour,
        "availability": option.availability,
        "saving": text.saving(option),
        "failures_per_hour": option.failures_per_hour,
        "basis": option.basis,
        "never_pays": option.never_pays,
    }
    if option.name not in ("D", "E", "F"):
        figures["interval_hours"] = option.interval_hours
    if option.name not in ("A", "B", "C", "F"):
        figures["check_hours"] = option.check_hours
    if option.name == "D":
        figures["threshold"] = option.threshold
    if option.basis == "delay_time":
        figures["at_edge"] = option.at_edge
    if required_availability and option.availability is not None:
        figures["feasible"] = option.meets(required_availability)
    return figures


def _comparison(options: list[Option], best: Option, settings: UnitSettings) -> Table:
    columns = ("Strategy", "Overhaul", "Cost per h", "Availability", "Saving", "Failures a year")
    rows: list[list[Cell]] = [
        [
            text.TITLES[option.name],
            text.setting(option, settings),
            option.cost_per_hour,
            percent(option.availability, 2),
            percent(text.saving(option), 0),
            float(f"{option.failures_per_hour * HOURS_PER_YEAR:.2g}"),
        ]
        for option in options
    ]
    return Table(columns, rows, best_row=options.index(best))


def _present(inputs: Inputs, settings: UnitSettings, best: Option) -> list[str]:
    """How the strategy in the fleet file stands beside the recommended one."""
    if settings.strategy is None:
        return ["The fleet file sets no strategy; `strategy: best` follows this one."]
    if (own := prescribed(inputs)) is not None:
        return [
            f"The fleet file prescribes {own.name} ({text.setting(own, settings)}), which costs "
            f"{money_text(own.cost_per_hour)}."
        ]
    if settings.strategy.name in ("best", best.name):
        return ["The fleet file follows it."]
    return [f"The fleet file follows {settings.strategy.name}."]


def _units_that_differ(
    fleet: Fleet, type_name: str, inputs: Inputs, model: ModelFile | None
) -> tuple[dict[str, Any], Blocks]:
    figures: dict[str, Any] = {}
    rows: list[list[Cell]] = []
    for name, member in fleet.members.items():
        if member.type_name != type_name or (own := inputs_of(member.settings, model)) == inputs:
            continue
        figures[name] = _figures(own)
        if (best := recommend(own)) is not None:
            rows.append([name, best.name, text.setting(best, member.settings), best.cost_per_hour])
    columns = ("Unit", "Recommended", "Overhaul", "Cost per h")
    return figures, [Table(columns, rows, "Units with settings of their own")] if rows else []


def _missing(subject: str, inputs: Inputs) -> list[Missing]:
    by_needs: dict[tuple[str, ...], list[str]] = {}
    for name in text.TITLES:
        if isinstance(lacking := solve(inputs, name), Lacking):
            by_needs.setdefault(lacking.needs, []).append(name)
    missing = [
        Missing(subject, f"strategy {text.listed(names)}", needs)
        for needs, names in by_needs.items()
    ]
    if inputs.downtime_hours is None and _options(inputs):
        missing.append(Missing(subject, "availability", ("downtime",)))
    return missing
