"""Files of JSON messages: one a line, or spread over lines by a pretty-printer."""

import json
import re
from base64 import b64decode
from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf

from gasward.contracts.journal import EventEntry
from gasward.contracts.measures import is_measure
from gasward.contracts.outputs import Rejected
from gasward.intake.events import Input
from gasward.intake.files.sorting import Direction, Item, Outgoing, Ties, reversed_items
from gasward.intake.files.source import Source
from gasward.intake.files.unit_count import UnitCount
from gasward.intake.json_spread import is_spread, spread_values
from gasward.intake.limits import LONGEST_NAME, MOST_MESSAGE_BYTES
from gasward.intake.messages import MessageDecoder
from gasward.intake.mistakes import Warn

_STARTS_A_MESSAGE = re.compile(rb"^\s*(\[\s*)?\{\s*\"", re.MULTILINE)
# Also the framing of a Schema Registry, where the last byte of the schema's id is a line end.
_IS_BLANK = re.compile(rb"\s*|\0\0..", re.DOTALL)
# Messages that name no one unit share a key, or those of a unit could overtake each other.
_SHARED_KEY = "batch"
_BATCH = 500
# Fewer steps back are taken for late readings; a clock may also be set forward now and then.
_FEWEST_STEPS_BACK = 3
_STEPS_BACK_PER_FORWARD = 20
_OF_A_DEFECT = re.compile(rb'"kind"\s*:\s*"defect"')

# Messages, with the numbers of their lines.
_Batches = Iterator[tuple[Sequence[int], list[bytes]]]


def looks_like_json(head: bytes) -> bool:
    return _STARTS_A_MESSAGE.search(head[:4096]) is not None


class JsonFile:
    """Read as the worker would read the same messages, in the same order."""

    def __init__(
        self, source: Source, encoding: str, decoder: MessageDecoder, now_s: float, warn: Warn
    ) -> None:
        self._source, self._encoding = source, encoding
        self._decoder, self._now_s, self._warn = decoder, now_s, warn

    def entries(self) -> Iterator[Input | Rejected]:
        decoder = self._decoder.afresh(self._warn_of_file)
        with decoder.documents.mappings.to_the_end():
            yield from self._oldest_first(self._entries(decoder, self._batches()))

    def messages(self) -> Iterator[Outgoing | Rejected]:
        return self._oldest_first(self._messages(self._decoder.afresh()))

    def _warn_of_file(self, remark: str) -> None:
        self._warn(f"{self._source.name}: {remark}")

    def _oldest_first(self, items: Iterator[Item | Rejected]) -> Iterator[Item | Rejected]:
        ties = Ties()
        if not self._is_newest_first(ties):
            return items
        self._warn_of_file("the newest line is first, so it is read from its end.")
        return reversed_items(items, keep_ties=ties.are_oldest_first)

    def _is_newest_first(self, ties: Ties) -> bool:
        steps, units = Direction(), UnitCount(self._decoder.names)
        # A long list of defects has one date, so reading it twice would tell nothing.
        batches = (
            (numbers, values)
            for place, (numbers, values) in enumerate(self._batches())
            if not (place and all(map(_is_defect, values)))
        )
        for entry in self._entries(self._decoder.afresh(), batches):
            if not isinstance(entry, Rejected):
                units.see((entry.unit,))
                steps.see(entry.unit, entry.time_s)
                if isinstance(entry, EventEntry):
                    ties.see(entry)
                if steps.forward > 100 + steps.back:
                    return False
        return steps.back >= max(_FEWEST_STEPS_BACK, _STEPS_BACK_PER_FORWARD * steps.forward)

    def _entries(self, decoder: MessageDecoder, batches: _Batches) -> Iterator[Input | Rejected]:
        for numbers, values in batches:
            if b'"raw"' in b"".join(values):
                values = [_unwrapped(value) for value in values]
            entries, refusals = decoder.decode(values, self._now_s)
            yield from entries
            for index, refusal in refusals:
                if not _IS_BLANK.fullmatch(values[index]):
                    yield refusal.published(f"{self._source.name}:{numbers[index]}")

    def _messages(self, decoder: MessageDecoder) -> Iterator[Outgoing | Rejected]:
        for numbers, values in self._batches():
            for number, value in zip(numbers, map(_unwrapped, values), strict=True):
                entries, refusals = decoder.decode((value,), self._now_s)
                if len(value) > MOST_MESSAGE_BYTES:
                    yield refusals[0][1].published(f"{self._source.name}:{number}")
                elif entries:
                    first = entries[0]
                    key = first.unit if _unit_named(value) else _SHARED_KEY
                    yield Outgoing(first.unit, first.time_s, key, value)
                elif not _IS_BLANK.fullmatch(value):
                    # It may be a birth, or be in want of a fleet file that the worker has.
                    shared = _SHARED_KEY if value.lstrip().startswith((b"{", b"[", b"\0")) else None
                    yield Outgoing("", -inf, _unit_named(value) or shared, value)

    def _batches(self) -> _Batches:
        head = next(self._source.lines(self._encoding), None)
        if head is None or not is_spread(head.each()):
            for lines in self._source.lines(self._encoding):
                yield range(lines.first, lines.first + lines.number), lines.each()
            return
        values = spread_values(self._source.text(self._encoding))
        while batch := list(islice(values, _BATCH)):
            yield [number for number, _ in batch], [value for _, value in batch]


def _is_defect(value: bytes) -> bool:
    return value.count(b"{") == 1 and _OF_A_DEFECT.search(value) is not None


def _unwrapped(value: bytes) -> bytes:
    """The input inside a record of `gasward.rejected`; any other line as it is."""
    if b'"raw"' not in value:
        return value
    try:
        rejected = Rejected.model_validate_json(value)
        if rejected.raw_encoding == "base64":
            return b64decode(rejected.raw, validate=True)
    except ValueError:
        return value
    return rejected.raw.encode()


def _unit_named(value: bytes) -> str | None:
    """In a row of tag and value, `unit` may hold a measure."""
    try:
        unit = str(json.loads(value)["unit"]).encode(errors="replace").decode()[:LONGEST_NAME]
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    return None if is_measure(unit) and b'"signals"' not in value else unit
