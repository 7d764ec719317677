"""What a section's readings, live or merged, add to its history of efficiency."""

import math

from gasward.fleet import UnitSettings
from gasward.sections.rules.conversions import SIGNALS, conversion
from gasward.sections.rules.described_line import DescribedLine
from gasward.sections.rules.history import History
from gasward.sections.rules.input_gaps import InputGaps
from gasward.sections.rules.measuring import LEAST_FLOW_M3_S, Measured, is_plausible, measure
from gasward.sections.rules.sampling import NEEDED, Sample, Sampler
from gasward.sections.rules.sums import Trail
from gasward.sections.rules.windows import WINDOW_S, Screen
from gasward.unit.facts import Summary, Unit

# Means and spreads cannot tell a flow that swung further than this from one that turned round.
_MOST_MERGED_SWING = 0.6
# For these a person has said why there is no figure.
_EXCUSED = ("not running", "before the cleaning", "pig in the line")


class Reader:
    def __init__(self, settings: UnitSettings) -> None:
        pipe, units = settings.pipe, {name: each.unit for name, each in settings.signals.items()}
        factors = {name: conversion(name, units.get(name), pipe)[0] for name in SIGNALS}
        self._per_unit_reported = factors["efficiency"]
        self.line = line = DescribedLine(settings, pipe) if pipe else None
        self._sampler = sampler = Sampler(line) if line else None
        self.gaps = InputGaps(settings, line)
        self._screen = Screen(line, strict=settings.cleaning.screening == "strict")
        self._signals = (*SIGNALS, *(sampler.names if sampler else ()))
        # These two are often read by the month, or whenever someone gets to it.
        self.optional_signals = {
            **(sampler.optional_signals if sampler else {}),
            "efficiency": math.inf,
            "t_ground": math.inf,
        }

    def in_use(self, history: History) -> tuple[str, ...]:
        """The signals that the figure may rest on."""
        newest, values = history.newest, history.latest.values
        if self.line is None or newest is None or newest.speed_m_s is None:
            return self._signals
        return (*NEEDED, "efficiency", *self.line.flow_signals, *values)

    def read(
        self,
        unit: Unit,
        history: History,
        time_s: float,
        signals: dict[str, float],
        bad: tuple[str, ...],
    ) -> list[Measured]:
        accepted: list[Measured] = []
        if self._sampler is not None:
            for sample in self._sampler.take(unit.held, history.latest, time_s, signals, bad):
                accepted += self._offer(unit, history, sample.time_s, sample)
        if "efficiency" in signals:
            reported = signals["efficiency"] * self._per_unit_reported
            accepted += self._offer(unit, history, time_s, reported)
        elif time_s - history.latest.sampled_s > WINDOW_S:
            self._note_incomplete(unit, history, time_s, (*signals, *bad))
        return accepted

    def read_merged(self, unit: Unit, history: History, summary: Summary) -> list[Measured]:
        span_s, windows = summary.last_s - summary.first_s, history.windows
        middle_s = summary.first_s + span_s / 2
        if span_s < WINDOW_S:
            values = self._sampler.effective(summary) if self._sampler else summary.means
            return self.read(unit, history, middle_s, values, ())
        accepted = self._screen.expire(windows, middle_s)
        windows.trail = Trail()
        measured = self._measure_merged(unit, history, summary, middle_s)
        if measured is None or middle_s < history.clean_from_s:
            return accepted
        if isinstance(measured, str):
            for time_s in (summary.first_s, summary.last_s):
                self._miss(unit, history, time_s, measured)
            return accepted
        readings = summary.counts.get("efficiency") or summary.counts.get("p_in") or 1
        count = min(int(readings), round(span_s / WINDOW_S * readings / max(readings - 1, 1)))
        windows.last_s, windows.usual_count = summary.last_s, round(readings / count)
        return [*accepted, measured._replace(windows=count)]

    def preview(self, unit: Unit, history: History) -> Measured | None:
        pending = None
        if self._sampler is not None and history.latest.unsampled:
            pending = self._sampler.sample(unit.held, history.latest)
        if pending and _why_unusable(unit, history, pending.time_s, pending):
            pending = None
        return self._screen.preview(history.windows, pending, history.newest is None)

    def _measure_merged(
        self, unit: Unit, history: History, summary: Summary, time_s: float
    ) -> Measured | str | None:
        """Over days the line gives back what it stored, so that needs no allowance."""
        means, line, latest = summary.means, self.line, history.latest
        if "efficiency" in means:
            reported = means["efficiency"] * self._per_unit_reported
            measured = Measured(summary.first_s, time_s, reported, None)
            return measured if is_plausible(reported) else "implausible efficiency"
        if not self._is_hydraulic(history, (*means,)):
            return None
        if self._sampler is None or line is None:
            return "no pipe"
        self._sampler.take(unit.held, latest, time_s, means, ())
        sample = self._sampler.sample(unit.held, latest)
        latest.sampled_s, latest.unsampled = time_s, False
        if sample is None:
            return "missing signals"
        spreads = {
            name: summary.spreads[name] * line.conversions[name][0]
            for name in sample.values.keys() & means.keys()
        }
        if _is_slack(sample):
            return "too little flow"
        if spreads.get("flow", 0.0) > _MOST_MERGED_SWING * abs(sample.values["flow"]):
            return None
        return measure(line, (summary.first_s, time_s), sample.values, spreads)

    def _offer(
        self, unit: Unit, history: History, time_s: float, value: Sample | float
    ) -> list[Measured]:
        windows, cause = history.windows, _why_unusable(unit, history, time_s, value)
        if cause is None:
            windows.last_skipped = None
            accepted = self._screen.take(windows, time_s, value)
            cause = windows.last_skipped
        else:
            accepted = self._screen.expire(windows, time_s)
            windows.skip(cause)
            windows.trail.time_s = -math.inf
        if cause is not None:
            self._miss(unit, history, time_s, cause)
        return accepted

    def _note_incomplete(
        self, unit: Unit, history: History, time_s: float, names: tuple[str, ...]
    ) -> None:
        if self._is_hydraulic(history, names):
            self._miss(unit, history, time_s, "missing signals" if self.line else "no pipe")

    def _is_hydraulic(self, history: History, names: tuple[str, ...]) -> bool:
        """Whether a figure is expected of these signals."""
        newest = history.newest
        if newest is not None and newest.speed_m_s is None:
            return False
        if self.line is None:
            return "p_in" in names
        return any(name in NEEDED for name in names)

    def _miss(self, unit: Unit, history: History, time_s: float, cause: str) -> None:
        if cause in _EXCUSED or unit.duty != "running":
            history.unmeasured = None
            return
        lacking: tuple[str, ...] = ()
        if cause == "missing signals" and self._sampler is not None:
            standing = self._sampler.standing(unit.held, history.latest)
            lacking = tuple(name for name in NEEDED if name not in standing)
        history.miss(time_s, cause, lacking)


def _why_unusable(unit: Unit, history: History, time_s: float, value: Sample | float) -> str | None:
    if unit.duty != "running":
        return "not running"
    if time_s < history.cleaned_s or time_s < history.clean_from_s:
        return "before the cleaning"
    if history.pigging.disturbs(time_s):
        return "pig in the line"
    if not isinstance(value, Sample):
        return None if is_plausible(value) else "implausible efficiency"
    return "too little flow" if _is_slack(value) else None


def _is_slack(sample: Sample) -> bool:
    """A shut valve may lie between the gauges, so their difference means nothing."""
    return abs(sample.values["flow"]) < LEAST_FLOW_M3_S
