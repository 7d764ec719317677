"""Settings of the prognosis."""

from typing import Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NonNegative, Number, Positive
from gasward.contracts.settings import SettingError, Settings


class Scatter(Settings):
    """Swings of the signal about its trend."""

    size: Positive = Field(description="Their standard deviation, in the signal's unit.")
    correlation_hours: Positive = Field(description="The time in which a swing dies away.")


class Wear(Settings):
    """Failure is this signal at this limit. It may rise or fall toward it."""

    signal: str = Field(description="The signal that shows wear.")
    nominal: Number | None = Field(
        None,
        description="Its value on a new unit. By default it is the first reading of a life or, "
        "with a fitted curve, the history's.",
    )
    limit: Number = Field(description="The value at which the unit has failed.")
    exponent: Positive | None = Field(
        None,
        ge=0.1,
        le=20,
        description="Fixes the trend as wear = rate * age ** exponent. By default the data choose "
        "a curve.",
    )
    rate_error: NonNegative = Field(
        0.2, le=0.5, description="With `exponent`: the relative error of the wear still to come."
    )
    scatter: Scatter | None = Field(
        None,
        description="With `exponent`, in place of `rate_error`: how the signal swings about its "
        "trend.",
    )

    @model_validator(mode="after")
    def _can_be_followed(self) -> Self:
        if self.nominal == self.limit:
            raise SettingError(
                ("limit",), "the limit equals `nominal`. Give the value at which a unit has failed."
            )
        for key in ("rate_error", "scatter"):
            if self.exponent is None and key in self.model_fields_set:
                raise SettingError((key,), "it needs `exponent`. Add that, or remove this.")
        if self.exponent is not None and self.nominal is None:
            raise SettingError(("exponent",), "it needs `nominal`, the value on a new unit.")
        return self


class Life(Settings):
    """A Weibull law of the running hours from renewal to failure."""

    shape: Positive = Field(ge=0.05, description="Above 1, the risk of failure grows with age.")
    scale_hours: Positive = Field(description="The age by which 63 % of units have failed.")


class WearSettings(Settings):
    wear: Wear | None = Field(
        None, description="A signal that shows wear, from which the remaining life is forecast."
    )
    regime: tuple[str, ...] = Field(
        (),
        description="The signals of the duty, such as load and weather. Their effect is taken out "
        "of the other signals.",
    )
    horizon_hours: Positive | None = Field(
        None, description="A prognosis describes the remaining life up to this, and no further."
    )
    life: Life | None = Field(
        None, description="A known law of the unit's life. It takes precedence over a fitted one."
    )
    observed_from_hours: NonNegative | None = Field(
        None, description="For `fit`: the hour meter from which failures are on record."
    )
