"""A storage well: its health against its baseline, and when to treat it."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Self

import msgspec

from gasward.contracts.events import Calibration
from gasward.contracts.instants import SECONDS_PER_DAY, format_instant
from gasward.contracts.journal import Note
from gasward.contracts.outputs import Evidence
from gasward.fleet import SettingError
from gasward.storage.maths.deliverability import Curve
from gasward.storage.rules import well_words
from gasward.storage.rules.described import DescribedWell, curve_of
from gasward.storage.rules.gauging import Gauges
from gasward.storage.rules.measuring import Measuring
from gasward.storage.rules.messages import Low, Trace, Verdict, WellReport, day_of
from gasward.storage.rules.seasons import Calendar
from gasward.storage.rules.well_memory import Flow, WellMemory
from gasward.storage.settings.learned import DIRECTIONS, Direction
from gasward.storage.signals import BOTTOM, HEALTH, RESERVOIR, SIGNALS, WELLHEAD
from gasward.unit.facts import Block, PlacedEvent, Setup, Unit, Withdrawn
from gasward.unit.findings import Assessment, Caveat, Effect, Finding, JudgeNow, Met, Need, Notice
from gasward.unit.ids import fingerprint
from gasward.unit.priority import INSPECTION, PREVENTIVE
from gasward.unit.rule import Fact, Rule
from gasward.unit.wording import rounded

TREATMENT = "treatment"
_VERDICTS_KEPT = 3
# A well's other signals, such as the pressure between casings, are often read once a month.
_MONTHLY_STANDS_S = 45 * SECONDS_PER_DAY


class WellRule(Rule[WellMemory]):
    name = "well"
    memory_type = WellMemory
    keeps_own_time = True
    kept_fields = ("verdicts",)
    carried_fields = ("flows", "flows_basis")
    block_signals = frozenset(SIGNALS["well"])
    derived_signals = frozenset({HEALTH})
    whole_moments = tuple(frozenset({RESERVOIR, each, "rate"}) for each in (BOTTOM, WELLHEAD))

    def __init__(self, setup: Setup) -> None:
        settings = self._settings = setup.settings
        store = setup.fleet.file.stores.get(settings.store or "")
        self._well = DescribedWell(settings, store)
        self._gauges = Gauges(settings, self._well)
        # A shut well may send nothing for months. The rule itself tells of a signal that it lacks.
        own = dict.fromkeys(SIGNALS["well"], math.inf)
        self.optional_signals = dict.fromkeys(settings.signals, _MONTHLY_STANDS_S) | own
        self._fitted = (setup.model.wells if setup.model else None) or {}
        self._withdrawal = store.withdrawal if store else None
        self._calendar = Calendar(setup.fleet.file.timezone)
        formulas = [
            each.formula for name, each in settings.signals.items() if name in SIGNALS["well"]
        ]
        # The record keeps what was sent, so a change of measure gives it another meaning.
        self.memory_basis = repr((self._gauges.conversions, [*filter(None, formulas)]))
        self._flows_basis = f"{fingerprint(self.memory_basis + repr(self._well.settings.tubing)):x}"

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        _check(setup)
        return cls(setup) if setup.settings.kind == "well" else None

    def describe(self) -> Iterable[str | Caveat]:
        return well_words.description(self._settings, self._well)

    def take(self, unit: Unit, memory: WellMemory, fact: Fact) -> Iterable[Effect] | None:
        match fact:
            case Block():
                self._begin(memory)
                Measuring(self._well, self._gauges, self._fixed(unit), memory).take(fact)
            case PlacedEvent(in_earlier_life=False):
                return self._take_event(memory, fact)
            case Note() if fact.body:
                return _take_verdict(memory, msgspec.convert(fact.body, Verdict))
            case Withdrawn() if not fact.signals or not self.block_signals.isdisjoint(fact.signals):
                for flow in memory.flows.values():
                    flow.forget(fact.first_s, fact.last_s)
        return None

    def _begin(self, memory: WellMemory) -> None:
        if not memory.has_begun:
            memory.begin(self._flows_basis)

    def _take_event(self, memory: WellMemory, placed: PlacedEvent) -> list[Effect]:
        event = placed.event
        is_treated = placed.renews or placed.is_work("cleaning", "wash")
        if is_treated or (isinstance(event, Calibration) and event.touches(*self.block_signals)):
            self._begin(memory)
            memory.start_anew(event.time, placed.latest_s)
        return [Met(TREATMENT)] if is_treated else []

    def _fixed(self, unit: Unit) -> Mapping[Direction, Curve]:
        if unit.name not in self._fitted:
            return self._well.given
        fitted = self._fitted[unit.name].items()
        shaped = ((way, each) for way, each in fitted if not each.at_one_rate)
        return {way: curve for way, each in shaped if (curve := curve_of(each))} | self._well.given

    def assess(self, unit: Unit, memory: WellMemory, assessment: Assessment) -> None:
        latest, flows, fixed = memory.latest, memory.known_flows, self._fixed(unit)
        skipped = memory.skipped if unit.is_running else f"its status is {unit.status}"
        figures: Evidence = {
            "health": latest and round(latest.health, 5),
            "direction": latest and latest.direction,
            "time": latest and format_instant(latest.time_s),
            "rate": latest and rounded(latest.rate),
            "baseline_rate": latest and rounded(latest.rate / latest.health),
            "advise_below": self._well.settings.advise_below,
            "skipped": skipped,
            "store": self._settings.store,
        }
        for direction in DIRECTIONS:
            flow = flows.get(direction)
            source = "given" if direction in self._well.given else "fitted"
            figures[direction] = _flow_figures(flow, fixed.get(direction), source)
        assessment.details["well"] = figures
        if latest is None or memory.trouble or self._settings.wear is None:
            assessment.explain(well_words.state(latest, memory.trouble or skipped))

    def judge(self, unit: Unit, memory: WellMemory, assessment: Assessment) -> Iterable[Finding]:
        store = self._settings.store
        low = _low_by_itself(memory) if store is None else _low_in_store(unit, memory, store)
        if low is not None:
            yield self._treatment(unit, memory, low)
        if store is not None:
            yield Notice(store, partial(self._report, unit, memory))
        elif memory.trouble:
            reason = f"Check the readings of {unit.name}. They give no health, as {memory.trouble}."
            due_s = memory.blind_since_s or unit.time_s
            yield Need("readings", "well-readings", "inspection", INSPECTION, due_s, reason, {})

    def _treatment(self, unit: Unit, memory: WellMemory, low: Low) -> Need:
        well = self._well.settings
        due_s = (low.since_day + well.treat_within_days) * SECONDS_PER_DAY
        if self._withdrawal is not None:
            winter = self._calendar.next_start(self._withdrawal, low.since_day)
            due_s = min(due_s, winter * SECONDS_PER_DAY)
        figures = msgspec.structs.asdict(low)
        evidence = {key: value for key, value in figures.items() if value is not None}
        evidence["since"] = format_instant(evidence.pop("since_day") * SECONDS_PER_DAY)
        del evidence["has_sound_peers"]
        evidence["advise_below"] = well.advise_below
        by_wellhead = memory.latest is not None and memory.latest.by_wellhead
        reason = well_words.treatment(unit, self._settings, low, due_s, by_wellhead=by_wellhead)
        if memory.repeats.has_stood(unit.last_reading_s) and not memory.repeats.is_habit:
            reason += well_words.standing_pressure(memory.repeats.since_s)
        return Need(
            TREATMENT,
            "well-treatment",
            "cleaning",
            PREVENTIVE,
            due_s,
            reason,
            evidence,
            level=int(-10 * (low.relative_health or low.health) // 2),
            stage=_grounds(low),
        )

    def _report(self, unit: Unit, memory: WellMemory) -> dict[str, Any]:
        fixed, traces = self._fixed(unit), dict[Direction, Trace]()
        for direction in DIRECTIONS:
            flow = memory.known_flows.get(direction) or Flow()
            trace = flow.trace()
            if direction not in self._well.given:
                trace.learned = fixed.get(direction) or flow.learning.curve
            if trace.days or trace.learned:
                traces[direction] = trace
        report = WellReport(unit.status, day_of(unit.time_s), memory.anew_s, traces, memory.trouble)
        value = memory.repeats.value
        if value and value <= self._well.highest_mpa and RESERVOIR in memory.read_s:
            report.reservoir = (day_of(memory.read_s[RESERVOIR]), round(value, 3))
        body: dict[str, Any] = msgspec.to_builtins(report)
        return body


def _check(setup: Setup) -> None:
    settings, stores = setup.settings, setup.fleet.file.stores
    if settings.kind != "well":
        for key in (key for key in ("well", "store") if getattr(settings, key) is not None):
            raise SettingError((key,), "only a well has this. Write `kind: well`.")
        return
    if settings.store is not None and settings.store not in stores:
        known = f"It has {', '.join(stores)}." if stores else "Add it."
        raise SettingError(("store",), f"{settings.store} is not under `stores`. {known}")
    declared = settings.signals.get(HEALTH)
    is_input = any(HEALTH in each.inputs for each in settings.formulas().values())
    if is_input or (declared and (declared.has_limit or declared.formula)):
        raise SettingError(
            ("signals",),
            f"`{HEALTH}` is worked out for each well, and takes no limit and no part in a "
            "formula. Use `well.advise_below`, or name it under `wear`.",
        )


def _take_verdict(memory: WellMemory, verdict: Verdict) -> list[Effect]:
    others = [each for each in memory.verdicts if each.anew_s != verdict.anew_s]
    before = next((each for each in memory.verdicts if each.anew_s == verdict.anew_s), None)
    was = before.low if before is not None and before.store == verdict.store else None
    low = verdict.low
    if was and low and was.store_median is not None and low.store_median is None:
        # The others may only be late, and the advice is not revised for less than it knew.
        return []
    memory.verdicts = [*others, verdict][-_VERDICTS_KEPT:]
    return [JudgeNow()] if (was and _grounds(was)) != (low and _grounds(low)) else []


def _grounds(low: Low) -> str:
    """While history is loaded, a verdict may come before the store has heard its other wells."""
    return "alone" if low.store_median is None else "compared"


def _low_by_itself(memory: WellMemory) -> Low | None:
    lows = [
        Low(direction, flow.days[-1].low_since, flow.usual_health())
        for direction, flow in memory.known_flows.items()
        if flow.days and flow.days[-1].low_since is not None
    ]
    return min(lows, key=lambda low: (low.since_day, low.direction), default=None)


def _low_in_store(unit: Unit, memory: WellMemory, store: str) -> Low | None:
    for verdict in memory.verdicts:
        if (verdict.store, verdict.anew_s) == (store, memory.anew_s) and (low := verdict.low):
            # In a refold the verdict is at hand from the start.
            flow = memory.known_flows.get(low.direction)
            return low if flow and flow.days and low.since_day <= day_of(unit.time_s) else None
    return None


def _flow_figures(flow: Flow | None, fixed: Curve | None, source: str) -> Evidence | None:
    curve = fixed or (flow and flow.learning.curve)
    if not curve:
        return None
    if not fixed and flow:
        source = "learned" if flow.learning.has_shape else "learned at one rate"
    terms = {"a": curve.a, "b": curve.b}
    if curve.power != 1:
        terms = {"c": math.pow(curve.a, -1 / curve.power), "n": 1 / curve.power}
    return {
        "usual_health": flow.usual_health() if flow and flow.days else None,
        "baseline": source,
        **{name: rounded(value) for name, value in terms.items()},
    }
