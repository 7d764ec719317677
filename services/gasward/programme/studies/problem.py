"""The whole problem: the jobs to date, and the room that settled work leaves for them."""

import math
from dataclasses import replace
from datetime import UTC
from statistics import mode

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.fleet import Fleet
from gasward.fleet.zones import zone_named
from gasward.programme.maths.room import Job, Room
from gasward.programme.settings import ProgrammeSettings
from gasward.programme.studies.choices import choices_of
from gasward.programme.studies.limits import Limits
from gasward.programme.studies.present import Present
from gasward.programme.studies.result import Programme
from gasward.programme.studies.survey import Survey
from gasward.programme.studies.timeline import Timeline
from gasward.programme.studies.works import Work

Placed = tuple[Job, int]
# Work never begins on the hour. So small a slip must not move the next job by a whole slot.
_SLIP_SHARE = 0.1


class Problem:
    def __init__(self, fleet: Fleet, present: Present, previous: Programme | None) -> None:
        self.fleet, self.present = fleet, present
        self.settings = settings = fleet.file.programme or ProgrammeSettings()
        zone = zone_named(fleet.file.timezone) if fleet.file.timezone else UTC
        anchor_s = _anchor_s(settings, present, previous)
        self.timeline = timeline = Timeline(settings, present.time_s, anchor_s, zone)
        self.found = found = Survey(fleet, settings, present, timeline).found
        self.limits = Limits(settings, fleet.file.stations, found.laid_up, timeline)
        earlier = (job for job in previous.jobs if job.status != "begun") if previous else ()
        stood_s = {job.unit: job.start or math.inf for job in earlier}
        self.choices = [
            choices_of(
                work,
                settings,
                timeline,
                self.limits,
                work.approved_s or stood_s.get(work.unit),
            )
            for work in found.works
            if work.status == "planned"
        ]
        self.jobs = [each.job for each in self.choices]
        self.settled = [self._settled(work) for work in found.works if work.status != "planned"]
        begun = [work for work in found.works if work.status == "begun"]
        paid = [*found.spent, *((w.start_s or 0.0, w.settings.costs.planned) for w in begun)]
        # By budget year. What was started in an earlier one is no charge on it.
        self.spent = np.zeros_like(self.limits.room.budget)
        self.spent[0] = sum(price for time_s, price in paid if time_s >= timeline.year_starts_s[0])
        self._absent = [
            (self._span(each.unit, each.station, each.until_s), 0) for each in found.absences
        ]

    @property
    def constants(self) -> list[Placed]:
        """Work that is fixed or has begun, and units that are away for another cause."""
        working = {job.name for job, start in self.settled if start == 0}
        return self.settled + [each for each in self._absent if each[0].name not in working]

    def room_for_jobs(self, room: Room) -> Room:
        left = replace(room.copy(), budget=room.budget - self.spent)
        for job, start in self.constants:
            left.take(job, start)
        return left

    def _settled(self, work: Work) -> Placed:
        assert work.start_s is not None and work.end_s is not None
        slip_s = _SLIP_SHARE * self.timeline.slot_s * self.timeline.is_anchored
        job = replace(
            self._span(
                work.unit, work.settings.station, work.end_s - slip_s * (work.status == "begun")
            ),
            crews=work.settings.overhaul_crews,
            price=work.settings.costs.planned * (work.status == "fixed"),
        )
        return job, max(0, self.timeline.slot_at(work.start_s))

    def _span(self, unit: str, station: str | None, end_s: float) -> Job:
        count = self.timeline.count
        ends = np.maximum(self.timeline.free_after(np.array(end_s)), np.arange(1, count + 1))
        station = station if station in self.limits.room.spare else None
        return Job(unit, np.zeros(count + 1), ends, 0, 0.0, station)


def _anchor_s(
    settings: ProgrammeSettings, present: Present, previous: Programme | None
) -> float | None:
    """Slots that moved with each day would move every approved date with them."""
    if previous is not None and previous.slot_days == settings.slot_days:
        return previous.slots[0].end
    approved_s = sorted(filter(None, map(present.approved_s, present.overhauls)), reverse=True)
    # Urgent work may start within a slot, so it goes by where most of the dates lie.
    places = [round(time_s) % round(settings.slot_days * SECONDS_PER_DAY) for time_s in approved_s]
    return approved_s[places.index(mode(places))] if places else None
