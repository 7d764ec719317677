"""The lives of a type's units: each runs from a renewal or a repair to the next failure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gasward.fleet import Fleet, UnitSettings
from gasward.life.maths.history import LifeHistory
from gasward.storage.signals import HEALTH
from gasward.studies.history.journals import UnitJournal
from gasward.studies.history.recorder import Cycle, record_cycles
from gasward.studies.history.stretches import stretches_of
from gasward.studies.history.wear import LifeWear, WearScale, wear_of, wear_scale
from gasward.studies.progress import progress

# A failure within this share of the age after another is the same trouble, told again.
_SAME_FAILURE = 1e-3


@dataclass(frozen=True, slots=True, eq=False)
class Life:
    cycle: Cycle
    history: LifeHistory
    wear: LifeWear | None
    # What `cycle` is a stretch of, or else that very cycle.
    whole: Cycle

    @property
    def is_observed(self) -> bool:
        return self.history.end_hours > self.history.entry_hours


@dataclass(frozen=True, slots=True)
class TypeHistory:
    name: str
    settings: UnitSettings
    signals: tuple[str, ...]
    scale: WearScale | None
    # One for each cycle, from its renewal; with medium repairs, one for each stretch of it.
    lives: Sequence[Life]
    after_repairs: Sequence[Life] = ()

    @property
    def cycles(self) -> list[Cycle]:
        """Each whole, in true hours."""
        return [life.whole for life in self.lives if not life.cycle.medium_repairs_before]

    @property
    def units(self) -> list[str]:
        return list(dict.fromkeys(life.cycle.unit for life in self.lives))

    @property
    def observed(self) -> list[Life]:
        return [life for life in self.lives if life.is_observed]

    @property
    def every_life(self) -> list[Life]:
        return [*self.observed, *self.after_repairs]

    def without(self, units: Sequence[str]) -> "TypeHistory":
        left_out = set(units)
        lives, after_repairs = (
            [life for life in among if life.cycle.unit not in left_out]
            for among in (self.lives, self.after_repairs)
        )
        return replace(self, lives=lives, after_repairs=after_repairs)

    def folds(self, count: int) -> list[list[str]]:
        """Units dealt into groups, so that each group gets its share of those that failed."""
        failed = {life.cycle.unit for life in self.observed if life.history.failed}
        units = sorted(self.units, key=lambda unit: unit not in failed)
        return [units[fold::count] for fold in range(min(count, len(units)))]


def type_history(fleet: Fleet, name: str, journals: Mapping[str, UnitJournal]) -> TypeHistory:
    settings = fleet.file.types[name]
    seen = {signal for journal in journals.values() for signal in journal.signals}
    named = {*settings.signals, *settings.regime, settings.wear and settings.wear.signal}
    seen.update(name for name in settings.derived_signals if name in named)
    if settings.kind == "well":
        seen.add(HEALTH)
    # A section's pressures have a model of their own.
    wanted = seen if settings.kind == "machine" else seen & {settings.wear and settings.wear.signal}
    signals = tuple(sorted(wanted))
    with progress(f"Replaying {name}", len(journals)) as step:
        cycles = record_cycles(fleet, journals, signals, step)
    stretches = [(each, whole) for whole in cycles for each in stretches_of(whole, len(signals))]
    recorded = [list(_between_failures(cycle, signals)) for cycle, _ in stretches]
    scale = wear_scale(settings, [first for first, *_ in recorded])
    lives, after_repairs = [], []
    for (cycle, whole), (history, *later) in zip(stretches, recorded, strict=True):
        wear = wear_of(history, cycle.settings, scale) if scale else None
        if wear is not None and wear.limit_hours is not None:
            history = _cut(replace(history, failed=True), wear.limit_hours)
        lives.append(Life(cycle, history, wear, whole))
        after_repairs += [
            Life(cycle, life, None, whole)
            for life in later
            if life.end_hours > max(life.entry_hours, _SAME_FAILURE * life.start_hours)
        ]
    return TypeHistory(name, settings, signals, scale, lives, after_repairs)


def _between_failures(cycle: Cycle, signals: tuple[str, ...]) -> Iterator[LifeHistory]:
    blocks = np.frombuffer(cycle.blocks).reshape(-1, len(signals) + 1)
    # A block that is older than a later one was dated by a meter value that proved wild.
    in_order = blocks[:, 0] <= np.minimum.accumulate(blocks[::-1, 0])[::-1]
    blocks = blocks if in_order.all() else blocks[in_order]
    start_hours, failures = 0.0, [*cycle.earlier_failures, *cycle.failures]
    for count, (end_hours, mode) in enumerate([*failures, (cycle.end_hours, None)]):
        history = LifeHistory(
            unit=cycle.unit,
            entry_hours=max(cycle.entry_hours - start_hours, 0.0),
            end_hours=end_hours,
            failed=count < len(failures),
            signals=signals,
            ages_hours=blocks[:, 0],
            values=blocks[:, 1:],
            mode=mode,
            repairs=tuple(failures[:count]),
            follows_medium_repair=cycle.medium_repairs_before > 0,
        )
        history = _cut(history, end_hours)
        yield replace(
            history, end_hours=end_hours - start_hours, ages_hours=history.ages_hours - start_hours
        )
        blocks, start_hours = blocks[len(history.ages_hours) :], max(start_hours, end_hours)


def _cut(history: LifeHistory, end_hours: float) -> LifeHistory:
    kept = int(np.searchsorted(history.ages_hours, end_hours * (1 + 1e-9), side="right"))
    ages_hours, values = history.ages_hours[:kept], history.values[:kept]
    return replace(history, end_hours=end_hours, ages_hours=ages_hours, values=values)
