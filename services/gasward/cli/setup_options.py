"""The options that name the fleet file and the models."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import click

from gasward.cli.exits import WrongSetup
from gasward.cli.loading import loading
from gasward.concerns import built_in_rules
from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.intake.fleet_file import FleetText, read_fleet
from gasward.intake.mistakes import SetupError
from gasward.intake.model_files import read_models
from gasward.unit.fold import Engine

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

fleet_option = click.option(
    "--fleet", "fleet_path", required=True, type=_FILE, help="The fleet file (YAML)."
)
optional_fleet_option = click.option(
    "--fleet", "fleet_path", type=_FILE, help="The fleet file, to match tags and unit names."
)
models_option = click.option(
    "--models",
    "models_dir",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The directory that `gasward fit` wrote.",
)


def warn(remark: str) -> None:
    click.echo(f"warning: {remark}", err=True)


def open_fleet(fleet_path: Path) -> Fleet:
    _load_rules()
    with _ending_on_mistakes():
        return read_fleet(fleet_path, warn)


def open_models(models_dir: Path | None) -> dict[str, ModelFile]:
    with _ending_on_mistakes():
        return {} if models_dir is None else read_models(models_dir, warn)


def open_engine(fleet_path: Path, models_dir: Path | None) -> Engine:
    return open_setup(fleet_path, models_dir)[2]


def open_setup(
    fleet_path: Path, models_dir: Path | None
) -> tuple[FleetText, dict[str, ModelFile], Engine]:
    _load_rules()
    with _ending_on_mistakes():
        text = FleetText(fleet_path, warn)
        models = open_models(models_dir)
        engine = text.engine(models)
    for name in sorted(models.keys() - engine.fleet.file.types.keys()):
        warn(f"{models_dir}: {name}.json is not used, as {fleet_path} has no type of that name.")
    return text, models, engine


@cache
def _load_rules() -> None:
    with loading():
        built_in_rules()


@contextmanager
def _ending_on_mistakes() -> Iterator[None]:
    try:
        yield
    except SetupError as error:
        raise WrongSetup(str(error)) from error
