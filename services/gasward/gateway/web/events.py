"""Events posted over HTTP, by a CMMS or by the console."""

import asyncio
import logging
import time
from typing import Any

import msgspec
from aiohttp import web

from gasward.contracts.events import EVENT_KINDS
from gasward.contracts.journal import Occurrence
from gasward.gateway.web.access import caller
from gasward.gateway.web.replies import PARTS, Problem, json_body, reply
from gasward.gateway.web.tokens import Token
from gasward.intake.messages import MessageDecoder

log = logging.getLogger(__name__)
LARGEST_BODY_BYTES = 256 * 1024
MOST_EVENTS = 500
BROKER_TIMEOUT_S = 10.0
# Who acted, on a gateway without tokens, if the event does not say.
UNNAMED = "local"
_SIGNED_KINDS = [kind for kind, model in EVENT_KINDS.items() if "by" in model.model_fields]

routes = web.RouteTableDef()


@routes.post("/api/v1/events")
async def post_events(request: web.Request) -> web.Response:
    parts, token = request.app[PARTS], caller(request)
    body = await json_body(request)
    events = body if isinstance(body, list) else [body]
    if not 0 < len(events) <= MOST_EVENTS or not all(isinstance(e, dict) for e in events):
        raise Problem(400, f"Send one event as a JSON object, or a list of 1 to {MOST_EVENTS}.")
    values = [msgspec.json.encode(_signed(event, token)) for event in events]
    decoder, now_s = MessageDecoder(parts.board.fleet), time.time()
    decoded = [decoder.decode([value], now_s) for value in values]
    refused = [
        {"index": index, "reason": refusal.reason}
        for index, (_, refusals) in enumerate(decoded)
        for _, refusal in refusals
    ]
    if refused:
        parts.metrics.posted_events.labels("refused").inc(len(events))
        raise Problem(422, f"Nothing was recorded: {refused[0]['reason']}", refused=refused)
    who = token.name if token else UNNAMED
    headers = [("gasward-posted-by", who.encode())]
    keys = [entries[0].unit.encode() if entries else None for entries, _ in decoded]
    async with asyncio.timeout(BROKER_TIMEOUT_S):
        sends = [
            await parts.producer.send(parts.topics.events, value, key, headers=headers)
            for value, key in zip(values, keys, strict=True)
        ]
        await asyncio.shield(asyncio.gather(*sends))
    parts.metrics.posted_events.labels("accepted").inc(len(events))
    for entries, _ in decoded:
        for entry in entries:
            if isinstance(entry, Occurrence):
                log.info("%r posted %s for %r", who, entry.fields["kind"], entry.unit)
    return reply({"accepted": len(events)}, 202)


def _signed(event: dict[str, Any], token: Token | None) -> dict[str, Any]:
    """A token's name always stands first in `by`, so nobody can act under another's."""
    if event.get("kind") not in _SIGNED_KINDS:
        return event
    claimed = event.get("by")
    if token is None:
        return {**event, "by": claimed or UNNAMED}
    speaks_for_another = claimed and claimed != token.name
    return {**event, "by": f"{token.name} for {claimed}" if speaks_for_another else token.name}
