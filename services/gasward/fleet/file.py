"""The fleet file as a whole, and the settings that it gives each unit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal

from pydantic import ConfigDict, Field

from gasward.contracts.merging import deep_merge
from gasward.contracts.settings import SettingError, Settings
from gasward.fleet.collectors import CollectorSections
from gasward.fleet.unit import Currency, UnitSettings
from gasward.programme.settings import ProgrammeSections
from gasward.sections.settings.lines import LineSections
from gasward.spares.settings import DepotSections
from gasward.stations.settings import StationSections
from gasward.storage.settings.store import StoreSections
from gasward.strategies.settings.fleet_intervals import FleetIntervalSections

# Each unit takes some kilobytes, and a pattern admits any name: also a serial number or a time.
MOST_UNITS = 100_000


class TooManyUnitsError(Exception):
    """A pattern admits more units than are kept in memory."""


class UnitType(UnitSettings):
    """Stations, depots and stores have sections of their own, and no type."""

    kind: Literal["machine", "section", "well"] = Field(
        description="A machine, a pipeline section, or a well of an underground store."
    )


class UnitEntry(Settings):
    """A unit or a pattern. Any other key overrides its type's."""

    model_config = ConfigDict(extra="allow")

    type: str = Field(description="One of `types`.")
    formerly: str | None = Field(None, description="Its earlier name, whose record it takes over.")


class FleetFile(
    StoreSections,
    LineSections,
    DepotSections,
    StationSections,
    ProgrammeSections,
    CollectorSections,
    FleetIntervalSections,
):
    format: Literal[1] = Field(1, description="The version of this file's layout.")
    currency: Currency | None = Field(
        None, description="A word such as EUR, written after sums of money. Nothing is converted."
    )
    console_url: str | None = Field(
        None,
        pattern=r"^https?://[^\s/?#@]+(/[^\s?#]*)?$",
        description="Where people open the console. Alerts and advisories then link to their page.",
    )
    types: dict[str, UnitType] = Field(
        default_factory=dict, description="Settings that units of one make share."
    )
    units: dict[str, UnitEntry] = Field(
        default_factory=dict,
        description="Each unit by its name, or many by a pattern with `*`, `?` or `[...]`.",
    )


@dataclass(frozen=True)
class Member:
    """A line under `units`, or a station or a depot, with its full settings."""

    entry: str
    type_name: str | None
    settings: UnitSettings

    @property
    def is_pattern(self) -> bool:
        return self.type_name is not None and any(mark in self.entry for mark in "*?[")


class Fleet:
    def __init__(self, document: Mapping[str, Any]) -> None:
        self.document = document
        self.file = FleetFile.model_validate(document)
        self.file.check_seasons(set(self.file.stations))
        # Signals that the models read. Input is matched to them as to the file's own.
        self.learned_signals: frozenset[str] = frozenset()
        self.members: dict[str, Member] = {}
        types = {name: TypeSettings(self._priced(each)) for name, each in self.file.types.items()}
        for name, entry in self.file.units.items():
            if entry.type not in types:
                raise SettingError(("units", name, "type"), f"there is no type {entry.type!r}")
            settings = types[entry.type].overridden(entry.model_extra or {})
            self.members[name] = Member(name, entry.type, settings)
        self._add_sites("station", self.file.stations)
        self._add_sites("depot", self.file.depots)
        for name, store in self.file.stores.items():
            self._add_sites("store", [name], **store.model_dump(include={"signals"}))
        # By its former name, the name of each unit that has one.
        self.renamed = self._renamings()
        self.former_names = {name: former for former, name in self.renamed.items()}
        patterns = (member for member in self.members.values() if member.is_pattern)
        self.patterns = sorted(patterns, key=lambda member: -len(member.entry.replace("*", "")))
        self._check_shared_work()

    def member(self, unit: str) -> Member | None:
        """The unit's own line, else the most specific pattern that matches it."""
        if unit in self.renamed:
            return None
        return self.members.get(unit) or next(
            (member for member in self.patterns if fnmatchcase(unit, member.entry)), None
        )

    def overhaul_days(self, settings: UnitSettings) -> float | None:
        """How long an overhaul keeps such a unit out, by whichever setting tells."""
        station = self.file.stations.get(settings.station or "")
        if settings.overhaul_days is not None:
            return settings.overhaul_days
        if station is not None and "overhaul_hours" in station.model_fields_set:
            return station.overhaul_hours / 24
        return (settings.downtime.planned / 24 or None) if settings.downtime else None

    def check_room(self, unit: str, units_held: int) -> None:
        """For whoever keeps units in memory, before it takes one more."""
        if units_held >= MOST_UNITS and unit not in self.members and (member := self.member(unit)):
            raise TooManyUnitsError(
                f"the pattern {member.entry!r} admits {unit!r} after {MOST_UNITS:,} other units, "
                "which is the limit. Check that the column or tag of the unit holds only its "
                "name, or narrow the pattern."
            )

    def _check_shared_work(self) -> None:
        for name in self.file.shared_limit.types if self.file.shared_limit else ():
            if name not in self.file.types:
                known = ", ".join(self.file.types) or "none"
                raise SettingError(
                    ("shared_limit", "types", name),
                    f"there is no such type. The types are {known}.",
                )
        crews: dict[str, str] = {}
        for crew, each in self.file.crew_rounds.items():
            for place, unit in enumerate(each.units):
                path, member = ("crew_rounds", crew, "units", place), self.member(unit)
                if any(mark in unit for mark in "*?["):
                    raise SettingError(path, "a pattern does not say how many. Name each unit.")
                if member is None or member.type_name is None:
                    raise SettingError(
                        path, f"{unit} is not under `units`. Add it, or mend the name."
                    )
                if unit in crews:
                    raise SettingError(path, f"{unit} is in the round of {crews[unit]} already.")
                crews[unit] = crew

    def _priced(self, settings: UnitSettings) -> UnitSettings:
        if settings.currency or not self.file.currency:
            return settings
        return settings.model_copy(update={"currency": self.file.currency})

    def _renamings(self) -> dict[str, str]:
        renamed: dict[str, str] = {}
        for name, entry in self.file.units.items():
            if (former := entry.formerly) is None:
                continue
            path = ("units", name, "formerly")
            if self.members[name].is_pattern:
                raise SettingError(
                    path, "a pattern has no former name. Give the unit its own line."
                )
            if former in self.members:
                raise SettingError(path, f"{former} is still in the fleet. Remove its line.")
            if renamed.setdefault(former, name) != name:
                raise SettingError(path, f"{renamed[former]} was {former} too. Keep one.")
        return renamed

    def _add_sites(
        self, kind: Literal["station", "depot", "store"], names: Iterable[str], **own: Any
    ) -> None:
        for name in names:
            if name in self.members:
                raise SettingError(
                    (f"{kind}s", name),
                    f"a {self.members[name].settings.kind} has this name too, and events could "
                    "not tell them apart. Rename one.",
                )
            self.members[name] = Member(name, None, self._priced(UnitSettings(kind=kind, **own)))


class TypeSettings:
    """A type's settings, from which its units' are made. Equal overrides share the result."""

    def __init__(self, settings: UnitSettings) -> None:
        self._inherited = settings.model_dump(exclude_unset=True, by_alias=True)
        self._made = {repr({}): settings}

    def overridden(self, overrides: Mapping[str, Any]) -> UnitSettings:
        key = repr(overrides)
        if key not in self._made:
            self._made[key] = UnitSettings.model_validate(deep_merge(self._inherited, overrides))
        return self._made[key]
