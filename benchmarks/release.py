"""Runs this checkout and the last release side by side, and gives their processor times."""

import math
import os
import resource
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import click

CHECKOUT, RELEASE = Path(__file__).parents[1], "e71a871"
# The engines take turns this often, so that whatever else the machine does slows them alike.
_TURNS = 40

option = click.option(
    "--release",
    "former",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help=f"A checkout of the release to compare with; by default {RELEASE}, out of git.",
)


def trees(release: Path | None, work: Path) -> tuple[Path, Path]:
    """The release's and this one's."""
    if release is None:
        archive = ["git", "-C", str(CHECKOUT), "archive", RELEASE, "services"]
        packed = subprocess.run(archive, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", work], input=packed, check=True)
    for tree in (both := (release or work, CHECKOUT)):
        # Compiling is no part of either's speed.
        python_seconds(tree, ["-m", "compileall", "-q", tree / "services"])
    return both


def python_seconds(tree: Path, arguments: Sequence[object]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    line = [sys.executable, *map(str, arguments)]
    subprocess.run(line, env=environment(tree), stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def command_seconds(both: Sequence[Path], arguments: Sequence[object], repeats: int) -> list[float]:
    """Of a gasward command in each tree, its start included. Each takes its turn to begin."""
    pairs = []
    for number in range(repeats):
        turn = -1 if number % 2 else 1
        runs = [python_seconds(tree, ["-m", "gasward", *arguments]) for tree in both[::turn]]
        pairs.append(runs[::turn])
    return [median(side) for side in zip(*pairs, strict=True)]


def entry_seconds(runs: Sequence[tuple[Path, Sequence[Path]]], repeats: int = 1) -> list[float]:
    """The engine's for one entry, in each of these trees with these arguments of `pace.py`."""
    with ExitStack() as stack:
        paces = [stack.enter_context(_pace(tree, arguments)) for tree, arguments in runs]
        (entries,) = {int(pace.stdout.readline()) for pace in paces}
        step, totals = math.ceil(entries / _TURNS), [0.0] * len(paces)
        for first in [*range(0, entries, step)] * repeats:
            for side, pace in enumerate(paces):
                print(first, first + step, file=pace.stdin, flush=True)
                totals[side] += float(pace.stdout.readline())
    return [total / entries / repeats for total in totals]


def _pace(tree: Path, arguments: Sequence[Path]) -> subprocess.Popen[str]:
    line, pipe = [sys.executable, Path(__file__).with_name("pace.py"), *arguments], subprocess.PIPE
    return subprocess.Popen(line, env=environment(tree), stdin=pipe, stdout=pipe, text=True)


def environment(tree: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(tree / "services"), "OPENBLAS_NUM_THREADS": "1"}
