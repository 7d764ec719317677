"""The arguments and options of every command that reads files of events."""

import functools
import math
from collections.abc import Callable, Sequence
from datetime import tzinfo
from pathlib import Path
from typing import Any, get_args

import click
from click.core import ParameterSource

from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.setup_options import warn
from gasward.fleet.exports import Direction, known_encoding
from gasward.fleet.file import TooManyUnitsError
from gasward.fleet.zones import zone_named
from gasward.intake.fields import LARGEST_REVISION
from gasward.intake.files import InputFiles
from gasward.intake.files.options import DECIMAL_MARKS, FileOptions
from gasward.intake.mistakes import SetupError, UnreadableFileError
from gasward.intake.words import unknown_meaning


def _pairs(context: click.Context, option: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    if context.get_parameter_source(option.name or "") is ParameterSource.ENVIRONMENT:
        # There pairs are parted by semicolons, as headings hold spaces.
        given = " ".join(given).strip(";").split(";")
    pairs = {}
    for pair in given:
        theirs, _, ours = (part.strip() for part in pair.rpartition("="))
        if not (theirs and ours):
            raise click.BadParameter(f"write {pair!r} as {option.metavar}.")
        pairs[theirs] = ours
    return pairs


def _zone(_: click.Context, __: click.Parameter, name: str | None) -> tzinfo | None:
    try:
        return None if name is None else zone_named(name)
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


def _encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        return name and known_encoding(name)
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


def _finite(_: click.Context, __: click.Parameter, number: float | None) -> float | None:
    if number is not None and not math.isfinite(number):
        raise click.BadParameter(f"{number} is no distance.")
    return number


def _meaning(_: click.Context, __: click.Parameter, word: str | None) -> str | None:
    if word is not None and (mistake := unknown_meaning(word, of_status=False)):
        raise click.BadParameter(mistake)
    return word


_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
_OPTIONS = (
    click.argument("paths", metavar="FILE...", nargs=-1, type=_FILE),
    click.option("--unit", help="The unit of a table's rows that name none."),
    click.option(
        "--kind",
        callback=_meaning,
        help="The kind of a table's rows that name none, or `dig` for defects measured in digs.",
    ),
    click.option("--timezone", callback=_zone, help="Of a table's times that name none."),
    click.option(
        "--column",
        "columns",
        callback=_pairs,
        multiple=True,
        metavar="HEADING=NAME",
        help="What a column holds: a field, a signal, `tag`, `value`, `quality`, `measure`, "
        "`series` or `ignore`.",
    ),
    click.option(
        "--word",
        "words",
        callback=_pairs,
        multiple=True,
        metavar="WORD=MEANING",
        help="A CMMS's word for a kind, a work or a status, or for an order that is `done`. "
        "A medium repair is `repair:0.4`, with the share that it restores. "
        "In a list of defects, a vendor's word for a type such as `metal-loss`.",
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
    click.option(
        "--date",
        type=click.DateTime(["%Y-%m-%d"]),
        metavar="YYYY-MM-DD",
        help="The day of the pig's run or of the dig, for a list of defects.",
    ),
    click.option(
        "--revision",
        type=click.IntRange(0, LARGEST_REVISION),
        metavar="N",
        help="For a corrected list of defects: higher than that of the list that it replaces.",
    ),
    click.option(
        "--inlet-at",
        type=float,
        callback=_finite,
        metavar="METRES",
        help="What the distance in a list of defects reads at the section's inlet, if not 0.",
    ),
    click.option(
        "--direction",
        type=click.Choice(get_args(Direction), case_sensitive=False),
        help="Of a list of defects: `upstream` if its pig ran from the outlet, and `countdown` "
        "if it ran from the inlet with falling distances.",
    ),
)
_TAKEN_AS_GIVEN = ("unit", "kind", "timezone", "date_order", "encoding", "sheet", "good_quality")


def file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give the command `files`, an InputFiles. With no FILE named, its `paths` are empty."""

    @functools.wraps(command)
    def with_files(paths: tuple[Path, ...], decimal: str | None, **options: Any) -> Any:
        words = options.pop("words")
        for mistake in filter(None, map(unknown_meaning, words.values())):
            raise click.BadParameter(mistake, param_hint="--word")
        told = FileOptions(
            decimal=DECIMAL_MARKS.get(decimal),
            columns=options.pop("columns"),
            words=words,
            date=(day := options.pop("date")) and day.date(),
            shares_date=len(paths) > 1,
            revision=options.pop("revision"),
            inlet_at_m=options.pop("inlet_at"),
            direction=options.pop("direction"),
            **{name: options.pop(name) for name in _TAKEN_AS_GIVEN},
        )
        try:
            return command(files=InputFiles(paths, told, warn), **options)
        except (SetupError, TooManyUnitsError) as error:
            raise WrongSetup(str(error)) from error
        except UnreadableFileError as error:
            raise NothingDone(str(error)) from error

    decorated: Callable[..., Any] = with_files
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
