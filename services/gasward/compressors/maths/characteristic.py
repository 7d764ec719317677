"""A compressor's efficiency and head against its duty, reduced by the laws of similarity."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from gasward.compressors.maths.curve import FEWEST_SAMPLES, Curve, curve_through, learned_curve

# A baseline says nothing of speeds this much further out than those that it saw.
SPEED_MARGIN = 0.2
_MOST_WORN = 0.8
_FULL = "flow and speed"
# By what is measured, best first: how far beyond its points a curve is used. Wear itself moves
# the head, so the curves that rest on it must reach further.
_MARGINS = {_FULL: 0.02, "flow": 0.05, "speed": 0.1, "head": 0.15}


class Point(NamedTuple):
    head_kj_kg: float
    efficiency: float
    flow_m3_s: float | None
    speed: float | None

    def duties(self) -> dict[str, float]:
        """The figures that place it on a curve. All but the head alone are alike at any speed."""
        head, flow, speed = self.head_kj_kg, self.flow_m3_s, self.speed
        duties = {_FULL: flow / speed} if flow and speed else {}
        if flow:
            duties["flow"] = flow / math.sqrt(head)
        if speed:
            duties["speed"] = head / speed**2
        return duties | {"head": head}


class Characteristic(msgspec.Struct):
    efficiency: dict[str, Curve]
    # Over the square of the speed.
    head: Curve | None
    speeds: tuple[float, float] | None

    def _duty(self, point: Point) -> tuple[str, float] | None:
        return next((each for each in point.duties().items() if each[0] in self.efficiency), None)

    def scaled(self, efficiency: float, head: float) -> "Characteristic":
        curves = {known: curve.scaled(efficiency) for known, curve in self.efficiency.items()}
        return Characteristic(curves, self.head and self.head.scaled(head), self.speeds)

    def covers(self, point: Point) -> bool:
        if point.speed and self.speeds:
            slowest, fastest = self.speeds
            if not (1 - SPEED_MARGIN) * slowest <= point.speed <= (1 + SPEED_MARGIN) * fastest:
                return False
        if (duty := self._duty(point)) is None:
            return False
        curve, x = self.efficiency[duty[0]], duty[1]
        if x >= curve.low:
            return x <= curve.high
        # A worn machine turns faster for the same duty, which must not put it off its own curve.
        k_head = max(self.coefficients(point).get("k_head", 1.0), _MOST_WORN)
        return x / math.sqrt(k_head) >= curve.low

    def coefficients(self, point: Point) -> dict[str, float]:
        """`k_eta`, and `k_head` if both flow and speed are known."""
        if (duty := self._duty(point)) is None:
            return {}
        known, x = duty
        expected = {"k_eta": (point.efficiency, self.efficiency[known].at(x))}
        if known == _FULL and self.head is not None and point.speed:
            expected["k_head"] = (point.head_kj_kg / point.speed**2, self.head.at(x))
        return {name: found / base for name, (found, base) in expected.items() if base > 0}


def makers_characteristic(points: Sequence[Point]) -> Characteristic:
    made = _fitted(points, 1, lambda _, x, y, margin: curve_through(x, y, margin))
    # At an unknown speed and flow, a head says nothing of where on the maker's curve it lies.
    del made.efficiency["head"]
    return made


def learned_characteristic(points: Sequence[Point], hours: Sequence[float]) -> Characteristic:
    def fit(places: list[int], x: list[float], y: list[float], margin: float) -> Curve:
        return learned_curve(np.array(x), np.array(y), np.array(hours)[places], margin)

    return _fitted(points, min(FEWEST_SAMPLES, len(points)), fit)


def _fitted(
    points: Sequence[Point],
    fewest: int,
    fit: Callable[[list[int], list[float], list[float], float], Curve],
) -> Characteristic:
    duties = [point.duties() for point in points]
    speeds = [point.speed for point in points if point.speed]
    made = Characteristic({}, None, (min(speeds), max(speeds)) if speeds else None)
    for known, margin in _MARGINS.items():
        places = [place for place, duty in enumerate(duties) if known in duty]
        if len(places) >= fewest:
            x = [duties[place][known] for place in places]
            made.efficiency[known] = fit(places, x, [points[n].efficiency for n in places], margin)
            if known == _FULL:
                made.head = fit(places, x, [duties[n]["speed"] for n in places], margin)
    return made
