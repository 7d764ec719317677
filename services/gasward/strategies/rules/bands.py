"""A condition state read off a signal: smoothed, and believed only once its band has held."""

from dataclasses import dataclass
from typing import Self

import msgspec

from gasward.fleet import UnitSettings

# The band is the median of these, so that one wild block changes nothing.
_SMOOTHED_BLOCKS = 3
_DEFAULT_HOLD_BLOCKS = 3


class Sighting(msgspec.Struct):
    """The unit was in `state` at this moment."""

    state: int
    time_s: float
    hours: float


class BandMemory(msgspec.Struct):
    # The signal and edges under which all this was found.
    basis: str = ""
    recent: list[int] = []
    # For each state, the running hours at which the smoothed signal was last better than it.
    better_hours: list[float] = []
    # When each state was last confirmed, so that a late inspection can be placed among them.
    confirmed: list[Sighting] = []
    # Work was done at these hours, after which the signal may also show a better state.
    worked_hours: float | None = None

    def start_again(self) -> None:
        self.recent, self.better_hours = [], []


@dataclass(frozen=True, slots=True)
class Bands:
    signal: str
    hold_hours: float
    # 1 where a higher value is worse, else -1. The edges are multiplied by it.
    sign: float
    edges: tuple[tuple[int, float], ...]

    @classmethod
    def of(cls, settings: UnitSettings) -> Self | None:
        source = settings.state_signal
        if source is None:
            return None
        above = [(n, s.above) for n, s in enumerate(settings.states) if s.above is not None]
        below = [(n, -s.below) for n, s in enumerate(settings.states) if s.below is not None]
        hold_hours = source.hold_hours
        if hold_hours is None:
            hold_hours = _DEFAULT_HOLD_BLOCKS * settings.block_hours
        return cls(source.signal, hold_hours, 1.0 if above else -1.0, tuple(above or below))

    def take(self, memory: BandMemory, value: float, time_s: float, hours: float) -> None:
        band = 0
        for state, edge in self.edges:
            if self.sign * value > edge:
                band = state
        recent = memory.recent = [*memory.recent[1 - _SMOOTHED_BLOCKS :], band]
        # The median, leaning to the better side while there are too few blocks for one.
        smoothed = sorted(recent)[(len(recent) - 1) // 2] if len(recent) > 1 else 0
        better = memory.better_hours = memory.better_hours or [hours] * (self.edges[-1][0] + 1)
        better[smoothed + 1 :] = [hours] * (len(better) - smoothed - 1)
        # A hair of slack, as hours that are counted from timestamps carry rounding.
        long_ago = hours - self.hold_hours + 1e-6
        worked = memory.worked_hours
        if worked is not None and worked <= long_ago and len(recent) == _SMOOTHED_BLOCKS:
            memory.confirmed = [seen for seen in memory.confirmed if seen.state <= max(recent)]
            memory.worked_hours = None
        held = smoothed
        while held and better[held] > long_ago:
            held -= 1
        if held <= band and (held > 0 or band == 0):
            worse = [seen for seen in memory.confirmed if seen.state > held]
            memory.confirmed = [*worse, Sighting(held, time_s, hours)]
