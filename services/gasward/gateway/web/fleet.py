"""The console's list of units."""

import time
from collections import Counter

import msgspec
from aiohttp import web

from gasward.gateway.picture.criticality import STEPS
from gasward.gateway.picture.ranking import UnitRow, matches
from gasward.gateway.picture.sifting import Sieve
from gasward.gateway.web.listing import LIFE_COLUMNS, Sheet, sifted_listing
from gasward.gateway.web.replies import search_words, when_ready

_SHEET = Sheet(
    "fleet",
    f"unit kind type station description status time {LIFE_COLUMNS} condition efficiency "
    "critical warning shelved action priority due criticality horizon_hours",
)


def _condition(row: UnitRow) -> tuple[float, float] | None:
    """The worst first: machines by their state, then sections and wells by their figure."""
    if row.efficiency is not None:
        return 1, row.efficiency
    if row.health is not None:
        return 2, row.health
    return None if row.state is None else (0, -row.state)


_SIEVE = Sieve[UnitRow](
    facets={
        "station": lambda row: row.station,
        "store": lambda row: row.store,
        "type": lambda row: row.type,
        "status": lambda row: row.status,
        "condition": lambda row: row.condition,
        "work": lambda row: row.work,
        "criticality": lambda row: row.criticality,
    },
    orders={
        "unit": lambda row: row.unit,
        "type": lambda row: row.type,
        "station": lambda row: row.station,
        "criticality": lambda row: -STEPS[row.criticality],
        "status": lambda row: row.status,
        "alerts": lambda row: (-row.critical, -row.warning),
        "due": lambda row: row.due,
        "condition": _condition,
        "life": lambda row: row.rul_hours and row.rul_hours.p50,
        "least-life": lambda row: row.rul_hours and row.rul_hours.p05,
        "time": lambda row: row.time,
    },
)

routes = web.RouteTableDef()


@routes.get("/api/console/fleet")
async def fleet(request: web.Request) -> web.Response:
    parts, words, kind = when_ready(request), search_words(request), request.query.get("view")
    found = [
        row
        for row in parts.ranking.units(time.time())
        if matches(words, row.unit, row.type, row.station, row.description, row.status)
    ]
    rows = [row for row in found if row.kind == kind] if kind else found
    kinds = Counter(row.kind or "unknown" for row in _SIEVE.filtered(found, request.query))
    return sifted_listing(request, _SHEET, rows, _SIEVE, msgspec.to_builtins, counts=kinds)
