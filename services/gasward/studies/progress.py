"""A progress bar on the terminal, for work that takes more than a moment."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_BAR = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"
_COUNT = "{desc}: {n:,} in {elapsed}"


@contextmanager
def progress(doing: str, steps: int | None = None) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each step. Nothing is drawn unless stderr is a terminal."""
    form = _BAR if steps else _COUNT
    with tqdm(
        desc=doing, total=steps, bar_format=form, disable=None, delay=0.5, leave=False
    ) as bar:

        def step() -> None:
            bar.update()

        yield step
