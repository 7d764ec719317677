"""Who may do what, and why another site's page may not."""

from aiohttp import web
from aiohttp.typedefs import Handler
from yarl import URL

from gasward.gateway.web.replies import PARTS, Problem
from gasward.gateway.web.tokens import ACT, READ, Token, holder_of, is_loopback

# Says who the caller is, so a token with either right may ask.
SESSION_PATH = "/api/console/session"


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    if not request.path.startswith("/api/"):
        return await handler(request)
    acts = request.method not in ("GET", "HEAD")
    if acts:
        _require_own_origin(request)
    if request.app[PARTS].settings.tokens:
        token, right = caller(request), ACT if acts else READ
        if token is None:
            raise Problem(401, "Send a valid token as `Authorization: Bearer <secret>`.")
        if right not in token.rights and request.path != SESSION_PATH:
            raise Problem(403, f"The token of {token.name} has no right to {right}.")
    else:
        _require_loopback_name(request)
    # A form on another site cannot send this type without a preflight, which is never granted.
    if acts and request.content_type != "application/json":
        raise Problem(415, "Send the body with `Content-Type: application/json`.")
    return await handler(request)


def caller(request: web.Request) -> Token | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    tokens = request.app[PARTS].settings.tokens
    return holder_of(secret.strip(), tokens) if scheme.lower() == "bearer" else None


def _require_own_origin(request: web.Request) -> None:
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        is_own = site in ("same-origin", "none")
    else:
        is_own = origin is None or origin.partition("://")[2] == request.host
    if not is_own:
        raise Problem(403, "A page of another site may not act here.")


def _require_loopback_name(request: web.Request) -> None:
    """A site whose name has been pointed at 127.0.0.1 would otherwise pass for our own."""
    try:
        name = URL(f"//{request.host}").host or ""
    except ValueError:
        name = ""
    if not is_loopback(name):
        raise Problem(403, "Without tokens the gateway answers only to localhost. Set --token.")
