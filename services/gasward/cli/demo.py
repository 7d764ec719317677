"""`gasward demo`."""

import os
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.exits import NothingDone, WrongSetup

if TYPE_CHECKING:
    from gasward.broker.connection import Connection

DEFAULT_PORT = 8080


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help=f"The console's port. By default {DEFAULT_PORT}, or any free port if that one is taken.",
)
@click.option(
    "--seconds", type=click.FloatRange(0, min_open=True), help="End by itself after this long."
)
@click.option("--no-browser", is_flag=True, help="Do not open the console.")
@click.option(
    "--export",
    "export_dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Only write the demo's fleet file and models here, for workers of your own.",
)
@click.option("--feed-only", is_flag=True, help="Start nothing: stream the fleet to --broker.")
@broker_options(required=False)
def command(
    port: int | None,
    seconds: float | None,
    no_browser: bool,
    export_dir: Path | None,
    feed_only: bool,
    connection: "Connection",
) -> None:
    """Watch a small fleet run on an embedded broker.

    The past year goes by in about 40 seconds, and then the fleet runs in real time. The broker's
    options are for --feed-only alone.
    """
    if not (export_dir or feed_only):
        # Before the imports, which take some seconds the first time.
        click.echo("Starting the demo ...")
    from gasward.demo.child import DemoError
    from gasward.demo.feed import Feed
    from gasward.demo.narration import LEGEND, Narrator
    from gasward.demo.stack import run_stack, until_stopped

    source = click.get_current_context().get_parameter_source("broker")
    # GASWARD_BROKER may name a cluster in production, which must not get simulated events unasked.
    if not feed_only and source is ParameterSource.COMMANDLINE:
        raise click.UsageError("The demo has its own broker. To feed yours, add --feed-only.")
    if feed_only and (export_dir or not connection.address):
        raise click.UsageError("--feed-only needs --broker, and does not go with --export.")
    narrator = Narrator(click.echo)
    try:
        if export_dir:
            _export(export_dir)
            return
        if feed_only:
            click.echo(
                f"Feeding {connection.topics.telemetry} at {connection.address}.\n\n{LEGEND}"
            )
            work = Feed(connection, narrator).run()
        else:
            _require_broker_package()
            work = run_stack(_console_port(port), not no_browser, narrator)
        run_against_broker(until_stopped(work, seconds))
    except DemoError as error:
        raise NothingDone(str(error)) from error
    click.echo(narrator.summary())


def _export(directory: Path) -> None:
    from gasward.demo.history import is_free_for_demo
    from gasward.demo.stack import export

    try:
        if not is_free_for_demo(directory):
            raise WrongSetup(f"{directory} holds other files. Give --export a new directory.")
        run_against_broker(export(directory))
    except OSError as error:
        raise WrongSetup(f"cannot write to {directory}: {error.strerror}.") from error
    click.echo(f"Wrote {directory / 'fleet.yaml'} and {directory / 'models'}.")


def _require_broker_package() -> None:
    if find_spec("noida_db") is None:
        raise WrongSetup(
            "The demo needs its embedded broker, which comes with the `demo` extra. "
            "In the checkout: pip install '.[demo]'"
        )


def _console_port(wanted: int | None) -> int:
    from gasward.demo.broker import LOOPBACK, free_port

    try:
        with socket.create_server((LOOPBACK, DEFAULT_PORT if wanted is None else wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if wanted is None:
            return free_port()
        raise WrongSetup(
            f"cannot listen on {LOOPBACK}:{wanted} ({os.strerror(error.errno or 0)}). "
            "Choose another --port; 0 takes any free one."
        ) from error
