"""`plan`, `fit` and `replay` on the example, and the gauges of a real worker."""

import json

import yaml
from pytest import approx

from gasward.fleet import Fleet
from gasward.fleet.model_file import ModelFile
from gasward.intake.files import InputFiles
from gasward.storage.studies.fit import fit_wells
from gasward.studies.fit.study import fit_type
from gasward.studies.history.journals import journals_by_type
from gasward.studies.plan import plan
from tests.support.processes import wait_for
from tests.support.storage import (
    EXAMPLE,
    TESTED,
    TUBING,
    WITHDRAWAL,
    Field,
    example,
    flowing,
    lone_well,
    store_with,
    treatment,
)

FLEET = yaml.safe_load((EXAMPLE / "fleet.yaml").read_text())
STORE_NEEDS = ("inventory", "season")


def winter(document, models=None):
    return next(iter(plan(Fleet(document), models or {}).data["stores"].values()))["withdrawal"]


def test_a_table_of_surveys_needs_no_column_for_their_kind(tmp_path):
    path = tmp_path / "shut-ins.csv"
    path.write_text(
        "store;date;pressure_mpa;inventory_million_m3;shut_in_days\n"
        "Bohorodchany;2020-10-28;10,4953;3420;20\nBohorodchany;2021-03-05;3,5719;1120;20\n"
    )
    read = [each.as_event() for each in InputFiles([path]).entries(Fleet(FLEET), 2e9)]
    assert read == [each.as_event() for each in example("surveys.csv")[:2]]


def test_the_plan_shows_the_season_and_prices_an_outage_and_a_treatment():
    season = winter(FLEET)
    assert (season["first_day_short"], season["wells_in_service"]) == (93, 148)
    assert season["shortfall_million_m3"] == approx(60.18, abs=0.006)
    well = winter(store_with(149))["wells"]["W1"]
    assert well["outage_million_m3"] == approx(60.18 - 59.72, abs=0.01)
    assert well["outage_cost"] == approx(well["outage_million_m3"] * 1e6 * 0.05, rel=1e-5)
    assert well["spare_days"] == 92
    assert 0 < well["treatment_million_m3"] < 0.2 * well["outage_million_m3"]


def test_wells_cost_nothing_where_the_compressors_are_strong_enough():
    season = winter(store_with(148, withdrawal=WITHDRAWAL | {"wellhead_mpa": 2.5}))
    assert (season["first_day_short"], season["wells"]["W1"]["outage_cost"]) == (None, 0)


def test_the_plan_names_what_it_lacks():
    missing = plan(Fleet(store_with(2, TESTED, cushion_million_m3=None)), {}).data["missing"]
    assert [gap["needs"] for gap in missing] == [
        ("cushion_million_m3", "well.tubing for its wells")
    ]


def test_fit_learns_baselines_that_the_engine_and_the_plan_then_use():
    document = store_with(2, {"tubing": TUBING}, wells=148)
    healths = {"W1": 1.0, "W2": 0.6}
    history = [flowing(w, d, 1, 100 + 100 * (d // 3)) for w in healths for d in range(9)]
    history += [flowing(w, day, health) for w, health in healths.items() for day in range(60, 66)]
    fleet = Fleet(document)
    model, _ = fit_type(fleet, "well", journals_by_type(fleet, history)["well"], [])
    learned = model.wells["W2"]["withdrawal"]
    assert (learned.a, learned.b, learned.health) == approx((*TESTED.values(), 0.6), rel=1e-4)

    field = Field(document, {"well": model})
    field.hear(flowing("W1", 400, 0.9))
    assert (field.well()["health"], field.well()["withdrawal"]["baseline"]) == (0.9, "fitted")
    wells = winter(document, {"well": model})["wells"]
    assert wells["W2"]["treatment_worth"] > wells["W1"]["treatment_worth"] == 0


def test_a_baseline_from_one_rate_serves_the_plan_but_is_learned_on_live():
    document = store_with(1, {"tubing": TUBING}, wells=148)
    wells, _ = fit_wells(Fleet(document), "well", {"W1": [flowing("W1", d) for d in range(4)]})
    models = {"well": ModelFile(wells=wells)}
    assert winter(document, models)["first_day_short"] > 80
    field = Field(document, models)
    field.hear(flowing("W1", 400))
    assert field.well()["health"] is None


def test_fit_says_why_a_well_gave_nothing():
    learned, (section,) = fit_wells(Fleet(lone_well(None)), "well", {"W1": [flowing("W1", 0)]})
    assert learned is None
    assert "being learned" in section.blocks[0]


def test_the_example_tells_its_story():
    field = Field(FLEET)
    field.hear(*example("tests.csv", "surveys.csv", "november.csv"))
    assert field.well("T-1")["health"] == approx(0.7672, abs=5e-5)
    assert sorted(field.advised("well-treatment")) == ["B-3", "B-5", "T-1"]
    loss = field.advised("store-inventory")["Bohorodchany"]
    assert loss.evidence["loss_million_m3_per_year"] == approx(19.62, abs=0.02)


def test_a_heading_that_states_a_measure_is_converted(tmp_path):
    path = tmp_path / "wells.csv"
    path.write_text(
        "unit,time,P_Reservoir [bar],p_bottom [barg],rate [m3/h]\n"
        "W1,2024-01-01T06:00Z,70,64.98675,7000\n"
    )
    (entry,) = InputFiles([path]).entries(Fleet(lone_well()), 2e9)
    assert entry.signals == approx({"p_reservoir": 7, "p_bottom": 6.6, "rate": 168})


def as_json(entry):
    return json.loads(json.dumps(entry.as_event()))


def test_a_worker_ends_where_a_clean_replay_does_though_input_is_late_and_repeated(plant):
    plant.write_fleet((EXAMPLE / "fleet.yaml").read_text())
    plant.create_topics()
    worker = plant.worker().ready()
    surveys, november = example("surveys.csv"), example("november.csv")
    treated = treatment("B-5", 0).fields | {"time": "2024-11-05T12:00:00Z"}
    told = [*november[16:], *november, *surveys[::-1]]
    plant.send(map(as_json, told), topic="events")

    opened = plant.await_output("advisories", unit="B-5", rule="well-treatment", status="open")
    plant.send([treated], topic="events")
    plant.await_output("advisories", id=opened["id"], status="done")
    clean = Field(FLEET)
    clean.hear(*surveys, *november, type(surveys[0])("B-5", 1730808000.0, treated))
    season = clean.published("Bohorodchany").details["store"]["withdrawal"]

    def gauges():
        names = ("shortfall_cubic_meters", "loss_cubic_meters_per_second")
        found = {sample.name: sample.value for sample in worker.samples("gasward_store")}
        return [found.get(f"gasward_store_{name}", 0) for name in names]

    def standing():
        latest = {each["id"]: each for each in plant.outputs("advisories")}.values()
        return sorted((a["unit"], a["rule"]) for a in latest if a["status"] == "open")

    wanted = approx([1e6 * season["shortfall_million_m3"], 19.62e6 / 31_557_600], rel=1e-3)
    wait_for(lambda: gauges() == wanted, gauges)
    needs = [("B-3", "well-treatment"), *(("Bohorodchany", f"store-{x}") for x in STORE_NEEDS)]
    wait_for(lambda: standing() == needs, standing)
    assert worker.metric("gasward_well_health_ratio", unit="B-3") == approx(0.71, abs=0.03)
    assert plant.outputs("rejected") == []
