"""A machine's next overhaul, and all else that a survey of the fleet finds."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gasward.contracts.instants import SECONDS_PER_HOUR
from gasward.fleet import UnitSettings
from gasward.programme.maths.date_cost import FARTHEST_HOURS
from gasward.programme.maths.room import Amounts
from gasward.programme.rules.outlook import Outlook
from gasward.programme.studies.pricing import Timing

USUAL_OVERHAUL_DAYS = 30.0
MOST_NAMED = 8


@dataclass
class Work:
    unit: str
    settings: UnitSettings
    outlook: Outlook
    timing: Timing
    days: float
    now_s: float
    status: Literal["planned", "fixed", "begun"] = "planned"
    # Of work that is fixed or has begun.
    start_s: float | None = None
    end_s: float | None = None
    # If it has failed or is out for other work, when it should be back.
    back_s: float | None = None
    approved_s: float | None = None
    # Its condition has called for it.
    is_urgent: bool = False
    earliest_s: float = -math.inf
    by_s: float = math.inf
    retires_s: float = math.inf

    def hours_by(self, times_s: Amounts | float) -> Amounts:
        ahead_s = np.maximum(np.atleast_1d(times_s) - self.now_s, 0.0)
        return np.asarray(self.outlook.running_share * ahead_s / SECONDS_PER_HOUR)

    def time_after(self, hours: float) -> float:
        calendar_hours = np.clip(hours / self.outlook.running_share, -87_660, FARTHEST_HOURS)
        return self.now_s + float(calendar_hours) * SECONDS_PER_HOUR

    @property
    def best_s(self) -> float:
        return self.time_after(max(0.0, self.timing.best_hours))


@dataclass(frozen=True)
class Absence:
    """A unit that its station must do without, for something other than an overhaul."""

    unit: str
    station: str | None
    until_s: float


@dataclass
class Works:
    works: list[Work] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    absences: list[Absence] = field(default_factory=list)
    laid_up: Counter[str] = field(default_factory=Counter)
    # Overhauls that have been done: when each started, and its price.
    spent: list[tuple[float, float]] = field(default_factory=list)
    # Units that are on order.
    coming: dict[str, UnitSettings] = field(default_factory=dict)
    retiring: list[str] = field(default_factory=list)
    currency: str | None = None
    units_by_station: Counter[str | None] = field(default_factory=Counter)
