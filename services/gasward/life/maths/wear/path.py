"""A unit's wear so far, in a fixed number of points however long it has run."""

from bisect import bisect_left, bisect_right
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import hypot, inf

# Points merge as the unit ages, so that its state does not grow with its life.
MOST_POINTS = 24
# Wear far outside its range is a bad value; bounding it keeps the arithmetic sound.
WILDEST_WEAR = 20.0
# A block is a jump when it moves by this many usual steps, and by this much of the whole range.
_JUMP_STEPS = 6.0
_SMALLEST_JUMP = 0.05
# Readings further apart than this share of the age are inspections rather than telemetry: each is
# believed at once, since the next one is too far off to wait for.
_SPARSE_GAP = 0.04
# Even so, a leap of this many whole ranges is likelier a bad value than wear.
INCREDIBLE_JUMP = 2.0
# Until a day has come round again, the swing from night to noon can pass for this much wear.
DAILY_CYCLE_HOURS, _DAILY_SWING = 36.0, 0.15
# Wear does not regain half of what it took so long to reach within this share of that time.
_LONGEST_DIP = 0.1
# It takes a daily cycle, and so many readings, to tell a new level from a new pace.
_LEAP_READINGS = 12
_STEPS_REMEMBERED = 30
_FEWEST_STEPS = 4
_FEWEST_IN_A_RUN = 4
# Far below the usual spacing: in dense telemetry this spares most searches.
_CLOSE = 0.5 / MOST_POINTS
# For normal noise: the mean step between two values, and a value's mean distance from the middle.
_STEP_PER_SPREAD, _SCATTER_PER_SPREAD = 1.128, 0.798


@dataclass(frozen=True, slots=True)
class Run:
    """Evenly spaced blocks, of which only the mean age and the mean wear are known."""

    age_hours: float
    wear: float
    blocks: int
    span_hours: float
    # The standard deviation of their readings, and at least that of the blocks.
    spread: float
    block_spread: float

    def age_of(self, block: float) -> float:
        return self.age_hours + self.span_hours * (block / (self.blocks - 1) - 0.5)


@dataclass(frozen=True, slots=True)
class Leap:
    """A jump up among dense readings. For a while it moves the level, but not the pace."""

    after_hours: float
    size: float
    until_hours: float


@dataclass(slots=True)
class Fall:
    """A fall is taken for a restoration at once. It was only a dip if the wear is back soon."""

    # The path as it would be with nothing forgotten.
    unbroken: "WearPath"
    back_at_wear: float
    until_hours: float


@dataclass(slots=True)
class WearPath:
    """Each point is the mean of `counts` neighbouring blocks; recent points are the finest."""

    ages_hours: list[float] = field(default_factory=list)
    wear: list[float] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    latest_age_hours: float = 0.0
    latest_wear: float = 0.0
    sparse: bool = True
    usual_step: float = 0.0
    steps: int = 0
    # How far blocks lie from the points that they join; a daily cycle shows here, not in steps.
    scatter: float = 0.0
    suspect: tuple[float, float] | None = None
    fall: "Fall | None" = None
    leap: Leap | None = None

    @property
    def span_hours(self) -> float:
        return self.latest_age_hours - self.ages_hours[0]

    def outlasts_daily_cycle(self) -> bool:
        risen = (sum(self.wear[-2:]) - sum(self.wear[:2])) / 2
        return self.span_hours >= DAILY_CYCLE_HOURS or risen >= _DAILY_SWING

    def rises_at_every_reading(self) -> bool:
        """Noise alone does so in one run of four readings in 24, and soon never."""
        rises = (later > earlier for earlier, later in pairwise(self.wear))
        return self.sparse and len(self.wear) >= _FEWEST_IN_A_RUN and all(rises)

    def add(self, age_hours: float, wear: float, blocks: int = 1) -> None:
        """Take in a block, or several as one point. A jump counts once the next bears it out."""
        if self.ages_hours and age_hours <= self.latest_age_hours:
            self._repeat_latest(wear)
            return
        suspect, self.suspect = self.suspect, None
        sparse = age_hours - self.latest_age_hours > _SPARSE_GAP * age_hours
        if not self.ages_hours or not self._is_jump(wear):
            self._accept(age_hours, wear, blocks)
        elif sparse and suspect is None and abs(wear - self.latest_wear) < INCREDIBLE_JUMP:
            self._accept_jump(age_hours, wear, blocks)
        elif suspect and (suspect[1] > self.latest_wear) == (wear > self.latest_wear):
            if wear > self.latest_wear and self.leap is None:
                lasts_hours = max(DAILY_CYCLE_HOURS, _LEAP_READINGS * (age_hours - suspect[0]))
                size = min(suspect[1], wear) - self.latest_wear
                self.leap = Leap(self.latest_age_hours, size, suspect[0] + lasts_hours)
            self._accept_jump(*suspect, blocks)
            self._accept(age_hours, wear, blocks)
        else:
            self.suspect = (age_hours, wear)
        if self.leap is not None and self.latest_age_hours > self.leap.until_hours:
            self.leap = None
        if self.fall is not None:
            self._follow(self.fall)

    def without_recent_leap(self) -> "WearPath":
        """A rise that goes on after it still shows."""
        if self.leap is None:
            return self
        raised = replace(self, wear=self.wear.copy())
        raised.rescale(1.0, self.leap.size, self.leap.after_hours)
        return raised

    def _follow(self, fall: Fall) -> None:
        if self.latest_age_hours > fall.until_hours:
            self.fall = None
        elif self.latest_wear > fall.back_at_wear:
            whole, self.fall, self.leap = fall.unbroken, None, None
            self.ages_hours, self.wear, self.counts = whole.ages_hours, whole.wear, whole.counts
            self.scatter = whole.scatter

    def add_run(self, run: Run) -> None:
        """Take in merged blocks, to the points that they would have made one by one."""
        if self.wear and (self._is_jump(run.wear) or run.age_of(0) <= self.latest_age_hours):
            self.add(run.age_hours, run.wear, run.blocks)
            return
        pace, taken, self.fall, self.leap = self._recent_pace(), 0, None, None
        learned = min(1.0, run.blocks / min(self.steps + run.blocks, _STEPS_REMEMBERED))
        usual_step = self.usual_step + learned * (_STEP_PER_SPREAD * run.spread - self.usual_step)
        offset = run.wear - self.wear[-1] if self.wear and run.blocks < self.counts[-1] else 0.0
        distance = hypot(_SCATTER_PER_SPREAD * run.block_spread, offset)
        scatter = self.scatter + learned * (distance - self.scatter)
        while taken < run.blocks:
            self.usual_step, self.scatter = usual_step, scatter
            joining = self._joining_last_point(run, taken)
            age_hours = run.age_of(taken + (max(joining, 1) - 1) / 2)
            wear = run.wear + pace * (age_hours - run.age_hours)
            if joining:
                self._append(age_hours, wear, joining)
                self._merge(len(self.wear) - 2)
            else:
                self._accept(age_hours, wear, 1)
            taken += max(joining, 1)
        self.latest_age_hours, self.latest_wear = run.age_of(run.blocks - 1), run.wear
        self.usual_step, self.scatter, self.suspect = usual_step, scatter, None
        self.steps = min(self.steps + run.blocks, _STEPS_REMEMBERED)

    def _recent_pace(self) -> float:
        if len(self.wear) < MOST_POINTS:
            return 0.0
        return (self.wear[-1] - self.wear[-6]) / (self.ages_hours[-1] - self.ages_hours[-6])

    def _joining_last_point(self, run: Run, taken: int) -> int:
        """How many of the run's next blocks would each be merged into the last point."""
        ages, count = self.ages_hours, self.counts[-1] if self.counts else 0
        if len(ages) < MOST_POINTS:
            return 0

        first_hours, last_hours = run.age_of(taken), ages[-1]
        step_hours, left = run.span_hours / (run.blocks - 1), run.blocks - taken

        def after_joining(blocks: int) -> tuple[float, float, float]:
            """The last point's age, the view point, and the next block's distance from there."""
            age_hours = first_hours + blocks * step_hours
            joined_hours = blocks * (first_hours + age_hours - step_hours) / 2
            point_hours = (count * last_hours + joined_hours) / (count + blocks)
            beyond = age_hours + (age_hours - ages[0]) / 4
            return point_hours, beyond, (age_hours - point_hours) / (beyond - point_hours)

        # The other points' distances hardly change meanwhile, so the second guess is enough.
        joining = 0
        for _ in range(2):
            point_hours, beyond, _apart = after_joining(min(joining, left - 1))
            least = max(_CLOSE, self._closest_pair([*ages[:-1], point_hours], beyond)[1])
            if after_joining(left - 1)[2] < least:
                joining = left
            else:
                joining = bisect_left(range(left), least, key=lambda n: after_joining(n)[2])
            if not joining:
                break
        return joining

    def rescale(self, factor: float, shift: float, before_hours: float = inf) -> None:
        """Put the wear up to this age on another scale."""
        for place, age_hours in enumerate(self.ages_hours):
            if age_hours <= before_hours:
                self.wear[place] = factor * self.wear[place] + shift
        if self.latest_age_hours <= before_hours:
            self.latest_wear, self.suspect = factor * self.latest_wear + shift, None
        self.fall = self.leap = None
        self.usual_step, self.scatter = abs(factor) * self.usual_step, abs(factor) * self.scatter

    def extend(self, later: "WearPath", older_by_hours: float) -> None:
        """Go on with the points of a path that counted its ages from a later moment."""
        for age_hours, wear, blocks in zip(later.ages_hours, later.wear, later.counts, strict=True):
            if age_hours + older_by_hours > self.latest_age_hours:
                self._accept(age_hours + older_by_hours, wear, blocks)
        if later.wear:
            self.usual_step, self.steps, self.scatter = later.usual_step, later.steps, later.scatter
            self.sparse, self.suspect = later.sparse, None

    def after(self, renewed_hours: float) -> "WearPath":
        """What is left if the unit was renewed at this age."""
        kept = bisect_right(self.ages_hours, renewed_hours)
        if kept == len(self.ages_hours):
            return WearPath()
        return replace(
            self,
            ages_hours=[age_hours - renewed_hours for age_hours in self.ages_hours[kept:]],
            wear=self.wear[kept:],
            counts=self.counts[kept:],
            latest_age_hours=self.latest_age_hours - renewed_hours,
            suspect=None,
            fall=None,
            leap=None,
        )

    def _repeat_latest(self, wear: float) -> None:
        """The hour meter has not moved, so this is one more look at the latest point."""
        if not self._is_jump(wear):
            self.counts[-1] += 1
            self.wear[-1] += (wear - self.wear[-1]) / self.counts[-1]

    def _is_jump(self, wear: float) -> bool:
        step = abs(wear - self.latest_wear)
        least = 1.0 if self.steps < _FEWEST_STEPS else _SMALLEST_JUMP
        return step > least and step > _JUMP_STEPS * max(self.usual_step, self.scatter)

    def _accept_jump(self, age_hours: float, wear: float, blocks: int) -> None:
        if wear < self.latest_wear:
            self.leap = None
            self._forget_above((wear + self.latest_wear) / 2, wear)
        self._accept(age_hours, wear, blocks)

    def _forget_above(self, midway: float, wear: float) -> None:
        """The signal fell back: a short excursion is cut out, a restoration starts a new path."""
        kept = len(self.wear)
        while kept and self.wear[kept - 1] > midway:
            kept -= 1
        if kept and self.wear[kept - 1] > wear + 3 * self.usual_step + _SMALLEST_JUMP:
            kept = 0
        if kept and self.latest_age_hours - self.ages_hours[kept - 1] > self.span_hours / 4:
            kept = 0
        if self.fall is None and kept < len(self.wear):
            lasted_hours = self.latest_age_hours - self.ages_hours[kept]
            until_hours = self.latest_age_hours + _LONGEST_DIP * lasted_hours
            self.fall = Fall(deepcopy(self), midway, until_hours)
        del self.ages_hours[kept:], self.wear[kept:], self.counts[kept:]

    def _accept(self, age_hours: float, wear: float, blocks: int) -> None:
        if self.fall is not None:
            self.fall.unbroken._accept(age_hours, wear, blocks)
        if self.ages_hours:
            step = abs(wear - self.latest_wear)
            if step > _SMALLEST_JUMP and self.steps >= _FEWEST_STEPS:
                step = min(step, _JUMP_STEPS * self.usual_step + _SMALLEST_JUMP)
            self.steps += self.steps < _STEPS_REMEMBERED
            self.usual_step += (step - self.usual_step) / self.steps
        self.sparse = age_hours - self.latest_age_hours > _SPARSE_GAP * age_hours * blocks
        self.latest_age_hours, self.latest_wear = age_hours, wear
        self._append(age_hours, wear, blocks)
        if len(self.ages_hours) > MOST_POINTS:
            beyond = age_hours + self.span_hours / 4
            self._merge(self._closest_pair(self.ages_hours, beyond)[0])

    def _append(self, age_hours: float, wear: float, blocks: int) -> None:
        self.ages_hours.append(age_hours)
        self.wear.append(wear)
        self.counts.append(blocks)

    def _closest_pair(self, ages: list[float], beyond: float) -> tuple[int, float]:
        """Its first point, and its distance: in age as seen from `beyond`, and in wear."""
        wear, last, noise = self.wear, len(ages) - 2, 3 * max(self.usual_step, self.scatter)
        closest, least = last, inf
        for first in range(last, -1, -1):
            age = ages[first]
            distance = (ages[first + 1] - age) / (beyond - age)
            if distance > least:
                continue
            if (leap := abs(wear[first + 1] - wear[first]) - noise) > 0.0:
                distance += 2.0 * leap
            if distance < _CLOSE and first == last:
                return first, distance
            if distance <= least:
                closest, least = first, distance
        return closest, least

    def _merge(self, first: int) -> None:
        ages, wear, count = self.ages_hours, self.wear, self.counts.pop(first + 1)
        self.counts[first] += count
        if count == 1:
            apart = abs(wear[first + 1] - wear[first])
            self.scatter += (apart - self.scatter) / _STEPS_REMEMBERED
        share = count / self.counts[first]
        ages[first] += share * (ages.pop(first + 1) - ages[first])
        wear[first] += share * (wear.pop(first + 1) - wear[first])
