"""`gasward init`."""

import shlex
import shutil
import tempfile
import textwrap
import time
from collections.abc import Iterable
from pathlib import Path

import click

from gasward.cli.exits import WrongSetup
from gasward.cli.file_options import file_options
from gasward.cli.history_input import usable_entries
from gasward.cli.setup_options import open_fleet, warn
from gasward.intake.files import InputFiles
from gasward.studies.draft.study import draft_fleet
from gasward.studies.draft.yaml_text import printable

_WIDEST = 100
_MOST_FILES_SHOWN = 4
_TO_ADD = (
    "Alerts on a signal: its `high`, `high_high`, `low` or `low_low`.",
    "Remaining life: `wear` with its limit, or a failure log for `fit` to learn from.",
    "Overhaul advisories, and their price in `backtest`: `costs` and `strategy`.",
)


@click.command()
@file_options
@click.option(
    "--out",
    default="fleet.yaml",
    show_default=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The fleet file to write.",
)
@click.option("--force", is_flag=True, help="Replace that file if it exists.")
def command(files: InputFiles, out: Path, force: bool) -> None:
    """Look at raw exports, and draft a fleet file with which the other commands read them.

    The options that say how to read the files are written into it.
    """
    _check_paths(files.paths, out, force=force)
    draft = draft_fleet(files.paths, files.options, time.time())
    used = _try_out(str(draft.text), files.paths)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("w" if force else "x", encoding="utf-8") as file:
            file.write(str(draft.text))
    except OSError as error:
        raise WrongSetup(f"{error.filename or out}: {error.strerror}") from error
    for heading, notes in draft.notes.items():
        _say(heading, notes)
    _say("No limit or cost is set. What to add, for which advice", _TO_ADD)
    names = (
        shlex.join(map(str, files.paths)) if len(files.paths) <= _MOST_FILES_SHOWN else "FILE..."
    )
    click.echo(f"Wrote {out}, by which {used:,} events are read from these files. Next:")
    step, folder = ("replay", "out") if draft.has_only_defects else ("fit", "models")
    click.echo(
        printable(f"  gasward {step} --fleet {shlex.quote(str(out))} {names} --out {folder}")
    )


def _check_paths(paths: tuple[Path, ...], out: Path, *, force: bool) -> None:
    if not paths:
        raise click.UsageError("Name at least one FILE: an export of readings, failures or work.")
    for path in paths:
        if not path.is_file():
            raise WrongSetup(f"{path}: the fleet file names each export, so save this one first.")
        if out.exists() and out.samefile(path):
            raise WrongSetup(f"{out} is one of the exports. Give another --out.")
    if out.exists() and not force:
        raise WrongSetup(f"{out} exists. Give another --out, or --force to replace it.")


def _try_out(text: str, paths: tuple[Path, ...]) -> int:
    """Read the files as the other commands will, so that their warnings come now."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draft.yaml"
        path.write_text(text, encoding="utf-8")
        fleet = open_fleet(path)
    return sum(1 for _ in usable_entries(fleet, InputFiles(paths, warn=warn)))


def _say(heading: str, notes: Iterable[str]) -> None:
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    click.secho(heading, bold=True)
    for note in map(printable, notes):
        lines = textwrap.wrap(note, width - 4, break_on_hyphens=False, break_long_words=False)
        click.echo("  - " + "\n    ".join(lines))
    click.echo()
