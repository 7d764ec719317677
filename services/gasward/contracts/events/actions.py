"""Events in which a person acts on what gasward said. They never move a unit's clock."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.instants import SECONDS_PER_DAY, Instant, day_start
from gasward.contracts.numbers import Count

Decision = Literal["schedule", "defer", "decline"]


class Action(BaseEvent):
    note: Remark | None = Field(
        None, description="The reason or remark, of up to 1,000 characters."
    )


class Response(Action):
    """A planner's answer to an open advisory, or an approved programme's date for an overhaul."""

    kind: Literal["response"] = "response"
    advisory: Name | None = Field(
        None, description="The advisory's id, unless `programme` is given."
    )
    decision: Decision | Literal["reopen", "link"] = Field(
        description="`schedule` approves the work, `defer` puts it off to `planned`, and "
        "`decline` withdraws it. `reopen` takes back the earlier answer. `link` only gives it a "
        "`work_order`."
    )
    planned: Instant | None = Field(None, description="When the work is to be done.")
    work_order: Name | None = Field(None, description="The number of its work order.")
    programme: Name | None = Field(
        None,
        description="The approved programme's id. The answer is then about the unit's next "
        "overhaul, and `schedule` opens an advisory for that if there is none.",
    )

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if (self.advisory is None) == (self.programme is None):
            raise ValueError("a response needs `advisory`, the advisory's id, or else `programme`")
        if self.programme and self.decision != ("reopen" if self.planned is None else "schedule"):
            raise ValueError("a programme's response is `schedule` with `planned`, or `reopen`")
        if self.decision == "defer" and self.planned is None:
            raise ValueError("a deferral needs `planned`, the time to which the work is put off")
        if self.decision == "link" and self.work_order is None:
            raise ValueError("a link needs `work_order`")
        return self


class Assignment(Action):
    """Says who sees to an open advisory."""

    kind: Literal["assignment"] = "assignment"
    advisory: Name = Field(description="The advisory's id.")
    assignee: Name | None = Field(None, description="A person or a crew; none takes it from them.")


class Comment(Action):
    """A remark in `note`, on an open advisory or else on the unit."""

    kind: Literal["comment"] = "comment"
    advisory: Name | None = Field(None, description="The advisory's id.")

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.note:
            raise ValueError("a comment needs its text in `note`")
        return self


_SeenRevision = Annotated[
    Count | None,
    Field(
        description="The alert's, as it was read. If the alert is worse by now, this is refused."
    ),
]


class Acknowledgement(Action):
    """A dispatcher has seen a firing alert, or a critical one that cleared unseen."""

    kind: Literal["acknowledgement"] = "acknowledgement"
    alert: Name = Field(description="The alert's id.")
    seen_revision: _SeenRevision = Field(
        None,
        description="The alert's revision that was read. If it is worse by now, this is refused.",
    )
    taken_back: bool = Field(False, description="True undoes the alert's acknowledgement.")


class Shelving(Action):
    """An alert is put aside for a time, unless it gets clearly worse."""

    kind: Literal["shelving"] = "shelving"
    alert: Name = Field(description="The alert's id.")
    until: Instant | None = Field(description="The expiry; null takes the alert off the shelf.")
    seen_revision: _SeenRevision = Field(
        None,
        description="The alert's revision that was read. If it is worse by now, this is refused.",
    )

    @model_validator(mode="after")
    def _has_a_reason(self) -> Self:
        if self.until is not None and not self.note:
            raise ValueError("shelving needs a reason in `note`")
        return self


class Triage(Action):
    """What a person makes of a firing early warning."""

    kind: Literal["triage"] = "triage"
    alert: Name = Field(description="The alert's id.")
    decision: Literal["normal", "inspect"] = Field(
        description="`normal` is learned, and ends the alert. `inspect` opens an advisory."
    )
    due: Instant | None = Field(
        None, description="When the inspection is due; by default in a week."
    )


class Retraction(Action):
    """Takes back an event, or a recent reading, that was entered by mistake."""

    kind: Literal["retraction"] = "retraction"
    retracts: Name = Field(description="That event's id, or the `cause_id` of its outputs.")


class Exclusion(Action):
    """Readings of this span were wrong, whether they have arrived yet or not."""

    model_config = ConfigDict(populate_by_name=True)

    kind: Literal["exclusion"] = "exclusion"
    from_time: Instant = Field(alias="from", description="The first moment that was wrong.")
    until: Instant = Field(description="The last moment that was wrong; a date means its end.")
    signals: tuple[Name, ...] = Field(
        (), description="The signals that were wrong; by default all, and the hour meter too."
    )

    @model_validator(mode="before")
    @classmethod
    def _dates_are_whole_days(cls, fields: Any) -> Any:
        if isinstance(fields, dict):
            for name, shift_s in (("from", 0.0), ("until", SECONDS_PER_DAY - 1e-3)):
                if (start_s := day_start(fields.get(name))) is not None:
                    fields = {**fields, name: start_s + shift_s}
        return fields

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.until < self.from_time:
            raise ValueError("`until` is before `from`")
        return self
