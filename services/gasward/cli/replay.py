"""`gasward replay`."""

import gc
import math
import time
from pathlib import Path

import click

from gasward.broker.connection import Connection
from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.file_options import file_options
from gasward.cli.setup_options import fleet_option, models_option, open_engine
from gasward.contracts.instants import parse_instant
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected
from gasward.intake.files import InputFiles
from gasward.studies.replay import Replay


@click.command()
@fleet_option
@models_option
@click.option("--out", required=True, type=click.Path(file_okay=False, path_type=Path))
@file_options
@click.option("--journal", is_flag=True, help="Read the journal on --broker instead of files.")
@click.option("--only", metavar="UNIT", help="With --journal: replay this unit alone.")
@click.option("--until", metavar="TIME", help="With --journal: stop at this time of arrival.")
@broker_options(required=False)
def command(
    fleet_path: Path,
    models_dir: Path | None,
    out: Path,
    files: InputFiles,
    journal: bool,
    only: str | None,
    until: str | None,
    connection: Connection,
) -> None:
    """Run the worker's engine over files, or over the journal, and write what it would publish."""
    journal = journal or bool(connection.address and not files.paths)
    if journal and (files.paths or not connection.address):
        raise click.UsageError("--journal needs --broker, and takes no FILE.")
    if not journal and (only or until):
        raise click.UsageError("--only and --until go with --journal.")
    try:
        until_s = math.inf if until is None else parse_instant(until)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--until") from error
    engine = open_engine(fleet_path, models_dir)
    # What has been loaded stays to the end, and need not be looked at by the collector.
    gc.freeze()
    try:
        with Replay(engine, out) as replay:
            if journal:
                run_against_broker(replay.run_journal(connection, only, until_s))
            else:
                replay.run_files(files.entries(engine.fleet, time.time()))
    except OSError as error:
        raise WrongSetup(f"{error.filename or out}: {error.strerror}") from error
    unused = {outcome: engine.counts[outcome] for outcome in ("duplicate", "late", "refused")}
    applied, written = replay.events - sum(unused.values()), replay.written
    click.echo(
        f"Events: {applied:,} applied, {unused['duplicate']:,} repeated, {unused['late']:,} late, "
        f"{written[Rejected]:,} rejected. Bad values: {engine.counts['bad_value']:,}. "
        f"Units: {len(engine.units):,}.\nLines in {out}: prognoses {written[Prognosis]:,}, "
        f"advisories {written[Advisory]:,}, alerts {written[Alert]:,}."
    )
    if first := replay.first_rejected:
        click.echo(f"First rejected, {first.source}: {first.reason}", err=True)
    if applied <= 0:
        raise NothingDone("nothing in the input could be used.")
