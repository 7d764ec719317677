"""The programme's slots, days and budget years."""

import math
from datetime import UTC, date, datetime, time, timedelta, tzinfo

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR, format_day
from gasward.programme.maths.room import Amounts, Slots
from gasward.programme.settings import ProgrammeSettings

YEAR_S = 365 * SECONDS_PER_DAY
# Days are given with a few digits, so what spills over by less takes no further slot.
_SPILL_S = SECONDS_PER_HOUR


class Timeline:
    """Given `anchor_s`, the slots lie as they did before, and the first has partly passed."""

    def __init__(
        self,
        settings: ProgrammeSettings,
        now_s: float,
        anchor_s: float | None = None,
        zone: tzinfo = UTC,
    ) -> None:
        self.now_s, self.count, self._zone = now_s, settings.slots, zone
        self.slot_s = settings.slot_days * SECONDS_PER_DAY
        self.is_anchored = anchor_s is not None
        passed_s = (
            0.0 if anchor_s is None else (now_s - anchor_s + _SPILL_S) % self.slot_s - _SPILL_S
        )
        self.edges_s = now_s - passed_s + self.slot_s * np.arange(self.count + 1)
        self.starts_s = np.maximum(self.edges_s[:-1], now_s)
        self.end_s = float(self.edges_s[-1])
        self._month = settings.year_starts_month or (1 if settings.budget_by_year else None)
        self.year_starts_s = self.years_s(2 + math.ceil((self.end_s - now_s) / YEAR_S))
        self.years: Slots = np.searchsorted(self.year_starts_s, self.starts_s + _SPILL_S) - 1

    def years_s(self, count: int) -> Amounts:
        """When the present budget year and those after it start."""
        today = self.day_of(self.now_s)
        if self._month is None:
            # From the month's first day, since a 29 February has no anniversary.
            months_s = [self.start_of(date(today.year + n, today.month, 1)) for n in range(count)]
            return np.asarray(self.now_s + (np.array(months_s) - months_s[0]))
        first = today.year - (today.month < self._month)
        return np.array([self.start_of(date(first + n, self._month, 1)) for n in range(count)])

    def slot_at(self, time_s: float) -> int:
        """The one that holds this time. It is negative in the past, and `count` at most."""
        if time_s < self.now_s - _SPILL_S:
            return -1
        return min(self.count, max(0, int((time_s + _SPILL_S - self.edges_s[0]) // self.slot_s)))

    def holds(self, slot: int, time_s: float) -> bool:
        """Whether this serves as the slot's start. In the first, any time that has passed does."""
        return bool(self.edges_s[slot] - _SPILL_S <= time_s <= self.starts_s[slot] + _SPILL_S)

    def slot_from(self, time_s: float) -> int:
        """The first that starts no earlier."""
        return int(np.searchsorted(self.starts_s, time_s - _SPILL_S))

    def free_after(self, ends_s: Amounts) -> Slots:
        """The first slot after work that ends then. It may lie beyond the horizon."""
        return np.asarray(np.ceil((ends_s - _SPILL_S - self.edges_s[0]) / self.slot_s), np.intp)

    def day_of(self, time_s: float) -> date:
        return datetime.fromtimestamp(time_s, self._zone).date()

    def day_text(self, time_s: float) -> str:
        return format_day(time_s, self._zone)

    def start_of(self, day: date) -> float:
        return datetime.combine(day, time(), self._zone).timestamp()

    def day_number(self, time_s: float) -> int:
        return (self.day_of(time_s) - self.day_of(self.now_s)).days

    def days(self) -> list[date]:
        """From today until a year after the horizon."""
        today = self.day_of(self.now_s)
        return [today + timedelta(days=n) for n in range(self.day_number(self.end_s + YEAR_S))]

    def days_of_slots(self) -> list[slice]:
        """As places in `days`."""
        return [
            slice(first := self.day_number(start_s), max(first, self.day_number(end_s - 1)) + 1)
            for start_s, end_s in zip(self.starts_s, self.edges_s[1:], strict=True)
        ]
