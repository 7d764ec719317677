"""Every event that gasward takes in."""

from collections.abc import Mapping

from gasward.contracts.events.actions import (
    Acknowledgement,
    Action,
    Assignment,
    Comment,
    Exclusion,
    Response,
    Retraction,
    Shelving,
    Triage,
)
from gasward.contracts.events.base import BaseEvent
from gasward.contracts.events.defect import Defect
from gasward.contracts.events.section import SECTION_EVENTS
from gasward.contracts.events.storage import Survey
from gasward.contracts.events.unit import (
    Calibration,
    Failure,
    Inspection,
    Installation,
    Maintenance,
    Status,
    Telemetry,
)
from gasward.contracts.events.upkeep import UPKEEP_EVENTS

__all__ = [
    "EVENT_KINDS",
    "Acknowledgement",
    "Action",
    "Assignment",
    "BaseEvent",
    "Calibration",
    "Comment",
    "Defect",
    "Exclusion",
    "Failure",
    "Inspection",
    "Installation",
    "Maintenance",
    "Response",
    "Retraction",
    "Shelving",
    "Status",
    "Telemetry",
    "Triage",
    "parse_event",
]

_MODELS: list[type[BaseEvent]] = [Telemetry, Inspection, Failure, Maintenance, Status]
_MODELS += [Response, Acknowledgement, Shelving, Retraction, *SECTION_EVENTS, *UPKEEP_EVENTS]
_MODELS += [Installation, Calibration, Exclusion, Triage, Assignment, Comment, Defect]
_MODELS += [Survey]
EVENT_KINDS: dict[str, type[BaseEvent]] = {m.model_fields["kind"].default: m for m in _MODELS}


def parse_event(fields: Mapping[str, object]) -> BaseEvent:
    """Validate an event of any kind. Raises ValueError, of which pydantic's error is one."""
    kind = fields.get("kind", "telemetry")
    if not isinstance(kind, str) or kind not in EVENT_KINDS:
        raise ValueError(f"unknown kind {str(kind)[:40]!r}; use one of {', '.join(EVENT_KINDS)}")
    return EVENT_KINDS[kind].model_validate(fields)
