"""Settings of pipeline sections."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NOT_BOOL, Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.sections.settings.fuel import LineFuel
from gasward.sections.settings.lines import PatrolSettings, ValveGroup
from gasward.sections.settings.pipe import Pipe

GAS_SIGNALS = ("relative_density", "hydrogen", "heating_value")


class SeasonalSwing(Settings):
    amplitude: NonNegative = Field(le=0.3, description="Half the yearly swing of log efficiency.")
    peak_month: NonNegative = Field(
        6.5,
        le=12,
        description="When efficiency is highest, in months from 1 January. Mid-July is 6.5.",
    )


class KnownDecline(Settings):
    rate_per_month: Positive = Field(le=1, description="The fall of log efficiency in a month.")
    clean: Positive = Field(0.96, le=2, description="Efficiency just after a cleaning.")


class Cleaning(Settings):
    advise_below: Fraction = Field(
        0.90, description="Cleaning is advised below this efficiency; 0 turns that off."
    )
    alert_below: Fraction = Field(
        0.80, description="The control room is alerted below this efficiency; 0 turns that off."
    )
    cost: Positive | None = Field(
        None,
        description="The cost of one cleaning. With `margin_per_month` or the section's `fuel`, a "
        "cleaning is advised when it pays.",
    )
    margin_per_month: Positive | None = Field(
        None, description="What the section earns in a month at an efficiency of 1."
    )
    confirmations: Annotated[int, Field(ge=1, le=10**9), NOT_BOOL] = Field(
        3, description="How many six-hour windows in a row a trigger needs."
    )
    within_days: NonNegative = Field(
        14.0, le=3650, description="The days from a trigger to the due date."
    )
    screening: Literal["normal", "strict"] = Field(
        "normal", description="`strict` uses only flow that varies by about 0.2 % or less."
    )
    good_result: Fraction = Field(0.96, description="The efficiency that a good cleaning restores.")
    season: SeasonalSwing | None = Field(
        None, description="The yearly swing of efficiency; by default the model's, or none."
    )
    decline: KnownDecline | None = Field(
        None, description="For `plan`: how fast the line fouls; by default as the model says."
    )
    calendar_months: Positive = Field(
        6.0, ge=0.1, description="The fixed period that `plan` and `backtest` compare with."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        both_given = {"advise_below", "alert_below"} <= self.model_fields_set
        if both_given and 0 < self.advise_below < self.alert_below:
            raise SettingError(
                ("alert_below",),
                f"the alert ({self.alert_below:g}) would come before the advice "
                f"({self.advise_below:g}). Put `alert_below` under `advise_below`.",
            )
        return self

    @property
    def cost_months(self) -> float | None:
        """One cleaning in months of margin; without both figures there is no economic trigger."""
        return self.cost / self.margin_per_month if self.cost and self.margin_per_month else None


class PigRuns(Settings):
    markers_km: tuple[Positive, ...] = Field(
        (),
        description="The places at which every passage is reported. Without them, only the outlet "
        "is awaited.",
    )
    min_speed_m_s: Positive = Field(
        1.0, description="A slower pig raises a warning. Take it from the pig's maker."
    )
    max_speed_m_s: Positive = Field(
        12.0, description="A faster pig raises a warning. Take it from the pig's maker."
    )
    best_speed_m_s: Positive | None = Field(
        None,
        description="The speed at which a pig cleans best. With it, a poor result says whether "
        "the speed was to blame.",
    )
    slip: Positive = Field(1.0, le=1, description="The pig's speed over the gas's.")

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.min_speed_m_s >= self.max_speed_m_s:
            raise SettingError(
                ("min_speed_m_s",), f"must be below `max_speed_m_s` ({self.max_speed_m_s:g})."
            )
        if any(near >= far for near, far in pairwise(self.markers_km)):
            raise SettingError(("markers_km",), "list the markers from the inlet on, each once.")
        return self


class LeakWatch(Settings):
    enabled: bool = Field(
        True, description="Turn it off for a section with an offtake that is not metered."
    )
    ignore_below: Fraction = Field(
        0.002,
        description="This share of the flow is added to the learned threshold. Raise it if alerts "
        "are false.",
    )


class SectionSettings(Settings):
    patrols: PatrolSettings | None = Field(
        None,
        description="The costs and risks from which the period of a section's patrols is solved.",
    )
    valves: dict[str, ValveGroup] = Field(
        default_factory=dict,
        description="For `plan`: groups of valves or crossings that need visits.",
    )
    pipe: Pipe | None = Field(
        None,
        description="What lies between a section's gauges. Efficiency, pigs and leaks need it.",
    )
    cleaning: Cleaning = Field(Cleaning(), description="When a section is advised a cleaning.")
    pig: PigRuns = Field(PigRuns(), description="How the runs of pigs are followed.")
    leak: LeakWatch = Field(LeakWatch(), description="How a section is watched for leaks.")
    fuel: LineFuel | None = Field(
        None, description="The line's fuel against its throughput, by which fouling can be priced."
    )

    @property
    def steady_line_signals(self) -> tuple[str, ...]:
        return ("t_ground", *GAS_SIGNALS, *(self.pipe.valve_signals if self.pipe else ()))
