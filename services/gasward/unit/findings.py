"""What a rule tells the engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from gasward.contracts.outputs import AdvisedAction, Evidence, Severity
from gasward.contracts.remaining import RemainingLife


class Basis(IntEnum):
    """What a remaining life rests on. The highest that a unit has is published."""

    NONE = 0
    AGE = 1
    STATE = 2
    TREND = 3
    LEARNED = 4
    CERTAIN = 5


@dataclass(slots=True)
class Assessment:
    """The unit's condition, which the rules fill in one after another."""

    life: RemainingLife | None = None
    basis: Basis = Basis.NONE
    method: str = "none"
    reason: str | None = None
    drivers: list[str] = field(default_factory=list)
    unlike_history: bool = False
    state: int | None = None
    efficiency: float | None = None
    efficiency_error: float | None = None
    relative_efficiency: float | None = None
    details: Evidence = field(default_factory=dict)

    def offer(
        self,
        life: RemainingLife,
        basis: Basis,
        method: str,
        *,
        drivers: list[str] | None = None,
        unlike_history: bool = False,
        caveat: str | None = None,
    ) -> None:
        """Use this remaining life, unless an equal or better one is there already."""
        if basis > self.basis:
            self.life, self.basis, self.method, self.reason = life, basis, method, caveat
            self.drivers, self.unlike_history = drivers or [], unlike_history

    def explain(self, reason: str) -> None:
        """Say why there is no remaining life. The first reason given is kept."""
        if self.life is None and self.reason is None:
            self.reason = reason


@dataclass(slots=True)
class Need:
    """Work that is needed now. Needs with one key are one advisory, whichever rules find them."""

    key: str
    rule: str
    action: AdvisedAction
    priority: int
    due_s: float
    reason: str
    evidence: Evidence
    # How bad it is, in coarse steps. A declined advisory returns when this rises.
    level: int = 0
    # What a planner would act on besides priority and due date; a change is a revision.
    stage: str = ""
    # If age alone calls for it: the age from which it does.
    from_age_hours: float | None = None
    # It rests on a forecast that can improve, so a revision may also lower its priority and put
    # off its date. Its `stage` must then tell when that is worth a revision.
    may_ease: bool = False


@dataclass(frozen=True, slots=True)
class Standing:
    """No news of this need: keep its advisory if one is open, and open none."""

    key: str


@dataclass(frozen=True, slots=True)
class Alarm:
    """A condition for the control room. It fires for as long as its rule reports it."""

    key: str
    rule: str
    severity: Severity
    reason: str
    signal: str | None = None
    evidence: Evidence = field(default_factory=dict)
    # A change of this, or of the severity, is a revision.
    stage: str = ""
    # A unit that is out of service raises no alarm without this.
    out_of_service: bool = False
    # How far it has gone, in any measure that rises as it gets worse.
    extent: float = 0.0
    # The extent that is clearly worse, and so ends a shelf or an acknowledgement that is given now.
    worse_at: float = math.inf
    # Whether a return is the same trouble, which a shelf covers. A second failure is not.
    recurs: bool = True
    # When the value in its evidence was read, if it is one reading's.
    read_s: float | None = None


@dataclass(frozen=True, slots=True)
class Cleared:
    """Why the alarm of this key is reported no more, to follow "Resolved, as"."""

    key: str
    why: str


@dataclass(frozen=True, slots=True)
class Notice:
    """What another unit should know. It is sent whenever its body differs from the last one."""

    to: str
    # Called once the advisories are reconciled, so that it can tell of them. None sends nothing.
    body: Callable[[], dict[str, Any] | None]


@dataclass(frozen=True, slots=True)
class Remark:
    """Adds to the reason or evidence of any rule's need, as it is about to be published."""

    add: Callable[[Need], None]


Finding = Need | Standing | Alarm | Cleared | Notice | Remark


@dataclass(frozen=True, slots=True)
class Met:
    """The event meets this need. Work meets the needs that ask for it without being told."""

    key: str


@dataclass(frozen=True, slots=True)
class JudgeNow:
    """The note cannot wait for the unit's next judgement."""


@dataclass(frozen=True, slots=True)
class JudgeSoon:
    """The note may be one of many of its moment, which are judged together once they have come."""


@dataclass(frozen=True, slots=True)
class Unused:
    """The event was of no use, and its sender is told why."""

    reason: str


@dataclass(frozen=True, slots=True)
class Landmarks:
    """The few defects that a refold takes as events, so that the unit's time shows them all."""

    ids: list[str]


Effect = Met | JudgeNow | JudgeSoon | Unused | Landmarks


@dataclass(frozen=True, slots=True)
class Caveat:
    """For `gasward check`: what is allowed but probably not meant, with the way out."""

    text: str
