"""Stopping early at files that name more units than a pattern may admit."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter

from gasward.contracts.outputs import Rejected
from gasward.fleet import Fleet
from gasward.intake.events import Input

_AHEAD_PER_UNIT = 10


def within_room(fleet: Fleet, inputs: Iterable[Input | Rejected]) -> Iterator[Input | Rejected]:
    """Raises TooManyUnitsError. It reads ahead, as a unit is far cheaper to count than to judge."""
    return chain.from_iterable(_counted(fleet, iter(inputs))) if fleet.patterns else iter(inputs)


def _counted(fleet: Fleet, rest: Iterator[Input | Rejected]) -> Iterator[list[Input | Rejected]]:
    units: set[str] = set()
    while ahead := list(islice(rest, 1 + _AHEAD_PER_UNIT * len(units))):
        if not units.issuperset(map(attrgetter("unit"), ahead)):
            for item in ahead:
                if item.unit not in units and not isinstance(item, Rejected):
                    fleet.check_room(item.unit, len(units))
                    units.add(item.unit)
        yield ahead
