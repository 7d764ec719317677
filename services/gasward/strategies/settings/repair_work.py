"""Settings of the repair cycle, and of the place of repair."""

from typing import Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import Count, Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.strategies.settings.delay_time import DelayTime

_HOURS_A_WORKING_DAY = 8.0


class RepairCycle(Settings):
    """It takes a life law, and `planned` and `failure` under `costs`."""

    medium_cost: Positive = Field(description="One medium repair, with its downtime priced in.")
    restores: Fraction | None = Field(
        None,
        description="The share of the virtual age that it takes off; by default what `fit` found, "
        "if that was sure enough.",
    )
    overhaul_within_hours: Positive | None = Field(
        None,
        ge=1,
        description="The most running hours that the maker allows between overhauls. Give this or "
        "`strategy.interval_hours`; of both, the shorter holds.",
    )


class Effort(Settings):
    cost: NonNegative = Field(0.0, description="What it costs, once.")
    hours: NonNegative = Field(0.0, description="How long it takes.")


class Restoration(Settings):
    planned: Effort = Field(description="Restoring a module that has not failed.")
    failure: Effort = Field(description="Restoring one that has, with all that the failure cost.")
    found: Effort | None = Field(
        None, description="Restoring one whose defect an inspection found; by default `planned`."
    )
    planned_defective: Effort | None = Field(
        None, description="Restoring one that is due and has a defect; by default `planned`."
    )

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        for key, effort in (("planned", self.planned), ("failure", self.failure)):
            if not effort.cost:
                raise SettingError((key,), "give its `cost`, or this place would look free.")
        for key in Restoration.model_fields:
            if (given := getattr(self, key)) and "hours" not in given.model_fields_set:
                raise SettingError((key,), "give its `hours`, or it would seem to take no time.")
        return self


class VisitingCrew(Settings):
    labour_hours: NonNegative = Field(description="The person-hours of one repair.")
    fitters_share: Fraction = Field(1.0, description="The share of them that visitors work.")
    allowance_per_day: NonNegative = Field(0.0, description="For a visitor's day of eight hours.")
    persons: Count = Field(0, description="How many travel.")
    fare: NonNegative = Field(0.0, description="For one of them, one way.")

    @property
    def cost(self) -> float:
        days = self.labour_hours * self.fitters_share / _HOURS_A_WORKING_DAY
        return days * self.allowance_per_day + 2 * self.fare * self.persons


class Haul(Settings):
    mass_t: NonNegative = Field(description="The module's mass in tonnes.")
    tariff_per_t_km: NonNegative = Field(description="The price of carrying a tonne a kilometre.")
    distance_km: NonNegative = Field(description="To the works, one way.")

    @property
    def cost(self) -> float:
        return 2 * self.mass_t * self.tariff_per_t_km * self.distance_km


class OnSite(Restoration):
    crew: VisitingCrew | None = Field(None, description="The crew that comes for each repair.")


class AtWorks(Restoration):
    """Its hours are the whole turnaround, transport included."""

    haul: Haul | None = Field(None, description="The journey there and back.")


class Exchange(Settings):
    """A spare module is fitted at once, and the one taken out is restored at the works."""

    hold_per_year: NonNegative = Field(description="The cost of owning one spare module.")
    most_spares: Count | None = Field(
        None, gt=0, le=50, description="The largest pool to try; by default one a unit, up to 10."
    )


class PlacedModule(DelayTime):
    inspection: Effort = Field(Effort(), description="One inspection of this module.")
    handling: Effort = Field(
        Effort(), description="Survey, removal, fitting and running in, wherever it is restored."
    )
    site: OnSite | None = Field(None, description="Restoring it where it stands.")
    works: AtWorks | None = Field(None, description="Restoring it at a repair works.")
    exchange: Exchange | None = Field(None, description="A pool of spares, restored at the works.")

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.exchange is not None and self.works is None:
            raise SettingError(("exchange",), "it needs `works`, where the spares are restored.")
        if self.site is None and self.works is None:
            raise SettingError((), "say where it can be repaired, with `site`, `works` or both.")
        return self


class RepairPlaces(Settings):
    """It heeds `required_availability`, and `lead_hours` and `running_share` under `strategy`."""

    units: Count | None = Field(
        None, gt=0, description="How many share a pool; by default those named under `units`."
    )
    splits: dict[str, dict[str, PlacedModule]] = Field(
        min_length=1,
        max_length=10,
        description="By name, each way to divide the unit; and in it, each module by name.",
    )

    @model_validator(mode="after")
    def _each_split_has_modules(self) -> Self:
        for name, modules in self.splits.items():
            if not modules:
                raise SettingError(("splits", name), "give its modules. The whole unit may be one.")
        return self
