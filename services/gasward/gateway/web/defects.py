"""A section's defects along the line. Its name travels in the query, as on a unit's page."""

import asyncio
import math
import time

from aiohttp import web

from gasward.fleet import UnitSettings
from gasward.gateway.picture.defect_map import CLASSES, ORDERS, DefectMap
from gasward.gateway.web.bodies import ListedDefect
from gasward.gateway.web.replies import Problem, page_of, reply, when_ready
from gasward.gateway.web.spreadsheet import csv_reply
from gasward.unit.state import UnreadableStateError

_COLUMNS = [field.alias or name for name, field in ListedDefect.model_fields.items()]

routes = web.RouteTableDef()


@routes.get("/api/v1/defects")
async def defects(request: web.Request) -> web.Response:
    query, stretch = request.query, _stretch(request)
    order, only = query.get("sort") or ORDERS[0], query.get("class")
    if order.removeprefix("-") not in ORDERS:
        raise Problem(400, f"`sort` must be one of {', '.join(ORDERS)}.")
    if only and only not in CLASSES:
        raise Problem(400, f"`class` must be one of {', '.join(CLASSES)}.")
    found, _ = await _map_of(request)
    rows = found.rows(*stretch, order, only).tolist()
    if query.get("format") == "csv":
        return await asyncio.to_thread(csv_reply, "defects", _COLUMNS, map(found.shown, rows))
    return reply({"items": list(map(found.shown, page_of(request, rows))), "total": len(rows)})


@routes.get("/api/v1/defects/profile")
async def profile(request: web.Request) -> web.Response:
    stretch = _stretch(request)
    found, settings = await _map_of(request)
    shown = found.profile(*stretch)
    length_m = max(shown.pop("last_m"), 1000 * settings.pipe.total_km if settings.pipe else 0)
    maop_mpa = settings.wall and settings.wall.maop_mpa
    return reply({**shown, "length_m": length_m, "maop_mpa": maop_mpa})


async def _map_of(request: web.Request) -> tuple[DefectMap, UnitSettings]:
    parts, name = when_ready(request), request.query.get("unit", "")
    member = parts.board.member(name)
    if member is None or member.settings.wall is None:
        raise Problem(404, f"There is no section {name[:200]} with a `wall` in the fleet file.")
    try:
        found = await parts.defect_maps.of(
            name, member.settings, parts.board.present_s(time.time())
        )
    except UnreadableStateError as error:
        raise Problem(503, f"The defects of {name[:200]} cannot be shown: {error}") from error
    if found is None:
        raise Problem(
            503,
            f"The defects of {name[:200]} are still being read. If this lasts, check that the "
            f"gateway may read {parts.topics.state}.",
        )
    return found, member.settings


def _stretch(request: web.Request) -> tuple[float, float]:
    try:
        from_m = float(request.query.get("from_m") or 0)
        to_m = float(request.query.get("to_m") or math.inf)
    except ValueError:
        from_m = to_m = math.nan
    if not from_m <= to_m:
        raise Problem(400, "`from_m` and `to_m` must be metres from the inlet, the lesser first.")
    return from_m, to_m
