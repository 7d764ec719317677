"""`gasward send`."""

import asyncio
import time
from collections.abc import Iterable
from pathlib import Path

import click

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.exits import NothingDone
from gasward.cli.file_options import file_options
from gasward.cli.setup_options import open_fleet, optional_fleet_option
from gasward.contracts.outputs import Rejected
from gasward.intake.files import InputFiles

# A broker's usual limit on a message, less its envelope.
MOST_MESSAGE_BYTES = 1_000_000
MOST_UNACKNOWLEDGED = 5000
ACKNOWLEDGEMENT_TIMEOUT_S = 60.0
REJECTIONS_SHOWN = 10


@click.command()
@file_options
@optional_fleet_option
@broker_options()
def command(files: InputFiles, fleet_path: Path | None, connection: Connection) -> None:
    """Put files of events on the broker, keyed by unit so that each unit's stay in order."""
    fleet = open_fleet(fleet_path) if fleet_path else None
    sent, skipped = run_against_broker(_send(connection, files.messages(fleet, time.time())))
    click.echo(f"Sent {sent:,} messages to {connection.topics.telemetry}; {skipped:,} rejected.")
    if not sent:
        raise NothingDone("nothing in the input could be sent.")


async def _send(
    connection: Connection, messages: Iterable[tuple[str | None, bytes] | Rejected]
) -> tuple[int, int]:
    # Every kind of event goes to the one topic: across two, their order would be lost.
    topic = connection.topics.telemetry
    await ensure_topics(connection, [topic])
    sent = skipped = 0
    pending: list[asyncio.Future[object]] = []
    async with connection.producer(max_batch_size=128 * 1024, linger_ms=20) as producer:
        for message in messages:
            if isinstance(message, Rejected):
                problem = f"{message.source}: {message.reason}"
            elif len(message[1]) > MOST_MESSAGE_BYTES:
                problem = f"a message of {len(message[1]):,} bytes is too large for the broker"
            else:
                unit, value = message
                key = unit.encode(errors="replace") if unit else b""
                pending.append(await producer.send(topic, value, key))
                sent += 1
                if len(pending) >= MOST_UNACKNOWLEDGED:
                    await _acknowledged(pending)
                continue
            skipped += 1
            if skipped <= REJECTIONS_SHOWN:
                click.echo(problem, err=True)
        await _acknowledged(pending)
    if skipped > REJECTIONS_SHOWN:
        click.echo("... and more; `gasward replay` lists them all in rejected.jsonl.", err=True)
    return sent, skipped


async def _acknowledged(pending: list[asyncio.Future[object]]) -> None:
    try:
        await asyncio.wait_for(asyncio.gather(*pending), ACKNOWLEDGEMENT_TIMEOUT_S)
    except TimeoutError as error:
        raise NothingDone("the broker stopped answering. Sending it all again is safe.") from error
    pending.clear()
