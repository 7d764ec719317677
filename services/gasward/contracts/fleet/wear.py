"""Settings of the prognosis."""

from pydantic import Field

from gasward.contracts.fleet.base import Settings
from gasward.contracts.numbers import NonNegative, Number, Positive


class Wear(Settings):
    signal: str
    nominal: Number | None = None
    limit: Number


class Life(Settings):
    shape: Positive
    scale_hours: Positive


class WearSettings(Settings):
    wear: Wear | None = None
    regime: tuple[str, ...] = Field((), description="Signals of the duty, not of the health.")
    horizon_hours: Positive | None = None
    life: Life | None = None
    observed_from_hours: NonNegative | None = None
