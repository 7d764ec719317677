"""Child processes that answer requests in order, and never outlive their parent."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any, NamedTuple, NoReturn

from gasward.intake.cores import using_cores

# Elsewhere the system's own libraries do not survive a fork.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# So many entries take as long to fold as a child takes to start. A spawned one loads gasward anew.
ENTRIES_PER_START = {"fork": 2500, "spawn": 50_000}
# The thread that takes in requests must not wait long for its turn, as the parent waits for it.
_SWITCH_INTERVAL_S = 0.0005

# Called once in each child. What it gives answers the requests.
Start = Callable[[], Callable[[Any], Any]]


class ChildEndedError(Exception):
    """A child process ended before its work was done."""


class Failed(NamedTuple):
    """The answer to a request that raised an error."""

    trace: str


def entries_per_child() -> int:
    return ENTRIES_PER_START[START_METHOD]


class Children(ExitStack):
    """They are ended with the block, whatever they are doing."""

    def __init__(self, start: Start) -> None:
        super().__init__()
        self._start = start
        self._lines: list[Connection] = []

    def __len__(self) -> int:
        return len(self._lines)

    def add(self) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        own, theirs = context.Pipe()
        self._lines.append(self.enter_context(own))
        with theirs, _no_interrupt(), _as_ended():
            child = context.Process(target=_serve, args=(self._start, theirs), daemon=True)
            child.start()
            for step in (child.close, child.join, child.kill):
                self.callback(step)

    def ask(self, child: int, request: object) -> None:
        """Does not wait for the child's earlier work."""
        with _as_ended():
            self._lines[child].send(request)

    def answers(self) -> list[tuple[int, Any]]:
        """Waits for any. Each comes with the number of its child."""
        ready = wait(self._lines)
        with _as_ended():
            return [(child, line.recv()) for child, line in enumerate(self._lines) if line in ready]


@contextmanager
def _no_interrupt() -> Iterator[None]:
    """Ctrl-C reaches the whole group. It waits until the new child is sure to ignore it."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _as_ended() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError) as error:
        raise ChildEndedError(
            "a process that shared the work has ended, perhaps for want of memory. "
            "With --cores 1 there is only one."
        ) from error


def _serve(start: Start, line: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    requests: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    threading.Thread(target=_take_requests, args=(line, requests), daemon=True).start()
    with using_cores(1):
        answer = start()
        while True:
            try:
                said = answer(requests.get())
            except Exception:
                said = Failed(traceback.format_exc())
            try:
                line.send(said)
            except OSError:
                os._exit(1)


def _take_requests(line: Connection, requests: SimpleQueue[Any]) -> NoReturn:
    try:
        while True:
            requests.put(line.recv())
    finally:
        os._exit(1)


def _end_with_parent() -> NoReturn:
    """A forked child holds the parent's end of its own line too, so that never closes."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
