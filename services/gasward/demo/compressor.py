"""A simulated compressor that wears through three states, shakes now and then, and trips."""

from bisect import bisect
from collections.abc import Iterator
from typing import NamedTuple

from gasward.demo.actor import Event
from gasward.demo.machine import Machine
from gasward.demo.timescale import Timescale

LIFE_DAYS = 325.0
# The shares of its life at which it becomes worn, and poor.
STATE_EDGES = (0.46, 0.77)
INSPECTION_DAYS = 7
SHAKING_DAYS = 20
DAYS_TO_RUN_IN = 60
DAYS_BETWEEN_SHAKINGS = (200, 400)
DAYS_BETWEEN_TRIPS = (300, 600)


class Script(NamedTuple):
    """Days from the start."""

    last_overhaul: float
    first_shaking: float
    first_trip: float


class Compressor(Machine):
    """It lives by scripted days, and so keeps wearing visibly once the demo is in the present."""

    def __init__(self, name: str, timescale: Timescale, start_s: float, script: Script) -> None:
        super().__init__(name, timescale, start_s, -24 * script.last_overhaul)
        self._inspection_day = today = timescale.day_at(start_s)
        self._overhaul_day, self._shaking_day, self._trip_day = (today + day for day in script)

    def advance(self, time_s: float) -> Iterator[Event]:
        yield from super().advance(time_s)
        day = self.timescale.day_at(time_s)
        if day > self._shaking_day + SHAKING_DAYS:
            self._shaking_day = day + self.random.uniform(*DAYS_BETWEEN_SHAKINGS)
        if self.failed and day >= self._trip_day:
            self._trip_day = day + self.random.uniform(*DAYS_BETWEEN_TRIPS)
        if self.is_running and day >= self._inspection_day:
            self._inspection_day = day + INSPECTION_DAYS
            yield self.event("inspection", time_s, state=bisect(STATE_EDGES, self._wear(time_s)))

    def signals(self, time_s: float) -> dict[str, float]:
        shaking = 7.0 if self.timescale.day_at(time_s) >= self._shaking_day else 0.0
        vibration = 3.4 + 4.0 * self._wear(time_s) ** 2 + shaking
        return {
            "vibration": round(self.random.gauss(vibration, 0.15), 3),
            "bearing_temp": round(self.random.gauss(58 + 1.8 * vibration, 0.6), 2),
        }

    def failure_mode(self, time_s: float) -> str | None:
        if self._wear(time_s) >= 1:
            return "VIB"
        return "UST" if self.timescale.day_at(time_s) >= self._trip_day else None

    def mend(self, action: str, time_s: float) -> None:
        super().mend(action, time_s)
        if action == "overhaul":
            self._overhaul_day = self.timescale.day_at(time_s)
            self._trip_day = max(self._trip_day, self._overhaul_day + DAYS_TO_RUN_IN)

    def _wear(self, time_s: float) -> float:
        return min(1.0, (self.timescale.day_at(time_s) - self._overhaul_day) / LIFE_DAYS)
