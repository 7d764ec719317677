"""The demands that a programme does not meet: dates that it misses, and limits that it breaks."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.maths.room import Limit
from gasward.programme.studies.choices import Choices
from gasward.programme.studies.outcome import Outcome
from gasward.programme.studies.result import Blocker, Conflict
from gasward.programme.studies.works import MOST_NAMED
from gasward.unit.wording import listed, money_text

# A job that is kept waiting until its unit has probably failed has no real date.
_PROBABLY = 0.5


def conflicts_of(outcome: Outcome) -> list[Conflict]:
    found = list(_broken_limits(outcome))
    for choices, start in outcome.chosen():
        about = {"station": choices.work.settings.station, "units": [choices.job.name]}
        if reason := _missed_date(outcome, choices, start):
            found.append(Conflict(limit="dates", reason=reason, **about))
        elif reason := _likely_failure(outcome, choices, start):
            found.append(Conflict(limit="risk", reason=reason, **about))
    return [*found, *_shut_out(outcome)]


def _likely_failure(outcome: Outcome, choices: Choices, start: int) -> str | None:
    work, timeline, costs = choices.work, outcome.problem.timeline, choices.date_costs
    if work.timing.cost is None or costs[start] <= costs.min():
        return None
    is_after = start == timeline.count
    until_s = timeline.end_s if is_after else choices.starts_s[start]
    if (risk := work.timing.cost.risk(work.hours_by(until_s))[0]) <= _PROBABLY:
        return None
    before = "the horizon ends" if is_after else f"its start on {timeline.day_text(until_s)}"
    return f"{work.unit} will probably fail before {before}: the chance is {100 * risk:.0f} %."


def _shut_out(outcome: Outcome) -> Iterator[Conflict]:
    """Jobs that fall due, and that one limit would keep out even if they had it to themselves."""
    problem, found = outcome.problem, defaultdict[Limit, list[str]](list)
    for choices, start in outcome.chosen():
        job = choices.job
        wanted = job.costs < job.costs[-1]
        if start == job.after and wanted.any():
            for limit, lacks in outcome.room.lacks(job).items():
                if lacks[wanted].all():
                    found[limit].append(job.name)
    for limit, units in found.items():
        cause = {"budget": "no year's budget is enough", "crews": "there are too few crews"}.get(
            limit, "no unit can be spared for long enough"
        )
        end = problem.timeline.day_text(problem.timeline.end_s)
        reason = f"No slot before {end} will do for {listed(units, MOST_NAMED)}: {cause}."
        yield Conflict(limit=limit, units=units, reason=reason)


def _missed_date(outcome: Outcome, choices: Choices, start: int) -> str | None:
    job, work, timeline = choices.job, choices.work, outcome.problem.timeline
    latest_s, day = choices.until_s, timeline.day_text
    if start == timeline.count:
        is_too_long = work.days * SECONDS_PER_DAY > timeline.end_s - timeline.now_s
        if is_too_long and min(work.best_s, latest_s) < timeline.end_s:
            return f"The overhaul of {job.name} takes longer than all the slots. Plan more of them."
        if latest_s < timeline.end_s:
            return (
                f"{job.name} must start by {day(latest_s)}, but cannot both start in time and end "
                "within the horizon. Plan more slots."
            )
        return None
    if not job.slots_off[start]:
        return None
    start_s = choices.starts_s[start]
    if latest_s < timeline.now_s:
        return f"{job.name} had to start by {day(latest_s)}, and starts on {day(start_s)}."
    wanted_s = min(latest_s, max(choices.from_s, work.best_s))
    slot = min(max(0, timeline.slot_at(wanted_s)), timeline.count - 1)
    lacks = outcome.lacks(choices, start)
    kinds: list[Blocker] = [limit for limit in lacks if lacks[limit][slot]]
    if np.isinf(job.costs[slot]):
        kinds = ["earliest" if choices.starts_s[slot] < work.earliest_s else "horizon"]
    demand = f"by {day(latest_s)}" if start_s > latest_s else f"from {day(choices.from_s)} on"
    causes = outcome.causes(choices, slot, kinds) or "no slot starts within its dates"
    return f"{job.name} must start {demand}, but starts on {day(start_s)}: {causes}."


def _broken_limits(outcome: Outcome) -> Iterator[Conflict]:
    problem = outcome.problem
    timeline, away = problem.timeline, {each.unit for each in problem.found.absences}
    for limit, station, places, most in _runs(outcome):
        units = outcome.holders(limit, station, places)
        names = listed(units, MOST_NAMED)
        if limit == "budget":
            year = timeline.day_text(timeline.year_starts_s[places.start])
            excess = money_text(most, problem.found.currency)
            cause = f", for {names}" if units else " already"
            reason = f"The budget of the year from {year} is passed by {excess}{cause}."
        elif limit == "standby" and away.issuperset(units):
            # A failure in a season with no standby is the control room's news, and no demand.
            continue
        else:
            first, last = timeline.starts_s[places.start], timeline.edges_s[places.stop]
            more = (
                "crews than there are"
                if limit == "crews"
                else f"units out than {station} can spare"
            )
            reason = (
                f"From {timeline.day_text(first)} to {timeline.day_text(last)}, {names} would take "
                f"more {more}: {most:.0f} too many."
            )
        yield Conflict(limit=limit, station=station, units=units, reason=reason)


def _runs(outcome: Outcome) -> list[tuple[Limit, str | None, range, float]]:
    """Breaches in slots that follow each other are one, with the greatest excess among them."""
    runs: list[tuple[Limit, str | None, range, float]] = []
    for limit, station, place, excess in outcome.left.breaches():
        first = place
        if (
            runs
            and limit != "budget"
            and (*runs[-1][:2], runs[-1][2].stop) == (limit, station, place)
        ):
            *_, places, most = runs.pop()
            first, excess = places.start, max(excess, most)
        runs.append((limit, station, range(first, place + 1), excess))
    return runs
