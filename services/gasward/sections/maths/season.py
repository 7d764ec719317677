"""The yearly swing of efficiency: liquids drop out in winter and are carried off in summer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

MONTH_SECONDS = 30.4375 * 86_400
MONTH_HOURS = MONTH_SECONDS / 3600
# With much less than a year, a season cannot be told from fouling.
LEAST_CALENDAR_MONTHS = 9
LEAST_SPAN_MONTHS = 11.0


def epoch_months(epoch_seconds: float) -> float:
    """Months since 1 January 1970. Modulo 12 this is the time of year, to within a day."""
    return epoch_seconds / MONTH_SECONDS


@dataclass(frozen=True, slots=True)
class Season:
    """`peak_month` counts from 1 January, so mid-July is 6.5."""

    amplitude: float = 0.0
    peak_month: float = 6.5

    def factor(self, months: float) -> float:
        """What the season multiplies efficiency by."""
        return math.exp(self.amplitude * math.cos(math.pi * (months - self.peak_month) / 6))


@dataclass(frozen=True, slots=True)
class FoulingRun:
    """The efficiencies of one section between two cleanings, by epoch month."""

    months: Sequence[float]
    efficiencies: Sequence[float]


@dataclass(frozen=True, slots=True)
class SeasonFit:
    season: Season
    amplitude_error: float
    residual_sd: float


def fit_season(runs: Sequence[FoulingRun]) -> SeasonFit | None:
    """One harmonic for all, on a line of decline for each run.

    A rate shared between runs would turn their differences into a season.

    None where the data do not cover the year, or cannot tell its swing from the decline.
    """
    runs = [run for run in runs if len(run.months) > 2]
    if not runs:
        return None
    months = np.concatenate([run.months for run in runs])
    if len(set(np.floor(months % 12))) < LEAST_CALENDAR_MONTHS:
        return None
    if np.ptp(months) < LEAST_SPAN_MONTHS:
        return None
    run_of = np.repeat(np.arange(len(runs)), [len(run.months) for run in runs])
    angle = np.pi * months / 6
    logs = np.log(np.concatenate([run.efficiencies for run in runs]))
    columns = np.stack([months, np.cos(angle), np.sin(angle), logs])
    counts = np.bincount(run_of)
    columns -= np.stack([np.bincount(run_of, column) / counts for column in columns])[:, run_of]
    freedom = len(months) - 2 * len(runs) - 2
    if freedom < 3:
        return None

    time = columns[0]
    spans = np.maximum(np.bincount(run_of, time * time), 1e-12)
    slopes = np.stack([np.bincount(run_of, time * column) / spans for column in columns[1:]])
    detrended = columns[1:] - slopes[:, run_of] * time

    # A run that is upset by something else is noisy, and counts for less in the next round.
    weights = np.ones(len(months))
    for _ in range(5):
        cosine, sine, level = detrended * np.sqrt(weights)
        design = np.column_stack([cosine, sine])
        information = design.T @ design
        if np.linalg.eigvalsh(information)[0] < 1e-3 * weights.sum():
            return None
        harmonic = np.linalg.solve(information, design.T @ level)
        weighted_squares = (level - design @ harmonic) ** 2
        squares = weighted_squares / weights
        typical = squares.mean() + 1e-12
        weights = (typical * (counts + 1) / (np.bincount(run_of, squares) + typical))[run_of]
    variance = weighted_squares.sum() / freedom / np.linalg.eigvalsh(information)[0]
    peak_month = math.atan2(harmonic[1], harmonic[0]) * 6 / math.pi % 12
    return SeasonFit(
        Season(float(np.hypot(*harmonic)), peak_month),
        amplitude_error=math.sqrt(variance),
        residual_sd=math.sqrt(squares.sum() / freedom),
    )
