"""The signals of a well and of a store, and the measures in which they may be sent."""

from collections.abc import Mapping
from typing import NamedTuple

from gasward.contracts.measures import Measure, meanings, table


class Kind(NamedTuple):
    default: str
    dimension: str
    # The default measure, in SI.
    size: float
    examples: str

    def measure(self, unit: str | None) -> Measure:
        """Unless it says otherwise, a pressure is absolute and a volume is standard."""
        usual = table.ABSOLUTE if self.dimension == table.PRESSURE else table.STANDARD
        for each in meanings(unit or self.default):
            if each.dimension == self.dimension and each.basis not in _NOT_MEANT:
                return each._replace(basis=each.basis or usual)
        raise ValueError(f"cannot be converted from {unit!r}. Use {self.examples}.")

    def conversion(self, unit: str | None) -> tuple[float, float]:
        """The factor and the offset to the default measure."""
        measure = self.measure(unit)
        factor = measure.size * table.STANDARD_K / measure.base_k / self.size
        return float(f"{factor:.12g}"), measure.zero / self.size


_NOT_MEANT = (table.DIFFERENCE, table.ACTUAL)
PRESSURE = Kind("MPa", table.PRESSURE, 1e6, "MPa, kPa, bar, kgf/cm2 or psi; add g for gauge")
RATE = Kind(
    "thousand m3/day",
    table.VOLUME_FLOW,
    1000 / 86_400,
    "thousand m3/day, million m3/day, m3/h, Nm3/h or MMcf/d",
)
AMOUNT = Kind("million m3", table.VOLUME, 1e6, "million m3, thousand m3, m3, Nm3 or MMcf")

RESERVOIR, BOTTOM, WELLHEAD = "p_reservoir", "p_bottom", "p_wellhead"
# Worked out for each block of a well.
HEALTH = "health"
# By the kind of unit.
SIGNALS: Mapping[str, Mapping[str, Kind]] = {
    "well": {**dict.fromkeys((RESERVOIR, BOTTOM, WELLHEAD), PRESSURE), "rate": RATE},
    "store": dict.fromkeys(("inventory", "injected", "withdrawn"), AMOUNT),
}
