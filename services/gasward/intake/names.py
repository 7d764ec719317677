"""The fleet's own spelling of the units and signals that input names."""

import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase

from pydantic import BaseModel

from gasward.compressors.signals import INPUTS as COMPRESSOR_SIGNALS
from gasward.fleet import Fleet, UnitSettings
from gasward.fleet.collectors import CollectorSections
from gasward.intake.by_name import make_room
from gasward.intake.limits import LONGEST_NAME, MOST_SIGNALS_PER_EVENT
from gasward.intake.refusal import UnusableError
from gasward.intake.spelling import caseless, keyword, shown, tidy
from gasward.intake.values import flag_number, is_blank, number_in
from gasward.own_rules.named import own_signals
from gasward.storage.signals import SIGNALS as STORAGE_SIGNALS

METER = "running_hours"
SECTION_SIGNALS = ("p_in", "p_out", "t_in", "t_out", "t_ground", "flow", "flow_out", "efficiency")
_WILDCARD = re.compile(r"(\*|\?|\[[^]]+\])")
_BETWEEN_SIGNALS = re.compile(r"[,;|\t\r\n]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_CYRILLIC_AS_LATIN = str.maketrans("авекмнорстухі", "abekmhopctyxi")


class Names:
    """Without a fleet, as in `gasward send`, every unit is taken as it is written."""

    def __init__(self, fleet: Fleet | None) -> None:
        self.fleet = fleet
        self.settings: CollectorSections = fleet.file if fleet else CollectorSections()
        members = list(fleet.members.values()) if fleet else []
        self.listed = {member.entry for member in members if not member.is_pattern}
        aliases = self.settings.collectors
        self.renamed = fleet.renamed if fleet else {}
        self._units = _unique((caseless(name), name) for name in self.renamed)
        self._units.update(_unique((caseless(name), name) for name in self.listed))
        self._units.update((caseless(theirs), ours) for theirs, ours in aliases.units.items())
        self._lookalikes = {key.translate(_CYRILLIC_AS_LATIN): n for key, n in self._units.items()}

        # Each set of settings once, however many units share it.
        self.all_settings = distinct = [*{id(m.settings): m.settings for m in members}.values()]
        self.signals = {name for settings in distinct for name in signals_named(settings)}
        self.signals.update(aliases.signals.values(), fleet.learned_signals if fleet else ())
        self.signals.update(tag.signal for tag in aliases.tags.values() if tag.signal)
        if any(settings.kind == "section" for settings in distinct):
            self.signals.update(SECTION_SIGNALS)
        self.signals.update(name for s in distinct for name in STORAGE_SIGNALS.get(s.kind, ()))
        if any(settings.compressor is not None for settings in distinct):
            self.signals.update(COMPRESSOR_SIGNALS)
        self._signals = _unique((keyword(name), name) for name in {*self.signals, METER})
        self._signals.update((keyword(theirs), ours) for theirs, ours in aliases.signals.items())
        # Signals for which true and false are values.
        self.switches = {
            when.signal for s in distinct if (when := s.running_when) and 0 <= when.above < 1
        }
        self.switches.update(name for s in distinct if s.pipe for name in s.pipe.valve_signals)

        self.known_units: dict[str, str] = {}
        self.sound_signals: set[str] = set()

    def find_unit(self, written: str) -> str | None:
        unit = self.known_units.get(written)
        if unit is None and (unit := self._look_up(written)) is not None:
            make_room(self.known_units)
            self.known_units[written] = unit
        return unit

    def unit(self, written: str) -> str:
        unit = self.find_unit(written)
        if unit is not None:
            return unit
        name = checked_name(written, "unit")
        twin = self._lookalikes.get(caseless(name).translate(_CYRILLIC_AS_LATIN))
        way_out = (
            f"It looks like {twin}, but Latin and Cyrillic letters differ."
            if twin
            else "Add it under `units`, then send this again."
        )
        raise UnusableError("unknown-unit", f"{name} is not in the fleet file. {way_out}", name)

    def signal(self, written: str) -> str:
        if written in self.sound_signals:
            return written
        name = checked_name(written, "signal")
        if name not in self.signals:
            name = self._signals.get(keyword(name), name)
        if name == written != METER:
            make_room(self.sound_signals)
            self.sound_signals.add(name)
        return name

    def signal_list(self, written: object) -> object:
        """The signals that a list or a cell names. Anything else is left to be refused."""
        if is_blank(written):
            return []
        if isinstance(written, str):
            parts = [written] if self.knows_signal(written) else _BETWEEN_SIGNALS.split(written)
            written = [name for part in parts if tidy(part) for name in self._spaced(part)]
        if not isinstance(written, list) or not all(isinstance(name, str) for name in written):
            return written
        if len(written) > MOST_SIGNALS_PER_EVENT:
            reason = f"{len(written):,} signals are more than {MOST_SIGNALS_PER_EVENT:,}"
            raise UnusableError("too-large", reason)
        return list(dict.fromkeys(map(self.signal, written)))

    def _spaced(self, text: str) -> list[str]:
        """A space parts signals only if it stands between known ones, as a name may hold one."""
        words = text.split()
        return (
            words if not self.knows_signal(text) and all(map(self.knows_signal, words)) else [text]
        )

    def knows_signal(self, written: str) -> bool:
        return written in self.signals or keyword(written) in self._signals

    def number_of(self, signal: str, value: object) -> float | None:
        """True, false and `Running` are numbers only for a run flag or the signal of a valve."""
        number = number_in(value)
        return flag_number(value) if number is None and signal in self.switches else number

    def stray(self, spellings: list[str], senders: tuple[str, ...]) -> tuple[str, str] | None:
        """A unit and a signal for a tag whose message names no unit. Only `init` gives one."""
        return None

    def settings_of(self, unit: str) -> UnitSettings | None:
        member = self.fleet.member(unit) if self.fleet else None
        return member.settings if member else None

    def is_site(self, unit: str) -> bool:
        """Whether this is a station or a depot."""
        member = self.fleet.members.get(unit) if self.fleet else None
        return member is not None and member.type_name is None

    def vocabulary(self) -> Iterator[str]:
        """Every word that the fleet file leads us to expect in an export."""
        collectors, exports = self.settings.collectors, self.settings.exports
        yield from (*self.fleet.members, *self.renamed) if self.fleet else ()
        for words in (self.signals, collectors.units, collectors.signals, collectors.tags):
            yield from words
        yield from (*exports.columns, *exports.words)

    def _look_up(self, written: str) -> str | None:
        if written in self.listed:
            return written
        try:
            name = checked_name(written, "unit")
        except UnusableError:
            return None
        if self.fleet is None or name in self.listed:
            return name
        if name not in self.renamed:
            name = self._units.get(caseless(name), name)
        name = self.renamed.get(name, name)
        if self.fleet.member(name) is not None:
            return name
        spellings = (_cased_like(member.entry, name) for member in self.fleet.patterns)
        return next(filter(None, spellings), None)


def checked_name(written: str, what: str) -> str:
    if len(written) > LONGEST_NAME:
        reason = f"the {what} name {shown(written)} is longer than {LONGEST_NAME} characters"
        raise UnusableError("too-large", reason)
    name = tidy(written)
    if not name:
        raise UnusableError("invalid", f"the {what} name is empty")
    if _UNPRINTABLE.search(name):
        raise UnusableError("invalid", f"the {what} name {shown(name)} has unprintable characters")
    return name


def signals_named(settings: object) -> Iterator[str]:
    """The signals that these settings declare or refer to."""
    if isinstance(settings, UnitSettings):
        yield from own_signals(settings)
        if pipe := settings.pipe:
            yield from (*pipe.flow_signals, *pipe.valve_signals)
        yield from (name for formula in settings.formulas().values() for name in formula.inputs)
    if isinstance(settings, BaseModel):
        for key in settings.model_fields_set:
            value = getattr(settings, key)
            if isinstance(value, str):
                yield from (value,) if key.endswith("signal") else ()
            elif value and (key == "regime" or key.endswith("signals")):
                yield from (name for name in value if isinstance(name, str))
            else:
                yield from signals_named(value)
    elif isinstance(settings, dict | tuple | list):
        for value in settings.values() if isinstance(settings, dict) else settings:
            yield from signals_named(value)


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Keys that two names share are left out: those names must be written exactly."""
    found: dict[str, str | None] = {}
    for key, name in pairs:
        found[key] = None if key in found else name
    return {key: name for key, name in found.items() if name is not None}


def _cased_like(pattern: str, name: str) -> str | None:
    """The name in the letter case that makes it match the pattern, if any does."""
    if not fnmatchcase(name.lower(), pattern.lower()):
        return None
    start = _WILDCARD.split(pattern)[0]
    spellings = (name.upper(), name.lower(), start + name[len(start) :])
    return next((spelling for spelling in spellings if fnmatchcase(spelling, pattern)), None)
