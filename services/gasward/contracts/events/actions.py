"""Events in which a person acts on what gasward said. They never move a unit's clock."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.instants import Instant

Decision = Literal["schedule", "defer", "decline"]


class Action(BaseEvent):
    by: Name | None = Field(None, description="Who acted.")
    note: Remark | None = Field(None, description="Why.")


class Response(Action):
    """A planner's answer to an open advisory."""

    kind: Literal["response"] = "response"
    advisory: Name = Field(description="The advisory's id.")
    decision: Decision
    planned: Instant | None = Field(None, description="When the work is to be done.")
    work_order: Name | None = None

    @model_validator(mode="after")
    def _deferral_has_a_date(self) -> Self:
        if self.decision == "defer" and self.planned is None:
            raise ValueError("a deferral needs `planned`, the time to which the work is put off")
        return self


class Acknowledgement(Action):
    """A dispatcher has seen a firing alert."""

    kind: Literal["acknowledgement"] = "acknowledgement"
    alert: Name = Field(description="The alert's id.")


class Shelving(Action):
    """An alert, and any return of it, is put aside for a time."""

    kind: Literal["shelving"] = "shelving"
    alert: Name = Field(description="The alert's id.")
    until: Instant | None = Field(description="The expiry; null takes the alert off the shelf.")

    @model_validator(mode="after")
    def _has_a_reason(self) -> Self:
        if self.until is not None and not self.note:
            raise ValueError("shelving needs a reason in `note`")
        return self


class Retraction(Action):
    """Takes back a recent event that was entered by mistake."""

    kind: Literal["retraction"] = "retraction"
    retracts: Name = Field(description="That event's id, or the `cause_id` of its outputs.")
