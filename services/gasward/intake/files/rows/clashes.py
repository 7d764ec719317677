"""Two series that fall into one signal, which shows as two values of it at one moment."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from gasward.contracts.instants import format_instant
from gasward.contracts.journal import Reading

Item = TypeVar("Item")
_MOST_TOLD = 3


class Clash(NamedTuple):
    unit: str
    signal: str
    time_s: float
    values: tuple[float, float]

    def __str__(self) -> str:
        return (
            f"`{self.signal}` of {self.unit} is both {self.values[0]:g} and {self.values[1]:g} "
            f"at {format_instant(self.time_s)}"
        )


class Clashes:
    """Shared by the tables of a run, so that a clash within one is not blamed on two."""

    def __init__(self) -> None:
        self._signals: set[tuple[str, str]] = set()

    def is_news(self, unit: str, signal: str) -> bool:
        """True once for each signal of a unit."""
        is_new = (unit, signal) not in self._signals
        self._signals.add((unit, signal))
        return is_new


class ClashWatch:
    def __init__(self, clashes: Clashes, tell: Callable[[Clash], None]) -> None:
        self._clashes, self._tell = clashes, tell
        self._told = 0

    def over(self, items: Iterable[Item]) -> Iterator[Item]:
        """Passes on items that are in order of time."""
        moments: dict[str, tuple[float, dict[str, float]]] = {}
        for item in items:
            # A reading with an id is corrected by a later one, and not contradicted.
            if isinstance(item, Reading) and item.id is None:
                last = moments.get(item.unit)
                if last is None or last[0] != item.time_s:
                    moments[item.unit] = item.time_s, item.signals
                else:
                    earlier, own = last[1], item.signals
                    differing = [name for name in own if earlier.get(name, own[name]) != own[name]]
                    news = [name for name in differing if self._clashes.is_news(item.unit, name)]
                    if news and self._told < _MOST_TOLD:
                        self._told += 1
                        values = earlier[news[0]], own[news[0]]
                        self._tell(Clash(item.unit, news[0], item.time_s, values))
                    moments[item.unit] = item.time_s, own | earlier
            yield item
