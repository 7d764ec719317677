"""The plan for stores: each season as designed, and what a well's outage or treatment does."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.report.parts import Cell, Chart, Section, Series, Table
from gasward.report.plan_part import Missing, Part, join
from gasward.storage.maths.reservoir import Tank
from gasward.storage.maths.season import Course, Intake
from gasward.storage.rules.described import curve_of, designed_tank
from gasward.storage.rules.messages import Trace, WellReport
from gasward.storage.rules.season_advice import limit_text
from gasward.storage.rules.seasons import Runner, lacking, planned
from gasward.storage.rules.well_stock import Lineup, WellStock
from gasward.storage.settings.learned import Direction
from gasward.storage.settings.store import Store
from gasward.unit.wording import listed, rounded

_WELLHEAD_STEP_MPA = 0.5
_MOST_ROWS = 15
_START_KEYS = {"withdrawal": "full_million_m3", "injection": "cushion_million_m3"}


def plan_stores(fleet: Fleet, models: Mapping[str, ModelFile]) -> Part:
    reports = _as_fitted(models)
    return join(part for name in fleet.file.stores for part in _store(fleet, name, reports))


def _as_fitted(models: Mapping[str, ModelFile]) -> dict[str, WellReport]:
    return {
        name: WellReport(
            "running",
            0,
            traces={
                way: Trace([0] * bool(flow.health), [flow.health or 1.0], learned=curve_of(flow))
                for way, flow in flows.items()
            },
        )
        for model in models.values()
        for name, flows in (model.wells or {}).items()
    }


def _store(fleet: Fleet, name: str, reports: Mapping[str, WellReport]) -> Iterator[Part]:
    store, stock, subject = fleet.file.stores[name], WellStock(fleet, name), f"stores.{name}"
    tank = designed_tank(store)
    if not planned(store):
        yield Part(missing=[Missing(subject, "the season", ("withdrawal or injection",))])
    for direction in planned(store):
        needs, lineup = lacking(store, direction, tank), stock.lineup(direction, reports)
        if tank and not needs and Runner(store, direction, tank).designed_start is None:
            needs.append(_START_KEYS[direction])
        if not lineup.sound:
            of_wells = sorted({key.strip("`") for key in lineup.undescribed.values()})
            needs += [f"{key} for its wells" for key in of_wells] or ["wells"]
        if needs or tank is None:
            yield Part(missing=[Missing(subject, f"the {direction} season", tuple(needs))])
            continue
        yield _Study(store, direction, tank, stock, lineup).part(name)
        if direction == "withdrawal" and store.margin_per_m3 is None:
            yield Part(missing=[Missing(subject, "the price of a shortfall", ("margin_per_m3",))])


class _Study:
    def __init__(
        self,
        store: Store,
        direction: Direction,
        tank: Tank,
        stock: WellStock,
        lineup: Lineup,
    ) -> None:
        self._store, self._direction, self._tank = store, direction, tank
        self._stock, self._lineup, self._runner = stock, lineup, Runner(store, direction, tank)
        self._start, self._intakes = self._runner.designed_start or 0.0, self._lineup.intakes()
        self._course = self._runner.run(self._intakes, self._start)
        self._margin = store.margin_per_m3 if direction == "withdrawal" else None

    def part(self, name: str) -> Part:
        wells, eased = self._wells(), self._with_eased_wellhead()
        figures = _outcome(self._course) | {
            "wells_in_service": len(self._intakes),
            "shortfall_cost": self._price(self._course.shortfall()),
            "with_eased_wellhead": eased,
            "wells": {well: each for names, each in wells for well in names},
        }
        heading = f"{name}: {self._direction}"
        section = Section(heading, [self._about(eased), self._chart(), *self._tables(wells)])
        return Part({"stores": {name: {self._direction: figures}}}, [section])

    def _price(self, million_m3: float) -> float | None:
        return None if self._margin is None else rounded(million_m3 * 1e6 * self._margin)

    def _with_eased_wellhead(self) -> dict[str, Any]:
        season = self._runner.season
        step = -_WELLHEAD_STEP_MPA if self._direction == "withdrawal" else _WELLHEAD_STEP_MPA
        wellhead_mpa = round(max(season.wellhead_mpa + step, 0.1), 6)
        eased = season.model_copy(update={"wellhead_mpa": wellhead_mpa})
        store = self._store.model_copy(update={self._direction: eased})
        course = Runner(store, self._direction, self._tank).run(self._intakes, self._start)
        return {"wellhead_mpa": wellhead_mpa, **_outcome(course)}

    def _wells(self) -> list[tuple[list[str], dict[str, Any]]]:
        """Wells that are alike are worked out once."""
        alike: dict[tuple[Any, ...], list[str]] = {}
        for name, intake in self._lineup.sound.items():
            key = (intake, self._lineup.healths.get(name), self._stock.well(name))
            alike.setdefault(key, []).append(name)
        return [(names, self._well(names[0])) for names in alike.values()]

    def _well(self, name: str) -> dict[str, Any]:
        lineup, well = self._lineup, self._stock.well(name)
        assert well is not None
        others = list(self._intakes)
        others.remove(lineup.at_health(name))
        without = self._run(others)
        lost = max(0.0, without.shortfall() - self._course.shortfall())
        missed = (self._course.moved - without.moved > 1e-6).nonzero()[0]
        # With no health on record, the treatment is that of a well which has just come to need it.
        health = lineup.healths.get(name, well.settings.advise_below)
        before, after = (
            self._run([*others, lineup.at_health(name, each)]).shortfall()
            for each in (health, max(health, 1.0))
        )
        worth, cost = self._price(before - after), well.settings.treatment_cost
        return {
            "spare_days": int(missed[0]) if len(missed) else len(without.moved),
            "outage_million_m3": rounded(lost),
            "outage_cost": self._price(lost),
            "health": health,
            "is_health_measured": name in lineup.healths,
            "treatment_million_m3": rounded(before - after),
            "treatment_worth": worth,
            "worth_over_cost": rounded(worth / cost) if cost and worth is not None else None,
        }

    def _run(self, intakes: Sequence[Intake]) -> Course:
        return self._runner.run(intakes, self._start)

    def _about(self, eased: Mapping[str, Any]) -> str:
        course, season = self._course, self._runner.season
        text = (
            f"From {self._start:,.0f} million m3, with {len(self._intakes):,} wells and "
            f"{season.wellhead_mpa:g} MPa at the wellhead, the plan of {course.demand.sum():,.0f} "
            f"million m3 in {season.days} days "
        )
        if short := course.days_short():
            # Any year without a leap day.
            day = season.first_day(2001) + timedelta(short[0])
            text += (
                f"falls short from day {short[0] + 1} ({day.day} {day:%B}), when "
                f"{limit_text(course.limit(short[0]), self._direction)}, by "
                f"{course.shortfall():,.2f} million m3. At {eased['wellhead_mpa']:g} MPa the "
                f"shortfall would be {eased['shortfall_million_m3']:,.2f}."
            )
        else:
            text += "can be met."
        if guessed := list(self._lineup.undescribed):
            text += f" {listed(guessed, 3)} lack a baseline or tubing, and count as middling wells."
        return f"{text} The reservoir is taken as one tank, which is optimistic."

    def _chart(self) -> Chart:
        course = self._course
        days = list(range(1, len(course.demand) + 1))
        series = [
            Series("Plan", days, course.demand.tolist(), "dashed"),
            Series("The wells can", days, course.wells_can.tolist()),
            Series("Moved", days, course.moved.tolist()),
        ]
        top = 2.5 * float(course.demand.max()) or 1.0
        return Chart("The season", "Day", "Million m3 a day", series, y_range=(0.0, top))

    def _tables(self, wells: list[tuple[list[str], dict[str, Any]]]) -> Iterator[Table]:
        def rows(order: Sequence[str], *keys: str) -> list[list[Cell]]:
            ranked = sorted(wells, key=lambda pair: [-(pair[1][key] or 0) for key in order])
            return [[_some(names), *(each[k] for k in keys)] for names, each in ranked][:_MOST_ROWS]

        if not any(each["outage_million_m3"] for _, each in wells):
            return
        more = f" The first {_MOST_ROWS} are shown." if len(wells) > _MOST_ROWS else ""
        yield Table(
            ["Well", "Spare until day", "Lost, million m3", "Cost"],
            rows(["outage_million_m3"], "spare_days", "outage_million_m3", "outage_cost"),
            f"One well out for the whole season. An outage that ends in time costs nothing.{more}",
        )
        gains = "treatment_million_m3", "treatment_worth", "worth_over_cost"
        yield Table(
            ["Well", "From health", "Gained, million m3", "Worth", "Worth over cost"],
            rows(gains[::-1], "health", *gains),
            "One well treated, from its health in the models, or else from `advise_below`." + more,
        )


def _some(names: list[str]) -> str:
    return listed(names, 2) if len(names) < 3 else f"{names[0]} and {len(names) - 1} like it"


def _outcome(course: Course) -> dict[str, Any]:
    short = course.days_short()
    return {
        "first_day_short": short[0] + 1 if short else None,
        "days_short": len(short),
        "shortfall_million_m3": round(course.shortfall(), 4),
        "held_back_by": course.limit(short[0]) if short else None,
    }
