"""A simulated booster whose bearing begins to run warm, by less than load and weather move it."""

import math
from collections.abc import Iterator

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.actor import Event, Job
from gasward.demo.machine import Machine
from gasward.demo.timescale import Timescale
from gasward.demo.turbine import YEAR_S

# The days on which the bearing begins to warm, and how fast it does.
WARMING_FROM_DAYS = (130, 335)
DEGREES_PER_DAY, MOST_DEGREES = 0.5, 40.0
# The first inspection is so slow to come that the limit is reached. The second is left to you.
DAYS_TO_ASK, DAYS_TO_INSPECT = 3, 60
MEDIUM_REPAIR, RESTORES = "Medium repair: the bearings and seals were replaced.", 0.4
# At 70 % of load and 10 C; then the change per % of load and per degree; and the noise.
RESPONSES = {
    "bearing_temp": (66.0, 0.45, 0.35, 0.5),
    "oil_temp": (52.0, 0.2, 0.4, 0.5),
    "vibration": (3.0, 0.03, 0.0, 0.12),
}


class Booster(Machine):
    def __init__(self, name: str, timescale: Timescale, start_s: float) -> None:
        super().__init__(name, timescale, start_s, 9000.0)
        self._mended_day = timescale.day_at(start_s)

    def signals(self, time_s: float) -> dict[str, float]:
        gauss, day = self.random.gauss, self.timescale.day_at(time_s)
        load = 70 + 14 * math.sin(time_s / (3 * SECONDS_PER_DAY)) + gauss(0, 2)
        ambient = 9 - 11 * math.cos(2 * math.pi * time_s / YEAR_S) + gauss(0, 2.5)
        signals = {"load": load, "ambient": ambient}
        for name, (usual, by_load, by_degree, noise) in RESPONSES.items():
            signals[name] = gauss(usual + by_load * (load - 70) + by_degree * (ambient - 10), noise)
        began_day = min((d for d in WARMING_FROM_DAYS if d > self._mended_day), default=math.inf)
        # In the present it holds, so that there is time to look.
        warm_days = min(day, self.timescale.day_at(self.timescale.present_s)) - began_day
        signals["bearing_temp"] += min(DEGREES_PER_DAY * max(warm_days, 0.0), MOST_DEGREES)
        return {name: round(value, 2) for name, value in signals.items()}

    def failure_mode(self, time_s: float) -> None:
        return None

    def crew_arrives_s(self, action: str, time_s: float) -> float:
        is_first = self.timescale.day_at(time_s) < WARMING_FROM_DAYS[1]
        if action == "triage":
            return self.timescale.after(time_s, DAYS_TO_ASK) if is_first else math.inf
        return self.timescale.after(time_s, DAYS_TO_INSPECT if is_first else 10)

    def begin(self, job: Job, time_s: float) -> Iterator[Event]:
        if job.action == "triage":
            asking = {"alert": job.answers, "decision": "inspect", "by": "Simulated engineer"}
            yield self.event("triage", time_s, **asking)
        else:
            self.mend("repair", time_s)
            yield self.event("inspection", time_s, defect=True, note="The bearing is worn.")
            yield self.event(
                "maintenance", time_s, work="repair", restores=RESTORES, note=MEDIUM_REPAIR
            )

    def mend(self, action: str, time_s: float) -> None:
        self._mended_day = self.timescale.day_at(time_s)
