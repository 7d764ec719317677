"""The option of the commands that spread their work over the processor's cores."""

import functools
from collections.abc import Callable
from typing import Any

import click

from gasward.cli.exits import NothingDone
from gasward.intake.cores import using_cores
from gasward.studies.spread.children import ChildEndedError


def cores_option(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def with_cores(cores: int | None, **options: Any) -> Any:
        try:
            with using_cores(cores):
                return command(**options)
        except ChildEndedError as error:
            raise NothingDone(str(error)) from error

    return click.option(
        "--cores",
        type=click.IntRange(min=1),
        help="The most processor cores to use. Default: all. The results are the same.",
    )(with_cores)
