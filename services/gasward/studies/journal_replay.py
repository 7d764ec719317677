"""The journal, folded as the workers folded it."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import aclosing, suppress
from copy import deepcopy
from dataclasses import dataclass

from aiokafka import ConsumerRecord

from gasward.broker.bookmarks import lookout
from gasward.broker.connection import BrokerError, Connection
from gasward.broker.following import follow, partitions_of
from gasward.broker.provision import ensure_topics
from gasward.broker.rulebooks import Rulebooks
from gasward.broker.settings_history import SettingsHistory
from gasward.contracts.journal import (
    Entry,
    EventEntry,
    Handover,
    NewerJournalError,
    Note,
    Page,
    Reading,
    Review,
    UnreadableJournalError,
    count_input,
    decode_page,
    journal_partition,
)
from gasward.contracts.outputs import Rejected
from gasward.studies.replay import Replay, endings_of
from gasward.unit.fold import CLOSING_ROUNDS, Engine
from gasward.unit.profile import Rulebook


@dataclass(frozen=True)
class JournalChoice:
    unit: str | None = None
    until_s: float = math.inf
    # Use the settings that the journal holds, and not one set throughout.
    follows_settings: bool = False


class JournalReplay:
    def __init__(
        self,
        replay: Replay,
        own: Rulebook | None,
        choice: JournalChoice,
        warn: Callable[[str], None],
    ) -> None:
        self._replay, self._choice = replay, choice
        self._rulebooks = Rulebooks(own, warn)
        self._settings: defaultdict[int, SettingsHistory] = defaultdict(SettingsHistory)
        self._engines: dict[int, Engine] = {}
        self._last_arrival_s, self._partitions = 0.0, 1
        self._units = {choice.unit}
        self._unreadable: set[str] = set()
        # By new name, what a renaming in the fleet file passes on, until the journal shows it done.
        self._renamings: dict[str, list[Entry]] = {}
        self._new_names = dict(own.fleet.renamed) if own and not choice.follows_settings else {}
        for former, name in self._new_names.items():
            self._renamings[name] = []
            if name == choice.unit:
                self._units.add(former)

    async def run(self, connection: Connection) -> None:
        journal = connection.topics.journal
        counts = await ensure_topics(connection, [journal], create=False)
        # A unit's pages from before a `grow` lie in another partition, and must come first.
        era: int | None = await self._first_era(connection, counts)
        while era is not None:
            era = await self._fold_era(connection, counts, era)
        self.settle()

    async def _first_era(self, connection: Connection, counts: dict[str, int]) -> int:
        """The fewest partitions that any page was written for."""
        async with lookout(connection, counts) as broker:
            spans = await broker.spans(partitions_of(counts))
            firsts = await broker.records_at({p: span.start for p, span in spans.items() if span})
        eras = list(counts.values())
        for record in firsts.values():
            with suppress(UnreadableJournalError):
                eras.append(decode_page(record.value or b"").partitions)
        return min(eras)

    async def _fold_era(
        self, connection: Connection, counts: dict[str, int], era: int
    ) -> int | None:
        """Fold the pages that were written for `era` partitions, and return the next such count."""
        later: set[int] = set()
        ended: set[int] = set()
        async with aclosing(follow(connection, counts)) as fetches:
            async for records, caught_up in fetches:
                for record in records:
                    page = self._readable(record)
                    if page and page.partitions > era:
                        later.add(page.partitions)
                        ended.add(record.partition)
                    elif page and page.partitions == era and record.partition not in ended:
                        self.take(record.partition, record.offset, page)
                if caught_up:
                    break
        return min(later, default=None)

    def take(self, partition: int, offset: int, page: Page) -> None:
        """What the engine passes on to other units is in the journal already, and is dropped."""
        if page.arrived_s > self._choice.until_s:
            return
        self._last_arrival_s = max(self._last_arrival_s, page.arrived_s)
        if page.partitions != self._partitions:
            self._regroup(page.partitions)
        if page.settings is not None and self._choice.follows_settings:
            self._take_settings(partition, offset, page)
        entries = [
            entry for entry in page.entries if None in self._units or entry.unit in self._units
        ]
        if entries:
            outputs = self._engine(partition).fold(entries, page.arrived_s)
            forwarded = sum(isinstance(output, Reading | EventEntry) for output in outputs)
            self._replay.events += count_input(entries) - forwarded
            self._replay.write(outputs)
            if self._renamings:
                self._hold_renamings(entries, outputs)

    def _regroup(self, partitions: int) -> None:
        """Each unit goes on in the engine of its new partition, under the settings of its old."""
        engines, self._engines = self._engines, {}
        settings, self._settings = self._settings, defaultdict(SettingsHistory)
        for number in range(partitions):
            self._settings[number] = deepcopy(settings[number % self._partitions])
        self._partitions = partitions
        for engine in engines.values():
            for name in list(engine.units):
                self._engine(journal_partition(name, partitions)).load(engine.save(name))
            self._replay.counts += engine.counts

    def _hold_renamings(self, entries: list[Entry], outputs: Sequence[object]) -> None:
        for entry in entries:
            if type(entry) is Handover:
                self._renamings.pop(entry.unit, None)
        for output in outputs:
            if isinstance(output, Note) and output.unit in self._new_names:
                self._renamings.get(self._new_names[output.unit], []).append(output)
            elif isinstance(output, Reading | EventEntry | Handover):
                self._renamings.get(output.unit, []).append(output)

    def settle(self) -> None:
        """Do what a worker would do next: carry out renamings, and review late input. Then end."""
        for entries in self._renamings.values():
            self._replay.events += count_input(entries)
            self._deliver(entries)
        for _ in range(CLOSING_ROUNDS):
            due = [review.unit for e in self._engines.values() for review in e.closing_reviews()]
            self._deliver([Review(name, self._last_arrival_s) for name in sorted(due)])
        for engine in self._engines.values():
            self._replay.end(engine.rulebook, endings_of(engine), engine.counts)

    def _deliver(self, entries: list[Entry]) -> None:
        """These are not in the journal, and nor is what they lead to."""
        for entry in entries:
            if None in self._units or entry.unit in self._units:
                outputs = self._engine(journal_partition(entry.unit, self._partitions)).fold(
                    [entry]
                )
                self._replay.write(outputs)
                entries += [output for output in outputs if isinstance(output, Note | Handover)]

    def _take_settings(self, partition: int, offset: int, page: Page) -> None:
        assert page.settings is not None
        history = self._settings[partition]
        history.take(offset, page.settings, page.arrived_s)
        history.forget_before(offset + 1)
        if engine := self._engines.get(partition):
            rulebook = self._rulebooks.of(history.in_force(offset))
            if rulebook is not engine.rulebook:
                engine.use(rulebook)

    def _engine(self, partition: int) -> Engine:
        if partition not in self._engines:
            rulebook = self._rulebooks.of(self._settings[partition].in_force(math.inf))
            self._engines[partition] = Engine(rulebook)
        return self._engines[partition]

    def _readable(self, record: ConsumerRecord) -> Page | None:
        try:
            return decode_page(record.value or b"")
        except NewerJournalError as error:
            raise BrokerError(str(error)) from error
        except UnreadableJournalError as error:
            source = f"{record.topic}[{record.partition}]@{record.offset}"
            if source not in self._unreadable:
                self._unreadable.add(source)
                rejected = Rejected(reason=str(error), source=source, raw="", cause="malformed")
                self._replay.write([rejected])
            return None
