"""The decline of efficiency after a cleaning, and the period of cleaning that pays best.

Time is in months. The cost of a cleaning is in months too: of the section's full margin.
"""

import math
from dataclasses import dataclass

import scipy

# With less, noise passes for a decline, so the economic trigger waits.
LEAST_WINDOWS = 10
LEAST_SPAN_MONTHS = 1.0
# Below this a fitted rate is rounding error: a tenth of a point in eighty years.
LEAST_RATE_PER_MONTH = 1e-6


@dataclass(frozen=True, slots=True)
class Decline:
    """Efficiency is `clean * exp(-rate_per_month * months)`."""

    clean: float
    rate_per_month: float

    def efficiency(self, months: float) -> float:
        return self.clean * math.exp(-self.rate_per_month * months)

    def mean_efficiency(self, months: float) -> float:
        fall = self.rate_per_month * months
        return self.clean * (-math.expm1(-fall) / fall if fall else 1.0)

    def months_to(self, floor: float) -> float:
        if self.clean <= floor:
            return 0.0
        if self.rate_per_month <= 0:
            return math.inf
        return math.log(self.clean / floor) / self.rate_per_month

    def regret(self, months: float) -> float:
        """What a cycle of this length earns above its last, worst efficiency."""
        return months * (self.mean_efficiency(months) - self.efficiency(months))

    def best_period_months(self, cost_months: float) -> float:
        """Where the regret reaches the cost of a cleaning; infinite if cleaning never pays."""
        if cost_months <= 0:
            raise ValueError("a cleaning must cost something to have a best period")
        if self.rate_per_month <= 0:
            return math.inf
        longest = 30 / self.rate_per_month
        if self.regret(longest) <= cost_months:
            return math.inf
        return float(
            scipy.optimize.brentq(lambda months: self.regret(months) - cost_months, 0, longest)
        )

    def loss_per_month(self, period_months: float, cost_months: float) -> float:
        """Capacity lost to fouling plus the cost of cleaning, as a share of the full margin."""
        return self.clean - self.mean_efficiency(period_months) + cost_months / period_months


@dataclass(slots=True)
class DeclineFit:
    """Streaming least squares of log efficiency on time, in centred sums."""

    count: int = 0
    first_month: float = 0.0
    last_month: float = 0.0
    mean_month: float = 0.0
    mean_log: float = 0.0
    month_squares: float = 0.0
    products: float = 0.0
    log_squares: float = 0.0

    def add(self, months: float, efficiency: float, count: int = 1) -> None:
        if not self.count:
            self.first_month = months
        self.last_month = months
        self.count += count
        log = math.log(efficiency)
        month_step, log_step = count * (months - self.mean_month), count * (log - self.mean_log)
        self.mean_month += month_step / self.count
        self.mean_log += log_step / self.count
        self.month_squares += month_step * (months - self.mean_month)
        self.products += month_step * (log - self.mean_log)
        self.log_squares += log_step * (log - self.mean_log)

    def flatten(self, kept: float) -> None:
        """Keep this share of the slope, with the same end and the same scatter."""
        if self.month_squares:
            slope = self.products / self.month_squares
            self.mean_log += slope * (1 - kept) * (self.last_month - self.mean_month)
            self.log_squares -= slope * self.products * (1 - kept**2)
            self.products *= kept

    def decline(self) -> Decline:
        rate = -self.products / self.month_squares
        return Decline(math.exp(self.mean_log + rate * self.mean_month), rate)

    def residual_sd(self) -> float:
        unexplained = self.log_squares - self.products**2 / self.month_squares
        return math.sqrt(max(0.0, unexplained) / (self.count - 2))

    def rate_error(self) -> float:
        return self.residual_sd() / math.sqrt(self.month_squares)

    def has_enough(self, least_windows: int = LEAST_WINDOWS) -> bool:
        span_months = self.last_month - self.first_month
        return self.count >= least_windows and span_months >= LEAST_SPAN_MONTHS

    def is_trusted(self) -> bool:
        return self.shows_decline(LEAST_WINDOWS, 2.0)

    def shows_decline(self, least_windows: int, standard_errors: float) -> bool:
        if not self.has_enough(least_windows):
            return False
        rate = -self.products / self.month_squares
        return rate > max(standard_errors * self.rate_error(), LEAST_RATE_PER_MONTH)


@dataclass(slots=True)
class Regret:
    """`Decline.regret` for any history: the sum of each fall in efficiency times its age."""

    months: float = 0.0
    efficiency: float | None = None
    total: float = 0.0

    def add(self, months: float, efficiency: float) -> None:
        if self.efficiency is not None:
            self.total += (self.efficiency - efficiency) * (self.months + months) / 2
        self.months, self.efficiency = months, efficiency
