"""A unit that runs while it is out of service, when none of its alarms is watched."""

from collections.abc import Iterable
from typing import Self

from gasward.contracts.instants import format_day, format_instant
from gasward.unit.alerts import RUNS_OUT_OF_SERVICE
from gasward.unit.facts import Setup, Unit
from gasward.unit.findings import Alarm, Assessment
from gasward.unit.rule import NoMemory, Rule


class OutOfServiceRule(Rule[NoMemory]):
    name = "status"

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls() if setup.settings.kind in ("machine", "section", "well") else None

    def judge(self, unit: Unit, memory: NoMemory, assessment: Assessment) -> Iterable[Alarm]:
        since_s = unit.runs_out_of_service_s
        if since_s is None:
            return ()
        reason = (
            f"{unit.name} is out of service, yet it ran on {format_day(since_s)}, and none of its "
            "alarms is watched. If it is back in service, send its `status`."
        )
        evidence = {"running_since": format_instant(since_s)}
        alarm = Alarm(
            RUNS_OUT_OF_SERVICE, self.name, "warning", reason, None, evidence, out_of_service=True
        )
        return (alarm,)
