"""`gasward check`."""

import shutil
import textwrap
from pathlib import Path

import click

from gasward.cli.setup_options import fleet_option, models_option, open_setup, warn
from gasward.intake.fleet_review import FleetReview, counted

_WIDEST = 100


@click.command()
@fleet_option
@models_option
def command(fleet_path: Path, models_dir: Path | None) -> None:
    """Find mistakes in a fleet file, and say what it will make gasward do."""
    text, models, engine = open_setup(fleet_path, models_dir)
    review = FleetReview(engine.fleet, models)
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    for conduct in review.conducts:
        click.secho(conduct.heading, bold=True)
        for sentence in conduct.sentences:
            click.echo(
                textwrap.fill(sentence, width, initial_indent="  - ", subsequent_indent="    ")
            )
        click.echo()
    for warning in review.warnings:
        warn(text.told(warning))
    count = len(review.warnings)
    cautions = f"; {count} warning{'s' * (count != 1)}" if count else ""
    click.echo(f"{fleet_path} is OK: {counted(list(engine.fleet.members.values()))}{cautions}.")
