"""Sorts what pigs saw into their runs."""

from dataclasses import dataclass

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.defects.maths.interaction import Indices
from gasward.defects.maths.matching import Drift
from gasward.defects.maths.sightings import (
    Flags,
    Sightings,
)

# Defects that name no run belong to one until a week passes without any.
_RUN_GAP_S = 7 * SECONDS_PER_DAY
# With more names than this, `run` holds something else, and the dates decide.
_MOST_RUNS = 200


@dataclass(slots=True)
class Run:
    name: str
    rows: Indices
    time_s: float
    # From the odometer before it. None for a few stray defects, which are no inspection.
    drift: Drift | None = None
    # The share that it has in common with earlier runs, if that is too little to believe.
    misfit_share: float | None = None


def runs_of(seen: Sightings) -> list[Run]:
    """`seen` is in the order of time. A run without a name is called by its first date."""
    rows = np.flatnonzero(~seen.is_dug)
    names = dict.fromkeys(filter(None, seen.run[rows]))
    groups: list[tuple[str, Indices]] = []
    if len(names) <= _MOST_RUNS:
        groups = [(name, rows[seen.run[rows] == name]) for name in names]
        rows = rows[~seen.run[rows].astype(bool)]
    if len(rows):
        for group in np.split(rows, np.flatnonzero(np.diff(seen.time_s[rows]) > _RUN_GAP_S) + 1):
            groups.append((seen.listed_in[group[0]], group[~_is_outdated(seen, group)]))
    position_m = seen.marks.position_m
    return [
        Run(name, rows[np.argsort(position_m[rows], kind="stable")], float(seen.time_s[rows[0]]))
        for name, rows in groups
    ]


def _is_outdated(seen: Sightings, rows: Indices) -> Flags:
    """A correction that moved a defect's date by some days has left the earlier on record."""
    revised = rows[seen.revision[rows] > 0]
    highest: dict[str | None, float] = {}
    for name, revision in zip(seen.name[revised], seen.revision[revised], strict=True):
        highest[name] = max(revision, highest.get(name, 0)) if name is not None else 0
    return seen.revision[rows] < np.array([highest.get(name, 0) for name in seen.name[rows]])
