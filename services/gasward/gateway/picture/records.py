"""The fields of each output that the gateway acts on. The whole is passed on as published.

These are msgspec structs, not the contracts' models, because years of them are read at start-up.
"""

from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar

import msgspec

from gasward.contracts.outputs import DEVIATION, AdvisoryStatus, Severity

Moment = Annotated[datetime, msgspec.Meta(tz=True)]


class Output(msgspec.Struct, kw_only=True, gc=False):
    unit: str
    time: Moment
    type: str | None = None
    station: str | None = None
    raw: bytes = b""

    @property
    def time_s(self) -> float:
        return self.time.timestamp()

    @property
    def whole(self) -> msgspec.Raw:
        return msgspec.Raw(self.raw)

    def fields(self) -> dict[str, Any]:
        return msgspec.json.decode(self.raw, type=dict[str, Any])


class Life(msgspec.Struct, gc=False):
    p05: float
    p50: float
    p95: float


class RecordDetails(msgspec.Struct, frozen=True, gc=False):
    refolds: int = 0


class SignalGaps(msgspec.Struct, frozen=True, gc=False):
    unseen: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    near: dict[str, tuple[str, ...]] = {}


class Performance(msgspec.Struct, frozen=True, gc=False):
    polytropic_efficiency: float | None = None
    k_eta: float | None = None
    k_head: float | None = None
    k_fuel: float | None = None
    waste_per_hour: float | None = None


class WellHealth(msgspec.Struct, frozen=True, gc=False):
    health: float | None = None
    # It is that of an earlier reading.
    skipped: str | None = None


class Today(msgspec.Struct, frozen=True, gc=False):
    """Of an alert, which has no `action`, or of an advisory, which has no `signal`."""

    rule: str
    figures: dict[str, Any]
    time: Moment
    signal: str | None = None
    action: str | None = None


class ProgrammeDetails(msgspec.Struct, frozen=True, gc=False):
    renewed_s: float | None = None


class Details(msgspec.Struct, frozen=True, gc=False):
    record: RecordDetails | None = None
    signals: SignalGaps | None = None
    performance: Performance | None = None
    well: WellHealth | None = None
    declined: tuple[dict[str, Any], ...] = ()
    today: tuple[Today, ...] = ()
    programme: ProgrammeDetails | None = None


class PrognosisRecord(Output, kw_only=True):
    status: str
    rul_hours: Life | None
    reason: str | None = None
    state: int | None = None
    efficiency: float | None = None
    settings_version: str = ""
    model_version: str | None = None
    details: Details = Details()

    @property
    def refolds(self) -> int:
        """How often a correction has moved the unit's time back."""
        return self.details.record.refolds if self.details.record else 0


class Revision(Output, kw_only=True):
    id: str
    revision: int
    rule: str
    reason: str


class Answer(msgspec.Struct, gc=False):
    decision: str | None = None
    planned: Moment | None = None
    programme: str | None = None


class AdvisoryRecord(Revision, kw_only=True):
    status: AdvisoryStatus
    action: str
    priority: int
    due: Moment
    work_order: str | None = None
    response: Answer | None = None
    assignee: str | None = None

    @property
    def work_at(self) -> Moment:
        """The planner's date if there is one, else its due date."""
        return (self.response and self.response.planned) or self.due


class Handled(msgspec.Struct, gc=False):
    by: str | None = None
    until: Moment | None = None
    note: str | None = None


class AlertRecord(Revision, kw_only=True):
    status: Literal["firing", "resolved"]
    severity: Severity
    since: Moment
    signal: str | None = None
    acknowledged: Handled | None = None
    shelved: Handled | None = None
    cleared_unseen: bool = False
    as_of: Moment | None = None

    @property
    def is_early(self) -> bool:
        """An early warning has a queue of its own, and is no part of the dispatcher's load."""
        return self.rule == DEVIATION

    def is_shelved(self, now_s: float) -> bool:
        until = self.shelved.until if self.shelved else None
        return until is not None and until.timestamp() > now_s


Kind = TypeVar("Kind", bound=Output)


def read_output(kind: type[Kind], value: bytes | None) -> Kind | None:
    try:
        output = msgspec.json.decode(value or b"", type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None
    output.raw = value or b""
    return output
