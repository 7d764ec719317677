"""Tells a step in efficiency from fouling, which bends a trend but does not break it.

It works on points and not on days, so that it finds the same step in merged readings.
"""

import math
from collections.abc import Sequence
from enum import Enum

import msgspec

LEAST_STEP = 0.005
LEAST_POINTS_BEFORE, LEAST_POINTS_AFTER = 3, 4
# Fouling bends a trend but seldom breaks it. A break that lasts is a step, and not an outlier.
LEAST_DAYS, MOST_DAYS = 3.0, 10.0
_DAYS_BEFORE, _LEAST_POINTS, _MOST_POINTS = 24.0, 5, 40
_STEP_ERRORS, _MOST_LASTING, _LASTING_DAYS = 4.5, 4.0, 6.0
_JUMP_NOISES = 5.0
# A change of gas speed by a tenth may move a figure by a hundredth: liquid shifts, meters bend.
_SPEED_EFFECT = 0.1
# Over a gap in the readings, the line may have fouled at twice the fastest published rate.
_FASTEST_FOULING_PER_DAY = 0.05 / 30


class Point(msgspec.Struct, frozen=True):
    day: float
    log: float
    log_speed: float
    duty_error: float
    swing_error: float


class Verdict(Enum):
    WAIT = "wait"
    TREND = "trend"
    BLIP = "blip"
    STEP = "step"


class _Trend(msgspec.Struct, frozen=True):
    centre: Point
    slope: float
    points: int
    day_squares: float
    residual_squares: float

    def at(self, day: float) -> float:
        return self.centre.log + self.slope * (day - self.centre.day)


class Reference:
    """What the points before a possible step lead one to expect."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._last_day = points[-1].day
        # The last may already hold a little of the step.
        points = points[:-1] if len(points) > LEAST_POINTS_BEFORE else points
        self._freedom, jitter = len(points) - 2, _jitter(points)
        first_day = self._last_day - _DAYS_BEFORE
        near = sum([point.day >= first_day for point in points])
        points = points[-min(max(near, _LEAST_POINTS), _MOST_POINTS) :]
        self._spacing_days = (points[-1].day - points[0].day) / (len(points) - 1)
        self._trend = trend = _trend(points)
        self._noise = max(jitter, math.sqrt(trend.residual_squares / (trend.points - 2)))
        # Errors that last for days average out more slowly, and show as more scatter than jitter.
        self._lasting = min(self._noise / max(jitter, 1e-9), _MOST_LASTING)
        self._lasting = min(self._lasting, _LASTING_DAYS / max(self._spacing_days, 1e-9))
        self._last_points = points[-LEAST_POINTS_BEFORE:]

    def departs(self, point: Point, noises: float = 2.0) -> bool:
        allowed = max(LEAST_STEP, noises * math.hypot(self._noise, point.swing_error))
        return abs(self._miss(point)) > allowed + self._by_duty(point)

    def judge(self, held: Sequence[Point]) -> tuple[Verdict, float]:
        """Of the points since one departed; for a step, with the log of its ratio."""
        misses = [self._miss(point) for point in held]
        usual = sum(misses) / len(misses)
        # The longer it has stayed, the more it takes to show that it is over.
        last = misses[-max(2, len(held) // 3) :]
        if len(held) > 2 and sum(last) / len(last) * usual < usual * usual / 2:
            return Verdict.BLIP, 0.0
        days = held[-1].day - held[0].day
        if len(held) < LEAST_POINTS_AFTER or days < LEAST_DAYS:
            return Verdict.WAIT, 0.0
        # The first may lie across the step.
        before, after, day = self._trend, _trend(held[1:]), held[0].day
        squares = before.day_squares + after.day_squares
        slope = (before.slope * before.day_squares + after.slope * after.day_squares) / squares
        apart_days = after.centre.day - before.centre.day
        gap = after.centre.log - before.centre.log - slope * apart_days
        noise = max(self._noise, math.sqrt(after.residual_squares / (after.points - 1)))
        error = (
            noise
            * max(self._lasting, 1.0) ** 1.3
            * math.sqrt(1 / before.points + 1 / after.points + apart_days**2 / squares)
        )
        # Student's quantile, to the first order, for a noise that few points have shown.
        errors = _STEP_ERRORS * (1 + _STEP_ERRORS**2 / 4 / (self._freedom + after.points - 2))
        unseen_days = max(0.0, day - self._last_day - 2 * self._spacing_days)
        otherwise = self._by_duty(after.centre) + _FASTEST_FOULING_PER_DAY * unseen_days
        # Where a trend only bends, its steeper slope carries the last points to the next.
        sign, edge = math.copysign(1, gap), _trend(self._last_points).centre
        carried = max(sign * before.slope, sign * after.slope) * (day - edge.day)
        breaks = sign * (after.at(day) - edge.log) - carried > abs(gap) / 2
        # Errors that last for days wander off, but do not jump.
        jump = _trend(held[1:LEAST_POINTS_AFTER]).centre.log - edge.log
        if sign * jump - 2 * carried > _JUMP_NOISES * noise:
            errors /= 2
        if breaks and abs(gap) > max(LEAST_STEP, errors * error) + otherwise:
            return Verdict.STEP, gap
        is_early = days < MOST_DAYS or len(held) < 2 * LEAST_POINTS_AFTER
        is_open = is_early and abs(gap) > max(2 * error, LEAST_STEP)
        return Verdict.WAIT if is_open else Verdict.TREND, 0.0

    def _miss(self, point: Point) -> float:
        # A slope is carried on for no longer than it was seen.
        reach_days = self._spacing_days * self._trend.points / 2
        return point.log - self._trend.at(min(point.day, self._last_day + reach_days))

    def _by_duty(self, point: Point) -> float:
        centre = self._trend.centre
        by_speed = _SPEED_EFFECT * abs(point.log_speed - centre.log_speed)
        return by_speed + 2 * abs(point.duty_error - centre.duty_error)


def _jitter(points: Sequence[Point]) -> float:
    """The noise of a point, from how far each lies off the middle of its neighbours."""
    trios = zip(points, points[1:], points[2:], strict=False)
    squares = sum([(a.log - 2.0 * b.log + c.log) ** 2 for a, b, c in trios])
    return math.sqrt(squares / 6 / (len(points) - 2))


def _trend(points: Sequence[Point]) -> _Trend:
    count = len(points)
    columns = zip(*map(msgspec.structs.astuple, points), strict=True)
    centre = Point(*[sum(column) / count for column in columns])
    days = products = logs = 0.0
    for point in points:
        day, log = point.day - centre.day, point.log - centre.log
        days, products, logs = days + day * day, products + day * log, logs + log * log
    days = max(days, 1e-12)
    return _Trend(centre, products / days, count, days, max(0.0, logs - products**2 / days))
