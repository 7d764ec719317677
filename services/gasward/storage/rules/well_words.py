"""What is said of a well."""

from collections.abc import Iterator

from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.fleet import UnitSettings
from gasward.storage.rules.described import DescribedWell
from gasward.storage.rules.messages import Low
from gasward.storage.rules.well_memory import Measured
from gasward.storage.settings.learned import DIRECTIONS
from gasward.storage.signals import BOTTOM, PRESSURE, RESERVOIR, WELLHEAD
from gasward.unit.facts import Unit
from gasward.unit.findings import Caveat
from gasward.unit.wording import by_when, figure_text, money_text


def description(settings: UnitSettings, well: DescribedWell) -> Iterator[str | Caveat]:
    learned = [direction for direction in DIRECTIONS if direction not in well.given]
    baseline = (
        f"a baseline that is learned for {' and '.join(learned)}" if learned else "its baseline"
    )
    against = f" of the median of {settings.store}" if settings.store else ""
    yield (
        f"Health is its rate against {baseline}; a treatment is advised while that stays under "
        f"{well.settings.advise_below:g}{against}."
    )
    units = {name: each.unit for name, each in settings.signals.items() if each.unit}
    for flowing in (BOTTOM, WELLHEAD):
        if flowing in units and RESERVOIR not in units:
            named, bare = flowing, RESERVOIR
        elif RESERVOIR in units and units.keys().isdisjoint((BOTTOM, WELLHEAD)):
            named, bare = RESERVOIR, BOTTOM
        else:
            continue
        if PRESSURE.conversion(units[named]) != PRESSURE.conversion(None):
            yield Caveat(
                f"`{named}` is in {units[named]}, but `{bare}` has no `unit` and is read in MPa. "
                "Give it its own."
            )
    if WELLHEAD in settings.signals and BOTTOM not in settings.signals and not well.settings.tubing:
        yield Caveat(f"`{WELLHEAD}` gives a health only with `well.tubing`. Add that.")


def state(latest: Measured | None, skipped: str | None) -> str:
    if latest is None:
        return f"Its health cannot be told yet, as {skipped or 'it has sent no flowing reading'}."
    gave = f"{100 * latest.health:.0f} % of its baseline in {latest.direction}"
    if skipped is None:
        return f"It flows at {gave}."
    return f"On {format_day(latest.time_s)} it flowed at {gave}. That stands, as {skipped}."


def treatment(
    unit: Unit, settings: UnitSettings, low: Low, due_s: float, *, by_wellhead: bool
) -> str:
    since = format_day(low.since_day * SECONDS_PER_DAY)
    text = (
        f"Treat {unit.name} {by_when(unit, due_s)}: in {low.direction} it flows at "
        f"{int(100 * low.health + 1e-6)} % of its baseline"
    )
    if low.store_median is not None:
        text += f", against a median of {100 * low.store_median:.0f} % in {settings.store}"
        if low.has_sound_peers:
            text += ", whose sound wells rule out an error in p_reservoir"
    text += f", and has been low since {since}. "
    if settings.store and low.store_median is None:
        text += (
            "So far too few other wells are measured with it to rule out an error in p_reservoir. "
        )
    if by_wellhead:
        text += "It is measured at the wellhead, where water in the tubing looks just like damage "
        text += "around the well, so look for water first."
    else:
        text += "The cause may be damage around the well, or water in the tubing."
    return text + _worth(low, settings)


def standing_pressure(since_s: float) -> str:
    return (
        f" Its p_reservoir has not changed since {format_day(since_s)}. If that is an old value "
        "which is only repeated, the well may be sound."
    )


def _worth(low: Low, settings: UnitSettings) -> str:
    if low.days_short is None:
        return ""
    if not low.days_short:
        return f" As its wells do not hold {settings.store} back, a treatment earns nothing yet."
    days = f"{low.days_short} day{'s' * (low.days_short != 1)}"
    text = (
        f" It would add {figure_text(low.gain_thousand_m3_per_day or 0.0)} thousand m3 a day "
        f"on the {days} that {settings.store} is short"
    )
    if low.worth_per_year is not None:
        text += f", worth at most {money_text(low.worth_per_year, settings.currency)} a year"
    return f"{text}, and ranks number {low.rank} there."
