"""A unit that moves through working states 0..n-1 to the failed state n."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

# The configured stay counts as this many observed exits.
PRIOR_EXITS = 3.0


@dataclass(frozen=True, slots=True)
class Chain:
    """A Markov chain, as the rates per hour from each working state to every state."""

    rates: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, stay_hours: Sequence[float], jumps: Sequence[Mapping[int, float]] = ()) -> Self:
        """`jumps[i][j]` is the share of exits from i that go to j. The rest go to i + 1."""
        rows = []
        for state, stay in enumerate(stay_hours):
            shares = [0.0] * (len(stay_hours) + 1)
            for target, share in (jumps[state] if jumps else {}).items():
                shares[target] += share
            shares[state + 1] += max(0.0, 1 - sum(shares))
            shares[state] = -1.0
            rows.append(tuple(share / stay for share in shares))
        return cls(tuple(rows))

    @property
    def failed(self) -> int:
        """The number of the failed state, which is also the count of working states."""
        return len(self.rates)

    @property
    def generator(self) -> Matrix:
        return np.array([*self.rates, [0.0] * (self.failed + 1)])

    def step(self, hours: float) -> tuple[Matrix, Matrix]:
        """From each state: the chance of each state after `hours`, and the hours spent in each."""
        size = self.failed + 1
        block = np.zeros((2 * size, 2 * size))
        block[:size, :size] = self.generator * hours
        # The hours are put back afterwards, which keeps the block well scaled.
        block[:size, size:] = np.eye(size)
        top = np.maximum(scipy.linalg.expm(block)[:size], 0.0)
        return top[:, :size], top[:, size:] * hours

    def risks_within(self, hours: float) -> tuple[float, ...]:
        """The probability of failing within `hours`, from each working state."""
        risks = scipy.linalg.expm(self.generator * hours)[:-1, -1]
        return tuple(np.clip(risks, 0.0, 1.0).tolist())

    def mean_lives_hours(self) -> tuple[float, ...]:
        """The mean time to failure from each working state."""
        working = self.generator[:-1, :-1]
        return tuple(np.linalg.solve(-working, np.ones(self.failed)).tolist())


def learned_stay_hours(configured_hours: float, observed_hours: float, exits: float) -> float:
    """A state's mean stay from history, with the configured stay as a prior."""
    return (observed_hours + PRIOR_EXITS * configured_hours) / (exits + PRIOR_EXITS)
