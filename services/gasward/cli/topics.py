"""`gasward topics`."""

import click

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.broker.topics import DEFAULT_PARTITIONS
from gasward.cli.broker_options import broker_options, run_against_broker


@click.command()
@click.option("--create", is_flag=True, help="Create those that are missing on --broker.")
@click.option(
    "--partitions",
    type=click.IntRange(1),
    default=DEFAULT_PARTITIONS,
    show_default=True,
    help="Of each new topic: the most workers that can ever share the load.",
)
@click.option("--replicas", type=click.IntRange(1), help="By default 3, or as many as brokers.")
@broker_options(required=False)
def command(create: bool, partitions: int, replicas: int | None, connection: Connection) -> None:
    """List every topic with the settings and rights that it needs, or create them."""
    topics = connection.topics
    counts: dict[str, int] = {}
    if create:
        if not connection.address:
            raise click.UsageError("--create needs --broker.")
        counts = run_against_broker(ensure_topics(connection, None, partitions, replicas))
    for spec in topics.specs():
        settings = " ".join(f"{name}={value}" for name, value in spec.settings.items())
        click.echo(f"{spec.name}  ({spec.holds})")
        click.echo(f"    partitions={counts.get(spec.name, partitions)} {settings}")
        click.echo(
            f"    worker: {spec.worker_rights or 'none'}; gateway: {spec.gateway_rights or 'none'}"
        )
    click.echo(
        f"\nThe journal and the state must have the same partition count, and keep it.\n"
        f"Workers also need to read as the consumer group {topics.worker_group}, to describe "
        "their topics, and to write idempotently."
    )
