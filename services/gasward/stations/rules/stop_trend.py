"""A unit whose forced stops are becoming more frequent is to be inspected for the cause."""

from bisect import insort
from collections.abc import Iterable
from typing import Self

import msgspec

from gasward.contracts.events import Failure, Inspection
from gasward.stations.maths import stop_trend
from gasward.unit.facts import PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Effect, Met, Need, Standing
from gasward.unit.priority import INSPECTION
from gasward.unit.rule import ROUTINE_FACTS, Fact, Rule

KEY = "stop-trend"
INSPECT_WITHIN_HOURS = 720.0
MOST_STOPS_KEPT = 48
# A quiet spell that brings the score below this ends the advice.
CALM_SCORE = 0.5


class Stops(msgspec.Struct):
    # Since the last overhaul, in rising order.
    ages_hours: list[float] = []
    # The age of the newest stop that no longer fits in the list.
    dropped_hours: float = 0.0
    # The last stop raised the advice. Only stops do, since the score is biased just after one.
    worsening: bool = False
    # After an inspection, this many stops must pass before the same trend is raised again.
    muted_stops: int = 0


class StopTrendRule(Rule[Stops]):
    name = "stop-trend"
    memory_type = Stops
    passes_over = ROUTINE_FACTS

    def __init__(self, observed_from_hours: float | None) -> None:
        self._observed_from_hours = observed_from_hours

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        settings = setup.settings
        applies = settings.kind == "machine" and settings.stop_trend
        return cls(settings.observed_from_hours) if applies else None

    def describe(self) -> Iterable[str]:
        yield "Advises an inspection when forced stops become more frequent."

    def take(self, unit: Unit, memory: Stops, fact: Fact) -> Iterable[Effect]:
        match fact:
            case PlacedEvent(in_earlier_life=False):
                if fact.renews or _answers(unit, memory, fact):
                    yield Met(KEY)
                self._take_event(unit, memory, fact)

    def judge(self, unit: Unit, memory: Stops, assessment: Assessment) -> Iterable[Need | Standing]:
        if not memory.worsening:
            return ()
        stops, observed_hours = self._record(unit, memory)
        if KEY in unit.advised:
            score = stop_trend.laplace_score(stops, observed_hours)
            return (Standing(KEY),) if score is None or score >= CALM_SCORE else ()
        if not stops or observed_hours > stops[-1] + INSPECT_WITHIN_HOURS:
            return ()
        score = stop_trend.laplace_score(stops, stops[-1])
        return () if score is None else (_inspection(unit, stops, score),)

    def _take_event(self, unit: Unit, memory: Stops, placed: PlacedEvent) -> None:
        if placed.renews:
            # An overhaul typed in late leaves the stops that came after it to the new life.
            ended = placed.age_hours
            memory.ages_hours = [age - ended for age in memory.ages_hours if age > ended]
            memory.dropped_hours, memory.worsening, memory.muted_stops = 0.0, False, 0
        elif _answers(unit, memory, placed):
            memory.worsening, memory.muted_stops = False, stop_trend.FEWEST_STOPS
        elif isinstance(placed.event, Failure) and placed.age_hours not in memory.ages_hours:
            insort(memory.ages_hours, placed.age_hours)
            if len(memory.ages_hours) > MOST_STOPS_KEPT:
                memory.dropped_hours = memory.ages_hours.pop(0)
            memory.muted_stops = max(0, memory.muted_stops - 1)
            stops, _ = self._record(unit, memory)
            score = stop_trend.laplace_score(stops, stops[-1]) if stops else None
            high = score is not None and score > stop_trend.worsening_score(len(stops) - 1)
            memory.worsening = (high and not memory.muted_stops) or (
                memory.worsening and KEY in unit.advised
            )

    def _record(self, unit: Unit, memory: Stops) -> tuple[list[float], float]:
        """The stops and the present, in running hours since observation began."""
        began = self._observed_from_hours
        began = unit.first_seen_hours if began is None else began
        began = max(began, unit.installed_hours or began)
        start_age = max(began - unit.renewed_hours, memory.dropped_hours)
        stops = [age - start_age for age in memory.ages_hours if age > start_age]
        return stops, unit.age_hours - start_age


def _answers(unit: Unit, memory: Stops, placed: PlacedEvent) -> bool:
    """Whether this is an inspection that came after the stops in question."""
    return (
        memory.worsening
        and isinstance(placed.event, Inspection)
        and not placed.in_earlier_life
        and placed.age_hours >= memory.ages_hours[-1]
    )


def _inspection(unit: Unit, stops: list[float], score: float) -> Need:
    early = len(stops) // 2
    early_gap = stops[early - 1] / early
    late_gap = (stops[-1] - stops[early - 1]) / (len(stops) - early)
    line = stop_trend.stop_line(stops)
    return Need(
        KEY,
        "stop-trend",
        "inspection",
        INSPECTION,
        unit.time_after(INSPECT_WITHIN_HOURS),
        f"Inspect {unit.name} for a common cause: its stops are becoming more frequent. "
        f"The first {early} came every {early_gap:,.0f} h, "
        f"the last {len(stops) - early} every {late_gap:,.0f} h.",
        {
            "stops": len(stops),
            "observed_hours": round(stops[-1], 1),
            "laplace_score": round(score, 3),
            "p_value": round(stop_trend.chance_of_score(score), 5),
            "early_gap_hours": round(early_gap, 1),
            "late_gap_hours": round(late_gap, 1),
            "stops_per_hour": line and line.stops_per_hour,
        },
    )
