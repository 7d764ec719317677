"""Unit state in the changelog, safe from a frozen worker that wakes up and writes.

Kafka does not fence the changelog, and compaction keeps whatever was written last. So a key names
the group generation that wrote it, and a value names its place in the journal. A late write lands
under its own old key, and recovery takes the value that has got furthest.
"""

import msgspec

SAVED_FORMAT = 1


class RefusalError(Exception):
    """The stored data and this worker do not fit, and going on would damage the data."""


class Saved(msgspec.Struct):
    format: int
    partitions: int
    # Every journal page before this offset has been folded into the state.
    position: int
    state: bytes


class _Format(msgspec.Struct):
    format: int


def saved_key(unit: str, generation: int) -> bytes:
    return f"{generation}:{unit}".encode()


def parse_key(key: bytes | None) -> tuple[str, int]:
    try:
        generation, unit = (key or b"").decode().split(":", 1)
        return unit, int(generation)
    except ValueError as error:
        raise RefusalError(f"the state topic holds a key that is not gasward's: {key!r}") from error


def pack_saved(state: bytes, position: int, partitions: int) -> bytes:
    return msgspec.msgpack.encode(Saved(SAVED_FORMAT, partitions, position, state))


def unpack_saved(value: bytes, partitions: int) -> Saved:
    try:
        written_in = msgspec.msgpack.decode(value, type=_Format).format
        if written_in > SAVED_FORMAT:
            raise RefusalError(
                f"the state topic is in format {written_in}, and this version reads up to "
                f"{SAVED_FORMAT}. Upgrade gasward; the state has been left as it is."
            )
        saved = msgspec.msgpack.decode(value, type=Saved)
    except msgspec.DecodeError as error:
        raise RefusalError(f"the state topic holds a damaged record: {error}") from error
    require_partitions(saved.partitions, partitions)
    return saved


def require_partitions(written_for: int, now: int) -> None:
    if written_for != now:
        raise RefusalError(
            f"the journal and the state were written for {written_for} partitions and there are "
            f"now {now}, which would part units from their state. Nothing has been overwritten. "
            "Restore the count, or move to a new --prefix as docs/worker.md describes."
        )
