"""`gasward replay`."""

import gc
import math
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.cores_option import cores_option
from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.file_options import file_options
from gasward.cli.setup_options import models_option, open_engine, warn
from gasward.contracts.instants import parse_instant
from gasward.contracts.outputs import Advisory, Alert, Prognosis, Rejected
from gasward.defects.studies.tables import DEFECTS_FILE_NAME
from gasward.intake.files import InputFiles
from gasward.studies.replay import Replay
from gasward.studies.spread.folding import replay_files
from gasward.unit.fold import Engine

if TYPE_CHECKING:
    from gasward.broker.connection import Connection


@click.command()
@click.option(
    "--fleet",
    "fleet_path",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The fleet file (YAML). Required, except with --journal-settings.",
)
@models_option
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The directory for the outputs.",
)
@file_options
@cores_option
@click.option("--journal", is_flag=True, help="Read the journal on --broker instead of files.")
@click.option(
    "--journal-settings",
    is_flag=True,
    help="With --journal: judge each entry by the settings and models that were in force at it.",
)
@click.option("--only", metavar="UNIT", help="With --journal: replay this unit alone.")
@click.option("--until", metavar="TIME", help="With --journal: stop at this time of arrival.")
@broker_options(required=False, or_none=True)
def command(
    fleet_path: Path | None,
    models_dir: Path | None,
    out: Path,
    files: InputFiles,
    journal: bool,
    journal_settings: bool,
    only: str | None,
    until: str | None,
    connection: "Connection | None",
) -> None:
    """Run the worker's engine over files, or over the journal, and write what it would publish."""
    journal = journal or bool(connection and not files.paths)
    if journal and (files.paths or not connection):
        raise click.UsageError("--journal needs --broker, and takes no FILE.")
    if not journal and (only or until):
        raise click.UsageError("--only and --until go with --journal.")
    if journal_settings and not journal:
        raise click.UsageError("--journal-settings goes with --journal.")
    if fleet_path is None and (models_dir or not journal_settings):
        raise click.UsageError("Missing option '--fleet'.")
    try:
        until_s = math.inf if until is None else parse_instant(until)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--until") from error
    engine = open_engine(fleet_path, models_dir) if fleet_path else None
    # What has been loaded stays to the end, and need not be looked at by the collector.
    gc.freeze()
    try:
        with Replay(out) as replay:
            if connection and journal:
                _replay_journal(replay, engine, connection, only, until_s, journal_settings)
            elif engine:
                replay_files(replay, engine, files.entries(engine.fleet, time.time()))
    except OSError as error:
        raise WrongSetup(f"{error.filename or out}: {error.strerror}") from error
    _report(replay, out)


def _replay_journal(
    replay: Replay,
    engine: Engine | None,
    connection: "Connection",
    only: str | None,
    until_s: float,
    follows_settings: bool,
) -> None:
    # Here, because the Kafka client is slow to load.
    from gasward.broker.packed_settings import UnusableSettingsError
    from gasward.studies.journal_replay import JournalChoice, JournalReplay

    own = engine.rulebook if engine else None
    choice = JournalChoice(only, until_s, follows_settings)
    try:
        run_against_broker(JournalReplay(replay, own, choice, warn).run(connection))
    except UnusableSettingsError as error:
        raise WrongSetup(f"{error}. Name a fleet file to stand in, with --fleet.") from error


def _report(replay: Replay, out: Path) -> None:
    counts, written = replay.counts, replay.written
    used = replay.events - counts["duplicate"] - counts["refused"]
    click.echo(
        f"Events: {max(0, used - counts['late']):,} applied, {counts['duplicate']:,} repeated, "
        f"{counts['late']:,} late, {written[Rejected]:,} rejected. "
        f"Bad values: {counts['bad_value']:,}. Units: {replay.units:,}.\n"
        f"Lines in {out}: prognoses {written[Prognosis]:,}, "
        f"advisories {written[Advisory]:,}, alerts {written[Alert]:,}."
    )
    if defects := sum(len(each.defects) for each in replay.listings.values()):
        click.echo(f"Defects in {out / DEFECTS_FILE_NAME}: {defects:,}.")
    if first := replay.first_rejected:
        click.echo(f"First rejected, {first.source}: {first.reason}", err=True)
    for line in replay.unseen.lines():
        click.echo(line, err=True)
    if used <= 0:
        raise NothingDone("nothing in the input could be used.")
