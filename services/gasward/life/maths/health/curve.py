"""The shapes that wear can take between a unit's start and its failure."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gasward.life.maths.history import Floats

Family = Literal["exponential", "power", "linear"]


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """A family of wear curves, on a grid of its one parameter.

    At age t of a life L a unit has come the share G(t)/G(L) of the way from start to failure.
    G is exp(shape*t) - 1, or t^shape; linear wear is the single power 1.
    """

    family: Family
    shapes: Floats

    @property
    def step(self) -> float:
        """The grid's spacing in ln shape."""
        return float(np.log(self.shapes[1] / self.shapes[0])) if len(self.shapes) > 1 else 1.0

    @property
    def is_rate(self) -> bool:
        """Whether the shape is per hour, so that shape times life is what units have in common."""
        return self.family == "exponential"

    def log_wear(self, ages_hours: Floats) -> Floats:
        """ln G by unit, shape and age, of ages by unit."""
        ages, shapes = np.maximum(ages_hours, 1e-15)[:, None], self.shapes[:, None]
        if self.is_rate:
            falling = ages * -shapes
            return np.asarray(np.log(-np.expm1(falling)) - falling)
        return np.asarray(np.log(ages) * shapes)


def widest_curve(family: Family, lives_hours: Floats) -> Curve:
    """A grid that spans every plausible shape for such lives."""
    if family == "linear":
        return Curve(family, np.ones(1))
    if family == "power":
        return Curve(family, np.geomspace(0.3, 15.0, 40))
    return Curve(family, np.geomspace(0.1 / lives_hours.max(), 30 / lives_hours.min(), 48))
