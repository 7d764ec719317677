"""A directory and a group of child processes that go when their owner does, even by `kill -9`."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

# The broker is not ours to teach, so a guard watches for all: its input ends when the owner does.
# It leads their group, and so must leave that to a fork of itself before it kills them.
_GUARD = """
import os, shutil, signal, sys, time
sys.stdin.buffer.read()
group = os.getpid()
if os.fork():
    os.wait()
else:
    os.setsid()
    os.killpg(group, signal.SIGKILL)
    # One that is dying may still add a file.
    for _ in range(50):
        shutil.rmtree(sys.argv[1], ignore_errors=True)
        if not os.path.exists(sys.argv[1]):
            break
        time.sleep(0.1)
"""


@dataclass(frozen=True)
class Scratch:
    path: Path
    _group: int

    @contextmanager
    def running(
        self, call: Sequence[str], log_path: Path, environment: Mapping[str, str] | None = None
    ) -> Iterator["subprocess.Popen[bytes]"]:
        """Ctrl-C does not reach it, so that the owner decides what ends first."""
        with log_path.open("wb") as log:
            process = subprocess.Popen(
                call,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                process_group=self._group,
            )
        try:
            yield process
        finally:
            # Nothing is worth saving: the broker takes its log along.
            process.kill()
            process.wait()


@contextmanager
def guarded_scratch(prefix: str) -> Iterator[Scratch]:
    with TemporaryDirectory(prefix=prefix) as directory:
        guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, directory],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            process_group=0,
        )
        try:
            yield Scratch(Path(directory), guard.pid)
        finally:
            os.killpg(guard.pid, signal.SIGKILL)
            guard.communicate()
