"""The example's store and one of its wells, from a real worker to the browser."""

import pytest

from tests.support.storage import EXAMPLE, example

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.mark.long
def test_a_store_leads_to_its_worst_well_whose_treatment_is_recorded(browser, plant, visit):
    plant.write_fleet((EXAMPLE / "fleet.yaml").read_text())
    gateway = plant.start("gateway", "--port").ready()
    plant.worker().ready()
    entries = example("surveys.csv", "november.csv")
    plant.send((entry.as_event() for entry in entries), topic="events")

    page = visit(gateway, "unit?unit=Bohorodchany", viewport={"width": 390, "height": 800})
    expect(page.get_by_role("region", name="Withdrawal")).to_contain_text("falls short from")
    expect(page.get_by_role("region", name="Inventory")).to_contain_text("19.6")
    page.get_by_role("region", name="Treatments").get_by_role("link", name="B-5").click()
    expect(page.get_by_role("img", name="Health")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Record as done").click()
    page.get_by_role("dialog").get_by_role("button", name="Record").click()
    plant.await_output("advisories", unit="B-5", rule="well-treatment", status="done")
