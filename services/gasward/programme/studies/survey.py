"""Each machine's next overhaul: open to choice, settled already, or left out with a reason."""

import math
from collections import Counter

from gasward.contracts.instants import SECONDS_PER_DAY, SECONDS_PER_HOUR
from gasward.fleet import Fleet, UnitSettings
from gasward.programme.rules.outlook import Outlook
from gasward.programme.settings import ProgrammeSettings
from gasward.programme.studies.present import Heard, Present
from gasward.programme.studies.pricing import Timing, timing_of
from gasward.programme.studies.timeline import YEAR_S, Timeline
from gasward.programme.studies.works import USUAL_OVERHAUL_DAYS, Absence, Work, Works
from gasward.unit.priority import RESTORATION

# Work that has overrun is taken to need this share of its time more.
_OVERRUN_SHARE = 0.25
# A unit that nobody has asked to overhaul, and that has been out for this many overhauls' time.
_LAID_UP_AFTER = 2.0
_SOON_S = YEAR_S
_DECLINED = "a planner has declined its overhaul"


class Survey:
    def __init__(
        self, fleet: Fleet, programme: ProgrammeSettings, present: Present, timeline: Timeline
    ) -> None:
        self._fleet, self._programme = fleet, programme
        self._present, self._timeline, self._now_s = present, timeline, timeline.now_s
        self.found = found = Works()
        named = (name for name, member in fleet.members.items() if not member.is_pattern)
        machines = {
            name: member.settings
            for name in sorted({*named, *present.units})
            if (member := fleet.member(name)) and member.settings.kind == "machine"
        }
        currencies = Counter(each.currency for each in machines.values() if each.currency)
        found.currency = fleet.file.currency or max(
            currencies, key=currencies.__getitem__, default=None
        )
        for name, settings in machines.items():
            if isinstance(work := self._work_of(name, settings), Work):
                found.works.append(work)
            else:
                found.left_out[name] = f"{work[0].upper()}{work[1:]}."
        found.units_by_station.update(each.station for each in machines.values())

    def _work_of(self, name: str, settings: UnitSettings) -> Work | str:
        heard, start_of = self._present.units.get(name), self._timeline.start_of
        if heard is None:
            if settings.delivered_on and start_of(settings.delivered_on) > self._now_s:
                self.found.coming[name] = settings
                return "it has not been delivered, and counts only in the workload"
            return "nothing has been heard of it, so its age is not known"
        days = self._fleet.overhaul_days(settings) or USUAL_OVERHAUL_DAYS
        if (outlook := heard.details.programme) is None:
            return "its latest prognosis is from before the worker's fleet file had `programme`"
        if outlook.renewed_s is not None:
            self.found.spent.append(
                (outlook.renewed_s - days * SECONDS_PER_DAY, settings.costs.planned)
            )
        timing = self._timing(heard, outlook, settings)
        is_timed = isinstance(timing, Timing)
        own = timing if isinstance(timing, Timing) else Timing("none", math.inf)
        work = Work(name, settings, outlook, own, days, self._now_s)
        work.approved_s = self._present.approved_s(name)
        stopped_s = outlook.out_since_s or outlook.failed_since_s
        if stopped_s is not None and self._is_laid_up(work, stopped_s):
            self.found.laid_up[settings.station or ""] += 1
            since = self._timeline.day_text(stopped_s)
            return f"it has been out since {since}, and is taken to stay so"
        if outlook.out_since_s is not None:
            self._take_outage(work, outlook.out_since_s)
        elif heard.status == "failed":
            work.back_s = self._mended_s(settings, days)
        if work.back_s is not None:
            self.found.absences.append(Absence(name, settings.station, work.back_s))
        if work.status == "begun":
            return work
        self._bound(work)
        # An approved date that cannot be weighed just now stands, as its work order does.
        is_held = not is_timed and (work.approved_s or math.inf) < work.retires_s
        held_s = work.approved_s if is_held else None
        if (fixed_s := self._present.fixed_s(name) or held_s) is not None:
            work.status, work.start_s = "fixed", fixed_s
            work.end_s = max(fixed_s, self._now_s) + days * SECONDS_PER_DAY
            return work
        if isinstance(timing, str):
            # Not even a deadline overrules the planner who declined it.
            if timing == _DECLINED or (math.isinf(work.by_s) and work.approved_s is None):
                return timing
            if math.isfinite(work.by_s):
                work.timing = Timing("deadline", float(work.hours_by(work.by_s)[0]))
        if work.retires_s <= min(work.best_s + days * SECONDS_PER_DAY, work.by_s):
            self.found.retiring.append(name)
            return f"it retires on {settings.retires_on}, before an overhaul would pay"
        return work

    def _timing(self, heard: Heard, outlook: Outlook, settings: UnitSettings) -> Timing | str:
        if any(each.action == "overhaul" for each in heard.details.declined):
            return _DECLINED
        if settings.currency not in (None, self.found.currency):
            return f"its costs are in {settings.currency}, and others' in {self.found.currency}"
        span_hours = outlook.running_share * (self._timeline.end_s - self._now_s) / SECONDS_PER_HOUR
        advised, tolerance = self._present.overhauls.get(heard.unit), self._programme.tolerance
        return timing_of(heard, outlook, advised, settings, self._now_s, span_hours, tolerance)

    def _mended_s(self, settings: UnitSettings, days: float) -> float:
        """Repairs vary so much that one which goes on is no nearer its end."""
        station = self._fleet.file.stations.get(settings.station or "")
        own_hours = settings.downtime.failure if settings.downtime else None
        hours = own_hours or (station.repair_hours if station else None) or 24 * days
        return self._now_s + hours * SECONDS_PER_HOUR

    def _is_laid_up(self, work: Work, since_s: float) -> bool:
        is_long = self._now_s - since_s > _LAID_UP_AFTER * work.days * SECONDS_PER_DAY
        return is_long and work.unit not in self._present.overhauls

    def _take_outage(self, work: Work, since_s: float) -> None:
        """It is the unit's overhaul if that is wanted soon. Any other outage takes no crew."""
        lasts_s = work.days * SECONDS_PER_DAY
        end_s = since_s + lasts_s
        if end_s <= self._now_s:
            end_s = self._now_s + _OVERRUN_SHARE * lasts_s
        wanted_s = work.best_s
        if advised := self._present.overhauls.get(work.unit):
            planned_s = self._present.fixed_s(work.unit) or work.approved_s
            wanted_s = min(wanted_s, planned_s or advised.due.timestamp())
        if (work.outlook.renewed_s or -math.inf) >= since_s:
            work.back_s = self._now_s + SECONDS_PER_DAY
        elif wanted_s > self._now_s + _SOON_S:
            work.back_s = end_s
        else:
            work.status, work.start_s, work.end_s = "begun", since_s, end_s

    def _bound(self, work: Work) -> None:
        settings, start_of = work.settings, self._timeline.start_of
        advised = self._present.overhauls.get(work.unit)
        work.is_urgent = advised is not None and advised.priority <= RESTORATION
        lead_s = (settings.strategy.lead_hours if settings.strategy else 0.0) * SECONDS_PER_HOUR
        # Work is prepared from when it is advised, and is ready by a date that was approved.
        ready_s = (advised.opened.timestamp() if advised else self._now_s) + lead_s
        ready_s = min(ready_s, work.approved_s or math.inf)
        not_before_s = start_of(day) if (day := settings.overhaul_not_before) else -math.inf
        work.earliest_s = max(ready_s, not_before_s)
        if settings.retires_on is not None:
            work.retires_s = start_of(settings.retires_on)
        if settings.overhaul_by is not None:
            by_s = start_of(settings.overhaul_by) + SECONDS_PER_DAY - SECONDS_PER_HOUR - 1
            counts_from_s = not_before_s if settings.overhaul_not_before else by_s - YEAR_S
            if (work.outlook.renewed_s or -math.inf) < counts_from_s:
                work.by_s = by_s
