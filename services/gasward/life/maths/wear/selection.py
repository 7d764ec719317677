"""Chooses what each unit has of its own on the fleet curve, and calibrates the interval.

Both are judged on units left out of the fit. A unit that never reached the limit is asked instead
when it would reach the wear at which its record ends.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gasward.life.maths.history import Floats
from gasward.life.maths.wear.crossing import CrossingLife
from gasward.life.maths.wear.curve import CurveForecaster, FleetCurve
from gasward.life.maths.wear.curve_fit import OWN_PARTS, fit_fleet_curve
from gasward.life.maths.wear.path import WearPath
from gasward.life.maths.wear.reached import smoothed

FEWEST_UNITS = 3
_FOLDS = 6
_MOST_TRIALS = 300
# The interval is widened until it holds this share of the lives that were left out.
_COVERAGE = 0.9
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
# Readings further past the limit than this say little about the way to it.
_FURTHEST_WEAR = 1.3


class WearRecord:
    """The wear of one life, with the age at which it reached the limit, if it did."""

    def __init__(
        self,
        unit: str,
        ages_hours: Floats,
        wear: Floats,
        limit_hours: float | None,
        limit: float = 1.0,
    ) -> None:
        self.unit, self.ages_hours, self.wear, self.limit = unit, ages_hours, wear, limit
        smooth = smoothed(wear)
        self.goal_wear = limit if limit_hours else float(smooth[-1])
        self.goal_hours = limit_hours or float(ages_hours[-1])
        self.has_worn = self.goal_wear - smooth[0] > 0.05
        # Past the limit the record counts only while wear goes on, and not after a repair.
        ended = (ages_hours > self.goal_hours) & (
            (smooth > _FURTHEST_WEAR * limit) | (smooth < 0.9 * limit)
        )
        last = max(int(ended.argmax()) - 1, 0) if ended.any() else len(wear) - 1
        (self.path,) = self.paths_after([last])

    def paths_after(self, readings: Sequence[int]) -> list[WearPath]:
        """The path as it stood just after each of these readings, which are in order."""
        path, paths, taken = WearPath(), [], 0
        for reading in readings:
            new = slice(taken, reading + 1)
            for age, wear in zip(
                self.ages_hours[new].tolist(), self.wear[new].tolist(), strict=True
            ):
                path.add(age, wear)
            paths.append(copy.deepcopy(path))
            taken = reading + 1
        return paths

    def trial_paths(self, most: int) -> list[WearPath]:
        ages = self.goal_hours * (0.2 + 0.7 * (np.arange(most) + 0.5) / most)
        readings = np.unique(np.searchsorted(self.ages_hours, ages, side="right") - 1)
        return self.paths_after(readings[readings >= 0].tolist()) if self.has_worn else []


@dataclass(frozen=True, slots=True)
class CurveChoice:
    """`held_out[i]` was fitted without the unit of record i."""

    own: str
    curve: FleetCurve
    error_hours: dict[str, float]
    held_out: list[CurveForecaster]


def choose_curve(records: Sequence[WearRecord], on_step: Callable[[], object]) -> CurveChoice | str:
    """The best fleet curve, or the reason that there is none."""
    per_record = min(max(_MOST_TRIALS // max(len(records), 1), 1), 6)
    trials = [record.trial_paths(per_record) for record in records]
    worn = {record.unit for record, paths in zip(records, trials, strict=True) if paths}
    if len(worn) < FEWEST_UNITS:
        return f"it needs {FEWEST_UNITS} units that moved toward the limit, and has {len(worn)}"
    units = sorted({record.unit for record in records}, key=lambda unit: (unit in worn, unit))
    fold_of = {unit: index % _FOLDS for index, unit in enumerate(units)}

    best: tuple[float, str, float, dict[int, FleetCurve]] | None = None
    error_hours = {}
    for own in OWN_PARTS:
        curves = {
            fold: fit_fleet_curve([r.path for r in records if fold_of[r.unit] != fold], own)
            for fold in set(fold_of.values())
        }
        forecasters = {fold: CurveForecaster(curve) for fold, curve in curves.items()}
        outcomes = [
            (
                forecasters[fold_of[record.unit]].forecast(path, record.goal_wear).forecast.life,
                record.goal_hours - path.latest_age_hours,
            )
            for record, paths in zip(records, trials, strict=True)
            for path in paths
        ]
        widening = _widening(outcomes, len(worn))
        loss = sum(_quantile_loss(life.widened(widening), true) for life, true in outcomes)
        errors = [abs(life.quantile_hours(0.5) - true) for life, true in outcomes]
        error_hours[own] = float(np.mean(errors))
        # A richer variant must win by more than luck would give it among this few units.
        if best is None or loss < best[0] * (1 - 0.3 / math.sqrt(len(worn))):
            best = (loss, own, widening, curves)
        on_step()

    assert best is not None
    _, own, widening, curves = best
    forecasters = {
        fold: CurveForecaster(replace(curve, widening=widening)) for fold, curve in curves.items()
    }
    whole = replace(fit_fleet_curve([record.path for record in records], own), widening=widening)
    return CurveChoice(own, whole, error_hours, [forecasters[fold_of[r.unit]] for r in records])


def _widening(outcomes: Sequence[tuple[CrossingLife, float]], units: int) -> float:
    """The least factor by which the 5-95 % intervals hold their share of the true lives."""
    needed = []
    for life, true_hours in outcomes:
        median = life.quantile_hours(0.5)
        edge = life.quantile_hours(0.95 if true_hours > median else 0.05)
        if 0 < edge != median and true_hours > 0:
            needed.append(math.log(true_hours / median) / math.log(edge / median))
    share = min(_COVERAGE * (1 + 0.3 / units), 1.0)
    return min(max(float(np.quantile(needed, share)), 1.0), 4.0) if needed else 1.0


def _quantile_loss(life: CrossingLife, true_hours: float) -> float:
    misses = [(true_hours - life.quantile_hours(share), share) for share in _QUANTILES]
    return sum(max(miss * share, miss * (share - 1)) for miss, share in misses)
