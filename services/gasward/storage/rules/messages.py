"""What a well and its store tell each other. Days count from 1970, in UTC."""

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.contracts.outputs import UnitStatus
from gasward.storage.maths.deliverability import Curve
from gasward.storage.settings.learned import Direction

# Enough for the store to see a dip stay, and few enough to send each day.
DAYS_KEPT = 15


def day_of(time_s: float) -> int:
    return int(time_s // SECONDS_PER_DAY)


class Trace(msgspec.Struct, omit_defaults=True):
    """A well's latest days in one direction."""

    days: list[int] = []
    healths: list[float] = []
    # Those of them that stand alone.
    tests: list[int] = []
    # With all `DAYS_KEPT`: since when it was low by itself, after the first `JUDGED_DAYS` of them.
    low_before: int | None = None
    # Its baseline, unless the fleet file gives that.
    learned: Curve | None = None


class WellReport(msgspec.Struct, omit_defaults=True):
    status: UnitStatus
    day: int
    # When its health was last started anew, as by a treatment.
    anew_s: float = 0.0
    traces: dict[Direction, Trace] = {}
    # Why its readings have given no health for some time.
    trouble: str | None = None
    # The day and the value, in MPa, of its latest p_reservoir.
    reservoir: tuple[int, float] | None = None

    @property
    def is_out(self) -> bool:
        return self.status in ("failed", "out-of-service")


class Low(msgspec.Struct, omit_defaults=True):
    """A well whose health stays low, and what a treatment is worth."""

    direction: Direction
    since_day: int
    health: float
    # Both are None if too few other wells were measured on its days.
    relative_health: float | None = None
    store_median: float | None = None
    # The median is low, and it is judged against the wells that are not.
    has_sound_peers: bool = False
    days_short: int | None = None
    gain_thousand_m3_per_day: float | None = None
    worth_per_year: float | None = None
    worth_over_cost: float | None = None
    rank: int | None = None


class Verdict(msgspec.Struct):
    store: str
    # That of the report which it answers.
    anew_s: float
    low: Low | None = None
