"""The fleet's present, as its latest prognoses and its open advisories tell it."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

import msgspec

from gasward.programme.rules.outlook import Outlook


class Performance(msgspec.Struct):
    usual: dict[str, float | None] = {}
    driver_waste_kw: float | None = None
    compressor_waste_kw: float | None = None


class Declined(msgspec.Struct):
    action: str


class Details(msgspec.Struct):
    programme: Outlook | None = None
    performance: Performance | None = None
    declined: list[Declined] = []
    # Given only where the age is uncertain.
    age: dict[str, object] | None = None


class Heard(msgspec.Struct):
    unit: str
    time: datetime
    status: str
    method: str
    state: int | None = None
    details: Details = msgspec.field(default_factory=Details)


class Answer(msgspec.Struct):
    planned: datetime | None = None
    programme: str | None = None


class Advised(msgspec.Struct):
    unit: str
    status: str
    action: str
    rule: str
    priority: int
    opened: datetime
    due: datetime
    response: Answer | None = None


class Present(msgspec.Struct):
    units: dict[str, Heard]
    # By unit, its open advisory of an overhaul.
    overhauls: dict[str, Advised]

    @property
    def time_s(self) -> float:
        return max(heard.time.timestamp() for heard in self.units.values())

    def approved_s(self, unit: str) -> float | None:
        """The date that an earlier programme gave it."""
        return self._planned_s(unit, by_programme=True)

    def fixed_s(self, unit: str) -> float | None:
        """The date that a planner or the CMMS gave it."""
        return self._planned_s(unit, by_programme=False)

    def _planned_s(self, unit: str, *, by_programme: bool) -> float | None:
        answer = advised.response if (advised := self.overhauls.get(unit)) else None
        if answer and answer.planned and bool(answer.programme) == by_programme:
            return answer.planned.timestamp()
        return None


def present_of(prognoses: Iterable[bytes | str], advisories: Iterable[bytes | str]) -> Present:
    """From each unit's latest prognosis and each advisory's latest revision, as published."""
    present = Present({}, {})
    for text in prognoses:
        # The unit is then named as one that has not been heard.
        with suppress(msgspec.DecodeError):
            if (heard := msgspec.json.decode(text, type=Heard)).status != "removed":
                present.units[heard.unit] = heard
    for text in advisories:
        with suppress(msgspec.DecodeError):
            advised = msgspec.json.decode(text, type=Advised)
            if (advised.status, advised.action) == ("open", "overhaul"):
                present.overhauls[advised.unit] = advised
    return present
