"""Events of a depot's stock and of a section's patrols."""

from typing import Literal

from pydantic import Field

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.numbers import Count, NonNegative


class StockEvent(BaseEvent):
    """Its `unit` is the depot."""

    part: Name = Field(description="A name under the depot's `parts` or `pipe`.")
    quantity: NonNegative = Field(le=1e9, description="Whole parts, or metres of pipe.")
    note: Remark | None = None


class StockCount(StockEvent):
    """What lay on the shelf at that time. It replaces whatever earlier events add up to."""

    kind: Literal["stock-count"] = "stock-count"


class Withdrawal(StockEvent):
    """Parts were taken from the shelf."""

    kind: Literal["withdrawal"] = "withdrawal"
    for_unit: Name | None = Field(None, description="The unit that they were taken for.")


class Order(StockEvent):
    """Parts were ordered, or a module was sent for repair."""

    kind: Literal["order"] = "order"
    work_order: Name | None = None


class Receipt(StockEvent):
    """Parts arrived. They are set against the oldest orders."""

    kind: Literal["receipt"] = "receipt"


class Patrol(BaseEvent):
    """A section was patrolled from end to end. A rupture is a `failure` of the section."""

    kind: Literal["patrol"] = "patrol"
    finds: Count = Field(0, description="Defects that it found.")
    method: Name | None = Field(None, description="By default the method that was advised.")
    work_order: Name | None = None
    note: Remark | None = None


UPKEEP_EVENTS: tuple[type[BaseEvent], ...] = (StockCount, Withdrawal, Order, Receipt, Patrol)
