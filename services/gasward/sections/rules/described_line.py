"""A line as the fleet file describes it, and what its signals mean."""

from collections.abc import Mapping
from math import inf

import numpy as np

from gasward.contracts.measures import meanings, table
from gasward.fleet import UnitSettings
from gasward.gas.blends import gas_like
from gasward.gas.properties import Gas
from gasward.sections.maths.layout import Layout, Stretch
from gasward.sections.maths.temperature import Temperatures
from gasward.sections.rules import conversions
from gasward.sections.rules.conversions import SIGNALS
from gasward.sections.settings.pipe import ParallelLine, Pipe
from gasward.sections.settings.section import GAS_SIGNALS
from gasward.unit.calm import Range
from gasward.unit.record.cells import Floats

TEMPERATURES = ("t_in", "t_out", "t_ground")
# A value outside these is a fault of its instrument, and the one before it stands.
_PLAUSIBLE = {
    **dict.fromkeys(TEMPERATURES, (200.0, 400.0)),
    "relative_density": (0.06, 1.2),
    "hydrogen": (-1e-9, 1.0 + 1e-9),
    "heating_value": (5e6, 130e6),
}
_ANY_GAUGE = (-1e9, 1e9)


class DescribedLine:
    """`values` are always the last of each signal, as `all_in_si` gives them."""

    def __init__(self, settings: UnitSettings, pipe: Pipe) -> None:
        self.pipe, self.route = pipe, pipe.route()
        self.length_m = pipe.total_km * 1000
        self.assumed_k = pipe.gas_temperature_c + table.CELSIUS_K
        self.gas = conversions.described_gas(pipe)
        self._heat_j_m3 = conversions.described_heat_j_m3(pipe)
        offtakes = sorted(pipe.offtakes, key=lambda offtake: offtake.km)
        # In the order of a layout's `offtakes_m`. An `offtake` that is not among them has no place.
        self.offtake_signals = tuple(offtake.signal for offtake in offtakes)
        self._offtakes_m = tuple(offtake.km * 1000 for offtake in offtakes)
        self.valve_signals = pipe.valve_signals
        self.flow_signals = tuple(
            dict.fromkeys(("flow", "flow_out", "offtake", *pipe.flow_signals))
        )
        meters = [line.flow for line in self.route[0].lines.values() if line.open is not False]
        self.inlet_meters = tuple(filter(None, meters)) if all(meters) else ()
        self.has_meters = any(ln.flow for segment in self.route for ln in segment.lines.values())
        units = {name: signal.unit for name, signal in settings.signals.items()}
        # By signal, the factor and the offset to SI.
        self.conversions = {
            name: conversions.conversion(name, units.get(name), pipe)
            for name in (*SIGNALS, *self.flow_signals)
            if name != "efficiency"
        }
        for name in GAS_SIGNALS:
            if factor := conversions.gas_signal_factor(name, units.get(name), pipe):
                self.conversions[name] = (factor, 0.0)
        self.conversions |= dict.fromkeys(self.valve_signals, (1.0, 0.0))
        self._scales = {
            name: (*conversion, *_PLAUSIBLE.get(name, _ANY_GAUGE))
            for name, conversion in self.conversions.items()
        }
        self.metered_as = {name: _dimension(units.get(name)) for name in self.flow_signals}
        self._layouts: dict[tuple[bool, ...], Layout | None] = {}

    def all_in_si(self, signals: Mapping[str, float]) -> dict[str, float]:
        """The line's own signals among these, less those that no instrument could show."""
        values, scales = {}, self._scales
        for name, sent in signals.items():
            if name in scales:
                factor, offset, low, high = scales[name]
                if low < (value := sent * factor + offset) < high:
                    values[name] = value
        return values

    def table_in_si(self, signals: list[str], sent: Floats) -> tuple[list[str], Floats]:
        """The line's own among these columns, whose values must all be plausible."""
        names = [name for name in signals if name in self.conversions]
        factors, offsets = np.array([self.conversions[name] for name in names]).T
        return names, sent.take([*map(signals.index, names)], axis=1) * factors + offsets

    def sent_range(self, name: str, lowest: float = -inf, highest: float = inf) -> Range:
        """As it is sent, the signal's plausible values within these in SI, less a hair."""
        factor, offset, low, high = self._scales[name]
        low, high = max(low, lowest), min(high, highest)
        low, high = low + 1e-6 * (1 + abs(low)), high - 1e-6 * (1 + abs(high))
        return name, (low - offset) / factor, (high - offset) / factor

    def gas_now(self, values: Mapping[str, float]) -> Gas:
        density, hydrogen = values.get("relative_density"), values.get("hydrogen")
        if density is None and hydrogen is None:
            return self.gas
        return gas_like(self.gas, density, hydrogen)

    def standard_m3_s(self, name: str, values: Mapping[str, float], gas: Gas) -> float:
        """A flow at 20 C. A meter of mass or of energy gives another volume as the gas changes."""
        flow, dimension = values[name], self.metered_as[name]
        if dimension == table.MASS_FLOW:
            return flow * self.gas.standard_density_kg_m3 / gas.standard_density_kg_m3
        if dimension == table.POWER:
            if "heating_value" in values:
                return flow * self._heat_j_m3 / values["heating_value"]
            return flow * _heat_j_m3(self.gas) / _heat_j_m3(gas)
        return flow

    def add_total_flow(self, values: dict[str, float]) -> None:
        """Set `flow` to the sum of the lines' own meters at the inlet, if all have a value."""
        meters = self.inlet_meters
        if meters and all(name in values for name in meters):
            gas = self.gas_now(values)
            values["flow"] = 1.0
            total_m3_s = sum(self.standard_m3_s(name, values, gas) for name in meters)
            values["flow"] = total_m3_s / self.standard_m3_s("flow", values, gas)

    def temperatures(self, values: Mapping[str, float]) -> Temperatures:
        inlet_k, outlet_k, ground_k = map(values.get, TEMPERATURES)
        return Temperatures(inlet_k, outlet_k, ground_k, self.assumed_k)

    def line_up(self, values: Mapping[str, float]) -> tuple[bool, ...]:
        """Which valves are open. One that has not reported is."""
        valves = self.valve_signals
        return tuple(values.get(name, 1.0) >= 0.5 for name in valves) if valves else ()

    def layout(self, values: Mapping[str, float]) -> Layout | None:
        """None while all lines of a segment are shut."""
        line_up = self.line_up(values)
        if line_up not in self._layouts:
            stretches = tuple(
                Stretch(
                    segment.length_km * 1000,
                    tuple(ln.diameter_m for ln in segment.lines.values() if is_open(ln, values)),
                    segment.rise_m or 0.0,
                    (segment.roughness_mm or 0.0) / 1000,
                )
                for segment in self.route
            )
            layout = Layout(stretches, self._offtakes_m, self.pipe.viscosity_pa_s)
            self._layouts[line_up] = layout if all(each.bores_m for each in stretches) else None
        return self._layouts[line_up]


def is_open(line: ParallelLine, values: Mapping[str, float]) -> bool:
    return values.get(line.open, 1.0) >= 0.5 if isinstance(line.open, str) else line.open


def _dimension(unit: str | None) -> str:
    flows = (table.VOLUME_FLOW, table.MASS_FLOW, table.POWER)
    dimensions = (each.dimension for each in meanings(unit or "") if each.dimension in flows)
    return next(dimensions, table.VOLUME_FLOW)


def _heat_j_m3(gas: Gas) -> float:
    return gas.gross_heat_j_kg * gas.standard_density_kg_m3 or 1.0
