"""Events that say what happened to a unit."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.events.defect import FARTHEST_M, RepairMethod
from gasward.contracts.numbers import Count, NonNegative, Number

Work = Literal["overhaul", "repair", "cleaning", "service", "wash"]
Duty = Literal["running", "standby", "out-of-service"]


class Telemetry(BaseEvent):
    """Readings of one moment. A value that is no finite number is dropped; the others count."""

    kind: Literal["telemetry"] = "telemetry"
    signals: dict[Name, Number | str | bool | None] = Field(
        default_factory=dict,
        description="The value of each signal. One moment's values may come in several messages.",
    )


class Inspection(BaseEvent):
    """Someone looked at the unit."""

    kind: Literal["inspection"] = "inspection"
    state: Count | None = Field(None, description="The condition found, from 0, the best.")
    defect: bool | None = Field(None, description="Whether a defect was found.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


class Failure(BaseEvent):
    """The unit stopped against its will. It stays failed until a repair or an overhaul."""

    kind: Literal["failure"] = "failure"
    mode: Name | None = Field(None, description="The failure mode, best as an ISO 14224 code.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


class Maintenance(BaseEvent):
    """Work that has been finished. It closes the advisories that asked for it."""

    kind: Literal["maintenance"] = "maintenance"
    work: Work = Field(
        description="An `overhaul` renews the unit, so that its age starts from zero. A `repair` "
        "ends a failure. It leaves those hours, as all other work does."
    )
    restores: NonNegative | None = Field(
        None,
        json_schema_extra={"maximum": 1},
        description="For a medium repair: the share, from 0 to 1, that it takes off the age by "
        "which risk is judged. Without it, a repair leaves the age as it was.",
    )
    level: Name | None = Field(None, description="For a service: the level that was done.")
    removed_m3: NonNegative | None = Field(None, description="For a cleaning: deposit removed.")
    work_order: Name | None = Field(None, description="The number of its work order.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")
    position_m: NonNegative | None = Field(
        None, le=FARTHEST_M, description="For a repair of a section's wall: where it begins."
    )
    length_m: NonNegative | None = Field(
        None, le=FARTHEST_M, description="How far downstream it goes; by default one defect's way."
    )
    odometer_of: Name | None = Field(
        None, description="The run by which `position_m` is measured; by default the latest."
    )
    repair_method: RepairMethod | None = Field(
        None,
        description="By default a sleeve over the defects known there, which later runs still see.",
    )

    @field_validator("restores")
    @classmethod
    def _only_a_repair_restores(cls, share: float | None, info: ValidationInfo) -> float | None:
        if share is not None and share > 1:
            raise ValueError("it is a share from 0 to 1, so write 0.4 for 40 %")
        work = info.data.get("work", "repair")
        # An export may fill its column in every row, with what goes without saying.
        if share and work != "repair" and (work, share) != ("overhaul", 1):
            raise ValueError(
                f"it belongs to a repair, and this work is {work}. Leave it out, or send the "
                "work as `repair`"
            )
        return share


class Status(BaseEvent):
    """The unit was started, stopped or taken out of service."""

    kind: Literal["status"] = "status"
    status: Duty = Field(description="The new status. A unit runs until it is told otherwise.")


class Installation(BaseEvent):
    """Another machine took the unit's place. `running_hours` is that machine's own meter."""

    kind: Literal["installation"] = "installation"
    serial: Name | None = Field(
        None, description="The serial number of the machine that was put in."
    )
    age_hours: NonNegative | None = Field(
        None, description="Its running hours since its last overhaul; by default all of its meter."
    )
    work_order: Name | None = Field(None, description="The number of its work order.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


class Calibration(BaseEvent):
    """Instruments were adjusted, so a step in their signals is no change in the unit."""

    kind: Literal["calibration"] = "calibration"
    signals: tuple[Name, ...] = Field(
        (), description="The signals that were adjusted; by default all of the unit's."
    )
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")

    def touches(self, *signals: str) -> bool:
        return not self.signals or any(signal in self.signals for signal in signals)
