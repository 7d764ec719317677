"""A well's rate, in thousand m3 a day, against its drive: the difference of squared pressures."""

import math
from collections.abc import Sequence
from statistics import fmean, linear_regression
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# From the upper bound, Newton's method has then reached the last digit.
_NEWTON_STEPS = 7


def drive(reservoir_mpa: float, bottom_mpa: float) -> float:
    return abs(reservoir_mpa**2 - bottom_mpa**2)


class Curve(NamedTuple):
    """drive = a * rate**power + b * rate**2, which holds both of the usual forms."""

    a: float
    b: float
    power: float = 1.0

    @classmethod
    def back_pressure(cls, c: float, n: float) -> Self:
        """rate = c * drive**n, after Rawlins and Schellhardt."""
        return cls(math.pow(c, -1 / n), 0.0, 1 / n)

    def rate(self, drive: float) -> float:
        if drive <= 0:
            return 0.0
        if self.power == 1:
            return 2 * drive / (self.a + math.sqrt(self.a**2 + 4 * self.b * drive))
        if not self.b:
            return math.pow(drive / self.a, 1 / self.power)
        return float(rates(np.array([self]).T, np.array([drive]))[0])

    def scaled(self, rate_factor: float, pressure_factor: float = 1.0) -> "Curve":
        """The curve whose rates and pressures are so many times this one's."""
        squared = pressure_factor**2
        a = self.a * squared / math.pow(rate_factor, self.power)
        return Curve(a, self.b * squared / rate_factor**2, self.power)


def rates(curves: Floats, drives: Floats) -> Floats:
    """`curves` has the rows a, b and power, and a column for each well, as `drives` has."""
    a, b, power = curves
    # The floor keeps a shut well's rate from being 0 / 0.
    drives = np.maximum(drives, 1e-30)
    if (power == 1).all():
        return np.asarray(2 * drives / (a + np.sqrt(a * a + 4 * b * drives)))
    with np.errstate(divide="ignore"):
        rate = np.minimum((drives / a) ** (1 / power), np.sqrt(drives / b))
    for _ in range(_NEWTON_STEPS):
        first, second = a * rate**power, b * rate * rate
        rate = rate * (1 - (first + second - drives) / (power * first + 2 * second))
    return np.asarray(rate)


def fit_two_term(rates: Sequence[float], drives: Sequence[float]) -> Curve:
    """drive / rate against rate is a line. A coefficient that comes out negative is held at 0."""
    ratios = [each / rate for rate, each in zip(rates, drives, strict=True)]
    b, a = linear_regression(rates, ratios)
    if b < 0:
        return Curve(fmean(ratios), 0.0)
    if a < 0:
        return Curve(0.0, linear_regression(rates, ratios, proportional=True).slope)
    return Curve(a, b)


def fit_back_pressure(rates: Sequence[float], drives: Sequence[float]) -> tuple[float, float]:
    """c and n, from a line in logarithms."""
    n, log_c = linear_regression([*map(math.log, drives)], [*map(math.log, rates)])
    return math.exp(log_c), n


def treatment_worth(gain: float, days_short: float, margin_per_m3: float) -> float:
    """A year's worth of so many more thousand m3 a day."""
    return gain * 1000 * days_short * margin_per_m3
