"""The arguments and options of every command that reads files of events."""

import functools
from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path
from typing import Any

import click

from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.setup_options import warn
from gasward.contracts.fleet.collectors import zone_named
from gasward.intake.files import InputFiles
from gasward.intake.files.options import FileOptions
from gasward.intake.files.words import unknown_meaning
from gasward.intake.mistakes import SetupError, UnreadableFileError


class _Pair(click.ParamType):
    """THEIRS=OURS. In the environment, pairs are parted by semicolons, as headings hold spaces."""

    name = "pair"
    envvar_list_splitter = ";"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        theirs, _, ours = (part.strip() for part in value.rpartition("="))
        if not (theirs and ours):
            self.fail(f"write {value!r} as {param.metavar if param else 'A=B'}.", param, ctx)
        return theirs, ours


def _zone(_: click.Context, __: click.Parameter, name: str | None) -> tzinfo | None:
    try:
        return None if name is None else zone_named(name)
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


def _encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        b"time".decode(name or "utf-8", "replace")
    except (LookupError, UnicodeError):
        raise click.BadParameter(f"there is no encoding {name!r}. Try cp1251 or utf-16.") from None
    return name


def _meaning(_: click.Context, __: click.Parameter, word: str | None) -> str | None:
    if word is not None and (mistake := unknown_meaning(word)):
        raise click.BadParameter(mistake)
    return word


_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
_OPTIONS = (
    click.argument("paths", metavar="FILE...", nargs=-1, type=_FILE),
    click.option("--unit", help="The unit of a table's rows that name none."),
    click.option("--kind", callback=_meaning, help="The kind of a table's rows that name none."),
    click.option("--timezone", callback=_zone, help="Of a table's times that name none."),
    click.option(
        "--column",
        "columns",
        type=_Pair(),
        multiple=True,
        metavar="HEADING=NAME",
        help="What a column holds: a field, a signal, `tag`, `value`, `quality` or `ignore`.",
    ),
    click.option(
        "--word",
        "words",
        type=_Pair(),
        multiple=True,
        metavar="WORD=MEANING",
        help="A CMMS's word for a kind, a work or a status.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
        help="Where the dates do not show it.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"], case_sensitive=False),
        help="Where the numbers do not show it.",
    ),
    click.option("--encoding", callback=_encoding, help="Where the text does not show it."),
    click.option("--sheet", help="Read only this sheet of a workbook."),
    click.option("--good-quality", metavar="VALUE", help="The one quality that is to be used."),
)
_TAKEN_AS_GIVEN = ("unit", "kind", "timezone", "date_order", "encoding", "sheet", "good_quality")


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give the command `files`, an InputFiles. With no FILE named, its `paths` are empty."""

    @functools.wraps(command)
    def with_files(paths: tuple[Path, ...], decimal: str | None, **options: Any) -> Any:
        words = dict(options.pop("words"))
        for mistake in filter(None, map(unknown_meaning, words.values())):
            raise click.BadParameter(mistake, param_hint="--word")
        told = FileOptions(
            decimal=None if decimal is None else "," if decimal == "comma" else ".",
            columns=dict(options.pop("columns")),
            words=words,
            **{name: options.pop(name) for name in _TAKEN_AS_GIVEN},
        )
        try:
            return command(files=InputFiles(paths, told, warn), **options)
        except SetupError as error:
            raise WrongSetup(str(error)) from error
        except UnreadableFileError as error:
            raise NothingDone(str(error)) from error

    decorated: Callable[..., Any] = with_files
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
