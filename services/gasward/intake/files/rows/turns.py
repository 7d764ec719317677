"""Two series that fall into one signal by turns, which shows in a column that is not read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from gasward.contracts.journal import Reading
from gasward.intake.files.columns.headings import Column
from gasward.intake.files.columns.layout import Layout
from gasward.intake.files.columns.survey import Survey
from gasward.intake.files.rows.clashes import Clashes
from gasward.intake.limits import MOST_CACHED
from gasward.intake.spelling import shown

# A column with more different cells holds remarks or serial numbers.
_MOST_LABELS = 64


@dataclass(slots=True)
class _Series:
    first_s: float
    last_s: float
    rows: int = 0
    # How often its rows began after those of another.
    turns: int = 0


@dataclass(slots=True)
class _Signal:
    latest: _Series | None = None
    by_label: dict[str, _Series] = field(default_factory=dict)


class Turns:
    def __init__(self, survey: Survey, layout: Layout) -> None:
        read = {column.at for column in layout.signals}.union(layout.shared.values())
        unread = (c for c in survey.table.header.columns if c.role is None and c.index not in read)
        self._is_long = survey.table.is_long
        self.labels = [
            column
            for column in unread
            if 1 < len(survey.words(column)) <= _MOST_LABELS
            and (self._is_long or column.index not in survey.gapped)
        ]
        self._columns: list[Column] = survey.table.header.columns
        self._signals: dict[tuple[int, str, str], _Signal] = {}

    def see(self, cells: list[str], reading: Reading) -> None:
        name, time_s = next(iter(reading.signals), None), reading.time_s
        for column in self.labels:
            if name is None or column.index >= len(cells) or not (label := cells[column.index]):
                continue
            self.see_run((column.index, reading.unit, name), label, time_s, time_s, 1)

    def see_run(
        self, key: tuple[int, str, str], label: str, first_s: float, last_s: float, rows: int
    ) -> None:
        """Rows with one label that follow each other. The key is the column, unit and signal."""
        if (signal := self._signals.get(key)) is None:
            if len(self._signals) >= MOST_CACHED:
                return
            signal = self._signals[key] = _Signal()
        if (series := signal.by_label.get(label)) is None:
            series = signal.by_label[label] = _Series(first_s, last_s)
        if last_s > series.last_s:
            series.last_s = last_s
        if first_s < series.first_s:
            series.first_s = first_s
        series.rows += rows
        series.turns += series is not signal.latest
        signal.latest = series

    def remarks(self, clashes: Clashes) -> Iterator[str]:
        """One for each column, of a signal for which no clash has been told."""
        told = set()
        for (at, unit, name), signal in self._signals.items():
            pairs = () if at in told else combinations(signal.by_label.items(), 2)
            pair = next(((a, b) for (a, one), (b, other) in pairs if self._mix(one, other)), None)
            if pair is None:
                continue
            told.add(at)
            if clashes.is_news(unit, name):
                heading = self._columns[at].heading or f"#{at + 1}"
                yield (
                    f"two series give `{name}` of {unit} in turns. They differ in `{heading}`, "
                    f"which is {shown(pair[0])} and {shown(pair[1])}. Part them with --column "
                    f'"{heading}=series", or if they are one, give --column "{heading}=ignore".'
                )

    def _mix(self, one: _Series, other: _Series) -> bool:
        """A shift or a mode comes round too, but in long stretches of rows."""
        if max(one.first_s, other.first_s) >= min(one.last_s, other.last_s):
            return False
        alternate = [2 * series.turns > series.rows for series in (one, other)]
        are_listed_apart = one.turns == other.turns == 1
        return are_listed_apart or (any(alternate) if self._is_long else all(alternate))
