"""Holds back windows that leave the trend, until they prove to be fouling, a blip or a step."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import itemgetter
from statistics import median
from typing import NamedTuple

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.sections.maths.season import Season, epoch_months
from gasward.sections.maths.steps import LEAST_POINTS_BEFORE, Point, Reference, Verdict
from gasward.sections.rules.measuring import Measured
from gasward.unit.facts import NEVER

# A check is asked for from this size on, and until half of it is left.
NOTABLE_STEP = 0.015
# With sparser readings, waiting for four more would put off a cleaning for months.
_SPARSEST_S = 8 * SECONDS_PER_DAY
_BLIP_NOISES = 5.0
Recent = list[tuple[Measured, float]]


class Step(NamedTuple):
    time_s: float
    ratio: float


class StepWatch(msgspec.Struct):
    held: list[Measured] = []
    calibrated_s: float = NEVER
    # When a thermometer was last calibrated by itself.
    thermometer_s: float = NEVER
    # The latest step that nothing has explained, when it was found, and whether anyone has looked.
    stepped_s: float = NEVER
    found_s: float = NEVER
    wants_check: bool = False

    def release(self, recent: Recent, season: Season) -> Iterator[Measured | Step]:
        """What is now decided, in order. The caller adds each window to `recent` as it comes."""
        while self.held:
            first = self.held[0]
            if not _is_dense(recent, first):
                yield self.held.pop(0)
                continue
            reference = Reference(_points(map(itemgetter(0), recent), season))
            points = _points(self.held, season)
            verdict, size = Verdict.TREND, 0.0
            if reference.departs(points[0]):
                verdict, size = reference.judge(points)
            if verdict is Verdict.WAIT:
                return
            del self.held[0]
            if verdict is Verdict.STEP:
                yield Step(first.began_s, math.exp(size))
            elif verdict is Verdict.TREND or not reference.departs(points[0], _BLIP_NOISES):
                yield first


def _is_dense(recent: Recent, newest: Measured) -> bool:
    if len(recent) < LEAST_POINTS_BEFORE or (recent[-1][0].speed_m_s is None) != (
        newest.speed_m_s is None
    ):
        return False
    last = [measured for measured, _ in recent[-4:]]
    gaps_s = ((b.time_s - a.time_s) / b.windows for a, b in pairwise(last))
    return median(gaps_s) <= _SPARSEST_S


def _points(windows: Iterable[Measured], season: Season) -> list[Point]:
    points = []
    for measured in windows:
        time_s, level, errors = measured.time_s, measured.efficiency, measured.errors
        if season.amplitude:
            level /= season.factor(epoch_months(time_s))
        day, log_speed = time_s / SECONDS_PER_DAY, math.log(measured.speed_m_s or 1.0)
        points.append(Point(day, math.log(level), log_speed, errors.duty, errors.swing))
    return points
