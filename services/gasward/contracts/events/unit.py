"""Events that say what happened to a unit."""

from typing import Literal

from pydantic import Field

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.numbers import Count, NonNegative, Number

Work = Literal["overhaul", "repair", "cleaning", "service"]
Duty = Literal["running", "standby", "out-of-service"]


class Telemetry(BaseEvent):
    """Readings of one moment. A value that is no finite number is dropped; the others count."""

    kind: Literal["telemetry"] = "telemetry"
    signals: dict[Name, Number | str | bool | None] = Field(default_factory=dict)


class Inspection(BaseEvent):
    """Someone looked at the unit."""

    kind: Literal["inspection"] = "inspection"
    state: Count | None = Field(None, description="The condition found, from 0, the best.")
    defect: bool | None = Field(None, description="Whether a defect was found.")
    note: Remark | None = None


class Failure(BaseEvent):
    """The unit stopped against its will. It stays failed until a repair or an overhaul."""

    kind: Literal["failure"] = "failure"
    mode: Name | None = Field(None, description="The failure mode, best as an ISO 14224 code.")
    note: Remark | None = None


class Maintenance(BaseEvent):
    """Work that has been finished. It closes the advisories that asked for it."""

    kind: Literal["maintenance"] = "maintenance"
    work: Work = Field(description="An overhaul renews the unit; a repair leaves its age.")
    level: Name | None = Field(None, description="For a service: the level that was done.")
    removed_m3: NonNegative | None = Field(None, description="For a cleaning: deposit removed.")
    work_order: Name | None = None
    by: Name | None = None
    note: Remark | None = None


class Status(BaseEvent):
    """The unit was started, stopped or taken out of service."""

    kind: Literal["status"] = "status"
    status: Duty
