"""A section's defects, from a vendor's list through a real worker to the browser."""

import csv
import io
from pathlib import Path

import pytest

from gasward.defects.studies.listing import Listing
from gasward.gateway.picture.defect_map import CLASSES, MOST_POINTS, PARTS, DefectMap
from gasward.gateway.web.bodies import DefectPage, DefectProfile
from gasward.intake.files import InputFiles
from gasward.intake.fleet_file import read_fleet
from tests.gateway.outputs import event
from tests.gateway.peers import call
from tests.support.processes import wait_for

expect = pytest.importorskip("playwright.sync_api").expect
EXAMPLE = Path(__file__).parents[2] / "examples" / "pig_lists"
LIST = "/api/v1/defects?unit=L1"
TWIN = "/api/v1/defects?unit=L2"
HOSTILE = "=<img src=x>"


@pytest.fixture(scope="module")
def gateway(shared_plant):
    shared_plant.write_fleet((EXAMPLE / "fleet.yaml").read_text() + "  L2: {type: dn1400}\n")
    service = shared_plant.start("gateway", "--port").ready()
    shared_plant.worker().ready()
    files = InputFiles((EXAMPLE / "run-2024.csv",), warn=lambda _: None)
    listed = [entry.fields for entry in files.entries(read_fleet(EXAMPLE / "fleet.yaml"), 2e9)]
    odd = {**listed[0], "id": "odd", "position_m": 700, "feature": "other", "note": HOSTILE}
    # The browser changes L2.
    twins = [{**each, "unit": "L2"} for each in (*listed, odd)]
    misfit = {**twins[0], "id": "misfit", "wall_mm": 165}
    shared_plant.send([event("patrol", "L1"), *listed, odd, misfit, *twins])
    wait_for(lambda: all(call(service, path).json.get("total") == 39 for path in (LIST, TWIN)))
    return service


def test_the_routes_give_a_stretch_in_order_and_as_a_spreadsheet(gateway):
    page = DefectPage.model_validate(call(gateway, f"{LIST}&limit=3").json)
    assert (page.items[0].urgency, page.items[0].length_mm) == ("immediate", 800)
    stretch = call(gateway, f"{LIST}&from_m=100&to_m=200&sort=-position").json["items"]
    places = [item["position_m"] for item in stretch]
    assert len(places) > 3
    assert places == sorted((place for place in places if 100 <= place <= 200), reverse=True)
    unassessed = call(gateway, f"{LIST}&class=unassessed").json["items"]
    assert {(item["feature"], item["safe_mpa"]) for item in unassessed} == {
        ("dent", None),
        ("other", None),
    }
    profile = DefectProfile.model_validate(call(gateway, "/api/v1/defects/profile?unit=L1").json)
    assert (len(profile.points), profile.maop_mpa, profile.thinned) == (39, 7.4, False)
    rows = list(
        csv.DictReader(io.StringIO(call(gateway, f"{LIST}&format=csv").body.decode("utf-8-sig")))
    )
    assert len(rows) == 39
    assert {float(row["depth_percent"] or 0) % 1 for row in rows} == {0}
    assert f"'{HOSTILE}" in {row["note"] for row in rows}


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("&from_m=9&to_m=1", 400),
        ("&to_m=nan", 400),
        ("&class=x", 400),
        ("&sort=x", 400),
        ("x", 404),
    ],
)
def test_a_wrong_query_is_refused(gateway, query, status):
    assert call(gateway, LIST + query).status == status


def test_a_list_does_not_push_out_the_other_events_of_its_section(gateway):
    def kinds():
        shown = call(gateway, "/api/console/history?unit=L1").json
        return shown["complete"] and {each["kind"] for each in shown["events"]}

    assert wait_for(kinds) == {"patrol"}


@pytest.mark.long
def test_an_engineer_zooms_in_and_records_a_dig_and_a_repair(gateway, visit):
    page = visit(gateway, "unit?unit=L2")
    expect(page.get_by_text("watched for the defects in its wall")).to_be_visible()
    expect(page.get_by_text("Until cleaning")).to_have_count(0)
    page.get_by_role("link", name="Defects", exact=True).click()
    expect(page.get_by_text("hold 1 event for this wall")).to_be_visible()
    expect(page.get_by_text("screening for an integrity engineer, and not")).to_be_visible()
    expect(page.get_by_text(HOSTILE)).to_be_visible()
    rows, dialog = page.locator("tbody tr"), page.get_by_role("dialog")
    rows.first.get_by_role("link").click()
    expect(rows).to_have_count(1)

    rows.get_by_role("button", name="Measured").click()
    dialog.get_by_label("Greatest depth").fill("60")
    dialog.get_by_role("button", name="Record").click()
    expect(dialog).to_contain_text("60 mm is more than the wall")
    dialog.get_by_label("Greatest depth").fill("9,9")
    dialog.get_by_label("Length along").fill("820")
    dialog.get_by_role("button", name="Record").click()
    expect(rows).to_contain_text("9.9 mm")

    rows.get_by_role("button", name="Repaired").click()
    dialog.get_by_label("Method").select_option("sleeve-b")
    dialog.get_by_label("Its length").fill("820")
    dialog.get_by_role("button", name="Record").click()
    expect(dialog).to_contain_text("820 metres long")
    dialog.get_by_label("Its length").fill("0.82")
    dialog.get_by_role("button", name="Record").click()
    page.get_by_role("link", name="Repairs 1").click()
    expect(rows).to_contain_text("Welded sleeve")
    assert call(gateway, f"{TWIN}&class=repaired").json["total"] == 1

    page.get_by_role("link", name="Whole line").click()
    page.get_by_role("link", name="All 39").click()
    chart = page.get_by_role("img", name="Chart of Depth")
    chart.drag_to(chart, source_position={"x": 400, "y": 90}, target_position={"x": 600, "y": 90})
    page.wait_for_url("**from_m=*")


def test_a_crowded_line_is_drawn_by_its_worst_and_no_rare_class_is_lost():
    pit = {"length_mm": 20, "wall_mm": 10, "feature": "metal-loss", "class": "monitored"}
    defects = [{**pit, "position_m": n, "depth_mm": 1, "safe_mpa": 8} for n in range(20_000)]
    defects[5001]["depth_mm"], defects[5002]["safe_mpa"] = 7, 7.5
    defects[5003] |= {"class": "unassessed", "depth_mm": None, "safe_mpa": None}
    found = DefectMap(Listing(defects, [], [], [], None))
    whole = found.profile(0, 20_000)
    assert whole["thinned"]
    assert len(whole["points"]) <= PARTS + 2
    assert {5001, 5002, 5003} <= {point["position_m"] for point in whole["points"]}
    assert whole["counts"] == dict.fromkeys(CLASSES, 0) | {"monitored": 19_999, "unassessed": 1}
    assert len(found.profile(1, MOST_POINTS)["points"]) == MOST_POINTS
