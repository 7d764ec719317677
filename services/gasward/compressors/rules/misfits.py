"""Figures that no such machine can give, as when a signal is sent in another measure."""

from collections.abc import Mapping
from typing import NamedTuple

from gasward.compressors.settings import Driver
from gasward.contracts.measures.table import CELSIUS_K

# No pipeline is built for more. Machines that inject gas are, and must name their measure.
_MOST_UNNAMED_PA = 25e6
_MOST_KW = 150_000.0
_LOAD = (0.1, 1.5)
_DRIVER_EFFICIENCY = (0.05, 0.5)
# Of the efficiency at the rating, which part load lowers and cold air raises a little.
_OF_RATED_EFFICIENCY = (0.35, 1.3)
_AIR_PA, _AIR_K = (50e3, 115e3), (200.0, 335.0)


class Misfit(NamedTuple):
    """What cannot be, in words, and the signals and settings whose measures may have caused it."""

    what: str
    signals: tuple[str, ...]
    setting: str | None = None


def of_pressures(si: Mapping[str, float], unnamed: tuple[str, ...]) -> Misfit | None:
    """`unnamed` are the pressures that have no `unit`."""
    for name in unnamed:
        if si[name] > _MOST_UNNAMED_PA:
            return Misfit(f"{name} is {si[name] / 1e6:,.1f} MPa, more than any pipeline's", unnamed)
    return None


def of_air(air_pa: float, air_k: float) -> Misfit | None:
    if not _AIR_PA[0] <= air_pa <= _AIR_PA[1]:
        return Misfit(f"the air's pressure is {air_pa / 1e6:,.4g} MPa", ("p_air",))
    if not _AIR_K[0] <= air_k <= _AIR_K[1]:
        return Misfit(f"the air is at {air_k - CELSIUS_K:,.0f} C", ("t_air",))
    return None


def of_power(power_kw: float, source: str, driver: Driver) -> Misfit | None:
    if driver.rated_kw is None:
        if power_kw <= _MOST_KW:
            return None
        return Misfit(f"the power is {power_kw:,.0f} kW, more than any driver's", (source,))
    if _LOAD[0] <= power_kw / driver.rated_kw <= _LOAD[1]:
        return None
    what = f"the power is {power_kw:,.0f} kW on a driver of {driver.rated_kw:,.0f} kW"
    return Misfit(what, (source,), "driver.rated_kw")


def of_fuel(heat_kw: float, power_kw: float, source: str, driver: Driver) -> Misfit | None:
    low, high = _DRIVER_EFFICIENCY
    if best := max((p.efficiency for p in driver.points), default=driver.rated_efficiency):
        low, high = (best * share for share in _OF_RATED_EFFICIENCY)
    if low <= power_kw / heat_kw <= high:
        return None
    what = (
        f"the turbine makes {power_kw:,.0f} kW from {heat_kw:,.0f} kW of fuel, an efficiency of "
        f"{100 * power_kw / heat_kw:,.3g} %"
    )
    return Misfit(what, ("fuel_flow", source))
