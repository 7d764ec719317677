"""Learns each well's baseline from its history, as the live rule would."""

from collections import deque
from collections.abc import Iterable, Mapping

from gasward.contracts.journal import Entry
from gasward.fleet import Fleet
from gasward.report.parts import Cell, Section, Table
from gasward.storage.rules.well import WellRule
from gasward.storage.settings.learned import DIRECTIONS, LearnedFlow, LearnedWells
from gasward.unit.fold import Engine

_ABOUT = (
    "The coefficients are for MPa and thousand m3 a day. A baseline is taken from a well's first "
    "steady days and tests, so it is only as good as the well was then. One that was learned at "
    "one rate serves only `plan`: test the well at three."
)


def fit_wells(
    fleet: Fleet, type_name: str, entries_by_unit: Mapping[str, Iterable[Entry]]
) -> tuple[LearnedWells | None, list[Section]]:
    engine = Engine(fleet, rules=(WellRule,), with_hindsight=True)
    learned: LearnedWells = {}
    rows: list[list[Cell]] = []
    untold = []
    for name, entries in entries_by_unit.items():
        deque(engine.run(entries), maxlen=0)
        if (latest := engine.latest(name)) is None:
            continue
        del engine.units[name]
        if latest.details["well"]["health"] is None:
            untold.append(f"{name}: {latest.reason}")
        for direction in DIRECTIONS:
            flow = latest.details["well"][direction]
            if flow is None or (flow["baseline"] == "given" and not flow["usual_health"]):
                continue
            source, health = flow["baseline"], flow["usual_health"]
            terms = {key: flow[key] for key in "abcn" if key in flow and source != "given"}
            terms["at_one_rate"] = source == "learned at one rate"
            learned.setdefault(name, {})[direction] = LearnedFlow(**terms, health=health)
            rows.append([name, direction, source, flow.get("a"), flow.get("b"), health])
    table = Table(["Well", "Direction", "Baseline", "a", "b", "Latest health"], rows)
    blocks: list[str | Table] = [_ABOUT, table] if rows else []
    return learned or None, [Section(f"{type_name}: wells", [*blocks, *untold])]
