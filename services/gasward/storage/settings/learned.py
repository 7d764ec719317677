"""What `fit` learns of a type's wells."""

from typing import Literal

from pydantic import Field

from gasward.contracts.numbers import Positive
from gasward.storage.settings.well import Baseline

Direction = Literal["withdrawal", "injection"]
DIRECTIONS: tuple[Direction, ...] = ("withdrawal", "injection")


class LearnedFlow(Baseline):
    """A well in one direction. The coefficients are for MPa and thousand m3 a day."""

    at_one_rate: bool = Field(False, description="Its shape is assumed, so only `plan` uses it.")
    health: Positive | None = Field(None, description="At the end of its history, for `plan`.")


LearnedWells = dict[str, dict[Direction, LearnedFlow]]
