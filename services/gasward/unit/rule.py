"""A rule. It overrides only the methods that it needs, and the engine calls no others."""

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import ClassVar, Generic, Self, TypeVar

import msgspec

from gasward.contracts.events import BaseEvent
from gasward.contracts.journal import Note
from gasward.unit.facts import (
    Block,
    Booked,
    DefectLog,
    LateReading,
    PlacedEvent,
    Rebased,
    Rejoined,
    Setup,
    Summary,
    Triaged,
    Unit,
    Withdrawn,
)
from gasward.unit.findings import Assessment, Caveat, Effect, Finding

# What `read` returns. Plain numbers, as they are compared for every reading.
NO_NEWS = 0
ALARMS_CHANGED = 1
JUDGE_NOW = 2
# No more than an alarm's `extent` has risen, which matters only once someone has handled it.
ALARMS_GREW = 4

Fact = (
    Block
    | PlacedEvent
    | Note
    | Assessment
    | Summary
    | Withdrawn
    | Rebased
    | Rejoined
    | LateReading
    | Triaged
    | Booked
    | DefectLog
)
ROUTINE_FACTS = (Block, Assessment)
# Why an event has no meaning under these settings, if so. It is then rejected and changes nothing.
Refusal = Callable[[Setup, BaseEvent], str | None]

MemoryT = TypeVar("MemoryT", bound=msgspec.Struct)


class NoMemory(msgspec.Struct):
    """The memory of a rule that keeps nothing."""


class Rule(Generic[MemoryT]):
    """Settings live on the rule, which units share; whatever changes lives in a unit's memory.

    Only `read` and `take` may change the memory. It is a cache of the unit's record, and is built
    again when the past or the settings change. It is stored by field name, so a new field needs a
    default.
    """

    # Names the memory in stored state. It never changes.
    name: ClassVar[str]
    # Called with no arguments, it gives the memory of a unit of which nothing is known.
    memory_type: ClassVar[type[msgspec.Struct]] = NoMemory
    # It runs after the rules of every concern, not in its own concern's turn.
    runs_last: ClassVar[bool] = False
    # Its `memory_basis` holds settings of other units, whose edits therefore concern this one.
    looks_beyond_unit: ClassVar[bool] = False
    # Its unit hears from one whose time may be far ahead, so notes do not move the unit's own.
    keeps_own_time: ClassVar[bool] = False
    # Sets of signals that each make a moment whole, so that its block waits for no others.
    whole_moments: tuple[frozenset[str], ...] = ()
    # Of `Block` and `Assessment`, which come all the time: those that `take` need not be given.
    passes_over: ClassVar[tuple[type, ...]] = ()
    # The signals to average into blocks for this rule.
    block_signals: frozenset[str] = frozenset()
    # Signals that it works out from those and adds to each block, for the rules after it.
    derived_signals: frozenset[str] = frozenset()
    # Other signals that it reads if they come, with how long a value stands; None to learn that.
    optional_signals: Mapping[str, float | None] = MappingProxyType({})
    # Fields of the memory that the record cannot build again, and that a refold leaves as they are.
    # Such a rule reads no past readings, and takes a late event when it has been placed.
    kept_fields: ClassVar[tuple[str, ...]] = ()
    takes_late_readings: ClassVar[bool] = False
    # Fields that a refold starts with and may add to. They hear of `Withdrawn` readings at once.
    carried_fields: ClassVar[tuple[str, ...]] = ()
    # The settings that give the memory its meaning. After a change, what is kept gets `Rebased`.
    memory_basis: str = ""

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        """The rule for these settings, or None if it does not apply. May raise SettingError."""
        raise NotImplementedError

    def describe(self) -> Iterable[str | Caveat]:
        """For `gasward check`: what the rule will do with these settings, a sentence each."""
        return ()

    def read(
        self,
        unit: Unit,
        memory: MemoryT,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> int:
        """Take valid values, each newer than its signal's last, in whatever status the unit is."""
        return NO_NEWS

    def take(self, unit: Unit, memory: MemoryT, fact: Fact) -> Iterable[Effect] | None:
        """Take one fact into the memory.

        A block is a finished one of the present life. An event comes once, and `unit` already
        shows its effect. A note is another unit's notice. An assessment is the finished one, at
        each judgement and before `judge`.
        """
        return None

    def assess(self, unit: Unit, memory: MemoryT, assessment: Assessment) -> None:
        """Add what this rule knows of the unit's condition."""

    def judge(self, unit: Unit, memory: MemoryT, assessment: Assessment) -> Iterable[Finding]:
        """All that holds now. An advisory or an alert that is not confirmed comes to an end."""
        return ()
