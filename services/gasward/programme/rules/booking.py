"""An approved date is a need from then on, so that the CMMS has its work order in time."""

from collections.abc import Iterable
from typing import Self

import msgspec

from gasward.contracts.events import BaseEvent, Response
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.rules.outlook import is_planned
from gasward.unit.advisories import BOOKED
from gasward.unit.facts import NEVER, Booked, Setup, Unit
from gasward.unit.findings import Assessment, Need
from gasward.unit.priority import PREVENTIVE
from gasward.unit.reporting import OVERHAUL
from gasward.unit.rule import Fact, Rule

# An overhaul that is typed in this late still answers the booking. An older one is history.
_TYPED_LATE_S = 180 * SECONDS_PER_DAY
# The last overhaul's date may be put right by this much, and it is still the last one.
_REDATED_S = 7 * SECONDS_PER_DAY


class Booking(msgspec.Struct):
    planned_s: float | None = None
    # A renewal after this is the overhaul that was booked.
    met_after_s: float = NEVER


class BookingRule(Rule[Booking]):
    name = BOOKED
    memory_type = Booking
    kept_fields = ("planned_s", "met_after_s")

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        return cls() if is_planned(setup) else None

    def take(self, unit: Unit, memory: Booking, fact: Fact) -> None:
        if isinstance(fact, Booked):
            memory.planned_s = fact.planned_s
            known_s = max(unit.renewed_s + _REDATED_S, unit.time_s - _TYPED_LATE_S)
            memory.met_after_s = max(unit.renewed_s, min(known_s, unit.time_s - SECONDS_PER_DAY))

    def judge(self, unit: Unit, memory: Booking, assessment: Assessment) -> Iterable[Need]:
        # A refold passes through earlier lives, of which the booking knows nothing.
        if memory.planned_s is not None and unit.renewed_s <= memory.met_after_s <= unit.time_s:
            reason = f"Overhaul {unit.name} on the date that the approved programme gives it."
            yield Need(OVERHAUL, self.name, "overhaul", PREVENTIVE, memory.planned_s, reason, {})


def unplanned_unit(setup: Setup, event: BaseEvent) -> str | None:
    if isinstance(event, Response) and event.programme is not None and not is_planned(setup):
        return (
            f"{event.unit} is in no programme: that takes a machine, and `programme` in the fleet"
        )
    return None
