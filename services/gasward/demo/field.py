"""Units and sections that follow the published tables, with straight lines between the rows."""

import math
from collections.abc import Iterator

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.actor import Actor, Event, Job
from gasward.demo.machine import Machine
from gasward.demo.tables import unit_efficiency
from gasward.demo.timescale import Timescale

WEAR_LIMIT = 0.18
MONTH_S = 30.4375 * SECONDS_PER_DAY
CLEAN = 0.96
# The tables are flat in places, which gasward would take for a frozen sensor.
JITTER = 0.0005


class FieldUnit(Machine):
    def __init__(self, number: int, timescale: Timescale, start_s: float, age_hours: float) -> None:
        super().__init__(f"FIELD-U{number}", timescale, start_s, age_hours)
        self._ages_hours, self._efficiencies = zip(*unit_efficiency(number), strict=True)

    def signals(self, time_s: float) -> dict[str, float]:
        return {"efficiency": round(self._efficiency() + self.random.gauss(0, JITTER), 5)}

    def failure_mode(self, time_s: float) -> str | None:
        return "LOO" if self._efficiency() < WEAR_LIMIT else None

    def _efficiency(self) -> float:
        return float(np.interp(self.age_hours, self._ages_hours, self._efficiencies))


class FieldLine(Actor):
    """A record cannot answer a cleaning, so a cleaning skips to its next clean month."""

    def __init__(
        self, name: str, timescale: Timescale, start_s: float, monthly: list[float], wait_days: int
    ) -> None:
        super().__init__(name, timescale)
        self._monthly, self._wait_days = monthly, wait_days
        self._first_month_s = self._reading_s = start_s

    def advance(self, time_s: float) -> Iterator[Event]:
        if time_s >= self._reading_s:
            self._reading_s = self.timescale.next_reading_s(time_s)
            share, month = math.modf((time_s - self._first_month_s) / MONTH_S)
            value = (1 - share) * self._value(int(month)) + share * self._value(int(month) + 1)
            efficiency = round(value + self.random.gauss(0, JITTER), 5)
            yield self.event("telemetry", time_s, signals={"efficiency": efficiency})

    def crew_arrives_s(self, action: str, time_s: float) -> float:
        return self.timescale.after(time_s, self._wait_days)

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        self.mend(job.action, time_s)
        yield self.event("maintenance", time_s, work="cleaning", work_order=job.work_order)

    def mend(self, action: str, time_s: float) -> None:
        month = math.ceil((time_s - self._first_month_s) / MONTH_S)
        while self._value(month) < CLEAN:
            month += 1
        self._first_month_s = time_s - month * MONTH_S

    def _value(self, month: int) -> float:
        return self._monthly[month % len(self._monthly)]
