"""One cycle of fouling, from a cleaning to the next: smoothing, triggers and the time left."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from gasward.sections.maths.clean_state import DRIFT_ERROR, EVIDENCE, CleanState
from gasward.sections.maths.decline import Decline, DeclineFit, Regret
from gasward.sections.maths.season import Season

SMOOTHING_MONTHS = 7 / 30.4375
# A trigger clears only this far above its floor, so that it does not flap.
CLEARING_MARGIN = 0.01
# A monthly report needs ten months for a trusted fit; a plain enough fall is forecast sooner.
EARLY_FORECAST_WINDOWS = 4
EARLY_FORECAST_ERRORS = 4.0
SEARCH_STEP_MONTHS = 0.25
SEASON_STEPS = 48
# The clean state of a cycle is its level over these first days.
CLEAN_MONTHS = 4 / 30.4375


class Errors(NamedTuple):
    """Standard deviations, as shares of an efficiency; see `efficiency.Figure`."""

    duty: float
    steady: float
    swing: float

    @property
    def total(self) -> float:
        return math.hypot(*self)


NO_ERRORS = Errors(0.0, 0.0, 0.0)


class Triggers(NamedTuple):
    advise_below: float
    alert_below: float
    cost_months: float | None
    confirmations: int


@dataclass(slots=True)
class Latch:
    """On after several confirmations in a row, and off only once clear by a margin."""

    run: int = 0
    since: float | None = None

    def update(
        self, months: float, holds: bool, cleared: bool, confirmations: int, count: int = 1
    ) -> None:
        self.run = min(self.run + count, confirmations) if holds else 0
        if cleared:
            self.since = None
        elif self.since is None and self.run >= confirmations:
            self.since = months


@dataclass(slots=True)
class Outlook:
    """Months from the last window to each trigger; None where it is never reached."""

    efficiency: float
    rate_per_month: float
    rate_error: float
    level_error: float
    advise_months: float | None
    alert_months: float | None
    economic_months: float | None

    @property
    def months_to_cleaning(self) -> float | None:
        advise, economic = self.advise_months, self.economic_months
        return economic if advise is None else advise if economic is None else min(advise, economic)


@dataclass(slots=True)
class Fouling:
    """Times are epoch months. A `level` is an efficiency with the season taken out."""

    began: float
    season: Season = field(default_factory=Season)
    windows: int = 0
    latest: float = 0.0
    smoothed: float = 0.0
    level: float = 0.0
    level_age: float = 0.0
    fit: DeclineFit = field(default_factory=DeclineFit)
    regret: Regret = field(default_factory=Regret)
    floor: Latch = field(default_factory=Latch)
    low: Latch = field(default_factory=Latch)
    economic: Latch = field(default_factory=Latch)
    # Smoothed as the efficiency is. All are 0 where the section reports that itself.
    precision: float = 0.0
    duty_error: float = 0.0
    steady_error: float = 0.0
    # Of the smoothed duty error, over the cycle.
    mean_duty_error: float = 0.0
    least_duty_error: float = math.inf
    most_duty_error: float = 0.0
    # The best of the earlier cycles, and this one's; both as read before any open step.
    former_clean: CleanState | None = None
    own_clean: CleanState | None = None
    # The steps that nothing has explained: their product, and the regret that they would add.
    stepped: float = 1.0
    step_regret: float = 0.0

    @property
    def clean(self) -> CleanState | None:
        former, own = self.former_clean, self.own_clean
        return own if former is None or (own and own.surely > former.surely) else former

    @property
    def _clean_states(self) -> list[CleanState]:
        return [state for state in (self.former_clean, self.own_clean) if state]

    @property
    def error(self) -> float:
        return math.hypot(self.duty_error, self.steady_error)

    @property
    def sure_regret(self) -> float:
        """Without what a change of duty may have made of a gauge's error.

        A rise may have been a cleaning that nobody recorded, so it counts against the regret.
        """
        doubt = EVIDENCE * abs(self.duty_error - self.mean_duty_error) * self.level
        return self.regret.total + min(self.step_regret, 0.0) - doubt * (self.latest - self.began)

    def add(
        self,
        months: float,
        efficiency: float,
        triggers: Triggers,
        count: int = 1,
        errors: Errors = NO_ERRORS,
    ) -> None:
        age, level = months - self.began, efficiency / self.season.factor(months)
        fit = self.fit
        is_early = fit.count < 2 or fit.last_month - fit.first_month < CLEAN_MONTHS
        is_early |= not fit.month_squares
        self.windows += count
        weight = self._weigh(months, count, errors)
        self.latest = months
        self.smoothed += weight * (efficiency - self.smoothed)
        self.level += weight * (level - self.level)
        self.level_age += weight * (age - self.level_age)
        fit.add(age, level, count)
        self.regret.add(age, self.level)
        if self.own_clean is None or (is_early and fit.count == self.windows):
            self._find_clean_state()
        else:
            self.own_clean.sharpen(self.level / self.stepped, self.duty_error, self.level_age)

        for latch, floor in ((self.floor, triggers.advise_below), (self.low, triggers.alert_below)):
            nominal, sure = self._floors(floor, spares_step=latch is self.floor)
            cleared = self.smoothed >= nominal + CLEARING_MARGIN
            latch.update(months, self.smoothed < sure, cleared, triggers.confirmations, count)
        cost, regret = triggers.cost_months or math.inf, self.sure_regret
        # The regret is the age times the fall below the cycle's mean, which must be beyond doubt.
        pays = regret >= max(cost, EVIDENCE * self.error * self.level * age) and fit.is_trusted()
        self.economic.update(months, pays, regret < cost / 2, triggers.confirmations, count)

    def next_cycle(self, began: float) -> "Fouling":
        return Fouling(began, former_clean=self.clean, stepped=min(self.stepped, 1.0))

    def step(self, ratio: float, months: float) -> None:
        """Follow a step that nothing explains, and keep it out of the trend."""
        self.step_regret += self.level * (1 - ratio) * (months - self.began)
        self.stepped *= ratio
        self._move_trend(ratio)

    def blame_settings(self) -> None:
        self._move_clean_states(self.stepped)
        self.stepped, self.step_regret = 1.0, 0.0

    def begin_calibration(self) -> None:
        for state in self._clean_states:
            state.begin_calibration()

    def blame_instruments(self) -> None:
        self.begin_calibration()
        for state in self._clean_states:
            state.follow_calibration(self.stepped, self.level)
        self.stepped, self.step_regret = 1.0, 0.0

    def recalibrate(self, ratio: float, lag: float) -> float:
        """Follow a calibration's step. What it gives back of the fall so far may have been drift.

        `lag` is the fall, as a logarithm, that the smoothed level does not show yet. Gives the
        fall that is put down to drift, likewise.
        """
        own, now = self.own_clean, self.level * math.exp(-lag) / self.stepped
        fall = math.log(own.level / now) if own else 0.0
        self._move_trend(ratio)
        for state in self._clean_states:
            state.follow_calibration(ratio, now * ratio)
        if own is None or fall <= 0:
            return 0.0
        kept = min(max(math.log(own.level / now / ratio) / fall, 0.0), 1.0)
        self.fit.flatten(kept)
        self.regret.total *= kept
        caught_up = math.exp(-lag * (1 - kept))
        self.smoothed, self.level = self.smoothed * caught_up, self.level * caught_up
        self.regret.efficiency = self.level
        return fall * (1 - kept)

    def blame_line(self) -> None:
        self.regret.total += self.step_regret
        self.stepped, self.step_regret = 1.0, 0.0

    def rescale(self, ratio: float) -> None:
        """Carry on as if every efficiency so far had been this many times as high."""
        self._move_trend(ratio)
        self._move_clean_states(ratio)

    def _move_trend(self, ratio: float) -> None:
        self.smoothed, self.level = self.smoothed * ratio, self.level * ratio
        if self.windows:
            self.regret.efficiency, self.regret.total = self.level, self.regret.total * ratio
            self.fit.mean_log += math.log(ratio)

    def _move_clean_states(self, ratio: float) -> None:
        for state in self._clean_states:
            state.scale(ratio)

    def _weigh(self, months: float, count: int, errors: Errors) -> float:
        # A plain mean at first, so that the first window's noise does not linger for a week.
        elapsed = max(months - self.latest, 0)
        weight = max(count / self.windows, -math.expm1(-elapsed / SMOOTHING_MONTHS))
        if not (errors.steady and self.precision):
            self.precision = errors.total**-2 if errors.steady else 0.0
            self.duty_error, self.steady_error = errors.duty, errors.steady
            self.mean_duty_error = errors.duty
        else:
            # A night's small drop counts for less than a day's large one.
            self.precision += weight * (errors.total**-2 - self.precision)
            weight *= errors.total**-2 / self.precision
            self.duty_error += weight * (errors.duty - self.duty_error)
            self.steady_error += weight * (errors.steady - self.steady_error)
            self.mean_duty_error += (self.duty_error - self.mean_duty_error) * count / self.windows
        self.least_duty_error = min(self.least_duty_error, self.duty_error)
        self.most_duty_error = max(self.most_duty_error, self.duty_error)
        return weight

    def _find_clean_state(self) -> None:
        """Read off the fitted line, so that sparse or merged readings give the same."""
        fit, log = self.fit, self.fit.mean_log
        if fit.month_squares:
            early = min(fit.first_month + CLEAN_MONTHS / 2, fit.mean_month)
            log += fit.products / fit.month_squares * (early - fit.mean_month)
        former = self.former_clean
        if former and not self.step_regret and math.exp(log) > former.level * self.stepped**0.5:
            # The cleaning took the step away, so it was deposit after all.
            self.stepped = 1.0
        self.own_clean = CleanState(math.exp(log) / self.stepped, self.duty_error)

    def _floors(self, floor: float, *, spares_step: bool) -> tuple[float, float]:
        """Where the lower of the two efficiencies reaches a floor, and where it surely does."""
        clean = self.clean or CleanState(1.0, self.duty_error)
        if not self.steady_error:
            return (floor * max(1.0, clean.level),) * 2
        floor *= min(self.stepped, 1.0) if spares_step else 1.0
        own_error = math.hypot(self.duty_error - clean.duty_error, DRIFT_ERROR)
        return floor * max(1.0, clean.level), floor * max(
            1 / (1 + EVIDENCE * self.error), clean.level / (1 + 2 * own_error)
        )

    def adopt(self, season: Season) -> None:
        """Carry on under another season, as if the regret had been counted under it all along."""
        old, self.season = self.season, season
        if not self.windows:
            return
        step = (self.latest - self.began) / SEASON_STEPS
        times = [self.began + step * index for index in range(SEASON_STEPS + 1)]
        shifts = [self.level * old.factor(time) / season.factor(time) for time in times]
        for index in range(SEASON_STEPS):
            self.regret.total += (shifts[index] - shifts[index + 1]) * step * (index + 0.5)
        self.level = self.regret.efficiency = shifts[-1]
        self.fit = DeclineFit()

    def outlook(self, triggers: Triggers) -> Outlook | None:
        """None until the decline stands out from the noise."""
        fit = self.fit
        if not (
            fit.is_trusted() or fit.shows_decline(EARLY_FORECAST_WINDOWS, EARLY_FORECAST_ERRORS)
        ):
            return None
        rate, age = fit.decline().rate_per_month, self.latest - self.began
        duty_range = self.most_duty_error - self.least_duty_error
        if rate * (fit.last_month - fit.first_month) < EVIDENCE * duty_range:
            return None
        # The smoothed level is that of some days ago.
        now = Decline(self.level * math.exp(-rate * (age - self.level_age)), rate)
        economic = math.inf
        if triggers.cost_months is not None:
            curve = Decline(now.efficiency(-age), rate)
            target = curve.regret(age) + triggers.cost_months - self.sure_regret
            economic = max(0.0, curve.best_period_months(target) - age) if target > 0 else 0.0
            economic = max(economic, 2 * EVIDENCE * self.error / rate - age)
        advise, alert, economic_months = (
            months if months < math.inf else None
            for months in (
                self._months_to(now, self._floors(triggers.advise_below, spares_step=True)[1]),
                self._months_to(now, self._floors(triggers.alert_below, spares_step=False)[1]),
                economic,
            )
        )
        smoothed_windows = max(
            1.0, fit.count * SMOOTHING_MONTHS / (fit.last_month - fit.first_month)
        )
        level_error = fit.residual_sd() / math.sqrt(smoothed_windows)
        return Outlook(
            now.clean, rate, fit.rate_error(), level_error, advise, alert, economic_months
        )

    def _months_to(self, level: Decline, floor: float) -> float:
        """Floors apply with the season left in, so a winter may reach one early."""
        if floor <= 0:
            return math.inf
        swing = math.exp(self.season.amplitude)
        months = level.months_to(floor * swing)
        if swing == 1:
            return months

        def margin(ahead: float) -> float:
            return level.efficiency(ahead) * self.season.factor(self.latest + ahead) - floor

        before = margin(months)
        # From here the next winter is the latest, so this ends within a year.
        while before > 0:
            after = margin(months + SEARCH_STEP_MONTHS)
            if after <= 0:
                return months + SEARCH_STEP_MONTHS * before / (before - after)
            months, before = months + SEARCH_STEP_MONTHS, after
        return months
