"""A well's baseline, learned from its first steady days and tests."""

import math
from statistics import fmean

import msgspec

from gasward.storage.maths.deliverability import Curve, fit_two_term

FEWEST_LESSONS = 3
_MOST_LESSONS = 60
# A point that is further than this from the curve shows a change in the well, or a bad reading.
_AGREES = 0.1
# Rates must differ by this factor to tell the curve's two terms apart.
_TELLING_SPAN = 1.5
# Until they do, the curve has the middle of the usual exponents, and holds only this near to what
# was seen. There the exponent's error moves W by 5 % at most.
_USUAL_EXPONENT, _NEAR = 0.75, 1.2


class Lesson(msgspec.Struct, array_like=True):
    time_s: float
    rate: float
    drive: float
    # What the well's health was known to be just before.
    health: float | None = None


class Learning(msgspec.Struct, omit_defaults=True):
    lessons: list[Lesson] = []
    curve: Curve | None = None
    # The rates that it rests on differ enough to give its shape.
    has_shape: bool = False

    def covers(self, rate: float, drive: float) -> bool:
        """A damaged well shows less rate or more drive, so either may lie near what was seen."""
        if self.has_shape or self.curve is None:
            return self.has_shape
        rates, drives = [each.rate for each in self.lessons], [each.drive for each in self.lessons]
        is_below = rate < min(rates) / _NEAR and drive < min(drives) / _NEAR
        return not (is_below or (rate > max(rates) * _NEAR and drive > max(drives) * _NEAR))

    def offer(self, lesson: Lesson, learn_s: float) -> None:
        lessons = self.lessons
        if self.curve is None:
            self.lessons = [*lessons, lesson][-FEWEST_LESSONS:]
            self.fit()
            if not all(map(self._agrees, self.lessons)):
                self.curve, self.has_shape = None, False
        elif not self.covers(lesson.rate, lesson.drive):
            # A new rate shows the shape, if the well is known to be as it was a moment ago.
            if lesson.health is not None and self._could_follow(lesson):
                lessons.append(lesson)
                self.fit()
        elif self._is_open(lesson.time_s, learn_s) and self._agrees(lesson):
            lessons.append(Lesson(lesson.time_s, lesson.rate, lesson.drive))
            self.fit()

    def _could_follow(self, lesson: Lesson) -> bool:
        """Whether any exponent from 0.5 to 1 leads from what was seen to this point."""
        assert self.curve is not None
        farness = abs(math.log(lesson.drive / fmean(each.drive for each in self.lessons)))
        ratio = lesson.rate / (lesson.health or 1.0) / self.curve.rate(lesson.drive)
        return abs(math.log(ratio)) <= (1 - _USUAL_EXPONENT) * farness + _AGREES

    def _is_open(self, time_s: float, learn_s: float) -> bool:
        return time_s - self.lessons[0].time_s <= learn_s and len(self.lessons) < _MOST_LESSONS

    def fit(self) -> None:
        self.curve, self.has_shape = None, False
        if len(self.lessons) < FEWEST_LESSONS:
            return
        rates = [each.rate / (each.health or 1.0) for each in self.lessons]
        drives = [each.drive for each in self.lessons]
        self.has_shape = max(rates) >= _TELLING_SPAN * min(rates)
        if self.has_shape:
            self.curve = fit_two_term(rates, drives)
        else:
            c = fmean(q / math.pow(x, _USUAL_EXPONENT) for q, x in zip(rates, drives, strict=True))
            self.curve = Curve.back_pressure(c, _USUAL_EXPONENT)

    def _agrees(self, lesson: Lesson) -> bool:
        curve = self.curve
        return curve is not None and abs(lesson.rate / curve.rate(lesson.drive) - 1) <= _AGREES
