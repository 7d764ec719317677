"""The settings of one type, or of one unit after its overrides."""

from typing import Literal

from pydantic import Field

from gasward.contracts.fleet.section import SectionSettings
from gasward.contracts.fleet.signals import SignalSettings
from gasward.contracts.fleet.strategy import StrategySettings
from gasward.contracts.fleet.upkeep import UpkeepSettings
from gasward.contracts.fleet.wear import WearSettings
from gasward.contracts.numbers import NonNegative


class UnitSettings(SignalSettings, WearSettings, StrategySettings, SectionSettings, UpkeepSettings):
    kind: Literal["machine", "section", "station", "depot"]
    renewed_at_hours: NonNegative = Field(0.0, description="The hour meter at the last renewal.")
    description: str | None = Field(None, description="Shown beside the unit's name.")
