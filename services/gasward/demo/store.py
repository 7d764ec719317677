"""A simulated underground store that follows its plan and loses gas, and its wells."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.actor import Actor, Event, Job
from gasward.demo.timescale import LAPSE_DAYS, Timescale

WELLS = 6
# In million m3. These, and the days below, are the plan in the demo's fleet file.
FULL, WITHDRAWN_A_DAY, LOST_A_YEAR, PER_MPA = 140.0, 0.6, 1.1, 11.75
WITHDRAWAL_DAYS, INJECTION_FROM_DAY, INJECTION_DAYS = 150, 165, 180
SURVEY_DAYS, YEARS_SURVEYED = (INJECTION_FROM_DAY - 1, 364), 5
A, B = 0.02, 2.5e-4
DAMAGE_A_DAY, WORST_HEALTH = 0.007, 0.6
_YEAR_S = 365.25 * SECONDS_PER_DAY


def season_day(time_s: float) -> float:
    """Days since 1 November."""
    now = datetime.fromtimestamp(time_s, UTC)
    began = datetime(now.year - (now.month < 11), 11, 1, tzinfo=UTC)
    return (now - began).total_seconds() / SECONDS_PER_DAY


def booked(time_s: float) -> float:
    day = season_day(time_s)
    refilled = min(max((day - INJECTION_FROM_DAY) / INJECTION_DAYS, 0.0), 1.0)
    return FULL - WITHDRAWN_A_DAY * min(day, WITHDRAWAL_DAYS) * (1 - refilled)


def reservoir_mpa(time_s: float, timescale: Timescale) -> float:
    lost = LOST_A_YEAR * (YEARS_SURVEYED + (time_s - timescale.present_s) / _YEAR_S)
    over_z = (booked(time_s) - lost) / PER_MPA
    # With z = 1 - 0.0122 p.
    return over_z / (1 + 0.0122 * over_z)


class Store(Actor):
    def __init__(self, name: str, timescale: Timescale, start_s: float) -> None:
        super().__init__(name, timescale)
        self._next_s = start_s
        is_new = start_s < timescale.present_s
        self._surveyed_s = timescale.present_s - YEARS_SURVEYED * _YEAR_S if is_new else start_s

    def advance(self, time_s: float) -> Iterator[Event]:
        if time_s < self._next_s:
            return
        self._next_s = self.timescale.next_reading_s(time_s)
        yield self.event("telemetry", time_s, signals={"inventory": round(booked(time_s), 4)})
        # The latest first, so that none seems overdue while the earlier years' are told.
        yield from reversed(list(self._surveys(time_s)))

    def _surveys(self, time_s: float) -> Iterator[Event]:
        while (day_s := self._surveyed_s + SECONDS_PER_DAY) <= time_s:
            self._surveyed_s = day_s
            if int(season_day(day_s)) in SURVEY_DAYS:
                pressure = self.random.gauss(reservoir_mpa(day_s, self.timescale), 0.005)
                yield self.event(
                    "survey",
                    day_s,
                    pressure_mpa=round(pressure, 3),
                    inventory_million_m3=round(booked(day_s), 2),
                    shut_in_days=15,
                )

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        """Its loss and its plan are left to whoever watches."""
        yield from ()

    def mend(self, action: str, time_s: float) -> None:
        """Nothing that the crew does changes the reservoir."""


class Well(Actor):
    def __init__(
        self, name: str, timescale: Timescale, start_s: float, damaged_from_day: float = math.inf
    ) -> None:
        super().__init__(name, timescale)
        self._next_s = start_s
        self._damaged_from_day = damaged_from_day if start_s < timescale.present_s else math.inf

    def advance(self, time_s: float) -> Iterator[Event]:
        if time_s < self._next_s:
            return
        self._next_s = self.timescale.next_reading_s(time_s)
        damaged_days = min(self.timescale.day_at(time_s), LAPSE_DAYS) - self._damaged_from_day
        health = max(1 - DAMAGE_A_DAY * max(damaged_days, 0.0), WORST_HEALTH)
        # The store's rate over the next minute, in thousand m3 a day for each well.
        rate = (booked(time_s) - booked(time_s + 60)) * 1440 * 1000 / WELLS
        reservoir, sound = reservoir_mpa(time_s, self.timescale), abs(rate) / health
        bottom = math.sqrt(reservoir**2 - math.copysign(A * sound + B * sound**2, rate))
        signals = {
            "p_reservoir": round(reservoir, 3),
            "p_bottom": round(self.random.gauss(bottom, 0.003), 3),
            "rate": round(rate * self.random.gauss(1, 0.01), 1),
        }
        yield self.event("telemetry", time_s, signals=signals)

    def crew_arrives_s(self, action: str, time_s: float) -> float:
        return self.timescale.after(time_s, 55)

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        if job.action == "cleaning":
            self.mend(job.action, time_s)
            yield self.event("maintenance", time_s, work="cleaning", work_order=job.work_order)

    def mend(self, action: str, time_s: float) -> None:
        if action == "cleaning":
            self._damaged_from_day = math.inf


def storage(timescale: Timescale, start_s: float) -> list[Actor]:
    """One well is treated within the year, and another waits for that in the present."""
    damaged = {1: 60.0, 2: 295.0}
    wells = [
        Well(f"SIM-W{number}", timescale, start_s, damaged.get(number, math.inf))
        for number in range(1, WELLS + 1)
    ]
    return [*wells, Store("SIM-STORE", timescale, start_s)]
