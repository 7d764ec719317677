"""The learned model as a running unit meets it: one block in, a forecast out."""

from dataclasses import dataclass
from functools import cached_property
from math import isnan, nan
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from gasward.life.maths.health.age import AgeLaw
from gasward.life.maths.health.distribution import GridLife, sharpened
from gasward.life.maths.health.familiarity import Cloud
from gasward.life.maths.health.regime import Regime
from gasward.life.maths.health.screen import Screen
from gasward.life.maths.health.sums import Sums, estimate
from gasward.life.maths.health.wear import Posterior, WearModel
from gasward.life.maths.history import Floats
from gasward.life.maths.weibull import Weibull

NEWEST_BLOCK_WEIGHT = 0.25
UNLIKE_WIDTH = 0.6
MOST_DRIVERS = 3
ODD_WEAR = "no unit in the history wore this way at this age"


class Track(NamedTuple):
    """All that is kept of one unit's life, of one size at any age."""

    sums: Sums
    # By health signal; NaN until it has been seen.
    previous: list[float]
    recent: list[float]
    strange_duty: float

    @property
    def has_evidence(self) -> bool:
        """Whether any block has been of use, if only to show that the unit is unlike the rest."""
        return self.strange_duty > 0 or not all(map(isnan, self.recent))


class Driver(NamedTuple):
    """A signal that shows the wear: its share of the evidence, and its change in its own unit."""

    signal: str
    share: float
    change: float


class Forecast(NamedTuple):
    life: GridLife
    fault_mode: str
    fault_mode_probability: float
    drivers: tuple[Driver, ...]
    unlike: str | None


@dataclass(frozen=True)
class Prognoser:
    """`width` is the widening that cross-validation asked for; the two bounds mark an odd unit."""

    signals: tuple[str, ...]
    regime: Regime
    screen: Screen
    wear: WearModel
    mode_names: tuple[str, ...]
    age_law: AgeLaw
    cloud: Cloud
    block_gap_hours: float
    width: float
    strangeness_bound: float
    misfit_bound: float
    sharpening: float = 1.0
    other_failures: Weibull | None = None

    @cached_property
    def _blurs(self) -> tuple[Floats, Floats]:
        return self.wear.grid.blur(self.width), self.wear.grid.blur(self.width + UNLIKE_WIDTH)

    @cached_property
    def _health_signals(self) -> list[tuple[str, float, float]]:
        """Each one's name, the variance of its noise, and its usual scale."""
        names = [self.signals[column] for column in self.regime.health_columns]
        variances = np.diag(self.wear.tracker.projection.noise).tolist()
        return list(zip(names, variances, self.regime.usual_scales.tolist(), strict=True))

    def start(self) -> Track:
        unseen = [nan] * len(self.regime.health_columns)
        return Track(self.wear.tracker.start(1), unseen, unseen, 0.0)

    def after_block(self, track: Track, age_hours: float, values: Floats, blocks: int = 1) -> Track:
        """Add the means of one block or more, in the order of `signals` and NaN where missing."""
        tracker, sums = self.wear.tracker, track.sums
        residuals, unfamiliar, points = self.regime.correct(values[None])
        corrected: list[float] = residuals[0].tolist()
        held, latest = self.screen.held(corrected, track.previous), corrected
        if held != corrected or any(map(isnan, corrected)):
            residuals = np.where(residuals == held, residuals, nan)
            pairs = zip(corrected, track.previous, strict=True)
            latest = [last if isnan(value) else value for value, last in pairs]
        recent = [*map(_followed, track.recent, held)]
        strange_duty = _followed(track.strange_duty, float(unfamiliar.item()))
        precision, pull = tracker.projection.at(points.item()).information(residuals)
        if np.count_nonzero(precision):
            # Blocks much closer together than the history's are not as much fresh evidence.
            last_hours = sums.age_hours.item()
            gap_hours = max(age_hours - last_hours, 0.0)
            is_first = not np.count_nonzero(sums.equations[0, 0])
            weight = blocks if is_first else min(blocks, 2 * gap_hours / self.block_gap_hours)
            sums = sums.after_block(
                tracker.curve,
                tracker.wander_per_hour,
                np.array([last_hours + gap_hours]),
                weight * precision,
                weight * pull,
            )
        return Track(sums, latest, recent, strange_duty)

    def forecast(self, track: Track, age_hours: float) -> Forecast:
        """The outlook of a unit that still runs at this age."""
        ages = np.maximum(age_hours, track.sums.age_hours)
        seen = estimate(track.sums, self.wear.tracker.projection.spreads)
        found = self.wear.foresee(seen, ages)
        unlike = self._unlike(track, found.misfit.item())
        by_mode = found.weights[0].sum(axis=1)
        masses = sharpened(by_mode.sum(axis=0), 1 if unlike else self.sharpening)
        masses = masses @ self._blurs[unlike is not None]
        if unlike is not None:
            opinions = [masses, self.age_law.masses(self.wear.grid, ages)[0]]
            if unlike == ODD_WEAR:
                opinions.append(self._at_own_pace(track, ages.item()))
            masses = np.mean(opinions, axis=0)
        masses = self.wear.grid.or_sooner(masses[None], ages, self.other_failures)[0]
        shares: list[float] = by_mode.sum(axis=1).tolist()
        name = self.mode_names[shares.index(max(shares))]
        named = (shares[mode] for mode, other in enumerate(self.mode_names) if other == name)
        life, drivers = GridLife(self.wear.grid, masses), self._drivers(track, found)
        return Forecast(life, name, min(sum(named), 1.0), drivers, unlike)

    def _unlike(self, track: Track, misfit: float) -> str | None:
        if track.strange_duty > 0.5:
            return "it runs at a duty that the history does not cover"
        parts = self.cloud.strangeness(np.array([track.recent]))[0].tolist()
        if sum(parts) > self.strangeness_bound:
            name = self._health_signals[parts.index(max(parts))][0]
            return f"its {name} is unlike any in the history"
        if misfit > self.misfit_bound:
            return ODD_WEAR
        return None

    def _at_own_pace(self, track: Track, age_hours: float) -> Floats:
        """Any time until its mean pace so far would bring it to failure; wear seldom slows."""
        grid = self.wear.grid
        precision, pull = self.wear.tracker.projection.information(np.array([track.recent]))
        worn = 1e-6
        for mode in self.wear.prior.modes:
            start, end = np.split(mode.mean[2:], 2)
            rise = end - start
            scale = max(rise @ precision[0] @ rise, 1e-9)
            worn = max(worn, rise @ (pull[0] - precision[0] @ start) / scale)
        longest_hours = np.clip(age_hours * (1 / worn - 1), grid.knee_hours, grid.longest_hours)
        shares: Floats = np.diff(np.minimum(grid.edges_hours / longest_hours, 1.0))
        return shares

    def _drivers(self, track: Track, found: Posterior) -> tuple[Driver, ...]:
        """The reported signals that have moved most against their noise, in the likeliest life."""
        _, _, shapes, lives = found.weights.shape
        rest, life = divmod(int(found.weights.argmax()), lives)
        mode, shape = divmod(rest, shapes)
        worn = found.weighed.mean_worn(found.lives, mode, shape, life)
        changes = (self.wear.tracker.projection.loadings @ worn).tolist()
        moves = zip(changes, track.recent, self._health_signals, strict=True)
        evidence = [
            (change * change / variance, name, change * scale)
            for change, recent, (name, variance, scale) in moves
            if not isnan(recent)
        ]
        evidence.sort(key=itemgetter(0), reverse=True)
        total = max(sum(map(itemgetter(0), evidence)), 1e-300)
        return tuple(
            Driver(name, weight / total, change)
            for weight, name, change in evidence[:MOST_DRIVERS]
            if weight / total > 0.02
        )


def _followed(mean: float, value: float) -> float:
    """A fading mean after one more value. Either is NaN where there is none."""
    if isnan(value):
        return mean
    return value if isnan(mean) else mean + NEWEST_BLOCK_WEIGHT * (value - mean)
