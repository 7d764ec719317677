"""Numbers that refuse what pydantic's `float` lets through: NaN, infinity and `true`."""

from typing import Annotated

from pydantic import BeforeValidator, Field


def _refuse_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


# To narrow one of the types below, build a new one with this: a second bound would be ignored.
NOT_BOOL = BeforeValidator(_refuse_truth_value)

Number = Annotated[float, Field(allow_inf_nan=False), NOT_BOOL]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), NOT_BOOL]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), NOT_BOOL]
Fraction = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), NOT_BOOL]
Count = Annotated[int, Field(ge=0, le=10**9), NOT_BOOL]
