"""A station as a unit: its rates, its standby, and the order of overhauls that crowd each other."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Self

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.contracts.journal import Note
from gasward.contracts.outputs import Evidence
from gasward.fleet import Fleet
from gasward.stations.maths.station import Station, learned_mean_hours
from gasward.stations.rules.release_order import ReleaseOrder, listing
from gasward.stations.rules.station_member import MemberReport, station_model
from gasward.unit.facts import Setup, Unit
from gasward.unit.findings import Alarm, Assessment, Caveat, Effect, Finding, JudgeNow, Need
from gasward.unit.ids import fingerprint
from gasward.unit.priority import PREVENTIVE, RESTORATION
from gasward.unit.rule import Fact, Rule

# The fleet file's figures count for as much as this many failures or repairs.
PRIOR_EVENTS = 3.0
# A unit that is heard at all has reported within this time.
_UNHEARD_S = 2 * SECONDS_PER_DAY

Members = dict[str, MemberReport]


class Roster(msgspec.Struct):
    members: Members = {}


class StationRule(Rule[Roster]):
    name = "station"
    looks_beyond_unit = True
    kept_fields = ("members",)
    memory_type = Roster

    def __init__(self, fleet: Fleet, station: str) -> None:
        self._fleet, self._station = fleet, station
        self._settings = fleet.file.stations[station]
        self._listed = frozenset(
            name
            for name, member in fleet.members.items()
            if not member.is_pattern and self._belongs(name)
        )
        self.memory_basis = str(fingerprint(repr(sorted(self._listed))))
        own = (m.settings for m in fleet.members.values() if m.settings.station == station)
        days = [each.overhaul_days for each in own if each.overhaul_days]
        self._overhaul_hours = self._settings.overhaul_hours
        if days and "overhaul_hours" not in self._settings.model_fields_set:
            # The shortest, so that it sees no crowding where there is none.
            self._overhaul_hours = 24 * min(days)
            self.memory_basis += f" {self._overhaul_hours}"

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        name = setup.member.entry
        is_station = setup.settings.kind == "station" and name in setup.fleet.file.stations
        return cls(setup.fleet, name) if is_station else None

    def describe(self) -> Iterable[str | Caveat]:
        layout = self._layout({})
        yield (
            f"Needs {layout.required} of {layout.units} units; alerts when the standby is gone or "
            "it is short, and orders overhauls that fall due together."
        )
        stated = self._settings.required + self._settings.standby
        if len(self._listed) > stated:
            yield Caveat(
                f"{len(self._listed)} units name this station but it has {stated}, so the rest "
                "count as standby. Raise `standby`, or take `station` off the auxiliary machines."
            )
        if not any(m.settings.station == self._station for m in self._fleet.members.values()):
            yield Caveat(f"No unit reports to it. Give its units `station: {self._station}`.")

    def take(self, unit: Unit, memory: Roster, fact: Fact) -> Iterable[Effect]:
        match fact:
            case Note() if not fact.body:
                memory.members.pop(fact.sender, None)
                yield JudgeNow()
            case Note():
                memory.members[fact.sender] = msgspec.convert(fact.body, MemberReport)
                yield JudgeNow()

    def assess(self, unit: Unit, memory: Roster, assessment: Assessment) -> None:
        members = self._members(memory)
        layout, out = self._layout(members), _out(members)
        mtbf_hours, repair_hours = self._rates(members)
        figures: Evidence = {
            "required": layout.required,
            "standby": layout.standby,
            "standby_left": layout.standby - len(out),
            "flow_share": round(layout.flow_share(layout.units - len(out)), 6),
            "availability": None,
            "productivity": None,
            "availability_with_one_more_out": None,
            "mtbf_hours": mtbf_hours and round(mtbf_hours, 1),
            "repair_hours": repair_hours and round(repair_hours, 2),
            "failures": sum(report.failures for report in members.values()),
            "repairs": sum(report.repairs for report in members.values()),
            "units": {name: report.status for name, report in members.items()},
            "overhaul_order": self._order(unit, members).figures(),
        }
        if mtbf_hours and repair_hours:
            station = replace(layout, repair_ratio=repair_hours / mtbf_hours)
            service = station.service(sum(r.status == "out-of-service" for r in out.values()))
            figures["availability"] = round(service.availability, 9)
            figures["productivity"] = round(service.productivity, 9)
            one_more = station.service(len(out) + 1)
            figures["availability_with_one_more_out"] = round(one_more.availability, 9)
        assessment.details["station"] = figures

    def judge(self, unit: Unit, memory: Roster, assessment: Assessment) -> Iterable[Finding]:
        members = self._members(memory)
        yield from self._needs(unit, members)
        yield from _unheard_services(unit, members)
        yield from self._alarms(unit, members)

    def _alarms(self, unit: Unit, members: Members) -> Iterable[Alarm]:
        layout, out = self._layout(members), _out(members)
        left = layout.standby - len(out)
        if not out or left > 0:
            return
        flow_share = layout.flow_share(layout.units - len(out))
        if left == 0:
            condition = "has no standby left, so one more stop cuts its flow"
        else:
            condition = (
                f"is short of {-left} of the {layout.required} units that it needs "
                f"and can give {100 * flow_share:.0f} % of its flow"
            )
        yield Alarm(
            "station",
            "station",
            "critical" if left else "warning",
            f"{unit.name} {condition}: {_outages(out)}.",
            evidence={"standby_left": left, "flow_share": round(flow_share, 6), "out": list(out)},
            stage=str(left),
            extent=-left,
            worse_at=1 - left,
            recurs=False,
        )

    def _needs(self, unit: Unit, members: Members) -> Iterable[Need]:
        order = self._order(unit, members)
        if not order.turns:
            return
        standby, out = self._layout(members).standby, _out(members)
        room = f"can spare {standby} at a time" if standby else "loses flow for each unit out"
        busy = f", and {_outages(out)}" if out else ""
        hours = self._overhaul_hours
        yield Need(
            "order",
            "station-order",
            "overhaul",
            RESTORATION if order.is_late else PREVENTIVE,
            order.due_s,
            f"{unit.name} cannot release its units as they fall due: it {room}{busy}. "
            f"At {hours:,.0f} h an overhaul, take out {order.steps()}.",
            {
                "order": order.figures(),
                "standby": standby,
                "out": list(out),
                "overhaul_hours": hours,
            },
            level=len(order.turns),
            stage=order.stage,
        )

    def _belongs(self, name: str) -> bool:
        member = self._fleet.member(name)
        settings = member.settings if member else None
        return bool(settings and settings.kind == "machine" and settings.station == self._station)

    def _members(self, memory: Roster) -> Members:
        """By name, so that the order of their reports leaves no trace; moved units are left out."""
        reports = memory.members
        return {name: reports[name] for name in sorted(reports) if self._belongs(name)}

    def _layout(self, members: Members) -> Station:
        """The station without its rates. Units beyond the stated number are further standby."""
        stated = station_model(self._settings, 0.0)
        units = max(stated.units, len(self._listed | members.keys()))
        return replace(stated, standby=units - stated.required)

    def _rates(self, members: Members) -> tuple[float | None, float | None]:
        reports, settings = members.values(), self._settings
        running, failures = sum(r.running_hours for r in reports), sum(r.failures for r in reports)
        repairing, repairs = sum(r.repair_hours for r in reports), sum(r.repairs for r in reports)
        return (
            learned_mean_hours(running, failures, settings.mtbf_hours, PRIOR_EVENTS),
            learned_mean_hours(repairing, repairs, settings.repair_hours, PRIOR_EVENTS),
        )

    def _order(self, unit: Unit, members: Members) -> ReleaseOrder:
        return ReleaseOrder(
            unit,
            members,
            standby=self._layout(members).standby,
            overhaul_hours=self._overhaul_hours,
            repair_hours=self._rates(members)[1],
        )


def _unheard_services(station: Unit, members: Members) -> Iterable[Need]:
    """A unit that sends nothing is never judged, so it cannot ask for its own service."""
    for name, report in members.items():
        if report.next_service is None or report.next_service[1] + _UNHEARD_S > station.time_s:
            continue
        level, due_s = report.next_service
        reason = (
            f"Give {name} service {level} now: it was due on {format_day(due_s)} by the calendar, "
            f"and {name} has sent nothing since. Record the service on {name}."
        )
        evidence = {"unit": name, "level": level, "due_by": "calendar"}
        yield Need(
            f"service:{name}", "station-service", "service", PREVENTIVE, due_s, reason, evidence
        )


def _out(members: Members) -> Members:
    return {name: report for name, report in members.items() if report.is_out}


def _outages(out: Members) -> str:
    phrases = {"failed": "has failed", "out-of-service": "is out of service"}
    return listing([f"{name} {phrases[report.status]}" for name, report in out.items()], ", ")
