"""A well and a store as the fleet file describes them, in the measures of the mathematics."""

import math
from collections.abc import Mapping
from functools import lru_cache

from gasward.contracts.measures.table import CELSIUS_K
from gasward.fleet import SettingError, UnitSettings
from gasward.gas.blends import USUAL_GAS, gas_like
from gasward.gas.properties import Gas, gas_of
from gasward.storage.maths.deliverability import Curve
from gasward.storage.maths.reservoir import HIGHEST_MPA, StoredGas, Tank, stored_gas
from gasward.storage.maths.tubing import Column
from gasward.storage.settings.learned import Direction
from gasward.storage.settings.store import Store
from gasward.storage.settings.well import Baseline, Tubing, Well
from gasward.storage.signals import PRESSURE, RATE, SIGNALS

# A pressure in bar is ten times too high. One that is merely high must still be believed.
_BELIEVED_OVER_MOST, _USUAL_HIGHEST_MPA = 1.5, 25.0


def conversions(settings: UnitSettings) -> Mapping[str, tuple[float, float]]:
    found = {}
    for name, kind in SIGNALS[settings.kind].items():
        declared = settings.signals.get(name)
        try:
            found[name] = kind.conversion(declared.unit if declared else None)
        except ValueError as error:
            raise SettingError(("signals", name, "unit"), f"`{name}` {error}") from None
    return found


def curve_of(baseline: Baseline) -> Curve | None:
    if baseline.a is not None and baseline.b is not None:
        return Curve(baseline.a, baseline.b)
    return Curve.back_pressure(baseline.c, baseline.n) if baseline.c and baseline.n else None


def highest_mpa(store: Store | None) -> float:
    most = store.max_pressure_mpa if store else None
    return min(_BELIEVED_OVER_MOST * most, HIGHEST_MPA) if most else _USUAL_HIGHEST_MPA


def gas_in(store: Store | None) -> Gas:
    return gas_of(store.gas) if store and store.gas else USUAL_GAS


def reservoir_gas(store: Store) -> StoredGas:
    return stored_gas(gas_in(store), store.temperature_c + CELSIUS_K)


def designed_tank(store: Store) -> Tank | None:
    """By its pore volume, or else by what it holds at its greatest pressure."""
    gas = reservoir_gas(store)
    if store.pore_volume_million_m3:
        return Tank.of_volume(gas, store.pore_volume_million_m3)
    if store.full_million_m3 and store.max_pressure_mpa:
        return Tank(gas, store.full_million_m3 / gas.over_z(store.max_pressure_mpa))
    return None


def most_inventory(store: Store, tank: Tank | None) -> float | None:
    at_most = tank.inventory(store.max_pressure_mpa) if tank and store.max_pressure_mpa else None
    return min(filter(None, (store.full_million_m3, at_most)), default=None)


def check_cushion(store: Store) -> None:
    most, cushion = most_inventory(store, designed_tank(store)), store.cushion_million_m3
    if most and cushion and cushion >= most:
        raise SettingError(
            ("cushion_million_m3",),
            f"the cushion ({cushion:g}) leaves no working gas in a store that holds {most:,.0f} "
            "million m3 at `max_pressure_mpa`. Check it, and `pore_volume_million_m3`.",
        )


class DescribedWell:
    def __init__(self, settings: UnitSettings, store: Store | None) -> None:
        well = self.settings = settings.well or Well()
        self.highest_mpa = well.highest_mpa or highest_mpa(store)
        self.most_drawdown_mpa = well.max_drawdown_mpa or math.inf
        self.levels = (well.advise_below, well.advise_below + well.recovery)
        self._gas = gas_in(store)
        factors = RATE.conversion(well.rate_unit)[0], PRESSURE.conversion(well.pressure_unit)[0]
        baselines: dict[Direction, Baseline] = {
            "withdrawal": well,
            "injection": well.injection or well,
        }
        self.given = {
            direction: curve.scaled(*factors)
            for direction, baseline in baselines.items()
            if (curve := curve_of(baseline))
        }

    def column(self, wellhead_mpa: float) -> Column | None:
        if (tubing := self.settings.tubing) is None:
            return None
        # Within a twentieth of an MPa, z moves the bottom's pressure by less than a gauge's error.
        return _column(tubing, self._gas, max(round(wellhead_mpa, 1), 0.1))


@lru_cache(maxsize=4096)
def _column(tubing: Tubing, gas: Gas, wellhead_mpa: float) -> Column:
    if tubing.relative_density:
        gas = gas_like(gas, tubing.relative_density)
    temperature_k = tubing.temperature_c + CELSIUS_K
    sizes = tubing.depth_m, tubing.bore_m, tubing.friction
    density = tubing.relative_density or gas.relative_density
    if tubing.z:
        return Column.of(*sizes, density, tubing.z, temperature_k)
    first = Column.of(
        *sizes, density, gas.state(wellhead_mpa * 1e6, temperature_k).z, temperature_k
    )
    middle_mpa = (wellhead_mpa + first.standing_mpa(wellhead_mpa)) / 2
    return Column.of(*sizes, density, gas.state(middle_mpa * 1e6, temperature_k).z, temperature_k)
