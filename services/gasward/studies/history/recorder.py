"""Runs a history through the engine and notes what its rules would have been told."""

import math
from array import array
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from gasward.compressors.rules.performance import PerformanceRule
from gasward.contracts.events import Failure, Inspection
from gasward.fleet import Fleet, UnitSettings
from gasward.storage.rules.well import WellRule
from gasward.strategies.rules.condition import ConditionRule
from gasward.studies.history.journals import UnitJournal, entries_in
from gasward.studies.spread.mapping import spread_map
from gasward.unit.facts import NEVER, Block, MediumRepair, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment
from gasward.unit.fold import Engine
from gasward.unit.rule import Fact, NoMemory, Rule


@dataclass
class RepairOnRecord:
    """A medium repair. Its age is final when its cycle ends, as a meter value may yet move it."""

    told: MediumRepair
    age_hours: float

    @property
    def time_s(self) -> float:
        return self.told.time_s

    @property
    def restores(self) -> float:
        return self.told.restores


@dataclass
class Cycle:
    """All that is on record of one unit from a renewal to the next. Hours are ages."""

    unit: str
    settings: UnitSettings
    renewed_s: float
    entry_hours: float
    end_hours: float = 0.0
    first_s: float = math.inf
    last_s: float = -math.inf
    failures: list[tuple[float, str | None]] = field(default_factory=list)
    # Repairs that nobody recorded, and that the unit's running showed.
    implied_repairs: int = 0
    # Whether it is taken to be new at its first event, for want of a renewal or a meter.
    is_age_assumed: bool = False
    inspections_hours: list[float] = field(default_factory=list)
    # Each (age, state) that was seen, by inspection or by the band of a signal.
    states: list[tuple[float, int]] = field(default_factory=list)
    # Block after block: its age, then the mean of each signal.
    blocks: "array[float]" = field(default_factory=lambda: array("d"))
    medium_repairs: list[RepairOnRecord] = field(default_factory=list)
    # Of a stretch: the medium repairs before it, and earlier failures at the ages that those left.
    medium_repairs_before: int = 0
    earlier_failures: list[tuple[float, str | None]] = field(default_factory=list)

    @classmethod
    def begin(cls, unit: str, settings: UnitSettings, renewed_s: float, hours: float) -> Self:
        return cls(unit, settings, renewed_s, max((settings.observed_from_hours or 0) - hours, 0.0))

    def end(self, age_hours: float, renewed_hours: float) -> None:
        self.end_hours, least_hours = age_hours, 0.0
        for repair in self.medium_repairs:
            least_hours = max(least_hours, repair.age_hours, repair.told.hours - renewed_hours)
            repair.age_hours = min(least_hours, age_hours)

    def see(self, age_hours: float, state: int) -> None:
        if [seen for _, seen in self.states[-2:]] == [state, state]:
            self.states.pop()
        self.states.append((age_hours, state))


def record_cycles(
    fleet: Fleet,
    journals: Mapping[str, UnitJournal],
    signals: tuple[str, ...],
    on_unit: Callable[[], object],
) -> list[Cycle]:
    record, cycles = _UnitRecorder(fleet, journals, signals), []
    for of_unit in spread_map(record, list(journals), entries=entries_in(journals)):
        for cycle in of_unit:
            # Another process gives back a copy.
            cycle.settings = record.settings_of(cycle.unit)
        cycles += of_unit
        on_unit()
    return cycles


@dataclass
class _UnitRecorder:
    fleet: Fleet
    journals: Mapping[str, UnitJournal]
    signals: tuple[str, ...]
    _cycles: list[Cycle] = field(default_factory=list)

    @cached_property
    def _engine(self) -> Engine:
        rules = (PerformanceRule, WellRule, ConditionRule, _recorder(self._cycles, self.signals))
        return Engine(self.fleet, rules=rules, with_hindsight=True)

    def settings_of(self, name: str) -> UnitSettings:
        member = self.fleet.member(name)
        assert member is not None
        return member.settings

    def __call__(self, name: str) -> list[Cycle]:
        engine, cycles, settings = self._engine, self._cycles, self.settings_of(name)
        cycles[:] = [first := Cycle.begin(name, settings, NEVER, settings.renewed_at_hours)]
        deque(engine.run(self.journals[name]), maxlen=0)
        # This hands over the block that was still open.
        engine.latest(name)
        live = engine.units.pop(name)
        unit = live.unit
        first.first_s = unit.first_seen_s
        first.is_age_assumed = live.course.clock.meter_hours is None
        cycles[-1].end(unit.age_hours, unit.renewed_hours)
        cycles[-1].last_s = unit.time_s
        return cycles.copy()


def _recorder(cycles: list[Cycle], signals: tuple[str, ...]) -> type[Rule[NoMemory]]:
    class Recorder(Rule[NoMemory]):
        """Unlike a live rule it writes outside its memory: a history has no bounded size."""

        name = "recorder"
        block_signals = frozenset(signals)

        @classmethod
        def for_unit(cls, setup: Setup) -> Self:
            return cls()

        def take(self, unit: Unit, memory: NoMemory, fact: Fact) -> None:
            match fact:
                case Block() if fact.means:
                    wear = cycles[-1].settings.wear
                    if wear is not None and fact.only_stood(wear.signal):
                        del fact.means[wear.signal]
                    means = [fact.means.get(signal, math.nan) for signal in signals]
                    cycles[-1].blocks.extend([fact.age_hours, *means])
                case PlacedEvent():
                    _take(cycles, unit, fact)

        def assess(self, unit: Unit, memory: NoMemory, assessment: Assessment) -> None:
            source = assessment.details.get("condition", {}).get("source")
            if source == "signal" and assessment.state is not None and unit.is_running:
                cycles[-1].see(unit.age_hours, assessment.state)

    return Recorder


def _take(cycles: list[Cycle], unit: Unit, placed: PlacedEvent) -> None:
    cycle, event, age_hours = cycles[-1], placed.event, placed.age_hours
    if placed.renews:
        cycle.end(age_hours, placed.hours - age_hours)
        cycles.append(Cycle.begin(cycle.unit, cycle.settings, event.time, placed.hours))
        # A machine that is put in is observed from the age that it brings.
        cycles[-1].entry_hours = max(cycles[-1].entry_hours, placed.hours - unit.renewed_hours)
    elif placed.restores:
        # However its hours are put right, it follows the failure that it mends.
        failed_hours = cycle.failures[-1][0] if cycle.failures else 0.0
        cycle.medium_repairs.append(RepairOnRecord(unit.medium_repairs[-1], failed_hours))
    elif placed.is_implied:
        cycle.implied_repairs = min(cycle.implied_repairs + 1, len(cycle.failures))
    elif isinstance(event, Failure):
        cycle.failures.append((age_hours, event.mode))
    elif isinstance(event, Inspection):
        cycle.inspections_hours.append(age_hours)
        if event.state is None or not cycle.settings.states:
            return
        if event.state < len(cycle.settings.states):
            cycle.see(age_hours, event.state)
        elif not cycle.failures:
            # A hidden failure, which nobody need have reported in any other way.
            cycle.failures.append((age_hours, None))
