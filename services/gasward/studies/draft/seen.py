"""What exports have shown of a unit and of its signals."""

import math
import random
from array import array
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np

from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.measures import compare
from gasward.life.maths.history import Floats

# Only a sample of each signal is kept, so that an export may be of any length.
_MOST_VALUES = 4096
_MOST_TIMES = 100_000
# No telemetry for this many of its usual steps, and for this long, is a gap in the record.
_GAP_STEPS, _GAP_S = 5, 3600.0


class Series:
    """A fair sample of one signal's values, in the order in which they came."""

    def __init__(self, chance: random.Random) -> None:
        self.measure: str | None = None
        # Whether its 1 was written as a word such as `Running`.
        self.says_running = False
        self.times_s, self.values = array("d"), array("d")
        self._chance, self.kept_share = chance, 1.0

    def add(self, time_s: float, value: float) -> None:
        self.times_s.append(time_s)
        self.values.append(value)
        if len(self.values) > _MOST_VALUES:
            # Every second value would miss what comes round with the clock.
            kept = [at for at in range(len(self.values)) if self._chance.random() < 0.5]
            self.times_s = array("d", (self.times_s[at] for at in kept))
            self.values = array("d", (self.values[at] for at in kept))
            self.kept_share /= 2

    def take(self, other: "Series") -> None:
        self.measure = self.measure or other.measure
        self.times_s += other.times_s
        self.values.extend(other.values_in(self.measure).tolist())

    def values_in(self, measure: str | None) -> Floats:
        conversion = compare(self.measure or "", measure or "")
        values: Floats = np.asarray(self.values) * conversion.factor + conversion.offset
        return values


@dataclass
class SeenUnit:
    signals: dict[str, Series] = field(default_factory=dict)
    # By kind, and for maintenance by work.
    events: Counter[str] = field(default_factory=Counter)
    readings: int = 0
    # The first so many moments with a reading.
    times_s: "array[float]" = field(default_factory=lambda: array("d"))
    first_s: float = math.inf
    last_s: float = -math.inf
    lowest_meter_hours: float = math.inf

    def add(self, entry: Reading | EventEntry, chance: random.Random) -> None:
        time_s = entry.time_s
        self.first_s, self.last_s = min(self.first_s, time_s), max(self.last_s, time_s)
        if isinstance(entry, EventEntry):
            self.events[entry.fields.get("work") or entry.fields["kind"]] += 1
            self.see_meter(entry.fields.get("running_hours"))
            return
        self.readings += 1
        self.see_meter(entry.meter_hours)
        if len(self.times_s) < _MOST_TIMES and (not self.times_s or self.times_s[-1] != time_s):
            self.times_s.append(time_s)
        signals, draw = self.signals, chance.random()
        for name, value in entry.signals.items():
            series = signals.get(name) or signals.setdefault(name, Series(chance))
            if draw < series.kept_share:
                series.add(time_s, value)
        for name in entry.bad:
            if name not in signals:
                signals[name] = Series(chance)

    def see_meter(self, hours: float | None) -> None:
        if hours is not None:
            self.lowest_meter_hours = min(self.lowest_meter_hours, hours)

    def take_record(self, other: "SeenUnit") -> None:
        """All but the signals, which may need other names."""
        self.events += other.events
        self.readings += other.readings
        self.times_s += other.times_s
        self.first_s, self.last_s = min(self.first_s, other.first_s), max(self.last_s, other.last_s)
        self.see_meter(other.lowest_meter_hours)

    def take_signal(self, name: str, series: Series) -> None:
        if name in self.signals:
            self.signals[name].take(series)
        else:
            self.signals[name] = series

    @property
    def has_meter(self) -> bool:
        return self.lowest_meter_hours < math.inf

    def steps_s(self) -> list[float]:
        return [later - earlier for earlier, later in pairwise(sorted(set(self.times_s)))]

    def gap_share(self) -> float:
        """How much of its period has no readings."""
        steps_s = self.steps_s()
        longest_s = max(_GAP_STEPS * median(steps_s), _GAP_S) if steps_s else 0.0
        return sum(step for step in steps_s if step > longest_s) / (sum(steps_s) or 1.0)
