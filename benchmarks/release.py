"""Runs this checkout and the last release side by side, and gives their processor times."""

import math
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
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
    """With those of the processes that it starts."""
    line = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(line, env=environment(tree), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, line)
    return usage.ru_utime + usage.ru_stime


def replay_seconds(both: Sequence[Path], fleet: Path, events: Path, repeats: int) -> list[float]:
    """Of `replay` in each tree, its start included. They run at once, under the same load."""
    replay = ["-m", "gasward", "replay", "--fleet", fleet, events, "--out"]
    lines = [[*replay, events.with_name(f"out-{side}")] for side in range(len(both))]
    with ThreadPoolExecutor() as pool:
        pairs = [[*pool.map(python_seconds, both, lines)] for _ in range(repeats)]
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
