"""A defect in a section's wall, as an inspection pig or a dig found it."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gasward.contracts.events.base import BaseEvent, Name, Remark
from gasward.contracts.instants import SECONDS_PER_DAY, format_instant
from gasward.contracts.numbers import NonNegative, Number, Positive

Feature = Literal[
    "metal-loss",
    "crack",
    "stress-corrosion",
    "dent",
    "gouge",
    "girth-weld",
    "seam-weld",
    "wrinkle",
    "other",
]
RepairMethod = Literal[
    "grinding",
    "weld-deposit",
    "sleeve-a",
    "sleeve-b",
    "composite-wrap",
    "clamp",
    "patch",
    "cut-out",
]
# Farther than any pipeline goes.
FARTHEST_M = 1e7
_HOURS_AND_MINUTES = re.compile(r"(\d{1,2}):([0-5]\d)(?::00)?")


class Defect(BaseEvent):
    """One defect in a section's wall. `time` is that of the inspection, not of its report."""

    kind: Literal["defect"] = "defect"
    id: Name | None = Field(None, description="Its number in the list, unique within its run.")
    run: Name | None = Field(
        None,
        description="The inspection run's name; by default its date. For a dig, the run on whose "
        "odometer `position_m` is; by default the latest.",
    )
    position_m: NonNegative = Field(
        le=FARTHEST_M, description="Of its upstream edge, from the section's inlet."
    )
    feature: Feature = Field("metal-loss", description="Only metal loss gets a failure pressure.")
    depth_mm: NonNegative | None = Field(None, le=1000, description="Its greatest depth.")
    depth_percent: NonNegative | None = Field(
        None, le=100, description="The same in percent of the wall, so 40 and not 0.4."
    )
    length_mm: Positive | None = Field(None, le=1e6, description="Along the pipe.")
    width_mm: NonNegative | None = Field(None, le=1e5, description="Round the pipe.")
    clock: NonNegative | None = Field(
        None, lt=13, description="Of its middle, looking downstream, in hours: 4.5 or `4:30`."
    )
    side: Literal["external", "internal", "mid-wall"] | None = Field(
        None, description="Of the wall. It decides which repairs are allowed."
    )
    girth_weld: Name | None = Field(None, description="The number of the weld upstream of it.")
    weld_offset_m: Number | None = Field(
        None, ge=-100, le=100, description="From that weld to `position_m`, downstream."
    )
    wall_mm: Positive | None = Field(
        None, le=200, description="The sound wall there; by default the section's."
    )
    tolerance_mm: NonNegative | None = Field(
        None, le=200, description="Of this depth; by default the section's, and 0 for a dig."
    )
    dig: bool = Field(False, description="It was measured in a dig, which replaces the pig's size.")
    leak: bool = Field(False, description="Gas escapes from it.")
    accepted: bool = Field(
        False, description="An engineer lets this crack or dent stay, until a run finds it deeper."
    )
    pressure_barg: Positive | None = Field(
        None, le=500, description="At the defect when it was found; by default from the readings."
    )
    note: Remark | None = Field(None, description="A remark, such as the vendor's own words.")

    @field_validator("clock", mode="before")
    @classmethod
    def _hours_and_minutes(cls, clock: object) -> object:
        if isinstance(clock, str) and (told := _HOURS_AND_MINUTES.fullmatch(clock.strip())):
            return int(told[1]) + int(told[2]) / 60
        return clock

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.feature == "metal-loss" and not self.leak:
            if self.depth_mm is None and self.depth_percent is None:
                raise ValueError("metal loss needs `depth_mm` or `depth_percent`")
            if self.length_mm is None:
                raise ValueError("metal loss needs `length_mm`")
        return self

    def identity(self) -> str:
        """As `d7@2026-03-01`, since each run numbers its defects afresh."""
        if self.id is None:
            return self.content_id()
        return f"{self.id}@{self.listed_in}"

    @property
    def listed_in(self) -> str:
        """The name of its run, or of its dig."""
        return listed_in(self.__dict__)


def listed_in(fields: Mapping[str, Any]) -> str:
    if fields.get("run") is not None and not fields.get("dig"):
        return str(fields["run"])
    # Noon of a day lies on its date in UTC too.
    noon_s = fields["time"] + SECONDS_PER_DAY / 2 * (fields.get("time_precision") == "day")
    return ("dig-" if fields.get("dig") else "") + _date(int(noon_s // SECONDS_PER_DAY))


@lru_cache(maxsize=64)
def _date(day: int) -> str:
    return format_instant(day * SECONDS_PER_DAY)[:10]


def place_of_dig(evidence: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a repair that covers an advised dig; none if the evidence is of no dig."""
    if "from_m" not in evidence:
        return {}
    length_m = round(evidence["to_m"] - evidence["from_m"], 2)
    return {"position_m": evidence["from_m"], "length_m": length_m, "odometer_of": evidence["run"]}
