"""What a programme had to assume, and what in its fleet file is probably not meant."""

from collections.abc import Iterator

import numpy as np

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.programme.studies.problem import Problem
from gasward.programme.studies.works import MOST_NAMED, USUAL_OVERHAUL_DAYS
from gasward.unit.wording import listed

_STALE_DAYS = 30


def notes_on(problem: Problem) -> list[str]:
    named = [
        f"{remark}: {listed(names, MOST_NAMED)}." for remark, names in _of_units(problem) if names
    ]
    return [*named, *_of_stations(problem)]


def _of_units(problem: Problem) -> Iterator[tuple[str, list[str]]]:
    fleet, timeline, works = problem.fleet, problem.timeline, problem.found.works
    heard, stale_s = problem.present.units, timeline.now_s - _STALE_DAYS * SECONDS_PER_DAY
    yield (
        "Failed or out for other work, and so taking up standby",
        [f"{each.unit} until {timeline.day_text(each.until_s)}" for each in problem.found.absences],
    )
    yield (
        f"Not heard for over {_STALE_DAYS} days, and taken to have gone on as before",
        [w.unit for w in works if heard[w.unit].time.timestamp() < stale_s and w.status != "begun"],
    )
    yield (
        "The age is uncertain, and the prognosis says why",
        [w.unit for w in works if heard[w.unit].details.age],
    )
    yield (
        f"No `overhaul_days` is given, so {USUAL_OVERHAUL_DAYS:.0f} days are taken",
        [w.unit for w in works if fleet.overhaul_days(w.settings) is None],
    )
    yield (
        "The station is not under `stations`, so its standby limits nothing",
        [w.unit for w in works if w.settings.station not in (None, *fleet.file.stations)],
    )
    if np.isfinite(problem.limits.room.budget).any():
        yield (
            "No `costs.planned` is given, so the work takes nothing from the budget",
            [w.unit for w in works if not w.settings.costs.planned],
        )


def _of_stations(problem: Problem) -> Iterator[str]:
    planned_for = {work.settings.station for work in problem.found.works}
    for name, station in problem.fleet.file.stations.items():
        if name not in planned_for:
            continue
        stated, known = station.required + station.standby, problem.found.units_by_station[name]
        if known != stated:
            yield (
                f"{name} has {stated} units by its `required` and `standby`, but {known} name it. "
                f"Its figures are trusted, so up to {max(1, station.standby)} may be out at once."
            )
        if (problem.limits.room.spare[name] > 0).mean() < 0.1:
            yield f"{name} can spare a unit in hardly any slot. Seasons are written month first."
