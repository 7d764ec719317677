"""Remaining life from age alone, under the type's life law."""

from typing import Self

from gasward.models.weibull import Weibull
from gasward.rules.base import NoMemory, Rule
from gasward.rules.facts import Setup, Unit
from gasward.rules.findings import Assessment, Basis

# Fewer than one unit in a thousand should live this long.
_IMPLAUSIBLE_HAZARD = 6.9
_OUTLIVED = "The unit has outlived its life law; check the law and `renewed_at_hours`."


def life_law(setup: Setup) -> Weibull | None:
    """The fleet file's law, else the fitted one."""
    life = setup.settings.life or (setup.model.life if setup.model else None)
    return None if life is None else Weibull(life.shape, life.scale_hours)


class AgeRule(Rule[NoMemory]):
    name = "age"

    def __init__(self, law: Weibull | None, refusal: str | None) -> None:
        self._law, self._refusal = law, refusal

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        law, refusal = life_law(setup), setup.model.reasons.get("life") if setup.model else None
        if law is None and (refusal is None or setup.settings.kind != "machine"):
            return None
        return cls(law, refusal)

    def fresh(self) -> NoMemory:
        return NoMemory()

    def assess(self, unit: Unit, memory: NoMemory, assessment: Assessment) -> None:
        if self._law is None:
            assessment.explain(f"The history gave no life law: {self._refusal}.")
        elif assessment.basis < Basis.AGE:
            outlived = self._law.cumulative_hazard(unit.age_hours) > _IMPLAUSIBLE_HAZARD
            assessment.offer(
                self._law.at_age(unit.age_hours),
                Basis.AGE,
                "age",
                unlike_history=outlived,
                caveat=_OUTLIVED if outlived else None,
            )
