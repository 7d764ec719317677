"""Where the public data sets are. docs/data-sets.md says how to get them."""

import os
from pathlib import Path

import click

_VARIABLE = "GASWARD_DATA"
_USUAL = Path(__file__).parents[2] / "shared" / "data"


def folder(name: str) -> Path:
    return Path(os.environ.get(_VARIABLE) or _USUAL) / name


def is_there(name: str) -> bool:
    """Says so if it is not, since the caller then skips a part."""
    if not (found := folder(name).is_dir()):
        click.echo(f"Skipped: {folder(name)} is absent. See docs/data-sets.md.", err=True)
    return found


def _choose(_context: click.Context, _option: click.Parameter, place: str | None) -> None:
    if place:
        os.environ[_VARIABLE] = place


option = click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False),
    expose_value=False,
    callback=_choose,
    help=f"The directory that holds the public data sets; by default ${_VARIABLE}.",
)
