"""Settings of a compressor station: how many units it needs and how many it has."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gasward.compressors.settings import Dispatch
from gasward.contracts.numbers import NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings


class StationCosts(Settings):
    crew_per_year: NonNegative = Field(description="The upkeep of one repair crew.")
    loss_per_hour: NonNegative = Field(description="The loss from one hour without any flow.")


class Station(Settings):
    """Like units that stand in for each other. A unit joins by naming it under `station`."""

    required: int = Field(strict=True, ge=1, le=200, description="Units needed for full flow.")
    standby: int = Field(0, strict=True, ge=0, le=200, description="The units beyond those.")
    mode: Literal["cold", "hot"] = Field(
        "cold", description="A `hot` standby can fail while it waits."
    )
    crews: int = Field(
        1, strict=True, ge=1, description="Failed units that can be repaired at once."
    )
    mtbf_hours: Positive | None = Field(None, description="One unit's running hours per failure.")
    repair_hours: Positive | None = Field(
        None, description="The mean time of one repair, without waiting for parts."
    )
    units_per_train: int = Field(
        1,
        strict=True,
        ge=1,
        description="The units that work in series. A train gives flow only when it is whole.",
    )
    overhaul_hours: Positive = Field(
        720.0,
        le=87_600,
        description="How long an overhaul keeps a unit out. Unless this is set, the "
        "order of overhauls goes by the shortest `overhaul_days` of its units, if they have any.",
    )
    overhaul_every_hours: Positive | None = Field(
        None, description="The mean time from one overhaul here to the next, of any unit."
    )
    flow_m3_per_day: Positive | None = Field(None, description="The planned flow, standard m3.")
    site: str | None = Field(
        None,
        description="Stations of one site are shops in parallel, and the plan adds them up by "
        "their flow.",
    )
    costs: StationCosts | None = Field(
        None, description="For `plan`: the costs from which the best number of crews follows."
    )
    dispatch: Dispatch | None = Field(
        None, description="For `plan`: asks which units to run at each load."
    )

    @model_validator(mode="after")
    def _trains_are_whole(self) -> Self:
        if self.required % self.units_per_train:
            raise SettingError(
                ("units_per_train",),
                f"{self.required} required units do not make whole trains of "
                f"{self.units_per_train}. Change one of the two.",
            )
        return self


class MemberSettings(Settings):
    station: str | None = Field(
        None,
        description="The station in which it stands. Every machine that names one counts among "
        "its units, so leave this off auxiliary machines.",
    )
    stop_trend: bool = Field(
        True, description="Advise an inspection when its forced stops become more frequent."
    )


class StationSections(Settings):
    stations: dict[str, Station] = Field(
        default_factory=dict, description="Groups of like units that stand in for each other."
    )
