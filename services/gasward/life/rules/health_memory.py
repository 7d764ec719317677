"""What a unit remembers for the many-signal model: its sums."""

import math
from bisect import bisect_right
from collections.abc import Iterator

import msgspec
import numpy as np

from gasward.life.maths.health.model import Track
from gasward.life.maths.health.sums import Sums
from gasward.life.maths.history import Floats


class HealthMemory(msgspec.Struct):
    """`track` has meaning only to the model `tracked_by`.

    Only state that was stored without a record has kept blocks, which serve any model.
    """

    tracked_by: str = ""
    track: bytes = b""
    signals: list[str] = []
    kept_ages_hours: list[float] = []
    kept_values: list[bytes] = []
    # The age at its latest failure, for a model to which a repair begins a new life.
    start_hours: float = 0.0

    def hold(self, track: bytes, model_version: str) -> None:
        self.track, self.tracked_by = track, model_version
        self.signals, self.kept_ages_hours, self.kept_values = [], [], []

    def forget(self, until_hours: float, *, renews: bool) -> None:
        """Drop what was seen up to this age."""
        first = bisect_right(self.kept_ages_hours, until_hours)
        if self.kept_ages_hours and not first and not (renews and until_hours):
            return
        shift_hours = until_hours if renews else 0.0
        self.kept_ages_hours = [age - shift_hours for age in self.kept_ages_hours[first:]]
        self.tracked_by, self.track, self.kept_values = "", b"", self.kept_values[first:]

    def kept(self, signals: tuple[str, ...]) -> Iterator[tuple[float, Floats]]:
        """The kept blocks, with their values in the order of these signals."""
        for age_hours, packed in zip(self.kept_ages_hours, self.kept_values, strict=True):
            means = dict(zip(self.signals, np.frombuffer(packed, "<f4").tolist(), strict=True))
            yield age_hours, in_order(means, signals)


def in_order(means: dict[str, float], signals: tuple[str, ...]) -> Floats:
    return np.array([means.get(signal, math.nan) for signal in signals])


class TrackForm:
    """The stored form of one model's tracks, in which each of the sums stands once.

    It is a row of numbers: the age; the blocks base-base, base-worn and worn-worn of the equations,
    and their two pulls; the previous values, the recent ones, and the strangeness of the duty.
    """

    def __init__(self, like: Track) -> None:
        _, shapes, rows, _ = like.sums.equations.shape
        d, blocks, self._rest = rows // 2, [], 1
        for count, columns in ((1, d), (shapes, d), (shapes, d), (1, 1), (shapes, 1)):
            places = self._rest + np.arange(count * d * columns).reshape(count, d, columns)
            blocks.append(np.broadcast_to(places, (shapes, d, columns)))
            self._rest += places.size
        base_base, base_worn, worn_worn, base_pull, worn_pull = blocks
        self._places = np.block(
            [[base_base, base_worn, base_pull], [base_worn.swapaxes(1, 2), worn_worn, worn_pull]]
        )[None]
        self._entries = np.unique(self._places, return_index=True)[1]

    def pack(self, track: Track) -> bytes:
        sums, rest = track.sums, [*track.previous, *track.recent, track.strange_duty]
        numbers = np.concatenate((sums.age_hours, sums.equations.take(self._entries), rest))
        return numbers.astype("<f8", copy=False).tobytes()

    def unpack(self, packed: bytes) -> Track:
        numbers = np.frombuffer(packed, "<f8")
        *values, strange_duty = numbers[self._rest :].tolist()
        sums, signals = Sums(numbers[:1], numbers.take(self._places)), len(values) // 2
        return Track(sums, values[:signals], values[signals:], strange_duty)
