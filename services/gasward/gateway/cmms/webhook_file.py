"""`--webhook-file`: webhooks that each have their own secret, headers and map."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field

from gasward.gateway.cmms.endpoint import Endpoint, Section, mistakes_at
from gasward.gateway.cmms.mapping import Mapper, MappingError, Render, compile_map
from gasward.gateway.cmms.receiver import Receiver
from gasward.gateway.cmms.secrecy import Secrets
from gasward.gateway.cmms.setup_file import read_setup, text_of
from gasward.gateway.cmms.signing import Signer

log = logging.getLogger(__name__)


class _Webhook(Endpoint):
    secret: str = Field("", description="The signing secret. Without it, requests go unsigned.")
    body: Any = Field(None, description="A map of what to send in place of the advisory.")
    map: str | None = Field(None, description="The name of a file that holds such a map.")


class WebhookFile(Section):
    webhooks: list[_Webhook] = Field(
        min_length=1, description="The receivers, each with its own settings."
    )


def read_webhooks(path: Path, environment: Mapping[str, str]) -> list[Receiver]:
    """Raises SetupError."""

    def build(file: WebhookFile) -> list[Receiver]:
        return [
            _receiver(webhook, f"webhooks.{number}.", path.parent, Secrets(environment))
            for number, webhook in enumerate(file.webhooks)
        ]

    return read_setup(path, WebhookFile, build)


def _receiver(webhook: _Webhook, under: str, folder: Path, secrets: Secrets) -> Receiver:
    target = webhook.target(secrets, under)
    with mistakes_at(f"{under}secret"):
        signer = Signer(secrets.expand(webhook.secret))
    render: Render | None = None
    if webhook.map and webhook.body is not None:
        raise MappingError(f"{under}map", "give `map` or `body`, not both.")
    if webhook.map:
        with mistakes_at(f"{under}map"):
            render = compile_map(text_of(folder / webhook.map), webhook.calendar)
    elif webhook.body is not None:
        render = Mapper(secrets=secrets, dates=webhook.calendar).body(webhook.body, f"{under}body")
    if not webhook.secret:
        log.warning("The webhook %s has no secret, so it goes unsigned", target.name)
    headers, tls = webhook.sent_headers(secrets, under), webhook.tls(folder, secrets, under)
    return Receiver(target, signer, secrets, render, headers, tls)
