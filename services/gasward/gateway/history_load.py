"""Telling a load of history from live events that merely carry old times.

Old times alone prove nothing: a test, a training run or a collector with a wrong clock has them
too. A load shows itself by many backdated outputs in one unbroken spell.
"""

import math

# Long enough for a load to show itself before its first output is passed on.
GRACE_S = 2.0
QUIET_S = 4.0
MOST_REVISIONS_OUTSIDE_A_LOAD = 25
LONGEST_HOLD_S = 600.0


class HistoryLoad:
    def __init__(self) -> None:
        self._revisions = 0
        self._stirred_s = -math.inf

    def count_backdated_revision(self, now_s: float) -> None:
        self.prolong(now_s)
        self._revisions += 1

    def prolong(self, at_s: float) -> None:
        """History was still flowing at this moment."""
        if at_s - self._stirred_s > QUIET_S:
            self._revisions = 0
        self._stirred_s = max(self._stirred_s, at_s)

    @property
    def is_flood(self) -> bool:
        """Whether the latest spell, ended or not, was a load."""
        return self._revisions > MOST_REVISIONS_OUTSIDE_A_LOAD

    def lets_through(self, held_since_s: float, now_s: float) -> bool:
        under_way = self.is_flood and now_s - self._stirred_s <= QUIET_S
        return now_s - held_since_s >= (LONGEST_HOLD_S if under_way else GRACE_S)
