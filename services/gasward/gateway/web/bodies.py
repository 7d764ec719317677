"""The bodies of the public HTTP interface, other than events and advisories themselves."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from gasward.contracts.instants import Instant
from gasward.contracts.outputs import Advisory, Published
from gasward.gateway.picture.defect_map import DefectClass
from gasward.programme.studies.result import Programme


class ParkedChoice(BaseModel):
    """Which parked deliveries are meant. An empty object means all."""

    model_config = ConfigDict(extra="forbid")

    webhook: str | None = Field(None, description="The `name` of a webhook or of the CMMS.")
    advisory: str | None = Field(None, description="An advisory's id.")


class FeedPage(Published):
    items: list[Advisory]
    next_cursor: str = Field(description="Store it once the items are safe, and ask with it next.")
    has_more: bool = Field(description="If true, ask again at once, even after an empty page.")
    interrupted: bool = Field(
        description="The cursor's place was gone, so revisions may repeat or be missing. "
        "Go on as usual, and reconcile with the open advisories."
    )


class OpenPage(Published):
    items: list[Advisory]
    next_after: str | None = Field(description="`after` for the next page; null on the last.")
    feed_cursor: str = Field(description="Follow the feed from that of the first page.")


class Accepted(Published):
    accepted: int = Field(description="How many events the broker has stored.")


class Unparked(Published):
    count: int


class RefusedEvent(Published):
    index: int = Field(description="Its place in the list, from 0.")
    reason: str


class Error(BaseModel):
    error: str = Field(description="The cause and the way out.")
    refused: list[RefusedEvent] = Field(default_factory=list)


class ParkedDelivery(Published):
    advisory: Advisory
    time: Instant
    status: int = Field(description="The receiver's HTTP status, or 0 if it gave none.")
    answer: str = Field(description="The start of its answer, or why it was not sent.")
    undecided: bool = Field(
        description="A retry creates a work order that may be a second one, so it must name the "
        "advisory."
    )


class WebhookState(Published):
    name: str = Field(description="Its host, its port and a digest of its URL.")
    active: bool = Field(description="Whether it is this gateway's turn to deliver.")
    failure: str | None = Field(description="Why the last attempt failed, if it did.")
    last_delivery: Instant | None = Field(description="Since the gateway started.")
    pending: int = Field(description="Revisions that await delivery.")
    longest_wait_seconds: float
    held: int = Field(description="Advisories that wait for a load of history to end.")
    parked_count: int
    parked: list[ParkedDelivery] = Field(description="The latest 200.")


class UnreadOrder(Published):
    advisory: str
    work_order: str
    reason: str


class CmmsState(WebhookState):
    open_orders: int
    poll_failure: str | None = Field(description="Why the last round of polls was broken off.")
    last_poll: Instant | None = Field(description="The last whole round of this gateway.")
    unread_count: int = Field(description="Open orders whose state the polls cannot read.")
    unread: list[UnreadOrder] = Field(description="The first 200.")


class OrdersHeard(Published):
    accepted: int = Field(description="How many events the broker has stored.")
    unknown: int = Field(description="Orders that belong to no advisory, and were passed over.")


class AlertmanagerState(Published):
    name: str
    failure: str | None
    firing: int


class Deliveries(BaseModel):
    webhooks: list[WebhookState]
    cmms: CmmsState | None = Field(None, description="Only with --cmms.")
    alertmanagers: list[AlertmanagerState]


class ProgrammeState(Published):
    id: str | None = Field(None, description="Of the latest programme, if there is one.")
    drawn_up: Instant | None = None
    approved: Instant | None = None
    approved_by: str | None = None
    is_outdated: bool = Field(False, description="The fleet has changed, so it cannot be approved.")
    is_drawing_up: bool = False
    trouble: str | None = Field(None, description="Why no programme can be drawn up.")
    unsent: list[str] = Field([], description="The units whose advisories lack its dates.")
    programme: Programme | None = None


class ProgrammeChoice(BaseModel):
    model_config = ConfigDict(extra="forbid")

    id: str = Field(description="The programme's, as it was read.")
    by: str | None = Field(None, min_length=1, max_length=100, description="Who approves it.")
    despite_conflicts: bool = Field(
        False, strict=True, description="Must be true to approve one that has `conflicts`."
    )


class DatesPosted(Published):
    posted: int = Field(description="How many `response` events; none if it was approved before.")


class DefectPoint(Published):
    position_m: float = Field(description="Of its upstream edge, by the latest run's odometer.")
    urgency: DefectClass = Field(alias="class", description="`unassessed` needs an engineer.")
    feature: str = Field(description="As in the event `defect`.")
    depth_percent: float | None = Field(description="Of the wall, as it was measured.")
    safe_mpa: float | None = Field(description="Gauge. Null for all but metal loss.")


class ListedDefect(DefectPoint):
    """Fields with no description are those of the event `defect`."""

    failure_mpa: float | None = Field(description="Gauge, with the depth's tolerance.")
    erf: float | None = Field(description="MAOP over the safe pressure.")
    due: Instant | None = Field(description="When it is to be dug up.")
    depth_mm: float | None
    length_mm: float | None
    width_mm: float | None
    wall_mm: float
    clock: float | None
    side: str | None
    girth_weld: str | None
    weld_offset_m: float | None
    growth_mm_per_year: float | None = Field(description="The rate by which it is dated.")
    acts_with: int = Field(description="How many others are assessed as one with it.")
    id: str | None
    run: str
    identity: str = Field(description="What a retraction of it names.")
    source: Literal["pig", "dig"] = Field(description="Which measured it last.")
    found: Instant = Field(description="When that was.")
    missing: bool = Field(description="The latest run did not see it.")
    note: str | None


class DefectPage(Published):
    items: list[ListedDefect]
    total: int = Field(description="In the stretch and the class, on all pages.")


class Stretch(Published):
    from_m: float
    to_m: float


class DigSite(Stretch):
    urgency: DefectClass = Field(alias="class", description="That of its worst defect.")
    due: Instant | None
    defects: int = Field(description="How many it uncovers.")
    safe_mpa: float | None = Field(description="The least among them, gauge.")


class WallRepair(Stretch):
    time: Instant
    method: str | None


class InspectionRun(Published):
    run: str
    time: Instant
    defects: int


class DefectProfile(Published):
    length_m: float = Field(description="Of the section, or up to its last defect.")
    maop_mpa: float = Field(description="The greatest allowed pressure, gauge.")
    counts: dict[DefectClass, int] = Field(description="Of all the defects in the stretch.")
    points: list[DefectPoint]
    thinned: bool = Field(description="`points` has only the worst of each class in each part.")
    digs: list[DigSite] = Field(description="The most urgent; none of them only monitored.")
    dig_count: int
    repairs: list[WallRepair] = Field(description="Some or all of those in the stretch.")
    repair_count: int
    runs: list[InspectionRun]
    next_inspection: Instant | None
