"""Settings of a depot: the spare parts and the emergency pipe that it keeps."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gasward.contracts.numbers import Count, Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings

MOST_PARTS_A_YEAR = 1e9

Target = Annotated[float, Field(gt=0, le=0.99999)]
Hours = Annotated[Positive, Field(le=876_000)]
Names = Annotated[
    tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]


class RepairShop(Settings):
    """Failed modules are repaired and come back, within the part's `lead_hours` on average."""

    channels: int = Field(
        1, strict=True, ge=1, le=10_000, description="Modules under repair at once."
    )


class StockCosts(Settings):
    holding: Positive = Field(description="The cost of a part left unused for one period.")
    shortage: NonNegative = Field(description="The loss for each part that is missing.")


class SparePart(Settings):
    lead_hours: Hours = Field(
        description="The time from an order to its delivery, or a pool's turnaround of a repair."
    )
    period_hours: Hours | None = Field(
        None, description="For `plan`: how long a full stock must last; by default `lead_hours`."
    )
    target: Target = Field(
        0.95, description="The wanted chance that the stock lasts until a delivery."
    )
    fill_target: Target | None = Field(
        None,
        description="The wanted share of requests that are met from the shelf, at once and in "
        "full; by default `target`.",
    )
    per_request: int = Field(
        1,
        strict=True,
        ge=1,
        le=10_000,
        description="How many a request at random usually takes. Live, the real sizes are learned.",
    )
    fits: Names = Field((), description="Types whose overhaul or failure takes this part.")
    per_unit: int = Field(
        1, strict=True, ge=1, le=10_000, description="How many one such unit takes."
    )
    installed: int | None = Field(
        None,
        strict=True,
        ge=1,
        le=10**9,
        description="The parts in service; by default those of the units that it fits. Give it "
        "when those units are patterns.",
    )
    mtbf_hours: Positive | None = Field(
        None, description="The running hours per failure of one part that fails at random."
    )
    idle_mtbf_hours: Positive | None = Field(
        None, description="Its hours per failure while it stands still."
    )
    running_share: Fraction = Field(1.0, description="The share of time that a part runs.")
    life_hours: Positive | None = Field(
        None, description="In place of `mtbf_hours`: the mean life of a part that wears out."
    )
    life_variation: Positive = Field(
        0.3, description="The standard deviation of that life over its mean."
    )
    recorded_lives_hours: tuple[Positive, ...] = Field(
        (),
        max_length=5000,
        description="Five or more complete lives of failed parts, to test for ageing.",
    )
    planned_per_period: Count = Field(0, description="Planned replacements, added on top.")
    repair: RepairShop | None = Field(
        None, description="Makes the part a pool of modules that are repaired."
    )
    costs: StockCosts | None = Field(
        None, description="For `plan`: the costs from which the cheapest stock follows."
    )

    @model_validator(mode="after")
    def _has_one_kind_of_demand(self) -> Self:
        if self.life_hours and self.mtbf_hours:
            raise SettingError(
                ("life_hours",),
                "a part fails at random (`mtbf_hours`) or wears out (`life_hours`). Keep one.",
            )
        if self.repair and self.life_hours:
            raise SettingError(
                ("repair",), "a repair pool goes by `mtbf_hours`. Give that instead."
            )
        if self.idle_mtbf_hours and not self.mtbf_hours:
            raise SettingError(("idle_mtbf_hours",), "this also needs `mtbf_hours`. Add it.")
        if self.failures_per_hour * (self.installed or 1) * 8760 > MOST_PARTS_A_YEAR:
            raise SettingError((), "over a billion parts would fail a year. Give lives in hours.")
        return self

    @property
    def wanted_fill(self) -> float:
        return self.fill_target or self.target

    @property
    def failures_per_hour(self) -> float:
        """Of one part, per hour of the calendar and in the long run; 0 if it is not known."""
        life_hours = self.mtbf_hours or self.life_hours
        running = self.running_share / life_hours if life_hours else 0.0
        idle = (1.0 - self.running_share) / self.idle_mtbf_hours if self.idle_mtbf_hours else 0.0
        return running + idle


class EmergencyPipe(Settings):
    """The stock of one diameter. Its events give quantities in metres."""

    diameter_mm: Positive = Field(ge=50, description="The outer diameter.")
    line_km: Positive = Field(le=1e6, description="The length of line that this stock serves.")
    terrain: Literal["normal", "difficult"] = Field(
        "normal", description="The norms ask for more pipe in `difficult` terrain."
    )
    pipe_length_m: Positive = Field(
        12.0, ge=1, description="The length of one pipe. The mean use is rounded up to whole pipes."
    )
    ruptures_per_year: Positive | None = Field(
        None, description="The rate of ruptures on record. Without it the norms decide."
    )
    metres_per_rupture: Positive | None = Field(
        None, le=2000, description="The mean length used for one. Give it with `ruptures_per_year`."
    )
    lead_hours: Hours = Field(8760.0, description="How long the stock must last.")
    target: Target = Field(0.95, description="The wanted chance that the stock suffices.")

    @model_validator(mode="after")
    def _ruptures_are_described(self) -> Self:
        if (self.ruptures_per_year is None) != (self.metres_per_rupture is None):
            raise SettingError(
                (), "give both `ruptures_per_year` and `metres_per_rupture`, or neither."
            )
        if self.mean_ruptures > 500:
            raise SettingError(
                ("ruptures_per_year",), "over 500 ruptures within `lead_hours`. Check both."
            )
        return self

    @property
    def mean_ruptures(self) -> float:
        return (self.ruptures_per_year or 0.0) * self.lead_hours / 8760.0


class Depot(Settings):
    stations: Names = Field((), description="The stations that it serves; by default every unit.")
    parts: dict[str, SparePart] = Field(
        default_factory=dict, description="The parts that it keeps."
    )
    pipe: dict[str, EmergencyPipe] = Field(
        default_factory=dict,
        description="The emergency pipe that it keeps, with an entry for each diameter.",
    )
    kit_target: Target | None = Field(
        None, description="For `plan`: the wanted chance that no part at all runs out."
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        for name in self.pipe:
            if name in self.parts:
                raise SettingError(("pipe", name), "a part has this name too. Rename one.")
        return self

    def supplies(self, part: str, type_name: str | None, station: str | None) -> bool:
        """Whether a unit of this type at this station draws the part from here."""
        return type_name in self.parts[part].fits and self.serves(station)

    def serves(self, station: str | None) -> bool:
        return not self.stations or station in self.stations


class DepotSections(Settings):
    depots: dict[str, Depot] = Field(
        default_factory=dict, description="Stores of spare parts and of emergency pipe."
    )
