"""What the engine tells a rule."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import msgspec

from gasward.contracts.events import BaseEvent, Maintenance, Triage
from gasward.contracts.events.unit import Duty
from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.contracts.outputs import Evidence, UnitStatus
from gasward.fleet import Fleet, Member, UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.unit.held import HeldValues

if TYPE_CHECKING:
    from gasward.unit.record.unit_record import UnitRecord

NEVER = -math.inf
# The hour meter, where it is named among signals.
METER = "running_hours"
_FARTHEST_HOURS = 100 * 8766.0


@dataclass(frozen=True, eq=False)
class Setup:
    """What a rule is built from. Units with equal settings share one instance of each rule."""

    fleet: Fleet
    member: Member
    model: ModelFile | None

    @property
    def settings(self) -> UnitSettings:
        return self.member.settings


class ImpliedRepair(msgspec.Struct):
    """The unit ran again after a failure, and no repair is on record."""

    failed_s: float
    running_since_s: float


class MediumRepair(msgspec.Struct):
    """It took this share off the virtual age. The clock may yet put its `hours` right."""

    time_s: float
    hours: float
    restores: float


class Unit(msgspec.Struct):
    """A unit as of its latest event. Only the engine changes it."""

    name: str
    time_s: float = NEVER
    # Running hours that go on counting across a change of meter.
    hours: float = 0.0
    first_seen_s: float = NEVER
    first_seen_hours: float = 0.0
    last_reading_s: float = NEVER
    renewed_hours: float = 0.0
    # NEVER until an overhaul has been seen.
    renewed_s: float = NEVER
    duty: Duty = "running"
    failed_since_s: float | None = None
    # The key of each open advisory, with the rule that it names.
    advised: dict[str, str] = {}
    # For each of them that is not declined: the planner's date if there is one, else its due date.
    due_s: dict[str, float] = {}
    # Those of them that have a work order.
    ordered: list[str] = []
    # Those of them whose date is a planner's.
    planned: list[str] = []
    # So many hours of its age may never have been run.
    doubtful_hours: float | None = None
    # Its hours when this machine was put in, unless it has been overhauled since.
    installed_hours: float | None = None
    implied_repair: ImpliedRepair | None = None
    # The `day_s` of its latest failure.
    failed_day_s: float | None = None
    # While it is failed: the latest sign is that it stands.
    seen_standing: bool = False
    # Since when it has been seen to run while it is out of service.
    runs_out_of_service_s: float | None = None
    # In a refold: the seconds and the running hours that have just passed as one merged block.
    merged_span: tuple[float, float] | None = None
    # The values that stand, of signals that the reading in hand lacks.
    held: HeldValues = msgspec.field(default_factory=HeldValues)
    # Those since its renewal, in order.
    medium_repairs: list[MediumRepair] = []

    @property
    def age_hours(self) -> float:
        return self.hours - self.renewed_hours if self.hours > self.renewed_hours else 0.0

    @property
    def virtual_age_hours(self) -> float:
        """The age by which its risk is judged: the true one, less what medium repairs took off."""
        return self.age_hours - self.restored_hours() if self.medium_repairs else self.age_hours

    def restored_hours(self, from_age_hours: float = 0.0) -> float:
        """What medium repairs have taken off the hours that it has run since it was so old."""
        restored_hours = 0.0
        for repair in self.medium_repairs:
            run_hours = min(repair.hours - self.renewed_hours, self.age_hours) - from_age_hours
            restored_hours += repair.restores * max(run_hours - restored_hours, 0.0)
        return restored_hours

    def medium_repairs_after(self, time_s: float) -> list[MediumRepair]:
        return [repair for repair in self.medium_repairs if repair.time_s > time_s]

    @property
    def watched_from_hours(self) -> float:
        """Its hours when this machine was first seen."""
        return self.first_seen_hours if self.installed_hours is None else self.installed_hours

    @property
    def status(self) -> UnitStatus:
        return self.duty if self.failed_since_s is None else "failed"

    @property
    def is_running(self) -> bool:
        return self.duty == "running" and self.failed_since_s is None

    def time_after(self, running_hours: float) -> float:
        """The earliest time by which the unit can have run this much longer."""
        if running_hours < 0 and self.merged_span is not None:
            # A live unit would have been judged when that moment came.
            span_s, span_hours = self.merged_span
            return self.time_s - span_s * min(1.0, -running_hours / span_hours)
        return self.time_s + min(max(running_hours, 0.0), _FARTHEST_HOURS) * SECONDS_PER_HOUR


class Block(msgspec.Struct):
    """The means of one block of running time. A signal without a value is absent."""

    time_s: float
    age_hours: float
    means: dict[str, float]
    readings: int
    # By signal, the readings behind its mean; 0 where an earlier value stood throughout.
    counts: dict[str, int] = {}
    # In a refold, old blocks come merged: this one stands for so many.
    blocks: int = 1
    # From the first of them to the last, and each signal's standard deviation over that.
    span_hours: float = 0.0
    spreads: dict[str, float] = {}
    # In a refold most blocks are not followed by a judgement, so estimates can wait. Not in a
    # life that is on record whole: there they are made when a clean run makes them.
    may_wait: bool = False
    # When the unit last started, if it has been seen to.
    started_s: float = NEVER
    # Derived signals that are corrected from this block on, so that their step is no wear.
    stepped: tuple[str, ...] = ()

    def blocks_with(self, signal: str) -> int:
        return 1 if self.blocks == 1 else min(self.blocks, self.counts.get(signal) or 1)

    def only_stood(self, signal: str) -> bool:
        return self.counts.get(signal) == 0


class Summary(msgspec.Struct):
    """In a refold, what a rule that reads gets in place of the old readings of a running unit."""

    first_s: float
    last_s: float
    means: dict[str, float]
    # Standard deviations.
    spreads: dict[str, float]
    counts: dict[str, float]

    @property
    def signal_readings(self) -> int:
        """Of the signal that was read most often."""
        return int(max(self.counts.values(), default=0))


class Withdrawn(msgspec.Struct):
    """Readings of this span were wrong. With no signals named, all were."""

    first_s: float
    last_s: float
    signals: tuple[str, ...]


class LateReading(msgspec.Struct):
    """One whose turn had passed, as it arrives. Only a rule that `takes_late_readings` is told."""

    time_s: float
    signals: dict[str, float]
    # By the events that are on record so far.
    is_stopped: bool


class Triaged(msgspec.Struct):
    """A person has decided on the alert of this key. A rule that takes it up says `JudgeNow`."""

    event: Triage
    key: str
    rule: str
    signal: str | None
    reason: str
    evidence: Evidence


class Booked(msgspec.Struct):
    """An approved programme has dated the next overhaul. With no date, that no longer holds."""

    planned_s: float | None


@dataclass(frozen=True, slots=True)
class DefectLog:
    """Told before each refold of a section that has defects. What follows from it must be kept."""

    record: "UnitRecord"
    # In the order of time. Merged readings come as their means, at the time of the first.
    readings: list[tuple[float, dict[str, float]]]
    # The keys of dig advisories that have closed and may yet return.
    closed: list[str]


class Rebased(msgspec.Struct):
    """This memory cannot be built again, and was made under another `memory_basis`."""

    basis: str


class Rejoined(msgspec.Struct):
    """This memory is from before an event that was taken back. `since` has what was read after."""

    since: msgspec.Struct
    # What to add to the ages in it.
    age_hours: float


class PlacedEvent(msgspec.Struct):
    """An event other than telemetry, placed on the unit's clock."""

    event: BaseEvent
    hours: float
    # Its age then; for an overhaul, the age that was reached. Meaningless if `in_earlier_life`.
    age_hours: float
    # It is dated before the last renewal. Only a memory that is not built again meets one.
    in_earlier_life: bool
    # The latest that it can have happened: the end of its day, if it is dated by that.
    latest_s: float = NEVER
    id: str = ""
    # It was told over a day after the unit's history had passed it.
    is_old_news: bool = False
    # A repair that nobody recorded.
    is_implied: bool = False
    # It ends a failure.
    mends: bool = False
    # A new life begins: by an overhaul, or with another machine, which has its own age.
    renews: bool = False
    # The share that it takes off the virtual age, if it is a medium repair.
    restores: float = 0.0

    @property
    def day_s(self) -> float:
        """A time that falls on its date in UTC too, though its day began in another zone."""
        return (
            self.latest_s - SECONDS_PER_DAY / 2
            if self.latest_s > self.event.time
            else self.event.time
        )

    def is_work(self, *work: str) -> bool:
        return type(self.event) is Maintenance and self.event.work in work
