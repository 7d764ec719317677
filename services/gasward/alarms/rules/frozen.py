"""Tells a sensor that has stuck from a signal that is coarse, regulated or simply constant."""

from math import inf

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.unit.facts import NEVER

FROZEN_READINGS = 30
FROZEN_S = SECONDS_PER_HOUR
# A signal that has repeated itself so many times in a row is coarse or regulated. It is frozen only
# after a day, and so many times its longest run.
COARSE_READINGS, COARSE_FROZEN_S, TIMES_LONGEST_RUN = 5, SECONDS_PER_DAY, 10
# So many readings must have gone before, to show how the signal behaves.
LIVELY_READINGS = 20


class Run(msgspec.Struct):
    """Consecutive readings that are bad, equal or missing."""

    since_s: float
    readings: int = 1
    firing: bool = False
    fired_s: float = NEVER


class Past(msgspec.Struct, omit_defaults=True):
    """How a signal has behaved."""

    first_s: float
    first_value: float
    has_moved: bool = False
    longest_run: float = 0.0
    # Where it has stood longest, or was last thought frozen. A set point is such a value.
    resting_value: float | None = None

    def end(self, run: Run, value: float) -> None:
        self.has_moved = True
        is_longest = run.readings > self.longest_run
        if run.firing or (is_longest and run.readings >= COARSE_READINGS):
            self.resting_value = value
        # Zero is where a unit stands, and says nothing of how the signal moves when it runs.
        if is_longest and not run.firing and value != 0:
            self.longest_run = run.readings

    def least_frozen_s(self, value: float) -> float:
        """For how long the signal may stand at this value in any case."""
        has_moved = self.has_moved or value != self.first_value
        if not has_moved or value == self.resting_value:
            return inf
        return COARSE_FROZEN_S if self.longest_run >= COARSE_READINGS else FROZEN_S

    def is_frozen(self, value: float, readings: int, since_s: float, now_s: float) -> bool:
        lasted_s = now_s - since_s
        if readings < max(FROZEN_READINGS, TIMES_LONGEST_RUN * self.longest_run):
            return False
        if lasted_s < self.least_frozen_s(value):
            return False
        return (since_s - self.first_s) / lasted_s * readings >= LIVELY_READINGS
