"""The temperature of the gas along a line, from what is known at its ends and of the ground."""

import math

import msgspec

# Of a buried pipe. It only decides where the readings cannot.
USUAL_HEAT_TRANSFER_W_M2_K = 2.0
# Multiples of that, each with its logarithm and its weight before the readings are seen.
_CANDIDATES = tuple((math.exp(n / 3), n / 3, math.exp(-(n**2) / 18)) for n in range(-7, 10))
_GROUND_ERROR_K = 0.7


class Temperatures(msgspec.Struct, frozen=True):
    """Where the gas enters, where it leaves, and of the ground; None if not reported."""

    entry_k: float | None
    exit_k: float | None
    ground_k: float | None
    assumed_k: float


class TemperatureProfile(msgspec.Struct, frozen=True):
    entry_k: float
    exit_k: float
    # How many times over the gas closes in on its surroundings by a factor of e.
    approaches: float
    # One standard deviation of its mean.
    error_k: float

    def mean_k(self, start: float, end: float) -> float:
        """Between two shares of the way."""
        rate = self.approaches
        left = math.exp(-rate * start) * _mean_decay(rate * (end - start)) - math.exp(-rate)
        return self.exit_k - (self.entry_k - self.exit_k) * left / math.expm1(-rate)


def temperature_profile(
    known: Temperatures, usual_approaches: float, expansion_k: float
) -> TemperatureProfile:
    """`expansion_k` is what the gas would cool by expanding and climbing in an insulated pipe."""
    entry_k, exit_k, ground_k = known.entry_k, known.exit_k, known.ground_k
    rate = min(max(usual_approaches, 1e-3), 100.0)
    if entry_k and exit_k and ground_k:
        total, logs, fall_k, excess_k = 0.0, 0.0, entry_k - exit_k, entry_k - ground_k
        for multiple, log, weight in _CANDIDATES:
            miss = (fall_k + _warming_k(excess_k, expansion_k, rate * multiple)) / _GROUND_ERROR_K
            # With heavy tails, as the ground is often read far from the pipe.
            weight /= (1.0 + 0.25 * miss * miss) ** 2.5
            total, logs = total + weight, logs + weight * log
        error_k = 0.5 + 0.03 * abs(entry_k - exit_k)
        return TemperatureProfile(entry_k, exit_k, rate * math.exp(logs / total), error_k)
    if entry_k and exit_k:
        return TemperatureProfile(entry_k, exit_k, rate, 1.0 + 0.1 * abs(entry_k - exit_k))
    if entry_k and ground_k:
        error_k = 1.0 + 0.15 * abs(entry_k - ground_k)
        exit_k = entry_k + _warming_k(entry_k - ground_k, expansion_k, rate)
        return TemperatureProfile(entry_k, exit_k, rate, error_k)
    mean_k = entry_k or exit_k or known.assumed_k
    return TemperatureProfile(mean_k, mean_k, rate, 5.0 if entry_k or exit_k else 7.0)


def _warming_k(excess_k: float, expansion_k: float, rate: float) -> float:
    """From end to end, of gas that enters so much warmer than the ground."""
    return math.expm1(-rate) * (excess_k + expansion_k / rate)


def _mean_decay(rate: float) -> float:
    return -math.expm1(-rate) / rate if rate else 1.0
