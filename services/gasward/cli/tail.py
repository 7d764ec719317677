"""`gasward tail`."""

import json
import sys
from contextlib import aclosing, suppress

import click

from gasward.broker.connection import Connection
from gasward.broker.following import follow
from gasward.broker.provision import ensure_topics
from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.contracts.wording import one_line


@click.command()
@click.argument("topic", type=click.Choice(["alerts", "advisories", "prognoses", "rejected"]))
@click.option("--new", "only_new", is_flag=True, help="Skip what the topic already holds.")
@click.option("--follow/--no-follow", "keep_on", default=True, help="Wait for more, or stop.")
@click.option("--only", metavar="UNIT", help="Show this unit alone.")
@click.option("--text", is_flag=True, help="A sentence for each message, instead of its JSON.")
@broker_options()
def command(
    topic: str, only_new: bool, keep_on: bool, only: str | None, text: bool, connection: Connection
) -> None:
    """Print an output topic from its start, one JSON message a line."""

    async def print_topic() -> None:
        counts = await ensure_topics(connection, [connection.topics.named(topic)])
        async with aclosing(follow(connection, counts, only_new=only_new)) as fetches:
            async for records, caught_up in fetches:
                for record in records:
                    if record.value and (only is None or record.key == only.encode()):
                        line = _sentence(record.value) if text else record.value
                        sys.stdout.buffer.write(line + b"\n")
                sys.stdout.buffer.flush()
                if caught_up and not keep_on:
                    return

    with suppress(KeyboardInterrupt):
        run_against_broker(print_topic())


def _sentence(value: bytes) -> bytes:
    try:
        return one_line(json.loads(value)).encode(errors="replace")
    except (ValueError, AttributeError, KeyError, TypeError):
        return ascii(value).encode()
