"""The engine: journal entries in, outputs out, and no other effect.

Each entry passes these stages:

1. Admission finds its unit, and brings that under today's settings and name.
2. Intake files it in the unit's record, where a repeat or a conflict ends.
3. An entry in its turn is applied to the clock, the status and the rules' memories. A late one
   waits in the backlog, until settling folds the record again. Dense readings that can change
   no output pass through 2 and 3 together, at the end of their lull.
4. Judgement asks the rules what holds, and publishes what has changed.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping

import msgspec

from gasward.contracts.journal import (
    Entry,
    EventEntry,
    Handover,
    Note,
    Reading,
    Recall,
    Review,
    Tick,
)
from gasward.contracts.outputs import Prognosis
from gasward.fleet import Fleet
from gasward.fleet.file import TooManyUnitsError
from gasward.fleet.model_file import ModelFile
from gasward.unit import alerts, edits, notes, renaming, storage
from gasward.unit.event_intake import apply_directly, take_event
from gasward.unit.facts import NEVER
from gasward.unit.findings import Alarm, JudgeNow, JudgeSoon
from gasward.unit.judgement import judge
from gasward.unit.live import LiveUnit, Outbox, Output, Publication
from gasward.unit.lull import lull_after
from gasward.unit.profile import Rulebook, RuleTypes
from gasward.unit.prognosis import prognosis
from gasward.unit.reading_intake import take_reading
from gasward.unit.readings import finish_block
from gasward.unit.settling import settle
from gasward.unit.silence import SILENCE, silence_alarm

# What a unit tells its station or depot in the first may leave that behind in turn.
CLOSING_ROUNDS = 2
# Notes that can wait are judged together for so long, or until the unit's review.
_ONE_MOMENT_S = 6 * 3600.0


class Engine:
    """Holds the state of the units that it has been given, and folds entries into it."""

    def __init__(
        self,
        fleet: Fleet | Rulebook,
        models: Mapping[str, ModelFile] | None = None,
        rules: RuleTypes = (),
        *,
        with_hindsight: bool = False,
    ) -> None:
        """`with_hindsight` is for studies, whose histories are put right first and never refold."""
        self.units: dict[str, LiveUnit] = {}
        self._outbox = Outbox()
        self._take_event = apply_directly if with_hindsight else take_event
        self._with_hindsight = with_hindsight
        self.use(fleet if isinstance(fleet, Rulebook) else Rulebook(fleet, models, rules))

    def use(self, rulebook: Rulebook) -> None:
        """Judge by this from now on. Each unit takes it up with its next entry."""
        self.rulebook, self.fleet = rulebook, rulebook.fleet

    @property
    def counts(self) -> Counter[str]:
        """Entries by `duplicate`, `late` and `refused`; `refold`, `bad_value`, `rule_fault`."""
        return self._outbox.counts

    def fold(self, entries: Iterable[Entry], arrived_s: float | None = None) -> list[Output]:
        """Apply entries in order. Entries among the outputs are for the caller to deliver."""
        for _ in self._steps(entries, arrived_s):
            pass
        outputs, self._outbox.outputs = self._outbox.outputs, []
        return outputs

    def run(self, entries: Iterable[Entry]) -> Iterator[Publication]:
        """Fold with no broker: notes are delivered at once, and late input is settled last."""
        for outputs in self.outputs_by_entry(entries):
            yield from self.delivered(outputs)
        for _ in range(CLOSING_ROUNDS):
            for outputs in self.outputs_by_entry(self.closing_reviews()):
                yield from self.delivered(outputs)

    def outputs_by_entry(self, entries: Iterable[Entry]) -> Iterator[list[Output]]:
        """Those of each entry that has any, before the next is taken."""
        for _ in self._steps(entries, None):
            outputs, self._outbox.outputs = self._outbox.outputs, []
            yield outputs

    def closing_reviews(self) -> list[Review]:
        """Of the units that have something to settle at the end of a run."""
        for live in self.units.values():
            live.catch_up()
        return [Review(name, 0.0) for name, live in self.units.items() if _awaits_review(live)]

    def delivered(self, outputs: Iterable[Output | Entry]) -> Iterator[Publication]:
        """The publications among these, and then what the entries among them lead to."""
        pending = deque(outputs)
        while pending:
            output = pending.popleft()
            if isinstance(output, msgspec.Struct):
                pending.extend(self.fold((output,)))
            else:
                yield output

    def _steps(self, entries: Iterable[Entry], arrived_s: float | None) -> Iterator[None]:
        """Take each entry, and pause whenever there are outputs."""
        units, outbox, lulls = self.units, self._outbox, not self._with_hindsight
        for entry in entries:
            live = units.get(entry.unit)
            if live is not None and (lull := live.lull) is not None:
                is_current = live.rulebook is self.rulebook
                if is_current and type(entry) is Reading and lull.takes(entry, arrived_s):
                    continue
                live.catch_up()
                live.lull = None
            if live is None or live.rulebook is not self.rulebook:
                live = self._admit(entry)
            if live is not None:
                try:
                    if type(entry) is Reading:
                        take_reading(live, entry, arrived_s)
                        if live.unit.held.most_gap_s and live.profile.allows_lulls and lulls:
                            live.lull = lull_after(live, entry)
                    else:
                        self._take_other(live, entry)
                except Exception as error:
                    # Findings that cannot be published must not stop the other units.
                    live.report_fault("engine", error)
            if outbox.outputs:
                yield

    def _admit(self, entry: Entry) -> LiveUnit | None:
        name, live = entry.unit, self.units.get(entry.unit)
        profile = self.rulebook.profile(name)
        if profile is None:
            self._turn_away(entry, live)
            return None
        if live is None:
            if not self._has_room(entry):
                return None
            live = self.units[name] = LiveUnit.new(name, profile, self._outbox)
        if (former := self.fleet.former_names.get(name)) and not self._with_hindsight:
            renaming.ask_for_state(live, former)
        try:
            edits.adopt(live, profile)
        except Exception as error:
            live.report_fault("engine", error)
        live.rulebook = self.rulebook
        return live

    def _has_room(self, entry: Entry) -> bool:
        try:
            self.fleet.check_room(entry.unit, len(self.units))
        except TooManyUnitsError as error:
            if isinstance(entry, Reading | EventEntry):
                self._outbox.reject(entry, "too-large", str(error))
            return False
        return True

    def _turn_away(self, entry: Entry, live: LiveUnit | None) -> None:
        name, outbox = entry.unit, self._outbox
        successor = self.fleet.renamed.get(name)
        if successor is None:
            if live is not None:
                edits.retire(live)
                # The very settings that it was admitted under may come back.
                live.rulebook = None
            if isinstance(entry, Reading | EventEntry):
                outbox.reject(entry, "unknown-unit", f"{name} is not in the fleet file")
            return
        is_asked = isinstance(entry, Note) and entry.rule == renaming.REQUEST
        must_hand_over = is_asked or (live is not None and not _has_left(live))
        if must_hand_over and (left := renaming.hand_over(live, name, successor, outbox)):
            self.units[name] = left
        if isinstance(entry, Reading | EventEntry):
            outbox.outputs.append(renaming.forwarded(entry, successor))

    def _take_other(self, live: LiveUnit, entry: Entry) -> None:
        match entry:
            case EventEntry():
                self._take_event(live, entry)
            case Note() if entry.rule != renaming.REQUEST and notes.is_news(live, entry):
                _take_note(live, entry)
            case Tick() if alarm := _silence(live, entry):
                alerts.reconcile(live, SILENCE, [alarm], entry.time_s, live.unit.hours)
            case Review() if _awaits_review(live):
                if _is_behind(live):
                    settle(live)
                if live.state.unjudged_since_s is not None:
                    _judge_as_it_stands(live)
            case Handover():
                self.units[entry.unit] = renaming.take_handover(live, entry)
            case Recall() if live.state.base is not None:
                live.state.base.is_being_recalled = True
                if entry.is_complete:
                    live.state.base = None
                    settle(live)

    def latest(self, name: str) -> Prognosis | None:
        """The unit's prognosis with all that it has been told counted in. It is not changed."""
        live, profile = self.units[name], self.rulebook.profile(name)
        if profile is None:
            return None
        copy = LiveUnit(*storage.opened(live.parts()), profile, Outbox())
        edits.adopt(copy, profile)
        if _is_behind(copy):
            settle(copy)
        if copy.unit.time_s == NEVER or copy.state.naming.waits:
            return None
        if copy.course.block.readings:
            finish_block(copy)
        copy.tell(assessment := copy.assess())
        return prognosis(copy, assessment, copy.findings(assessment))

    def save(self, name: str) -> bytes:
        return storage.joined(self.save_parts(name))

    def save_parts(self, name: str) -> dict[str, bytes]:
        """The unit's state by part. A part that has not changed is the very same object."""
        return self.units[name].parts()

    def load(self, stored: bytes) -> str:
        return self.load_parts({storage.HEAD: stored})

    def load_parts(self, parts: Mapping[str, bytes]) -> str:
        """Take over a saved unit and return its name. Raises UnreadableStateError."""
        state, record = storage.opened(parts)
        name = state.course.unit.name
        profile = self.rulebook.profile(name)
        # Format 1 has no fold version, and its version covers only the unit's own settings.
        if profile is not None and state.version == (
            profile.version if state.fold_version else profile.own_version
        ):
            state.version, state.fold_version = profile.version, profile.fold_version
        else:
            # It keeps its memories as they are until it is admitted.
            profile = self.rulebook.removed
        self.units[name] = LiveUnit(state, record, profile, self._outbox)
        return name

    def needs_review(self, name: str) -> bool:
        """Whether a `Review` would change anything: its settings, its name or its past has."""
        live, profile = self.units[name], self.rulebook.profile(name)
        if profile is None:
            is_renamed = name in self.fleet.renamed
            return not _has_left(live) if is_renamed else live.state.version != edits.REMOVED
        state = live.state
        is_unasked = self.fleet.former_names.get(name, state.naming.asked) != state.naming.asked
        is_outdated = state.version != profile.version or bool(state.damaged)
        return is_outdated or is_unasked or _awaits_review(live)

    def late_entries(self, name: str) -> tuple[int, int]:
        """How many late events, and how many late readings, wait for the unit's next review."""
        backlog = self.units[name].state.backlog
        return backlog.events, backlog.readings

    def has_gone_silent(self, tick: Tick) -> bool:
        """Whether this tick would raise an alert, and so is worth a place in the journal."""
        live, profile = self.units.get(tick.unit), self.rulebook.profile(tick.unit)
        if profile is None:
            return False
        allowed_s = profile.settings.silence_seconds
        if live is None:
            return 0 < (allowed_s or 0) <= tick.time_s - tick.listening_since_s
        if SILENCE in live.state.alerts or live.state.version != profile.version:
            return False
        return _silence(live, tick) is not None


def _is_behind(live: LiveUnit) -> bool:
    backlog = live.state.backlog
    return bool(backlog.events or backlog.readings) and live.state.version != edits.REMOVED


def _awaits_review(live: LiveUnit) -> bool:
    state = live.state
    return _is_behind(live) or (
        state.unjudged_since_s is not None and state.version != edits.REMOVED
    )


def _take_note(live: LiveUnit, note: Note) -> None:
    state = live.state
    if state.unjudged_since_s is not None and note.time_s - state.unjudged_since_s > _ONE_MOMENT_S:
        _judge_as_it_stands(live)
    if live.profile.keeps_own_time:
        if any(isinstance(effect, JudgeNow) for effect in live.tell(note)):
            _judge_as_it_stands(live)
        return
    hours = live.course.clock.advance(live.unit, note.time_s, None)
    effects = {type(effect) for effect in live.tell(note)}
    if JudgeSoon in effects:
        state.unjudged_since_s = state.unjudged_since_s or note.time_s
    elif JudgeNow in effects or note.time_s >= live.course.judge_by_s:
        judge(live, note.time_s, hours)


def _judge_as_it_stands(live: LiveUnit) -> None:
    live.state.unjudged_since_s = None
    if live.unit.time_s > NEVER:
        judge(live, live.unit.time_s, live.unit.hours)


def _has_left(live: LiveUnit) -> bool:
    return live.state.version == edits.REMOVED and live.unit.time_s == NEVER


def _silence(live: LiveUnit, tick: Tick) -> Alarm | None:
    setting_s = live.profile.settings.silence_seconds
    return silence_alarm(
        live.unit, live.state.hearing, setting_s, tick.time_s, tick.listening_since_s
    )
