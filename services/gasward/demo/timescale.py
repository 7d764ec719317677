"""The demo's time: the past year as a time-lapse, and from then on the present."""

from dataclasses import dataclass

from gasward.contracts.instants import SECONDS_PER_DAY

LAPSE_DAYS = 365
# In the present a scripted day is this short, or nothing would happen while a person watches.
LIVE_DAY_S = 6.0
LIVE_READING_S = 10.0


@dataclass(frozen=True)
class Timescale:
    """Scripts count in days, from 0 at the start of the time-lapse."""

    present_s: float

    def day_at(self, time_s: float) -> float:
        day_s = SECONDS_PER_DAY if time_s < self.present_s else LIVE_DAY_S
        return LAPSE_DAYS + (time_s - self.present_s) / day_s

    def time_of(self, day: float) -> float:
        day_s = SECONDS_PER_DAY if day < LAPSE_DAYS else LIVE_DAY_S
        return self.present_s + (day - LAPSE_DAYS) * day_s

    def after(self, time_s: float, days: float) -> float:
        """What begins in the past takes whole days, so some work is still open in the present."""
        return time_s + days * (SECONDS_PER_DAY if time_s < self.present_s else LIVE_DAY_S)

    def next_reading_s(self, time_s: float) -> float:
        if time_s < self.present_s:
            return min(time_s + SECONDS_PER_DAY, self.present_s)
        return time_s + LIVE_READING_S
