"""Arrow's arrays of text, as bytes for numpy and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gasward.intake.files.grids.groups import Ints, as_arrow

Bytes = NDArray[np.uint8]
ZERO = ord("0")


def bytes_of(texts: Any) -> tuple[Bytes, Ints]:
    """The bytes of an Arrow array of texts, and where each text begins and the last ends."""
    _, offsets, data = texts.buffers()
    places = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    return np.frombuffer(data or b"", np.uint8, places[-1]), places


def from_bytes(data: Bytes | bytes, offsets: Ints) -> Any:
    buffers = pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)
    return pa.StringArray.from_buffers(len(offsets) - 1, *buffers)


def as_array(texts: Sequence[str]) -> Any:
    encoded = [text.encode(errors="replace") for text in texts]
    return from_bytes(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def taken(values: Any, places: Ints) -> Any:
    return values.take(as_arrow(places))
