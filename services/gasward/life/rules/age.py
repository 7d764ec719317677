"""Remaining life from age alone, under the type's life law or the laws of its failure modes."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Self

import msgspec

from gasward.contracts.events import Failure
from gasward.contracts.remaining import RemainingLife
from gasward.fleet import UnitSettings
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.failure_modes import FailureMode, FailureModes
from gasward.life.maths.uncertain_law import UncertainLaw
from gasward.life.maths.weibull import Weibull
from gasward.life.settings.learned_modes import FailureModeModel
from gasward.unit.facts import PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Basis
from gasward.unit.rule import ROUTINE_FACTS, Fact, NoMemory, Rule

# Fewer than one unit in a thousand should live this long.
_IMPLAUSIBLE_HAZARD = 6.9
_OUTLIVED = "The unit has outlived its life law; check the law and `renewed_at_hours`."


def age_law(settings: UnitSettings, model: ModelFile | None) -> Weibull | FailureModes | None:
    """The fleet file's law comes first, and is taken as exact."""
    return Weibull(**dict(settings.life)) if settings.life else learned_law(model)


def learned_law(model: ModelFile | None) -> Weibull | FailureModes | None:
    if model is not None and model.failure_modes:
        return _failure_modes(model.failure_modes)
    return Weibull(model.life.shape, model.life.scale_hours) if model and model.life else None


@lru_cache(maxsize=256)
def _failure_modes(stored: Sequence[FailureModeModel]) -> FailureModes:
    return FailureModes(
        tuple(
            FailureMode(
                mode.name,
                UncertainLaw(**dict(mode.law)),
                mode.clock,
                UncertainLaw(**dict(mode.repaired)) if mode.repaired else None,
            )
            for mode in stored
        )
    )


class AgeRule(Rule[NoMemory]):
    name = "age"

    def __init__(self, law: Weibull | None, refusal: str | None) -> None:
        self._law, self._refusal = law, refusal

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        law = age_law(setup.settings, setup.model)
        refusal = setup.model.reasons.get("life") if setup.model else None
        if isinstance(law, FailureModes):
            return None
        if law is None and (refusal is None or setup.settings.kind != "machine"):
            return None
        return cls(law, refusal)

    def describe(self) -> Iterable[str]:
        if self._law is not None:
            yield (
                f"Remaining life from age where nothing better is known: Weibull shape "
                f"{self._law.shape:.3g}, mean life {self._law.mean_hours():,.0f} h."
            )

    def assess(self, unit: Unit, memory: NoMemory, assessment: Assessment) -> None:
        if self._law is None:
            assessment.explain(f"The history gave no life law: {self._refusal}.")
        elif assessment.basis < Basis.AGE:
            age_hours = unit.virtual_age_hours
            _offer(assessment, self._law.at_age(age_hours), self._law.cumulative_hazard(age_hours))


class Repairs(msgspec.Struct):
    # By mode, the unit's running hours at its latest failure since the renewal.
    failed_hours: dict[str, float] = {}


class FailureModesRule(Rule[Repairs]):
    name = "failure-modes"
    memory_type = Repairs
    passes_over = ROUTINE_FACTS

    def __init__(self, law: FailureModes) -> None:
        self._law = law
        self._repairs_count = any(mode.clock != "age" for mode in law.modes)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        law = age_law(setup.settings, setup.model)
        return cls(law) if isinstance(law, FailureModes) else None

    def describe(self) -> Iterable[str]:
        new, modes = self._law.at_age(0.0), self._law.modes
        failures = sum(law.failures for m in modes for law in (m.law, m.repaired) if law)
        kinds = f" in {len(modes)} modes" if len(modes) > 1 else ""
        yield (
            f"Remaining life from age where nothing better is known, learned from {failures:,} "
            f"failures{kinds}: nine new units in ten last from {new.quantile_hours(0.05):,.0f} to "
            f"{new.quantile_hours(0.95):,.0f} h."
        )

    def take(self, unit: Unit, memory: Repairs, fact: Fact) -> None:
        match fact:
            case PlacedEvent(renews=True):
                # Only behind a base can a failure be later than the renewal.
                later = memory.failed_hours.items()
                memory.failed_hours = {name: hours for name, hours in later if hours > fact.hours}
            case PlacedEvent(event=Failure() as failure, in_earlier_life=False):
                name = self._law.name_of(failure.mode)
                memory.failed_hours[name] = max(fact.hours, memory.failed_hours.get(name, 0.0))

    def assess(self, unit: Unit, memory: Repairs, assessment: Assessment) -> None:
        if assessment.basis >= Basis.AGE:
            return
        repairs = {
            name: hours - unit.renewed_hours
            for name, hours in memory.failed_hours.items()
            if hours > unit.renewed_hours
        }
        failed_at = _on_virtual_age(unit, repairs) if unit.medium_repairs else repairs
        life = self._law.at_age(unit.virtual_age_hours, failed_at)
        # Under minimal repair the hazard that a unit has been through is its count of failures.
        _offer(assessment, life, 0.0 if repairs else life.hazard_survived)
        details: dict[str, object] = {}
        if repairs and self._repairs_count:
            details["since_repair_hours"] = round(unit.age_hours - max(repairs.values()), 3)
        if len(self._law.modes) > 1:
            shares = zip(self._law.modes, life.shares(), strict=True)
            details["next_failure"] = {m.name or "other": round(share, 2) for m, share in shares}
        if details:
            assessment.details["failure_modes"] = details


def _on_virtual_age(unit: Unit, failed_at_hours: dict[str, float]) -> dict[str, float]:
    """A medium repair takes its share off the hours since each failure too."""
    restored_hours = unit.restored_hours()
    moved = {
        name: age_hours - restored_hours + unit.restored_hours(age_hours)
        for name, age_hours in failed_at_hours.items()
    }
    return {name: age_hours for name, age_hours in moved.items() if age_hours > 1e-6}


def _offer(assessment: Assessment, life: RemainingLife, hazard_survived: float) -> None:
    outlived = hazard_survived > _IMPLAUSIBLE_HAZARD
    caveat = _OUTLIVED if outlived else None
    assessment.offer(life, Basis.AGE, "age", unlike_history=outlived, caveat=caveat)
