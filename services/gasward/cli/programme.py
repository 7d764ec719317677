"""`gasward programme`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gasward.cli.broker_options import broker_options, run_against_broker
from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.file_options import file_options
from gasward.cli.history_input import usable_entries
from gasward.cli.report_options import json_option, report_option, write_report
from gasward.cli.setup_options import fleet_option, models_option, open_setup, warn
from gasward.contracts.outputs import Advisory, Rejected
from gasward.fleet import Fleet
from gasward.intake.files import InputFiles
from gasward.programme.maths.solver import STAGES
from gasward.programme.studies.present import Present, present_of
from gasward.programme.studies.report import report
from gasward.programme.studies.result import PROGRAMME_FORMAT, Programme
from gasward.programme.studies.solver_noise import stdout_muted
from gasward.programme.studies.study import SOLVES, draw_up
from gasward.programme.studies.works import MOST_NAMED
from gasward.report.text import as_text
from gasward.studies.progress import progress
from gasward.studies.room import within_room
from gasward.unit.fold import Engine
from gasward.unit.wording import listed

if TYPE_CHECKING:
    from gasward.broker.connection import Connection


@click.command()
@fleet_option
@models_option
@file_options
@json_option
@report_option
@click.option(
    "--previous",
    "previous_path",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="An earlier programme's JSON. Its slots are kept, and its dates unless moving pays.",
)
@broker_options(required=False)
def command(
    fleet_path: Path,
    models_dir: Path | None,
    files: InputFiles,
    as_json: bool,
    report_path: Path | None,
    previous_path: Path | None,
    connection: "Connection",
) -> None:
    """Date the fleet's overhauls within crews, budget and each station's standby.

    It reads the FILEs or, with none, the live prognoses on --broker.
    """
    if not (files.paths or connection.address):
        raise click.UsageError("Name at least one FILE of events, or give --broker.")
    previous = _previous(previous_path) if previous_path else None
    _, models, engine = open_setup(fleet_path, models_dir)
    if engine.fleet.file.programme is None:
        warn(f"{fleet_path} has no `programme`, so crews and budget are taken to have no limit.")
        learned = engine.fleet.learned_signals
        engine = Engine(Fleet({**engine.fleet.document, "programme": {}}), models)
        engine.fleet.learned_signals = learned
    present = _from_files(engine, files) if files.paths else _from_broker(engine.fleet, connection)
    with progress("Solving", SOLVES * STAGES) as step, stdout_muted():
        programme = draw_up(engine.fleet, present, previous, step)
    sections = report(programme)
    click.echo(programme.model_dump_json(indent=2) if as_json else as_text(sections))
    for conflict in programme.conflicts if as_json else ():
        warn(conflict.reason)
    if report_path is not None:
        sources = ", ".join(path.name for path in files.paths) or "its live prognoses"
        subtitle = f"The fleet of {fleet_path.name}, on {sources}"
        write_report(report_path, "Overhaul programme", sections, subtitle)


def _from_files(engine: Engine, files: InputFiles) -> Present:
    advisories: dict[str, Advisory] = {}
    refusals: list[Rejected] = []
    entries = within_room(engine.fleet, usable_entries(engine.fleet, files, undated=False))
    for output in engine.run(entry for entry in entries if not isinstance(entry, Rejected)):
        if isinstance(output, Advisory):
            advisories[output.id] = output
        elif isinstance(output, Rejected):
            refusals.append(output)
    if refusals:
        warn(f"events refused: {len(refusals):,}. The first: {refusals[0].reason}")
    if doubted := [name for name, live in engine.units.items() if live.course.clock.suspect]:
        warn(
            f"the latest meter value of {listed(doubted, MOST_NAMED)} does not fit the one before, "
            "and counts only once another agrees with it."
        )
    prognoses = filter(None, map(engine.latest, list(engine.units)))
    present = present_of(
        (each.model_dump_json() for each in prognoses),
        (each.model_dump_json() for each in advisories.values()),
    )
    if not present.units:
        raise NothingDone("nothing in the input could be used: no event is of a unit in the fleet.")
    return present


def _from_broker(fleet: Fleet, connection: "Connection") -> Present:
    from gasward.gateway.programme.recall import read_present

    with progress("Reading the topics") as step:
        present = run_against_broker(read_present(connection, fleet, step))
    if not present.units:
        raise NothingDone(f"{connection.topics.prognoses} has no prognosis of a unit in the fleet.")
    return present


def _previous(path: Path) -> Programme:
    try:
        # `json` also reads UTF-16 and a byte order mark, which PowerShell's `>` writes.
        previous = Programme.model_validate(json.loads(path.read_bytes()))
    except (ValueError, RecursionError) as error:
        raise WrongSetup(f"{path}: this is not what `gasward programme --json` prints.") from error
    if previous.format > PROGRAMME_FORMAT:
        raise WrongSetup(f"{path}: it is in format {previous.format}. Upgrade gasward.")
    return previous
