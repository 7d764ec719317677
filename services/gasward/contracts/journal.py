"""The journal: validated entries, in order for each unit. The engine reads nothing else.

These are msgspec structs, not pydantic models, because one is built and read for every reading.
"""

from typing import Any
from zlib import crc32

import msgspec

from gasward.contracts.events import BaseEvent, Defect, Telemetry
from gasward.contracts.instants import format_instant

JOURNAL_FORMAT = 2


class Reading(msgspec.Struct, tag="r", array_like=True, gc=False):
    """Telemetry. `signals` are finite and as sent; `bad` names those that came without a number."""

    unit: str
    time_s: float
    meter_hours: float | None
    signals: dict[str, float]
    bad: tuple[str, ...] = ()
    id: str | None = None
    revision: int = 0

    def as_event(self) -> dict[str, Any]:
        fields = {
            "kind": "telemetry",
            "unit": self.unit,
            "time": format_instant(self.time_s),
            "id": self.id,
            "revision": self.revision or None,
            "running_hours": self.meter_hours,
            "signals": {**self.signals, **dict.fromkeys(self.bad)},
        }
        return {name: value for name, value in fields.items() if value is not None}


class EventEntry(msgspec.Struct, tag="e", array_like=True):
    """Any other event, as its JSON fields."""

    unit: str
    time_s: float
    fields: dict[str, Any]

    @classmethod
    def of(cls, event: BaseEvent) -> "EventEntry":
        if isinstance(event, Telemetry):
            raise TypeError("telemetry enters the journal as a Reading")
        if isinstance(event, Defect):
            # They come by the hundred thousand, and most of their fields are empty.
            fields = event.model_dump(mode="json", exclude_defaults=True)
            return cls(event.unit, event.time, {"kind": event.kind, **fields})
        return cls(event.unit, event.time, event.model_dump(mode="json", by_alias=True))

    def as_event(self) -> dict[str, Any]:
        return self.fields


class Note(msgspec.Struct, tag="n", array_like=True):
    """What one unit tells another. A later note from the same sender and rule replaces it."""

    unit: str
    time_s: float
    sender: str
    rule: str
    sequence: int
    body: dict[str, Any]


class Tick(msgspec.Struct, tag="t", array_like=True):
    """All input that reached the broker by this wall-clock time is in the journal."""

    unit: str
    time_s: float
    listening_since_s: float


class Review(msgspec.Struct, tag="v", array_like=True):
    """The unit's past, settings or model have changed, so it is judged without new input."""

    unit: str
    time_s: float


class Handover(msgspec.Struct, tag="h", array_like=True):
    """One piece of the state of the unit that this one was `formerly`; empty if it had none."""

    unit: str
    time_s: float
    sender: str
    number: int
    pieces: int
    data: bytes


class Recall(msgspec.Struct, tag="c", array_like=True):
    """Stands before and after a unit's whole input, told again for a unit that has no record."""

    unit: str
    time_s: float
    is_complete: bool


Entry = Reading | EventEntry | Note | Tick | Review | Handover | Recall


class SettingsPiece(msgspec.Struct):
    """Part of a fleet file and its models. They take effect with their last piece."""

    digest: str
    number: int
    pieces: int
    data: bytes


class MovedPiece(msgspec.Struct, array_like=True):
    """Part of a unit's state, as it stood when the journal was given more partitions."""

    unit: str
    number: int
    pieces: int
    data: bytes


class Page(msgspec.Struct, omit_defaults=True):
    """One message of the journal topic: entries for one partition that arrived together."""

    format: int
    partitions: int
    arrived_s: float
    entries: list[Entry]
    # For the whole partition, on a page without entries.
    settings: SettingsPiece | None = None
    # Written by `recall`: its readings and events are copies of earlier ones.
    recalled: bool = False
    # Written by `grow`, on pages without entries. Later pages for fewer partitions are void.
    moved: list[MovedPiece] | None = None


class _PageFormat(msgspec.Struct):
    format: int


class UnreadableJournalError(ValueError):
    """A journal message that this version cannot read."""


class NewerJournalError(UnreadableJournalError):
    """A journal message from a later version."""


_decode_page = msgspec.json.Decoder(Page).decode
_encode = encode_entry = msgspec.json.Encoder().encode


def journal_partition(unit: str, partitions: int) -> int:
    """Part of the stored format: a unit's state lives in the partition of this number."""
    return crc32(unit.encode()) % partitions


def count_input(entries: list[Entry]) -> int:
    """How many are readings or events, as against what gasward tells itself."""
    kinds = [*map(type, entries)]
    return kinds.count(Reading) + kinds.count(EventEntry)


def encode_page(
    entries: list[Entry], partitions: int, arrived_s: float, *, recalled: bool = False
) -> bytes:
    return page_of([*map(encode_entry, entries)], partitions, arrived_s, recalled=recalled)


def page_of(
    encoded_entries: list[bytes], partitions: int, arrived_s: float, *, recalled: bool = False
) -> bytes:
    entries: list[Any] = [msgspec.Raw(b",".join(encoded_entries))]
    return _encode(Page(JOURNAL_FORMAT, partitions, arrived_s, entries, recalled=recalled))


def encode_settings_page(piece: SettingsPiece, partitions: int, arrived_s: float) -> bytes:
    return _encode(Page(JOURNAL_FORMAT, partitions, arrived_s, [], piece))


def encode_moved_page(pieces: list[MovedPiece], partitions: int, arrived_s: float) -> bytes:
    return _encode(Page(JOURNAL_FORMAT, partitions, arrived_s, [], moved=pieces))


def decode_page(value: bytes) -> Page:
    try:
        page = _decode_page(value)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        try:
            written_in = msgspec.json.decode(value, type=_PageFormat).format
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            written_in = JOURNAL_FORMAT
        _require_known(written_in)
        raise UnreadableJournalError(f"not a journal message: {error}") from error
    _require_known(page.format)
    return page


def _require_known(written_in: int) -> None:
    if written_in > JOURNAL_FORMAT:
        raise NewerJournalError(
            f"the journal is in format {written_in}, and this version reads up to "
            f"{JOURNAL_FORMAT}. Upgrade gasward."
        )
