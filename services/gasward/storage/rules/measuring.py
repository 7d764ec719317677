"""Takes a well's blocks into its memory: settling, learning, and the health of each day."""

from collections.abc import Mapping

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.storage.maths.deliverability import Curve
from gasward.storage.maths.learning import FEWEST_LESSONS, Lesson
from gasward.storage.rules.described import DescribedWell
from gasward.storage.rules.gauging import SHUT_IN, Flowing, Gauges, Skipped
from gasward.storage.rules.messages import day_of
from gasward.storage.rules.well_memory import Day, Flow, Measured, Pace, WellMemory
from gasward.storage.settings.learned import Direction
from gasward.storage.signals import HEALTH, RESERVOIR, SIGNALS
from gasward.unit.facts import NEVER, Block

# Beyond these a health is a mistake in a measure, or the creep of a shut well's meter.
_LEAST_HEALTH, _MOST_HEALTH = 0.02, 5.0
# For how long readings may be impossible, or lack a signal, before someone is told.
_IMPOSSIBLE_S, _LACKING_S = 2 * SECONDS_PER_DAY, 45 * SECONDS_PER_DAY
# In thousand m3 a day. Less is a meter's zero, or a rate in millions.
_LEAST_LEARNED_RATE = 2.0
_TOO_LITTLE = Skipped(
    f"its rate is under {_LEAST_LEARNED_RATE:g} thousand m3 a day. If it is not shut in, give "
    "`rate` its `unit`",
    is_lacking=True,
)
_UNSETTLED = Skipped("its rate has just changed")
_LEARNING = Skipped(
    f"its baseline is being learned, from {FEWEST_LESSONS} steady days or a test at as many rates"
)
_UNCOVERED = Skipped(
    "its baseline was learned at another rate. Send a test at three rates, or give `well.a` and "
    "`well.b`",
    is_lacking=True,
)


class Measuring:
    """For one block of one well. `fixed` are the baselines that are given or fitted."""

    def __init__(
        self,
        well: DescribedWell,
        gauges: Gauges,
        fixed: Mapping[Direction, Curve],
        memory: WellMemory,
    ) -> None:
        self._well, self._gauges, self._fixed, self._memory = well, gauges, fixed, memory
        self._learn_s = well.settings.learn_days * SECONDS_PER_DAY

    def take(self, block: Block) -> None:
        memory, time_s = self._memory, block.time_s
        came = [name for name in SIGNALS["well"] if block.counts.get(name)]
        memory.read_s.update(dict.fromkeys(came, time_s))
        is_merged = bool(block.spreads)
        recalled = self._recall(time_s, is_merged=is_merged) if memory.earlier else []
        if not came or time_s < memory.anew_until_s:
            return
        if RESERVOIR in came and not is_merged:
            self._follow_repeats(block)
        found = self._gauges.read(block, memory.read_s, memory.latest.rate if memory.latest else 0)
        if isinstance(found, Flowing) and found.direction not in self._fixed:
            found = _TOO_LITTLE if found.rate < _LEAST_LEARNED_RATE else found
        is_test = memory.pace.follows_gap(time_s)
        if is_merged:
            health = self._take_merged(block, found, recalled, is_test=is_test)
        else:
            health = self._take_single(block, found, is_test=is_test)
        if isinstance(health, Skipped):
            self._skip(time_s, health)
        else:
            memory.skipped = memory.blind_since_s = memory.trouble = None
            block.means[HEALTH], block.counts[HEALTH] = health, block.readings

    def _follow_repeats(self, block: Block) -> None:
        memory, repeats = self._memory, self._memory.repeats
        if (pressures := self._gauges.pressures_mpa(block)) is None:
            return
        was_habit = repeats.is_habit
        rate, pace = self._gauges.rate(block) or 0.0, memory.pace
        is_steady = not (
            pace.has_changed(rate, None, self._well.settings) or pace.follows_gap(block.time_s)
        )
        repeats.take(block.time_s, *pressures, is_steady=is_steady)
        if repeats.is_habit:
            memory.read_s[RESERVOIR] = repeats.since_s
            # What was measured so far rests on stale values.
            for flow in () if was_habit else memory.flows.values():
                flow.days, memory.blind_since_s = [], block.time_s

    def _take_single(
        self, block: Block, found: Flowing | Skipped, *, is_test: bool
    ) -> float | Skipped:
        memory, pace, time_s = self._memory, self._memory.pace, block.time_s
        self._follow_rate(block, found, is_test=is_test)
        if isinstance(found, Skipped):
            # Days that could not count anyway do not make a well restless.
            pace.restless_s = max(pace.restless_s, time_s)
            return found
        if not pace.is_settled(time_s, self._well.settings) and not pace.is_restless(time_s):
            pace.step = Lesson(time_s, found.rate, found.drive)
            return _UNSETTLED
        rates, drives, count = memory.gathered
        rates, drives, count = rates + found.rate, drives + found.drive, count + 1
        # With a weekly p_reservoir, each day that counts is a test.
        stands_alone = is_test or memory.blind_since_s is not None
        day = Day(time_s, rates / count, drives / count, stands_alone)
        closes_day = day_of(time_s) != memory.closed_day
        if closes_day:
            self._teach(found.direction, Lesson(time_s, day.rate, day.drive))
            memory.gathered, memory.closed_day = (0.0, 0.0, 0), day_of(time_s)
        health = self._measure(block, found)
        if isinstance(health, Skipped):
            return health
        if closes_day:
            self._add(found.direction, day)
        else:
            memory.gathered = (rates, drives, count)
        return health

    def _follow_rate(self, block: Block, found: Flowing | Skipped, *, is_test: bool) -> None:
        memory, pace = self._memory, self._memory.pace
        direction = found.direction if isinstance(found, Flowing) else None
        rate = self._gauges.rate(block)
        restarted = block.started_s > pace.last_s > NEVER and pace.rate is not None
        has_changed = rate is not None and pace.has_changed(rate, direction, self._well.settings)
        if restarted or has_changed or is_test:
            pace.rate = 0.0 if restarted else pace.rate
            step = pace.change(block.started_s if restarted else block.time_s)
            if step and pace.direction:
                self._teach(pace.direction, step)
            if is_test and not restarted:
                pace.changed_s = NEVER
            memory.gathered = (0.0, 0.0, 0)
        pace.last_s, pace.direction = block.time_s, direction or pace.direction
        pace.rate = pace.rate if rate is None else rate

    def _take_merged(
        self, block: Block, found: Flowing | Skipped, recalled: list[float], *, is_test: bool
    ) -> float | Skipped:
        """Many days as one, in a refold. Their mean serves only if the rate held."""
        memory, time_s = self._memory, block.time_s
        memory.pace, memory.closed_day = Pace(time_s), day_of(time_s)
        if recalled:
            return sum(recalled) / len(recalled)
        if isinstance(found, Skipped):
            return found
        if 2 * block.spreads["rate"] > self._well.settings.rate_change * abs(block.means["rate"]):
            return _UNSETTLED
        if time_s < memory.first_recalled_s:
            for _ in range(min(block.blocks, FEWEST_LESSONS)):
                self._teach(found.direction, Lesson(time_s, found.rate, found.drive))
        health = self._measure(block, found)
        if not isinstance(health, Skipped):
            stands_alone = is_test or block.readings > 1
            self._add(found.direction, Day(time_s, found.rate, found.drive, stands_alone))
        return health

    def _recall(self, time_s: float, *, is_merged: bool) -> list[float]:
        """Take what an earlier fold made of readings that are now merged. Gives their health."""
        memory, healths = self._memory, []
        after_s = NEVER if is_merged else time_s - SECONDS_PER_DAY
        for direction, earlier in list(memory.earlier.items()):
            lessons = [e for e in earlier.learning.lessons if is_merged and e.time_s <= time_s]
            days = [day for day in earlier.days if is_merged and day.time_s <= time_s]
            earlier.forget(after_s, time_s)
            if not (earlier.days or earlier.learning.lessons):
                del memory.earlier[direction]
            for lesson in lessons if direction not in self._fixed else ():
                self._flow(direction).learning.offer(lesson, self._learn_s)
            for day in days:
                if day.time_s >= memory.anew_until_s and self._add(direction, day):
                    memory.latest = Measured(day.time_s, direction, day.health, day.rate)
                    healths.append(day.health)
        return healths

    def _flow(self, direction: Direction) -> Flow:
        flows = self._memory.flows
        if direction not in flows:
            flows[direction] = Flow()
        return flows[direction]

    def _curve(self, direction: Direction) -> Curve | None:
        return self._fixed.get(direction) or self._flow(direction).learning.curve

    def _teach(self, direction: Direction, lesson: Lesson) -> None:
        if direction not in self._fixed:
            flow = self._flow(direction)
            lesson.health = flow.health_at(lesson.time_s)
            flow.learning.offer(lesson, self._learn_s)

    def _measure(self, block: Block, found: Flowing) -> float | Skipped:
        direction, rate, drive, by_wellhead = found
        if (curve := self._curve(direction)) is None:
            return _LEARNING
        if direction not in self._fixed and not self._flow(direction).learning.covers(rate, drive):
            return _UNCOVERED
        expected = curve.rate(drive)
        health = rate / expected
        if health < _LEAST_HEALTH and self._memory.latest is not None:
            self._memory.pace.rate = 0.0
            return SHUT_IN
        if not _LEAST_HEALTH <= health <= _MOST_HEALTH:
            because = f"its baseline gives {expected:.4g} thousand m3 a day at these pressures"
            return self._gauges.impossible_rate(block, because)
        self._memory.latest = Measured(block.time_s, direction, health, rate, by_wellhead)
        return health

    def _add(self, direction: Direction, day: Day) -> bool:
        flow, curve = self._flow(direction), self._curve(direction)
        if curve is None or (flow.days and day_of(day.time_s) <= day_of(flow.days[-1].time_s)):
            return False
        day.health = max(round(day.rate / curve.rate(day.drive), 4), _LEAST_HEALTH)
        flow.add(day, self._well.levels)
        return True

    def _skip(self, time_s: float, skipped: Skipped) -> None:
        memory = self._memory
        memory.skipped = skipped.why
        if not (skipped.is_impossible or skipped.is_lacking):
            memory.blind_since_s = None
            if skipped is _LEARNING:
                memory.trouble = None
            return
        memory.blind_since_s = since_s = memory.blind_since_s or time_s
        patience_s = _LACKING_S if skipped.is_lacking else _IMPOSSIBLE_S * bool(memory.latest)
        if time_s - since_s >= patience_s:
            memory.trouble = memory.trouble or skipped.why
