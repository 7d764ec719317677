"""The options of every command that talks to Kafka."""

import functools
import re
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, TypeVar

import click

from gasward.broker.topics import DEFAULT_PREFIX, Topics
from gasward.cli.exits import NothingDone

T = TypeVar("T")
Command = Callable[..., Any]
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_TOPIC_NAME = re.compile(r"[A-Za-z0-9._-]{1,200}")
_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[^\s:/,\[\]]+):\d{1,5}")
_SECURITY = ("tls", "ca_file", "cert_file", "key_file", "sasl_mechanism", "sasl_user")
_OPTIONS = (
    click.option(
        "--prefix",
        default=DEFAULT_PREFIX,
        show_default=True,
        help="Begins the names of topics and of the consumer group.",
    ),
    click.option(
        "--input-topics",
        metavar="A,B",
        help="Instead of PREFIX.telemetry and PREFIX.events. `send` writes to the first, and the "
        "gateway to the last.",
    ),
    click.option("--tls", is_flag=True, help="Use TLS; implied by --ca-file and --cert-file."),
    click.option("--ca-file", type=_FILE, help="The authority behind the broker's certificate."),
    click.option("--cert-file", type=_FILE, help="A client certificate."),
    click.option("--key-file", type=_FILE, help="The key of that certificate."),
    click.option(
        "--sasl-mechanism",
        type=click.Choice(["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"], case_sensitive=False),
        metavar="PLAIN|SCRAM-SHA-256|SCRAM-SHA-512",
        help="How to log in to the broker.",
    ),
    click.option("--sasl-user", help="The account at the broker."),
    click.option("--sasl-password", help="Its password. Better set as GASWARD_SASL_PASSWORD."),
)


def broker_options(*, required: bool = True, or_none: bool = False) -> Callable[[Command], Command]:
    """Give the command a `connection`. Unless one is required, its address may be empty.

    With `or_none` it is None instead, which spares loading the Kafka client.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_connection(
            broker: str | None, prefix: str, input_topics: str | None, **options: Any
        ) -> Any:
            security = {name: options.pop(name) for name in (*_SECURITY, "sasl_password")}
            sasl = [security[f"sasl_{part}"] for part in ("mechanism", "user", "password")]
            if any(sasl) and not all(sasl):
                raise click.UsageError("SASL needs --sasl-mechanism, --sasl-user and a password.")
            if broker and not all(_ADDRESS.fullmatch(part.strip()) for part in broker.split(",")):
                raise click.BadParameter("write it as HOST:PORT.", param_hint="--broker")
            topics = _topics(prefix, input_topics)
            if or_none and not broker:
                return command(connection=None, **options)
            from gasward.broker.connection import Connection

            return command(connection=Connection(broker or "", topics, **security), **options)

        decorated: Command = with_connection
        for option in reversed(_OPTIONS):
            decorated = option(decorated)
        return click.option(
            "--broker", required=required, metavar="HOST:PORT", help="The Kafka broker."
        )(decorated)

    return decorate


def _topics(prefix: str, input_topics: str | None) -> Topics:
    inputs = tuple(dict.fromkeys(n.strip() for n in (input_topics or "").split(",") if n.strip()))
    topics = Topics(prefix.removesuffix("."), inputs)
    for name in (topics.prefix, *inputs):
        if not _TOPIC_NAME.fullmatch(name):
            raise click.UsageError(f"{name!r} cannot name a topic: use letters, digits and . _ -")
    names = [spec.name for spec in topics.specs()]
    if len(set(names)) < len(names):
        raise click.UsageError("--input-topics names a topic that gasward itself writes.")
    return topics


def run_against_broker(work: Coroutine[Any, Any, T]) -> T:
    """Run `work`; trouble with the broker ends the command with status 1."""
    import asyncio

    from aiokafka.errors import KafkaError

    from gasward.broker.connection import BrokerError

    try:
        return asyncio.run(work)
    except BrokerError as error:
        raise NothingDone(str(error)) from error
    except KafkaError as error:
        raise NothingDone(f"the broker failed: {error}") from error
