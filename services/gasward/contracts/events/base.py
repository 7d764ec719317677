"""What every event has."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from gasward.contracts.events.identity import content_id
from gasward.contracts.instants import SECONDS_PER_DAY, Instant, day_start
from gasward.contracts.numbers import Count, NonNegative

Name = Annotated[str, Field(min_length=1, max_length=200)]
Remark = Annotated[str, Field(max_length=1000)]


class BaseEvent(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)

    unit: Name = Field(description="The name of a unit, station or depot of the fleet file.")
    time: Instant = Field(
        description="When it happened, not when it was typed in. A date means some time that day."
    )
    id: Name | None = Field(
        None,
        description="Two events of a unit with the same id are one. Without an id, two equal "
        "events are one.",
    )
    running_hours: NonNegative | None = Field(
        None,
        description="The hour meter at that time. Without it, hours follow event time while the "
        "unit runs.",
    )
    revision: Count = Field(
        0, description="A higher one, up to 1,000,000,000, replaces the event with the same id."
    )
    time_precision: Literal["moment", "day"] = Field(
        "moment",
        description="With `day`, it happened within the 24 hours from `time`. A date sets this.",
    )
    by: Name | None = Field(None, description="Its author. A gateway puts the caller's name first.")

    @model_validator(mode="before")
    @classmethod
    def _date_means_its_day(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and (start_s := day_start(fields.get("time"))) is not None:
            return {**fields, "time": start_s, "time_precision": "day"}
        return fields

    @field_validator("by", mode="before")
    @classmethod
    def _blank_is_nobody(cls, by: Any) -> Any:
        return None if isinstance(by, str) and not by.strip() else by

    @property
    def latest_s(self) -> float:
        """The latest that it can have happened."""
        return self.time + SECONDS_PER_DAY * (self.time_precision == "day")

    def identity(self) -> str:
        """The event's id, or one made from its content, so that equal events are one."""
        return self.content_id() if self.id is None else self.id

    def content_id(self) -> str:
        """The same for two events that say the same, whatever their ids and revisions."""
        return content_id(self)
