"""One function over many items."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

from gasward.intake.cores import usable_cores
from gasward.studies.spread.children import Children, Failed, entries_per_child

Item = TypeVar("Item")
Result = TypeVar("Result")


def spread_map(
    work: Callable[[Item], Result], items: Sequence[Item], *, entries: float
) -> Iterator[Result]:
    """`map`, in as many processes as it pays to start for work like folding so many entries.

    All that goes in or comes out can be pickled, and `work` changes nothing that is used later.
    """
    count = min(usable_cores(), len(items), int(entries / entries_per_child()))
    if count < 2:
        yield from map(work, items)
        return
    with Children(partial(_by_number, work, items)) as children:
        waiting, done = iter(range(len(items))), dict[int, Any]()
        working: dict[int, int] = {}
        for child in range(count):
            children.add()
            children.ask(child, working.setdefault(child, next(waiting)))
        for number, item in enumerate(items):
            while number not in done:
                for child, answer in children.answers():
                    done[working.pop(child)] = answer
                    if (following := next(waiting, None)) is not None:
                        children.ask(child, working.setdefault(child, following))
            answer = done.pop(number)
            # Tried again here, it raises its own error, which the command knows how to tell.
            yield work(item) if isinstance(answer, Failed) else answer


def _by_number(work: Callable[[Item], Result], items: Sequence[Item]) -> Callable[[int], Result]:
    return lambda number: work(items[number])
