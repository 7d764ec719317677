"""`gasward fit`."""

import hashlib
from pathlib import Path

import click

from gasward.cli.cores_option import cores_option
from gasward.cli.exits import WrongSetup
from gasward.cli.file_options import file_options
from gasward.cli.history_input import read_history
from gasward.cli.setup_options import fleet_option, open_fleet
from gasward.fleet.model_file import SourceFile
from gasward.intake.files import InputFiles
from gasward.report.text import as_text
from gasward.studies.fit.study import fit_type
from gasward.studies.unseen import unseen_in


@click.command()
@fleet_option
@file_options
@cores_option
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The directory for the model files, one <type>.json each.",
)
def command(fleet_path: Path, files: InputFiles, out: Path) -> None:
    """Learn a model for each unit type from its past readings, failures and overhauls."""
    fleet = open_fleet(fleet_path)
    journals = read_history(fleet, files)
    for name in journals:
        if "/" in name or "\\" in name or not name.isprintable():
            raise WrongSetup(f"{fleet_path}: the type {name!r} cannot name a file. Rename it.")
    sources = [_source(path) for path in files.paths]
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name, units in journals.items():
            model, sections = fit_type(fleet, name, units, sources)
            path = out / f"{name}.json"
            # A worker that starts meanwhile must find the old model or the new, never half of one.
            partial = out / f"{name}.partial"
            partial.write_text(model.model_dump_json(indent=1) + "\n", encoding="utf-8")
            partial.replace(path)
            click.echo(f"{as_text(sections)}\n\nWrote {path}.\n")
    except OSError as error:
        raise WrongSetup(f"{error.filename or out}: {error.strerror}") from error
    if unseen := [name for name in fleet.file.types if name not in journals]:
        click.echo(f"No events, so no model: {', '.join(unseen)}.")
    for line in unseen_in(fleet, journals).lines():
        click.echo(line, err=True)


def _source(path: Path) -> SourceFile:
    """A pipe has been read already, and has no digest."""
    if not path.is_file():
        return SourceFile(name=path.name, sha256=None)
    with path.open("rb") as file:
        return SourceFile(name=path.name, sha256=hashlib.file_digest(file, "sha256").hexdigest())
