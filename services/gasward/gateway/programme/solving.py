"""Drawing up a programme in a process of its own, which holds up no alert and can be stopped."""

import asyncio
import pickle
import sys
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from gasward.programme.studies.result import Programme

# Beyond the solver's own limit: for starting, and for pricing a large fleet on a busy machine.
_GRACE_S = 600.0


class SolvingError(Exception):
    pass


class Task(NamedTuple):
    fleet_document: Mapping[str, Any]
    prognoses: list[bytes]
    advisories: list[bytes]
    previous: Programme | None


async def packed_programme(task: Task, limit_s: float) -> bytes:
    pipe = asyncio.subprocess.PIPE
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, stderr=pipe
    )
    try:
        async with asyncio.timeout(limit_s + _GRACE_S):
            packed, said = await child.communicate(
                await asyncio.to_thread(pickle.dumps, tuple(task))
            )
    except TimeoutError:
        raise SolvingError("the solver did not stop in time") from None
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()
    if child.returncode:
        last_words = said.decode(errors="replace").strip().rpartition("\n")[2]
        raise SolvingError(last_words or f"the solver ended with status {child.returncode}")
    return packed


def _serve_parent() -> None:
    from gasward.fleet import Fleet
    from gasward.programme.studies.present import present_of
    from gasward.programme.studies.solver_noise import stdout_muted
    from gasward.programme.studies.study import draw_up

    task = Task(*pickle.load(sys.stdin.buffer))
    with stdout_muted():
        present = present_of(task.prognoses, task.advisories)
        programme = draw_up(Fleet(task.fleet_document), present, task.previous)
    sys.stdout.buffer.write(zlib.compress(programme.model_dump_json().encode()))


if __name__ == "__main__":
    _serve_parent()
