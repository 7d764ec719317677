"""Settings of the maintenance strategies."""

from gasward.contracts.fleet.base import Settings
from gasward.contracts.numbers import Fraction, NonNegative, Positive


class State(Settings):
    name: str
    stay_hours: Positive
    loss_per_hour: NonNegative = 0.0


class Costs(Settings):
    planned: NonNegative = 0.0
    failure: NonNegative = 0.0
    hidden_failure: NonNegative | None = None
    inspection: NonNegative = 0.0
    failed_per_hour: NonNegative = 0.0


class Strategy(Settings):
    name: str
    check_hours: Positive | None = None
    self_revealing: Fraction = 1.0
    lead_hours: NonNegative = 0.0
    variant: str | None = None


class StrategySettings(Settings):
    states: tuple[State, ...] = ()
    costs: Costs = Costs()
    strategy: Strategy | None = None
