"""A store as a unit: its wells against each other, and whether its seasons will hold."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import msgspec

from gasward.contracts.instants import parse_instant
from gasward.contracts.journal import Note
from gasward.contracts.outputs import Evidence
from gasward.storage.maths.reservoir import Tank
from gasward.storage.rules import peers, season_advice, store_words
from gasward.storage.rules.described import check_cushion, designed_tank, reservoir_gas
from gasward.storage.rules.messages import Low, Verdict, WellReport
from gasward.storage.rules.plausibility import against_wells
from gasward.storage.rules.season_advice import Told
from gasward.storage.rules.seasons import Calendar, Forecast, Runner, forecasts, lacking, planned
from gasward.storage.rules.treatments import appraise, ranked
from gasward.storage.rules.well_stock import Lineup, WellStock
from gasward.storage.settings.learned import DIRECTIONS, Direction
from gasward.unit.facts import NEVER, Setup, Unit
from gasward.unit.findings import Assessment, Caveat, Effect, Finding, JudgeSoon, Notice
from gasward.unit.ids import fingerprint
from gasward.unit.rule import Fact, Rule


class StoreMemory(msgspec.Struct):
    reports: dict[str, WellReport] = {}
    reported_s: dict[str, float] = {}
    medians: dict[Direction, peers.Medians] = {}
    # What has been said, so that it is said again only when it has changed enough.
    told: dict[Direction, Told] = {}
    sunk: list[Direction] = []
    doubts_books: bool = False


@dataclass(slots=True)
class _View:
    """All that follows from the reports and the books."""

    reports: dict[str, WellReport]
    today: int
    medians: dict[Direction, peers.Medians] = field(default_factory=dict)
    sunk: list[Direction] = field(default_factory=list)
    lows: dict[str, Low] = field(default_factory=dict)
    lineups: dict[Direction, Lineup] = field(default_factory=dict)
    forecasts: dict[Direction, Forecast] = field(default_factory=dict)
    # Why a season that is planned has no forecast.
    unknown: dict[Direction, str] = field(default_factory=dict)
    told: dict[Direction, Told] = field(default_factory=dict)
    # Why the books are not believed.
    books_doubt: str | None = None

    @property
    def out(self) -> list[str]:
        return [name for name, report in self.reports.items() if report.is_out]

    @property
    def troubles(self) -> dict[str, str]:
        return {name: report.trouble for name, report in self.reports.items() if report.trouble}


class StoreRule(Rule[StoreMemory]):
    name = "store"
    memory_type = StoreMemory
    looks_beyond_unit = True
    kept_fields = StoreMemory.__struct_fields__

    def __init__(self, setup: Setup) -> None:
        name = setup.member.entry
        self._store, self._stock = setup.fleet.file.stores[name], WellStock(setup.fleet, name)
        check_cushion(self._store)
        self._calendar = Calendar(setup.fleet.file.timezone)
        self.memory_basis = str(fingerprint(f"{self._stock.basis}{setup.fleet.file.timezone}"))
        # One judgement asks for it three times.
        self._last: tuple[Assessment, _View | None] | None = None

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls(setup) if setup.settings.kind == "store" else None

    def describe(self) -> Iterable[str | Caveat]:
        return store_words.description(self._store, self._stock, designed_tank(self._store))

    def take(self, unit: Unit, memory: StoreMemory, fact: Fact) -> Iterator[Effect]:
        match fact:
            case Note() if fact.body:
                memory.reports[fact.sender] = msgspec.convert(fact.body, WellReport)
                memory.reported_s[fact.sender] = fact.time_s
                yield JudgeSoon()
            case Note():
                memory.reports.pop(fact.sender, None)
                memory.reported_s.pop(fact.sender, None)
                yield JudgeSoon()
            case Assessment() if view := self._view(unit, memory, fact):
                memory.medians, memory.told, memory.sunk = view.medians, view.told, view.sunk
                memory.doubts_books = view.books_doubt is not None

    def assess(self, unit: Unit, memory: StoreMemory, assessment: Assessment) -> None:
        if (view := self._view(unit, memory, assessment)) is None:
            return
        wells = self._stock.names(view.reports)
        figures: Evidence = {
            "wells": len(wells),
            "in_service": len(wells) - len(view.out),
            "out": view.out,
            "unreadable": list(view.troubles),
            "median_health": {way: peers.usual_median(view.medians[way]) for way in DIRECTIONS},
            "treatments": [store_words.treatment_row(*each) for each in view.lows.items()],
        }
        for way in DIRECTIONS:
            figures[way] = {"unknown": view.unknown[way]} if way in view.unknown else None
            if forecast := view.forecasts.get(way):
                figures[way] = season_advice.figures(forecast, view.lineups[way])
        assessment.details["store"] = figures
        said = [season_advice.summary(each) for each in view.forecasts.values()]
        said += [f"Its {way} cannot be foreseen, as {why}." for way, why in view.unknown.items()]
        assessment.reason = " ".join(filter(None, (*said, assessment.reason))) or None

    def judge(self, unit: Unit, memory: StoreMemory, assessment: Assessment) -> Iterator[Finding]:
        if (view := self._view(unit, memory, assessment)) is None:
            return
        for name, report in view.reports.items():
            verdict = Verdict(unit.name, report.anew_s, view.lows.get(name))
            yield Notice(name, partial(msgspec.to_builtins, verdict))
        for way, told in view.told.items():
            wells = season_advice.WellsNow(
                view.out, len(view.lineups[way].undescribed), bool(view.lows), bool(view.sunk)
            )
            yield from season_advice.findings(unit, view.forecasts[way], told, wells)
        if view.books_doubt:
            yield store_words.doubted_books(unit, view.books_doubt)
        if len(self._stock.names(view.reports)) > (self._store.wells or math.inf):
            yield store_words.too_many_wells(unit, self._store, self._stock, view.reports)
        if view.sunk:
            medians = {way: peers.usual_median(view.medians[way]) or 0.0 for way in view.sunk}
            yield store_words.sinking(unit, medians)
        if troubles := view.troubles:
            yield store_words.unreadable(unit, troubles)

    def _view(self, unit: Unit, memory: StoreMemory, assessment: Assessment) -> _View | None:
        """None in the past of a refold, of which today's reports say nothing."""
        if self._last is None or self._last[0] is not assessment:
            is_past = unit.time_s < max(memory.reported_s.values(), default=NEVER)
            self._last = (assessment, None if is_past else self._look(unit, memory, assessment))
        return self._last[1]

    def _look(self, unit: Unit, memory: StoreMemory, assessment: Assessment) -> _View:
        # By name, so that the order of their reports leaves no trace.
        names = (name for name in sorted(memory.reports) if self._stock.well(name))
        view = _View({n: memory.reports[n] for n in names}, self._calendar.day(unit.time_s))
        self._compare(view, memory)
        self._foresee(view, memory, assessment.details.get("inventory", {}))
        for way, forecast in view.forecasts.items():
            told = season_advice.to_tell(forecast, self._store, memory.told.get(way), view.today)
            view.told |= {way: told} if told else {}
        if winter := view.forecasts.get("withdrawal"):
            appraise(view.lows, winter, view.lineups["withdrawal"], self._store.margin_per_m3)
        wells = {name: well for name in view.lows if (well := self._stock.well(name))}
        view.lows = ranked(view.lows, {n: w.settings.treatment_cost for n, w in wells.items()})
        return view

    def _compare(self, view: _View, memory: StoreMemory) -> None:
        for way in DIRECTIONS:
            traces = {n: each.traces[way] for n, each in view.reports.items() if way in each.traces}
            known, fewest = memory.medians.get(way, {}), self._store.fewest_wells
            medians = view.medians[way] = peers.daily_medians(traces.values(), known, fewest)
            levels = {name: well.levels for name in traces if (well := self._stock.well(name))}
            for name, trace in traces.items():
                low = peers.low_among(way, trace, medians, levels[name])
                if low and (name not in view.lows or low.since_day < view.lows[name].since_day):
                    view.lows[name] = low
            if levels and peers.sinks_together(
                medians, min(levels.values()), was_low=way in memory.sunk
            ):
                view.sunk.append(way)

    def _foresee(self, view: _View, memory: StoreMemory, inventory: Evidence) -> None:
        store, runners = self._store, []
        tank, books = designed_tank(store), None
        if line := inventory.get("line"):
            tank = Tank(reservoir_gas(store), line["per_mpa"], line["unseen_million_m3"])
        if inventory.get("book_time"):
            day = self._calendar.day(parse_instant(inventory["book_time"]))
            books = (day, inventory["book_million_m3"])
        if books and tank:
            # The doubt ends well inside the distance at which it begins.
            tolerance = store.books_tolerance * (2 / 3 if memory.doubts_books else 1)
            view.books_doubt = against_wells(tank, books, view.reports, tolerance)
        for way in planned(store):
            lineup = view.lineups[way] = self._stock.lineup(way, view.reports)
            why = store_words.unforeseeable(lacking(store, way, tank), lineup, view.out)
            if why := why or view.books_doubt:
                view.unknown[way] = why
            elif tank:
                runners.append(Runner(store, way, tank))
        intakes = {each.direction: view.lineups[each.direction].intakes() for each in runners}
        view.forecasts = forecasts(runners, intakes, books, view.today)
        for way in (each.direction for each in runners if each.direction not in view.forecasts):
            view.unknown[way] = store_words.NO_START[way]
