"""Defects become dated digs, which last from run to run until they are repaired."""

import pytest
from pytest import approx

from gasward.contracts.instants import parse_instant
from gasward.gateway.cmms.orders.events import work_of
from tests.gateway.test_words import lacking_in
from tests.support.defects import (
    BARELY_SCHEDULED,
    DEEP,
    IMMEDIATE,
    MONITORED,
    SCHEDULED,
    YEAR_HOURS,
    CorrodedLine,
    defect,
    event,
    gauge,
    listing,
    open_digs,
    repair,
    walled,
)
from tests.support.timeline import time_at


def years(time):
    return (parse_instant(time) - time_at(0)) / 3600 / YEAR_HOURS


def later(line, years):
    return line.feed(gauge(years * YEAR_HOURS, p_in=3.0, p_out=3.0))


@pytest.mark.parametrize(
    ("size", "figures", "priority", "due", "immediate"),
    [
        (MONITORED, (11.6172, 8.3644, 0.8847), 3, 22.87, 27.5),
        (BARELY_SCHEDULED, (9.7517, 7.0212, 1.0539), 2, 1.0, 11.13),
        (SCHEDULED, (8.5376, 6.1471, 1.2038), 2, 1.0, 2.47),
        (IMMEDIATE, (6.7856, 4.8856, 1.5146), 1, 0.0, None),
    ],
)
def test_a_defect_gets_its_pressures_class_and_date(size, figures, priority, due, immediate):
    dig = walled(lead_days=10_000).feed(defect("d7", 41250, size)).advisory
    told = dig.evidence
    assert (told["failure_mpa"], told["safe_mpa"], told["erf"]) == approx(figures, abs=1e-4)
    assert (dig.rule, dig.action, dig.priority) == ("defect", "repair", priority)
    assert years(dig.due) == approx(due, abs=0.005)
    assert (told["immediate_from"] and years(told["immediate_from"])) == approx(
        immediate, abs=0.005
    )
    assert told["limit_mpa"] == min(told["safe_mpa"], 7.4)
    assert told["work_mpa"] <= told["limit_mpa"]
    assert "km 41.250" in dig.reason
    assert "screening" in dig.reason


@pytest.mark.parametrize(
    ("before", "more", "limit_mpa"),
    [([gauge(0, p_in=7.0, p_out=7.0)], {}, 5.6), ([], {"pressure_barg": 70}, 5.6), ([], {}, 5.92)],
)
def test_a_deep_pit_is_held_to_four_fifths_of_the_pressure_that_it_had(before, more, limit_mpa):
    line = walled()
    dig = line.feed(*before, defect("d6", 500, DEEP, **more)).advisory
    assert line.latest.details["defects"]["lowest_safe_mpa"] == approx(limit_mpa)
    assert listing(line).defects[0]["safe_mpa"] == approx(limit_mpa)
    assert listing(line).digs[0]["safe_mpa"] == approx(limit_mpa)
    assert (dig.priority, dig.evidence["failure_mpa"]) == (1, None)
    assert dig.evidence["safe_mpa"] == dig.evidence["limit_mpa"] == approx(limit_mpa)


def test_a_leak_is_mended_at_seven_tenths_of_maop_and_without_machines():
    dig = walled().feed(defect("leak", 500, (16, 5), leak=True)).advisory
    assert (dig.priority, dig.evidence["safe_mpa"]) == (1, None)
    assert dig.evidence["work_mpa"] == approx(5.18)
    assert dig.evidence["conditional_methods"] == ["sleeve-b", "clamp"]
    assert "no digging machines" in dig.reason


@pytest.mark.parametrize(("method", "safe_mpa"), [("b31g", 0.72 * 9.4245), ("dnv", 0.648 * 9.7585)])
def test_other_methods_may_be_chosen(method, safe_mpa):
    dig = walled(method=method, tolerance_mm=0).feed(defect("d3", 9, SCHEDULED)).advisory
    assert dig.evidence["safe_mpa"] == approx(safe_mpa, abs=1e-3)


def test_a_percentage_is_of_the_wall_at_the_defect():
    line = walled()
    line.feed(
        defect("a", 100, (None, 400), depth_percent=40),
        defect("b", 900, (None, 400), depth_percent=40, wall_mm=20),
    )
    (dig,), (_, thick) = open_digs(line), listing(line).defects
    assert dig.evidence["failure_mpa"] == approx(8.5376, abs=1e-4)
    assert (thick["depth_mm"], thick["class"]) == (8.0, "monitored")


@pytest.mark.parametrize(("apart_m", "failure_mpa"), [(0.04, 9.2070), (0.05, 10.2984)])
def test_neighbours_are_one_dig_and_the_closest_one_defect(apart_m, failure_mpa):
    pair = defect("a", 1000, (6, 150)), defect("b", 1000.15 + apart_m, (7, 200))
    dig = walled(tolerance_mm=0).feed(*pair).advisory
    assert dig.evidence["failure_mpa"] == approx(failure_mpa, abs=1e-4)
    assert dig.evidence["defects_in_dig"] == 2


def test_a_dig_has_the_earliest_date_of_all_within_one_excavation():
    line = walled()
    line.feed(defect("a", 100, SCHEDULED), defect("b", 108, IMMEDIATE), defect("c", 114, SCHEDULED))
    spans = [(d.priority, d.evidence["from_m"], d.evidence["to_m"]) for d in open_digs(line)]
    assert spans == [(1, 100, 108.8), (2, 114, 114.4)]


@pytest.mark.parametrize("feature", ["crack", "dent", "gouge", "stress-corrosion", "girth-weld"])
def test_what_is_not_metal_loss_is_never_called_safe(feature):
    line = walled()
    dig = line.feed(
        defect("pit", 98, MONITORED), defect("x", 100, (1, 20), feature=feature)
    ).advisory
    figures = [dig.evidence[name] for name in ("failure_mpa", "safe_mpa", "limit_mpa", "work_mpa")]
    assert (figures, dig.priority, dig.evidence["class"]) == ([None] * 4, 2, "unassessed")
    assert "engineer must assess" in dig.reason
    assert listing(line).defects[1]["safe_mpa"] is listing(line).digs[0]["safe_mpa"] is None


@pytest.mark.parametrize("feature", ["gouge", "seam-weld", "crack", "other"])
@pytest.mark.parametrize(
    ("size", "priority", "limit_mpa"), [(IMMEDIATE, 1, 4.8856), (SCHEDULED, 2, 6.1471)]
)
def test_a_second_fault_never_makes_lost_wall_less_urgent(feature, size, priority, limit_mpa):
    line = walled()
    said = line.feed(
        gauge(0, p_in=7, p_out=7),
        defect("pit", 98, BARELY_SCHEDULED),
        defect("x", 100, size, feature=feature),
    )
    told = said.advisory.evidence
    assert (said.advisory.priority, told["limit_mpa"], told["safe_mpa"]) == (
        priority,
        limit_mpa,
        None,
    )
    assert (said.alert.evidence["limit_mpa"], said.alert.evidence["safe_mpa"]) == (limit_mpa, None)
    assert listing(line).digs[0]["safe_mpa"] is None


def test_a_dent_that_an_engineer_accepts_stays_until_it_is_found_deeper():
    line, dent = walled(), {"feature": "dent"}
    line.feed(defect("x", 100, (20, 300), **dent))
    line.feed(defect("x", 100, (20, 300), **dent, accepted=True, revision=1))
    line.feed(defect("y", 101, (21, 300), 5 * YEAR_HOURS, **dent))
    assert not open_digs(line)
    line.feed(defect("z", 101, (30, 300), 9 * YEAR_HOURS, **dent))
    assert [dig.evidence["depth_mm"] for dig in open_digs(line)] == [30]


def test_a_monitored_defect_comes_due_and_grows_more_urgent_under_one_id():
    line = walled(inspection_years=50)
    line.feed(defect("d1", 500, MONITORED))
    later(line, 21.8)
    assert not open_digs(line)
    for year in (21.9, 22.0, 22.9, 23.0, 27.6):
        later(line, year)
    digs = [each for each in line.said.advisories if each.rule == "defect"]
    assert [(each.id, each.priority) for each in digs] == [(digs[0].id, p) for p in (3, 2, 1)]


def test_readings_and_repeats_revise_nothing():
    line = walled()
    line.feed(defect("d7", 500, SCHEDULED))
    line.feed(*(gauge(hour, p_in=5 + hour % 3 / 4, p_out=4) for hour in range(1, 60)))
    line.feed(defect("d7", 500, SCHEDULED), gauge(30.5, p_in=5, p_out=4))
    assert [each.revision for each in line.said.advisories] == [1]


def test_a_new_run_keeps_the_advisory_and_its_date_though_ids_and_odometer_differ():
    line = walled()
    first = line.feed(defect("1", 900, MONITORED), defect("2", 41250, BARELY_SCHEDULED)).advisory
    run = (
        defect("1", 41262, (6, 310), 4 * YEAR_HOURS),
        defect("2", 90000, MONITORED, 4 * YEAR_HOURS),
    )
    line.feed(*run)
    (dig,) = open_digs(line)
    assert (dig.id, dig.due, dig.evidence["position_m"]) == (first.id, first.due, 41262)
    assert not line.said.rejected


@pytest.mark.parametrize("extras", [(), ("clock", "girth_weld", "weld_offset_m")])
def test_two_runs_give_the_growth_though_the_odometer_drifts(extras):
    line, pits = walled(), CorrodedLine(600)
    line.feed(*pits.entries(extras=extras))
    line.feed(*pits.entries(5, slip=0.004, shift_m=6, seen=0.9, extras=extras))
    found = listing(line).defects
    rates = [each["growth_mm_per_year"] for each in found if not each["missing"]]
    assert 600 <= len(found) <= 612
    assert 0.17 < sorted(rates)[len(rates) // 2] < 0.29


def test_welds_that_were_numbered_afresh_do_not_mislead():
    line, pits = walled(), CorrodedLine(300)
    welds = {"extras": ("clock", "girth_weld", "weld_offset_m")}
    line.feed(*pits.entries(**welds))
    rows = pits.run(5, slip=0.002, **welds)
    line.feed(
        *(event("defect", 5 * YEAR_HOURS, **r | {"girth_weld": r["girth_weld"] + 9}) for r in rows)
    )
    assert len(listing(line).defects) <= 306


def test_one_shrunken_defect_is_no_proof_that_nothing_grows():
    line = walled()
    line.feed(defect("a", 500, (5.5, 300)), defect("a", 501, (5.0, 300), 5 * YEAR_HOURS))
    assert [each["growth_mm_per_year"] for each in listing(line).defects] == [0.3]


def test_a_defect_that_a_later_run_misses_is_not_repaired_nor_replaced_by_a_small_one():
    line = walled()
    first = line.feed(defect("a", 500, IMMEDIATE)).advisory
    line.feed(defect("a", 502, (2, 30), YEAR_HOURS))
    (dig,) = open_digs(line)
    assert (dig.id, dig.priority) == (first.id, 1)
    assert "did not report it" in dig.reason


def test_one_id_at_one_place_is_one_defect_however_it_is_sized():
    line = walled()
    line.feed(defect("a", 500, IMMEDIATE), defect("a", 500, (2, 30), YEAR_HOURS))
    assert [each["depth_mm"] for each in listing(line).defects] == [2]


@pytest.mark.parametrize(
    ("feature", "depth_mm", "priority"), [("other", 15, 1), ("other", 40, 2), ("dent", 15, 2)]
)
def test_what_may_be_a_deep_pit_is_immediate(feature, depth_mm, priority):
    dig = walled().feed(defect("x", 9, (depth_mm, None), feature=feature)).advisory
    assert (dig.priority, dig.evidence["safe_mpa"]) == (priority, None)


def test_a_dig_replaces_the_size_from_the_pig_and_has_no_tolerance():
    line = walled()
    first = line.feed(defect("d4", 500, IMMEDIATE)).advisory
    eased = line.feed(defect(None, 500.2, SCHEDULED, 48, dig=True)).advisory
    assert (eased.id, eased.priority) == (first.id, 2)
    assert eased.evidence["failure_mpa"] == approx(9.3668, abs=1e-4)
    assert line.feed(defect("d4", 500, MONITORED, 96, dig=True)).advisory.status == "withdrawn"


def test_a_dig_of_one_pit_leaves_its_neighbour_alone():
    line = walled()
    line.feed(defect("a", 500, MONITORED), defect("b", 500.7, IMMEDIATE))
    line.feed(defect(None, 500.05, (2, 90), 48, dig=True))
    assert [dig.priority for dig in open_digs(line)] == [1]


@pytest.mark.parametrize(("name", "neighbour"), [("a", True), (None, True), (None, False)])
def test_the_dig_of_a_small_pit_does_not_erase_a_grave_one_beside_it(name, neighbour):
    line = walled()
    line.feed(defect("a", 500, IMMEDIATE), *[defect("b", 501, (3, 30))] * neighbour)
    line.feed(defect(name, 501, (3, 30), 48, dig=True))
    assert [(d["class"], d["source"]) for d in listing(line).defects] == [
        ("immediate", "pig"),
        ("monitored", "dig"),
    ]


@pytest.mark.parametrize(
    ("fields", "method", "digs"),
    [
        ({"leak": True}, "grinding", 1),
        ({"leak": True}, "clamp", 0),
        ({"feature": "crack"}, "composite-wrap", 1),
        ({"side": "internal"}, "patch", 1),
        ({"feature": "other"}, "sleeve-a", 0),
    ],
)
def test_a_method_that_cannot_mend_a_defect_leaves_it_open_through_later_runs(fields, method, digs):
    line = walled()
    line.feed(
        defect("a", 500, SCHEDULED, **fields), repair(499, 24, length_m=3, repair_method=method)
    )
    line.feed(defect("a", 500, SCHEDULED, YEAR_HOURS, **fields | {"leak": False}))
    assert len(open_digs(line)) == len(line.said.rejected) == digs


def test_a_sleeve_from_before_the_first_run_covers_what_that_sees_and_says_so():
    line = walled()
    line.feed(defect("a", 500, SCHEDULED))
    (told,) = line.feed(repair(499, -9000, length_m=3, repair_method="sleeve-b")).rejected
    assert "first seen after this repair" in told.reason
    assert not open_digs(line)


@pytest.mark.parametrize("length_m", [100_000, 500])
def test_a_run_from_the_other_end_is_questioned_and_moves_nothing(length_m):
    line, pits = walled(), CorrodedLine(300, length_m)
    line.feed(*pits.entries())
    before = [each["position_m"] for each in listing(line).defects]
    rows = [row | {"position_m": length_m - row["position_m"], "run": "B"} for row in pits.run(5)]
    said = line.feed(*(event("defect", 5 * YEAR_HOURS, **row) for row in rows))
    (asked,) = (each for each in said.advisories if each.rule == "defect-run")
    assert [each["position_m"] for each in listing(line).defects if each["missing"]] == before
    assert not lacking_in([asked.model_dump()])
    said = line.feed(event("retraction", 5 * YEAR_HOURS, retracts="run:B"))
    assert [each.status for each in said.advisories if each.id == asked.id] == ["withdrawn"]


def two_digs():
    line = walled()
    line.feed(defect("a", 500, IMMEDIATE), defect("b", 9000, SCHEDULED))
    return line, *open_digs(line)


def test_a_repair_closes_what_it_covers_and_its_retraction_brings_that_back():
    line, near, far = two_digs()
    done = line.feed(repair(499, 24, length_m=3, id="WO-1")).advisory
    assert (done.id, done.status, open_digs(line)) == (near.id, "done", [far])
    back = line.feed(event("retraction", 48, retracts="WO-1")).advisory
    assert (back.id, back.status) == (near.id, "open")


@pytest.mark.parametrize(
    ("work", "remark"),
    [
        (repair(None, 24), "gives no `position_m`"),
        (repair(700, 24), "no defect that was known"),
        (repair(500, 24, length_m=0.3), "only part of a (500.00 to 500.80 m)"),
        (repair(499, 24, length_m=9500, repair_method="sleeve-b"), "looks like millimetres"),
        (repair(500, 24, repair_method="grinding"), "grinding is no repair for a"),
        (repair(500, -9000), "no defect that was known"),
        (repair(500_000, 24), "beyond the section"),
        (event("maintenance", 24, work="overhaul"), ""),
    ],
)
def test_work_elsewhere_closes_no_dig(work, remark):
    line, *digs = two_digs()
    said = line.feed(work)
    assert open_digs(line) == digs
    assert [remark in each.reason for each in said.rejected] == [True] * bool(remark)


def test_a_repair_needs_no_place_where_there_is_only_one_unless_it_follows_a_failure():
    line = walled()
    line.feed(defect("a", 500, SCHEDULED), event("failure", 5), repair(None, 9))
    assert len(open_digs(line)) == 1
    assert line.feed(repair(None, 24)).advisory.status == "done"


def test_the_work_order_of_a_dig_tells_the_place_of_its_repair():
    line, near, far = two_digs()
    line.feed(event("response", 1, advisory=far.id, decision="link", work_order="WO-9"))
    assert line.feed(repair(None, 24, work_order="WO-9")).advisory.status == "done"
    assert open_digs(line) == [near]
    assert [each["class"] for each in listing(line).defects] == ["immediate", "repaired"]


def test_a_cmms_reports_a_dig_with_its_place_which_outlasts_a_new_odometer():
    line, _, far = two_digs()
    work = work_of(far.model_dump(mode="json"))
    line.feed(defect("x", 503, IMMEDIATE, 900), defect("y", 9008, SCHEDULED, 900))
    done = line.feed(event(work.pop("kind"), 1000, **work)).advisory
    assert (done.id, done.status) == (far.id, "done")


@pytest.mark.parametrize(
    ("method", "size", "digs"),
    [
        (None, (7.5, 420), 0),
        (None, (12, 420), 1),
        ("sleeve-b", (12, 420), 0),
        ("cut-out", SCHEDULED, 1),
    ],
)
def test_a_later_run_sees_a_sleeved_defect_again(method, size, digs):
    line = walled()
    first = line.feed(defect("a", 9000, SCHEDULED)).advisory
    line.feed(repair(9000, 24, repair_method=method), defect("q", 9004, size, 5 * YEAR_HOURS))
    assert [dig.id != first.id for dig in open_digs(line)] == [True] * digs


def test_a_later_run_does_not_close_what_a_sleeve_left_open():
    line = walled()
    dig = line.feed(defect("a", 500, IMMEDIATE)).advisory
    line.feed(repair(500, 24, length_m=0.5, repair_method="sleeve-b"))
    line.feed(defect("a", 500, (8.25, 700), YEAR_HOURS))
    assert [each.id for each in open_digs(line)] == [dig.id]


@pytest.mark.parametrize(("position_m", "digs"), [(501.2, 0), (502.1, 1)])
def test_a_new_defect_beside_a_sleeve_is_not_under_it(position_m, digs):
    line = walled()
    line.feed(defect("a", 500, SCHEDULED), repair(499, 24, length_m=3, repair_method="sleeve-b"))
    line.feed(defect("a", 500, SCHEDULED, YEAR_HOURS), defect("b", position_m, DEEP, YEAR_HOURS))
    assert len(open_digs(line)) == digs


def test_a_work_order_does_not_sleeve_the_pipe_between_the_defects_of_its_dig():
    line, places_m = walled(), {"a": 500, "b": 510}
    dig = line.feed(*(defect(*each, SCHEDULED) for each in places_m.items())).advisory
    work = work_of(dig.model_dump(mode="json"))
    line.feed(event(work.pop("kind"), 24, **work))
    line.feed(*(defect(*each, SCHEDULED, YEAR_HOURS) for each in (places_m | {"c": 505}).items()))
    assert [(d.evidence["defect_id"], d.evidence["defects_in_dig"]) for d in open_digs(line)] == [
        ("c", 1)
    ]


def test_a_pit_that_grows_too_deep_for_its_wrap_is_dug_again():
    line = walled()
    line.feed(defect("a", 500, (11, 40)), repair(500, 24, repair_method="composite-wrap"))
    assert line.feed(defect("a", 500, (13.5, 40), YEAR_HOURS)).advisory.priority == 1


def test_an_accepted_crack_that_creeps_deeper_from_run_to_run_returns():
    line = walled()
    line.feed(defect("x", 100, (2, 60), feature="crack", accepted=True))
    for year, digs in ((1, 0), (2, 1)):
        line.feed(defect("x", 100, (2 + 1.5 * year, 60), year * YEAR_HOURS, feature="crack"))
        assert len(open_digs(line)) == digs


def test_repairing_live_is_priced_against_emptying():
    prices = {"gas_price_per_m3": 0.3, "margin_per_m3": 0.01}
    line = walled(repairs={**prices, "live": {"cost": 150_000}, "emptied": {"cost": 60_000}})
    duty = gauge(0, p_in=7.398675, p_out=5.298675, flow=3.4e6 / 3600)
    told = line.feed(duty, defect("a", 0, SCHEDULED)).advisory.evidence
    kept = (((told["work_mpa"] + 0.101325) ** 2 - 5.4**2) / (7.5**2 - 5.4**2)) ** 0.5
    assert told["live_cost"] == approx(150_000 + 12 * (1 - kept) * 34_000, rel=1e-3)
    assert told["emptied_cost"] == approx(60_000 + told["gas_saved_m3"] * 0.3 + 37 * 34_000, abs=1)
    assert told["gas_saved_m3"] == approx(2_630_333 * 7.5 / 6.1 * 0.88 / 0.83 + 76_897, rel=0.02)
    assert (told["live_hours"], told["emptied_hours"], told["welding_mpa"]) == (12, 37, 5.6814)


def test_the_next_run_is_advised_at_half_the_time_to_immediate_and_done_by_that_run():
    line = walled()
    said = line.feed(defect("d2", 500, BARELY_SCHEDULED))
    assert years(said.prognosis.details["defects"]["next_run"]) == approx(11.13 / 2, abs=0.005)
    advised = later(line, 5.2).advisory
    assert (advised.rule, advised.action) == ("defect-inspection", "inspection")
    said = line.feed(defect("d2", 500, BARELY_SCHEDULED, 5.5 * YEAR_HOURS))
    assert [each.status for each in said.advisories if each.id == advised.id] == ["done"]
    line.feed(repair(500, 6 * YEAR_HOURS))
    assert years(line.latest.details["defects"]["next_run"]) == approx(12.5)
    assert not lacking_in(each.model_dump() for each in line.said.outputs)


def crowded():
    line = walled(most_advisories=3)
    scheduled = (defect(f"s{n}", 100 * n, (6 + n / 20, 400)) for n in range(1, 21))
    line.feed(*scheduled, defect("worst", 5000, IMMEDIATE), defect("slow", 7000, (3, 300)))
    return line


def test_only_the_most_urgent_digs_are_advised_and_one_advisory_counts_the_rest():
    line = crowded()
    *digs, more = open_digs(line)
    assert [dig.evidence["defect_id"] for dig in digs] == ["s19", "s20", "worst"]
    assert (more.priority, more.evidence["more_digs"]) == (2, 18)
    assert "18 more digs" in more.reason
    assert (len(line.said.advisories), line.engine.counts["refold"]) == (4, 1)
    assert not lacking_in(each.model_dump() for each in line.said.outputs)
    line.feed(repair(5000, 24))
    *digs, more = open_digs(line)
    assert [dig.evidence["defect_id"] for dig in digs] == ["s18", "s19", "s20"]
    assert more.evidence["more_digs"] == 17


def test_the_digs_that_wait_grow_more_urgent_too():
    line = crowded()
    later(line, 6)
    more = open_digs(line)[-1]
    assert more.priority == 1
    assert more.evidence["waiting"] == {
        "immediate": 18,
        "scheduled": 1,
        "unassessed": 0,
        "monitored": 0,
    }


def test_a_declined_dig_frees_its_place_and_returns_when_it_is_worse():
    def advised():
        *digs, more = open_digs(line)
        return [dig.evidence["defect_id"] for dig in digs], more.evidence["more_digs"]

    line, declined = crowded(), []
    for hours in range(1, 6):
        declined.append(open_digs(line)[-3])
        line.feed(event("response", hours, advisory=declined[-1].id, decision="decline"))
    assert advised() == (["s14", "s15", "worst"], 13)
    line.feed(event("response", 9, advisory=declined[0].id, decision="reopen"))
    assert advised() == (["s15", "s20", "worst"], 14)
    later(line, 6)
    assert {dig.id for dig in declined} <= {dig.id for dig in open_digs(line)}


def test_a_dig_with_a_work_order_is_not_crowded_out():
    line = crowded()
    ordered = open_digs(line)[0]
    line.feed(event("response", 1, advisory=ordered.id, decision="link", work_order="WO-9"))
    line.feed(*(defect(f"w{n}", 20_000 + 100 * n, IMMEDIATE) for n in range(5)))
    assert [dig.priority for dig in open_digs(line)] == [2, 1, 1, 1, 1]
    assert open_digs(line)[0].id == ordered.id


def test_a_bend_is_a_signal_with_the_limit_that_the_operator_gives():
    bend = {"spacing_m": 25, "vertical": ["a", "b", "c"], "horizontal": ["x", "y", "z"]}
    line = walled({"signals": {"slide": {"high": 40}}}, bends={"slide": bend})
    line.read(at_hours=0, a=0, b=0, c=0, x=0, y=0, z=0)
    said = line.read(at_hours=700, a=0, b=-0.10, c=-0.02, x=0, y=0, z=0)
    assert said.alert.evidence["value"] == approx(42.12, abs=0.005)
    line.read(at_hours=1400, a=0, b=-0.10, c=-0.02, x=0, y=0.12, z=0)
    assert line.latest.details["today"][0]["figures"]["value"] == approx(42.123 * 5 / 3, abs=0.01)
