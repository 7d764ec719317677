"""The gauges of wells and stores, from their prognoses."""

import heapq
from collections.abc import Iterator, Mapping

from prometheus_client.core import GaugeMetricFamily

from gasward.contracts.instants import SECONDS_PER_DAY, day_start
from gasward.contracts.outputs import Prognosis
from gasward.storage.settings.learned import DIRECTIONS

_M3 = 1e6
_SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY
_OF_STORES = {
    "wells": ("Its wells: in-service, out, to-treat and unreadable.", "state"),
    "inventory_cubic_meters": ("The gas in its books.",),
    "loss_cubic_meters_per_second": ("The growth of booked gas that pressure does not see.",),
    "median_health_ratio": ("The median health of its wells.", "direction"),
    "shortfall_cubic_meters": ("By how much the season's plan will fall short.", "direction"),
    "first_day_short_timestamp_seconds": ("Absent if the plan can be met.", "direction"),
}


def well_gauges(healths: Mapping[str, float], most_units: int) -> GaugeMetricFamily:
    family = GaugeMetricFamily(
        "gasward_well_health_ratio", "A well's rate against its baseline.", labels=["unit"]
    )
    for unit in heapq.nsmallest(most_units, healths, key=healths.__getitem__):
        family.add_metric([unit], healths[unit])
    return family


def store_gauges(sites: Mapping[str, Prognosis]) -> Iterator[GaugeMetricFamily]:
    families = {
        name: GaugeMetricFamily(f"gasward_store_{name}", meaning, labels=["store", *labels])
        for name, (meaning, *labels) in _OF_STORES.items()
    }
    for site, prognosis in sites.items():
        for name, labels, value in _figures(prognosis) if "store" in prognosis.details else ():
            if value is not None:
                families[name].add_metric([site, *labels], value)
    yield from families.values()


def _figures(prognosis: Prognosis) -> Iterator[tuple[str, list[str], float | None]]:
    store, inventory = prognosis.details["store"], prognosis.details.get("inventory", {})
    yield "wells", ["in-service"], store["in_service"]
    for state, key in (("out", "out"), ("to-treat", "treatments"), ("unreadable", "unreadable")):
        yield "wells", [state], len(store[key])
    if (book := inventory.get("book_million_m3")) is not None:
        yield "inventory_cubic_meters", [], book * _M3
    if trend := inventory.get("trend"):
        per_year = trend["loss_million_m3_per_year"] * _M3
        yield "loss_cubic_meters_per_second", [], per_year / _SECONDS_PER_YEAR
    for way in DIRECTIONS:
        yield "median_health_ratio", [way], store["median_health"][way]
        if (season := store[way]) and "unknown" not in season:
            missed = season["missed_million_m3"]
            yield "shortfall_cubic_meters", [way], missed * _M3
            first_s = day_start(season["first_day_short"]) if missed else None
            yield "first_day_short_timestamp_seconds", [way], first_s
