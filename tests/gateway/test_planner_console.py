"""A planner's jobs in a real browser, with a real worker behind it. They share one page."""

import csv
import re
import time
from datetime import UTC, datetime

import pytest

from tests.gateway.outputs import DAY, HOUR, advisory, event, prognosis, publish
from tests.gateway.peers import call
from tests.gateway.test_console import row_of, submit
from tests.support.processes import wait_for

expect = pytest.importorskip("playwright.sync_api").expect
FLEET = """
currency: EUR
types:
  turbine:
    kind: machine
    silence_seconds: 0
    regime: [load]
    signals: {vibration: {unit: mm/s, high: 9.3, hold_seconds: 0}}
    states: [{name: good, stay_hours: 4000}, {name: worn, stay_hours: 2000}]
    services: [{name: minor, interval_hours: 50000}]
  aged:
    kind: machine
    silence_seconds: 0
    horizon_hours: 4000
    life: {shape: 2.5, scale_hours: 9000}
    costs: {planned: 2000, failure: 12000}
    strategy: {name: B, interval_hours: 5000}
  wearing:
    kind: machine
    silence_seconds: 0
    regime: [load]
    wear: {signal: exhaust, nominal: 400, limit: 900}
units:
  "T*": {type: turbine}
  "A*": {type: aged}
  "W*": {type: wearing}
  "F1-*": {type: turbine, station: F1}
  "F10-*": {type: turbine, station: F10}
  F1-9: {type: aged, station: F1, criticality: vital}
"""


@pytest.fixture(scope="module")
def gateway(browser, shared_plant):
    shared_plant.write_fleet(FLEET)
    service, worker = shared_plant.start("gateway", "--port"), shared_plant.worker()
    worker.ready()
    return service.ready()


@pytest.fixture(scope="module")
def shared_page(browser):
    page, faults = browser.new_page(timezone_id="UTC"), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(error.stack))
    return page, faults


@pytest.fixture
def go(gateway, shared_page):
    page, faults = shared_page

    def go_to(route):
        page.goto(f"{gateway.url}/#/{route}")
        # Until then, the page before is still shown.
        name, _, query = route.partition("?")
        title = query.removeprefix("unit=") if name == "unit" else name.capitalize()
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        return page

    yield go_to
    page.keyboard.press("Escape")
    assert not faults


def typed(ahead_s):
    return datetime.fromtimestamp(time.time() + ahead_s, UTC).strftime("%Y-%m-%dT%H:%M")


def begin_record(page, what):
    page.get_by_role("button", name="Record", exact=True).click()
    page.get_by_label("What happened").select_option(label=what)


def record(page, what, chosen=None, **fields):
    begin_record(page, what)
    for name, label in (chosen or {}).items():
        page.get_by_role("dialog").locator(f"[name={name}]").select_option(label=label)
    submit(page, "Record", **fields)


def fact(page, name):
    return page.locator(".facts div", has=page.get_by_text(name, exact=True)).first


def units_listed(page):
    return page.locator("[data-row] a.unit")


def test_a_trip_and_its_repair_are_recorded_and_a_wrong_entry_is_corrected(go, shared_plant):
    page = go("unit?unit=T1")
    begin_record(page, "Failure or trip")
    page.get_by_label("When").fill(typed(DAY))
    page.get_by_role("dialog").get_by_role("button", name="Record").click()
    expect(page.get_by_role("dialog")).to_contain_text("is still to come")
    submit(page, "Record", time=typed(-2 * HOUR), mode="VIB", running_hours="900")
    assert shared_plant.await_output("alerts", unit="T1", rule="failure")["running_hours"] == 900
    expect(fact(page, "Hour meter")).to_contain_text("900 h")
    record(page, "Repair", work_order="WO-1", restores="0.5")
    expect(fact(page, "Age for its risk")).to_contain_text("450 h")
    assert shared_plant.await_output("advisories", unit="T1", status="done")["work_order"] == "WO-1"
    begin_record(page, "Inspection")
    page.get_by_label("Condition found").select_option(label="Worn")
    for meter, words in (("9,010", "can be read in two ways"), ("9010", "does not fit 9,010 h")):
        page.get_by_label("Hour meter").fill(meter)
        page.get_by_role("dialog").get_by_role("button", name="Record").click()
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text(words)
    submit(page, "Record", running_hours="900,6")
    shared_plant.await_output("prognoses", unit="T1", running_hours=900.6)
    expect(fact(page, "Condition")).to_contain_text("Worn")
    page.get_by_role("row", name="Inspection").get_by_role("button", name="Correct").click()
    expect(page.get_by_label("Condition found")).to_have_value("1")
    page.get_by_label("Condition found").select_option(label="Good")
    submit(page, "Correct")
    expect(fact(page, "Condition")).to_contain_text("Good")
    expect(page.get_by_role("row", name="Inspection")).to_contain_text("corrected, revision 1")


@pytest.mark.long
def test_a_reading_its_exclusion_an_installation_work_and_a_status_are_recorded(go, shared_plant):
    shared_plant.send([event("telemetry", "T2", 3 * HOUR, signals={"vibration": 5})])
    shared_plant.await_output("prognoses", unit="T2")
    page = go("unit?unit=T2")
    begin_record(page, "Reading")
    page.get_by_label("vibration, mm/s").fill("12")
    submit(page, "Record", time=typed(-2 * HOUR))
    assert shared_plant.await_output("alerts", unit="T2", rule="limit")["evidence"]["value"] == 12
    page.get_by_role("row", name="vibration 12").get_by_role("button", name="Correct").click()
    page.get_by_label("vibration, mm/s").fill("7")
    submit(page, "Correct")
    shared_plant.await_output("alerts", unit="T2", rule="limit", status="resolved")
    expect(page.get_by_role("figure").filter(has_text="vibration")).to_contain_text("7 mm/s")
    begin_record(page, "Correction: readings were wrong")
    page.get_by_role("checkbox", name="vibration").check()
    submit(page, "Record", **{"from": typed(-2.5 * HOUR)}, until=typed(-HOUR), note="Loose probe")
    expect(page.get_by_role("figure").filter(has_text="vibration")).to_contain_text("5 mm/s")
    record(
        page, "Installation of another machine", serial="S9", age_hours="70", running_hours="800"
    )
    record(page, "Service", {"level": "minor"})
    record(page, "Start, stop or outage", {"status": "Out of service"})
    last = shared_plant.await_output("prognoses", unit="T2", status="out-of-service")
    assert last["age_hours"] == pytest.approx(70, abs=1)
    expect(page.get_by_role("row", name="Service: minor")).to_be_visible()


def test_a_deferral_is_priced_and_warned_of_and_a_past_date_is_refused(go, shared_plant, gateway):
    shared_plant.send([event("telemetry", "A1", running_hours=5000)])
    shared_plant.await_output("advisories", unit="A1")
    wait_for(lambda: call(gateway, "/api/console/unit?unit=A1").json["prognosis"])
    page = go("planner?q=A1")
    row_of(page, "A1").get_by_role("button", name="Plan").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Defer").check()
    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text("To defer it, choose a date after")
    dialog.get_by_label("Planned for").fill(typed(-DAY))
    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text("Choose a date from")

    date = typed(2000 * HOUR)
    dialog.get_by_label("Planned for").fill(date)
    # By its law, 26.2 % and 4,620 EUR.
    expect(dialog.get_by_role("row", name="Chance of failing first")).to_contain_text(
        re.compile(r"2[67]\s%")
    )
    expect(dialog.get_by_role("row", name="Expected cost")).to_contain_text(
        re.compile(r"4,6\d0 EUR")
    )
    expect(dialog).to_contain_text("The chance that it fails first is 1 in 4")
    submit(page, "Save")
    answer = shared_plant.await_output("advisories", unit="A1", revision=2)["response"]
    assert (answer["decision"], answer["planned"]) == ("defer", f"{date}:00Z")

    page = go(f"planner?q=A1&view=calendar&month={date[:7]}")
    day = page.get_by_role("region", name=date[:10])
    expect(day).to_contain_text("A1 Overhaul")
    day.get_by_role("link", name="1 job").click()
    expect(row_of(page, "A1")).to_contain_text("Deferred to")
    expect(row_of(page, "A1")).to_contain_text(re.compile("2[67] % likely to fail first"))


def test_work_is_assigned_commented_on_declined_and_reopened(go, shared_plant):
    shared_plant.send([event("telemetry", "A2", running_hours=5000)])
    page = go("planner?q=A2")
    row = row_of(page, "A2")
    row.get_by_role("button", name="Assign").click()
    submit(page, "Assign", assignee="Crew 2")
    expect(row).to_contain_text("Assigned to Crew 2")
    row.get_by_role("button", name="Comment").click()
    submit(page, "Add", note="<b>Crane</b> booked")
    expect(row.get_by_role("list", name="Comments")).to_contain_text("<b>Crane</b> booked")
    row.get_by_role("button", name="Plan").click()
    page.get_by_label("Decline").check()
    submit(page, "Save", note="Retired in May")
    expect(row).to_have_count(0)
    page.get_by_role("link", name="Declined").click()
    expect(row).to_contain_text("Retired in May")
    row.get_by_role("button", name="Reopen").click()
    submit(page, "Reopen")
    back = shared_plant.await_output("advisories", unit="A2", revision=5)
    assert (back["status"], back["response"], back["assignee"]) == ("open", None, "Crew 2")
    expect(go("planner?assignee=Crew+2").locator("[data-row]")).to_contain_text(["A2"])


def test_figures_are_in_a_planners_words(go, shared_plant):
    evidence = {"tolerable_risk": 0.0016, "failure_cost": 12000.0, "state": 1, "own_wait_hours": 30}
    publish(shared_plant, "advisories", advisory("adv-words", unit="T3", evidence=evidence))
    page = go("planner?q=T3")
    row_of(page, "T3").get_by_text("Evidence").click()
    expect(row_of(page, "T3").locator("dl div")).to_contain_text(
        [
            "Chance at which an overhaul is cheaper0.16 %",
            "Cost of a failure12,000 EUR",
            "ConditionWorn",
            "Own wait30 h",
            "Advised because ofOverhaul by condition (D)",
        ]
    )
    shared_plant.send([event("telemetry", "A3", running_hours=100)])
    page = go("unit?unit=A3")
    expect(fact(page, "Remaining life")).to_contain_text(
        re.compile(r"over 4,000 h 2,6\d\d to over")
    )
    expect(fact(page, "Forecast from")).to_contain_text("Its age alone")


def test_the_fleet_is_filtered_exactly_sorted_grouped_and_exported(go, shared_plant, gateway):
    lives = {"F1-2": 900, "F1-10": 300, "F10-1": 500, "F1-9": 1000}
    outputs = (prognosis((life,) * 3, unit=u, state=int(life < 600)) for u, life in lives.items())
    publish(shared_plant, "prognoses", *outputs)
    publish(shared_plant, "advisories", advisory("adv-f", unit="F1-2", action="wash"))
    page = go("fleet?q=F1")
    expect(units_listed(page)).to_have_text(["F1-2", "F1-9", "F1-10", "F10-1"])
    page.get_by_role("link", name="Life left").click()
    expect(units_listed(page)).to_have_text(["F1-10", "F10-1", "F1-2", "F1-9"])
    filters = page.get_by_role("group", name="Filters")
    filters.locator("[name=group]").select_option("station")
    expect(page.locator("tr.group")).to_have_text(["F1 3", "F10 1"])
    for facet, value, left in (
        ("station", "F1", ["F1-10", "F1-2", "F1-9"]),
        ("type", "turbine", ["F1-10", "F1-2"]),
        ("work", "wash", ["F1-2"]),
    ):
        filters.locator(f"[name={facet}]").select_option(value)
        expect(units_listed(page)).to_have_text(left)
    page.get_by_role("link", name="Clear filters").click()
    expect(units_listed(page)).to_have_count(4)
    filters.locator("[name=condition]").select_option("worn")
    expect(units_listed(page)).to_have_text(["F1-10", "F10-1"])
    with page.expect_download() as download:
        page.get_by_role("button", name="Export CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        assert [row["unit"] for row in csv.DictReader(file)] == ["F1-10", "F10-1"]
    assert call(gateway, "/api/console/fleet?sort=colour").status == 400


def test_a_driver_is_charted_without_its_load_and_units_are_compared(go, shared_plant):
    def reading(unit, level, hour):
        load = 20 * (hour % 5 - 2)
        signals = {"load": 60 + load, "exhaust": level + 2 * load}
        return event("telemetry", unit, (60 - hour) * HOUR, signals=signals)

    levels = {"W1": 400, "W2": 450}
    shared_plant.send(reading(*each, hour) for each in levels.items() for hour in range(60))
    page = go("unit?unit=W1")
    corrected = page.get_by_role("figure").filter(has_text="exhaust, corrected for load")
    expect(corrected.locator(".figures")).to_contain_text(re.compile(r"\b400\s*$"))
    page = go("fleet?type=wearing")
    expect(units_listed(page)).to_have_count(2)
    for count, unit in enumerate(levels, 1):
        page.get_by_label(f"Compare {unit}").click()
        expect(page.get_by_role("link", name=f"Compare {count} unit")).to_be_visible()
    page.get_by_role("link", name="Compare 2 units").click()
    page.get_by_label("Measure").select_option(label="exhaust, corrected for load")
    expect(
        page.get_by_role("img", name="Chart of exhaust, corrected").locator("canvas")
    ).to_be_visible()
    for unit, level in levels.items():
        expect(row_of(page, unit).locator(".number")).to_contain_text([str(level)] * 3)
