"""All that is kept of a unit besides its record, and the stored form. All goes by field name."""

from typing import Any

import msgspec

from gasward.contracts.events.unit import Duty
from gasward.contracts.outputs import AdvisedAction, Evidence, Severity
from gasward.unit.blocks import OpenBlock
from gasward.unit.clock import Clock
from gasward.unit.facts import NEVER, Unit
from gasward.unit.record.events import EventBook
from gasward.unit.record.readings import StoredReadings
from gasward.unit.restart import Restart
from gasward.unit.silence import Hearing

STATE_FORMAT = 2
# By rule: its `memory_basis`, and its memory.
PackedMemories = dict[str, tuple[str, bytes]]


class UnreadableStateError(ValueError):
    """Stored state that this version must neither use nor overwrite."""


class AdvisoryRecord(msgspec.Struct):
    id: str
    revision: int
    rule: str
    action: AdvisedAction
    priority: int
    opened_s: float
    due_s: float
    reason: str
    evidence: Evidence
    level: int
    stage: str
    work_order: str | None = None
    response: dict[str, Any] | None = None
    # The need still holds, but a planner has turned it down.
    declined: bool = False
    # When the need arose, if a refold found that this was before it was opened.
    earlier_s: float | None = None
    said_s: float | None = None
    assignee: str | None = None
    comments: tuple[dict[str, Any], ...] = ()

    @property
    def arose_s(self) -> float:
        return self.opened_s if self.earlier_s is None else self.earlier_s


class ClosedAdvisory(msgspec.Struct):
    """It returns under its id if what closed it proves to be a mistake."""

    record: AdvisoryRecord
    # When a refold withdrew it; None if work closed it.
    withdrawn_s: float | None = None


class AlertRecord(msgspec.Struct):
    id: str
    revision: int
    # The rule whose memory raised it, which may differ from the name that it is published under.
    raised_by: str
    rule: str
    signal: str | None
    severity: Severity
    since_s: float
    reason: str
    evidence: Evidence
    stage: str
    acknowledged: dict[str, Any] | None = None
    # Of the alarm that it last told of.
    worse_at: float | None = None
    said_s: float | None = None
    # What it said before it eased from critical to a warning.
    critical_reason: str | None = None
    # The latest revision that told of something worse.
    worsened_revision: int = 0
    # Why it asks for attention again.
    returned: str | None = None


class ClearedAlert(msgspec.Struct):
    """It was critical and resolved unseen, so it can still be acknowledged."""

    record: AlertRecord
    time_s: float
    hours: float


class Course(msgspec.Struct):
    """Where the unit's history has brought it. A refold works all of this out again."""

    unit: Unit
    clock: Clock = msgspec.field(default_factory=Clock)
    block: OpenBlock = msgspec.field(default_factory=OpenBlock)
    # While the unit is failed or out of service: the signs that it runs.
    restart: Restart | None = None
    # Behind while readings are in step; `LiveUnit.signal_times_s` gives it up to date.
    signal_times_s: dict[str, float] = {}
    # No signal that has been dropped from those times was newer than this.
    signals_forgotten_s: float = NEVER
    # Computed signals that wait for the rest of the latest moment.
    uncomputed: list[str] = []
    # The time of the telemetry before the latest.
    previous_reading_s: float = NEVER
    last_event_s: float = NEVER
    duty_told_s: float = NEVER
    switched_on_s: float = NEVER
    mended_s: float = NEVER
    judge_by_s: float = NEVER
    # The end of the last day on which work is known only by its date, and of such a renewal's.
    vague_work_until_s: float = NEVER
    vague_renewal_until_s: float = NEVER


class Backlog(msgspec.Struct):
    """What has joined the record out of turn and is not yet folded."""

    events: int = 0
    readings: int = 0
    # The ids of the first of those events.
    ids: list[str] = []
    # The unit's time at the latest late entry and at the latest refold.
    last_s: float = NEVER
    refolded_s: float = NEVER
    refolds_in_burst: int = 0
    # All late entries of this burst, folded or not.
    in_burst: int = 0
    # Those of the events that are defects, and the time of the latest.
    defects: int = 0
    defects_s: float = NEVER


class Standpoint(msgspec.Struct):
    renewed_hours: float
    renewed_s: float
    duty: Duty
    duty_told_s: float
    failed_since_s: float | None
    mended_s: float


class BaseStep(msgspec.Struct):
    """One of the last events behind a base, with what it changed."""

    identity: str
    fields: dict[str, Any]
    hours: float
    before: Standpoint
    memories: dict[str, bytes]


class Base(msgspec.Struct):
    """Where a unit stood when it was stored without a record. Its refolds start from here."""

    time_s: float
    course: bytes
    memories: PackedMemories
    steps: list[BaseStep]
    event_fingerprints: list[int]
    # An event that is no later than this may be behind the base without a fingerprint.
    forgotten_s: float
    is_being_recalled: bool = False

    def undone_steps(self, events: EventBook) -> list[BaseStep]:
        """Those of its last events that have been retracted or replaced."""
        filed = ((step, events.get(step.identity)) for step in self.steps)
        return [step for step, event in filed if event is not None and not event.in_base]


class Naming(msgspec.Struct):
    """A change of name, on either side of it."""

    # The former name whose state has been asked for, and whether it has come.
    asked: str | None = None
    has_come: bool = False
    pieces: dict[int, bytes] = {}
    # Ids made from content name the unit. By each id under a former name, the present one.
    former_ids: dict[str, str] = {}

    @property
    def waits(self) -> bool:
        return self.asked is not None and not self.has_come


class UnitState(msgspec.Struct):
    format: int
    course: Course
    # The settings and the model under which the unit was last judged, and last folded.
    version: str = ""
    fold_version: str = ""
    readings: StoredReadings = msgspec.field(default_factory=StoredReadings)
    backlog: Backlog = msgspec.field(default_factory=Backlog)
    base: Base | None = None
    naming: Naming = msgspec.field(default_factory=Naming)
    hearing: Hearing = msgspec.field(default_factory=Hearing)
    advisories: dict[str, AdvisoryRecord] = {}
    closed: dict[str, ClosedAdvisory] = {}
    alerts: dict[str, AlertRecord] = {}
    shelves: dict[str, dict[str, Any]] = {}
    # The latest under each key.
    cleared: dict[str, ClearedAlert] = {}
    # Counted apart, so that silence and missing signals have no effect on any other id.
    advisories_opened: int = 0
    alerts_fired: int = 0
    # Refolds that moved the unit's time back, by which a reader can order its prognoses.
    rewinds: int = 0
    # Of what people did before the unit had a record.
    action_fingerprints: list[int] = []
    notes_sent: int = 0
    # By rule and receiver, a fingerprint of the last note; by rule and sender, its time and number.
    told: dict[str, int] = {}
    heard: dict[str, tuple[float, int]] = {}
    first_note_s: float | None = None
    # Since when notes have waited to be judged.
    unjudged_since_s: float | None = None
    faults_reported_s: dict[str, float] = {}
    # As of the last save.
    memories: PackedMemories = {}
    # By rule, why its memory could not be read. It is built again with the unit's next entry.
    damaged: dict[str, str] = {}


# MessagePack, because JSON cannot hold the infinities that stand for "never".
pack = msgspec.msgpack.Encoder().encode
