"""Runs held-out units through the engine, with D and both forms of E advising side by side."""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gasward.alarms.rules.failure import FailureRule
from gasward.compressors.rules.performance import PerformanceRule
from gasward.contracts.outputs import Advisory, Prognosis, Rejected
from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.life import rules as prognosis
from gasward.life.maths.history import Floats
from gasward.strategies.rules.boundary import BoundaryRule
from gasward.strategies.rules.condition import ConditionRule
from gasward.strategies.rules.threshold import ThresholdRule
from gasward.strategies.settings.strategy import Strategy
from gasward.studies.history.journals import UnitJournal
from gasward.studies.history.lives import Life
from gasward.unit.facts import Setup, Unit
from gasward.unit.findings import Assessment, Need, Standing
from gasward.unit.fold import Engine
from gasward.unit.profile import RuleTypes
from gasward.unit.rule import Rule

ADVISERS: dict[str, tuple[type[Rule[Any]], dict[str, str]]] = {
    "D": (ThresholdRule, {"name": "D"}),
    "E": (BoundaryRule, {"name": "E", "variant": "standard"}),
    "E_long_run": (BoundaryRule, {"name": "E", "variant": "long-run"}),
}


@dataclass(eq=False)
class Trace:
    """What the engine said of one life before it ended, under the model of its fold."""

    life: Life
    model: ModelFile
    # By strategy, the ages from and until which an overhaul was advised.
    advised: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    # Each (age, state) at which the state changed.
    states: list[tuple[float, int]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _forecasts: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def forecasts(self) -> Floats:
        """Rows of age, mean, p05, p50 and p95; NaN where the prognosis was null."""
        return np.frombuffer(self._forecasts).reshape(-1, 5)

    def take_over(self, earlier: "Trace") -> None:
        """Advice stays open across a medium repair, until it is withdrawn."""
        if self.life.cycle.medium_repairs_before:
            for rule, spans in earlier.advised.items():
                if spans and spans[-1][1] == math.inf:
                    self.advised[rule] = [(self.life.history.entry_hours, math.inf)]

    def take_prognosis(self, said: Prognosis, age_hours: float) -> None:
        left = said.rul_hours
        figures = (left.mean, left.p05, left.p50, left.p95) if left else (math.nan,) * 4
        self._forecasts.extend((age_hours, *figures))
        if said.state is not None and (not self.states or self.states[-1][1] != said.state):
            self.states.append((age_hours, said.state))

    def take_advisory(self, said: Advisory, age_hours: float) -> None:
        spans = self.advised.setdefault(said.rule, [])
        if said.status == "open" and said.revision == 1:
            spans.append((age_hours, math.inf))
        elif said.status == "withdrawn" and spans:
            spans[-1] = (spans[-1][0], age_hours)


def trace_units(
    fleet: Fleet,
    models: Mapping[str, ModelFile],
    journals: Mapping[str, UnitJournal],
    lives: Mapping[str, Sequence[Life]],
) -> Iterator[list[Trace]]:
    """The traces of each unit's lives. `models` holds the one model of their type."""
    advisers = [_adviser(label, *how) for label, how in ADVISERS.items()]
    rules: RuleTypes = (FailureRule, PerformanceRule, *prognosis.RULES, ConditionRule, *advisers)
    engine = Engine(fleet, models, rules, with_hindsight=True)
    (model,) = models.values()
    for unit, of_unit in lives.items():
        traces = [Trace(life, model) for life in of_unit]
        index, age_hours, is_alive = 0, 0.0, False
        for said in engine.run(journals[unit]):
            if isinstance(said, Prognosis):
                age_hours = said.age_hours
                while index + 1 < len(traces) and _has_begun(of_unit[index + 1], said):
                    index += 1
                    traces[index].take_over(traces[index - 1])
                life = of_unit[index].history
                is_alive = said.status != "failed" and age_hours < life.end_hours
                if is_alive:
                    traces[index].take_prognosis(said, age_hours)
            elif isinstance(said, Advisory) and is_alive:
                traces[index].take_advisory(said, age_hours)
            elif isinstance(said, Rejected) and said.cause == "fault":
                traces[index].faults.append(said.reason)
        yield traces


def _has_begun(life: Life, said: Prognosis) -> bool:
    """The last reading of a life may bear the same time as the overhaul that ends it."""
    began_s, repairs = life.cycle.renewed_s, life.cycle.medium_repairs_before
    repairs_so_far = said.details.get("medium_repairs", {}).get("count", 0)
    shows_it = repairs_so_far >= repairs if repairs else said.age_hours == 0
    return said.time > began_s + 1e-3 or (said.time > began_s - 1e-3 and shows_it)


def _adviser(label: str, rule: type[Rule[Any]], chosen: dict[str, str]) -> type[Rule[Any]]:
    """The live rule under this strategy, whatever the fleet file's, with advisories of its own."""

    class Adviser(rule):  # type: ignore[valid-type, misc]
        name = label

        @classmethod
        def for_unit(cls, setup: Setup) -> Any:
            given = setup.settings.strategy or Strategy(name="F")
            strategy = given.model_copy(update={**chosen, "interval_hours": None})
            settings = setup.settings.model_copy(update={"strategy": strategy})
            return super().for_unit(replace(setup, member=replace(setup.member, settings=settings)))

        def judge(
            self, unit: Unit, memory: Any, assessment: Assessment
        ) -> Iterable[Need | Standing]:
            for found in super().judge(unit, memory, assessment):
                is_need = isinstance(found, Need)
                yield replace(found, key=label, rule=label) if is_need else Standing(label)

    return Adviser
