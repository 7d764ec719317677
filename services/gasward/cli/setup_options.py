"""The options that name the fleet file and the models."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from gasward.cli.exits import WrongSetup
from gasward.intake.mistakes import SetupError

if TYPE_CHECKING:
    from gasward.contracts.fleet import Fleet
    from gasward.contracts.learned import ModelFile
    from gasward.engine.fold import Engine

FLEET_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

fleet_option = click.option(
    "--fleet", "fleet_path", required=True, type=FLEET_FILE, help="The fleet file (YAML)."
)
optional_fleet_option = click.option(
    "--fleet", "fleet_path", type=FLEET_FILE, help="The fleet file, to match tags and unit names."
)
models_option = click.option(
    "--models",
    "models_dir",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The directory that `gasward fit` wrote.",
)


def open_fleet(fleet_path: Path) -> "Fleet":
    from gasward.intake.fleet_file import read_fleet

    try:
        return read_fleet(fleet_path)
    except SetupError as error:
        raise WrongSetup(str(error)) from error


def open_models(models_dir: Path | None) -> "dict[str, ModelFile]":
    from gasward.intake.model_files import read_models

    try:
        return {} if models_dir is None else read_models(models_dir)
    except SetupError as error:
        raise WrongSetup(str(error)) from error


def open_engine(fleet_path: Path, models_dir: Path | None) -> "Engine":
    from gasward.engine.fold import Engine

    return Engine(open_fleet(fleet_path), open_models(models_dir))


def warn(remark: str) -> None:
    click.echo(f"warning: {remark}", err=True)
