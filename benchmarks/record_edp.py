"""Two real wind turbines, by EDP, whose history is loaded shuffled after they go live.

Their temperatures show weather and load but no wear, so any trend is borderline. That makes
this the hardest case for a refold. The limits, the law and the costs are made up.
"""

import csv
import gzip
import random
from collections.abc import Iterator

from benchmarks import public_data
from benchmarks.record_units import Input, engine_for
from gasward.contracts.events import parse_event
from gasward.contracts.instants import parse_instant
from gasward.contracts.journal import EventEntry, Reading
from gasward.contracts.outputs import Advisory, Prognosis

GO_LIVE_S = parse_instant("2017-12-01T00:00:00Z")
NOMINALS_AND_LIMITS = {
    "Gen_Bear_Temp_Avg": (40, 95),
    "Gear_Bear_Temp_Avg": (50, 75),
    "Gear_Oil_Temp_Avg": (45, 55),
    "Hyd_Oil_Temp_Avg": (30, 60),
    "HVTrafo_Phase2_Temp_Avg": (60, 90),
}
UNDER_E = {
    "life": {"shape": 3, "scale_hours": 15_000},
    "costs": {"planned": 1, "failure": 6},
    "strategy": {"name": "E", "check_hours": 720},
}
Ending = tuple[Prognosis, set[str]]


def endings(wear: dict[str, float]) -> Iterator[tuple[Ending, Ending]]:
    """For each turbine and each signal taken as its wear: the clean run's, and the late one's."""
    for turbine in ("T01", "T07"):
        history = _history(turbine)
        past = [entry for entry in history if entry.time_s < GO_LIVE_S]
        late = history[len(past) :] + random.Random(1).sample(past, len(past))
        for signal, (nominal, limit) in NOMINALS_AND_LIMITS.items():
            scale = {"signal": signal, "nominal": nominal, "limit": limit}
            settings = {"wear": scale | wear, **UNDER_E}
            yield _ending(settings, history), _ending(settings, late)


def _history(turbine: str) -> list[Input]:
    history: list[Input] = []
    with gzip.open(public_data.folder("edp") / "signals_hourly.csv.gz", "rt") as file:
        for row in (row for row in csv.DictReader(file) if row["unit"] == turbine):
            signals = {name: float(row[name]) for name in NOMINALS_AND_LIMITS if row[name]}
            history.append(Reading("U1", parse_instant(row["time"]), None, signals))
    with (public_data.folder("edp") / "failure_log.csv").open() as file:
        for row in csv.DictReader(file, delimiter=";"):
            if row["Turbine_ID"] == turbine:
                failure = {"kind": "failure", "unit": "U1", "time": row["Timestamp"]}
                history.append(EventEntry.of(parse_event(failure)))
    return sorted(history, key=lambda entry: entry.time_s)


def _ending(settings: dict[str, object], entries: list[Input]) -> Ending:
    engine = engine_for(settings)
    advisories = {said.id: said for said in engine.run(entries) if isinstance(said, Advisory)}
    return engine.latest("U1"), {a.action for a in advisories.values() if a.status == "open"}
