"""Readings averaged over fixed blocks of running hours."""

import math
from functools import reduce
from operator import add

import msgspec

from gasward.unit.facts import NEVER, Block, Summary


class Span(msgspec.Struct):
    """One signal's values in a block, each weighed by the time for which it stood."""

    area: float = 0.0
    covered_s: float = 0.0
    until_s: float = 0.0


class OpenBlock(msgspec.Struct):
    """A block ends with the first moment at or past its boundary, so sparse readings never wait."""

    ends_hours: float = -math.inf
    sums: dict[str, float] = {}
    counts: dict[str, int] = {}
    readings: int = 0
    age_sum_hours: float = 0.0
    last_s: float = NEVER
    last_hours: float = 0.0
    # The boundary is reached, but more signals of that moment may follow in other messages.
    full: bool = False
    # For signals that do not come at every moment: the block's running time, and their spans in it.
    run_s: float = 0.0
    spans: dict[str, Span] = {}

    def add(
        self,
        time_s: float,
        hours: float,
        age_hours: float,
        signals: dict[str, float],
        wanted: tuple[str, ...],
    ) -> None:
        sums, counts = self.sums, self.counts
        for name in wanted:
            if name in signals:
                if name in sums:
                    sums[name] += signals[name]
                    counts[name] += 1
                else:
                    sums[name], counts[name] = signals[name], 1
        if time_s > self.last_s or not self.readings:
            self.readings += 1
            self.age_sum_hours += age_hours
            self.last_s = time_s
        self.last_hours = hours
        if hours >= self.ends_hours:
            self.full = True

    def add_many(
        self,
        last_s: float,
        hours: list[float],
        renewed_hours: float,
        columns: dict[str, list[float]],
    ) -> None:
        """Readings before the boundary. They are summed in turn, so as to round as `add` does."""
        for name, values in columns.items():
            self.sums[name] = reduce(add, values, self.sums.get(name, 0.0))
            self.counts[name] = self.counts.get(name, 0) + len(values)
        age_sum_hours = self.age_sum_hours
        for each in hours:
            if each > renewed_hours:
                age_sum_hours += each - renewed_hours
        self.readings += len(hours)
        self.age_sum_hours, self.last_s, self.last_hours = age_sum_hours, last_s, hours[-1]

    def add_merged(
        self, summary: Summary, hours: float, age_hours: float, wanted: tuple[str, ...]
    ) -> None:
        for name in (name for name in wanted if name in summary.means):
            count = int(summary.counts[name])
            self.sums[name] = self.sums.get(name, 0.0) + count * summary.means[name]
            self.counts[name] = self.counts.get(name, 0) + count
        readings = max(1, summary.signal_readings)
        self.readings += readings
        self.age_sum_hours += readings * age_hours
        self.last_s, self.last_hours = summary.last_s, hours
        self.full = hours >= self.ends_hours

    def is_plain(self, wanted: tuple[str, ...], signals: dict[str, float]) -> bool:
        """Whether every moment so far had just these signals, so that none needs weighing."""
        counts, readings = self.counts, self.readings
        return all(counts.get(name, 0) == readings * (name in signals) for name in wanted)

    def weigh(self, name: str, value: float | None) -> None:
        """This value has stood until now."""
        span = self.spans.get(name)
        if span is None:
            span = self.spans[name] = Span()
        if value is not None:
            span.area += value * (self.run_s - span.until_s)
            span.covered_s += self.run_s - span.until_s
        span.until_s = self.run_s

    def catch_up(self, latest: dict[str, float], steps: int, period_s: float) -> None:
        """After so many readings in step, which were not weighed."""
        self.run_s += min(steps, self.readings) * period_s
        for name in self.counts.keys() & latest.keys():
            area = (self.sums[name] - latest[name]) * period_s
            self.spans[name] = Span(area, (self.counts[name] - 1) * period_s, self.run_s)

    def mean_over_time(self, name: str, latest: float | None, otherwise: float) -> float:
        span = self.spans.get(name)
        if span is None:
            return otherwise
        # The last moment counts as much as any.
        lasts_s = 0.0 if latest is None else self.run_s * (1 + 1 / self.readings) - span.until_s
        covered_s = span.covered_s + lasts_s
        return (span.area + (latest or 0.0) * lasts_s) / covered_s if covered_s else otherwise

    def plain_means(self) -> dict[str, float]:
        return {name: total / self.counts[name] for name, total in self.sums.items()}

    def take(self, block_hours: float, means: dict[str, float]) -> Block:
        """Finish the block and begin the next."""
        block = Block(
            self.last_s, self.age_sum_hours / self.readings, means, self.readings, self.counts
        )
        # The margin keeps rounding in the meter from skipping or doubling a boundary.
        self.ends_hours = (
            math.floor(self.last_hours / block_hours + 1e-3) + 1 - 1e-3
        ) * block_hours
        self.sums, self.counts, self.spans, self.run_s = {}, {}, {}, 0.0
        self.readings, self.age_sum_hours, self.full = 0, 0.0, False
        return block
