"""Rows that agree in something, so that work is done once for all of them."""

from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# Up to this, a table with a place for every possible key is quicker than hashing.
_MOST_KEYS_PER_ROW = 2


class Groups(NamedTuple):
    """Groups are numbered in the order of their first rows."""

    # The group of each row.
    numbers: Ints
    size: int

    @classmethod
    def by(cls, *keys: Ints) -> Self:
        """Of rows that agree in all these keys, which are not negative."""
        joint, bound = keys[0].astype(np.int64), int(keys[0].max(initial=0)) + 1
        for key in keys[1:]:
            span = int(key.max(initial=0)) + 1
            if bound * span >= 1 << 62:
                groups = cls.by(joint)
                joint, bound = groups.numbers.astype(np.int64), groups.size
            if span > 1:
                joint, bound = joint * span + key.astype(np.int64), bound * span
        if bound > _MOST_KEYS_PER_ROW * len(joint):
            return cls.among(as_arrow(joint))[0]
        rows, first_rows = np.arange(len(joint)), np.full(bound, len(joint))
        np.minimum.at(first_rows, joint, rows)
        used = np.flatnonzero(first_rows < len(joint))
        first_rows[used[np.argsort(first_rows[used], kind="stable")]] = rows[: len(used)]
        return cls(first_rows.take(joint), len(used))

    @classmethod
    def among(cls, values: Any) -> tuple[Self, Any]:
        """Of the equal values in an Arrow array, and the value of each group."""
        encoded = values.dictionary_encode(null_encoding="encode")
        return cls(encoded.indices.to_numpy(), len(encoded.dictionary)), encoded.dictionary

    def firsts(self) -> Ints:
        return np.searchsorted(np.maximum.accumulate(self.numbers), np.arange(self.size))

    def counts(self) -> Ints:
        return np.bincount(self.numbers, minlength=self.size)

    def members(self) -> list[Ints]:
        return np.split(stable_order(self.numbers), np.cumsum(self.counts())[:-1])

    def merged(self, coarser: "Groups") -> "Groups":
        """The rows' groups, where `coarser` groups these groups."""
        return Groups(coarser.numbers.take(self.numbers), coarser.size)


def stable_order(keys: Ints) -> Ints:
    """For keys that are not negative. numpy sorts those of 16 bits in linear time."""
    return np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")


def as_arrow(numbers: Ints) -> Any:
    """Not by `pa.array`, which loads pandas wherever that is installed."""
    buffer = pa.py_buffer(np.ascontiguousarray(numbers, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(numbers), [None, buffer])
