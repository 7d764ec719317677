"""The unit and the signal that a tag stands for."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from gasward.contracts.fleet.collectors import PLACEHOLDER, Tag
from gasward.intake.limits import LONGEST_NAME, MOST_CACHED
from gasward.intake.names import Names
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import caseless, shown, tidy

_NODE_PREFIX = re.compile(r"^(?:nsu?=[^;]*;|\w+://[^#]*#)?s=")
_PATH_MARKS = "./:\\|"
_WORD_MARKS = "_ -"
_GROUPS = {"{unit}": "(?P<unit>.+?)", "{signal}": "(?P<signal>.+?)", "*": ".*"}
_UNMAPPED = Tag()


class Address(NamedTuple):
    """All that a message says of whose value it carries."""

    # The value's own name, which is its signal unless the fleet file says otherwise.
    name: str | None
    # Fuller names, such as an OPC UA node id.
    aliases: tuple[str, ...] = ()
    # What the message calls the unit.
    unit: str | None = None
    # The metric, writer or publisher, which may be named after the unit.
    senders: tuple[str, ...] = ()


class Target(NamedTuple):
    unit: str
    signal: str
    scale: float


class TagMap:
    def __init__(self, names: Names) -> None:
        self._names = names
        settings = names.settings.collectors
        self._exact = {caseless(name): tag for name, tag in settings.tags.items()}
        self._templates = [
            (_template(name), tag)
            for name, tag in settings.tags.items()
            if PLACEHOLDER.search(name)
        ]
        self._ignored = [_template(name) for name in settings.ignore]
        self.target = lru_cache(MOST_CACHED)(self._target)

    def _target(self, address: Address) -> Target | None:
        """None for a tag that is to be passed over. Raises UnusableError."""
        own = () if address.name is None else (address.name,)
        spellings = [tidy(name) for name in (*address.aliases, *own)]
        if any(len(name) > 2 * LONGEST_NAME for name in (*spellings, *address.senders)):
            raise UnusableError("too-large", f"a tag is longer than {2 * LONGEST_NAME} characters")
        if any(p.fullmatch(name) for p in self._ignored for name in (*spellings, *address.senders)):
            return None
        tag = next(filter(None, map(self._mapped, spellings)), _UNMAPPED)
        unit = self._names.unit(tag.unit) if tag.unit else None
        if unit is None and address.unit is not None:
            unit = self._names.find_unit(address.unit)
        unit, signal = self._read_from_name(address, unit) or (unit, address.name)
        unit = unit or next(filter(None, map(self._names.find_unit, address.senders)), None)
        signal = tag.signal or signal
        if unit is None or signal is None:
            raise self._unplaced(address, "unit" if unit is None else "signal")
        return Target(unit, self._names.signal(signal), tag.scale)

    def _mapped(self, name: str) -> Tag | None:
        if tag := self._exact.get(caseless(name)):
            return tag
        for template, tag in self._templates:
            if found := template.fullmatch(name):
                return tag.model_copy(update=found.groupdict() | tag.model_dump(exclude_none=True))
        return None

    def _read_from_name(self, address: Address, unit: str | None) -> tuple[str, str] | None:
        """The unit and signal of a name or node id such as KS1-U2.vibration."""
        for name in (address.name or "", *filter(_NODE_PREFIX.match, address.aliases)):
            for found, signal in self._splits(_NODE_PREFIX.sub("", tidy(name))):
                if unit in (None, found):
                    return found, signal if name == address.name else address.name or signal
        return None

    def _splits(self, name: str) -> Iterator[tuple[str, str]]:
        """The ways to read a name as a unit followed by a signal, the likeliest first."""
        names = self._names
        cuts = [at for at, mark in enumerate(name[:-1]) if mark in _PATH_MARKS + _WORD_MARKS][::-1]
        starts = [0, *(at + 1 for at in reversed(cuts) if name[at] in _PATH_MARKS)]
        found = []
        for cut in cuts:
            signal = name[cut + 1 :]
            for start in (start for start in starts if start < cut):
                if unit := names.find_unit(name[start:cut]):
                    marks = (names.knows_signal(signal), unit in names.listed)
                    if any(marks) or name[cut] in _PATH_MARKS:
                        found.append(((not names.is_site(unit), *marks), unit, signal))
        # A stable sort, so that among equals the longest unit wins.
        found.sort(key=lambda split: split[0], reverse=True)
        return ((unit, signal) for _, unit, signal in found)

    def _unplaced(self, address: Address, missing: str) -> UnusableError:
        if missing == "unit" and address.unit is not None:
            self._names.unit(address.unit)
        tag = address.name or next(iter(address.aliases), "")
        sender = f" from {shown(address.senders[0])}" if address.senders else ""
        way_out = "Map it under `collectors`, or list it under `collectors.ignore`."
        if self._names.fleet is None:
            way_out = "Name the fleet file that maps it, with --fleet."
        return UnusableError(
            "unknown-unit" if missing == "unit" else "invalid",
            f"the tag {shown(tag)}{sender} names no {missing} of the fleet file. {way_out}",
        )


def _template(name: str) -> re.Pattern[str]:
    parts = (_GROUPS.get(part) or re.escape(part) for part in PLACEHOLDER.split(tidy(name)))
    return re.compile("".join(parts), re.IGNORECASE)
