"""What a point of efficiency is worth: sales where capacity binds, and fuel where it does not."""

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.fleet import UnitSettings
from gasward.sections.maths.fuel_cost import extra_fuel
from gasward.sections.maths.season import MONTH_SECONDS
from gasward.sections.rules.history import History
from gasward.sections.settings.section import Cleaning

_MONTH_DAYS = MONTH_SECONDS / SECONDS_PER_DAY
# The loss of a usual cycle, over which the price of a point is averaged.
USUAL_FALL = 0.05
_LEAST_FALL = 0.01


def fuel_margin(settings: UnitSettings, flow_m3_s: float | None, relative: float) -> float | None:
    """A month's extra fuel for each unit of efficiency lost, in money, down to this efficiency."""
    fuel = settings.fuel
    if fuel is None or fuel.price_per_m3 is None:
        return None
    throughput = flow_m3_s * SECONDS_PER_DAY / 1e6 if flow_m3_s else fuel.usual_throughput
    if throughput is None:
        return None
    fall = max(1 - relative, _LEAST_FALL)
    # The whole line needs the pressures of this efficiency; the other sections are taken as clean.
    whole = (1 + fuel.share * ((1 - fall) ** -2 - 1)) ** -0.5
    if settings.cleaning.margin_per_month is None:
        # With no price for lost sales, the top of the table is the least that it costs.
        throughput = min(throughput, fuel.points[-1][0] * whole * (1 - 1e-9))
    extra = extra_fuel(fuel.points, throughput, whole)
    return (
        None if extra is None else max(extra, 1e-9) * 1e6 * _MONTH_DAYS * fuel.price_per_m3 / fall
    )


def fuel_margin_now(settings: UnitSettings, history: History) -> float | None:
    if settings.fuel is None:
        return None
    fouling, clean = history.fouling, history.clean_level
    relative = fouling.level / clean if fouling and clean else 1.0
    return fuel_margin(settings, history.flow_m3_s, min(max(relative, 0.1), 1.0))


def margin_now(settings: UnitSettings, history: History) -> float | None:
    return fuel_margin_now(settings, history) or settings.cleaning.margin_per_month


def usual_cleaning(settings: UnitSettings, flow_m3_s: float | None = None) -> Cleaning:
    """For studies: with the margin of a usual cycle, at this flow or the usual throughput."""
    margin = fuel_margin(settings, flow_m3_s, 1 - USUAL_FALL)
    return settings.cleaning.model_copy(update={"margin_per_month": margin} if margin else {})
