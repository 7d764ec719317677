"""The failure pressure of blunt metal loss: ASME B31G, its modified form, and DNV-RP-F101."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Sizes = Floats | float

# A deeper pit leaks, however strong the formulas say that it is.
DEEPEST_SHARE, _DNV_DEEPEST_SHARE = 0.8, 0.85


@dataclass(frozen=True, slots=True)
class Steel:
    outer_mm: float
    smys_mpa: float
    smts_mpa: float
    method: Literal["modified-b31g", "b31g", "dnv"] = "modified-b31g"
    # In place of the method's own.
    flow_stress_mpa: float | None = None

    def failure_mpa(self, wall_mm: Sizes, depth_mm: Sizes, length_mm: Sizes) -> Floats:
        """NaN where the defect is deeper than the method holds for."""
        sound_mpa, profile, bulging = self._terms(wall_mm, length_mm)
        deepest = _DNV_DEEPEST_SHARE if self.method == "dnv" else DEEPEST_SHARE
        share = np.divide(depth_mm, wall_mm)
        lost = profile * np.minimum(share, deepest)
        failure_mpa = sound_mpa * (1 - lost) / (1 - lost / bulging)
        return np.where(share <= deepest + 1e-9, failure_mpa, np.nan)

    def critical_depth_mm(self, wall_mm: Sizes, length_mm: Sizes, pressure_mpa: float) -> Floats:
        """The depth at which it fails at this pressure, or would leak."""
        sound_mpa, profile, bulging = self._terms(wall_mm, length_mm)
        used = np.minimum(pressure_mpa / sound_mpa, 1.0)
        share = (1 - used) / (profile * np.maximum(1 - used / bulging, 1e-12))
        return np.asarray(wall_mm * np.minimum(share, DEEPEST_SHARE))

    def _terms(self, wall_mm: Sizes, length_mm: Sizes) -> tuple[Sizes, Sizes, Floats]:
        """Sound pipe's failure pressure, the share of depth by length that is lost, and M."""
        z = np.square(length_mm) / (self.outer_mm * wall_mm)
        if self.method == "dnv":
            stress_mpa = self.flow_stress_mpa or self.smts_mpa
            return 2 * wall_mm * stress_mpa / (self.outer_mm - wall_mm), 1.0, np.sqrt(1 + 0.31 * z)
        if self.method == "b31g":
            stress_mpa = self.flow_stress_mpa or min(1.1 * self.smys_mpa, self.smts_mpa)
            profile: Sizes = np.where(z <= 20, 2 / 3, 1.0)
            bulging = np.where(z <= 20, np.sqrt(1 + 0.8 * z), np.inf)
        else:
            stress_mpa = self.flow_stress_mpa or min(self.smys_mpa + 69, self.smts_mpa)
            short, profile = np.minimum(z, 50), 0.85
            curved = np.sqrt(1 + 0.6275 * short - 0.003375 * short**2)
            bulging = np.where(z <= 50, curved, 0.032 * z + 3.3)
        return 2 * wall_mm * stress_mpa / self.outer_mm, profile, bulging
