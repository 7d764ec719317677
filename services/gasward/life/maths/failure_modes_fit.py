"""Learns each failure mode's law from all lives, and what a repair does to it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gasward.life.maths.failure_modes import (
    OTHER,
    Clock,
    FailureMode,
    FailureModes,
    clock_start_hours,
    mode_name,
)
from gasward.life.maths.history import LifeHistory
from gasward.life.maths.uncertain_law import UncertainLaw, fit_uncertain_law

# Rarer modes share one law, since two failures say next to nothing of a shape.
FEWEST_FOR_A_MODE = 3
MOST_MODES = 6
# A repair leaves the age as it was, unless the log evidence says otherwise by this much.
_TO_START_AGAIN, _TO_HAVE_TWO_LAWS = 1.0, 4.0


@dataclass(frozen=True, slots=True)
class _Span:
    """One life as one mode meets it, in hours on that mode's clock."""

    entry_hours: float
    end_hours: float
    failed: bool
    started_again: bool


def fit_failure_modes(lives: Sequence[LifeHistory]) -> FailureModes:
    """There must be a failure. To one mode, a failure of another only ends what was seen."""
    names = named_modes(lives, FEWEST_FOR_A_MODE, MOST_MODES)
    if any(life.failed and mode_name(life.mode, names) == OTHER for life in lives):
        names.append(OTHER)
    return FailureModes(tuple(_fit_mode(name, names, lives) for name in names))


def named_modes(lives: Sequence[LifeHistory], fewest_failures: int, most: int) -> list[str]:
    """The commonest first."""
    codes = [life.mode for life in lives if life.failed and life.mode]
    spellings = sorted(set(codes))
    counts = Counter(mode_name(code, spellings) for code in sorted(codes))
    return [name for name, count in counts.most_common(most) if count >= fewest_failures]


def _fit_mode(name: str, names: Sequence[str], lives: Sequence[LifeHistory]) -> FailureMode:
    law, evidence = _fit(list(_spans(name, "age", names, lives)))
    tried = [(evidence, FailureMode(name, law))]
    clocks: tuple[Clock, ...] = ("own-repair", "repair") if len(names) > 1 else ("repair",)
    for clock in clocks if any(life.repairs for life in lives) else ():
        spans = list(_spans(name, clock, names, lives))
        law, evidence = _fit(spans)
        tried.append((evidence - _TO_START_AGAIN, FailureMode(name, law, clock)))
        parts = [[span for span in spans if span.started_again is again] for again in (False, True)]
        if min(sum(span.failed for span in part) for part in parts) >= FEWEST_FOR_A_MODE:
            (law, before), (repaired, after) = map(_fit, parts)
            mode = FailureMode(name, law, clock, repaired)
            tried.append((before + after - _TO_HAVE_TWO_LAWS, mode))
    return max(tried, key=lambda found: found[0])[1]


def _spans(
    name: str, clock: Clock, names: Sequence[str], lives: Sequence[LifeHistory]
) -> Iterator[_Span]:
    for life in lives:
        repairs = {mode_name(code, names): age_hours for age_hours, code in life.repairs}
        start_hours = clock_start_hours(name, clock, repairs)
        shift_hours = life.start_hours - start_hours
        failed = life.failed and mode_name(life.mode, names) == name
        yield _Span(
            life.entry_hours + shift_hours, life.end_hours + shift_hours, failed, start_hours > 0
        )


def _fit(spans: Sequence[_Span]) -> tuple[UncertainLaw, float]:
    return fit_uncertain_law(
        [span.end_hours for span in spans if span.failed],
        [(span.entry_hours, span.end_hours) for span in spans],
    )
