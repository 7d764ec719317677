"""However defects are told, the section ends where a clean run does, and none is lost."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasward.contracts.journal import Review
from gasward.defects.rules.survey import Survey
from gasward.fleet import Fleet
from gasward.unit.fold import Engine
from tests.support.defects import (
    BARELY_SCHEDULED,
    DEEP,
    IMMEDIATE,
    MONITORED,
    SCHEDULED,
    WALL,
    YEAR_HOURS,
    CorrodedLine,
    defect,
    event,
    gauge,
    listing,
    open_digs,
    repair,
    walled,
    walled_engine,
)
from tests.support.sections import section, section_fleet

REVIEW = Review("S1", 0.0)
SIZES = st.sampled_from([MONITORED, BARELY_SCHEDULED, SCHEDULED, IMMEDIATE, DEEP, (3, 300)])
PLACES = st.sampled_from([100, 100.45, 105, 111, 700, 5000, 60_000])


def ending(line):
    digs = [(each.priority, each.due, each.evidence) for each in open_digs(line)]
    for *_, evidence in digs:
        # These are as of the last revision, which nothing that a planner acts on has outdated.
        for name in ("run", "defect_id", "found", "flow_kept", "gas_saved_m3", "immediate_from"):
            evidence.pop(name, None)
        evidence.pop("growth_mm_per_year", None)
    alerts = {a.id: a for a in line.said.alerts if a.rule == "defect"}.values()
    firing = [each.severity for each in alerts if each.status == "firing"]
    advised = line.engine.units["S1"].unit.advised
    return (
        digs,
        firing,
        line.latest.details["defects"],
        "defect-inspection" in advised,
    )


@st.composite
def histories(draw):
    """What is true in its order, and the same as it might be told."""
    true, told = [], []
    for run, hours in enumerate(draw(st.sampled_from([[0], [0, 3 * YEAR_HOURS]]))):
        for number, place in enumerate(draw(st.lists(PLACES, min_size=1, max_size=4, unique=True))):
            name, size, at_m = f"d{number}", draw(SIZES), place + 2 * run
            true.append(defect(name, at_m, size, hours))
            wrong = defect(name, draw(PLACES), draw(SIZES), hours)
            mended = defect(name, at_m, size, hours, revision=1)
            told += draw(st.sampled_from([[true[-1]], [true[-1]] * 2, [wrong, mended]]))
        if draw(st.booleans()):
            true.append(defect("m", draw(PLACES), draw(SIZES), hours + 100, dig=True))
            told.append(true[-1])
        if draw(st.booleans()):
            true.append(repair(draw(PLACES), hours + 200, id=f"WO-{run}"))
            told.append(true[-1])
    mistakes = {
        "ghost": [defect("ghost", draw(PLACES), IMMEDIATE)],
        "WO-x": [repair(draw(PLACES), 300, id="WO-x")],
        "run:B": [defect(f"d{n}", 700 + n, SCHEDULED, YEAR_HOURS, run="B") for n in range(2)],
    }
    for name in draw(st.sets(st.sampled_from(sorted(mistakes)))):
        told += [*mistakes[name], event("retraction", 4 * YEAR_HOURS, retracts=name)]
    pressure = draw(st.sampled_from([3.0, 7.3]))
    readings = [gauge(4 * YEAR_HOURS + hour, p_in=pressure, p_out=pressure) for hour in range(2)]
    return [*true, *readings], draw(st.permutations([*told, *readings]))


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(histories(), st.sampled_from([None, {"maop_mpa": 6.0}, {"thickness_mm": 12}, {}]), st.data())
def test_any_telling_and_any_edit_end_where_a_clean_run_does(history, first_wall, data):
    (true, told), final = history, {"most_advisories": 2}
    clean = walled(**final)
    clean.feed(*true)
    line = section(silence_seconds=0) if first_wall is None else walled(**first_wall)
    edited_at = data.draw(st.integers(0, len(told)))
    for entry in told[:edited_at]:
        line.feed(entry)
    line.restart(walled_engine(**final))
    line.feed(*told[edited_at:], REVIEW)
    assert ending(line) == ending(clean)


def test_defects_wait_for_a_wall():
    line = section()
    (told,) = line.feed(defect("d7", 500, SCHEDULED)).rejected
    assert "no `wall`" in told.reason
    line.restart(walled_engine())
    assert line.feed(REVIEW).advisory.evidence["safe_mpa"] == 6.1471


@pytest.mark.parametrize(
    ("fields", "remark"),
    [
        ({"depth_mm": 40}, "`depth_percent`"),
        ({"depth_percent": 70}, "is not 70 %"),
        ({"depth_mm": None, "depth_percent": 0.4}, "Write 40"),
        ({"length_mm": 0.4}, "looks like metres"),
        ({"wall_mm": 0.65}, "Is it in mm?"),
        ({"width_mm": 9000}, "round the pipe"),
        ({"position_m": 41_250_0}, "beyond the section's 120 km"),
    ],
)
def test_an_impossible_size_is_refused_and_its_mended_defect_taken(fields, remark):
    line, sound = walled(), {"id": "d7", "position_m": 500, "depth_mm": 6.6, "length_mm": 400}
    said = line.feed(event("defect", 0, **sound | fields), defect("other", 9, MONITORED))
    assert [remark in each.reason for each in said.rejected] == [True]
    assert (said.advisories, said.prognosis.details["defects"]["unusable"]) == ([], 1)
    assert line.feed(event("defect", 0, **sound)).advisory.evidence["safe_mpa"] == 6.1471


@pytest.mark.parametrize("size", [(-1, 100), (5, 0), (None, 100), (5, None)])
def test_metal_loss_needs_a_size(size):
    with pytest.raises(ValueError, match=r"depth_mm|length_mm"):
        defect("d", 1, size)


@pytest.mark.parametrize(
    "wrong", [{"smts_mpa": 400}, {"outer_mm": 30}, {"maop_mpa": 74}, {"tolerance_mm": 10}]
)
def test_an_impossible_wall_is_a_mistake_in_the_fleet_file(wrong):
    with pytest.raises(ValueError, match=r"swapped|half of|not bar"):
        walled(**wrong)


def test_other_content_under_an_id_of_the_same_run_is_a_conflict():
    line = walled()
    said = line.feed(defect("d7", 500, SCHEDULED), defect("d7", 900, IMMEDIATE))
    assert [each.cause for each in said.rejected] == ["conflict"]
    line.feed(event("retraction", 1, retracts="d7"))
    assert [dig.evidence["position_m"] for dig in open_digs(line)] == [900]


def test_a_revision_may_move_a_defect_by_some_days():
    line = walled()
    line.feed(defect("d7", 500, IMMEDIATE), defect("d7", 500, SCHEDULED, 48, revision=1))
    assert [dig.evidence["safe_mpa"] for dig in open_digs(line)] == [6.1471]


def test_a_retraction_must_say_which_run_it_means():
    line = walled()
    line.feed(defect("d7", 500, SCHEDULED), defect("d7", 9000, SCHEDULED, YEAR_HOURS, run="B"))
    (told,) = line.feed(event("retraction", 2 * YEAR_HOURS, retracts="d7")).rejected
    assert "d7@2010-01-01, d7@B" in told.reason
    line.feed(event("retraction", 2 * YEAR_HOURS, retracts="d7@B"))
    assert [dig.evidence["position_m"] for dig in open_digs(line)] == [500]


def test_a_retracted_run_returns_only_under_a_higher_revision():
    line = walled()
    first = line.feed(defect("d7", 500, SCHEDULED)).advisory
    assert (
        line.feed(event("retraction", 1, retracts="run:2010-01-01")).advisory.status == "withdrawn"
    )
    assert "higher `revision`" in line.feed(defect("d7", 500, SCHEDULED)).rejected[0].reason
    assert line.feed(defect("d7", 500, SCHEDULED, revision=1)).advisory.id == first.id


def test_defects_follow_a_change_of_name():
    line = walled()
    first = line.feed(defect("d7", 500, SCHEDULED)).advisory
    types = section_fleet(wall=WALL).document["types"]
    line.restart(
        Engine(Fleet({"types": types, "units": {"S2": {"type": "line", "formerly": "S1"}}}))
    )
    said = line.feed(defect("d7", 500, SCHEDULED), defect("d8", 900, SCHEDULED))
    assert first.id in {each.id for each in said.advisories if each.unit == "S2"}
    assert line.engine.latest("S2").details["defects"]["known"] == 2


def test_a_long_list_amid_readings_is_assessed_a_few_times_and_never_again(monkeypatch):
    surveys, survey = [], Survey.of
    monkeypatch.setattr(Survey, "of", lambda *given: surveys.append(1) or survey(*given))
    line, entries = walled(most_advisories=5), CorrodedLine(2000).entries()
    for second in range(100):
        entries.insert(21 * second, gauge(24 + second / 3600, p_in=3, p_out=3))
    line.feed(*entries)
    assert 2 <= len(surveys) <= 9
    assert len(listing(line).defects) == 2000
    surveys.clear()
    line.restart(walled_engine(most_advisories=5))
    said = line.feed(gauge(12, p_in=3, p_out=3), gauge(48, p_in=3, p_out=3), *entries[:50])
    assert (surveys, said.advisories) == ([], [])
    assert len(line.engine.save_parts("S1")[""]) < 30_000


def test_defects_that_were_stored_in_their_first_format_open_whole():
    line = walled()
    line.engine.load((Path(__file__).parents[1] / "formats" / "defects-1.msgpack").read_bytes())
    said = line.feed(repair(500, 4))
    done = [each.id for each in said.advisories if each.status == "done"]
    assert (done, [each.status for each in said.alerts]) == (["adv-33e71e419fab10c3"], ["resolved"])
    assert [each["class"] for each in listing(line).defects] == [
        "repaired",
        "repaired",
        "unassessed",
    ]
