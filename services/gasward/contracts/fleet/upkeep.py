"""Settings of stations, depots and the line's upkeep."""

from pydantic import Field

from gasward.contracts.fleet.base import Settings
from gasward.contracts.fleet.depots import Depot
from gasward.contracts.fleet.lines import Line, PatrolSettings, ValveGroup
from gasward.contracts.fleet.stations import Station


class UpkeepSettings(Settings):
    """Keys of a type or a unit."""

    station: str | None = Field(None, description="Where it stands; see `stations`.")
    stop_trend: bool = Field(True, description="Advise when its stops become more frequent.")
    patrols: PatrolSettings | None = None
    valves: dict[str, ValveGroup] = Field(default_factory=dict)


class UpkeepSections(Settings):
    """Top-level keys of the fleet file."""

    stations: dict[str, Station] = Field(default_factory=dict)
    depots: dict[str, Depot] = Field(default_factory=dict)
    lines: dict[str, Line] = Field(default_factory=dict)
