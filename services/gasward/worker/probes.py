"""The worker's HTTP side: /metrics, /healthz and /readyz."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CollectorRegistry, generate_latest


class PortError(Exception):
    """The address to serve on cannot be used."""


@asynccontextmanager
async def serving(
    host: str,
    ports: Sequence[int],
    registry: CollectorRegistry,
    why_not_ready: Callable[[], str | None],
) -> AsyncIterator[int]:
    """Serve on the worker's own event loop, so that an answer shows that the loop turns."""

    async def metrics(request: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=generate_latest(registry), headers=headers)

    async def health(request: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readiness(request: web.Request) -> web.Response:
        reason = why_not_ready()
        return web.Response(text=f"{reason or 'ready'}\n", status=503 if reason else 200)

    app = web.Application()
    app.add_routes(
        [web.get("/metrics", metrics), web.get("/healthz", health), web.get("/readyz", readiness)]
    )
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        for port in ports:
            try:
                await web.TCPSite(runner, host, port).start()
                break
            except OSError as error:
                if port == ports[-1]:
                    raise PortError(
                        f"cannot serve metrics on {host}:{port}: {error.strerror}. "
                        "Choose another --metrics-port; 0 takes any free one."
                    ) from error
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
