"""Runs each unit's history through the rules that raise alerts, and scores them by its failures."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from gasward.contracts.events import Failure, parse_event
from gasward.contracts.instants import format_instant
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import DEVIATION, Alert, Prognosis, Rejected
from gasward.early_warning.maths.scoring import Failed, Fired, Score, Watched, Window, score
from gasward.early_warning.settings import is_among
from gasward.fleet import Fleet, UnitSettings
from gasward.own_rules.named import rules_of
from gasward.studies.history.journals import UnitJournal, entries_in
from gasward.studies.progress import progress
from gasward.studies.spread.mapping import spread_map
from gasward.unit.fold import Engine

LIMIT = "limit"
RULES = (LIMIT, DEVIATION)
# The concerns whose rules raise these alerts, or work out signals for them.
_CONCERNS = ("gasward.alarms.", "gasward.early_warning.", "gasward.compressors.")


@dataclass
class AlertScores:
    window: Window
    by_rule: dict[str, Score] = field(default_factory=dict)
    # Why a rule has no score, or what its score must be read with.
    reasons: dict[str, str] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        figures = {rule: asdict(found) for rule, found in self.by_rule.items()}
        for failure in (each for found in figures.values() for each in found["each_failure"]):
            failure["time"] = format_instant(failure.pop("time_s"))
        return {**self.window._asdict(), **dict.fromkeys(RULES), **figures, "reasons": self.reasons}


def score_alerts(fleet: Fleet, journals: Mapping[str, UnitJournal], window: Window) -> AlertScores:
    """Nothing is fitted for these, so each unit meets its history as it would have live."""
    result = AlertScores(window)
    watched: dict[str, list[Watched]] = {rule: [] for rule in RULES}
    unmatched: set[str] = set()
    units_scored = [unit for unit in journals if _rules_set(_settings_of(fleet, unit))]
    watch = partial(_watch, fleet, journals)
    with progress("Scoring alerts", len(units_scored)) as step:
        for by_rule, modes, fault in spread_map(watch, units_scored, entries=entries_in(journals)):
            for rule, of_unit in by_rule.items():
                watched[rule].append(of_unit)
            unmatched |= modes
            if fault:
                result.reasons["faults"] = f"these figures are in doubt, because {fault}"
            step()
    for rule, units in watched.items():
        if (found := score(units, window)) is not None:
            result.by_rule[rule] = found
        elif rule == LIMIT:
            result.reasons[rule] = "there are no readings" if units else "no signal has a limit"
        else:
            too_short = "the history ended before anything had been learned"
            result.reasons[rule] = too_short if units else "the type has no `early_warning`"
    if unmatched and result.by_rule:
        result.reasons["failure_signals"] = (
            f"it names no signal in the files for {', '.join(sorted(unmatched))}, so no alert can "
            "have warned of that"
        )
    return result


def _watch(
    fleet: Fleet, journals: Mapping[str, UnitJournal], unit: str
) -> tuple[dict[str, Watched], set[str], str | None]:
    """By rule, what was watched; the failure modes that name no signal; and any rule's fault."""
    rules = [rule for rule in rules_of(fleet) if rule.__module__.startswith(_CONCERNS)]
    settings = _settings_of(fleet, unit)
    run = _Run(settings, Engine(fleet, None, rules, with_hindsight=True), journals[unit])
    watched = {rule: run.watched(unit, rule) for rule in _rules_set(settings)}
    return watched, run.modes_without_signals(), run.fault


def _settings_of(fleet: Fleet, unit: str) -> UnitSettings:
    member = fleet.member(unit)
    assert member is not None
    return member.settings


def _shows_in(patterns: tuple[str, ...] | None, signal: str | None) -> bool:
    return patterns is None or is_among(signal or "", patterns)


def _rules_set(settings: UnitSettings) -> list[str]:
    has_limit = any(signal.has_limit for signal in settings.signals.values())
    return [LIMIT] * has_limit + [DEVIATION] * (settings.early_warning is not None)


def _revised(fired: Fired, said: Alert) -> Fired:
    if said.status == "resolved":
        return fired._replace(closed_s=said.time)
    known = {fired.signal, *(signal for _, signal in fired.also)}
    named = [said.signal, *(each["signal"] for each in said.evidence.get("also", ()))]
    new = [(said.time, signal) for signal in named if signal and signal not in known]
    return fired._replace(also=(*fired.also, *new))


class _Run:
    """What one unit's history held, and what the engine made of it."""

    def __init__(self, settings: UnitSettings, engine: Engine, journal: UnitJournal) -> None:
        self._patterns = {m.casefold(): names for m, names in settings.failure_signals.items()}
        self._signals = {*journal.signals, *settings.signals}
        self._failures: list[Failed] = []
        self._from_s, self._until_s = dict.fromkeys(RULES, math.inf), -math.inf
        self._alerts: dict[str, dict[str, Fired]] = {rule: {} for rule in RULES}
        self.fault: str | None = None
        for said in engine.run(self._noting(journal)):
            if isinstance(said, Prognosis):
                if said.details.get("early_warning", {}).get("status") == "watching":
                    self._from_s[DEVIATION] = min(self._from_s[DEVIATION], said.time)
            elif isinstance(said, Alert) and said.rule in self._alerts:
                alerts = self._alerts[said.rule]
                fired = alerts.get(said.id) or Fired(said.since, math.inf, said.signal)
                alerts[said.id] = _revised(fired, said)
            elif isinstance(said, Rejected) and said.cause == "fault":
                self.fault = said.reason

    def _noting(self, entries: Iterable[Reading | EventEntry]) -> Iterator[Reading | EventEntry]:
        for entry in entries:
            if isinstance(entry, Reading):
                self._from_s[LIMIT] = min(self._from_s[LIMIT], entry.time_s)
                self._until_s = entry.time_s
            elif isinstance(event := parse_event(entry.fields), Failure):
                self._failures.append(self._failed(event))
            yield entry

    def _failed(self, failure: Failure) -> Failed:
        patterns = self._patterns.get((failure.mode or "").casefold())
        return Failed(failure.time, failure.mode, partial(_shows_in, patterns))

    def modes_without_signals(self) -> set[str]:
        failures = self._failures if self._signals else []
        return {f.mode or "" for f in failures if not any(map(f.shows_in, self._signals))}

    def watched(self, unit: str, rule: str) -> Watched:
        """A failure that follows the last reading by more than a day was not watched for."""
        failures = [each for each in self._failures if each.time_s <= self._until_s + 86400]
        alerts = list(self._alerts[rule].values())
        return Watched(unit, self._from_s[rule], self._until_s, alerts, failures)
