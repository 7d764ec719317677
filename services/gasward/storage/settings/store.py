"""Settings of an underground store: its reservoir, its seasons and its surveys."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gasward.contracts.numbers import NOT_BOOL, Fraction, NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.gas.settings import Analysis
from gasward.storage.settings.well import CUSTOMARY, Celsius, Megapascals

# The largest stores hold some 30,000 million m3, and give some 300 a day.
Amount = Annotated[float, Field(gt=0, le=200_000), NOT_BOOL]
Daily = Annotated[float, Field(ge=0, le=2000), NOT_BOOL]
# Any year without a leap day.
_COMMON_YEAR = 2001


class Spell(Settings):
    """Days with one planned rate."""

    days: int = Field(strict=True, ge=1, le=365, description="How long it lasts.")
    million_m3_per_day: Daily = Field(description="The planned rate.")


class Season(Settings):
    """The plan for each year's withdrawal, or for its injection."""

    starts: str = Field(description="The month and day of its first day, as in `11-01`.")
    demand: tuple[Spell, ...] = Field(min_length=1, description="Its spells, one after another.")
    wellhead_mpa: Megapascals = Field(
        description="The least wellhead pressure in withdrawal, or the greatest in injection."
    )
    plant_million_m3_per_day: Daily | None = Field(
        None, description="The most that the compressors and the drying plant can handle."
    )

    @field_validator("starts", mode="before")
    @classmethod
    def _is_a_day_of_the_year(cls, text: object) -> object:
        try:
            date.fromisoformat(f"{_COMMON_YEAR}-{text}")
        except ValueError:
            raise ValueError("write the month and the day, as in 11-01 for 1 November.") from None
        return text

    @model_validator(mode="after")
    def _fits_in_a_year(self) -> Self:
        if self.days > 365:
            raise SettingError(("demand",), f"its spells last {self.days} days. Keep to a year.")
        return self

    @property
    def days(self) -> int:
        return sum(spell.days for spell in self.demand)

    def first_day(self, year: int) -> date:
        return date.fromisoformat(f"{year:04}-{self.starts}")


class Surveys(Settings):
    """How shut-in surveys are judged."""

    fewest_cycles: int = Field(
        4, strict=True, ge=3, description="A loss is looked for once there are so many cycles."
    )
    latest_cycles: int = Field(
        10, strict=True, ge=3, description="Only so many of the latest cycles make the trend."
    )
    least_loss: Annotated[float, Field(gt=0, le=0.5), NOT_BOOL] = Field(
        0.005, description=f"The share of the working gas a year that matters. {CUSTOMARY}"
    )
    least_jump: Annotated[float, Field(gt=0, le=1), NOT_BOOL] = Field(
        0.05, description="The share of the working gas that matters in all, whatever the trend."
    )
    odd_volume: Annotated[float, Field(gt=0, le=10), NOT_BOOL] = Field(
        0.15, description="A cycle is doubted if its pore volume is off the others' by this share."
    )
    significance: Annotated[float, Field(gt=0, lt=0.5), NOT_BOOL] = Field(
        0.05, description="The level of the one-sided t test of the trend."
    )
    least_swing: Annotated[float, Field(gt=0, lt=1), NOT_BOOL] = Field(
        0.2, description=f"A cycle counts if p/z falls by this share. {CUSTOMARY}"
    )
    shut_in_ratio: Annotated[float, Field(ge=1, le=1000), NOT_BOOL] = Field(
        2.0, description="A survey is left out if its shut-in is this many times off the usual."
    )
    investigate_within_days: Positive = Field(
        90.0,
        le=3650,
        description="Looking for a loss is due so long after the cycle that shows it.",
    )
    overdue_days: Positive = Field(
        300.0, description="A survey is advised when the last one is so old."
    )


class Booked(Settings):
    """A signal of the books."""

    unit: str = Field(description="The measure in which it is sent, such as `thousand m3`.")


class Store(Settings):
    """A reservoir with its wells. A well joins by naming it under `store`."""

    pore_volume_million_m3: Annotated[float, Field(gt=0, le=5000), NOT_BOOL] | None = Field(
        None, description="The pores that gas fills. The latest cycle of surveys takes its place."
    )
    temperature_c: Celsius = Field(description="The reservoir's temperature.")
    gas: Analysis | None = Field(None, description="By moles. By default a lean pipeline gas.")
    full_million_m3: Amount | None = Field(
        None, description="The inventory when it is full. By default that at `max_pressure_mpa`."
    )
    cushion_million_m3: Amount | None = Field(None, description="The gas that must stay in it.")
    max_pressure_mpa: Megapascals | None = Field(
        None, description="The greatest allowed reservoir pressure, at which injection stops."
    )
    wells: int | None = Field(
        None,
        strict=True,
        ge=1,
        le=2000,
        description="How many it has, if a pattern names them. Those not yet heard count as sound.",
    )
    withdrawal: Season | None = Field(None, description="The plan for withdrawal.")
    injection: Season | None = Field(None, description="The plan for injection.")
    margin_per_m3: NonNegative | None = Field(
        None, description="What each m3 earns on a day when the store is short."
    )
    tolerated_shortfall: Fraction = Field(
        0.005, description=f"Nobody is told of less than this share of the plan left. {CUSTOMARY}"
    )
    alert_days: NonNegative = Field(
        7.0, description="The control room is alerted when the first day short is so near."
    )
    books_tolerance: Annotated[float, Field(gt=0, le=10), NOT_BOOL] = Field(
        0.2, description="The books are doubted if the wells' pressure is off theirs by this share."
    )
    fewest_wells: int = Field(
        3, strict=True, ge=3, description="So many wells must flow on a day to give a median."
    )
    surveys: Surveys = Field(Surveys(), description="How shut-in surveys are judged.")
    signals: dict[Literal["inventory", "injected", "withdrawn"], Booked] = Field(
        default_factory=dict,
        description="Those of `inventory`, `injected` and `withdrawn` that are not in million m3.",
    )

    @model_validator(mode="after")
    def _holds_more_than_its_cushion(self) -> Self:
        full, cushion = self.full_million_m3, self.cushion_million_m3
        if full and cushion and cushion >= full:
            raise SettingError(
                ("cushion_million_m3",),
                f"the cushion ({cushion:g}) leaves no working gas in a store that holds {full:g}. "
                "`full_million_m3` includes the cushion.",
            )
        return self

    @model_validator(mode="after")
    def _seasons_can_be(self) -> Self:
        out, back, most = self.withdrawal, self.injection, self.max_pressure_mpa
        if out and most and out.wellhead_mpa >= most:
            raise SettingError(
                ("withdrawal", "wellhead_mpa"),
                f"no gas comes out against {out.wellhead_mpa:g} MPa from a reservoir at {most:g} "
                "MPa at most. If it is in bar, divide it by ten.",
            )
        if out and back:
            gap = (back.first_day(_COMMON_YEAR) - out.first_day(_COMMON_YEAR)).days % 365
            if gap < out.days or 365 - gap < back.days:
                raise SettingError(
                    ("injection", "starts"),
                    f"{back.days} days of injection from {back.starts} overlap {out.days} days of "
                    f"withdrawal from {out.starts}. Move or shorten one.",
                )
        return self


class StoreSections(Settings):
    stores: dict[str, Store] = Field(
        default_factory=dict, description="Underground stores, each a unit of its own."
    )
