"""Work on the next few stretches of a table, done in threads while the present one is used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from gasward.intake.cores import usable_cores

Item = TypeVar("Item")
Result = TypeVar("Result")
# With more, the one thread that takes the results could not keep up.
_MOST_THREADS = 4


def worked_ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map`, for work that is mostly Arrow's and numpy's, which let other threads run."""
    threads = min(usable_cores(), _MOST_THREADS)
    if threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        begun: deque[Future[Result]] = deque()
        for item in items:
            begun.append(pool.submit(work, item))
            if len(begun) > threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
