"""Unit state in the changelog, safe from a frozen worker that wakes up and writes.

Kafka does not fence the changelog, and compaction keeps whatever was written last. So a key names
the group generation that wrote it, and a value names its place in the journal. A late write lands
under its own old key, and recovery takes the value that has got furthest.
"""

import zlib

import msgspec

SAVED_FORMAT = 1
# Only a depot that serves hundreds of units is this large, and it must fit in one message.
COMPRESS_ABOVE_BYTES = 64 * 1024


class RefusalError(Exception):
    """The stored data and this worker do not fit, and going on would damage the data."""


class Saved(msgspec.Struct):
    format: int
    partitions: int
    # Every journal page before this offset has been folded into the state.
    position: int
    state: bytes
    compressed: bool = False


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
    compressed = len(state) > COMPRESS_ABOVE_BYTES
    stored = zlib.compress(state, 1) if compressed else state
    return msgspec.msgpack.encode(Saved(SAVED_FORMAT, partitions, position, stored, compressed))


def unpack_saved(value: bytes, partitions: int) -> Saved:
    try:
        written_in = msgspec.msgpack.decode(value, type=_Format).format
        if written_in > SAVED_FORMAT:
            raise RefusalError(
                f"the state topic is in format {written_in}, and this version reads up to "
                f"{SAVED_FORMAT}. Upgrade gasward; the state has been left as it is."
            )
        saved = msgspec.msgpack.decode(value, type=Saved)
        if saved.compressed:
            saved.state, saved.compressed = zlib.decompress(saved.state), False
    except (msgspec.DecodeError, zlib.error) as error:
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
