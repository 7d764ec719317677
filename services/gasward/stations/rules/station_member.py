"""A unit of a station: it reports its outages, and says what its overhaul costs the station."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Self

import msgspec

from gasward.contracts.events import Failure, Status
from gasward.contracts.instants import SECONDS_PER_HOUR, parse_instant
from gasward.contracts.outputs import Evidence, UnitStatus
from gasward.stations.maths.station import Station
from gasward.stations.settings import Station as StationSettings
from gasward.strategies.rules.policy import Policy, policy_for
from gasward.strategies.settings.strategy import INSPECTING
from gasward.unit.advisories import BOOKED
from gasward.unit.facts import NEVER, Block, PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Finding, Need, Notice, Remark
from gasward.unit.reporting import OVERHAUL, Reporting
from gasward.unit.rule import Fact, Rule


class MemberReport(msgspec.Struct):
    """Totals, not increments, so that a repeated report or a retracted event leaves no trace."""

    status: UnitStatus
    out_since_s: float | None
    overhaul_due_s: float | None
    running_hours: float
    failures: int
    repairs: int
    repair_hours: float
    # It stands by, and no planner has fixed a date for its overhaul.
    can_wait: bool = False
    # The level and the time of its next service by the calendar, unless that is advised already.
    next_service: tuple[str, float] | None = None

    @property
    def is_out(self) -> bool:
        return self.status in ("failed", "out-of-service")


class Outages(msgspec.Struct):
    reporting: Reporting = msgspec.field(default_factory=Reporting)
    failures: int = 0
    last_failure_hours: float = NEVER
    repairs: int = 0
    repair_s: float = 0.0
    # The failure under repair, and how long it has waited out of service, as for parts.
    failed_s: float | None = None
    waited_s: float = 0.0
    out_of_service_s: float | None = None
    # Work that ended no known failure; the failure may yet be typed in.
    unmatched_work_s: float | None = None
    # Its latest time and age short of the age of overhaul, and when it reached that.
    short_of_age: tuple[float, float] | None = None
    reached_age_s: float | None = None


def station_model(settings: StationSettings, repair_ratio: float) -> Station:
    return Station(
        settings.required,
        settings.standby,
        repair_ratio,
        settings.crews,
        settings.mode == "hot",
        settings.units_per_train,
    )


def chance_text(probability: float) -> str:
    """A percentage with enough digits to tell 99.9 from 99.999."""
    if 0.999999 < probability < 1.0:
        return ">99.9999 %"
    digits = next((d for d in (1, 2, 3) if probability < 1.0 - 10.0 ** -(d + 1)), 4)
    return f"{100 * probability:.{digits}f} %"


class StationMemberRule(Rule[Outages]):
    name = "station-member"
    memory_type = Outages

    def __init__(
        self, station: str, settings: StationSettings, policy: Policy | None, has_programme: bool
    ) -> None:
        self._station, self._policy, self._has_programme = station, policy, has_programme
        self._absence_text, self._absence = _absence(station, settings)

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        name, stations = setup.settings.station, setup.fleet.file.stations
        if setup.settings.kind != "machine" or name is None or name not in stations:
            return None
        return cls(name, stations[name], policy_for(setup), setup.fleet.file.programme is not None)

    def take(self, unit: Unit, memory: Outages, fact: Fact) -> None:
        if self._policy is not None and self._policy.overhaul_hours:
            _watch_age(unit, memory, self._policy.overhaul_hours)
        match fact:
            case Block():
                memory.reporting.after_block(unit)
            case PlacedEvent():
                memory.reporting.after_event()
                _take_event(unit, memory, fact)

    def judge(self, unit: Unit, memory: Outages, assessment: Assessment) -> Iterable[Finding]:
        yield Remark(self._add_absence)
        terms = self._policy, self._has_programme
        yield Notice(self._station, partial(_report, unit, memory, assessment, *terms))

    def _add_absence(self, need: Need) -> None:
        # From the fleet file alone: what other units report arrives at no fixed moment, and a
        # unit's advisories must be the same in a worker and in a replay.
        if need.action == "overhaul":
            need.reason = f"{need.reason} {self._absence_text}"
            need.evidence = {**need.evidence, "station": self._absence}


def _report(
    unit: Unit, memory: Outages, assessment: Assessment, policy: Policy | None, has_programme: bool
) -> dict[str, Any] | None:
    if not memory.reporting.has_news(unit):
        return None
    away = unit.duty == "out-of-service"
    # The programme fits dated work together, and the station must not offer other dates.
    is_fitted = has_programme and (OVERHAUL in unit.planned or unit.advised.get(OVERHAUL) == BOOKED)
    report = MemberReport(
        status=unit.duty if away else unit.status,
        out_since_s=memory.out_of_service_s if away else unit.failed_since_s,
        overhaul_due_s=None if is_fitted else _true_due_s(unit, memory, policy),
        running_hours=round(max(0.0, unit.hours - unit.first_seen_hours), 1),
        failures=memory.failures,
        repairs=memory.repairs,
        repair_hours=round(memory.repair_s / SECONDS_PER_HOUR, 3),
        can_wait=unit.duty == "standby" and OVERHAUL not in unit.planned,
        next_service=_next_service(assessment),
    )
    return msgspec.structs.asdict(report)


def _watch_age(unit: Unit, memory: Outages, due_age_hours: float) -> None:
    if (over_hours := unit.age_hours - due_age_hours) < 0:
        memory.short_of_age, memory.reached_age_s = (unit.time_s, unit.age_hours), None
    elif memory.reached_age_s is None:
        since_s = over_hours * SECONDS_PER_HOUR
        if memory.short_of_age is not None:
            then_s, then_hours = memory.short_of_age
            share = over_hours / (unit.age_hours - then_hours)
            since_s = max(since_s, share * (unit.time_s - then_s))
        memory.reached_age_s = unit.time_s - since_s


def _true_due_s(unit: Unit, memory: Outages, policy: Policy | None) -> float | None:
    """An advisory's date is never put off, but an age comes no nearer while the unit stands."""
    due_s = unit.due_s.get(OVERHAUL)
    if due_s is None or OVERHAUL in unit.planned or policy is None or policy.name == "A":
        return due_s
    if policy.overhaul_hours is None or unit.advised[OVERHAUL] != policy.rule:
        return due_s
    left_hours = policy.overhaul_hours - unit.age_hours
    by_age_s = memory.reached_age_s or unit.time_s + left_hours * SECONDS_PER_HOUR
    if policy.name in INSPECTING:
        # It may be for a defect.
        return min(due_s, by_age_s)
    return None if left_hours > 0 and unit.duty == "standby" else by_age_s


def _next_service(assessment: Assessment) -> tuple[str, float] | None:
    dated = [
        (parse_instant(figures["due_on"]), level)
        for level, figures in assessment.details.get("services", {}).items()
        if figures["window"] == "ok"
    ]
    return min(dated)[::-1] if dated else None


def _take_event(unit: Unit, memory: Outages, placed: PlacedEvent) -> None:
    event = placed.event
    if isinstance(event, Failure):
        _count_failure(unit, memory, placed)
    elif isinstance(event, Status):
        if unit.duty != "out-of-service":
            memory.waited_s += _waiting_s(memory, event.time)
            memory.out_of_service_s = None
        elif memory.out_of_service_s is None:
            memory.out_of_service_s = event.time
    elif placed.mends:
        if memory.failed_s is None:
            memory.unmatched_work_s = event.time
        elif unit.failed_since_s is None:
            waited_s = memory.waited_s + _waiting_s(memory, event.time)
            _count_repair(memory, event.time - memory.failed_s - waited_s)
            memory.failed_s = None


def _count_failure(unit: Unit, memory: Outages, placed: PlacedEvent) -> None:
    time_s = placed.event.time
    # The failure that opens a record has no running time behind it, and a second report of one
    # stop is no second stop.
    if placed.hours > unit.first_seen_hours and placed.hours != memory.last_failure_hours:
        memory.failures += 1
    memory.last_failure_hours = placed.hours
    if unit.failed_since_s is None:
        if memory.unmatched_work_s is not None and memory.unmatched_work_s >= time_s:
            _count_repair(memory, memory.unmatched_work_s - time_s)
    elif time_s == unit.failed_since_s:
        memory.failed_s, memory.waited_s = time_s, 0.0
    memory.unmatched_work_s = None


def _count_repair(memory: Outages, lasted_s: float) -> None:
    # A repair that bears its failure's time says nothing of how long repairs take.
    if lasted_s > 0.0:
        memory.repairs += 1
        memory.repair_s += lasted_s


def _waiting_s(memory: Outages, until_s: float) -> float:
    if memory.failed_s is None or memory.out_of_service_s is None:
        return 0.0
    return max(0.0, until_s - max(memory.out_of_service_s, memory.failed_s))


def _absence(name: str, settings: StationSettings) -> tuple[str, Evidence]:
    left = settings.standby - 1
    flow_share = station_model(settings, 0.0).service(away=1).productivity
    evidence: Evidence = {"name": name, "standby_left": left, "flow_share": round(flow_share, 6)}
    if left < 0:
        text = f"{name} has no standby: while this unit is out it gives {100 * flow_share:.0f} %"
        text += " of its flow"
    else:
        text = f"With its other units fit, taking it out leaves {name} "
        text += f"with {left} on standby" if left else "without a standby"
    if settings.mtbf_hours and settings.repair_hours:
        station = station_model(settings, settings.repair_hours / settings.mtbf_hours)
        whole, without = station.service(), station.service(away=1)
        evidence |= {
            "availability": round(whole.availability, 9),
            "availability_without": round(without.availability, 9),
            "productivity": round(whole.productivity, 9),
            "productivity_without": round(without.productivity, 9),
        }
        if left >= 0:
            text += (
                f"; the chance of full flow falls from {chance_text(whole.availability)} "
                f"to {chance_text(without.availability)}"
            )
    return f"{text}.", evidence
