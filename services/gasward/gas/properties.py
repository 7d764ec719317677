"""The state of a gas at a pressure and a temperature, by GERG-2008. Pressures are absolute."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import pyaga8

from gasward.contracts.measures.table import ATMOSPHERE_PA, STANDARD_K

AIR_DENSITY_KG_M3 = ATMOSPHERE_PA / (287.05 * STANDARD_K)
# For each component that GERG-2008 knows: kJ/mol when burnt at 25 C, gross and net (ISO 6976).
COMPONENTS: Mapping[str, tuple[float, float]] = {
    "methane": (890.6, 802.6),
    "ethane": (1560.7, 1428.6),
    "propane": (2219.2, 2043.1),
    "isobutane": (2868.2, 2648.1),
    "n_butane": (2877.4, 2657.3),
    "isopentane": (3528.8, 3264.7),
    "n_pentane": (3535.8, 3271.7),
    "hexane": (4194.9, 3886.8),
    "heptane": (4853.4, 4501.3),
    "octane": (5511.8, 5115.7),
    "nonane": (6171.2, 5731.0),
    "decane": (6829.8, 6345.6),
    "hydrogen": (285.8, 241.8),
    "carbon_monoxide": (283.0, 283.0),
    "hydrogen_sulfide": (562.0, 518.0),
    **dict.fromkeys(
        ("nitrogen", "carbon_dioxide", "oxygen", "water", "helium", "argon"), (0.0, 0.0)
    ),
}


class State(NamedTuple):
    z: float
    density_kg_m3: float
    enthalpy_j_kg: float
    entropy_j_kg_k: float
    cp_j_kg_k: float
    cv_j_kg_k: float
    joule_thomson_k_pa: float
    sound_m_s: float
    # Of the density: at a constant temperature, and at a constant pressure.
    density_per_pa: float
    density_per_k: float


class NoStateError(ValueError):
    """The equation of state has no answer at this pressure and temperature."""


@dataclass(frozen=True, slots=True)
class Gas:
    """Made by `gas_of`, or from a relative density by `gas.blends`."""

    fractions: tuple[tuple[str, float], ...]
    molar_mass_kg_mol: float
    # At 20 C and one atmosphere, which is the standard cubic metre of all the mathematics.
    standard_density_kg_m3: float
    _shares: Mapping[str, float] = field(compare=False, repr=False)
    _composition: Any = field(compare=False, repr=False)
    # The molar mass of what is not hydrogen.
    _grams_of_the_rest: float = field(compare=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _gas, (self.fractions,)

    @property
    def relative_density(self) -> float:
        return self.standard_density_kg_m3 / AIR_DENSITY_KG_M3

    @property
    def gross_heat_j_kg(self) -> float:
        return self._heat_j_kg(0)

    @property
    def net_heat_j_kg(self) -> float:
        return self._heat_j_kg(1)

    def share(self, component: str) -> float:
        return self._shares.get(component, 0.0)

    def density_kg_m3(self, pressure_pa: float, temperature_k: float) -> float:
        moles_per_litre: float = _solved(self._composition, pressure_pa, temperature_k).d
        return moles_per_litre * 1000 * self.molar_mass_kg_mol

    def state(self, pressure_pa: float, temperature_k: float) -> State:
        gerg = _solved(self._composition, pressure_pa, temperature_k)
        gerg.calc_properties()
        molar_kg = self.molar_mass_kg_mol
        density_per_pa = molar_kg / gerg.dp_dd
        return State(
            gerg.z,
            gerg.d * 1000 * molar_kg,
            gerg.h / molar_kg,
            gerg.s / molar_kg,
            gerg.cp / molar_kg,
            gerg.cv / molar_kg,
            gerg.jt / 1000,
            gerg.w,
            density_per_pa,
            -density_per_pa * gerg.dp_dt * 1000,
        )

    def viscosity_pa_s(self, density_kg_m3: float, temperature_k: float) -> float:
        """By Lee, Gonzalez and Eakin (1966). Hydrogen thins a gas without making it less viscous,
        so the molar mass is that of the rest."""
        grams, rankine = self._grams_of_the_rest, 1.8 * temperature_k
        dilute = (9.379 + 0.01607 * grams) * math.pow(rankine, 1.5)
        dilute /= 209.2 + 19.26 * grams + rankine
        crowding = 3.448 + 986.4 / rankine + 0.01009 * grams
        power = 2.447 - 0.2224 * crowding
        return 1e-7 * dilute * math.exp(crowding * math.pow(density_kg_m3 / 1000, power))

    def _heat_j_kg(self, kind: int) -> float:
        kj_mol = sum(COMPONENTS[name][kind] * share for name, share in self.fractions)
        return 1000 * kj_mol / self.molar_mass_kg_mol


def gas_of(fractions: Mapping[str, float]) -> Gas:
    """From amounts by moles under the names of `COMPONENTS`, which are scaled to a sum of one."""
    total = math.fsum(fractions.values())
    return _gas(tuple((name, part / total) for name, part in sorted(fractions.items()) if part > 0))


@lru_cache(maxsize=4096)
def _gas(fractions: tuple[tuple[str, float], ...]) -> Gas:
    composition = pyaga8.Composition()
    for name, share in fractions:
        setattr(composition, name, share)
    gerg = _solved(composition, ATMOSPHERE_PA, STANDARD_K)
    gerg.calc_molar_mass()
    shares = dict(fractions)
    hydrogen = min(shares.get("hydrogen", 0.0), 0.9)
    grams = max((gerg.mm - 2.016 * hydrogen) / (1 - hydrogen), 16.0)
    return Gas(fractions, gerg.mm / 1000, gerg.d * gerg.mm, shares, composition, grams)


def _solved(composition: Any, pressure_pa: float, temperature_k: float) -> Any:
    # A new solver each time: a used one keeps terms of its last temperature, and is no faster.
    gerg = pyaga8.Gerg2008()
    gerg.set_composition(composition)
    gerg.pressure, gerg.temperature = pressure_pa / 1000, temperature_k
    try:
        gerg.calc_density(0)
    except RuntimeError:
        raise NoStateError(f"no gas at {pressure_pa:g} Pa and {temperature_k:g} K") from None
    return gerg
