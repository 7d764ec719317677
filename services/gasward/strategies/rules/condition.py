"""The unit's condition state, and the remaining life that follows from it."""

from collections.abc import Iterable
from typing import Self

import msgspec

from gasward.contracts.events import Calibration, Inspection, Installation
from gasward.contracts.remaining import NoLifeLeft
from gasward.strategies.maths.state_life import StateLife, life_table
from gasward.strategies.rules.bands import BandMemory, Bands, Sighting
from gasward.strategies.rules.inputs import chain_of
from gasward.strategies.settings.states import FAILED
from gasward.unit.facts import NEVER, Block, PlacedEvent, Rebased, Setup, Unit
from gasward.unit.findings import Assessment, Basis, Caveat
from gasward.unit.rule import Fact, Rule
from gasward.unit.wording import hours_text

_LOOKS_AT_A_MERGED_BLOCK = 6
_ASSUMED = "No state has been reported yet; this assumes the best state at the last renewal."
_NO_STAYS = "The states lack `stay_hours`. Set them, or learn them with `gasward fit`."


class Condition(msgspec.Struct):
    # The latest inspection. An overhaul counts as one that found the best state.
    inspected: Sighting | None = None
    by_overhaul: bool = False
    bands: BandMemory = msgspec.field(default_factory=BandMemory)


class ConditionRule(Rule[Condition]):
    """The state is the latest inspection's, or any worse one that the signal has held since."""

    name = "condition"
    memory_type = Condition
    passes_over = (Assessment,)

    def __init__(self, setup: Setup) -> None:
        self._names = (*(state.name for state in setup.settings.states), FAILED)
        self._chain = chain_of(setup.settings, setup.model)
        self._bands, self._block_hours = Bands.of(setup.settings), setup.settings.block_hours
        self.memory_basis = f"{len(self._names) - 1} states"
        self._band_basis = repr(self._bands and (self._bands.signal, self._bands.edges))
        if self._bands is not None:
            # How the basis of any edges on this signal begins.
            self._signal_basis = f"({self._bands.signal!r},"
            self.block_signals = frozenset([self._bands.signal])

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls(setup) if setup.settings.states else None

    def describe(self) -> Iterable[str | Caveat]:
        states = ", ".join(f"{number} ({name})" for number, name in enumerate(self._names[:-1]))
        yield f"Inspections set the state: {states}."
        if self._bands is not None:
            hold = hours_text(self._bands.hold_hours)
            yield f"A band of {self._bands.signal} sets it too, once it has held for {hold}."
        if self._chain is None:
            yield Caveat(_NO_STAYS)

    def take(self, unit: Unit, memory: Condition, fact: Fact) -> None:
        match fact:
            case Block():
                self._take_block(unit, memory, fact)
            case PlacedEvent(in_earlier_life=False):
                self._take_event(unit, memory, fact)
            case Rebased():
                memory.inspected, memory.bands = None, BandMemory()

    def _recalibrates(self, placed: PlacedEvent) -> bool:
        event, bands = placed.event, self._bands
        return bands is not None and isinstance(event, Calibration) and event.touches(bands.signal)

    @staticmethod
    def _record(memory: Condition, sighting: Sighting, by_overhaul: bool = False) -> None:
        if memory.inspected is None or sighting.time_s >= memory.inspected.time_s:
            memory.inspected, memory.by_overhaul = sighting, by_overhaul

    def assess(self, unit: Unit, memory: Condition, assessment: Assessment) -> None:
        seen, source = memory.inspected, "overhaul" if memory.by_overhaul else "inspection"
        confirmed = self._confirmed(memory.bands)
        if confirmed and (seen is None or confirmed[0].state >= seen.state):
            seen, source = confirmed[0], "signal"
        state = assessment.state = seen.state if seen else 0
        name = self._names[state]
        assessment.details["condition"] = {"name": name, "source": source if seen else "assumed"}
        if state == len(self._names) - 1:
            assessment.offer(NoLifeLeft(), Basis.CERTAIN, "state")
        elif self._chain is None:
            assessment.explain(_NO_STAYS)
        elif seen is None:
            life = StateLife(life_table(self._chain, 0), unit.virtual_age_hours)
            assessment.offer(life, Basis.AGE, "state", caveat=_ASSUMED)
        elif assessment.basis < Basis.STATE:
            # A signal that has not shown a worse state confirms the present one.
            seen_hours = confirmed[-1].hours if source == "signal" else seen.hours
            since_hours = min(max(0.0, unit.hours - seen_hours), unit.virtual_age_hours)
            life = StateLife(life_table(self._chain, state), since_hours)
            assessment.offer(life, Basis.STATE, "state")

    def _take_block(self, unit: Unit, memory: Condition, block: Block) -> None:
        bands = self._bands
        if bands is None or bands.signal not in block.means:
            return
        if memory.bands.basis != self._band_basis:
            # What a base saw under other edges stands until the signal has shown otherwise.
            confirmed = self._confirmed(memory.bands)
            worked_hours = unit.hours if confirmed else None
            memory.bands = BandMemory(self._band_basis, [], [], confirmed, worked_hours)
        if block.time_s > (memory.inspected.time_s if memory.inspected else NEVER):
            hours, blocks = unit.renewed_hours + block.age_hours, block.blocks_with(bands.signal)
            if blocks == 1:
                bands.take(memory.bands, block.means[bands.signal], block.time_s, hours)
                return
            looks = min(blocks, _LOOKS_AT_A_MERGED_BLOCK)
            step_hours = (blocks - 1) * self._block_hours / max(looks - 1, 1)
            for look in range(looks):
                at_hours = hours + step_hours * (look - (looks - 1) / 2)
                bands.take(memory.bands, block.means[bands.signal], block.time_s, at_hours)

    def _confirmed(self, bands: BandMemory) -> list[Sighting]:
        """The worst is listed first. What another signal confirmed means nothing here."""
        is_same_signal = self._bands is not None and bands.basis.startswith(self._signal_basis)
        return bands.confirmed if is_same_signal else []

    def _take_event(self, unit: Unit, memory: Condition, placed: PlacedEvent) -> None:
        event, bands = placed.event, memory.bands
        if placed.renews:
            # Only behind a base can the signal have been seen after the renewal.
            bands.confirmed = [seen for seen in bands.confirmed if seen.time_s > event.time]
            if not bands.confirmed:
                memory.bands = BandMemory()
            if isinstance(event, Installation) and unit.renewed_hours < placed.hours:
                memory.inspected = None
            else:
                self._record(memory, Sighting(0, event.time, placed.hours), by_overhaul=True)
        elif isinstance(event, Inspection) and event.state is not None:
            if any(
                seen.state > event.state and seen.time_s <= event.time for seen in bands.confirmed
            ):
                bands.start_again()
            bands.confirmed = [seen for seen in bands.confirmed if seen.time_s > event.time]
            self._record(memory, Sighting(event.state, event.time, placed.hours))
        elif placed.is_work("repair", "service", "cleaning", "wash") or self._recalibrates(placed):
            bands.start_again()
            bands.worked_hours = unit.hours
            inspected = memory.inspected
            found_failed = inspected is not None and inspected.state == len(self._names) - 1
            if inspected and found_failed and placed.is_work("repair"):
                self._record(memory, Sighting(inspected.state - 1, event.time, placed.hours))
