"""One life of one unit, as the models learn from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True, eq=False)
class LifeHistory:
    """From a renewal or a repair to the next failure, or to where the record stops.

    `values` has one row per block, in order of `ages_hours`, and one column per name in `signals`;
    a signal missing from a block is NaN. All lives of a type have the same `signals`.
    """

    unit: str
    entry_hours: float
    end_hours: float
    failed: bool
    signals: tuple[str, ...]
    ages_hours: Floats
    values: Floats
    mode: str | None = None
    # The age and mode of each earlier failure since the renewal. Other hours count from the last.
    repairs: tuple[tuple[float, str | None], ...] = ()
    # Its hours are then virtual ages, and it did not begin as new.
    follows_medium_repair: bool = False

    @property
    def start_hours(self) -> float:
        """The unit's age when this life began."""
        return self.repairs[-1][0] if self.repairs else 0.0

    def readings_of(self, signal: str) -> tuple[Floats, Floats]:
        """The ages and values of the blocks that hold this signal."""
        if signal not in self.signals:
            return np.empty(0), np.empty(0)
        column = self.values[:, self.signals.index(signal)]
        present = np.isfinite(column)
        return self.ages_hours[present], column[present]
