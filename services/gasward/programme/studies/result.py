"""A programme, as it is printed, stored and served."""

from typing import Literal

from pydantic import Field

from gasward.contracts.instants import Instant
from gasward.contracts.outputs import Published
from gasward.fleet.zones import ZoneName

PROGRAMME_FORMAT = 1
Blocker = Literal[
    "crews", "standby", "budget", "earliest", "latest", "horizon", "flow", "kept", "planner"
]


class Entry(Published):
    """A unit's next overhaul."""

    unit: str
    station: str | None
    status: Literal["planned", "after", "fixed", "begun"] = Field(
        description="Dated here, left until after the horizon, dated by a planner, or under way."
    )
    slot: int | None = Field(description="From 0; null for after the horizon.")
    start: Instant | None
    end: Instant | None
    best: Instant | None = Field(description="Its own best date, with no limits.")
    cost: float = Field(description="What starting then, and not on its best date, costs.")
    lost_flow_cost: float = Field(description="Of the flow that its station cannot give meanwhile.")
    price: float = Field(description="Its `costs.planned`.")
    crews: int
    risk: float | None = Field(description="Of failing before its start, or the horizon's end.")
    basis: str = Field(description="What its best date rests on.")
    blocked_by: list[Blocker] = Field(description="What keeps it from cheaper slots, best first.")
    reason: str


class LeftOut(Published):
    unit: str
    reason: str


class Conflict(Published):
    """A demand that cannot be met."""

    limit: Literal["crews", "standby", "budget", "dates", "risk"]
    station: str | None = None
    units: list[str]
    reason: str


class WhatIf(Published):
    more: Literal["crews", "budget"]
    amount: float = Field(description="Crews in every slot, or money in every year.")
    saves: float
    give_or_take: float = Field(description="What the solver's gaps leave open.")
    conflicts_left: int
    reason: str


class Slot(Published):
    start: Instant
    end: Instant
    crews: int | None = Field(description="Those at hand; null for no limit.")
    crews_used: int
    closed: list[str] = Field(description="Stations that can release no unit in it.")


class BudgetYear(Published):
    start: Instant
    budget: float | None
    spent: float


class WorkYear(Published):
    start: Instant
    overhauls: float = Field(description="Expected, those that a failure forces included.")
    spending: float = Field(description="At each one's `costs.planned`.")
    crew_days: float


class Programme(Published):
    """The fleet's next overhauls, dated so that they fit together."""

    format: int = PROGRAMME_FORMAT
    start: Instant = Field(description="The fleet's latest event.")
    slot_days: float
    timezone: ZoneName = Field("UTC", description="That of its seasons, years and sentences.")
    currency: str | None
    cost: float = Field(description="The jobs' `cost` and `lost_flow_cost`, summed.")
    gap: float = Field(description="The best programme is cheaper by this share at most.")
    method: Literal["solver", "fallback"] = Field(
        description="`fallback` if time ran out, and jobs were placed by their urgency."
    )
    jobs: list[Entry]
    left_out: list[LeftOut] = Field(description="Machines that have no job, and why.")
    retiring: list[str] = Field(
        [], description="Those of them that retire first, and lose any date."
    )
    conflicts: list[Conflict]
    what_if: list[WhatIf]
    slots: list[Slot] = Field(min_length=1)
    budgets: list[BudgetYear]
    workload: list[WorkYear]
    notes: list[str]
