"""What a type's history holds, and what had to be assumed of it, in words."""

from collections import Counter
from collections.abc import Iterator

from gasward.life.maths.failure_modes import mode_name
from gasward.report.parts import figure
from gasward.studies.history.lives import TypeHistory

_MOST_MODES = 6


def remarks_on(history: TypeHistory) -> Iterator[str]:
    cycles = history.cycles
    codes = Counter(mode or "" for cycle in cycles for _, mode in cycle.failures)
    spellings = sorted(codes)
    modes = Counter(mode_name(code, spellings) for code in codes.elements())
    failures, firsts = modes.total(), sum(bool(cycle.failures) for cycle in cycles)
    hours = sum(max(cycle.end_hours - cycle.entry_hours, 0.0) for cycle in cycles)
    if hours and (failures > firsts or any(modes)):
        yield (
            f"Failures on record: {failures:,}, or one in {figure(hours / failures)} running "
            f"hours.{_by_mode(modes)}"
        )
    if failures > firsts:
        yield (
            f"Failures after a repair: {failures - firsts:,}. They count toward `recurrence` and "
            "the prognosis, but not toward `life`."
        )
    if implied := sum(cycle.implied_repairs for cycle in cycles):
        yield f"Repairs that are not on record, but implied as the unit ran again: {implied:,}."
    if medium := sum(len(cycle.medium_repairs) for cycle in cycles):
        yield (
            f"Medium repairs: {medium:,}. Each takes its own `restores` off the age, so the ages "
            "here are virtual, and the hours after one count as a life that is seen from that age."
        )
    assumed = [life for life in history.observed if life.cycle.is_age_assumed]
    if assumed and any(life.history.failed for life in history.observed):
        yield (
            f"Lives with no overhaul and no hour meter to show their start: {len(assumed):,}. Each "
            "such unit is taken as new at its first event. If it was older, what is learned of age "
            "does not hold. Add its last overhaul, or an `installation` with its `age_hours`."
        )


def _by_mode(modes: Counter[str]) -> str:
    if not any(modes):
        return ""
    shown = modes.most_common(_MOST_MODES)
    parts = [f"{mode or 'none given'} {count:,}" for mode, count in shown]
    if rest := modes.total() - sum(count for _, count in shown):
        parts.append(f"others {rest:,}")
    return f" By mode: {', '.join(parts)}."
