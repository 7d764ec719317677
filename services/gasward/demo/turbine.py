"""A simulated turbine whose wear shows faintly in several signals, under changing duty."""

import math

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.demo.machine import Machine
from gasward.demo.timescale import Timescale

YEAR_S = 365.25 * SECONDS_PER_DAY
LIFE_HOURS = (4500.0, 8000.0)
WEAR_GROWTH = 3.0
# At full load and 0 C; then the change per % of load, per degree and by failure; and the noise.
RESPONSES = {
    "exhaust_temp": (490.0, 1.6, 0.7, 24.0, 2.0),
    "fuel_flow": (1.50, 0.012, 0.001, 0.07, 0.008),
    "air_pressure": (1.80, 0.009, -0.004, -0.09, 0.009),
    "oil_temp": (62.0, 0.1, 0.2, 0.0, 0.8),
}


class Turbine(Machine):
    def __init__(self, name: str, timescale: Timescale, start_s: float, worn: float) -> None:
        super().__init__(name, timescale, start_s, 0.0)
        self._life_hours = self.random.uniform(*LIFE_HOURS)
        self.meter_hours = self.age_hours = round(worn * self._life_hours)

    def signals(self, time_s: float) -> dict[str, float]:
        gauss = self.random.gauss
        load = 85 + 8 * math.sin(time_s / (4 * SECONDS_PER_DAY)) + gauss(0, 1.5)
        ambient = 9 - 11 * math.cos(2 * math.pi * time_s / YEAR_S) + gauss(0, 1.5)
        wear = math.expm1(WEAR_GROWTH * self.age_hours / self._life_hours) / math.expm1(WEAR_GROWTH)
        signals = {"load": round(load, 2), "ambient": round(ambient, 2)}
        for name, (base, by_load, by_degree, by_failure, noise) in RESPONSES.items():
            value = base + by_load * (load - 100) + by_degree * ambient + by_failure * wear
            signals[name] = round(gauss(value, noise), 4)
        return signals

    def failure_mode(self, time_s: float) -> str | None:
        return "OHE" if self.age_hours >= self._life_hours else None

    def mend(self, action: str, time_s: float) -> None:
        super().mend(action, time_s)
        if action == "overhaul":
            self._life_hours = self.random.uniform(*LIFE_HOURS)
