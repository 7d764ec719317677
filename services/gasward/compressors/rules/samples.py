"""Single blocks, kept as they were sent, from which a baseline is fitted under any settings.

The unit's record merges its old readings until they no longer show a curve. So the samples of the
last two baselines are carried through a refold, where they stand in for the merged readings.
"""

from array import array
from collections.abc import Mapping

import msgspec

from gasward.unit.facts import NEVER, Withdrawn

# Merged readings show no curve, so a refold fits a baseline again from this many single blocks.
SAMPLES_OF_A_BASELINE = 48
_RECENT_SAMPLES = 24
_MOST_KEPT = 2 * (SAMPLES_OF_A_BASELINE + 2)


class Sample(msgspec.Struct, array_like=True):
    time_s: float
    # The running time and the blocks that it stands for.
    hours: float
    blocks: int
    # A bit for each of the store's `names` that it has, and their values in four bytes each.
    present: int
    values: bytes


class Samples(msgspec.Struct):
    names: list[str] = []
    of_baselines: list[Sample] = []
    # They show how the signals move together.
    recent: list[Sample] = []

    def packed(
        self, time_s: float, hours: float, blocks: int, means: Mapping[str, float]
    ) -> Sample:
        self.names += [name for name in means if name not in self.names]
        present = sum(1 << place for place, name in enumerate(self.names) if name in means)
        values = array("f", (means[name] for name in self.names if name in means))
        return Sample(time_s, hours, blocks, present, values.tobytes())

    def means(self, sample: Sample) -> dict[str, float]:
        names = (name for place, name in enumerate(self.names) if sample.present >> place & 1)
        return dict(zip(names, array("f", sample.values), strict=True))

    def between(self, after_s: float, until_s: float) -> list[Sample]:
        return [sample for sample in self.of_baselines if after_s < sample.time_s <= until_s]

    def keep(self, samples: list[Sample]) -> None:
        first_s, last_s = samples[0].time_s, samples[-1].time_s
        others = [each for each in self.of_baselines if not first_s <= each.time_s <= last_s]
        in_order = sorted((*others, *samples), key=lambda sample: sample.time_s)
        self.of_baselines = in_order[-_MOST_KEPT:]

    def note(self, time_s: float, means: Mapping[str, float], every_s: float) -> None:
        if time_s - (self.recent[-1].time_s if self.recent else NEVER) >= every_s:
            self.recent = [*self.recent[1 - _RECENT_SAMPLES :], self.packed(time_s, 0, 1, means)]

    def withdraw(self, wrong: Withdrawn) -> None:
        def sound(sample: Sample) -> Sample:
            if not wrong.first_s <= sample.time_s <= wrong.last_s:
                return sample
            means = self.means(sample).items() if wrong.signals else ()
            rest = {name: value for name, value in means if name not in wrong.signals}
            return self.packed(sample.time_s, sample.hours, sample.blocks, rest)

        self.of_baselines = [each for each in map(sound, self.of_baselines) if each.present]
        self.recent = [each for each in map(sound, self.recent) if each.present]
