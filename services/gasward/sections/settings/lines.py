"""Settings of the line's upkeep: a section's patrols and valves, a line's crews and depots."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings

Detection = Annotated[Number, Field(gt=0, le=1)]
Kilometre = Annotated[Number, Field(ge=-1e5, le=1e5)]


class PatrolMethod(Settings):
    cost: NonNegative = Field(description="The cost of one patrol.")
    detection: Detection = Field(
        1.0, description="The chance that it finds a defect that is there."
    )


class LostGas(Settings):
    """Prices a blowdown and a leak from the section's pipe."""

    price_per_m3: NonNegative = Field(description="Gas and its transport, per standard m3.")
    pressure_mpa: Number = Field(ge=0.2, le=25, description="The usual pressure, absolute.")
    valve_spacing_km: Positive = Field(25.0, description="The stretch that a repair empties.")
    hole_mm: Positive = Field(2.0, description="The diameter of a typical small leak.")


class PatrolSettings(Settings):
    methods: dict[str, PatrolMethod] = Field(
        min_length=1, description="The ways to patrol. The cheapest is advised."
    )
    defects_per_day: Positive = Field(
        description="The small leaks that appear on the whole section in a day."
    )
    repair_cost: NonNegative = Field(0.0, description="The cost of a defect that is found in time.")
    rupture_cost: NonNegative = Field(0.0, description="The cost of a defect that ruptures first.")
    blowdown_cost: NonNegative | None = Field(
        None, description="The gas vented for a repair; by default from `gas`, else 0."
    )
    leak_cost_per_day: NonNegative | None = Field(
        None, description="The gas lost through one leak; by default from `gas`, else 0."
    )
    gas: LostGas | None = Field(
        None, description="Works out those two costs from the section's `pipe`, at 15 C."
    )
    defect_life_days: Positive | None = Field(
        None, description="The mean time from a defect to its rupture, if it is known."
    )
    shortest_life_days: Positive = Field(
        1.0,
        le=10_000,
        description="While that time is unknown, the least that it could be. It can move the "
        "answer much.",
    )
    at_most_days: int | None = Field(
        None, strict=True, ge=1, description="The longest interval that the regulations allow."
    )
    notice_days: NonNegative = Field(
        2.0, description="How long before a patrol it is advised; at most half the period."
    )


class ValveGroup(Settings):
    """Like valves or crossings, whose failures stay hidden until a visit."""

    count: int = Field(1, strict=True, ge=1, description="How many there are.")
    failures_per_day: Positive = Field(description="The rate of failures of one object.")
    loss_per_day: NonNegative = Field(description="The loss while one has failed and nobody knows.")
    repair_cost: NonNegative = Field(description="The cost of repairing one.")
    service_cost: NonNegative | None = Field(
        None,
        description="The cost of a visit that renews the object. Give this, `check_cost` or both.",
    )
    check_cost: NonNegative | None = Field(None, description="The cost of a visit that only looks.")
    detection: Detection = Field(1.0, description="The chance that a check notices a failure.")


class RouteStretch(Settings):
    from_km: Kilometre = Field(description="Where the stretch begins.")
    to_km: Kilometre = Field(description="Where it ends.")
    failures_per_km_year: NonNegative = Field(description="How often it fails.")

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.to_km <= self.from_km:
            raise SettingError(("to_km",), "a stretch must end beyond `from_km`. Swap the two.")
        return self


class CrewBase(Settings):
    km: Kilometre = Field(description="The nearest point of the route.")
    off_km: NonNegative = Field(0.0, description="How far from the route it lies.")
    cost_per_year: NonNegative = Field(description="The upkeep of this base.")


class EmergencyCrews(Settings):
    bases: dict[str, CrewBase] = Field(
        min_length=1, max_length=16, description="Up to 16 places to choose from."
    )
    speed_km_per_hour: Positive = Field(description="How fast a crew travels.")
    loss_per_hour: NonNegative = Field(description="The loss while the line is down.")
    cost_per_km: NonNegative = Field(
        0.0, description="The cost of driving, which is counted there and back."
    )
    call_out_cost: NonNegative = Field(
        0.0, description="The cost of mustering and repair, without travel."
    )
    roads: Literal["poor", "direct"] = Field(
        "poor",
        description="On `poor` roads a crew drives to the route and then along it. `direct` is a "
        "straight line.",
    )


class DepotSites(Settings):
    stations_km: dict[str, Kilometre] = Field(
        min_length=1, max_length=200, description="The place of each station."
    )
    demands_per_year: Positive = Field(
        description="The urgent calls for a part, which the stations share evenly."
    )
    speed_km_per_hour: Positive = Field(description="How fast a part is delivered.")
    loss_per_hour: NonNegative = Field(description="The loss while a station waits for the part.")
    depot_cost_per_year: NonNegative = Field(
        0.0, description="The upkeep of one depot, without its stock."
    )
    holding_cost: Positive | None = Field(
        None,
        description="The cost of a part left unused for a year. With it, each depot's cheapest "
        "stock is priced too.",
    )
    shortage_cost: NonNegative = Field(0.0, description="The loss for each part that is missing.")


class Line(Settings):
    """A route, for the plan alone. Kilometres count along it."""

    route: tuple[RouteStretch, ...] = Field((), description="The stretches of the route, in order.")
    repair_hours: Positive | None = Field(
        None,
        description="The time to muster and repair, without travel. It gives the line's "
        "availability.",
    )
    valves_km: tuple[Kilometre, ...] = Field(
        (), description="If given, a crew's territory ends only at these places."
    )
    crews: EmergencyCrews | None = Field(
        None, description="Asks where emergency crews should be based."
    )
    depot_sites: DepotSites | None = Field(
        None, description="Asks at which stations depots should stand."
    )

    @model_validator(mode="after")
    def _stretches_follow_each_other(self) -> Self:
        for number, (before, after) in enumerate(pairwise(self.route), start=1):
            if after.from_km < before.to_km:
                raise SettingError(
                    ("route", number, "from_km"),
                    f"the stretch before ends at km {before.to_km:g}. Start there or later.",
                )
        return self


class LineSections(Settings):
    lines: dict[str, Line] = Field(
        default_factory=dict,
        description="For `plan`: routes along which emergency crews and depots are to be placed.",
    )
