"""A fleet's wear curve, as stored."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from gasward.contracts.numbers import NonNegative, Number, Positive

_Row = tuple[Number, Number, Number]


class CurveFigures(BaseModel):
    """wear = offset + expm1(bend * (age / hours) ** exponent) / expm1(bend)."""

    model_config = ConfigDict(frozen=True)

    offset: Number
    hours: Positive
    exponent: Positive
    bend: Number
    covariance: tuple[_Row, _Row, _Row] = Field(
        description="Between units, of the offset and the logarithms of hours and exponent."
    )
    noise: Positive = Field(description="The standard deviation of one block's wear.")
    walk_per_hour: Positive = Field(description="The variance that wandering adds each hour.")
    rate_error: NonNegative
    widening: Positive = Field(description="What cross-validation added to the interval.")


class WearModel(BaseModel):
    """Wear is the signal rescaled to be 0 at `nominal` and 1 at `limit`."""

    model_config = ConfigDict(frozen=True)

    signal: str
    nominal: Number
    limit: Number
    own: str = Field(description="What each unit has of its own on the fleet's curve.")
    curve: CurveFigures
    oldest_hours: NonNegative = Field(description="The greatest age in the history.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.nominal == self.limit:
            raise ValueError("the limit equals the nominal value")
        return self
