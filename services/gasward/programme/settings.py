"""Settings of the programme: its slots and limits, and what each overhaul takes."""

import re
from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from gasward.contracts.numbers import NOT_BOOL, Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings

_LONGEST_HORIZON_DAYS = 3660
_LEAP_YEAR = 2000


def _day_of_any_year(text: str) -> str:
    try:
        if not (parts := re.fullmatch(r"(\d\d?)-(\d\d?)", text)):
            raise ValueError
        return f"{date(_LEAP_YEAR, int(parts[1]), int(parts[2])):%m-%d}"
    except ValueError:
        raise ValueError("write the month and then the day, as in 11-15 for 15 November") from None


MonthAndDay = Annotated[str, AfterValidator(_day_of_any_year)]
Whole = Annotated[int, Field(strict=True, ge=0, le=10_000)]
Day = Annotated[date, Field(ge=date(1970, 1, 1), le=date(2200, 1, 1))]


class Season(Settings):
    """Days with limits of their own. Of seasons that overlap, the later counts, key by key."""

    first: MonthAndDay = Field(alias="from", description="Its first day, such as 11-15.")
    until: MonthAndDay = Field(description="Its last day, which may lie in the next year.")
    crews: Whole | None = Field(None, description="The crews at hand then.")
    all_required: bool = Field(False, description="Every station needs all of its units then.")
    required: dict[str, Whole] = Field(
        default_factory=dict, description="By station, the units that it needs then."
    )
    loss_per_hour: dict[str, NonNegative] = Field(
        default_factory=dict, description="By station, the loss from an hour without flow then."
    )

    def holds(self, day: date) -> bool:
        text = f"{day:%m-%d}"
        if self.first <= self.until:
            return self.first <= text <= self.until
        return text >= self.first or text <= self.until


class ProgrammeSettings(Settings):
    """The overhauls of all machines, dated so that they fit together."""

    slot_days: Annotated[float, Field(ge=1, le=366), NOT_BOOL] = Field(
        30.0, description="Work starts at the start of a slot, and takes whole slots."
    )
    slots: int = Field(12, strict=True, ge=1, le=520, description="How many slots are planned.")
    crews: Whole | None = Field(None, description="Overhaul crews at hand; by default no limit.")
    budget_per_year: NonNegative | None = Field(
        None, description="For the `costs.planned` of all overhauls that start in one year."
    )
    budget_by_year: dict[int, NonNegative] = Field(
        default_factory=dict,
        description="Other budgets, each by the calendar year in which its year starts.",
    )
    year_starts_month: int | None = Field(
        None,
        strict=True,
        ge=1,
        le=12,
        description="The month in which a budget year starts. By default years count from the "
        "programme's start, or from January if there is a `budget_by_year`.",
    )
    seasons: tuple[Season, ...] = Field((), max_length=50, description="Limits by time of year.")
    tolerance: Fraction = Field(
        0.1,
        lt=0.5,
        description="The share of a prescribed interval by which work may be early or late. "
        "The default is customary, and not a standard.",
    )
    cost_per_day_off: Positive = Field(
        1.0, description="For a job that has a due date and no prices: each day away from it."
    )
    move_cost: NonNegative | None = Field(
        None,
        description="What a job must save to leave its last published date; by default 0.5 % of "
        "its price.",
    )
    years: int = Field(6, strict=True, ge=1, le=30, description="Years of workload to forecast.")
    repair_quality: Fraction = Field(
        1.0, gt=0, description="For that forecast: later lives, as a share of the life law's."
    )
    time_limit_seconds: Positive = Field(
        45.0, le=3600, description="For the solver, the questions of what more would save included."
    )
    gap: Fraction = Field(
        0.01, description="The solver stops once it is within this share of the least cost."
    )

    @model_validator(mode="after")
    def _horizon_is_foreseeable(self) -> Self:
        if (days := self.slots * self.slot_days) > _LONGEST_HORIZON_DAYS:
            raise SettingError(
                ("slots",), f"these slots span {days:,.0f} days. Plan ten years at most."
            )
        return self


class OverhaulSettings(Settings):
    overhaul_days: Annotated[float, Field(gt=0, le=3660), NOT_BOOL] | None = Field(
        None,
        description="How long an overhaul keeps it out. By default its station's "
        "`overhaul_hours` if that is set, else `downtime.planned`, else 30 days.",
    )
    overhaul_crews: Whole = Field(1, description="The crews that its overhaul takes.")
    overhaul_not_before: Day | None = Field(
        None, description="The earliest start of its next overhaul, as when parts are awaited."
    )
    overhaul_by: Day | None = Field(
        None,
        description="The latest start of an overhaul. One that was done since "
        "`overhaul_not_before`, or else in the year before this date, meets it.",
    )
    delivered_on: Day | None = Field(None, description="When a unit that is on order will start.")
    retires_on: Day | None = Field(None, description="No overhaul is planned from then on.")

    @model_validator(mode="after")
    def _dates_leave_room(self) -> Self:
        earliest, latest = self.overhaul_not_before, self.overhaul_by
        if earliest and latest and latest < earliest:
            raise SettingError(("overhaul_by",), "it is before `overhaul_not_before`. Move one.")
        return self


class ProgrammeSections(Settings):
    programme: ProgrammeSettings | None = Field(
        None, description="Slots, crews and budget for `gasward programme` and the console."
    )

    def check_seasons(self, stations: set[str]) -> None:
        for index, season in enumerate(self.programme.seasons if self.programme else ()):
            for key in ("required", "loss_per_hour"):
                for name in sorted(getattr(season, key).keys() - stations):
                    raise SettingError(
                        ("programme", "seasons", index, key, name),
                        f"there is no station {name!r}. Add it under `stations`.",
                    )
