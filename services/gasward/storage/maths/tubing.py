"""From the wellhead to the bottom, through a vertical column of dry gas."""

import math
from typing import NamedTuple, Self

from gasward.contracts.measures.table import ATMOSPHERE_PA, STANDARD_K

_AIR_J_KG_K, _GRAVITY = 287.05, 9.80665


class Column(NamedTuple):
    """bottom**2 = wellhead**2 * exp(2 * s) + theta * rate**2; in injection, less the friction."""

    s: float
    theta: float

    @classmethod
    def of(
        cls,
        depth_m: float,
        bore_m: float,
        friction: float,
        relative_density: float,
        z: float,
        temperature_k: float,
    ) -> Self:
        gas_constant = _AIR_J_KG_K / relative_density
        kg_s_per_rate = ATMOSPHERE_PA / (gas_constant * STANDARD_K) * 1000 / 86_400
        zrt = z * gas_constant * temperature_k
        s = _GRAVITY * depth_m / zrt
        loss = 8 * friction * (kg_s_per_rate * zrt) ** 2 * math.expm1(2 * s)
        return cls(s, loss / (math.pi**2 * _GRAVITY * bore_m**5) / 1e12)

    def standing_mpa(self, wellhead_mpa: float) -> float:
        """At the bottom, with no flow."""
        return wellhead_mpa * math.exp(self.s)

    def bottom_mpa(self, wellhead_mpa: float, rate: float) -> float:
        """A negative rate is injected. Zero if the wellhead could not push so much down."""
        squared = self.standing_mpa(wellhead_mpa) ** 2 + self.theta * rate * abs(rate)
        return math.sqrt(max(squared, 0.0))
