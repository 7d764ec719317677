"""Keeps spikes and the readings of broken sensors out of the sums, which never forget."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan

import numpy as np

from gasward.life.maths.history import Floats, LifeHistory

JUMP_IN_LARGE_STEPS = 6.0
WILD_IN_RANGES = 30.0
MARGIN_IN_RANGES = 1.5


@dataclass(frozen=True)
class Screen:
    """Per signal, the values and the block-to-block jump that wear could explain."""

    lowest: Floats
    highest: Floats
    largest_jump: Floats

    @cached_property
    def _by_signal(self) -> list[tuple[float, float, float]]:
        columns = (self.lowest.tolist(), self.highest.tolist(), self.largest_jump.tolist())
        return list(zip(*columns, strict=True))

    def held(self, values: Sequence[float], previous: Sequence[float]) -> list[float]:
        """Within bounds, and NaN after a jump. A jump that stays is believed at the next block."""
        held = []
        for value, last, (low, high, jump) in zip(values, previous, self._by_signal, strict=True):
            if abs(value - last) > jump:
                held.append(nan)
            else:
                held.append(low if value < low else high if value > high else value)
        return held


def fit_screen(histories: Sequence[LifeHistory]) -> Screen:
    """The screen for live blocks, from histories that are already clean."""
    values = np.concatenate([life.values for life in histories])
    lowest, highest = _quantiles(values, (0.0, 1.0))
    margin = MARGIN_IN_RANGES * (highest - lowest)
    return Screen(lowest - margin, highest + margin, _largest_jump(histories, highest - lowest))


def without_spikes(histories: Sequence[LifeHistory]) -> list[LifeHistory]:
    """The histories with wild values and one-block spikes marked as missing."""
    values = np.concatenate([life.values for life in histories])
    lowest, low, high, highest = _quantiles(values, (0.0, 0.02, 0.98, 1.0))
    margin = np.where(high > low, WILD_IN_RANGES * (high - low), np.inf)
    largest_jump = _largest_jump(histories, highest - lowest)
    cleaned = []
    for life in histories:
        bad = (life.values < low - margin) | (life.values > high + margin)
        steps = np.diff(life.values, axis=0)
        jumps = np.sign(steps) * (np.abs(steps) > largest_jump)
        bad[1:-1] |= jumps[:-1] * jumps[1:] < 0
        cleaned.append(replace(life, values=np.where(bad, np.nan, life.values)))
    return cleaned


def _largest_jump(histories: Sequence[LifeHistory], ranges: Floats) -> Floats:
    steps = np.concatenate([np.abs(np.diff(life.values, axis=0)) for life in histories])
    (large_step,) = _quantiles(steps, (0.95,))
    # A coarsely rounded signal seldom steps at all, and then any step is plausible.
    return np.where(large_step > 0, JUMP_IN_LARGE_STEPS * large_step, ranges)


def _quantiles(values: Floats, shares: tuple[float, ...]) -> Floats:
    columns = (column[np.isfinite(column)] for column in values.T)
    return np.column_stack([np.quantile(seen if len(seen) else [0.0], shares) for seen in columns])
