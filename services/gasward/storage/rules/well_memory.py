"""What is remembered of a well."""

import math

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.storage.maths.learning import Learning, Lesson
from gasward.storage.maths.persistence import JUDGED_DAYS, WITHIN_DAYS, low_since, usual_health
from gasward.storage.rules.messages import DAYS_KEPT, Trace, Verdict, day_of
from gasward.storage.settings.learned import Direction
from gasward.storage.settings.well import Well
from gasward.unit.facts import NEVER

# After a longer gap a reading is a test, of which nothing says that it was unsteady.
_LONGEST_GAP_S = 1.5 * SECONDS_PER_DAY
# A daily reading may come a little early.
_SETTLED_SHARE = 0.9
# A well whose rate never rests is judged all the same: its rises and falls even out in the median.
_RESTLESS_S = 3 * SECONDS_PER_DAY
# A rate that is passed more quickly on the way up from a shut-in is no step of a test.
_SHORTEST_STEP_S = 3 * SECONDS_PER_HOUR
_STANDING_S = 3 * SECONDS_PER_DAY


class Day(msgspec.Struct, array_like=True):
    """The steady flow since the day before."""

    time_s: float
    rate: float
    drive: float
    is_test: bool
    health: float = 1.0
    low_since: int | None = None


class Flow(msgspec.Struct, omit_defaults=True):
    """A well in one direction."""

    days: list[Day] = []
    learning: Learning = msgspec.field(default_factory=Learning)

    def add(self, day: Day, levels: tuple[float, float]) -> None:
        before = self.days[-1].low_since if self.days else None
        self.days = [*self.days[1 - DAYS_KEPT :], day]
        day.low_since = low_since(before, *self._latest(), levels, is_test=day.is_test)

    def usual_health(self) -> float:
        return usual_health(*self._latest())[0]

    def health_at(self, time_s: float) -> float | None:
        is_known = self.days and time_s - self.days[-1].time_s <= WITHIN_DAYS * SECONDS_PER_DAY
        return self.usual_health() if is_known else None

    def trace(self) -> Trace:
        days = self.days
        return Trace(
            [day_of(day.time_s) for day in days],
            [day.health for day in days],
            [day_of(day.time_s) for day in days if day.is_test],
            days[JUDGED_DAYS - 1].low_since if len(days) == DAYS_KEPT else None,
        )

    def forget(self, first_s: float, last_s: float) -> None:
        self.days = [day for day in self.days if not first_s <= day.time_s <= last_s]
        lessons = self.learning.lessons
        lessons[:] = [each for each in lessons if not first_s <= each.time_s <= last_s]

    def _latest(self) -> tuple[list[int], list[float]]:
        latest = self.days[-JUDGED_DAYS:]
        return [day_of(day.time_s) for day in latest], [day.health for day in latest]


class Pace(msgspec.Struct, omit_defaults=True):
    """Whether the rate has rested for long enough."""

    last_s: float = NEVER
    rate: float | None = None
    direction: Direction | None = None
    changed_s: float = NEVER
    # Since when it has not rested, and whether that began with a shut-in.
    restless_s: float = math.inf
    from_rest: bool = False
    # The latest unsettled reading. If the rate moves on from it, it was a step of a test.
    step: Lesson | None = None

    def follows_gap(self, time_s: float) -> bool:
        return time_s - self.last_s > _LONGEST_GAP_S

    def has_changed(self, rate: float, direction: Direction | None, well: Well) -> bool:
        turned = None not in (direction, self.direction) and direction != self.direction
        last = rate if self.rate is None else self.rate
        return turned or abs(rate - last) > well.rate_change * last

    def change(self, time_s: float) -> Lesson | None:
        """Gives the step of a test that has ended, if any."""
        is_passing = self.from_rest and time_s - self.changed_s < _SHORTEST_STEP_S
        step, self.step = None if is_passing else self.step, None
        if self.rate == 0:
            self.restless_s, self.from_rest = time_s, True
        self.changed_s, self.restless_s = time_s, min(self.restless_s, time_s)
        return step

    def is_settled(self, time_s: float, well: Well) -> bool:
        if time_s - self.changed_s >= _SETTLED_SHARE * well.settle_hours * SECONDS_PER_HOUR:
            self.restless_s, self.from_rest, self.step = math.inf, False, None
        return self.restless_s == math.inf

    def is_restless(self, time_s: float) -> bool:
        return time_s - self.restless_s >= _RESTLESS_S


class Repeats(msgspec.Struct, omit_defaults=True):
    """Whether a historian repeats a reservoir pressure that is measured only now and then."""

    value: float | None = None
    since_s: float = NEVER
    # The flowing pressure at the latest block, and how far it has moved since, at a steady rate.
    flowing: float = 0.0
    drift: float = 0.0
    is_habit: bool = False

    def has_stood(self, time_s: float) -> bool:
        return self.value is not None and time_s - self.since_s >= _STANDING_S

    def take(self, time_s: float, value: float, flowing: float, *, is_steady: bool) -> None:
        """Damage also makes the flowing pressure drift, but the reservoir's does not catch up."""
        moved, self.flowing = flowing - self.flowing, flowing
        if value == self.value:
            self.drift += moved * is_steady
            return
        if self.value is not None and is_steady and self.has_stood(time_s):
            step = value - self.value
            self.is_habit |= max(abs(moved), abs(step - self.drift)) < abs(step) / 2
        self.value, self.since_s, self.drift = value, time_s, 0.0


class Measured(msgspec.Struct):
    time_s: float
    direction: Direction
    health: float
    rate: float
    by_wellhead: bool = False


class WellMemory(msgspec.Struct, omit_defaults=True):
    # Merged readings cannot give back single days, so a refold starts with these two.
    flows: dict[Direction, Flow] = {}
    flows_basis: str = ""
    # Its first fact moves them to `earlier`, from where they stand in for merged readings.
    has_begun: bool = False
    earlier: dict[Direction, Flow] = {}
    first_recalled_s: float = math.inf
    # Its store's last word on each of its latest lives, as a treatment may be taken back.
    verdicts: list[Verdict] = []
    anew_s: float = 0.0
    anew_until_s: float = NEVER
    read_s: dict[str, float] = {}
    repeats: Repeats = msgspec.field(default_factory=Repeats)
    pace: Pace = msgspec.field(default_factory=Pace)
    # Sums of the rate and the drive since the last day was closed, and their number.
    gathered: tuple[float, float, int] = (0.0, 0.0, 0)
    closed_day: int | None = None
    latest: Measured | None = None
    # Why the latest block gave no health.
    skipped: str | None = None
    blind_since_s: float | None = None
    trouble: str | None = None

    @property
    def known_flows(self) -> dict[Direction, Flow]:
        return self.flows if self.has_begun else {}

    def begin(self, basis: str) -> None:
        self.earlier = self.flows if self.flows_basis == basis else {}
        self.flows, self.flows_basis, self.has_begun = {}, basis, True
        times_s = (each.time_s for flow in self.earlier.values() for each in flow.learning.lessons)
        self.first_recalled_s = min(times_s, default=math.inf)

    def start_anew(self, time_s: float, until_s: float) -> None:
        """What was measured no longer holds. The baseline does."""
        for flow in self.flows.values():
            flow.days = []
        self.anew_s, self.anew_until_s = time_s, until_s
        self.pace, self.gathered, self.closed_day = Pace(self.pace.last_s), (0.0, 0.0, 0), None
        self.latest = self.skipped = self.blind_since_s = self.trouble = None
