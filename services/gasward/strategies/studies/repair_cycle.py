"""The plan for each type's cycle: how many medium repairs pay between two overhauls."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

from gasward.fleet import Fleet, UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.weibull import Weibull
from gasward.life.settings.learned_share import ShareAndLaw
from gasward.report.parts import Cell, Chart, Section, Series, Table, percent
from gasward.report.plan_part import Missing, Part, join
from gasward.strategies.maths.repair_cycle import MOST_MEDIUM_REPAIRS, CycleTerms, RepairPattern
from gasward.strategies.rules.inputs import inputs_of
from gasward.strategies.rules.options import Lacking
from gasward.strategies.studies.lacking import lacking_for
from gasward.strategies.studies.plan import HOURS_PER_YEAR
from gasward.strategies.studies.strategy_curves import COST_AXIS
from gasward.unit.wording import hours_text, money_text

_FEWEST_ROWS = 5
_ASSUMED = (
    "Assumptions. Each medium repair takes the same share off the virtual age, and a failure gets "
    "a repair that leaves it. Every cost must include its downtime, which is often most of what a "
    "medium repair saves. A unit's own overrides and `required_availability` play no part."
)


def plan_repair_cycles(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    types = fleet.file.types.items()
    return join(_type(name, each, models.get(name)) for name, each in types if each.repair_cycle)


def doubt_of_cycle(settings: UnitSettings, model: ModelFile | None) -> Iterator[str]:
    """Whether the best cycle changes between the bounds of the share that was estimated."""
    if counts := _best_at_bounds(settings, model):
        fewest, most = counts
        yield (
            f"Across the estimate's bounds, the best number of medium repairs stays {fewest}."
            if fewest == most
            else f"Across the estimate's bounds, the best number of medium repairs goes from "
            f"{fewest} to {most}, so the history does not settle it."
        )


def _terms(settings: UnitSettings, model: ModelFile | None) -> CycleTerms | Lacking:
    cycle, inputs = settings.repair_cycle, inputs_of(settings, model)
    assert cycle is not None
    law, costs, learned = inputs.recurrence, inputs.costs, model.restores if model else None
    needs = lacking_for(law, costs)
    if cycle.restores is None and learned is None:
        needs += ("repair_cycle.restores",)
    if needs or law is None:
        return Lacking(needs)
    prices = costs.planned, cycle.medium_cost, costs.failure
    terms = CycleTerms(law, cycle.restores or 0.0, *prices, settings.overhaul_within_hours)
    return _as_learned(terms, settings, learned) if cycle.restores is None and learned else terms


def _as_learned(terms: CycleTerms, settings: UnitSettings, learned: ShareAndLaw) -> CycleTerms:
    law = settings.life or learned.recurrence
    return replace(terms, restores=learned.share, law=Weibull(law.shape, law.scale_hours))


def _best_at_bounds(settings: UnitSettings, model: ModelFile | None) -> tuple[int, int] | None:
    if settings.repair_cycle is None or model is None or (learned := model.restores) is None:
        return None
    if isinstance(terms := _terms(settings, model), Lacking):
        return None
    counts = [
        _as_learned(terms, settings, each).cheapest().medium_repairs
        for each in (learned.low, learned, learned.high)
    ]
    return min(counts), max(counts)


def _type(name: str, settings: UnitSettings, model: ModelFile | None) -> Part:
    terms = _terms(settings, model)
    if isinstance(terms, Lacking):
        return Part(missing=[Missing(f"types.{name}", "the repair cycle", terms.needs)])
    patterns, best, break_even = terms.patterns(), terms.cheapest(), terms.break_even_share()
    data = _figures(best) | {
        "restores": terms.restores,
        "break_even_restores": break_even,
        "medium_repairs_at_bounds": _best_at_bounds(settings, model),
        "patterns": [_figures(each) for each in patterns],
    }
    said = [
        *_verdict(terms, best, break_even),
        *_prescription(settings, terms, best),
        *_source(settings, model),
    ]
    shown = patterns[: max(_FEWEST_ROWS, best.medium_repairs + 3)]
    columns = ("Medium repairs", "Apart, h", "Overhaul at, h", "Cost per h", "Failures a year")
    rows: list[list[Cell]] = [
        [
            each.medium_repairs,
            each.interval_hours,
            each.overhaul_hours,
            each.cost_per_hour,
            float(f"{each.failures_per_hour * HOURS_PER_YEAR:.2g}"),
        ]
        for each in shown
    ]
    counts, costs = [str(each.medium_repairs) for each in shown], [p.cost_per_hour for p in shown]
    bars = [Series("Cost", counts, costs, "bars")]
    chart = Chart("Cost by cycle", "Medium repairs between overhauls", COST_AXIS, bars)
    blocks = (" ".join(said), Table(columns, rows, best_row=best.medium_repairs), chart, _ASSUMED)
    section = Section(f"Repair cycle for {name}", blocks)
    return Part({"types": {name: {"repair_cycle": data}}}, [section])


def _figures(pattern: RepairPattern) -> dict[str, Any]:
    return {**asdict(pattern), "overhaul_hours": pattern.overhaul_hours}


def _verdict(terms: CycleTerms, best: RepairPattern, break_even: float | None) -> Iterator[str]:
    count, cost = best.medium_repairs, money_text(best.cost_per_hour)
    overhaul = f"verhaul at {hours_text(best.overhaul_hours)}"
    if best.overhaul_hours >= terms.longest_hours * (1 - 1e-9):
        overhaul += ", which is the most allowed"
    if count:
        repairs = "one medium repair, at" if count == 1 else f"{count} medium repairs, one every"
        saving = 1 - best.cost_per_hour / terms.pattern(0).cost_per_hour
        yield (
            f"Do {repairs} {hours_text(best.interval_hours)}, and o{overhaul}. That costs {cost} "
            f"per running hour, {percent(saving)} less than overhauls alone."
        )
    else:
        yield f"Do no medium repairs. O{overhaul}. That costs {cost} per running hour."
    if count == MOST_MEDIUM_REPAIRS:
        yield "No more were tried, so check `medium_cost` and `overhaul_within_hours`."
    if terms.law.shape <= 1:
        yield f"Failures do not become likelier with age (shape {terms.law.shape:.3g})."
    elif break_even is None:
        yield "One medium repair would not pay even if it restored the whole age."
    else:
        yield (
            f"One medium repair pays if it restores more than {break_even:.2f} of the age, and it "
            f"is taken to restore {terms.restores:.2f}."
        )


def _prescription(settings: UnitSettings, terms: CycleTerms, best: RepairPattern) -> Iterator[str]:
    allowed_hours = settings.repair_cycle.overhaul_within_hours if settings.repair_cycle else None
    if allowed_hours and allowed_hours > terms.longest_hours:
        free = replace(terms, longest_hours=allowed_hours).cheapest()
        if free.cost_per_hour < best.cost_per_hour * (1 - 1e-4):
            yield (
                f"It is `strategy.interval_hours` that sets the limit. With the overhaul at "
                f"{hours_text(free.overhaul_hours)}, the cost would be "
                f"{money_text(free.cost_per_hour)}."
            )


def _source(settings: UnitSettings, model: ModelFile | None) -> Iterator[str]:
    if model is not None and (learned := model.restores) is not None:
        yield (
            f"From the history, `fit` estimates {learned.share:.2f}, between "
            f"{learned.low.share:.2f} and {learned.high.share:.2f}."
        )
        yield from doubt_of_cycle(settings, model)
