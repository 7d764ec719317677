"""What gasward publishes."""

from typing import Any, Literal
from urllib.parse import urlencode

import msgspec
from pydantic import BaseModel, ConfigDict, Field

from gasward.contracts.events.actions import Decision
from gasward.contracts.instants import Instant, format_instant

UnitStatus = Literal["running", "standby", "out-of-service", "failed", "removed"]
AdvisedAction = Literal[
    "overhaul", "repair", "cleaning", "service", "inspection", "reorder", "wash"
]
AdvisoryStatus = Literal["open", "done", "withdrawn"]
Severity = Literal["warning", "critical"]
Evidence = dict[str, Any]
# The rule of an early warning. Its alerts are for an engineer, and no call on the dispatcher.
DEVIATION = "deviation"
# The rule of a dig, which only a repair at its place answers.
DEFECT = "defect"
_AS_OF = "When `reason` and `evidence` were so. What people do with it leaves this as it is."
_ITS_PAGE = "Its page in the console, if the fleet file has `console_url`."


def page_url(console_url: str | None, unit: str, output_id: str) -> str | None:
    """The unit's page, opened at this alert or advisory."""
    if console_url is None:
        return None
    query = urlencode({"unit": unit, "at": output_id}, errors="replace")
    return f"{console_url.rstrip('/')}/#/unit?{query}"


class Published(BaseModel):
    model_config = ConfigDict(
        json_schema_serialization_defaults_required=True, protected_namespaces=()
    )


class UnitOutput(Published):
    unit: str = Field(description="The unit's name in the fleet file.")
    time: Instant = Field(description="The time of the event that led to this, in UTC.")
    running_hours: float = Field(description="The hour meter, or hours counted from event time.")
    type: str | None = Field(None, description="The unit's type in the fleet file.")
    station: str | None = Field(None, description="The unit's station in the fleet file.")
    cause_id: str | None = Field(
        None, description="The id of the event behind this, unless that was telemetry."
    )
    settings_version: str = Field("", description="A digest of the unit's settings.")
    model_version: str | None = Field(None, description="A digest of its type's model file.")


class RemainingHours(Published):
    mean: float = Field(description="The mean of the running hours that are left.")
    p05: float = Field(description="The unit fails sooner than this with a chance of 5 %.")
    p50: float = Field(description="The median.")
    p95: float = Field(description="The unit fails sooner than this with a chance of 95 %.")


class Prognosis(UnitOutput):
    """A unit's condition and remaining life."""

    age_hours: float = Field(
        description="Running hours since the last renewal, less what medium repairs took off."
    )
    status: UnitStatus = Field(
        description="What the unit is doing. `removed` means that it has left the fleet file."
    )
    rul_hours: RemainingHours | None = Field(
        description="The remaining life, cut off at any `horizon_hours`. It is null if there is "
        "nothing to go by."
    )
    reason: str | None = Field(None, description="Why there is no remaining life, or a caveat.")
    method: str = Field(description="What the remaining life rests on, or `none`.")
    state: int | None = Field(None, description="The condition state, from 0, the best.")
    efficiency: float | None = Field(None, description="A section's hydraulic efficiency.")
    efficiency_error: float | None = Field(
        None, description="One standard deviation of that efficiency."
    )
    relative_efficiency: float | None = Field(
        None, description="That efficiency against the line's own clean state."
    )
    drivers: list[str] = Field(
        default_factory=list, description="The signals that drive the forecast."
    )
    unlike_history: bool = Field(False, description="The model has seen no unit like this one.")
    details: Evidence = Field(
        default_factory=dict,
        description="More figures, by subject. Each subject's page describes its own.",
    )


class PlannerResponse(Published):
    decision: Decision = Field(description="What the planner decided.")
    time: Instant = Field(description="When that was.")
    planned: Instant | None = Field(None, description="When the work is to be done.")
    by: str | None = Field(None, description="Who decided.")
    note: str | None = Field(None, description="The reason given.")
    programme: str | None = Field(None, description="The approved programme that set the date.")


class PlannerComment(Published):
    time: Instant = Field(description="When it was written.")
    by: str | None = Field(None, description="Who wrote it.")
    note: str = Field(description="Its text.")


class Advisory(UnitOutput):
    """Planned work. The highest revision of an id replaces the others."""

    id: str = Field(description="One need has one id, however many readings or rules confirm it.")
    revision: int = Field(ge=1, description="It counts from 1. Every revision is complete.")
    rule: str = Field(description="The rule that found the need.")
    action: AdvisedAction = Field(description="The work that is advised.")
    status: AdvisoryStatus = Field(
        description="`done` means that the work was recorded, `withdrawn` that it was declined or "
        "is no longer needed."
    )
    priority: int = Field(
        ge=1,
        le=4,
        description="1 is an emergency, 2 a restoration, 3 preventive work and 4 an inspection.",
    )
    opened: Instant = Field(description="When it was first advised.")
    due: Instant = Field(description="When the work should be done, if the unit keeps running.")
    reason: str = Field(description="The advice in words, for the planner.")
    evidence: Evidence = Field(description="The figures behind it.")
    work_order: str | None = Field(None, description="The number of its work order in the CMMS.")
    response: PlannerResponse | None = Field(None, description="The planner's latest answer.")
    as_of: Instant | None = Field(None, description=_AS_OF)
    url: str | None = Field(None, description=_ITS_PAGE)
    assignee: str | None = Field(None, description="Who sees to it.")
    comments: list[PlannerComment] = Field(
        default_factory=list, description="The latest ten comments, oldest first."
    )


class Handling(Published):
    time: Instant = Field(description="When it was done.")
    by: str | None = Field(None, description="Who did it.")
    note: str | None = Field(None, description="The reason given.")
    until: Instant | None = Field(None, description="When a shelf expires.")


class Alert(UnitOutput):
    """Act now. The highest revision of an id replaces the others."""

    id: str = Field(
        description="It holds from firing to resolving. A condition that returns gets a new id."
    )
    revision: int = Field(ge=1, description="It counts from 1. Every revision is complete.")
    rule: str = Field(description="The rule that raised it.")
    signal: str | None = Field(None, description="The signal that it is about, if it is about one.")
    severity: Severity = Field(description="How grave it is.")
    status: Literal["firing", "resolved"] = Field(description="Whether the condition still holds.")
    since: Instant = Field(description="When it began to fire.")
    reason: str = Field(description="What is wrong, in words.")
    evidence: Evidence = Field(default_factory=dict, description="The figures behind it.")
    acknowledged: Handling | None = Field(None, description="Who has seen it, and when.")
    shelved: Handling | None = Field(
        None, description="Its shelf, which is in force while `until` lies ahead."
    )
    returned: str | None = Field(None, description="Why its shelf or acknowledgement has ended.")
    cleared_unseen: bool = Field(
        False, description="It was critical, has resolved, and waits to be acknowledged."
    )
    as_of: Instant | None = Field(None, description=_AS_OF)
    url: str | None = Field(None, description=_ITS_PAGE)


RejectionCause = Literal[
    "malformed",
    "too-large",
    "invalid",
    "bad-time",
    "unknown-unit",
    "too-old",
    "refused",
    "fault",
    "conflict",
]


class Rejected(Published):
    """An input that could not be used, or a rule that failed on one."""

    reason: str = Field(description="Why it could not be used, in words.")
    source: str = Field(
        description="`topic[partition]@offset`, `file:line`, or `engine` for an event that was "
        "valid but could not apply."
    )
    raw: str = Field(
        description="The input, to mend and send again. A table's row is given as an event if it "
        "could be read that far, and else as text."
    )
    raw_encoding: Literal["text", "base64"] = Field(
        "text", description="Binary input is given in base64."
    )
    truncated: bool = Field(False, description="`raw` was cut at 900 kB to fit in a Kafka message.")
    cause: RejectionCause = Field(
        "invalid",
        description="`refused` and `conflict` are for a sound event that cannot count, and "
        "`fault` is for an error in gasward. The others say what is wrong with the input.",
    )
    unit: str | None = Field(None, description="The unit, if it is known.")


_encode = msgspec.json.Encoder().encode


def as_json(output: Published) -> bytes:
    """As `model_dump_json`, but that 1e+16 may be 1e16. Faster for a prognosis, the commonest."""
    if type(output) is Prognosis:
        time, life = format_instant(output.time), output.rul_hours
        try:
            return _encode({**vars(output), "time": time, "rul_hours": life and vars(life)})
        except TypeError:
            pass  # A detail is of a derived type, which only pydantic takes for its base.
    return output.__pydantic_serializer__.to_json(output)
