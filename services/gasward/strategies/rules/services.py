"""Service levels by hours or by the calendar, their windows, and the advice to share a stop."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

from gasward.contracts.events import Maintenance
from gasward.contracts.instants import SECONDS_PER_HOUR, format_day, format_instant
from gasward.contracts.outputs import Evidence
from gasward.strategies.maths.service_window import WindowStatus
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.strategies.rules.service_rounds import Round, ServiceRounds, Window
from gasward.strategies.settings.strategy import ServiceLevel
from gasward.unit.facts import PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Effect, Finding, Met, Need, Remark
from gasward.unit.priority import PREVENTIVE
from gasward.unit.rule import ROUTINE_FACTS, Fact, Rule
from gasward.unit.wording import by_when, hours_text, rounded

_URGENCY: dict[WindowStatus, int] = {"ok": 0, "window_open": 0, "due": 1, "overdue": 2}
_COMBINE = {
    "repair": " The unit has failed: do the service during that repair, and save a stop.",
    "overhaul": " An overhaul is near and includes this service: do them in one stop.",
}


class ServiceRule(Rule[ServiceRounds]):
    """A level includes those with shorter intervals."""

    name = "service"
    memory_type = ServiceRounds
    passes_over = ROUTINE_FACTS

    def __init__(self, levels: Sequence[ServiceLevel], policy: Policy | None) -> None:
        self._highest_first = sorted(levels, key=lambda level: level.rank, reverse=True)
        self._by_calendar = [level for level in self._highest_first if level.interval_days]
        self._policy = policy

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        if not setup.settings.services:
            return None
        policy = policy_for(setup)
        return cls(setup.settings.services, policy if policy and policy.name != "A" else None)

    def describe(self) -> Iterable[str]:
        for level in reversed(self._highest_first):
            intervals = {"h": level.interval_hours, "days": level.interval_days}
            spans = [
                f"every {length:,g} {word}, give or take {level.tolerance * length:,g} {word}"
                for word, length in intervals.items()
                if length
            ]
            first = ", whichever comes first" if len(spans) > 1 else ""
            yield f"Service {level.name} {', or '.join(spans)}{first}."

    def take(self, unit: Unit, memory: ServiceRounds, fact: Fact) -> Iterable[Effect]:
        if not isinstance(fact, PlacedEvent) or fact.in_earlier_life:
            return
        if fact.renews:
            memory.renew()
        if not isinstance(fact.event, Maintenance) or fact.event.work != "service":
            return
        named, levels = fact.event.level, self._highest_first
        rank = next((n for n, level in enumerate(levels) if level.name == named), 0)
        higher: list[Round] = []
        for level in levels[rank:]:
            next_round = partial(memory.next_round, unit, level, fact.age_hours, fact.day_s)
            done = next_round()
            if done.leading.status == "overdue" and not level.interval_days:
                # That round is made up for, and the next may be the one of this very stop.
                memory.serve(done, fact, with_higher=None)
                yield Met(_key(done))
                settled = next_round()
            else:
                settled = done
            shared = next((high.leading.by for high in higher if settled.goes_with(high)), None)
            # With no level named, it was whatever was due. A named one restarts any calendar.
            if settled.is_open or shared or (named and level.interval_days):
                memory.serve(settled, fact, with_higher=shared)
                yield Met(_key(done))
            higher.append(done)

    def assess(self, unit: Unit, memory: ServiceRounds, assessment: Assessment) -> None:
        for each in _rounds(unit, memory, self._by_calendar):
            due = format_instant(_instant_s(each.windows["calendar"].due))
            figures = {"window": each.leading.status, "due_by": each.leading.by, "due_on": due}
            assessment.details.setdefault("services", {})[each.name] = figures

    def judge(self, unit: Unit, memory: ServiceRounds, assessment: Assessment) -> Iterable[Finding]:
        rounds = _rounds(unit, memory, self._highest_first)
        names = [each.name for each in rounds if each.is_open]
        yield Remark(partial(_suggest_sharing, names))
        while names and rounds:
            high = rounds.pop(0)
            if high.is_open:
                # A lower level at the same stop needs no work order, until its window has closed.
                included = [
                    low
                    for low in rounds
                    if low.goes_with(high)
                    and low.leading.status != "overdue"
                    and _key(low) not in unit.advised
                ]
                rounds = [low for low in rounds if low not in included]
                yield self._need(unit, high, included)

    def _need(self, unit: Unit, own: Round, included: list[Round]) -> Need:
        whole = own.leading
        closes = min(each.windows[whole.by].closes for each in (own, *included))
        window = replace(whole, closes=closes)
        partner = self._stop_to_share(unit, window)
        due_s = unit.time_s if partner == "repair" else _time_s(unit, window, window.due)
        names = [low.name for low in included]
        reason = f"Give {unit.name} service {own.name} {by_when(unit, due_s)}: {_terms(window)}."
        if names:
            reason += f" It includes {', '.join(names)}"
            reason += ", whose window closes first." if closes < whole.closes else "."
        evidence = {
            "level": own.name,
            "window": window.status,
            "due_by": window.by,
            **_marks((own.windows | {window.by: window}).values()),
            "age_hours": rounded(unit.age_hours),
            "includes": names,
            "combine_with": partner,
        }
        stage = f"{window.status} {partner}" + " narrowed" * (closes < whole.closes)
        reason += _COMBINE.get(partner or "", "")
        level = _URGENCY[window.status]
        return Need(
            _key(own), self.name, "service", PREVENTIVE, due_s, reason, evidence, level, stage
        )

    def _stop_to_share(self, unit: Unit, window: Window) -> str | None:
        if unit.failed_since_s is not None:
            return "repair"
        policy, age = self._policy, None
        if policy and policy.overhaul_hours and window.by == "hours":
            age = policy.overhaul_hours + policy.deferred_hours(unit)
        scheduled = age is not None and window.opens <= age <= window.closes
        latest_s = max(unit.time_s, _time_s(unit, window, window.closes))
        advised = unit.due_s.get("overhaul", math.inf) <= latest_s
        return "overhaul" if scheduled or advised else None


def _rounds(unit: Unit, memory: ServiceRounds, levels: Sequence[ServiceLevel]) -> list[Round]:
    return [memory.next_round(unit, level, unit.age_hours, unit.time_s) for level in levels]


def _key(service: Round) -> str:
    return f"service:{service.name}"


def _suggest_sharing(names: list[str], need: Need) -> None:
    if names and need.action in _COMBINE:
        need.reason += f" Do service {names[0]} at the same stop: its window is open."
        need.evidence = {**need.evidence, "combine_with_services": names}


def _time_s(unit: Unit, window: Window, mark: float) -> float:
    if window.by == "hours":
        return unit.time_after(mark - window.now)
    return _instant_s(mark)


def _terms(window: Window) -> str:
    if window.by == "hours":
        due, opens = f"at {hours_text(window.due)} of age", f"{window.opens:,.0f}"
        closes, run = hours_text(window.closes), f"; the unit has run {hours_text(window.now)}"
    else:
        marks = window.opens, window.due, window.closes
        opens, day, closes = (format_day(_instant_s(mark)) for mark in marks)
        due, run = f"on {day} by the calendar", ""
    if window.status == "overdue":
        return f"it is due {due} and has been overdue since {closes}{run}"
    return f"it is due {due} and may be done from {opens} to {closes}{run}"


def _marks(windows: Iterable[Window]) -> Evidence:
    figures: Evidence = {}
    for window in windows:
        for name, mark in (("due", window.due), ("opens", window.opens), ("closes", window.closes)):
            if window.by == "hours":
                figures[f"{name}_age_hours"] = rounded(mark)
            else:
                figures[f"{name}_on"] = format_instant(_instant_s(mark))
    return figures


def _instant_s(calendar_hours: float) -> float:
    return float(round(calendar_hours * SECONDS_PER_HOUR))
