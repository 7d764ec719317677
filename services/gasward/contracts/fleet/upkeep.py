"""Settings of stations, depots and the line's upkeep."""

from typing import Literal

from pydantic import Field

from gasward.contracts.fleet.base import Settings
from gasward.contracts.numbers import Count, Positive


class Station(Settings):
    required: Count
    standby: Count = 0
    mode: Literal["cold", "hot"] = "cold"
    crews: Count = 1
    mtbf_hours: Positive | None = None
    repair_hours: Positive | None = None


class Depot(Settings):
    pass


class UpkeepSettings(Settings):
    """Keys of a type or a unit."""

    station: str | None = None


class UpkeepSections(Settings):
    """Top-level keys of the fleet file."""

    stations: dict[str, Station] = Field(default_factory=dict)
    depots: dict[str, Depot] = Field(default_factory=dict)
