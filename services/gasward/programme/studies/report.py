"""A programme in sentences, tables and charts."""

from collections.abc import Iterator
from datetime import datetime

from gasward.contracts.instants import SECONDS_PER_DAY, format_day
from gasward.fleet.zones import zone_named
from gasward.programme.studies.result import Entry, Programme
from gasward.report.parts import Bar, Chart, Gantt, Row, Section, Series, Table, percent
from gasward.unit.wording import money_text

_LOOKS = {"planned": "Planned", "fixed": "Fixed by a planner", "begun": "Under way"}


def report(programme: Programme) -> list[Section]:
    sections = [
        Section("Summary", list(_summary(programme))),
        Section("Demands that cannot be met", [each.reason for each in programme.conflicts]),
        Section("Dates", list(_dates(programme))),
        Section("After the horizon", list(_after(programme))),
        Section("Crews and budget", list(_use(programme))),
        Section("The coming years", list(_years(programme))),
        Section("Left out", list(_left_out(programme))),
    ]
    return [section for section in sections if section.blocks]


def _summary(programme: Programme) -> Iterator[str]:
    jobs, currency, zone = programme.jobs, programme.currency, zone_named(programme.timezone)
    dated = sum(job.slot is not None for job in jobs)
    yield (
        f"From {format_day(programme.start, zone)} to {format_day(programme.slots[-1].end, zone)}"
        ", in "
        f"{len(programme.slots)} slots of {programme.slot_days:.4g} days. "
        f"Overhauls dated: {dated}. "
        f"After the horizon: {len(jobs) - dated}. Machines left out: {len(programme.left_out)}."
    )
    if jobs:
        lost = sum(job.lost_flow_cost for job in jobs)
        cost = f"These dates cost {money_text(programme.cost, currency)}"
        cost += " more than each unit's own best"
        cost += f", of which {money_text(lost, currency)} is lost flow." if lost else "."
        gap = f"cheaper by {percent(programme.gap, 2)} at most"
        if programme.method == "fallback":
            yield (
                f"{cost} The solver ran out of time, so the most urgent jobs were placed first. "
                f"The best programme is {gap}. Raise `time_limit_seconds` to look for it."
            )
        else:
            yield f"{cost} " + (
                f"The best programme is {gap}." if programme.gap else "No programme is cheaper."
            )
    if programme.what_if:
        yield " ".join(each.reason for each in programme.what_if)
    yield from programme.notes


def _dates(programme: Programme) -> Iterator[Gantt | Table]:
    jobs = [job for job in programme.jobs if job.slot is not None]
    if not jobs:
        return
    rows = [
        Row(
            job.unit,
            job.station,
            Bar(job.start or 0.0, job.end or 0.0, _LOOKS[job.status]),
            job.best,
            [(slot.start, slot.end) for slot in programme.slots if job.station in slot.closed],
        )
        for job in sorted(jobs, key=lambda job: job.station or "")
    ]
    span = programme.start, programme.slots[-1].end
    looks = list(_LOOKS.values())
    yield Gantt("Overhauls by station", *span, rows, looks, "Its own best date", "No unit to spare")
    yield Table(
        ("Unit", "Slot", "Start", "End", "Best date", "Cost", "Fails first", "Why"),
        [
            (
                job.unit,
                job.slot,
                _day(programme, job.start),
                _day(programme, job.end),
                *_figures(programme, job),
            )
            for job in jobs
        ],
    )


def _after(programme: Programme) -> Iterator[Table]:
    jobs = sorted((job for job in programme.jobs if job.slot is None), key=lambda job: -job.cost)
    if jobs:
        rows = [(job.unit, *_figures(programme, job)) for job in jobs]
        yield Table(("Unit", "Best date", "Cost", "Fails first", "Why"), rows)


def _figures(programme: Programme, job: Entry) -> tuple[str, int, str, str]:
    return _day(programme, job.best), round(job.cost), percent(job.risk), job.reason


def _use(programme: Programme) -> Iterator[Chart | Table]:
    slots = programme.slots
    if not any(slot.crews_used for slot in slots):
        return
    days = [
        (time_s - programme.start) / SECONDS_PER_DAY
        for slot in slots
        for time_s in (slot.start, slot.end)
    ]
    series = [Series("At work", days, [slot.crews_used for slot in slots for _ in "ab"])]
    if all(slot.crews is not None for slot in slots):
        series.append(
            Series("At hand", days, [s.crews or 0 for s in slots for _ in "ab"], "dashed")
        )
    most = max(max(each.y) for each in series)
    since = f"Days from {_day(programme, programme.start)}"
    # A shorter axis would be marked in half crews.
    yield Chart("Crews", since, "Crews", series, y_range=(0, max(5, 1.25 * most)))
    rows = [(_day(programme, year.start), year.budget, year.spent) for year in programme.budgets]
    yield Table(("Year from", "Budget", "Taken"), rows)


def _years(programme: Programme) -> Iterator[str | Chart | Table]:
    years = programme.workload
    if not any(year.overhauls for year in years):
        return
    yield (
        "The overhauls to expect of the units above, with those that a failure forces. "
        "Beyond its dates, the programme's limits are not applied."
    )
    names = [_day(programme, max(year.start, programme.start)) for year in years]
    counts = [round(year.overhauls, 1) for year in years]
    yield Chart(
        "Overhauls", "Year from", "Expected", [Series("", [n[:7] for n in names], counts, "bars")]
    )
    rows = [(n, y.overhauls, y.spending, y.crew_days) for n, y in zip(names, years, strict=True)]
    yield Table(("Year from", "Overhauls", "Spending", "Crew days"), rows)


def _left_out(programme: Programme) -> Iterator[Table]:
    if programme.left_out:
        yield Table(("Unit", "Why"), [(each.unit, each.reason) for each in programme.left_out])


def _day(programme: Programme, time_s: float | None) -> str:
    zone = zone_named(programme.timezone)
    return "-" if time_s is None else f"{datetime.fromtimestamp(time_s, zone):%Y-%m-%d}"
