"""The arguments and options of every command that reads files of events."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give the command `files`, an InputFiles. With no FILE named, its `paths` are empty."""

    @click.argument("paths", metavar="FILE...", nargs=-1, type=click.Path(path_type=Path))
    @click.option("--unit", help="The unit of rows that name none.")
    @functools.wraps(command)
    def with_files(paths: tuple[Path, ...], unit: str | None, **options: Any) -> Any:
        from gasward.intake.files import InputFiles

        return command(files=InputFiles(paths, unit), **options)

    return with_files
