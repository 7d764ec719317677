"""All that a programme needs of a unit goes out with its prognosis, so that it needs no models."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Self

import msgspec

from gasward.contracts.events import Status
from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.contracts.remaining import RemainingLife
from gasward.programme.rules.terms import Terms, terms_of
from gasward.strategies.maths.checks import Checks
from gasward.strategies.rules.by_the_clock import calendar_hours
from gasward.strategies.rules.inputs import inputs_of
from gasward.unit.facts import NEVER, Block, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Basis
from gasward.unit.rule import Fact, Rule
from gasward.unit.wording import rounded

# The best date mostly lies in the early tail, so the points are densest there.
_RISKS = (0.001, 0.004, 0.01, 0.025, 0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 0.95, 0.99)
# Rounding them all in one go takes half the time, in every block.
_SIX_DIGITS = "%.6g " * len(_RISKS)
# A unit's own share of running time is believed after a season of readings.
_WATCHED_S, _WATCHED_BLOCKS = 90 * SECONDS_PER_DAY, 6
# One that has stood by so far may yet be called on.
_LEAST_SHARE = 0.05
_SHARES_OF_MEAN_LIFE = (0.0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


class Outlook(msgspec.Struct, frozen=True, omit_defaults=True):
    """`details.programme` of a prognosis."""

    terms: Terms
    # As its strategy counts it: by the calendar under A, and less what medium repairs gave back.
    age_hours: float
    running_share: float = 1.0
    # Running hours ahead, each with the chance of failing by then. None where the law says it.
    risks: list[tuple[float, float]] | None = None
    # Running hours ahead, each with the loss per hour that its states would bring by then.
    losses: list[tuple[float, float]] | None = None
    out_since_s: float | None = None
    renewed_s: float | None = None
    failed_since_s: float | None = None


class Duty(msgspec.Struct):
    out_since_s: float | None = None
    blocks: int = 0


def is_planned(setup: Setup) -> bool:
    return setup.fleet.file.programme is not None and setup.settings.kind == "machine"


class OutlookRule(Rule[Duty]):
    name = "programme-outlook"
    memory_type = Duty
    # So that each unit is folded again, and publishes, when the fleet file gains a programme.
    looks_beyond_unit, memory_basis = True, "programme"

    def __init__(self, setup: Setup) -> None:
        self._setup, strategy = setup, setup.settings.strategy
        is_stated = strategy is not None and "running_share" in strategy.model_fields_set
        self._stated_share = strategy.running_share if strategy and is_stated else None

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls(setup) if is_planned(setup) else None

    @cached_property
    def _terms(self) -> Terms:
        return terms_of(self._setup.settings, self._setup.model)

    @cached_property
    def _checks(self) -> Checks | None:
        return inputs_of(self._setup.settings, self._setup.model).checks

    def describe(self) -> Iterable[str]:
        if self._terms.idle is None:
            yield "The programme dates its next overhaul."
        else:
            yield f"The programme dates no overhaul unless one is advised: {self._terms.idle}."

    def take(self, unit: Unit, memory: Duty, fact: Fact) -> None:
        match fact:
            case Block():
                memory.blocks = min(memory.blocks + fact.blocks, _WATCHED_BLOCKS)
            case PlacedEvent(event=Status() as status):
                is_out = unit.duty == "out-of-service"
                memory.out_since_s = (memory.out_since_s or status.time) if is_out else None

    def assess(self, unit: Unit, memory: Duty, assessment: Assessment) -> None:
        terms, life, checks = self._terms, assessment.life, self._checks
        share, risks, losses = self._running_share(unit, memory), None, None
        age_hours = unit.age_hours if terms.is_prescribed else unit.virtual_age_hours
        if terms.strategy == "A":
            share = self._stated_share or 1.0
            age_hours = share * calendar_hours(unit, share)
        by_law = terms.law is not None and assessment.basis is Basis.AGE
        if life is not None and not (terms.idle or by_law or unit.failed_since_s is not None):
            risks = _risks_of(life)
            if checks is not None and assessment.method == "state":
                losses = _losses_from(checks, assessment.state or 0)
        assessment.details["programme"] = Outlook(
            terms,
            round(age_hours, 3),
            share,
            risks,
            losses,
            memory.out_since_s,
            None if unit.renewed_s == NEVER else unit.renewed_s,
            unit.failed_since_s,
        )

    def _running_share(self, unit: Unit, memory: Duty) -> float:
        if self._stated_share is not None:
            return self._stated_share
        watched_s = (memory.out_since_s or unit.time_s) - unit.first_seen_s
        if watched_s < _WATCHED_S or memory.blocks < _WATCHED_BLOCKS:
            return 1.0
        share = (unit.hours - unit.first_seen_hours) * SECONDS_PER_HOUR / watched_s
        return round(min(1.0, max(_LEAST_SHARE, share)), 2)


def _risks_of(life: RemainingLife) -> list[tuple[float, float]]:
    ahead = map(float, (_SIX_DIGITS % tuple(map(life.quantile_hours, _RISKS))).split())
    points = zip(ahead, _RISKS, strict=True)
    return [(hours if hours > 0 else 0.0, risk) for hours, risk in points if math.isfinite(hours)]


@lru_cache(maxsize=1024)
def _losses_from(checks: Checks, state: int) -> list[tuple[float, float]] | None:
    """Given that it has not failed by then."""
    chain, losses = checks.chain, checks.loss_per_hour[:-1]
    if state >= chain.failed or not any(losses):
        return None
    ahead = [share * chain.mean_lives_hours()[state] for share in _SHARES_OF_MEAN_LIFE]
    chances = [chain.step(hours)[0][state, :-1] for hours in ahead]
    return [
        (rounded(hours), rounded(each @ losses / each.sum()))
        for hours, each in zip(ahead, chances, strict=True)
    ]
