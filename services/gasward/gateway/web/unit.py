"""One unit's page. Its name travels in the query, since it may hold any character."""

import math
import time
from typing import Any

from aiohttp import web

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import UnitSettings
from gasward.gateway.parts import Parts
from gasward.gateway.picture import queues
from gasward.gateway.web.replies import Problem, reply, when_ready, whole_number
from gasward.gateway.web.shown import shown_advisory, shown_alert, terms_of

LONGEST_SPAN_HOURS = 1_000_000

routes = web.RouteTableDef()


@routes.get("/api/console/unit")
async def unit(request: web.Request) -> web.Response:
    parts = when_ready(request)
    board, (name, settings) = parts.board, _named(request, parts)
    prognosis = board.prognosis(name)
    former = board.former_name(name)
    names = [name, former] if former else [name]
    work = sorted(board.advisories.active_of(names), key=lambda a: (a.priority, a.due))
    unseen = [alert for alert in board.cleared_unseen(time.time()) if alert.unit in names]
    alerts = sorted(board.alerts.active_of(names), key=lambda a: (a.severity, a.since)) + unseen
    values = await parts.values.of(alerts)
    return reply(
        {
            "unit": name,
            "formerly": former,
            "renamed_to": board.fleet.renamed.get(name),
            "settings": _shown_settings(settings) if settings else None,
            "prognosis": prognosis.whole if prognosis else None,
            "alerts": [shown_alert(board, alert, values.get(alert.id)) for alert in alerts],
            "past_alerts": [a.whole for a in board.alerts.closed_of(names) if a not in unseen],
            "advisories": [shown_advisory(parts, advisory) for advisory in work],
            "declined": [shown_advisory(parts, each) for each in queues.declined_of(board, name)],
            "terms": terms_of(board, name),
            "past_advisories": [advisory.whole for advisory in board.advisories.closed_of(names)],
        }
    )


@routes.get("/api/console/history")
async def history(request: web.Request) -> web.Response:
    parts = when_ready(request)
    hours = whole_number(request, "hours", 0, 0, LONGEST_SPAN_HOURS)
    span_s = SECONDS_PER_HOUR * hours or math.inf
    name, settings = _named(request, parts)
    prognosis = parts.board.prognosis(name)
    fields = prognosis.fields() if prognosis else {}
    drivers = fields.get("drivers", [])
    # A learned model finds the duty by itself where the fleet file names none.
    learned_duty = fields.get("details", {}).get("health", {}).get("duty", [])
    duty = (settings and settings.regime) or learned_duty
    if settings and settings.wear:
        drivers.append(settings.wear.signal)
    drivers += request.query.getall("signal", [])
    return reply(await parts.histories.charts(name, settings, span_s, drivers, duty))


def _named(request: web.Request, parts: Parts) -> tuple[str, UnitSettings | None]:
    name = request.query.get("unit", "")
    member = parts.board.member(name)
    if member is None and name not in parts.board.latest:
        raise Problem(404, f"There is no unit {name[:200]} in the fleet file.")
    return name, member.settings if member else None


def _shown_settings(settings: UnitSettings) -> dict[str, Any]:
    shown = {
        "kind",
        "description",
        "station",
        "signals",
        "wear",
        "states",
        "pipe",
        "patrols",
        "wall",
        "compressor",
        "horizon_hours",
        "criticality",
        "regime",
        "services",
    }
    plain = settings.model_dump(mode="json", include=shown)
    if settings.pipe is not None:
        route = [segment.model_dump(mode="json") for segment in settings.pipe.route()]
        plain["pipe"] |= {"length_km": settings.pipe.total_km, "route": route}
    return plain
