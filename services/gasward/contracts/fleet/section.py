"""Settings of pipeline sections."""

from gasward.contracts.fleet.base import Settings
from gasward.contracts.numbers import Fraction, Positive


class Pipe(Settings):
    length_km: Positive
    diameter_m: Positive
    relative_density: Positive = 0.6


class Cleaning(Settings):
    advise_below: Fraction = 0.90
    alert_below: Fraction = 0.80
    cost: Positive | None = None
    margin_per_month: Positive | None = None


class SectionSettings(Settings):
    pipe: Pipe | None = None
    cleaning: Cleaning = Cleaning()
