"""What every event has."""

from hashlib import blake2b
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from gasward.contracts.instants import Instant
from gasward.contracts.numbers import NonNegative

Name = Annotated[str, Field(min_length=1, max_length=200)]
Remark = Annotated[str, Field(max_length=1000)]


class BaseEvent(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)

    unit: Name = Field(description="The unit's name in the fleet file.")
    time: Instant = Field(description="When it happened, not when it was typed in.")
    id: Name | None = Field(None, description="Two events of a unit with the same id are one.")
    running_hours: NonNegative | None = Field(None, description="The hour meter at that time.")

    def identity(self) -> str:
        """The event's id, or one made from its content, so that equal events are one."""
        if self.id is not None:
            return self.id
        # Defaults stay out, so that a field added later leaves old identities as they were.
        content = type(self).__name__ + self.model_dump_json(exclude_defaults=True)
        return "evt-" + blake2b(content.encode(), digest_size=8).hexdigest()
