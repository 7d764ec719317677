"""A gasward command that runs as a child of the demo, and never outlives it."""

import asyncio
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import aiohttp

from gasward.demo.scratch import Scratch

POLL_S = 0.1
LOG_SHOWN_CHARACTERS = 3000


class DemoError(Exception):
    """A part of the demo has ended. The message has the end of its log."""


class Child:
    def __init__(self, name: str, process: "subprocess.Popen[bytes]", log_path: Path) -> None:
        self._name, self._process, self._log_path = name, process, log_path

    async def succeeded(self) -> None:
        while (status := self._process.poll()) is None:
            await asyncio.sleep(POLL_S)
        if status != 0:
            await self.keeps_running()

    async def ready(self, url: str) -> None:
        async with aiohttp.ClientSession() as session:
            while not await _answers(session, f"{url}/readyz"):
                await self.keeps_running()

    async def keeps_running(self) -> None:
        """Wait a moment, or raise if it has ended."""
        if (status := self._process.poll()) is not None:
            log = self._log_path.read_text(errors="replace")[-LOG_SHOWN_CHARACTERS:]
            raise DemoError(f"`gasward {self._name}` ended with status {status}:\n{log}")
        await asyncio.sleep(POLL_S)


@contextmanager
def started(arguments: Sequence[str], scratch: Scratch) -> Iterator[Child]:
    # The user's own settings stay out: they could send simulated advisories to a real CMMS.
    environment = {n: value for n, value in os.environ.items() if not n.startswith("GASWARD_")}
    environment = {"OPENBLAS_NUM_THREADS": "1", **environment, "TMPDIR": str(scratch.path)}
    log_path = scratch.path / f"{arguments[0]}.log"
    call = [sys.executable, "-P", "-m", "gasward", *arguments]
    with scratch.running(call, log_path, environment) as process:
        yield Child(arguments[0], process, log_path)


async def _answers(session: aiohttp.ClientSession, url: str) -> bool:
    try:
        async with session.get(url) as response:
            return response.ok
    except aiohttp.ClientError:
        return False
