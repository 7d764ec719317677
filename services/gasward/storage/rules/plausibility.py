"""Whether a store's books can be believed, beside its design and beside its wells."""

from collections.abc import Mapping
from statistics import median

from gasward.storage.maths.reservoir import Tank
from gasward.storage.rules.described import designed_tank, most_inventory
from gasward.storage.rules.messages import WellReport
from gasward.storage.settings.store import Store

# Books beyond these shares of the cushion and of a full store are in another measure, or leave the
# cushion out. With neither, only what no store on earth holds is refused.
_LEAST_SHARE, _MOST_SHARE, _MOST_MILLION_M3 = 0.5, 1.5, 200_000.0
# The books are set against the wells' pressures of so many days around them.
_SAME_TIME_DAYS = 3


def impossible_inventory(store: Store, million_m3: float) -> str | None:
    said = f"an inventory of {million_m3:,.6g} million m3"
    most = most_inventory(store, designed_tank(store))
    if million_m3 > (_MOST_SHARE * most if most else _MOST_MILLION_M3):
        return f"{said} is far more than the {f'{most:,.0f} that the ' if most else ''}store holds"
    if million_m3 <= _LEAST_SHARE * (cushion := store.cushion_million_m3 or 0.0):
        return f"{said} is far less than the cushion of {cushion:,.0f}"
    return None


def against_wells(
    tank: Tank, books: tuple[int, float], reports: Mapping[str, WellReport], tolerance: float
) -> str | None:
    """Why the books cannot be believed beside the wells' p_reservoir, if so."""
    day, inventory = books
    sent = filter(None, (report.reservoir for report in reports.values()))
    pressures = [mpa for on_day, mpa in sent if abs(on_day - day) <= _SAME_TIME_DAYS]
    by_books = float(tank.pressure_mpa(inventory))
    if not pressures or abs(by_books / (by_wells := median(pressures)) - 1) <= tolerance:
        return None
    return (
        f"its books of {inventory:,.0f} million m3 mean {by_books:.3g} MPa, but its wells "
        f"report {by_wells:.3g}"
    )
