"""Turns readings at any cadence into one efficiency for each six hours of flow."""

from functools import cached_property

import msgspec

from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.measuring import Measured, measure
from gasward.sections.rules.sampling import Sample
from gasward.sections.rules.sums import FormerSums, Sums, Trail
from gasward.unit.facts import NEVER

# Friction goes with the flow's square, so a window's mean squares obey the steady equation.
WINDOW_S = 6 * 3600.0
WINDOWS_A_DAY = 4
# An unfinished window replaces the last finished one once it has this many readings, or half.
ENOUGH_READINGS = 30
# A window whose swings leave more than the first error is pooled; a whole day may have the second.
MOST_SWING_ERROR, MOST_SWING_ERROR_OF_A_DAY = 0.005, 0.03
STRICT_FLOW_RANGE = 0.002


class Window(msgspec.Struct, dict=True):
    began_s: float
    ends_s: float
    last_s: float
    sums: Sums = msgspec.field(default_factory=Sums)
    reports: int = 0
    reported: float = 0.0
    flow: FormerSums | None = None

    def __post_init__(self) -> None:
        if self.flow is not None and self.flow.count:
            self.sums = self.flow.by_signal()
        self.flow = None

    @property
    def count(self) -> int:
        return self.reports or self.sums.count

    @cached_property
    def figure_by_count(self) -> dict[int, Measured | str]:
        """The last one that its sums gave, as it is often asked for again. Not stored."""
        return {}


class Windows(msgspec.Struct):
    open: Window | None = None
    last_s: float = NEVER
    usual_count: int = 0
    # Unsteady windows in a row, whose swings may cancel.
    day: Window | None = None
    day_windows: int = 0
    # By cause, what was left out.
    skipped: dict[str, int] = {}
    last_skipped: str | None = None
    trail: Trail = msgspec.field(default_factory=Trail)
    # The direction of the flow, and which valves are open. A window has only one of each.
    course: tuple[bool, ...] = ()

    def skip(self, cause: str) -> None:
        self.skipped[cause] = self.skipped.get(cause, 0) + 1
        self.last_skipped = cause

    def drop_before(self, time_s: float) -> None:
        self.day, self.day_windows, self.trail = None, 0, Trail()
        if self.open is not None and self.open.began_s <= time_s:
            self.open = None


class Screen:
    def __init__(self, line: DescribedLine | None, *, strict: bool) -> None:
        self._line, self._strict = line, strict

    def take(self, windows: Windows, time_s: float, value: Sample | float) -> list[Measured]:
        """Add a sample, or an efficiency that the section reports. Gives the windows accepted."""
        accepted = self.expire(windows, time_s)
        if isinstance(value, Sample):
            accepted += self._follow_course(windows, value)
        window = windows.open
        if window is None:
            ends_s = (time_s // WINDOW_S + 1) * WINDOW_S
            window = windows.open = Window(time_s, ends_s, time_s)
        if isinstance(value, Sample):
            window.sums.add(value, windows.trail)
        else:
            window.reports += 1
            window.reported += value
        gap_s = time_s - windows.last_s
        window.last_s = windows.last_s = max(time_s, windows.last_s)
        # A daily or monthly reading is a window by itself, and must not wait for the next.
        if windows.usual_count == 1 and gap_s >= WINDOW_S:
            accepted += self._close(windows, window)
        return accepted

    def expire(self, windows: Windows, time_s: float) -> list[Measured]:
        window = windows.open
        return self._close(windows, window) if window and time_s >= window.ends_s else []

    def preview(self, windows: Windows, pending: Sample | None, any_size: bool) -> Measured | None:
        """The figure of the unfinished window, or of a moment that still waits for signals."""
        window, is_single = windows.open, windows.usual_count == 1
        if pending and self._line and (is_single or (window is None and any_size)):
            measured = measure(self._line, (pending.time_s, pending.time_s), pending.values, {})
            if isinstance(measured, Measured):
                return measured
        if window is None:
            return None
        enough = min(ENOUGH_READINGS, windows.usual_count / 2)
        if not (any_size or window.reports or window.count >= enough):
            return None
        measured = self._measure(window, MOST_SWING_ERROR)
        return None if isinstance(measured, str) else measured

    def _follow_course(self, windows: Windows, sample: Sample) -> list[Measured]:
        course: tuple[bool, ...] = (sample.values["flow"] > 0,)
        if self._line and self._line.valve_signals:
            course += self._line.line_up(sample.values)
        if course == windows.course:
            return []
        accepted = self._close(windows, windows.open) if windows.open and windows.course else []
        windows.day, windows.day_windows, windows.trail = None, 0, Trail()
        windows.course = course
        return accepted

    def _close(self, windows: Windows, window: Window) -> list[Measured]:
        too_few = not window.reports and 2 * window.count < windows.usual_count
        windows.open, windows.usual_count = None, window.count or windows.usual_count
        measured = "too few readings" if too_few else self._measure(window, MOST_SWING_ERROR)
        if measured == "unsteady flow" and not self._strict:
            measured = self._pool(windows, window)
        if measured != "unsteady flow":
            windows.day, windows.day_windows = None, 0
        if isinstance(measured, str):
            windows.skip(measured)
            return []
        return [measured]

    def _pool(self, windows: Windows, window: Window) -> Measured | str:
        day = windows.day
        if day is None or windows.day_windows >= WINDOWS_A_DAY or _is_far(day, window):
            windows.day, windows.day_windows = window, 1
            return "unsteady flow"
        day.sums.absorb(window.sums)
        day.ends_s, day.last_s = window.ends_s, window.last_s
        windows.day_windows += 1
        is_whole = windows.day_windows == WINDOWS_A_DAY
        return self._measure(day, MOST_SWING_ERROR_OF_A_DAY if is_whole else MOST_SWING_ERROR)

    def _measure(self, window: Window, most_swing_error: float) -> Measured | str:
        """The window's efficiency, or why it has none."""
        times_s, sums = (window.began_s, (window.began_s + window.last_s) / 2), window.sums
        if window.reports:
            return Measured(*times_s, window.reported / window.reports, None)
        if self._line is None or not sums.count:
            return "too few readings"
        known = window.figure_by_count
        if sums.count not in known:
            known.clear()
            known[sums.count] = self._measure_sums(self._line, times_s, sums)
        measured = known[sums.count]
        is_steady = isinstance(measured, str) or not measured.errors.swing > most_swing_error
        return measured if is_steady else "unsteady flow"

    def _measure_sums(
        self, line: DescribedLine, times_s: tuple[float, float], sums: Sums
    ) -> Measured | str:
        means, spreads = sums.moments()
        flow_range = sums.most_flow - sums.least_flow
        if self._strict and flow_range > STRICT_FLOW_RANGE * abs(means["flow"]):
            return "unsteady flow"
        return measure(line, times_s, means, spreads, sums.rises_pa_s, sums.lag_error_m3_s)


def _is_far(day: Window, window: Window) -> bool:
    """A line that runs for some hours a day still gets its figure."""
    return window.ends_s > day.ends_s + WINDOWS_A_DAY * WINDOW_S
