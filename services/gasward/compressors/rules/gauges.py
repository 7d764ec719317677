"""From the means of a block, as they were sent, to what the machine did in it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from gasward.compressors.maths.characteristic import Point
from gasward.compressors.maths.compression import Compression, compression
from gasward.compressors.maths.fuel import ISO_AIR_K, air_factor
from gasward.compressors.rules import misfits
from gasward.compressors.rules.misfits import Misfit
from gasward.compressors.settings import Compressor, Driver
from gasward.compressors.signals import KINDS, NEEDED, OF_THE_GAS, PRESSURES, declared_measure
from gasward.contracts.measures import meanings, table
from gasward.fleet import SettingError, UnitSettings
from gasward.gas.blends import USUAL_GAS, gas_like
from gasward.gas.properties import COMPONENTS, Gas, NoStateError, gas_of

Means = Mapping[str, float]
Skip = Literal["lacking", "idle", "unsteady", "recycling", "cold", "impossible"]

# With less compression, a thermometer's error swamps the efficiency.
LEAST_RATIO, LEAST_RISE_K = 1.1, 8.0
# Outside this, an instrument is wrong and not the machine.
PLAUSIBLE_EFFICIENCY = (0.5, 0.92)
_GAS_K, _MOST_GAS_PA = (180.0, 700.0), 100e6
_RELATIVE_DENSITY = (0.07, 1.4)
# With the recycle valve open further, the meter misses gas that passes through the machine.
_CLOSED_SHARE = 0.005
# An analysis whose parts miss the whole by more is passed over.
_ANALYSIS_ROUNDING = 0.03


class Duty(NamedTuple):
    compression: Compression
    point: Point
    power_kw: float | None
    # The power is a torque meter's, and owes nothing to the thermometers.
    is_power_measured: bool
    heat_kw: float | None
    air: float
    # Why the fuel that was sent gives no `heat_kw`.
    misfit: Misfit | None = None


class Unusable(NamedTuple):
    why: Skip
    # What an impossible block gives, if it gives anything.
    efficiency: float | None = None
    misfit: Misfit | None = None


class Gauges:
    def __init__(self, settings: UnitSettings, compressor: Compressor, driver: Driver) -> None:
        self._compressor, self._driver = compressor, driver
        self._measures, self._to_si = {}, []
        for name in KINDS:
            unit = settings.signals[name].unit if name in settings.signals else None
            measure = self._measures[name] = declared_measure(name, unit)
            size = measure.size
            if measure.basis == table.STANDARD:
                names_base = unit is not None and meanings(unit)[0].base_k != table.STANDARD_K
                base_k = measure.base_k if names_base else compressor.standard_c + table.CELSIUS_K
                size *= table.STANDARD_K / base_k
            self._to_si.append((name, size, measure.zero))
        named = {name for name, signal in settings.signals.items() if signal.unit}
        self._unnamed = tuple(name for name in PRESSURES if name not in named)
        if compressor.points and self._measures["speed"].dimension != table.SPEED:
            raise SettingError(
                ("signals", "speed", "unit"), "`compressor.points` need the speed in rpm."
            )
        self.gas = gas_of(compressor.gas) if compressor.gas else USUAL_GAS
        if compressor.relative_density is not None:
            self.gas = gas_like(USUAL_GAS, compressor.relative_density)

    def analysis(self, means: Means) -> dict[str, float] | None:
        """The signals of the gas among these: none if none came, and None if they are wrong."""
        sent = {name: means[name] for name in OF_THE_GAS if name in means}
        return sent if not sent or self._gas(sent) else None

    def _gas(self, means: Means) -> Gas | None:
        parts = {name: means[name] for name in COMPONENTS if name in means}
        density = means.get("relative_density")
        if density is not None and not _RELATIVE_DENSITY[0] <= density <= _RELATIVE_DENSITY[1]:
            return None
        if not parts:
            return self.gas if density is None else gas_like(self.gas, round(density, 4))
        # Components that are not sent keep their shares, if that brings the sum nearer the whole.
        others = {name: share for name, share in self.gas.fractions if name not in parts}
        miss, whole, rest = min(
            (
                (abs(sum(parts.values()) / whole + sum(rest.values()) - 1), whole, rest)
                for whole in (1, 100)
                for rest in ({}, others)
            ),
            key=lambda way: way[0],
        )
        if miss > _ANALYSIS_ROUNDING or min(parts.values()) < -0.001 * whole:
            return None
        try:
            return gas_of(rest | {name: round(part / whole, 5) for name, part in parts.items()})
        except NoStateError:
            return None

    def duty(self, means: Means) -> Duty | Unusable:
        si = {n: means[n] * size + zero for n, size, zero in self._to_si if n in means}
        if not all(name in si for name in NEEDED):
            return Unusable("lacking")
        suction_pa, suction_k, discharge_pa, discharge_k = ends = [si[name] for name in NEEDED]
        is_stopped = (
            si.get("speed", 1.0) <= 0 or suction_pa <= 2 * table.ATMOSPHERE_PA > discharge_pa
        )
        if is_stopped or discharge_pa < LEAST_RATIO * suction_pa:
            return Unusable("idle")
        if misfit := misfits.of_pressures(si, self._unnamed):
            return Unusable("impossible", misfit=misfit)
        if si.get("recycle", 0.0) > _CLOSED_SHARE and not self._compressor.flow_includes_recycle:
            return Unusable("recycling")
        if discharge_k - suction_k < LEAST_RISE_K:
            return Unusable("cold")
        if suction_k < _GAS_K[0] or discharge_k > _GAS_K[1] or not 0 < suction_pa < _MOST_GAS_PA:
            return Unusable("impossible")
        gas = self._gas(means) or self.gas
        try:
            found = compression(gas, *ends)
        except NoStateError:
            return Unusable("impossible")
        efficiency = found.efficiency if found.rise_kj_kg > 0 else None
        if not PLAUSIBLE_EFFICIENCY[0] <= (efficiency or 0.0) <= PLAUSIBLE_EFFICIENCY[1]:
            return Unusable("impossible", efficiency)
        return self._with_flows(si, gas, found)

    def _with_flows(self, si: Means, gas: Gas, found: Compression) -> Duty | Unusable:
        def kg_s(name: str) -> float | None:
            if si.get(name, 0.0) <= 0:
                return None
            densities = {
                table.STANDARD: gas.standard_density_kg_m3,
                table.ACTUAL: found.suction_kg_m3,
            }
            return si[name] * densities.get(self._measures[name].basis or "", 1.0)

        compressor, driver = self._compressor, self._driver
        mass_kg_s, fuel_kg_s = kg_s("mass_flow") or kg_s("flow"), kg_s("fuel_flow")
        speed = 60 * si["speed"] if "speed" in si else compressor.speed_rpm
        flow_m3_s = mass_kg_s and mass_kg_s / found.suction_kg_m3
        power_kw = mass_kg_s and mass_kg_s * found.rise_kj_kg / compressor.mechanical_efficiency
        if is_measured := si.get("shaft_power", 0.0) > 0:
            power_kw = si["shaft_power"] / 1e3
        source = "shaft_power" if is_measured else "mass_flow" if kg_s("mass_flow") else "flow"
        if power_kw and (misfit := misfits.of_power(power_kw, source, driver)):
            return Unusable("impossible", misfit=misfit)
        air_pa, air_k = si.get("p_air", table.ATMOSPHERE_PA), si.get("t_air", ISO_AIR_K)
        of_air = misfits.of_air(air_pa, air_k)
        heat_kw = misfit = None
        if fuel_kg_s and power_kw and not driver.electric:
            heat_kw = fuel_kg_s * (driver.heating_value_kj_kg or gas.net_heat_j_kg / 1e3)
            misfit = of_air or (
                misfits.of_fuel(heat_kw, power_kw, source, driver) if heat_kw else None
            )
        point = Point(found.head_kj_kg, found.efficiency, flow_m3_s, speed)
        air = 1.0 if of_air else air_factor(air_pa, air_k)
        return Duty(
            found, point, power_kw, is_measured, None if misfit else heat_kw or None, air, misfit
        )
