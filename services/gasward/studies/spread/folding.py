"""A replay's units, folded in several processes, with the outputs in the order of a single one.

Each input has a place, and what it causes is written in the order of places. Machines and sections
hear from no other unit, so they are dealt out to the children. All that may be told something stay
in the parent, which hands them their notes at the place that caused them.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count, islice
from operator import itemgetter, length_hint
from typing import Any

import msgspec

from gasward.contracts.journal import Entry, EventEntry, Reading, Review
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected
from gasward.intake.cores import usable_cores
from gasward.intake.events import Input
from gasward.studies.replay import Replay, endings_of, line_of
from gasward.studies.room import within_room
from gasward.studies.spread.children import Children, Failed, entries_per_child
from gasward.unit.fold import CLOSING_ROUNDS, Engine
from gasward.unit.profile import Rulebook

ROUND_ENTRIES = 4096
# A file that is sorted by unit keeps several children busy only if they may run so far ahead.
_MOST_ROUNDS_AHEAD = 16
# The parent could not read fast enough for more.
_MOST_CHILDREN = 16
_FINISHED = (Prognosis, Advisory, Alert)
_PARENT = -1
_NEVER_TOLD = ("machine", "section")
_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(list[Reading | EventEntry | Review]).decode

# What one entry caused: finished lines by their kind, and the outputs that the parent must see.
Caused = tuple[list[tuple[type, bytes]], list[Any]]


def replay_files(replay: Replay, engine: Engine, inputs: Iterable[Input | Rejected]) -> None:
    rest, per_child = within_room(engine.fleet, inputs), entries_per_child()
    head = list(islice(rest, per_child * min(usable_cores(), _MOST_CHILDREN)))
    if (most_children := len(head) // per_child) < 2:
        replay.run(engine, chain(head, rest))
        return
    with Children(partial(_Share, engine.rulebook)) as children:
        _Dealer(replay, engine, children, most_children).run(chain(head, rest))


class _Share:
    """The units of one child."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._engine = Engine(rulebook)

    def __call__(self, request: bytes | list[Entry] | None) -> object:
        if request is None:
            return endings_of(self._engine), self._engine.counts
        entries = _decode(request) if isinstance(request, bytes) else request
        if entries and type(entries[0]) is Review:
            # For what it does at the end of a run. The parent has put the reviews in order.
            self._engine.closing_reviews()
        rest = iter(entries)
        return [
            (len(entries) - length_hint(rest) - 1, _parted(outputs))
            for outputs in self._engine.outputs_by_entry(rest)
        ]


def _parted(outputs: list[Any]) -> Caused:
    lines, others = [], []
    for output in outputs:
        if isinstance(output, _FINISHED):
            lines.append((type(output), line_of(output)))
        else:
            others.append(output)
    return lines, others


@dataclass
class _Round:
    # By place: the parent's own inputs, and what the children's have caused.
    items: list[tuple[int, Any]]
    # By child, the places of the entries that it has yet to answer for.
    awaited: dict[int, list[int]] = field(default_factory=dict)


class _Dealer:
    def __init__(self, replay: Replay, engine: Engine, children: Children, most: int) -> None:
        self._replay, self._engine, self._children = replay, engine, children
        self._places = count()
        self._homes: dict[str, int] = {}
        # The order in which one engine would have met the units.
        self._met_at: dict[str, int] = {}
        self._entries_dealt = [0] * most
        self._units_dealt: Counter[tuple[int, str | None]] = Counter()
        self._rounds: deque[_Round] = deque()
        self._own_units = 0

    def run(self, inputs: Iterator[Input | Rejected]) -> None:
        self._fold(inputs)
        for _ in range(CLOSING_ROUNDS):
            # A review of a unit that awaits none does nothing.
            names = [name for name, home in self._homes.items() if home != _PARENT]
            names += [review.unit for review in self._engine.closing_reviews()]
            self._fold(Review(name, 0.0) for name in sorted(names, key=self._met_at.__getitem__))
        for child in range(len(self._children)):
            self._children.ask(child, None)
        endings, counts = endings_of(self._engine), self._engine.counts.copy()
        left = len(self._children)
        while left:
            for _, (theirs, their_counts) in self._answers():
                endings += theirs
                counts.update(their_counts)
                left -= 1
        endings.sort(key=lambda ending: self._met_at[ending.unit])
        self._replay.end(self._engine.rulebook, endings, counts)

    def _fold(self, inputs: Iterator[Entry | Rejected]) -> None:
        while batch := list(islice(inputs, ROUND_ENTRIES)):
            self._deal(batch)
            self._write(_MOST_ROUNDS_AHEAD)
        self._write(0)

    def _deal(self, batch: list[Any]) -> None:
        homes, shares = self._homes, range(len(self._entries_dealt) + 1)
        entries: list[list[Any]] = [[] for _ in shares]
        places: list[list[int]] = [[] for _ in shares]
        for item, place in zip(batch, self._places, strict=False):
            home = _PARENT if type(item) is Rejected else homes.get(item.unit)
            if home is None:
                home = homes[item.unit] = self._home(item.unit, place)
            entries[home].append(item)
            places[home].append(place)
        dealt = _Round(list(zip(places[_PARENT], entries[_PARENT], strict=True)))
        for child in range(len(self._children)):
            if entries[child]:
                self._children.ask(child, _packed(entries[child]))
                self._entries_dealt[child] += len(entries[child])
                dealt.awaited[child] = places[child]
        self._rounds.append(dealt)
        if type(batch[0]) is not Review:
            self._replay.events += len(batch) - sum(type(e) is Rejected for e in entries[_PARENT])

    def _home(self, unit: str, place: int) -> int:
        """Each child gets its share of each type, since types differ in what they cost."""
        fleet, dealt = self._engine.fleet, self._units_dealt
        member = fleet.member(unit)
        if not member or member.settings.kind not in _NEVER_TOLD or unit in fleet.former_names:
            return _PARENT
        home = min(
            range(len(self._entries_dealt)),
            key=lambda child: (dealt[child, member.type_name], self._entries_dealt[child]),
        )
        if home == len(self._children):
            self._children.add()
        dealt[home, member.type_name] += 1
        self._entries_dealt[home] += 1
        self._met_at[unit] = place
        return home

    def _write(self, most_ahead: int) -> None:
        """Writes the oldest rounds, until so few are left."""
        while self._rounds and (len(self._rounds) > most_ahead or not self._rounds[0].awaited):
            if not self._rounds[0].awaited:
                for place, item in sorted(self._rounds.popleft().items, key=itemgetter(0)):
                    self._take(place, item)
                continue
            for child, answer in self._answers():
                dealt = next(each for each in self._rounds if child in each.awaited)
                places = dealt.awaited.pop(child)
                dealt.items += [(places[at], caused) for at, caused in answer]

    def _take(self, place: int, item: Entry | Rejected | Caused) -> None:
        if isinstance(item, tuple):
            self._replay.write_lines(item[0])
        if outputs := item[1] if isinstance(item, tuple) else [item]:
            units = self._engine.units
            self._replay.write(self._engine.delivered(outputs))
            if new := len(units) - self._own_units:
                for name in reversed(list(islice(reversed(units), new))):
                    assert self._homes.get(name, _PARENT) == _PARENT, f"{name} has two homes"
                    self._met_at[name] = place
                self._own_units = len(units)

    def _answers(self) -> list[tuple[int, Any]]:
        answers = self._children.answers()
        for _, answer in answers:
            if isinstance(answer, Failed):
                raise RuntimeError(f"a process that shared the work failed:\n{answer.trace}")
        return answers


def _packed(entries: list[Entry]) -> bytes | list[Entry]:
    try:
        return _encode(entries)
    except (OverflowError, UnicodeError):
        # Pickle is slower, and takes any whole number and any text.
        return entries
