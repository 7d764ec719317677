"""A store's inventory: by its books, by its pressure, and whether the two drift apart."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Self

import msgspec

from gasward.contracts.events import Inspection
from gasward.contracts.events.storage import Survey
from gasward.contracts.instants import SECONDS_PER_DAY, format_day, format_instant
from gasward.storage.maths.losses import Surveyed
from gasward.storage.rules.audit import Audit
from gasward.storage.rules.described import (
    conversions,
    reservoir_gas,
)
from gasward.storage.rules.plausibility import impossible_inventory
from gasward.storage.rules.seasons import demand_of, planned
from gasward.unit.facts import NEVER, PlacedEvent, Setup, Summary, Unit, Withdrawn
from gasward.unit.findings import Assessment, Effect, Finding, Met, Need, Standing
from gasward.unit.priority import INSPECTION, RESTORATION
from gasward.unit.rule import JUDGE_NOW, NO_NEWS, Fact, Rule

LOSS, SURVEY, ODD = "loss", "survey", "odd-cycle"
_SURVEYS_KEPT = 400
# A day's movement is believed up to so many times the plan's greatest, or to the plant's limit.
# With no plan it is believed up to this share of the gas, which only a cavern can turn over.
_OVER_PLAN, _MOST_MOVED_SHARE = 3.0, 0.15


class Books(msgspec.Struct):
    surveys: list[Surveyed] = []
    million_m3: float | None = None
    time_s: float = NEVER
    # When the figure was last stated, and not only added up.
    stated_s: float = NEVER
    # The time and the value, as sent, of the latest `inventory`. Merging would blur both.
    statement: tuple[float, float] | None = None
    read_s: float = NEVER
    # An `inventory` that leapt. If the next agrees with it, the books were corrected.
    leapt_million_m3: float | None = None
    inspected_s: float = NEVER
    # Why the latest reading was set aside, and since when they have been.
    trouble: str | None = None
    trouble_since_s: float = NEVER

    def state(self, time_s: float, million_m3: float) -> None:
        self.million_m3, self.time_s, self.stated_s = million_m3, time_s, time_s


class BooksRule(Rule[Books]):
    name = "books"
    memory_type = Books
    carried_fields = ("statement",)

    def __init__(self, setup: Setup) -> None:
        store = self._store = setup.fleet.file.stores[setup.member.entry]
        self._factors = {name: each[0] for name, each in conversions(setup.settings).items()}
        # Surveys are rare, and the store is judged daily.
        self._audit = lru_cache(maxsize=16)(partial(Audit, store))
        rates = (
            rate
            for season in planned(store).values()
            for rate in (season.plant_million_m3_per_day, _OVER_PLAN * demand_of(season).max())
        )
        self._most_a_day = float(max(filter(None, rates), default=0.0))

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls(setup) if setup.settings.kind == "store" else None

    def describe(self) -> Iterable[str]:
        yield (
            "Sets its shut-in surveys against the books, and looks for a loss or metering error "
            f"from {self._store.surveys.fewest_cycles} cycles on."
        )

    def read(
        self,
        unit: Unit,
        memory: Books,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        if self._factors.keys().isdisjoint(signals):
            return NO_NEWS
        # The first signals of a moment have been judged without these.
        is_addition = time_s == memory.time_s
        self._enter(memory, time_s, signals)
        if "inventory" in signals:
            memory.statement = (time_s, signals["inventory"])
        return JUDGE_NOW if is_addition else NO_NEWS

    def _enter(self, memory: Books, time_s: float, sent: dict[str, float]) -> None:
        amounts = {n: sent[n] * factor for n, factor in self._factors.items() if n in sent}
        total, before, why = amounts.get("inventory"), memory.million_m3, None
        if total is not None:
            why = impossible_inventory(self._store, total) or self._leap(memory, time_s, total)
        elif not amounts or time_s <= memory.stated_s:
            return
        elif before is None:
            why = "`injected` and `withdrawn` need an `inventory` or a survey to count from"
        else:
            moved = abs(amounts.get("injected", 0.0)) - abs(amounts.get("withdrawn", 0.0))
            if abs(moved) > self._most_moved(before, time_s - max(memory.read_s, memory.time_s)):
                why = (
                    f"{abs(moved):,.6g} million m3 cannot have been moved since the reading "
                    "before. Send each period's amount, not a running total"
                )
            why = why or impossible_inventory(self._store, total := before + moved)
        memory.read_s = time_s
        if why:
            if memory.trouble is None:
                memory.trouble_since_s = time_s
            memory.trouble = why
            return
        memory.million_m3, memory.time_s, memory.trouble = total, time_s, None
        if "inventory" in amounts:
            memory.stated_s = time_s

    def _most_moved(self, million_m3: float, span_s: float) -> float:
        a_day = self._most_a_day or _MOST_MOVED_SHARE * million_m3
        return a_day * max(1.0, span_s / SECONDS_PER_DAY)

    def _leap(self, memory: Books, time_s: float, total: float) -> str | None:
        before, leapt = memory.million_m3, memory.leapt_million_m3
        memory.leapt_million_m3 = None
        for known, known_s in ((before, memory.time_s), (leapt, memory.read_s)):
            if known and abs(total - known) <= self._most_moved(known, time_s - known_s):
                return None
        if before is None:
            return None
        memory.leapt_million_m3 = total
        return f"they leap from {before:,.6g} to {total:,.6g} million m3, faster than gas is moved"

    def _audit_of(self, memory: Books) -> Audit:
        return self._audit(tuple(memory.surveys), memory.inspected_s / SECONDS_PER_DAY)

    def take(self, unit: Unit, memory: Books, fact: Fact) -> Iterator[Effect]:
        match fact:
            case Summary():
                self._take_merged(memory, fact)
            case Withdrawn() if memory.statement and "inventory" in (fact.signals or ["inventory"]):
                if fact.first_s <= memory.statement[0] <= fact.last_s:
                    memory.statement = None
            case PlacedEvent(event=Survey() as survey):
                day, book = survey.time / SECONDS_PER_DAY, survey.inventory_million_m3
                over_z = reservoir_gas(self._store).over_z(survey.pressure_mpa)
                surveyed = Surveyed(day, survey.pressure_mpa, over_z, book, survey.shut_in_days)
                earlier = [each for each in memory.surveys if each.day != day]
                memory.surveys = [*earlier, surveyed][-_SURVEYS_KEPT:]
                memory.state(survey.time, book)
                yield Met(SURVEY)
            case PlacedEvent(event=Inspection()):
                memory.inspected_s = fact.event.time
                yield from (Met(LOSS), Met(ODD))

    def _take_merged(self, memory: Books, merged: Summary) -> None:
        if "inventory" in merged.means:
            time_s, sent = memory.statement or (NEVER, 0.0)
            if not merged.first_s <= time_s <= merged.last_s:
                time_s, sent = (merged.first_s + merged.last_s) / 2, merged.means["inventory"]
            self._enter(memory, time_s, {"inventory": sent})
        # Of a cell with a statement or a survey inside it, only the part that follows that.
        span_s, left_s = merged.last_s - merged.first_s, merged.last_s - memory.stated_s
        share = min(1.0, left_s / span_s) if span_s else 1.0
        sums = {name: share * mean * merged.counts[name] for name, mean in merged.means.items()}
        sums.pop("inventory", None)
        self._enter(memory, merged.last_s, sums)

    def assess(self, unit: Unit, memory: Books, assessment: Assessment) -> None:
        audit, book = self._audit_of(memory), memory.million_m3
        assessment.details["inventory"] = {
            "book_million_m3": None if book is None else round(book, 4),
            "book_time": None if book is None else format_instant(memory.time_s),
            "set_aside": memory.trouble,
            **audit.figures,
        }
        aside = f"Its latest books are set aside, as {memory.trouble}. " if memory.trouble else ""
        assessment.explain(aside + audit.summary)

    def judge(self, unit: Unit, memory: Books, assessment: Assessment) -> Iterator[Finding]:
        audit = self._audit_of(memory)
        if audit.found_s is not None:
            reason = f"Look for a loss or metering error at {unit.name}: {audit.grounds}"
            due_s = audit.found_s + self._store.surveys.investigate_within_days * SECONDS_PER_DAY
            evidence = audit.evidence
            yield Need(LOSS, "store-inventory", "inspection", RESTORATION, due_s, reason, evidence)
        elif audit.is_undecided:
            yield Standing(LOSS)
        if audit.doubt and audit.doubt[0] > memory.inspected_s:
            reason = f"Check two surveys of {unit.name}. {audit.doubt[1]}"
            yield Need(ODD, "store-books", "inspection", INSPECTION, audit.doubt[0], reason, {})
        if memory.surveys:
            last_s = memory.surveys[-1].day * SECONDS_PER_DAY
            due_s = last_s + self._store.surveys.overdue_days * SECONDS_PER_DAY
            if unit.time_s >= due_s:
                reason = (
                    f"Survey {unit.name} with its wells shut in, or send the survey that was made: "
                    f"the last on record is of {format_day(last_s)}. A loss shows only in a survey "
                    "after each injection and each withdrawal."
                )
                yield Need(SURVEY, "store-survey", "inspection", INSPECTION, due_s, reason, {})
        since_s = memory.trouble_since_s
        is_lasting = memory.million_m3 is None or unit.last_reading_s - since_s >= SECONDS_PER_DAY
        if memory.trouble and is_lasting:
            reason = (
                f"Check the books that {unit.name} sends: {memory.trouble}. `inventory` is all its "
                "gas, cushion included, in million m3 unless its `signals` give another `unit`."
            )
            yield Need("books", "store-books", "inspection", INSPECTION, since_s, reason, {})
