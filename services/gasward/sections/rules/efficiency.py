"""A section's efficiency: when it needs cleaning, and when the control room should know."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import ClassVar, Self

from gasward.contracts.events import BaseEvent, Calibration, Inspection, Maintenance
from gasward.contracts.events.section import PigLaunch, PigReceipt
from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.contracts.remaining import NoLifeLeft
from gasward.sections.maths.fouling import Triggers
from gasward.sections.maths.season import MONTH_SECONDS, Season
from gasward.sections.maths.time_to_cleaning import TimeToCleaning
from gasward.sections.rules import advice, calm_flow, checks, figures
from gasward.sections.rules.basis import basis_of
from gasward.sections.rules.descriptions import describe_section
from gasward.sections.rules.history import History, Terms
from gasward.sections.rules.measuring import Measured
from gasward.sections.rules.pricing import margin_now
from gasward.sections.rules.readings import Reader
from gasward.sections.rules.sampling import Latest
from gasward.sections.settings.section import Cleaning, SeasonalSwing
from gasward.unit.calm import Calm, CalmReader
from gasward.unit.facts import NEVER, PlacedEvent, Rebased, Rejoined, Setup, Summary, Unit
from gasward.unit.findings import (
    Assessment,
    Basis,
    Caveat,
    Effect,
    Finding,
    Met,
    Need,
    Remark,
    Standing,
)
from gasward.unit.record.cells import Floats
from gasward.unit.rule import JUDGE_NOW, NO_NEWS, ROUTINE_FACTS, Fact

STALE_S = 7 * SECONDS_PER_DAY
# A pig's receipt and the work order closed for it are one cleaning.
SAME_CLEANING_S = 2 * SECONDS_PER_DAY
# After a step up, the advisory waits so long for word of the cleaning that makes it done.
PAPERWORK_S = 14 * SECONDS_PER_DAY


def triggers_of(cleaning: Cleaning) -> Triggers:
    return Triggers(
        cleaning.advise_below, cleaning.alert_below, cleaning.cost_months, cleaning.confirmations
    )


def season_of(swing: SeasonalSwing | None) -> Season:
    return Season(swing.amplitude, swing.peak_month) if swing else Season()


class EfficiencyRule(CalmReader[History]):
    name = "efficiency"
    memory_type: ClassVar[type[History]] = History
    passes_over = ROUTINE_FACTS

    def __init__(self, setup: Setup) -> None:
        settings = self._settings = setup.settings
        cleaning = settings.cleaning
        self.memory_basis = basis_of(settings)
        self._reader = Reader(settings)
        self.optional_signals = self._reader.optional_signals
        self._triggers = triggers_of(cleaning)
        learned = setup.model.section if setup.model else None
        self._season = season_of(cleaning.season or (learned.season if learned else None))

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls(setup) if setup.settings.kind == "section" else None

    def describe(self) -> Iterable[str | Caveat]:
        return describe_section(self._settings, self._season)

    def read(
        self,
        unit: Unit,
        memory: History,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        accepted = self._reader.read(unit, memory, time_s, signals, bad)
        if not accepted:
            return NO_NEWS
        self._accept(memory, accepted)
        return JUDGE_NOW

    def calm(self, unit: Unit, memory: History) -> Calm | None:
        line = self._reader.line
        return None if line is None else calm_flow.calm(line, unit, memory)

    def read_calm(
        self, memory: History, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        assert self._reader.line is not None
        calm_flow.read_calm(self._reader.line, memory, times_s, signals, values)

    def take(self, unit: Unit, memory: History, fact: Fact) -> Iterable[Effect]:
        match fact:
            case PlacedEvent(event=Calibration() as done):
                if done.time >= unit.last_reading_s:
                    yield from checks.take_calibration(memory, done, self._reader.in_use(memory))
            case PlacedEvent(event=Inspection() as look):
                yield from checks.take_inspection(memory, look)
            case PlacedEvent():
                cleans = self._cleans(memory, fact)
                self._take_event(memory, fact.event, cleans)
                if cleans:
                    # If only its day is known, that day's readings may be of the fouled line.
                    memory.clean_from_s = fact.latest_s
                    yield Met(advice.CLEANING)
            case Summary():
                self._accept(memory, self._reader.read_merged(unit, memory, fact))
            case Rebased():
                memory.latest = Latest()
                memory.expect_step(unit.time_s, is_calibrated=False)
            case Rejoined(since=History() as since):
                good_result = self._settings.cleaning.good_result
                memory.rejoin(since, Terms(self._season, self._triggers, good_result))

    def assess(self, unit: Unit, memory: History, assessment: Assessment) -> None:
        last = memory.newest
        preview = self._reader.preview(unit, memory)
        shown = preview or last
        if shown is not None:
            figures.publish(assessment, memory, shown)
        stale = _is_stale(unit, memory, memory.windows.last_s if preview else NEVER)
        assessment.details["cleaning"] = figures.details(unit, memory, self._settings, stale, shown)
        fouling, outlook = memory.fouling, memory.outlook
        stale_note = last and stale and f"Stale: the last figure is of {format_day(last.time_s)}."
        notes = [stale_note or None, *figures.caveats(memory)]
        if unused := self._reader.gaps.causes(memory.latest):
            assessment.details["cleaning"]["unused_signals"] = unused
            notes += self._reader.gaps.sentences(memory.latest)
        caveat = " ".join(filter(None, notes)) or None
        months = outlook.months_to_cleaning if outlook else None
        if fouling and (fouling.floor.since or fouling.economic.since or months == 0):
            assessment.offer(NoLifeLeft(), Basis.TREND, "efficiency-trend", caveat=caveat)
        elif outlook and months and last:
            months -= (unit.time_s - last.time_s) / MONTH_SECONDS
            life = TimeToCleaning.of(outlook, months) if months > 0 else NoLifeLeft()
            assessment.offer(life, Basis.TREND, "efficiency-trend", caveat=caveat)
        else:
            has_figure = shown is not None
            why = (
                None if stale_note else figures.why_no_forecast(memory, has_figure, self._settings)
            )
            assessment.explain(" ".join(filter(None, (caveat, why))))

    def judge(self, unit: Unit, memory: History, assessment: Assessment) -> Iterable[Finding]:
        gaps = self._reader.gaps.sentences(memory.latest)
        for finding in (
            *self._needs(unit, memory),
            *checks.needs(unit, memory),
            *advice.alarms(unit, memory, self._settings),
        ):
            if gaps and not isinstance(finding, Standing):
                finding = replace(finding, reason=" ".join((finding.reason, *gaps)))
            yield finding
        yield Remark(partial(self._add_deposits, unit, memory))

    def _take_event(self, memory: History, event: BaseEvent, cleans: bool) -> None:
        pigging = memory.pigging
        if pigging.take(event) and isinstance(event, PigLaunch):
            memory.windows.day, memory.windows.day_windows = None, 0
            if memory.windows.open and memory.windows.open.last_s > event.time:
                memory.windows.open = None
        if cleans:
            by_pig = isinstance(event, PigReceipt)
            started_s = pigging.launched_s if by_pig else event.time
            self._accept(memory, memory.clean(event.time, started_s))
            if memory.result and self._settings.pipe and started_s < event.time:
                length_m = self._settings.pipe.total_km * 1000
                memory.result.pig = pigging.pig
                memory.result.pig_speed_m_s = length_m / (event.time - started_s)
        is_this_cleaning = abs(event.time - memory.cleaned_s) <= SAME_CLEANING_S
        if isinstance(event, Maintenance | PigReceipt) and is_this_cleaning and memory.result:
            memory.result.removed_m3 = event.removed_m3 or memory.result.removed_m3
            memory.calibrate_deposit()

    def _needs(self, unit: Unit, memory: History) -> Iterable[Need | Standing]:
        fouling, confirmations = memory.fouling, self._triggers.confirmations
        undecided = fouling is None or fouling.windows < confirmations
        if undecided or unit.failed_since_s is not None:
            return [Standing(advice.CLEANING)]
        # The advice after a cleaning waits a window, to be able to say what that achieved.
        if memory.result and memory.result.is_pending:
            return [Standing(advice.CLEANING)]
        needs: list[Need | Standing] = [*advice.needs(unit, memory, self._settings)]
        has_risen = fouling is not None and fouling.stepped > 1
        if has_risen and unit.time_s - memory.step_watch.stepped_s < PAPERWORK_S:
            return needs or [Standing(advice.CLEANING)]
        return needs

    def _add_deposits(self, unit: Unit, memory: History, need: Need) -> None:
        if need.key == advice.CLEANING:
            advice.add_deposits(unit, memory, self._settings, need)

    def _accept(self, memory: History, accepted: list[Measured]) -> None:
        cleaning, triggers = self._settings.cleaning, self._triggers
        for measured in accepted:
            if cleaning.cost and (margin := margin_now(self._settings, memory)):
                triggers = triggers._replace(cost_months=cleaning.cost / margin)
            memory.add(measured, Terms(self._season, triggers, cleaning.good_result))

    def _cleans(self, memory: History, placed: PlacedEvent) -> bool:
        event, pigging = placed.event, memory.pigging
        if pigging.ends_cleaning_run(event) or placed.renews:
            return event.time > memory.cleaned_s
        by_pig = memory.cleaned_s == pigging.received_s
        margin_s = SAME_CLEANING_S if by_pig else 0.0
        return placed.is_work("cleaning") and event.time > memory.cleaned_s + margin_s


def _is_stale(unit: Unit, memory: History, previewed_s: float) -> bool:
    newest = memory.newest
    if newest is None or (unseen_s := unit.time_s - max(newest.time_s, previewed_s)) <= STALE_S:
        return False
    seen = [*(measured for measured, _ in memory.recent[-4:]), *memory.step_watch.held][-4:]
    return unseen_s > 2 * (newest.time_s - seen[0].time_s) / max(len(seen) - 1, 1)
