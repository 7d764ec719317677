"""Rules that can tell beforehand which readings will be no news to them, and read those in bulk."""

from collections.abc import Sequence
from typing import NamedTuple

from gasward.unit.facts import Unit
from gasward.unit.record.cells import Floats
from gasward.unit.rule import MemoryT, Rule

Range = tuple[str, float, float]


class Calm(NamedTuple):
    """Readings before this time and within these ranges are no news."""

    until_s: float
    ranges: Sequence[Range] = ()


class CalmReader(Rule[MemoryT]):
    """The readings in question are of a running unit, in step and without a bad value."""

    def calm(self, unit: Unit, memory: MemoryT) -> Calm | None:
        """Asked after a reading that those to come are like. None if any of them may be news."""
        raise NotImplementedError

    def read_calm(
        self, memory: MemoryT, times_s: list[float], signals: list[str], values: Floats
    ) -> None:
        """Leave the memory as `read` would. `values` has a row for each time."""
        raise NotImplementedError
