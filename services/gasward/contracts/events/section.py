"""The events of a pig's run through a section."""

from typing import Literal

from pydantic import Field

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.numbers import NonNegative, Positive

PigType = Literal["foam", "cup", "sphere", "inspection"]


class PigLaunch(BaseEvent):
    """A pig entered the section at its inlet."""

    kind: Literal["pig-launch"] = "pig-launch"
    pig: PigType = Field("cup", description="The run of any but an inspection pig is a cleaning.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


class PigMarker(BaseEvent):
    """The pig passed a marker."""

    kind: Literal["pig-marker"] = "pig-marker"
    position_km: Positive = Field(description="The marker's distance from the inlet.")


class PigReceipt(BaseEvent):
    """The pig came out. That of a cleaning pig closes the advisory for cleaning."""

    kind: Literal["pig-receipt"] = "pig-receipt"
    removed_m3: NonNegative | None = Field(None, description="The deposit that it brought out.")
    work_order: Name | None = Field(None, description="The number of its work order.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


SECTION_EVENTS: tuple[type[BaseEvent], ...] = (PigLaunch, PigMarker, PigReceipt)
