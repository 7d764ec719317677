"""The programme, from a real worker's prognoses to the console, and its dates back to a CMMS."""

import json
import time
import zlib
from pathlib import Path

import msgspec
import pytest

from gasward.contracts.instants import parse_instant
from gasward.gateway.programme.store import Edition
from tests.gateway.outputs import event
from tests.gateway.peers import Cmms, call
from tests.support.processes import wait_for

FLEET = """
programme: {crews: 1}
types:
  turbine:
    kind: machine
    silence_seconds: 0
    life: {shape: 4, scale_hours: 30000}
    costs: {planned: 200000, failure: 1000000}
    strategy: B
    overhaul_days: 60
units: {DUE: {type: turbine}, "<b>SOON": {type: turbine}, YOUNG: {type: turbine}}
"""
AGES = {"DUE": 17_000, "<b>SOON": 14_700, "YOUNG": 100}
PROGRAMME, APPROVE = "/api/v1/programme", "/api/v1/programme/approve"
PLANNER, DISPATCHER = "planners-secret-0123456789", "dispatchers-secret-0123456789"
TOKENS = ("--token", f"ann:read+planning:{PLANNER}", "--token", f"bo:read+alarms:{DISPATCHER}")
# Once it has drawn up a programme, it leaves that standing until it is asked.
CONSTANTS = {"programme.desk.LOOK_EVERY_S": 0.2, "programme.desk.LEAST_PAUSE_S": 3600}
CONFLICT = "<b>SOON would take more crews than there are."
SAMPLE = Path(__file__).parents[1] / "formats" / "programme-1.json"


def state_at(gateway):
    return call(gateway, PROGRAMME, token=DISPATCHER).json


@pytest.fixture(scope="module")
def site(shared_plant):
    """A gateway that has drawn up its first programme of its own accord, and its CMMS."""
    plant, cmms = shared_plant, Cmms().start()
    plant.write_fleet(FLEET)
    worker = plant.worker().ready()
    plant.send([event("inspection", unit, running_hours=age) for unit, age in AGES.items()])
    plant.await_messages("prognoses", 3)
    plant.await_output("advisories", unit="DUE")
    gateway = plant.start("gateway", "--port", *TOKENS, "--webhook", cmms.url, constants=CONSTANTS)
    wait_for(lambda: state_at(gateway.ready())["id"], "a programme")
    yield gateway, cmms, worker
    cmms.stop()


def test_a_planner_approves_it_in_the_console_and_each_date_reaches_the_cmms_once(site, visit):
    expect = pytest.importorskip("playwright.sync_api").expect
    gateway, cmms, _ = site
    drawn = state_at(gateway)
    starts = {job["unit"]: job["start"] for job in drawn["programme"]["jobs"] if job["start"]}
    assert drawn["unsent"] == sorted(starts) == ["<b>SOON", "DUE"]
    assert call(gateway, APPROVE, {"id": drawn["id"]}, token=DISPATCHER).status == 403
    assert call(gateway, APPROVE, {"id": "an-older-one"}, token=PLANNER).status == 409
    assert call(gateway, APPROVE, [], token=PLANNER).status == 400

    signed_in = {"Authorization": f"Bearer {PLANNER}"}
    page = visit(gateway, "programme", extra_http_headers=signed_in)
    expect(page.locator(".gantt-line a.unit")).to_have_text(["DUE", "<b>SOON"])
    page.get_by_role("button", name="Approve").click()
    page.locator("dialog").get_by_role("button", name="Approve").click()
    expect(page.locator(".programme-summary")).to_contain_text("Approved by ann")
    expect(page.locator(".gantt-track .gantt-work.planned")).to_have_count(2)

    def dated():
        return [each for each in cmms.accepted if each["response"]]

    wait_for(lambda: len(dated()) == 2, "both dates")
    assert {each["unit"]: each["response"]["planned"] for each in dated()} == starts
    assert {each["rule"] for each in dated()} == {"strategy-b", "programme"}
    assert call(gateway, APPROVE, {"id": drawn["id"]}, token=PLANNER).json == {"posted": 0}
    assert (state_at(gateway)["unsent"], state_at(gateway)["is_outdated"]) == ([], False)
    assert gateway.metric("gasward_gateway_programme_approvals_total") == 1
    assert gateway.metric("gasward_gateway_programme_units", status="after") == 1
    page.goto(f"{gateway.url}/#/audit")
    expect(page.locator("tr", has_text="which sent 2 dates")).to_contain_text("ann")


def test_the_command_reads_the_live_prognoses(site, shared_plant):
    printed = shared_plant.run(
        "programme", "--fleet", shared_plant.fleet_path, *shared_plant.options, "--json"
    )
    slots = {job["unit"]: job["slot"] for job in json.loads(printed)["jobs"]}
    assert slots == {"DUE": 0, "<b>SOON": 2, "YOUNG": None}


def test_another_gateway_shows_the_same_one(site, shared_plant):
    first = site[0]
    second = shared_plant.start("gateway", "--port", *TOKENS, constants=CONSTANTS).ready()
    shown = ("id", "programme", "approved", "approved_by")
    before = state_at(first)
    assert [state_at(second)[key] for key in shown] == [before[key] for key in shown]
    second.stop()


def store_one_with_a_conflict(plant, identity, start):
    stored = plant.await_messages("deliveries", 1)
    latest = [each.value() for each in stored if each.key() == b"programme:latest"][-1]
    edition = msgspec.json.decode(latest, type=Edition)
    programme = json.loads(zlib.decompress(edition.packed))
    programme["conflicts"] = [{"limit": "crews", "units": ["<b>SOON"], "reason": CONFLICT}]
    programme["jobs"][1]["start"] = start
    edition.id, edition.packed = identity, zlib.compress(json.dumps(programme).encode())
    record = msgspec.json.encode(edition)
    plant.send([record], topic="deliveries", key="programme:latest", partition=0)


def test_one_with_conflicts_is_approved_only_on_purpose(site, shared_plant):
    gateway, choice = site[0], {"id": "tight"}
    store_one_with_a_conflict(shared_plant, "tight", "2100-01-01T00:00:00Z")
    refusal = call(gateway, APPROVE, choice, token=PLANNER)
    assert (refusal.status, CONFLICT in refusal.json["error"]) == (409, True)
    choice["despite_conflicts"] = True
    assert call(gateway, APPROVE, choice, token=PLANNER).json["posted"] > 0


@pytest.mark.long
def test_the_console_asks_for_a_tick_before_it_approves_conflicts(site, shared_plant, visit):
    expect, gateway = pytest.importorskip("playwright.sync_api").expect, site[0]
    store_one_with_a_conflict(shared_plant, "crowded", "2100-02-01T00:00:00Z")
    page = visit(gateway, "programme", extra_http_headers={"Authorization": f"Bearer {PLANNER}"})
    page.get_by_role("button", name="Approve").click()
    dialog = page.locator("dialog")
    expect(dialog).to_contain_text(CONFLICT)
    dialog.get_by_role("button", name="Approve").click()
    expect(dialog.locator("input:invalid")).to_have_count(1)
    assert state_at(gateway)["approved"] is None
    dialog.get_by_role("checkbox").check()
    dialog.get_by_role("button", name="Approve").click()
    expect(page.locator(".programme-summary")).to_contain_text("Approved by ann")
    page.goto(f"{gateway.url}/#/audit")
    expect(page.locator("tr", has_text="crowded despite 1 conflict")).to_contain_text("ann")


@pytest.mark.long
def test_a_failure_outdates_it_and_an_outdated_one_is_not_approved(site, shared_plant):
    first, before = site[0], state_at(site[0])
    shared_plant.send([event("failure", "YOUNG")])
    wait_for(lambda: state_at(first)["is_outdated"], "the failure to be seen")
    assert call(first, f"{PROGRAMME}/draw-up", {}, token=PLANNER).status == 202
    wait_for(lambda: state_at(first)["id"] != before["id"], "another programme")
    after = state_at(first)
    assert "YOUNG" in after["programme"]["notes"][0]
    assert (after["approved"], parse_instant(after["drawn_up"]) <= time.time()) == (None, True)

    shared_plant.send([event("maintenance", "YOUNG", work="repair")])
    wait_for(lambda: state_at(first)["is_outdated"], "the repair to be seen")
    refusal = call(first, APPROVE, {"id": after["id"]}, token=PLANNER)
    assert (refusal.status, "has changed" in refusal.json["error"]) == (409, True)
    wait_for(lambda: not state_at(first)["is_drawing_up"], "the programme that this asks for")


def test_a_stored_programme_of_format_1_opens_and_a_later_format_is_left_alone(site, shared_plant):
    def store(key, record):
        shared_plant.send([record], topic="deliveries", key=key, partition=0)

    for key, record in json.loads(SAMPLE.read_text()).items():
        store(key, record)
    state = state_at(site[0])
    assert (state["id"], state["approved_by"]) == ("sample", "ann")
    assert sorted(job["slot"] for job in state["programme"]["jobs"]) == [0, 2]
    store("programme:latest", {"format": 2})
    refusal = call(site[0], APPROVE, {"id": "sample"}, token=PLANNER)
    assert (refusal.status, "Upgrade gasward" in refusal.json["error"]) == (409, True)
