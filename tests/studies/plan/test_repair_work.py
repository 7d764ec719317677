"""The repair cycle, the place of repair and the split into modules."""

from copy import deepcopy
from pathlib import Path

import pytest
import yaml
from pytest import approx

from gasward.contracts.merging import deep_merge
from gasward.strategies.maths.delay_time import Schedule
from gasward.strategies.maths.repair_place import placed_outcomes
from gasward.strategies.rules.inputs import delay_problem
from gasward.strategies.settings.costs import EventAmounts
from gasward.strategies.settings.repair_work import PlacedModule
from gasward.strategies.studies.place_prices import places_of

EXAMPLE = yaml.safe_load((Path(__file__).parents[3] / "examples/cycles/fleet.yaml").read_text())
TURBINE = EXAMPLE["types"]["turbine"]
SPLITS = EXAMPLE["types"]["gas-generator"]["repair_places"]["splits"]
AGES = {"age_hours": list(range(2000, 40_001, 2000))}
WHOLE, HALF = SPLITS["block"]["whole"] | AGES, SPLITS["halves"]["cold-end"] | AGES


def lone(settings):
    return {"types": {"t": {"kind": "machine", **settings}}}


def placed(required=0.0, units=10, **splits):
    places = {"units": units, "splits": splits or {"block": {"whole": WHOLE}}}
    return lone({"required_availability": required, "repair_places": places})


def figures(planned, document):
    return planned(document, "--json")["types"]["t"]["repair_places"]


def choice(module):
    return tuple(module[key] for key in ("place", "spares", "check_hours", "interval_hours"))


def test_the_cheapest_cycle_and_the_share_at_which_it_breaks_even(planned):
    found = planned(lone(TURBINE), "--json")["types"]["t"]
    cycle = found["repair_cycle"]
    assert (cycle["medium_repairs"], round(cycle["interval_hours"])) == (1, 10_485)
    assert (cycle["cost_per_hour"], cycle["break_even_restores"]) == approx((17.8827, 0.3642), 2e-4)
    assert cycle["patterns"][0]["cost_per_hour"] == approx(
        found["strategies"]["C"]["cost_per_hour"]
    )


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"repair_cycle": {"restores": 0.6}}, "at 30,000 h, which is the most allowed"),
        ({"strategy": {"name": "C", "interval_hours": 12_000}}, "at 12,000 h, which is the most"),
        ({"strategy": {"name": "C", "interval_hours": 12_000}}, "With the overhaul at 20,970 h"),
        ({"repair_cycle": {"restores": 0}}, "Do no medium repairs"),
        ({"repair_cycle": {"restores": None}}, "the repair cycle repair_cycle.restores"),
        ({"repair_cycle": {"medium_cost": 1}}, "No more were tried"),
        ({"repair_cycle": {"medium_cost": 1e6}}, "even if it restored the whole age"),
        ({"life": {"shape": 0.8}}, "Failures do not become likelier with age (shape 0.8). "),
    ],
)
def test_the_edges_of_a_cycle_are_put_in_words(planned, edit, said):
    assert said in planned(lone(deep_merge(TURBINE, edit)))


def test_each_place_prices_the_same_schedule_in_its_own_way():

    module = PlacedModule(**WHOLE | {"inspection_hours": [800], "age_hours": [16_000]})
    assert (module.works.haul.cost, module.site.crew.cost) == (4800, 5000)
    item, grid = delay_problem(module, EventAmounts(), None, 0.0)
    outcomes = placed_outcomes(item, grid, list(places_of(module, 10, 10))[:4], 10)
    found = [each for each in outcomes if each.schedule == Schedule(800, 16_000)]
    assert [o.cost_per_hour for o in found] == approx(
        [4.56755, 3.97020, 4.31266, 4.65513], abs=1e-5
    )
    assert [o.availability for o in found] == approx([0.982723, 0.958693, 0.988346, 0.993754])
    assert found[2].wait_hours == approx(72.18, abs=0.005)


@pytest.mark.parametrize(
    ("required", "best", "cost"),
    [
        (0.95, ("works", 0, 400, None), 3.71285),
        (0.98, ("exchange", 1, 400, None), 4.05532),
        (0.993, ("exchange", 2, 600, 32_000), 4.40901),
    ],
)
def test_a_higher_availability_calls_for_a_larger_pool(planned, required, best, cost):
    found = figures(planned, placed(required))
    assert choice(found["modules"]["whole"]) == best
    assert found["cost_per_hour"] == approx(cost, abs=1e-5)


@pytest.mark.parametrize(
    ("share", "cost", "wins"), [(0.5, 3.95067, "halves"), (0.6, 4.34466, "block")]
)
def test_a_split_wins_only_if_its_modules_are_cheap_enough(planned, share, cost, wins):
    half = deepcopy(HALF)
    half["exchange"]["hold_per_year"] = share * 30_000
    for place in ("site", "works"):
        for event in ("planned", "failure"):
            half[place][event]["cost"] = share * WHOLE[place][event]["cost"]
    found = figures(planned, placed(0.98, block={"whole": WHOLE}, halves={"a": half, "b": half}))
    halves = found["splits"]["halves"]
    assert (found["split"], found["warnings"]) == (wins, [])
    assert halves["cost_per_hour"] == approx(cost, abs=1e-5)
    if wins == "halves":
        assert {choice(each)[:3] for each in halves["modules"].values()} == {("exchange", 1, 600)}


QUICK = WHOLE | {"inspection_hours": [600], "age_hours": [16_000]}


def test_modules_may_be_repaired_in_different_places(planned, tmp_path):
    modules = {"a": QUICK | {"site": None}, "b": QUICK | {"works": None, "exchange": None}}
    said = planned(placed(two=modules), "--report", tmp_path / "plan.html")
    assert "Repair a at the works and b on site" in said
    assert "Cost by split and place" in (tmp_path / "plan.html").read_text()


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (placed(0.9999, one={"m": QUICK}), "99.990 % is infeasible: this is the highest"),
        (placed(0.9999, one={"m": QUICK}), "With up to twice that downtime"),
        (placed(0.9999, 40, one={"m": QUICK}), "Raise `most_spares`"),
        (placed(one={"m": QUICK}, two={"a": QUICK, "b": QUICK}), "describe different units"),
        (placed(units=None, one={"m": QUICK}), "the place of repair repair_places.units"),
        (placed(one={"m": QUICK | {"delay": None}}), "Repair m at the works"),
    ],
)
def test_what_is_doubtful_about_a_place_is_said(planned, document, said):
    assert said in planned(document)


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (lone({"repair_cycle": {"medium_cost": 1, "restores": 0.4}}), "overhaul_within_hours"),
        (lone(deep_merge(TURBINE, {"repair_cycle": {"restores": 40}})), "repair_cycle.restores"),
        (placed(one={"m": QUICK | {"works": None}}), "it needs `works`"),
        (placed(one={"m": {"defect": QUICK["defect"]}}), "say where it can be repaired"),
        (placed(one={"m": QUICK | {"site": {"planned": {}, "failure": {}}}}), "would look free"),
        (
            placed(one={"m": deep_merge(QUICK, {"site": {"found": {"cost": 1}}})}),
            "give its `hours`",
        ),
        (placed(one={}), "give its modules"),
    ],
)
def test_an_impossible_setting_is_named(planned, document, said):
    assert said in planned(document, status=2)
