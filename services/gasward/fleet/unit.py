"""The settings of one type, or of one unit after its overrides."""

from typing import Annotated, Any, Literal

from pydantic import Field

from gasward.alarms.settings import SignalSettings
from gasward.compressors.settings import CompressorSettings
from gasward.contracts.numbers import NonNegative
from gasward.defects.settings import WallSettings
from gasward.early_warning.settings import EarlyWarningSettings
from gasward.life.settings.wear import WearSettings
from gasward.programme.settings import OverhaulSettings
from gasward.sections.settings.section import SectionSettings
from gasward.stations.settings import MemberSettings
from gasward.storage.settings.well import WellSettings
from gasward.strategies.settings.strategy import StrategySettings

# By name. Each rule's own model validates its settings, and null takes the rule away.
OwnRules = dict[str, dict[str, Any] | None]
Criticality = Literal["low", "normal", "high", "vital"]
Currency = Annotated[str, Field(min_length=1, max_length=12)]


# The order of the keys is part of each `settings_version`.
class UnitSettings(
    WellSettings,
    WallSettings,
    EarlyWarningSettings,
    CompressorSettings,
    SignalSettings,
    WearSettings,
    StrategySettings,
    SectionSettings,
    MemberSettings,
    OverhaulSettings,
):
    kind: Literal["machine", "section", "well", "station", "depot", "store"]
    renewed_at_hours: NonNegative = Field(0.0, description="The hour meter at the last renewal.")
    description: str | None = Field(None, description="Shown beside the unit's name.")
    rules: OwnRules = Field(
        default_factory=dict, description="Rules from your own packages, each with its settings."
    )
    criticality: Criticality = Field(
        "normal",
        description="How much the unit matters. It weighs its rank in the console, and changes no "
        "advice.",
    )
    currency: Currency | None = Field(
        None, description="The currency of its costs, if that is not the fleet's."
    )

    def formula_texts(self) -> dict[str, str]:
        return super().formula_texts() | self.bend_formulas()

    @property
    def steady_signals(self) -> tuple[str, ...]:
        """Those that may well keep one value, and so are never taken for frozen."""
        switch = (self.running_when.signal,) if self.running_when else ()
        line = self.steady_line_signals if self.kind == "section" else ()
        if self.kind == "well":
            line = self.steady_well_signals
        # The duty is often held constant on purpose.
        return (*self.regime, *self.formulas(), *switch, *line, *self.steady_compressor_signals)
