"""The HTTP application: its routes, and what every answer has in common."""

from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler
from aiokafka.errors import KafkaError
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from gasward.gateway.log.writer import WriteError
from gasward.gateway.parts import Parts
from gasward.gateway.posting import ForbiddenError, RefusedError
from gasward.gateway.web import (
    advisories,
    audit,
    defects,
    deliveries,
    early_warnings,
    events,
    fleet,
    inbound,
    lists,
    overview,
    planner,
    programme,
    signals,
    unit,
)
from gasward.gateway.web.access import guard
from gasward.gateway.web.events import LARGEST_BODY_BYTES
from gasward.gateway.web.openapi import document
from gasward.gateway.web.replies import PARTS, Problem, reply

CONSOLE = Path(__file__).parent.parent / "console"
# Not left to the system's table, which on some machines calls JavaScript plain text.
_FILE_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "gasward",
}
_HEADERS_BY_STATUS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}
_UNROUTED = {
    404: "There is nothing at this path. /openapi.json lists what there is.",
    405: "This path does not take that method. /openapi.json lists what it takes.",
    413: f"The body is over {LARGEST_BODY_BYTES:,} bytes. Send fewer events at a time.",
}

routes = web.RouteTableDef()


def build_app(parts: Parts) -> web.Application:
    app = web.Application(middlewares=[_answer, guard], client_max_size=LARGEST_BODY_BYTES)
    app[PARTS] = parts
    app.add_routes(routes)
    for module in (advisories, events, deliveries, overview, lists, early_warnings, signals, unit):
        app.add_routes(module.routes)
    app.add_routes([*fleet.routes, *inbound.routes, *planner.routes, *audit.routes])
    app.add_routes([*programme.routes, *defects.routes])
    for path in CONSOLE.rglob("*"):
        if path.suffix in _FILE_TYPES:
            name = path.relative_to(CONSOLE).as_posix()
            app.router.add_get("/" if name == "index.html" else f"/console/{name}", _file(path))
    return app


@routes.get("/healthz")
async def alive(request: web.Request) -> web.Response:
    return web.Response(text="ok\n")


@routes.get("/readyz")
async def ready(request: web.Request) -> web.Response:
    if problem := request.app[PARTS].health.problem:
        return web.Response(status=503, text=f"not ready: {problem}\n")
    return web.Response(text="ok\n")


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    body = generate_latest(request.app[PARTS].metrics.registry)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})


@routes.get("/openapi.json")
async def description(request: web.Request) -> web.Response:
    return reply(document())


def _file(path: Path) -> Handler:
    # Revalidated on each load, so that an upgrade never mixes old and new modules.
    headers = {
        "Content-Type": f"{_FILE_TYPES[path.suffix]}; charset=utf-8",
        "Cache-Control": "no-cache",
    }

    async def serve(request: web.Request) -> web.StreamResponse:
        return web.FileResponse(path, headers=headers)

    return serve


@web.middleware
async def _answer(request: web.Request, handler: Handler) -> web.StreamResponse:
    response: web.StreamResponse
    try:
        response = await handler(request)
    except Problem as problem:
        response = reply({"error": str(problem), **problem.more}, problem.status)
    except RefusedError as error:
        refused = [{"index": index, "reason": reason} for index, reason in error.reasons.items()]
        status = 403 if isinstance(error, ForbiddenError) else 422
        response = reply({"error": str(error), "refused": refused}, status)
    except web.HTTPException as error:
        response = reply({"error": _UNROUTED.get(error.status, error.reason)}, error.status)
    except WriteError as error:
        response = reply({"error": f"The gateway {error}. Try again."}, 503)
    except (KafkaError, TimeoutError):
        response = reply({"error": "The broker does not answer. Try again."}, 503)
    response.headers.update({**_HEADERS, **_HEADERS_BY_STATUS.get(response.status, {})})
    response.headers.setdefault("Cache-Control", "no-store")
    resource = request.match_info.route.resource
    route = resource.canonical if resource else "other"
    route = "/console" if route.startswith("/console/") else route
    request.app[PARTS].metrics.requests.labels(route, response.status).inc()
    return response
