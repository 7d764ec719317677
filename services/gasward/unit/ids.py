"""Ids and fingerprints, and values in the plain form in which they are stored."""

import math
from hashlib import blake2b
from typing import Any

import msgspec

_PLAIN = {str, int, bool, type(None)}


def record_id(prefix: str, unit: str, key: str, time_s: float, number: int) -> str:
    """The same for the same journal, and different for any other need or alarm."""
    content = f"{unit}\n{key}\n{time_s!r}\n{number}".encode()
    return f"{prefix}-{blake2b(content, digest_size=8).hexdigest()}"


def fingerprint(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest())


def plain(value: Any) -> Any:
    """The value in JSON's own types, so that it reads the same after a save and a load."""
    if isinstance(value, dict):
        copy = {}
        for key, item in value.items():
            is_plain = type(item) in _PLAIN or (type(item) is float and item - item == 0.0)
            copy[key if type(key) is str else str(key)] = item if is_plain else plain(item)
        return copy
    if isinstance(value, (list, tuple)):
        return [item if type(item) is float and item - item == 0 else plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, msgspec.Struct):
        return msgspec.json.decode(msgspec.json.encode(value, enc_hook=plain))
    # numpy's scalars and arrays.
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return value if value is None or isinstance(value, str | int) else str(value)
