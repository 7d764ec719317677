"""One column of a stretch of rows, with each different cell held once."""

from typing import Any, Self

import numpy as np
from pyarrow import compute

from gasward.intake.files.grids.groups import Groups, Ints
from gasward.intake.files.grids.texts import ZERO, as_array, bytes_of, from_bytes, taken
from gasward.intake.files.grids.windows import Windows, windows_of
from gasward.intake.numbers import TypedNumber

# All that `str.strip` takes off.
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))


class Cells:
    def __init__(self, rows: Groups, texts: Any, *, is_typed: bool = False) -> None:
        """`texts` is an Arrow array with the cell of each group of `rows`."""
        self.rows, self.texts, self.is_typed = rows, texts, is_typed
        self._shapes: tuple[Groups, list[str]] | None = None
        self._windows: Windows | None = None

    @classmethod
    def of(cls, texts: Any) -> Self:
        """From an Arrow array with the cell of each row."""
        return cls(*Groups.among(texts))

    @classmethod
    def same(cls, text: str, rows: int) -> Self:
        return cls(Groups(np.zeros(rows, np.int32), 1), as_array([text]))

    def stripped(self) -> "Cells":
        data, offsets = bytes_of(self.texts)
        if len(data):
            edges = data.take(np.concatenate([offsets[:-1], offsets[1:] - 1]), mode="clip")
            # As signed bytes, those of letters beyond ASCII lie below the space too.
            if (edges.view(np.int8) <= ord(" ")).any():
                return Cells(self.rows, compute.utf8_trim(self.texts, _SPACES))
        return self

    def only(self, rows: Ints) -> "Cells":
        numbers = self.rows.numbers[rows]
        groups = Groups.by(numbers)
        return Cells(groups, taken(self.texts, numbers[groups.firsts()]), is_typed=self.is_typed)

    def at(self, rows: Ints) -> list[str]:
        return self._listed(taken(self.texts, self.rows.numbers[rows]))

    def different(self) -> list[str]:
        return self._listed(self.texts)

    def lengths(self) -> Ints:
        """In bytes, of each of `texts`."""
        return np.diff(bytes_of(self.texts)[1])

    def shapes(self) -> tuple[Groups, list[str]]:
        """`texts` by how they are written: 205.7 and 301.4 both have the shape 101.1.

        A zero is kept only in the first two places, where it tells 0,125 from a thousand.
        """
        if self._shapes is None:
            data, offsets = bytes_of(self.texts)
            digits = data - np.uint8(ZERO)
            shaped = data - (digits - np.uint8(1)) * (digits < 10)
            early = np.concatenate([offsets[:-1], offsets[:-1] + 1])
            early = early[early < len(data)]
            shaped[early[data.take(early) == ZERO]] = ZERO
            groups, shapes = Groups.among(from_bytes(shaped, offsets))
            self._shapes = groups, shapes.to_pylist()
        return self._shapes

    def windows(self) -> Windows:
        """Of `texts`, taken for times."""
        if self._windows is None:
            self._windows = windows_of(self.texts, *self.shapes())
        return self._windows

    def _listed(self, texts: Any) -> list[str]:
        listed: list[str] = texts.to_pylist()
        return list(map(TypedNumber, listed)) if self.is_typed else listed
