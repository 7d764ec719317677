"""Cross-validates one type by unit: fit on the others, then run each unit through the engine."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import chain
from statistics import median
from typing import Any

import numpy as np

from gasward.fleet import Fleet, UnitSettings
from gasward.life.maths.history import Floats
from gasward.strategies.rules.inputs import chain_of
from gasward.studies.backtest import policies
from gasward.studies.backtest.accuracy import Accuracy, Warnings, scored_rows, warnings_of
from gasward.studies.backtest.policies import Case, Outcome, Terms
from gasward.studies.backtest.trace import Trace, trace_units
from gasward.studies.fit.learn import learn
from gasward.studies.history.journals import UnitJournal, entries_in
from gasward.studies.history.lives import Life, TypeHistory
from gasward.studies.progress import progress
from gasward.studies.spread.mapping import spread_map

STRATEGIES = ("run_to_failure", "fixed_age", "D", "E", "E_long_run", "perfect_foresight")
_FOLDS = 5
# Up to this many units, each is left out alone: a small fleet cannot spare a fifth of its history.
_SMALL_FLEET = 15


@dataclass
class Backtest:
    history: TypeHistory
    terms: Terms
    folds: list[list[Trace]]
    rows: Floats
    prognosis: Accuracy | None
    age_alone: Accuracy | None
    warnings: Warnings | None = None
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    fixed_age_hours: float | None = None
    cost_by_age: dict[float, float] = field(default_factory=dict)
    # Why a part of the result is null, by its name.
    reasons: dict[str, str] = field(default_factory=dict)

    @property
    def traces(self) -> list[Trace]:
        return [trace for fold in self.folds for trace in fold]

    @property
    def methods(self) -> Counter[str]:
        return Counter(fold[0].model.method or "none" for fold in self.folds)

    def above_perfect(self, strategy: str) -> float | None:
        cost, least = (self.outcomes[s].cost_per_hour for s in (strategy, "perfect_foresight"))
        return cost / least - 1 if cost is not None and least else None

    def as_json(self) -> dict[str, Any]:
        strategies: dict[str, Any] = dict.fromkeys(STRATEGIES)
        for name, outcome in self.outcomes.items():
            strategies[name] = {**asdict(outcome), "above_perfect": self.above_perfect(name)}
        if "fixed_age" in self.outcomes:
            strategies["fixed_age"]["age_hours"] = self.fixed_age_hours
        return {
            "units": len(self.history.units),
            "lives": len(self.traces),
            "failed_lives": sum(trace.life.history.failed for trace in self.traces),
            "folds": len(self.folds),
            "methods": self.methods,
            "check_hours": self.terms.check_hours,
            "lead_hours": self.terms.lead_hours,
            "prognosis": self.prognosis and asdict(self.prognosis),
            "age_alone": self.age_alone and asdict(self.age_alone),
            "warning": self.warnings and asdict(self.warnings),
            "strategies": strategies,
            "reasons": self.reasons,
        }


def backtest(
    fleet: Fleet, history: TypeHistory, journals: Mapping[str, UnitJournal], folds: int | None
) -> Backtest:
    units = len(history.units)
    traced = _cross_validate(
        fleet, history, journals, folds or (units if units <= _SMALL_FLEET else _FOLDS)
    )
    failed = [trace for fold in traced for trace in fold if trace.life.history.failed]
    scored = [scored_rows(trace) for trace in failed]
    rows, by_age = (np.vstack([np.empty((0, 5)), *(pair[n] for pair in scored)]) for n in (0, 1))
    terms = Terms.of(history.settings, traced[0][0].model if traced else None)
    result = Backtest(history, terms, traced, rows, Accuracy.of(rows), Accuracy.of(by_age))
    if faults := [fault for trace in result.traces for fault in trace.faults]:
        result.reasons["faults"] = f"these figures are in doubt, because {faults[0]}"
    if not failed:
        why = (
            "no life ended in failure, so there is no truth to test against. Add a failure log to "
            "the files, or give the type a `wear` signal with its limit"
        )
        result.reasons |= dict.fromkeys(("prognosis", "age_alone", "warning", *STRATEGIES), why)
        return result
    if result.prognosis is None:
        result.reasons["prognosis"] = "no prognosis was made before any failure"
        if not any(trace.model.method for trace in failed):
            result.reasons["prognosis"] += (
                ", as the other units had too few failed lives to learn from. With three or more "
                "on different units, age alone can be tested"
            )
    if result.age_alone is None:
        why = failed[0].model.reasons.get("life", "there was no forecast to compare with")
        result.reasons["age_alone"] = why
    _compare_strategies(result)
    has_e = "E" in result.outcomes
    result.warnings = warnings_of(result.traces, _own_strategy(result) if has_e else None)
    return result


def _cross_validate(
    fleet: Fleet, history: TypeHistory, journals: Mapping[str, UnitJournal], folds: int
) -> list[list[Trace]]:
    groups, traced = history.folds(folds), []
    trace = partial(_trace_fold, fleet, history, journals)
    with progress(f"Testing {history.name}", len(groups)) as step:
        for fold in spread_map(trace, groups, entries=entries_in(journals) * len(groups)):
            traced.append([Trace(history.lives[number], **found) for number, found in fold])
            step()
    return [fold for fold in traced if fold]


def _trace_fold(
    fleet: Fleet, history: TypeHistory, journals: Mapping[str, UnitJournal], units: list[str]
) -> list[tuple[int, dict[str, Any]]]:
    """The fields of each trace, with its life as a number: another process would give a copy."""
    numbers = {life: number for number, life in enumerate(history.lives)}
    lives: dict[str, list[Life]] = defaultdict(list)
    for life in history.lives:
        lives[life.cycle.unit].append(life)
    models = {history.name: learn(history.without(units), on_step=lambda: None)}
    traces = chain.from_iterable(trace_units(fleet, models, journals, {u: lives[u] for u in units}))
    return [
        (numbers[trace.life], {name: v for name, v in vars(trace).items() if name != "life"})
        for trace in traces
        if trace.life.is_observed
    ]


def _compare_strategies(result: Backtest) -> None:
    settings, terms = result.history.settings, result.terms
    if not (terms.planned_cost and terms.failure_cost):
        why = "it needs costs.planned and costs.failure in the fleet file"
        result.reasons |= dict.fromkeys(STRATEGIES, why)
        return
    terms_of: dict[int, Terms] = {}
    for trace in result.traces:
        own: UnitSettings = trace.life.cycle.settings
        terms_of[id(own)] = terms_of.get(id(own)) or Terms.of(own, result.folds[0][0].model)
    folds = [[Case(t, terms_of[id(t.life.cycle.settings)]) for t in fold] for fold in result.folds]
    cases = [case for fold in folds for case in fold]
    outcomes = result.outcomes
    outcomes["run_to_failure"] = policies.outcome(cases, [math.inf] * len(cases))
    if len(folds) > 1:
        _try_fixed_age(result, folds)
    else:
        result.reasons["fixed_age"] = "there is no other unit to choose the age on"
    advisers = ["E", "E_long_run"]
    if any(chain_of(settings, fold[0].model) for fold in result.folds):
        advisers.insert(0, "D")
    else:
        result.reasons["D"] = "it needs `states`, with their stays given or seen at inspections"
    for name in advisers:
        outcomes[name] = policies.outcome(cases, [c.on_advice(name) for c in cases], checks=True)
    outcomes["perfect_foresight"] = policies.perfect_foresight(cases, len(settings.states))


def _try_fixed_age(result: Backtest, folds: Sequence[Sequence[Case]]) -> None:
    """Like the model, the age is chosen on the other units."""
    ages_hours, work_hours = [], []
    for fold in folds:
        others = [case for other in folds if other is not fold for case in other]
        ages_hours.append(policies.cheapest_age(policies.cost_by_age(others, result.terms)))
        work_hours += [case.at_age(ages_hours[-1]) for case in fold]
    cases = [case for fold in folds for case in fold]
    result.outcomes["fixed_age"] = policies.outcome(cases, work_hours)
    result.cost_by_age = policies.cost_by_age(cases, result.terms)
    result.fixed_age_hours = median(ages_hours) if median(ages_hours) < math.inf else None


def _own_strategy(result: Backtest) -> str:
    """The fleet file's strategy if it gives advisories here, else E."""
    strategy = result.history.settings.strategy
    if strategy is not None and strategy.name == "D" and "D" in result.outcomes:
        return "D"
    return "E_long_run" if strategy is not None and strategy.variant == "long-run" else "E"
