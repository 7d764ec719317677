"""Events of a depot's stock and of a section's patrols."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.instants import Instant, day_start
from gasward.contracts.numbers import Count, NonNegative, Number


class DepotEvent(BaseEvent):
    """Its `unit` is the depot."""

    part: Name = Field(description="A name under the depot's `parts` or `pipe`.")


class StockEvent(DepotEvent):
    """A quantity of one part was counted, ordered or moved."""

    quantity: NonNegative = Field(le=1e9, description="Whole parts, or metres of pipe.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


class StockCount(StockEvent):
    """What lay on the shelf at that time. It replaces whatever earlier events add up to."""

    kind: Literal["stock-count"] = "stock-count"


class Withdrawal(StockEvent):
    """Parts were taken from the shelf."""

    kind: Literal["withdrawal"] = "withdrawal"
    quantity: Number = Field(
        ge=-1e9, le=1e9, description="Whole parts, or metres of pipe. Below zero, it is a return."
    )
    for_unit: Name | None = Field(None, description="The unit that they were taken for.")
    work_order: Name | None = Field(None, description="The job that they were taken for.")


class Return(StockEvent):
    """Parts that had been withdrawn came back unused."""

    kind: Literal["return"] = "return"
    for_unit: Name | None = Field(None, description="The unit that they had been taken for.")
    work_order: Name | None = Field(None, description="The job that they had been taken for.")


class Order(StockEvent):
    """Parts were ordered, or a module was sent for repair."""

    kind: Literal["order"] = "order"
    work_order: Name | None = Field(None, description="The order's number.")
    promised: Instant | None = Field(
        None, description="The date of delivery. With a quantity of 0, it is the order's new date."
    )

    @field_validator("promised", mode="before")
    @classmethod
    def _date_is_enough(cls, promised: object) -> object:
        return day_start(promised) or promised


class Receipt(StockEvent):
    """Parts arrived, as the whole of an order or as part of it."""

    kind: Literal["receipt"] = "receipt"
    work_order: Name | None = Field(
        None, description="The order's number; by default the oldest orders that still count."
    )


class Cancellation(DepotEvent):
    """Parts that were ordered will not come."""

    kind: Literal["cancellation"] = "cancellation"
    work_order: Name | None = Field(
        None,
        description="The order's number; by default the oldest. Give this, `quantity` or both.",
    )
    quantity: NonNegative | None = Field(
        None, le=1e9, description="By default all that is left of that order."
    )
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")

    @model_validator(mode="after")
    def _says_what(self) -> Self:
        if self.work_order is None and self.quantity is None:
            raise ValueError("a cancellation needs the order's `work_order`, a `quantity` or both")
        return self


class Patrol(BaseEvent):
    """A section was patrolled from end to end. A rupture is a `failure` of the section."""

    kind: Literal["patrol"] = "patrol"
    finds: Count = Field(0, description="Defects that it found.")
    method: Name | None = Field(
        None, description="How it was patrolled; by default as was advised."
    )
    work_order: Name | None = Field(None, description="The number of its work order.")
    note: Remark | None = Field(None, description="A remark of up to 1,000 characters.")


UPKEEP_EVENTS: tuple[type[BaseEvent], ...] = (
    StockCount,
    Withdrawal,
    Order,
    Receipt,
    Patrol,
    Return,
    Cancellation,
)
