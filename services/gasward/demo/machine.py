"""A machine that ages, reports, fails if it is left too long, and is taken out for overhauls."""

from abc import abstractmethod
from collections.abc import Iterator

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.demo.actor import Actor, Event, Job
from gasward.demo.timescale import Timescale

OVERHAUL_DAYS = 10


class Machine(Actor):
    def __init__(self, name: str, timescale: Timescale, start_s: float, age_hours: float) -> None:
        super().__init__(name, timescale)
        self.meter_hours = self.age_hours = age_hours
        self.failed = False
        self._time_s = self._reading_s = start_s
        self._overhaul: tuple[Job, float] | None = None

    @abstractmethod
    def signals(self, time_s: float) -> dict[str, float]: ...

    @abstractmethod
    def failure_mode(self, time_s: float) -> str | None:
        """The ISO 14224 code of a failure that happens now."""

    @property
    def is_running(self) -> bool:
        return not self.failed and self._overhaul is None

    def advance(self, time_s: float) -> Iterator[Event]:
        if self.is_running:
            hours = (time_s - self._time_s) / SECONDS_PER_HOUR
            self.meter_hours += hours
            self.age_hours += hours
        self._time_s = time_s
        if self._overhaul is not None and time_s >= self._overhaul[1]:
            yield self._finish("overhaul", self._overhaul[0], time_s)
            yield self.event("status", time_s, status="running")
            self._overhaul = None
        if self.is_running and time_s >= self._reading_s:
            self._reading_s = self.timescale.next_reading_s(time_s)
            yield self.event("telemetry", time_s, signals=self.signals(time_s))
        if self.is_running and (mode := self.failure_mode(time_s)):
            self.failed = True
            yield self.event("failure", time_s, mode=mode)

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        if self._overhaul is not None:
            return
        if job.action == "repair" and self.failure_mode(time_s) is None:
            yield self._finish("repair", job, time_s)
        else:
            self._overhaul = job, self.timescale.after(time_s, OVERHAUL_DAYS)
            yield self.event("status", time_s, status="out-of-service")

    def mend(self, action: str, time_s: float) -> None:
        self.failed = False
        if action == "overhaul":
            self.age_hours = 0.0

    def event(self, kind: str, time_s: float, **fields: object) -> Event:
        return super().event(kind, time_s, running_hours=round(self.meter_hours, 3), **fields)

    def _finish(self, work: str, job: Job, time_s: float) -> Event:
        self.mend(work, time_s)
        return self.event("maintenance", time_s, work=work, work_order=job.work_order)
