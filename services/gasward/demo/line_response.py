"""A section's signals at any moment, put together from a few days of the pipe-flow simulation.

The simulation must know its inputs ahead, and the demo cannot: its crew waits for advice.
"""

from functools import cache
from random import Random

import numpy as np

from gasward.demo.pipe_flow import DAY_MINUTES, Duty, Meters, Pipeline, Series, simulate

SIGNALS = ("p_in", "p_out", "t_in", "t_out", "t_ground", "flow", "flow_out")
CLEAN, FOULED = 0.975, 0.86
MEAN_DEMAND_M3_S = 820.0
DAILY_SWING = 0.03
LEAK_M3_S, LEAK_KM = 30.0, 48.0


def line_signals(
    time_s: float, random: Random, efficiency: float, leaked_s: float = 0, mended_s: float = 0
) -> dict[str, float]:
    """`leaked_s` and `mended_s` are the times since a leak opened and since it was closed."""
    clean, fouled, leak = _days()
    minute = int(time_s // 60) % DAY_MINUTES
    # The loss of pressure goes with the friction, which is 1 / efficiency squared.
    fouling = (efficiency**-2 - CLEAN**-2) / (FOULED**-2 - CLEAN**-2)
    opened, closed = (int(min(max(s / 60, 0), DAY_MINUTES - 1)) for s in (leaked_s, mended_s))
    true = clean[minute] + fouling * (fouled[minute] - clean[minute]) + leak[opened] - leak[closed]
    meters = Meters()
    noise = {
        "p": meters.pressure_noise_mpa,
        "t": meters.temperature_noise_c,
        "f": meters.flow_noise * MEAN_DEMAND_M3_S,
    }
    return {
        name: round(random.gauss(value, noise[name[0]]), 4)
        for name, value in zip(SIGNALS, true.tolist(), strict=True)
    }


@cache
def _days() -> tuple[Series, Series, Series]:
    """A clean day, a fouled day, and what a leak changes in the day after it opens."""
    minutes = np.arange(6 * DAY_MINUTES)
    day = minutes // DAY_MINUTES
    duty = Duty(
        demand_m3_s=MEAN_DEMAND_M3_S
        * (1 + DAILY_SWING * np.sin(2 * np.pi * minutes / DAY_MINUTES)),
        efficiency=np.where(day < 2, FOULED, CLEAN),
        leak_m3_s=np.where(day == 5, LEAK_M3_S, 0.0),
        leak_km=LEAK_KM,
    )
    signals = simulate(Pipeline(), duty, len(minutes))
    days = np.column_stack([signals[name] for name in SIGNALS]).reshape(6, DAY_MINUTES, -1)
    return days[4], days[1], days[5] - days[4]
