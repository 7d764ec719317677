"""What treatments are worth: the gas that they add on the days when the wells hold a store back."""

from collections.abc import Mapping

from gasward.storage.maths.deliverability import treatment_worth
from gasward.storage.rules.messages import Low
from gasward.storage.rules.seasons import Forecast
from gasward.storage.rules.well_stock import Lineup
from gasward.unit.wording import rounded


def appraise(
    lows: Mapping[str, Low], forecast: Forecast, lineup: Lineup, margin_per_m3: float | None
) -> None:
    """Gives each well that is in service its gain and its worth."""
    course, wells = forecast.course, forecast.runner.wells
    days = [day for day in forecast.days_short if course.limit(day) == "wells"]
    names = [name for name in lows if name in lineup.sound]
    gains = [0.0] * len(names)
    if days and names:
        now = wells([lineup.at_health(name) for name in names])
        restored = wells([lineup.at_health(n, max(1.0, lows[n].store_median or 0)) for n in names])
        pressures = course.pressure_mpa[days]
        gains = (restored.each(pressures) - now.each(pressures)).mean(axis=0).clip(0).tolist()
    for name, gain in zip(names, gains, strict=True):
        low = lows[name]
        low.days_short, low.gain_thousand_m3_per_day = len(days), rounded(gain)
        if margin_per_m3 is not None:
            low.worth_per_year = rounded(treatment_worth(gain, len(days), margin_per_m3))


def ranked(lows: Mapping[str, Low], costs: Mapping[str, float | None]) -> dict[str, Low]:
    """By gain over cost, which is the order of worth over cost, and then by health.

    A well with no cost of its own is taken to cost as much as the dearest.
    """
    dearest = max(filter(None, costs.values()), default=1.0)

    def place(name: str) -> tuple[float, float]:
        low = lows[name]
        gain = low.gain_thousand_m3_per_day or 0.0
        return -gain / (costs[name] or dearest), low.relative_health or low.health

    order = {name: lows[name] for name in sorted(lows, key=place)}
    for rank, (name, low) in enumerate(order.items(), 1):
        low.rank = rank
        if (cost := costs[name]) and low.worth_per_year is not None:
            low.worth_over_cost = rounded(low.worth_per_year / cost)
    return order
