"""Events of an underground store."""

from typing import Literal

from pydantic import Field

from gasward.contracts.events.base import BaseEvent, Remark
from gasward.contracts.numbers import Positive


class Survey(BaseEvent):
    """A store's settled pressure was measured with its wells shut in. Its `unit` is the store."""

    kind: Literal["survey"] = "survey"
    pressure_mpa: Positive = Field(description="The mean reservoir pressure, absolute.")
    inventory_million_m3: Positive = Field(description="The books then, with the cushion.")
    shut_in_days: Positive | None = Field(None, description="How long the wells had been shut.")
    note: Remark | None = Field(None, description="Free text.")
