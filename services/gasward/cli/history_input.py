"""Reading an export of past events, for `init`, `fit` and `backtest`."""

import time
from collections.abc import Iterator

import click

from gasward.cli.exits import NothingDone
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Rejected
from gasward.fleet import Fleet
from gasward.intake.files import InputFiles
from gasward.studies.history.journals import UnitJournal, journals_by_type
from gasward.studies.progress import progress

_REJECTIONS_SHOWN = 3


def read_history(fleet: Fleet, files: InputFiles) -> dict[str, dict[str, UnitJournal]]:
    """Each unit's journal, by type."""
    if not files.paths:
        raise click.UsageError("Name at least one FILE of past events.")
    journals = journals_by_type(fleet, usable_entries(fleet, files))
    if not journals:
        raise NothingDone("nothing in the input could be used: no event is of a unit in the fleet.")
    return journals


def usable_entries(
    fleet: Fleet, files: InputFiles, *, undated: bool = True
) -> Iterator[Reading | EventEntry]:
    """Rows that cannot be used are passed over, and reported at the end."""
    shown: list[str] = []
    rejected = 0
    with progress("Reading events") as step:
        for entry in files.entries(fleet, time.time(), undated=undated):
            step()
            if not isinstance(entry, Rejected):
                yield entry
            elif (rejected := rejected + 1) <= _REJECTIONS_SHOWN:
                shown.append(f"  {entry.source}: {entry.reason}")
    if rejected:
        heading = f"Rows passed over: {rejected:,} (`gasward replay` lists them all)."
        click.echo("\n".join([heading, *shown]), err=True)
