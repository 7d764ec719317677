"""However the history of wells and their store is told, it ends where a clean run does."""

from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from gasward.contracts.outputs import Prognosis
from gasward.fleet import Fleet
from gasward.unit.profile import Rulebook
from tests.support.retelling import MISHAPS, Listener, differences, open_advisories, retold
from tests.support.storage import (
    DAY_S,
    NOVEMBER_S,
    TESTED,
    TUBING,
    WITHDRAWAL,
    flowing,
    store_with,
)

UNITS = ("W1", "W2", "W3", "LONE", "S")


def fleet(well=None, unit="MPa", **store):
    plan = WITHDRAWAL | {"demand": [{"days": 40, "million_m3_per_day": 2.2}]}
    document = store_with(3, TESTED | {"tubing": TUBING} | (well or {}), withdrawal=plan, **store)
    document["types"]["well"]["signals"] = {"p_bottom": {"unit": unit}}
    document["types"]["learned"] = {"kind": "well", "signals": {"p_bottom": {"unit": unit}}}
    document["units"]["LONE"] = {"type": "learned"}
    return Rulebook(Fleet(document))


PLANT = SimpleNamespace(
    rulebooks=[
        fleet(),
        fleet({"a": 0.02, "advise_below": 0.6}),
        fleet(unit="bar"),
        fleet(cushion_million_m3=2900),
    ]
)
HAPPENINGS = st.one_of(
    st.tuples(st.just("day"), st.none(), st.none()),
    st.tuples(st.just("day"), st.none(), st.none()),
    st.tuples(st.just("health"), st.sampled_from(UNITS[:4]), st.sampled_from([0.6, 0.7, 0.83, 1])),
    st.tuples(st.just("status"), st.sampled_from(UNITS[:4]), st.booleans()),
    st.tuples(st.just("treatment"), st.sampled_from(UNITS[:4]), st.none()),
    st.tuples(st.just("survey"), st.just("S"), st.sampled_from([7.0, 9.0])),
)


def history_of(happenings):
    events, healths, day = [], {"W1": 0.7, "W2": 1, "W3": 1, "LONE": 1}, 0

    def add(kind, unit, **fields):
        time_s = NOVEMBER_S + day * DAY_S + (kind != "telemetry") * 60 * len(events)
        events.append(
            {"kind": kind, "unit": unit, "time": time_s, "id": f"e{len(events)}"} | fields
        )

    for what, unit, value in [("day", None, None), *happenings, ("day", None, None)]:
        if what == "day":
            day += 1
            add("telemetry", "S", signals={"inventory": 3000 - 2 * day})
            for name, health in healths.items():
                add("telemetry", name, signals=flowing(name, day, health, reservoir=9).signals)
        elif what == "health":
            healths[unit] = value
        elif what == "status":
            add("status", unit, status="running" if value else "out-of-service")
        elif what == "treatment":
            healths[unit] = 1
            add("maintenance", unit, work="cleaning")
        else:
            add("survey", unit, pressure_mpa=value, inventory_million_m3=3000 - 2 * day)
    return events


def outcome(listener):
    """As it was last published. Ids, and the words of an advisory, depend on when it was told."""
    latest = {each.unit: each for each in listener.said.of(Prognosis)}
    figures = {
        unit: {key: latest[unit].details.get(key) for key in ("well", "store", "inventory")}
        | {"status": latest[unit].status}
        for unit in UNITS
    }
    figures["times"] = [listener.engine.latest(unit).time for unit in UNITS[:4]]
    return figures | {"needs": sorted([a.unit, a.rule] for a in open_advisories(listener.said))}


@pytest.mark.parametrize("examples", [6, pytest.param(80, marks=pytest.mark.long)])
def test_late_corrected_and_repeated_input_and_edits_leave_no_trace(examples):
    # Shrinking one failure would take minutes.
    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(
        st.lists(HAPPENINGS, min_size=10, max_size=16), st.lists(MISHAPS, min_size=20, max_size=20)
    )
    def holds(happenings, mishaps):
        history = history_of(happenings)
        told = Listener(PLANT)
        told.hear(retold(history, (3 * mishaps)[: len(history)]))
        assert not differences(outcome(told), outcome(Listener.of_clean(PLANT, history)))

    holds()
