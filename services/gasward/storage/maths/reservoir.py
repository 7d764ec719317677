"""A reservoir as a tank, whose inventory in million m3 is linear in p/z."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gasward.contracts.measures.table import ATMOSPHERE_PA, STANDARD_K
from gasward.gas.properties import Gas
from gasward.storage.maths.deliverability import Floats

# GERG-2008 goes no higher, and no store does.
HIGHEST_MPA = 70.0
# Between points this close, p/z is straight to one part in a million.
_GRID_MPA = 0.02


class StoredGas:
    """A gas at the reservoir's temperature."""

    def __init__(self, gas: Gas, temperature_k: float) -> None:
        self._gas, self._temperature_k = gas, temperature_k
        # Standard m3 in one m3 of pores, for each MPa of p/z.
        self.packing = STANDARD_K / (ATMOSPHERE_PA / 1e6 * temperature_k)

    def over_z(self, pressure_mpa: float) -> float:
        return pressure_mpa / self._gas.state(pressure_mpa * 1e6, self._temperature_k).z

    def pressure_mpa(self, over_z: float | Floats) -> Floats:
        return np.asarray(np.interp(over_z, *self._table))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        pressures = np.arange(0.0, HIGHEST_MPA + _GRID_MPA / 2, _GRID_MPA)
        return np.array([0.0, *map(self.over_z, pressures[1:].tolist())]), pressures


stored_gas = lru_cache(maxsize=64)(StoredGas)


class Tank(NamedTuple):
    """inventory = unseen + per_mpa * p/z."""

    gas: StoredGas
    per_mpa: float
    # Booked gas that pressure does not see.
    unseen: float = 0.0

    @classmethod
    def of_volume(cls, gas: StoredGas, pores_million_m3: float) -> "Tank":
        return cls(gas, pores_million_m3 * gas.packing)

    def inventory(self, pressure_mpa: float) -> float:
        return self.unseen + self.per_mpa * self.gas.over_z(pressure_mpa)

    def pressure_mpa(self, inventory: float | Floats) -> Floats:
        return self.gas.pressure_mpa((inventory - self.unseen) / self.per_mpa)
