"""What is said of a store's wells and settings."""

from collections.abc import Iterator, Mapping

import msgspec

from gasward.contracts.outputs import Evidence
from gasward.storage.maths.reservoir import Tank
from gasward.storage.rules.described import most_inventory
from gasward.storage.rules.messages import Low, WellReport
from gasward.storage.rules.seasons import demand_of, lacking, planned
from gasward.storage.rules.well_stock import Lineup, WellStock
from gasward.storage.settings.learned import Direction
from gasward.storage.settings.store import Store
from gasward.unit.facts import Unit
from gasward.unit.findings import Caveat, Need
from gasward.unit.priority import PREVENTIVE
from gasward.unit.wording import listed

NO_START: Mapping[Direction, str] = {
    "withdrawal": "no recent `inventory` has come, and the fleet file gives no `full_million_m3`",
    "injection": "no recent `inventory` has come, and the fleet file gives no `cushion_million_m3`",
}
_MOST_LISTED = 50
# The fleet file's figures for a full store may differ by this share without a remark.
_AGREE = 0.15


def description(store: Store, stock: WellStock, tank: Tank | None) -> Iterator[str | Caveat]:
    yield "Judges each of its wells against their median, and ranks their treatments."
    if not (stock.listed or stock.patterns):
        yield Caveat("No well belongs to it. Give its wells its name under `store`.")
    for way, season in planned(store).items():
        yield (
            f"Follows {season.days} days of {way} from {season.starts}; advises when they will "
            f"fall short, and alerts {store.alert_days:g} days before."
        )
        if keys := lacking(store, way, tank):
            yield Caveat(f"Its {way} cannot be foreseen without `{'` and `'.join(keys)}`.")
        total, most = float(demand_of(season).sum()), most_inventory(store, tank)
        if most and total > (working := most - (store.cushion_million_m3 or 0.0)) * (1 + _AGREE):
            yield Caveat(
                f"Its {way} plan of {total:,.0f} million m3 is far more than its working gas of "
                f"{working:,.0f}. `demand` is in million m3 a day."
            )
        undescribed = stock.lineup(way, {}).undescribed
        if bare := [name for name, key in undescribed.items() if "tubing" in key]:
            yield Caveat(f"Its seasons need `well.tubing`, which {listed(bare, 3)} lack.")
    if planned(store) and stock.patterns and not store.wells:
        yield Caveat(
            f"The wells of {listed(stock.patterns, 3)} count in its seasons only once they have "
            "reported. Give their number under `wells` to count them from the start, and in `plan`."
        )
    if tank and store.full_million_m3 and store.max_pressure_mpa:
        held = tank.inventory(store.max_pressure_mpa)
        if abs(held / store.full_million_m3 - 1) > _AGREE:
            yield Caveat(
                f"At {store.max_pressure_mpa:g} MPa its pore volume holds {held:,.0f} million m3, "
                f"but `full_million_m3` is {store.full_million_m3:,.0f}. Check their measures."
            )


def unforeseeable(keys: list[str], lineup: Lineup, out: list[str]) -> str | None:
    if keys:
        return f"the fleet file gives no `{'` or `'.join(keys)}`"
    if lineup.sound or (out and not lineup.undescribed):
        return None
    if not lineup.undescribed:
        return "none of its wells has reported"
    return f"its wells lack {' or '.join(sorted({*lineup.undescribed.values()}))}"


def treatment_row(name: str, low: Low) -> Evidence:
    row = {"well": name, **msgspec.structs.asdict(low)}
    del row["since_day"], row["has_sound_peers"]
    return row


def sinking(unit: Unit, medians: Mapping[Direction, float]) -> Need:
    shares = " and ".join(f"{100 * health:.0f} % in {way}" for way, health in medians.items())
    reason = (
        f"Check p_reservoir at {unit.name}: most of its wells are low together, with a median of "
        f"{shares}. An error in that pressure does this. If it is right, the wells have all "
        "declined, or water has reached them. Only those that lag the rest are advised singly."
    )
    evidence = {"store_median": min(medians.values())}
    return Need("wells", "store-wells", "inspection", PREVENTIVE, unit.time_s, reason, evidence)


def unreadable(unit: Unit, troubles: Mapping[str, str]) -> Need:
    names = list(troubles)
    reason = (
        f"Check the readings of {listed(names, 5)} at {unit.name}. Those of {names[0]} give no "
        f"health, as {troubles[names[0]]}."
    )
    evidence = {"units": names[:_MOST_LISTED]}
    return Need(
        "readings", "well-readings", "inspection", PREVENTIVE, unit.time_s, reason, evidence
    )


def doubted_books(unit: Unit, why: str) -> Need:
    reason = (
        f"Check the books of {unit.name}: {why}. `inventory` includes the cushion. If it is right, "
        "check p_reservoir and the pore volume. Until then its seasons cannot be foreseen."
    )
    return Need("pressure", "store-books", "inspection", PREVENTIVE, unit.time_s, reason, {})


def too_many_wells(
    unit: Unit, store: Store, stock: WellStock, reports: Mapping[str, WellReport]
) -> Need:
    names = stock.names(reports)
    reason = f"{unit.name} has {store.wells} wells, but {len(names)} names are counted as such. "
    if unread := [name for name in names if name in reports and not reports[name].reservoir]:
        reason += f"No readings have come for {listed(unread, 5)}, which may be mistyped. "
    reason += "Retract what was sent under a wrong name, or raise `wells`."
    return Need("names", "well-readings", "inspection", PREVENTIVE, unit.time_s, reason, {})
