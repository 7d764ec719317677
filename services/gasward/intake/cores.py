"""How many processor cores the work on files may use."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_given: ContextVar[int | None] = ContextVar("cores", default=None)


def usable_cores() -> int:
    if given := _given.get():
        return given
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using_cores(count: int | None) -> Iterator[None]:
    """With None, all that the process may run on."""
    token = _given.set(count)
    try:
        yield
    finally:
        _given.reset(token)
