"""The fleet file as a whole, and the settings that it gives each unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, Literal

from pydantic import ConfigDict, Field

from gasward.contracts.fleet.base import SettingError, Settings
from gasward.contracts.fleet.collectors import CollectorSections
from gasward.contracts.fleet.unit import UnitSettings
from gasward.contracts.fleet.upkeep import UpkeepSections


class UnitEntry(Settings):
    """A unit or a pattern. Any other key overrides its type's."""

    model_config = ConfigDict(extra="allow")

    type: str


class FleetFile(UpkeepSections, CollectorSections):
    format: Literal[1] = 1
    types: dict[str, UnitSettings] = Field(default_factory=dict)
    units: dict[str, UnitEntry] = Field(default_factory=dict)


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
        self.file = FleetFile.model_validate(document)
        self.members: dict[str, Member] = {}
        for name, entry in self.file.units.items():
            if entry.type not in self.file.types:
                raise SettingError(("units", name, "type"), f"there is no type {entry.type!r}")
            inherited = self.file.types[entry.type].model_dump(exclude_unset=True, by_alias=True)
            settings = UnitSettings.model_validate(_merged(inherited, entry.model_extra or {}))
            self.members[name] = Member(name, entry.type, settings)
        for name in self.file.stations:
            self.members[name] = Member(name, None, UnitSettings(kind="station"))
        for name in self.file.depots:
            self.members[name] = Member(name, None, UnitSettings(kind="depot"))
        patterns = (member for member in self.members.values() if member.is_pattern)
        self._patterns = sorted(patterns, key=lambda member: -len(member.entry.replace("*", "")))

    def member(self, unit: str) -> Member | None:
        """The unit's own line, else the most specific pattern that matches it."""
        return self.members.get(unit) or next(
            (member for member in self._patterns if fnmatchcase(unit, member.entry)), None
        )


def _merged(inherited: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(inherited)
    for key, value in overrides.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if nested else value
    return merged
