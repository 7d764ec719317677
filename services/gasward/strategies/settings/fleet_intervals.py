"""Settings of intervals that many units share: a wear limit, a crew's round, a scarce resource."""

from typing import Literal

from pydantic import Field, field_validator

from gasward.contracts.numbers import Count, NonNegative, Positive
from gasward.contracts.settings import Settings

LimitedStrategy = Literal["A", "B", "C", "D", "wear-limit"]


class WearLimit(Settings):
    """It takes an exponent, `life`, and `planned`, `failure` and `inspection` under `costs`."""

    exponent: Positive | None = Field(
        None,
        ge=0.1,
        le=20,
        description="Wear grows with this power of the age; by default `wear.exponent`.",
    )
    check_hours: tuple[Positive, ...] = Field(
        (),
        max_length=100,
        description="The check intervals to choose from; by default round ones, from a hundredth "
        "to half of the mean life.",
    )

    @field_validator("check_hours", mode="before")
    @classmethod
    def _one_is_enough(cls, hours: object) -> object:
        return (hours,) if isinstance(hours, int | float) else hours


class CrewRound(Settings):
    """Each unit takes a life law, `costs`, and `overhaul_days` or `downtime.planned`."""

    units: tuple[str, ...] = Field(
        min_length=1, max_length=1000, description="The machines that the crew overhauls in turn."
    )


class ResourceUse(Settings):
    """What the units of one type take of the shared resource."""

    overhaul: Positive = Field(description="How much of it one planned overhaul takes.")
    failure: NonNegative = Field(0.0, description="How much of it one failure takes.")
    units: Count | None = Field(
        None, gt=0, description="How many there are; by default those named under `units`."
    )
    running_hours_per_year: Positive | None = Field(
        None, le=8784, description="Of one unit; by default 8,760 times `strategy.running_share`."
    )
    strategy: LimitedStrategy | None = Field(
        None, description="By default the type's own if it is one of these, and else the cheapest."
    )

    @field_validator("strategy", mode="before")
    @classmethod
    def _letter_in_either_case(cls, name: object) -> object:
        return name.upper() if isinstance(name, str) and len(name) == 1 else name


class SharedLimit(Settings):
    resource: str = Field(
        "crew days", min_length=1, max_length=40, description="What is scarce, in your words."
    )
    per_year: Positive = Field(description="How much of it there is in a year.")
    types: dict[str, ResourceUse] = Field(min_length=1, description="The types that use it.")


class FleetIntervalSections(Settings):
    crew_rounds: dict[str, CrewRound] = Field(
        default_factory=dict,
        description="For `plan`, by crew: units that are overhauled in turn, at one period.",
    )
    shared_limit: SharedLimit | None = Field(
        None, description="For `plan`: the crew days or money that several types must share."
    )
