"""What `TableOrder` does for a long table, with its values held in arrays."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, groupby, islice, repeat
from math import nan
from operator import attrgetter

import numpy as np

from gasward.contracts.journal import Reading
from gasward.intake.events import Input
from gasward.intake.files.grids.groups import Flags, Floats, Groups, Ints, stable_order
from gasward.intake.files.grids.sorting import RowSorter
from gasward.intake.files.rows.clashes import ClashWatch
from gasward.intake.files.rows.table_order import joined
from gasward.intake.files.rows.twofold import Twofold, Twofolds
from gasward.intake.limits import MOST_SIGNALS_PER_EVENT


class LongOrder(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        # The unit and signal of each series. Hour meters and rows with no value have no signal.
        self.named: list[tuple[str, str | None]] = []
        self._numbers: dict[tuple[str, str | None], int] = {}
        self._sorter = self.enter_context(RowSorter())
        self._twofolds: Twofolds[tuple[int, float]] = Twofolds()
        self._count = self._steps_forward = self._steps_back = 0
        self._last_s = np.empty(0)

    def series(self, unit: str, signal: str | None) -> int:
        number = self._numbers.setdefault((unit, signal), len(self.named))
        if number == len(self.named):
            self.named.append((unit, signal))
        return number

    def has_signal(self, series: Ints) -> Flags:
        return _has_signal(self.named).take(series)

    def take(
        self, lines: Ints, series: Ints, times_s: Floats, later_s: Floats, values: Floats
    ) -> None:
        """A value is NaN where it is bad or absent."""
        self._count_steps(series, times_s)
        numbers = np.arange(self._count, self._count + len(lines))
        self._count += len(lines)
        rows = np.column_stack([times_s, numbers, series, values])
        twofold = np.flatnonzero(times_s != later_s)
        for at in twofold.tolist():
            held, when = (series.item(at), values.item(at)), (times_s.item(at), later_s.item(at))
            self._twofolds.hold(held[0], Twofold(lines.item(at), numbers.item(at), *when, held))
        self._sorter.add(np.delete(rows, twofold, axis=0) if len(twofold) else rows)

    def settle_twofold(self) -> list[int]:
        rows, unsettled = self._twofolds.settled(is_newest_first=self._is_newest_first)
        if rows:
            self._sorter.add(np.array([(row.time_s, row.number, *row.held) for row in rows]))
        return unsettled

    def entries(self, watch: ClashWatch) -> Iterator[Input]:
        joiner = _Joiner(self.named, watch)
        stretches = self._sorter.in_order(turn_ties=self._is_newest_first)
        return chain.from_iterable(map(joiner.readings, stretches))

    @property
    def _is_newest_first(self) -> bool:
        return self._steps_back > self._steps_forward

    def _count_steps(self, series: Ints, times_s: Floats) -> None:
        self._last_s = np.append(self._last_s, [nan] * (len(self.named) - len(self._last_s)))
        by_series = stable_order(series)
        series, times_s = series.take(by_series), times_s.take(by_series)
        starts = np.flatnonzero(np.diff(series, prepend=-1))
        before_s = np.roll(times_s, 1)
        before_s[starts] = self._last_s[series[starts]]
        self._last_s[series[starts - 1]] = times_s[starts - 1]
        self._steps_forward += int(np.count_nonzero(times_s > before_s))
        self._steps_back += int(np.count_nonzero(times_s < before_s))


class _Joiner:
    """Makes one reading of a unit's values of one moment, as `joined` does."""

    def __init__(self, named: list[tuple[str, str | None]], watch: ClashWatch) -> None:
        self._units, self._signals = np.array(named, object).reshape(-1, 2).T
        self._of_unit = np.unique(self._units, return_inverse=True)[1]
        self._has_signal, self._watch = _has_signal(named), watch

    def readings(self, rows: Floats) -> Iterator[Input]:
        times_s, series, values = rows[:, 0], rows[:, 2].astype(np.intp), rows[:, 3]
        moments = np.cumsum(np.diff(times_s, prepend=times_s[0]) != 0)
        of_unit = self._of_unit.take(series)
        groups = Groups.by(moments, of_unit)
        if groups.counts().max() <= MOST_SIGNALS_PER_EVENT:
            if groups.size == len(rows) or (same := Groups.by(moments, series)).size == len(rows):
                return self._built(groups, times_s, series, values)
            # A signal's second value at a moment is a reading of its own.
            is_repeat = self._has_signal.take(series)
            is_repeat[same.firsts()] = False
            of_unit = np.where(is_repeat, len(self._units) + np.arange(len(rows)), of_unit)
            groups = Groups.by(moments, of_unit)
            return self._watch.over(self._built(groups, times_s, series, values))
        alone = self._built(Groups(np.arange(len(rows)), len(rows)), times_s, series, values)
        by_moment = groupby(alone, attrgetter("time_s"))
        whole = chain.from_iterable(joined(moment, by_id=False) for _, moment in by_moment)
        return self._watch.over(whole)

    def _built(
        self, groups: Groups, times_s: Floats, series: Ints, values: Floats
    ) -> Iterator[Reading]:
        has_signal, has_value = self._has_signal.take(series), ~np.isnan(values)
        good = np.flatnonzero(has_signal & has_value)
        good = good.take(np.argsort(groups.numbers.take(good), kind="stable"))
        pairs = zip(self._signals.take(series[good]).tolist(), values[good].tolist(), strict=True)
        sizes = np.bincount(groups.numbers.take(good), minlength=groups.size).tolist()

        meters = np.full(groups.size, None)
        metered = np.flatnonzero(~has_signal & has_value)
        with_meter, first = np.unique(groups.numbers[metered], return_index=True)
        meters[with_meter] = values[metered[first]]

        bad: defaultdict[int, tuple[str, ...]] = defaultdict(tuple)
        rows = np.flatnonzero(has_signal & ~has_value)
        for group, name in zip(
            groups.numbers[rows].tolist(), self._signals[series[rows]], strict=True
        ):
            bad[group] += (name,)

        firsts = groups.firsts()
        return map(
            Reading,
            self._units.take(series[firsts]).tolist(),
            times_s[firsts].tolist(),
            meters.tolist(),
            map(dict, map(islice, repeat(pairs), sizes)),
            map(bad.get, range(groups.size), repeat(())),
        )


def _has_signal(named: list[tuple[str, str | None]]) -> Flags:
    return np.array([signal is not None for _, signal in named], bool)
