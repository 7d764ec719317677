"""A unit in working form: its state and record, bound to its rules and to where outputs go."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, format_instant
from gasward.contracts.journal import EventEntry, Handover, Note, Reading
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected, RejectionCause
from gasward.unit.facts import NEVER, Block, Unit
from gasward.unit.findings import Assessment, Effect, Finding
from gasward.unit.lull import Lull
from gasward.unit.profile import Profile, Rulebook
from gasward.unit.record.readings import StoredReadings
from gasward.unit.record.unit_record import UnitRecord
from gasward.unit.rule import Fact, Rule
from gasward.unit.state import STATE_FORMAT, Course, PackedMemories, UnitState, pack
from gasward.unit.storage import HEAD

Publication = Prognosis | Advisory | Alert | Rejected
# Besides publications: entries for another unit's journal.
Output = Publication | Note | Handover | Reading | EventEntry
# By rule; None if the rule failed.
Findings = dict[str, list[Finding] | None]


class Outbox:
    """What the engine has said and counted since its caller last looked."""

    def __init__(self) -> None:
        self.outputs: list[Output] = []
        # `duplicate`, `late`, `refused`, `refold`, `bad_value` and `rule_fault`.
        self.counts: Counter[str] = Counter()

    def reject(self, entry: Reading | EventEntry, cause: RejectionCause, reason: str) -> None:
        self.counts["refused"] += 1
        self.report(entry.unit, entry.as_event(), cause, reason)

    def report(self, unit: str, fields: dict[str, Any], cause: RejectionCause, why: str) -> None:
        raw = json.dumps(fields, ensure_ascii=False, separators=(",", ":"))
        self.outputs.append(Rejected(reason=why, source="engine", raw=raw, cause=cause, unit=unit))


class LiveUnit:
    __slots__ = (
        "assessment_takers",
        "bases",
        "block_takers",
        "cause_id",
        "course",
        "is_judged",
        "is_rehearsal",
        "lull",
        "memories",
        "outbox",
        "profile",
        "readers",
        "record",
        "rulebook",
        "state",
        "takers",
        "unit",
        "whole_after_s",
    )

    def __init__(
        self, state: UnitState, record: UnitRecord, profile: Profile, outbox: Outbox
    ) -> None:
        self.state, self.record, self.outbox = state, record, outbox
        self.cause_id: str | None = None
        # The one under which it last passed admission.
        self.rulebook: Rulebook | None = None
        # A refold runs the past in a rehearsal, which publishes nothing and judges only in part.
        self.is_rehearsal, self.is_judged = False, True
        # In a rehearsal: the start of the present life, if none of its readings has been merged.
        self.whole_after_s = math.inf
        self.lull: Lull | None = None
        self.follow(state.course)
        self.bind(profile, state.memories)

    @classmethod
    def new(cls, name: str, profile: Profile, outbox: Outbox) -> "LiveUnit":
        hours = profile.settings.renewed_at_hours
        course = Course(Unit(name, hours=hours, renewed_hours=hours))
        state = UnitState(STATE_FORMAT, course, profile.version, profile.fold_version)
        return cls(state, UnitRecord(StoredReadings(), {}), profile, outbox)

    def follow(self, course: Course) -> None:
        self.course = self.state.course = course
        self.unit = course.unit

    def bind(self, profile: Profile, packed: PackedMemories) -> None:
        """Take up these rules, with what they remembered under whichever settings."""
        self.profile = profile
        if profile.rules:
            self.unit.held.keep_only(profile.expected)
        memories: dict[str, Any] = {rule.name: rule.memory_type() for rule in profile.rules}
        self.bases = {rule.name: rule.memory_basis for rule in profile.rules}
        for name in (name for name in memories if name in packed):
            basis, stored = packed[name]
            try:
                memories[name] = msgspec.msgpack.decode(stored, type=type(memories[name]))
                self.bases[name] = basis
            except msgspec.DecodeError as error:
                self.state.damaged[name] = str(error)
        self.remember(memories)

    def remember(self, memories: dict[str, Any]) -> None:
        self.memories = memories
        self.takers = self.profile.rebuilt_takers if self.is_rehearsal else self.profile.takers
        self.block_takers = [rule for rule in self.takers if Block not in rule.passes_over]
        self.assessment_takers = [r for r in self.takers if Assessment not in r.passes_over]
        self.readers: list[tuple[Rule[Any], Callable[..., int], Any]] = [
            (rule, rule.read, memories[rule.name])
            for rule in self.profile.readers
            if not (self.is_rehearsal and rule.kept_fields)
        ]

    def packed_memories(self) -> PackedMemories:
        """With no rules, as after its removal, a unit keeps those that it had."""
        packed = {}
        for name, memory in self.memories.items():
            try:
                packed[name] = (self.bases[name], pack(memory))
            except (TypeError, OverflowError, RecursionError):
                # Saving must go on. On loading, this is reported and built again.
                packed[name] = (self.bases[name], b"")
        return packed or self.state.memories

    def signal_times_s(self) -> dict[str, float]:
        """When each signal came last."""
        self.catch_up_signal_times()
        return self.course.signal_times_s

    def catch_up_signal_times(self) -> None:
        """Readings in step leave the course's note of them behind."""
        held, times_s, last_s = self.unit.held, self.course.signal_times_s, self.unit.last_reading_s
        if held.steps:
            for name in (*held.step_signals, *held.step_bad):
                times_s[name] = max(last_s, times_s.get(name, last_s))

    def catch_up(self) -> None:
        """In a lull, the unit's time, hours and latest values are behind until this is called."""
        if self.lull is not None:
            try:
                self.lull.catch_up(self)
            except Exception as error:
                self.report_fault("engine", error)

    def parts(self) -> dict[str, bytes]:
        self.catch_up()
        self.catch_up_signal_times()
        readings, memories = self.record.readings.stored(), self.packed_memories()
        head = msgspec.structs.replace(self.state, readings=readings, memories=memories)
        return {HEAD: pack(head), **self.record.parts()}

    def tell(self, fact: Fact, rules: Iterable[Rule[Any]] | None = None) -> list[Effect]:
        """Hand a fact to the rules."""
        effects: list[Effect] = []
        unit, memories = self.unit, self.memories
        for rule in self.takers if rules is None else rules:
            try:
                if (said := rule.take(unit, memories[rule.name], fact)) is not None:
                    effects += said
            except Exception as error:
                self.report_fault(rule.name, error)
        return effects

    def assess(self) -> Assessment:
        unit, memories, assessment = self.unit, self.memories, Assessment()
        for rule in self.profile.assessors:
            try:
                rule.assess(unit, memories[rule.name], assessment)
            except Exception as error:
                self.report_fault(rule.name, error)
        return assessment

    def findings(
        self, assessment: Assessment, rules: Iterable[Rule[Any]] | None = None
    ) -> Findings:
        unit, memories = self.unit, self.memories
        findings: Findings = {}
        for rule in self.profile.judges if rules is None else rules:
            try:
                findings[rule.name] = [*rule.judge(unit, memories[rule.name], assessment)]
            except Exception as error:
                self.report_fault(rule.name, error)
                findings[rule.name] = None
        return findings

    def report_fault(self, rule_name: str, error: Exception) -> None:
        """Count every fault of a rule, but publish one a day: it may recur with each reading."""
        self.outbox.counts["rule_fault"] += 1
        now_s, reported_s = self.unit.time_s, self.state.faults_reported_s
        if now_s - reported_s.get(rule_name, NEVER) < SECONDS_PER_DAY:
            return
        reported_s[rule_name] = now_s
        when = "" if now_s == NEVER else f" at {format_instant(now_s)}"
        reason = (
            f"rule {rule_name} failed on {self.unit.name}{when}: {type(error).__name__}: {error}"
        )
        self.outbox.outputs.append(
            Rejected(reason=reason, source="engine", raw="", cause="fault", unit=self.unit.name)
        )

    def heading(self, time_s: float | None = None, hours: float | None = None) -> dict[str, Any]:
        """The fields that every output of this unit carries; by default as of now."""
        unit, profile = self.unit, self.profile
        meter_hours = (unit.hours if hours is None else hours) - self.course.clock.offset_hours
        return {
            "unit": unit.name,
            "time": unit.time_s if time_s is None else time_s,
            "running_hours": round(meter_hours, 6) if meter_hours > 0 else 0.0,
            "type": profile.type_name,
            "station": profile.settings.station,
            "cause_id": self.cause_id,
            "settings_version": profile.settings_version,
            "model_version": profile.model_version,
        }
