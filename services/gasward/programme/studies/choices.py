"""A unit's overhaul as a job for the solver: what each slot costs, and which are ruled out."""

import math
from dataclasses import dataclass

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.maths.room import Amounts, Job
from gasward.programme.settings import ProgrammeSettings
from gasward.programme.studies.limits import Limits
from gasward.programme.studies.result import Blocker
from gasward.programme.studies.timeline import Timeline
from gasward.programme.studies.works import Work

# For each slot from the best date. Of slots that cost the same, the nearest is taken.
_TIE_BREAK = 1e-5
_MOVE_SHARE_OF_PRICE = 0.005
# Beyond this chance of failing first, all later dates cost alike, and none of them is a plan.
_ALL_BUT_SURE = 0.95


@dataclass(frozen=True)
class Choices:
    """Each array has a place for every slot, and a last one for after the horizon."""

    work: Work
    job: Job
    # When it would start in each slot.
    starts_s: Amounts
    date_costs: Amounts
    # Beyond what is lost in the cheapest season.
    flow_costs: Amounts
    ruled_out: list[Blocker | None]
    # The dates that are demanded of it.
    from_s: float
    until_s: float

    def barred(self, slot: int, start: int) -> Blocker | None:
        """Why a job that has this start could not have that slot, whatever room there were."""
        misses = self.job.slots_off
        if misses[slot] <= misses[start] or self.ruled_out[slot] == "earliest":
            return self.ruled_out[slot]
        return "latest" if slot > start else "earliest"


def date_costs(work: Work, starts_s: Amounts, settings: ProgrammeSettings) -> Amounts:
    if work.timing.cost is not None:
        return work.timing.cost.at(work.hours_by(starts_s))
    if math.isinf(work.timing.best_hours):
        return np.zeros_like(starts_s)
    days_off = np.abs(np.maximum(starts_s, work.now_s) - work.best_s) / SECONDS_PER_DAY
    return settings.cost_per_day_off * days_off


def choices_of(
    work: Work,
    settings: ProgrammeSettings,
    timeline: Timeline,
    limits: Limits,
    last_start_s: float | None,
) -> Choices:
    """`last_start_s` is where it stood when last published; infinite for after the horizon."""
    count, station, cost = timeline.count, work.settings.station, work.timing.cost
    starts_s, slots = timeline.starts_s.copy(), np.arange(count + 1)
    first = timeline.slot_from(work.earliest_s)
    if work.is_urgent and 0 <= (ready := timeline.slot_at(work.earliest_s)) < first:
        # Its risk is rising fast, so it need not wait for the next slot.
        first, starts_s[ready] = ready, work.earliest_s
    ends = np.maximum(timeline.free_after(starts_s + work.days * SECONDS_PER_DAY), slots[1:])
    if work.approved_s is not None and timeline.holds(0, work.approved_s):
        # While its slot lasts, an approved job is on time, and pushes no other aside.
        ends[0] = max(
            1, timeline.free_after(np.array(work.approved_s + work.days * SECONDS_PER_DAY))
        )
    after_s = max(timeline.end_s, work.best_s if cost is None else 0.0)
    dated = date_costs(work, np.append(starts_s, after_s), settings)
    if cost is not None:
        dated[-1] = cost.from_on(float(work.hours_by(timeline.end_s)[0]))
    lost = limits.lost_flow_costs(station, starts_s, work.days)
    flow = np.append(np.maximum(lost - limits.least_lost_flow_cost(station, work.days), 0.0), 0.0)

    last = int(np.flatnonzero(ends <= count).max(initial=-1))
    from_s, until_s = _demanded_dates(work, float(np.append(starts_s, timeline.end_s)[first]))
    latest = timeline.slot_at(min(until_s, timeline.end_s))
    soonest = min(timeline.slot_from(from_s), max(latest, 0))
    # Where all of its dates lie too near the end for the work to be finished, it waits.
    is_demanded = latest < count and max(first, soonest) <= last
    misses = np.maximum(slots - latest, (soonest - slots) / 2).clip(0.0)
    if not is_demanded:
        misses[-1] = 0.0
    is_out: dict[Blocker, Amounts] = {
        "earliest": (slots < min(first, count)),
        "horizon": (slots > last) & (slots < count),
        "latest": np.append(starts_s >= work.retires_s, is_demanded),
    }
    ruled_out = [next((why for why, out in is_out.items() if out[s]), None) for s in slots]

    steering = _TIE_BREAK * np.abs(slots - min((work.best_s - work.now_s) / timeline.slot_s, count))
    if last_start_s is not None:
        stood = timeline.slot_at(np.clip(last_start_s, work.now_s, timeline.end_s))
        steering += _move_cost(work, settings) * (slots != stood)
    costs = np.where([why is None for why in ruled_out], dated + flow + steering, np.inf)
    crews, price = work.settings.overhaul_crews, work.settings.costs.planned
    station = station if station in limits.room.spare else None
    away = 0 if work.back_s is None else max(1, int(timeline.free_after(np.array(work.back_s))))
    job = Job(work.unit, costs, ends, crews, price, station, misses, away)
    return Choices(work, job, starts_s, dated, flow, ruled_out, from_s, until_s)


def _demanded_dates(work: Work, first_s: float) -> tuple[float, float]:
    timing, from_s, until_s = work.timing, -math.inf, math.inf
    if timing.basis == "advisory":
        until_s = max(work.best_s, first_s)
    elif timing.tolerance_hours is not None:
        from_s = work.time_after(timing.best_hours - timing.tolerance_hours)
        until_s = work.time_after(timing.best_hours + timing.tolerance_hours)
    elif timing.cost and timing.cost.renews:
        is_doomed = timing.cost.risk(work.hours_by(first_s) + 1.0)[0] > _ALL_BUT_SURE
        until_s = first_s if is_doomed else math.inf
    return (from_s if from_s < work.by_s else -math.inf), min(until_s, work.by_s)


def _move_cost(work: Work, settings: ProgrammeSettings) -> float:
    if settings.move_cost is not None:
        return settings.move_cost
    # A job with no prices stays put as its best date drifts by a slot.
    drift = settings.cost_per_day_off * settings.slot_days * (work.timing.cost is None)
    return max(_MOVE_SHARE_OF_PRICE * work.settings.costs.planned * (not drift), drift)
