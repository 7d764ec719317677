"""Sums over the samples of a span of time."""

import math
from collections.abc import Iterable

import msgspec
import numpy as np

from gasward.sections.rules.sampling import NEEDED, Sample
from gasward.unit.facts import NEVER
from gasward.unit.record.cells import Floats

# Pressures further apart than this say nothing of how fast the line was filling.
_LONGEST_STEP_S = 2.5 * 3600.0
# Over a shorter time, a rise of pressure is mostly the gauge's noise.
_SHORTEST_RISE_S = 1800.0
_FLOW_SMOOTHING_S = 600.0


class Trail(msgspec.Struct):
    """The sample before, if the line has flowed ever since."""

    time_s: float = NEVER
    inlet_pa: float = 0.0
    outlet_pa: float = 0.0
    # Smoothed, so that a meter's noise is no swing.
    flow: float = 0.0


class FormerSums(msgspec.Struct):
    """A window's sums as state of format 1 holds them."""

    count: int = 0
    inlet_squares: float = 0.0
    outlet_squares: float = 0.0
    temperatures: float = 0.0
    flows: float = 0.0
    flow_squares: float = 0.0

    def by_signal(self) -> "Sums":
        count, kelvins = float(self.count), [float(self.count), self.temperatures, 0.0]
        signals = {
            "p_in": [count, math.sqrt(count * self.inlet_squares), self.inlet_squares],
            "p_out": [count, math.sqrt(count * self.outlet_squares), self.outlet_squares],
            "flow": [count, self.flows, self.flow_squares],
            "t_in": kelvins,
            "t_out": [*kelvins],
        }
        return Sums(self.count, signals)


class Sums(msgspec.Struct):
    count: int = 0
    # By signal: its count, its sum and the sum of its squares.
    signals: dict[str, list[float]] = {}
    risen_s: float = 0.0
    inlet_risen_pa: float = 0.0
    outlet_risen_pa: float = 0.0
    flow_risen: float = 0.0
    lags_s: float = 0.0
    least_flow: float = math.inf
    most_flow: float = -math.inf

    def add(self, sample: Sample, trail: Trail) -> None:
        values, signals = sample.values, self.signals
        self.count += 1
        for name, value in values.items():
            if (sums := signals.get(name)) is None:
                signals[name] = [1.0, value, value * value]
            else:
                sums[0] += 1.0
                sums[1] += value
                sums[2] += value * value
        if sample.time_s - trail.time_s <= _LONGEST_STEP_S:
            self.lags_s += sample.lag_s
        self._follow(trail, [(sample.time_s, values["p_in"], values["p_out"], values["flow"])])

    def add_many(
        self, times_s: list[float], names: list[str], values: Floats, trail: Trail
    ) -> None:
        """To the last bit as `add` would, for samples of these signals that follow one such."""
        self.count += len(times_s)
        terms = np.empty((1 + len(times_s), len(names), 3))
        terms[0] = [self.signals[name] for name in names]
        terms[1:, :, 0], terms[1:, :, 1], terms[1:, :, 2] = 1.0, values, values * values
        # Unlike a sum, this adds them in their order.
        self.signals.update(zip(names, np.add.accumulate(terms)[-1].tolist(), strict=True))
        columns = (values[:, names.index(name)].tolist() for name in NEEDED)
        self._follow(trail, zip(times_s, *columns, strict=True))

    def _follow(self, trail: Trail, moments: Iterable[tuple[float, ...]]) -> None:
        for time_s, inlet_pa, outlet_pa, read_flow in moments:
            step_s = time_s - trail.time_s
            weight = step_s / _FLOW_SMOOTHING_S if step_s < _FLOW_SMOOTHING_S else 1.0
            flow = trail.flow + (read_flow - trail.flow) * weight
            if step_s <= _LONGEST_STEP_S:
                self.flow_risen += flow - trail.flow
                self.risen_s += step_s
                self.inlet_risen_pa += inlet_pa - trail.inlet_pa
                self.outlet_risen_pa += outlet_pa - trail.outlet_pa
            trail.time_s, trail.flow = time_s, flow
            trail.inlet_pa, trail.outlet_pa = inlet_pa, outlet_pa
            if flow < self.least_flow:
                self.least_flow = flow
            if flow > self.most_flow:
                self.most_flow = flow

    def absorb(self, later: "Sums") -> None:
        self.count += later.count
        for name, theirs in later.signals.items():
            ours = self.signals.get(name, (0.0, 0.0, 0.0))
            self.signals[name] = [a + b for a, b in zip(ours, theirs, strict=True)]
        self.risen_s += later.risen_s
        self.flow_risen += later.flow_risen
        self.lags_s += later.lags_s
        self.inlet_risen_pa += later.inlet_risen_pa
        self.outlet_risen_pa += later.outlet_risen_pa
        self.least_flow = min(self.least_flow, later.least_flow)
        self.most_flow = max(self.most_flow, later.most_flow)

    def moments(self) -> tuple[dict[str, float], dict[str, float]]:
        """Means and standard deviations. A signal that most samples lack is left out."""
        means, spreads = {}, {}
        for name, (count, total, squares) in self.signals.items():
            if 2 * count >= self.count:
                mean = means[name] = total / count
                spreads[name] = math.sqrt(max(0.0, squares / count - mean * mean))
        return means, spreads

    @property
    def lag_error_m3_s(self) -> float:
        """What a moving flow is off by if it is read less often than the pressures."""
        return abs(self.flow_risen) / max(self.risen_s, _SHORTEST_RISE_S) * self.lags_s / self.count

    @property
    def rises_pa_s(self) -> tuple[float, float]:
        seconds = max(self.risen_s, _SHORTEST_RISE_S)
        return self.inlet_risen_pa / seconds, self.outlet_risen_pa / seconds
