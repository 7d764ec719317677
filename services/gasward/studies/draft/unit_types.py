"""Units that report much the same signals make a type."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gasward.contracts.measures import compare
from gasward.fleet import SettingError
from gasward.intake.names import SECTION_SIGNALS
from gasward.sections.rules.conversions import declared_measure
from gasward.storage.signals import BOTTOM, RESERVOIR, SIGNALS, WELLHEAD
from gasward.studies.draft.running import Signal
from gasward.studies.draft.seen import SeenUnit
from gasward.studies.draft.vocabulary import Quantity, quantity_of, words_of

# Units with this share of their signals in common are taken to be of one type.
_LEAST_SHARED = 0.6
_MAKES = ("compressor", "turbine", "pump", "motor", "engine", "fan", "generator", "cooler")
_MOST_UNITS_SAMPLED = 200


@dataclass
class UnitType:
    units: dict[str, SeenUnit] = field(default_factory=dict)
    # Each signal of any of its units, with the first measure that was stated for it.
    measures: dict[str, str | None] = field(default_factory=dict)
    name: str = ""

    def add(self, name: str, seen: SeenUnit) -> None:
        self.units[name] = seen
        for signal, series in seen.signals.items():
            self.measures[signal] = self.measures.get(signal) or series.measure

    def likeness(self, seen: SeenUnit) -> float:
        """Zero if they give one signal in measures that cannot be converted."""
        shared = self.measures.keys() & seen.signals.keys()
        pairs = ((seen.signals[name].measure, self.measures[name]) for name in shared)
        if any(compare(one or "", other or "").problem for one, other in pairs):
            return 0.0
        return len(shared) / len(self.measures.keys() | seen.signals.keys())

    @cached_property
    def shared_signals(self) -> dict[str, Signal]:
        """Those that all its units report, of those that report any. Ask once all are added."""
        read = [seen.signals for seen in self.units.values() if seen.signals]
        sampled = read[:_MOST_UNITS_SAMPLED]
        return {
            name: Signal(
                measure,
                np.concatenate([own[name].values_in(measure) for own in sampled]),
                any(own[name].says_running for own in sampled),
            )
            for name, measure in self.measures.items()
            if all(name in own for own in read) and any(own[name].values for own in sampled)
        }

    def count(self, *kinds: str) -> int:
        return sum(seen.events[kind] for seen in self.units.values() for kind in kinds)

    @property
    def is_well(self) -> bool:
        """It reports what a well's health takes, in measures that can be converted."""
        signals, kinds = self.shared_signals, SIGNALS["well"]
        try:
            for name in signals.keys() & kinds:
                kinds[name].measure(signals[name].measure)
        except ValueError:
            return False
        flowing = self.measures.keys() & {BOTTOM, WELLHEAD}
        return bool(flowing) and signals.keys() >= {RESERVOIR, "rate"}

    @property
    def kind(self) -> str:
        return "well" if self.is_well else "section" if self.is_section else "machine"

    @property
    def is_section(self) -> bool:
        """Pigs run in it, or it loses pressure between the ends that a section reports."""
        signals = self.shared_signals
        try:
            for name in signals.keys() & SECTION_SIGNALS:
                declared_measure(name, signals[name].measure, None)
        except SettingError:
            return False
        if self.count("defect") or any(
            kind.startswith("pig") for seen in self.units.values() for kind in seen.events
        ):
            return True
        if any(quantity_of(name) in (Quantity.SPEED, Quantity.POWER) for name in signals):
            return False
        if not signals.keys() >= {"p_in", "p_out", "flow"}:
            return bool(self.count("cleaning")) and signals.keys() == {"efficiency"}
        inlet, outlet = signals["p_in"], signals["p_out"]
        conversion = compare(inlet.measure or "", outlet.measure or "")
        return conversion.apply(float(np.median(inlet.values))) > float(np.median(outlet.values))


def types_of(units: Mapping[str, SeenUnit], unit_headings: list[str]) -> list[UnitType]:
    types: list[UnitType] = []
    for name in sorted(units, key=lambda name: -len(units[name].signals)):
        seen = units[name]
        if seen.signals:
            best = max(types, key=lambda other: other.likeness(seen), default=None)
            best = best if best and best.likeness(seen) >= _LEAST_SHARED else None
        else:
            alike = [
                other for other in types if _pattern(next(iter(other.units))) == _pattern(name)
            ]
            unread = [other for other in types if not other.measures]
            best = alike[0] if len(alike) == 1 else next(iter(unread), None)
        if best is None:
            types.append(best := UnitType())
        best.add(name, seen)
    uses: Counter[str] = Counter()
    for each in sorted(types, key=lambda each: -len(each.units)):
        name = _make(each, unit_headings) if each.kind == "machine" else each.kind
        uses[name] += 1
        each.name = name if uses[name] == 1 else f"{name}-{uses[name]}"
    return sorted(types, key=lambda each: -len(each.units))


def _make(unit_type: UnitType, unit_headings: list[str]) -> str:
    """What all its units' names call it, or else the heading of their column."""
    shared = frozenset.intersection(*map(words_of, unit_type.units))
    for words in (shared, *map(words_of, unit_headings)):
        if make := next((make for make in _MAKES if make in words), None):
            return make
    return "machine"


def _pattern(name: str) -> str:
    return re.sub(r"\d+|(?<=[\W_\d])[A-Za-z]$", "#", name).casefold()
