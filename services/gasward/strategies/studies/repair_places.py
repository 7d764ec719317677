"""The plan for where each module is repaired, and for how the unit is best divided."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from gasward.fleet import Fleet, UnitSettings
from gasward.report.parts import Cell, Chart, Section, Series, Table, percent
from gasward.report.plan_part import Missing, Part, join
from gasward.strategies.maths.delay_search import Grid, cheapest_in_series, series_availability
from gasward.strategies.maths.repair_place import PlacedOutcome, PlaceName, placed_outcomes
from gasward.strategies.rules.inputs import delay_problem
from gasward.strategies.settings.costs import EventAmounts
from gasward.strategies.settings.repair_work import PlacedModule
from gasward.strategies.settings.strategy import Strategy
from gasward.strategies.studies.lacking import units_of
from gasward.strategies.studies.place_prices import first_defect_hours, most_spares, places_of
from gasward.strategies.studies.strategy_curves import COST_AXIS
from gasward.strategies.studies.strategy_text import listed
from gasward.unit.wording import hours_text, money_text

_WHERE = {"site": "on site", "works": "at the works", "exchange": "by exchange"}
# Splits whose first defects come further apart than this do not describe one unit.
_SPLITS_DISAGREE = 1.05
_ASSUMED = (
    "Assumptions. An inspection finds any defect, every repair renews its module, and no module "
    "ages while another is down. The works has no queue. Downtime has no price here: "
    "`required_availability` alone limits it."
)


@dataclass(frozen=True, slots=True)
class _Choice:
    """A place and a schedule for each module of one split."""

    modules: Mapping[str, PlacedOutcome]

    @property
    def cost_per_hour(self) -> float:
        return sum(each.cost_per_hour for each in self.modules.values())

    @property
    def availability(self) -> float:
        return series_availability(each.availability for each in self.modules.values())

    def figures(self, required: float) -> dict[str, Any]:
        modules = {
            name: {
                "place": each.place.name,
                "spares": each.place.spares,
                "wait_hours": each.wait_hours,
                "strategy": each.schedule.name,
                "check_hours": each.schedule.inspection_hours,
                "interval_hours": each.schedule.age_hours,
                "cost_per_hour": each.cost_per_hour,
                "availability": each.availability,
            }
            for name, each in self.modules.items()
        }
        return {
            "cost_per_hour": self.cost_per_hour,
            "availability": self.availability,
            "feasible": self.availability >= required,
            "modules": modules,
        }


@dataclass(frozen=True, slots=True)
class _Split:
    best: _Choice
    # With every module at that one place.
    by_place: Mapping[str, _Choice]
    grids: Mapping[str, Grid]


def plan_repair_places(fleet: Fleet) -> Part:
    types = fleet.file.types.items()
    return join(_type(fleet, name, each) for name, each in types if each.repair_places)


def _type(fleet: Fleet, name: str, settings: UnitSettings) -> Part:
    given, required = settings.repair_places, settings.required_availability or 0.0
    assert given is not None
    units = given.units or units_of(fleet, name)
    if units is None and any(m.exchange for split in given.splits.values() for m in split.values()):
        needs = ("repair_places.units",)
        return Part(missing=[Missing(f"types.{name}", "the place of repair", needs)])
    units, strategy = units or 1, settings.strategy or Strategy(name="F")
    splits = {key: _split(each, units, strategy, required) for key, each in given.splits.items()}
    choices = {key: split.best for key, split in splits.items()}
    if enough := [key for key in choices if choices[key].availability >= required]:
        chosen = min(enough, key=lambda key: choices[key].cost_per_hour)
    else:
        chosen = max(choices, key=lambda key: choices[key].availability)
    best = choices[chosen]
    warnings = [*_edges(splits[chosen], given.splits[chosen], units), *_disagreement(given.splits)]
    data = {"split": chosen, **best.figures(required), "warnings": warnings}
    data["splits"] = {
        key: split.best.figures(required)
        | {"places": {place: each.figures(required) for place, each in split.by_place.items()}}
        for key, split in splits.items()
    }
    verdict = _verdict(chosen if len(splits) > 1 else None, best, required)
    if best.availability < required:
        verdict += _next_best(splits[chosen], given.splits[chosen], units, strategy)
    compared = _comparison(splits, best, required)
    section = Section(
        f"Place of repair for {name}", [verdict, _modules(best), *compared, *warnings, _ASSUMED]
    )
    return Part({"types": {name: {"repair_places": data}}}, [section])


def _split(
    modules: Mapping[str, PlacedModule], units: int, strategy: Strategy, required: float
) -> _Split:
    grids, outcomes, running_units = {}, [], units * strategy.running_share
    for name, module in modules.items():
        item, grids[name] = delay_problem(module, EventAmounts(), None, strategy.lead_hours)
        places = list(places_of(module, units, running_units))
        outcomes.append(list(placed_outcomes(item, grids[name], places, running_units)))

    def cheapest(among: Sequence[Sequence[PlacedOutcome]]) -> _Choice:
        return _Choice(dict(zip(modules, cheapest_in_series(among, required), strict=True)))

    at_place = {
        place: [[each for each in own if each.place.name == place] for own in outcomes]
        for place in get_args(PlaceName)
    }
    by_place = {place: cheapest(among) for place, among in at_place.items() if all(among)}
    return _Split(cheapest(outcomes), by_place, grids)


def _where(outcome: PlacedOutcome) -> str:
    spares = outcome.place.spares
    pool = f" from {spares} spare{'s' * (spares > 1)}" if spares else ""
    return _WHERE[outcome.place.name] + pool


def _verdict(split: str | None, best: _Choice, required: float) -> str:
    places = listed([f"{name} {_where(each)}" for name, each in best.modules.items()])
    said = (
        f"{f'Take the split {split}, and repair' if split else 'Repair'} {places}. That costs "
        f"{money_text(best.cost_per_hour)} per running hour, and the unit is available "
        f"{percent(best.availability, 3)}."
    )
    if best.availability < required:
        return f"{said} The required {percent(required, 3)} is infeasible: this is the highest."
    if required:
        return f"{said} Nothing cheaper reaches the required {percent(required, 3)}."
    return f"{said} Set `required_availability`, or the cheapest wins however long it stands."


def _next_best(
    split: _Split, modules: Mapping[str, PlacedModule], units: int, strategy: Strategy
) -> str:
    """The last of the availability is often very dear."""
    other = _split(modules, units, strategy, 2 * split.best.availability - 1).best
    if other == split.best:
        return ""
    return (
        f" With up to twice that downtime, {percent(other.availability, 3)} can be had for "
        f"{money_text(other.cost_per_hour)}."
    )


def _modules(best: _Choice) -> Table:
    columns = ("Module", "Repair", "Inspect, h", "Overhaul, h", "Down for it, h", "Cost per h")
    rows: list[list[Cell]] = [
        [
            name,
            _where(each),
            each.schedule.inspection_hours,
            each.schedule.age_hours,
            round(each.wait_hours, 1),
            each.cost_per_hour,
        ]
        for name, each in best.modules.items()
    ]
    return Table(columns, rows)


def _comparison(
    splits: Mapping[str, _Split], best: _Choice, required: float
) -> tuple[Table, Chart]:
    cases = []
    for name, split in splits.items():
        cases += [(name, place, each) for place, each in split.by_place.items()]
        if split.best not in split.by_place.values():
            cases.append((name, "mixed", split.best))
    rows: list[list[Cell]] = [
        [
            name,
            place,
            each.cost_per_hour,
            percent(each.availability, 3),
            "yes" if each.availability >= required else "no",
        ]
        for name, place, each in cases
    ]
    columns = ("Split", "Place", "Cost per h", "Availability", "Enough")
    best_row = [each for *_, each in cases].index(best)
    names = [f"{name}\n{place}" for name, place, _ in cases]
    bars = Series("Cost", names, [each.cost_per_hour for *_, each in cases], "bars")
    table = Table(columns, rows, "Each place at its best", best_row)
    return table, Chart("Cost by split and place", "", COST_AXIS, [bars])


def _edges(split: _Split, modules: Mapping[str, PlacedModule], units: int) -> Iterator[str]:
    chosen = split.best.modules.items()
    if names := [name for name, each in chosen if split.grids[name].at_edge(each.schedule)]:
        yield f"The schedule of {listed(names)} lies at the edge of the search."
    waiting = [(name, each.place.spares) for name, each in chosen if each.wait_hours >= 1]
    if names := [name for name, pool in waiting if 0 < pool == most_spares(modules[name], units)]:
        yield f"No larger pool was tried for {listed(names)}. Raise `most_spares` to see one."


def _disagreement(splits: Mapping[str, Mapping[str, PlacedModule]]) -> Iterator[str]:
    hours = {name: first_defect_hours(modules.values()) for name, modules in splits.items()}
    if max(hours.values()) > _SPLITS_DISAGREE * min(hours.values()):
        each = listed([f"{hours_text(median)} in {name}" for name, median in hours.items()])
        yield (
            f"The splits describe different units: half have their first defect by {each}. A whole "
            "block's `defect` must be that of the first defect among its modules."
        )
