"""A short way for rows of telemetry with nothing to mend or report, which is nearly all rows."""

from operator import itemgetter
from typing import Self

from gasward.contracts.journal import Reading
from gasward.intake.events import EventReader, names_fit
from gasward.intake.files.layout import Layout
from gasward.intake.files.row_times import RowTimes
from gasward.intake.limits import LARGEST_VALUE, MOST_SIGNALS_PER_EVENT
from gasward.intake.names import METER
from gasward.intake.refusal import UnusableError


class PlainRows:
    def __init__(self, layout: Layout, names: list[str], events: EventReader, times: RowTimes):
        self._names, self._events, self._times = names, events, times
        roles = dict(layout.roles)
        self._unit_at, self._time_at = roles.pop("unit"), roles.pop("time")
        self._meter_at, self._kind_at = roles.pop(METER, None), roles.pop("kind", None)
        self._empty_at = tuple(roles.values())
        # The meter comes last, or else a second copy of a signal, so that this is always a tuple.
        last_at = layout.signals[0].at if self._meter_at is None else self._meter_at
        self._numbers = itemgetter(*(column.at for column in layout.signals), last_at)
        self._last_time: tuple[str | None, float, float] = (None, 0.0, 0.0)

    @classmethod
    def of(cls, layout: Layout, events: EventReader, times: RowTimes) -> Self | None:
        """None unless this is a wide table with a column of units and decimal points."""
        roles, columns = layout.roles.keys(), layout.signals
        if not (roles >= {"unit", "time"} and roles.isdisjoint(("date", "tag"))):
            return None
        if layout.decimals.get(METER, ".") != "." or any(c.decimal != "." for c in columns):
            return None
        try:
            names = [events.names.signal(column.signal) for column in columns]
        except UnusableError:
            return None
        fit = 0 < len(names) <= MOST_SIGNALS_PER_EVENT and names_fit(names)
        return cls(layout, names, events, times) if fit and METER not in names else None

    def read(
        self, line: int, cells: list[str], units: dict[str, str], now_s: float
    ) -> tuple[Reading, float] | None:
        """The reading and the later of its two possible times. `units` are those met so far."""
        unit = units.get(cells[self._unit_at])
        if unit is None or (self._kind_at is not None and cells[self._kind_at] != "telemetry"):
            return None
        if self._empty_at and any(map(cells.__getitem__, self._empty_at)):
            return None
        texts, time = self._numbers(cells), cells[self._time_at]
        try:
            values = list(map(float, texts))
            if time != self._last_time[0]:
                first_s, later_s = self._times.instants(line, time)
                self._last_time = (time, self._events.time_s(first_s, now_s), later_s)
        except ValueError:
            return None
        meter = None if self._meter_at is None else values[-1]
        if not sum(map(abs, values)) <= LARGEST_VALUE or "_" in "".join(texts) or (meter or 0) < 0:
            return None
        _, time_s, later_s = self._last_time
        return Reading(unit, time_s, meter, dict(zip(self._names, values, strict=False))), later_s
