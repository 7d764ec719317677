"""Settings of the delay-time model: a hidden defect comes first, and the failure after it."""

from typing import Self

from pydantic import Field, model_validator

from gasward.contracts.numbers import NonNegative, Positive
from gasward.contracts.settings import SettingError, Settings
from gasward.life.settings.wear import Life
from gasward.strategies.settings.costs import EventAmounts


class DelayTime(Settings):
    defect: Life = Field(description="The running hours from renewal to a hidden defect.")
    delay: Life | None = Field(
        None, description="The hours from defect to failure. Without it, the worst is assumed."
    )
    warning_hours: NonNegative = Field(0.0, description="With no `delay`: the shortest it can be.")
    inspection_hours: tuple[Positive, ...] = Field(
        (),
        max_length=100,
        description="The inspection intervals to choose from; by default round numbers up to the "
        "mean time to a defect.",
    )
    age_hours: tuple[Positive, ...] = Field(
        (),
        max_length=100,
        description="The overhaul ages to choose from; by default even steps up to three times "
        "the mean time to a defect.",
    )

    @model_validator(mode="after")
    def _delay_is_known_or_not(self) -> Self:
        if self.delay is not None and self.warning_hours:
            raise SettingError(
                ("warning_hours",), "this serves only where `delay` is unknown. Remove one of them."
            )
        return self


class Module(DelayTime):
    """A part that is inspected and renewed on its own, and that stops the whole unit."""

    costs: EventAmounts = Field(description="What work on this module and its failure cost.")
    downtime: EventAmounts | None = Field(
        None, description="The hours for which each of those stops the unit."
    )
