"""Methods of Grudz, Tymkiv, Mykhalkiv and Kostiv (2009), to measure the product against."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq


@dataclass(frozen=True)
class Parabola:
    """A fleet's efficiency as c0 + c1 * age + c2 * age ** 2."""

    c0: float
    c1: float
    c2: float

    @classmethod
    def fit(cls, ages: Sequence[float], values: Sequence[float]) -> Self:
        return cls(*np.polyfit(ages, values, 2)[::-1].tolist())

    def at(self, age: float) -> float:
        return self.c0 + self.c1 * age + self.c2 * age**2

    def age_at(self, value: float) -> float:
        fall = max(self.c0 - value, 0.0)
        return 2 * fall / (math.sqrt(self.c1**2 - 4 * self.c2 * fall) - self.c1)

    def left_by_equivalent_age(self, value: float, limit: float) -> float:
        """The published rule: a unit is as old as its efficiency."""
        return self.age_at(limit) - self.age_at(value)

    def left_by_offset(self, ages: Sequence[float], values: Sequence[float], limit: float) -> float:
        """A simple improvement: the unit keeps its mean distance from the curve."""
        offset = np.mean([value - self.at(age) for age, value in zip(ages, values, strict=True)])
        return self.age_at(limit - float(offset)) - ages[-1]


@dataclass(frozen=True)
class LifeFromRates:
    """The lives of units whose wear is rate * age ** exponent, their rates being Weibull."""

    exponent: float
    shape: float
    mean_rate: float

    @classmethod
    def fit(cls, exponent: float, rates: Sequence[float]) -> Self:
        spread = float(np.std(rates, ddof=1) / np.mean(rates))
        shape = brentq(lambda b: _variation(1 / b) - spread, 0.5, 200)
        return cls(exponent, shape, float(np.mean(rates)))

    @property
    def scale(self) -> float:
        return math.pow(math.gamma(1 + 1 / self.shape) / self.mean_rate, 1 / self.exponent)

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 - 1 / (self.exponent * self.shape))

    @property
    def variation(self) -> float:
        return _variation(-1 / (self.exponent * self.shape))

    def failed_by(self, age: float) -> float:
        return math.exp(-math.pow(self.scale / age, self.exponent * self.shape)) if age else 0.0

    def left(self, age: float, probability: float) -> float:
        failed = 1 - (1 - probability) * (1 - self.failed_by(age))
        return self.scale * math.pow(-math.log(failed), -1 / (self.exponent * self.shape)) - age


def _variation(power: float) -> float:
    """The coefficient of variation of an exponential variable raised to this power."""
    return math.sqrt(math.gamma(1 + 2 * power) / math.gamma(1 + power) ** 2 - 1)
