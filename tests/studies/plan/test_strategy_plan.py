"""`gasward plan`, as far as the strategies go."""

import csv
import json
import statistics
from pathlib import Path

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from pytest import approx
from scipy.stats import weibull_min

from gasward.cli.main import main
from tests.support.processes import shared_data
from tests.support.turbine import COSTS, DELAY_TIME, STATES, checked

EXAMPLE = Path(__file__).parents[3] / "examples" / "fleet.yaml"
BY_AGE = {"life": {"shape": 2.5, "scale_hours": 1000}, "costs": {"planned": 1, "failure": 5}}
MODULE = {**DELAY_TIME["delay_time"], **{key: DELAY_TIME[key] for key in ("costs", "downtime")}}


def run(*arguments, status=0):
    result = CliRunner().invoke(main, ["plan", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture
def fleet(tmp_path):
    def write(units=None, name="turbine", **settings):
        document = {"types": {name: {"kind": "machine", **settings}}, "units": units or {}}
        (tmp_path / "fleet.yaml").write_text(yaml.safe_dump(document))
        return tmp_path / "fleet.yaml"

    return write


def figures(path, *options):
    return json.loads(run("--fleet", path, "--json", *options).stdout)


def turbine(path, *options):
    return figures(path, *options)["types"]["turbine"]


def words(path):
    return " ".join(run("--fleet", path).stdout.split())


def test_a_life_law_and_costs_give_a_b_c_and_f(fleet):
    plan = turbine(fleet(**BY_AGE))
    strategies = plan["strategies"]
    assert [strategies[letter]["interval_hours"] for letter in "ABC"] == approx(
        [446.66, 493.05, 446.66], abs=0.005
    )
    assert [strategies[letter]["cost_per_hour"] for letter in "ABCF"] == approx(
        [0.0037314, 0.0034620, 0.0037314, 0.0056353], abs=5e-8
    )
    assert strategies["B"]["saving"] == approx(1 - 0.0034620 / 0.0056353, abs=1e-4)
    assert plan["recommended"] == "B"


def test_states_and_costs_give_d_e_and_f(fleet):
    strategies = turbine(fleet(**checked("D")))["strategies"]
    assert strategies["D"]["threshold"] == 2
    assert strategies["D"]["cost_per_hour"] == approx(0.442628, abs=5e-7)
    assert strategies["F"]["cost_per_hour"] == approx(2.019671, abs=5e-7)
    assert strategies["E"]["from_age_hours"] == [168 * m for m in (25053, 269, 8, 1)]
    assert strategies["D"]["best_check"]["cost_per_hour"] <= strategies["D"]["cost_per_hour"]


def test_with_no_check_interval_the_cheapest_is_taken(fleet):
    dear = {**COSTS, "inspection": 200}
    d = turbine(fleet(states=STATES, costs=dear))["strategies"]["D"]
    assert d["check_hours"] == d["best_check_hours"] > 168


def test_free_checks_are_said_to_end_at_the_edge_of_the_search(fleet):
    path = fleet(**{**checked("D"), "costs": {**COSTS, "inspection": 0}})
    assert turbine(path)["strategies"]["D"]["best_check"]["at_edge"]
    assert "the edge of the search: check as often as you can" in words(path)


def test_sudden_failures_make_d_dearer(fleet):
    states = [{**STATES[0], "jumps": {"failed": 0.1}}, *STATES[1:]]
    assert (
        turbine(fleet(**{**checked("D"), "states": states}))["strategies"]["D"]["cost_per_hour"]
        > 0.6
    )


def test_a_lead_time_is_priced_beside_the_ideal(fleet):
    d = turbine(fleet(**checked("D", lead_hours=500)))["strategies"]["D"]
    assert d["cost_per_hour_with_lead"] > d["cost_per_hour"] == approx(0.442628, abs=5e-7)


def test_a_unit_that_does_not_age_is_run_to_failure_and_told_why(fleet):
    path = fleet(**{**BY_AGE, "life": {"shape": 0.9, "scale_hours": 1000}})
    plan = turbine(path)
    assert (plan["recommended"], plan["strategies"]["B"]["interval_hours"]) == ("F", None)
    assert "A, B and C: as F, because failures do not become likelier with age" in words(path)


def test_a_prescribed_interval_is_priced_beside_the_best(fleet):
    plan = turbine(fleet(**BY_AGE, strategy={"name": "C", "interval_hours": 1000}))
    assert plan["prescribed"]["cost_per_hour"] == approx(6 / 1000)


def test_models_that_disagree_on_the_life_are_pointed_out(fleet):
    assert "disagree on the mean life" in words(fleet(**checked("D"), life=BY_AGE["life"]))


def test_a_fitted_model_supplies_the_life_law(fleet, tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "turbine.json").write_text(
        json.dumps({"format": 1, "life": BY_AGE["life"]})
    )
    plan = turbine(fleet(costs=BY_AGE["costs"]), "--models", tmp_path / "models")
    assert plan["strategies"]["B"]["interval_hours"] == approx(493.05, abs=0.005)


def test_a_unit_with_its_own_costs_gets_its_own_plan(fleet):
    units = {"U1": {"type": "turbine"}, "U2": {"type": "turbine", "costs": {"failure": 50}}}
    own = figures(fleet(units, **BY_AGE))["units"]
    assert list(own) == ["U2"]
    assert own["U2"]["strategies"]["B"]["interval_hours"] < 200


def test_the_cheapest_that_is_available_enough_is_recommended(fleet):
    plan = turbine(fleet(**DELAY_TIME, required_availability=0.9925))
    best = plan["strategies"][plan["recommended"]]
    assert (best["check_hours"], best["interval_hours"], plan["feasible"]) == (800, 14000, True)
    assert plan["strategies"]["hours"]["feasible"] is False


def test_an_availability_out_of_reach_is_said_to_be_infeasible(fleet):
    path = fleet(**DELAY_TIME, required_availability=0.993)
    assert turbine(path)["feasible"] is False
    assert "99.300 % is infeasible with these strategies: the highest is 99.286 %" in words(path)


def test_a_schedule_at_the_edge_of_its_grid_is_said_to_be_so(fleet):
    narrow = {**DELAY_TIME["delay_time"], "age_hours": [2000, 4000]}
    path = fleet(**{**DELAY_TIME, "delay_time": narrow})
    assert turbine(path)["strategies"]["hours"]["at_edge"]
    assert "lies at the edge of the search" in words(path)


def test_an_unknown_delay_is_planned_for_the_worst(fleet):
    path = fleet(**{**DELAY_TIME, "delay_time": {**DELAY_TIME["delay_time"], "delay": None}})
    plan = turbine(path)
    assert plan["recommended"] == "hours"
    assert plan["strategies"]["hours"]["cost_per_hour"] == approx(9.50961, abs=5e-6)
    assert "minimax" in words(path)


def test_modules_in_series_add_their_costs_and_share_the_requirement(fleet):
    modules = {"engine": MODULE, "compressor": MODULE}
    series = turbine(fleet(modules=modules))["series"]
    assert series["cost_per_hour"] == approx(2 * 4.33851, abs=1e-5)
    strict = turbine(fleet(modules=modules, required_availability=0.985))["series"]
    assert strict["availability"] >= 0.985 > series["availability"]
    assert "infeasible" in words(fleet(modules=modules, required_availability=0.99))


def test_what_cannot_be_worked_out_is_listed_with_its_needs(fleet):
    plan = figures(fleet(life=BY_AGE["life"], costs={"failure": 5}))
    assert list(plan["types"]["turbine"]["strategies"]) == ["F"]
    needs = {gap["question"]: gap["needs"] for gap in plan["missing"]}
    assert needs["strategy A, B and C"] == ["costs.planned"]
    assert needs["availability"] == ["downtime"]


def test_a_type_with_nothing_but_its_kind_still_gets_an_answer(fleet):
    assert "Not worked out" in words(fleet())


def test_a_mistake_in_the_fleet_file_is_reported_with_its_line(fleet):
    complaint = run("--fleet", fleet(strategy={"name": "D"}), status=2).stderr
    assert "fleet.yaml:4: types.turbine.strategy: D needs `states`" in complaint


def test_the_report_has_cost_curves_and_keeps_names_as_text(fleet, tmp_path):
    path = fleet(name="<script>", **BY_AGE)
    result = run("--fleet", path, "--json", "--report", tmp_path / "new" / "plan.html")
    page = (tmp_path / "new" / "plan.html").read_text()
    assert json.loads(result.stdout)["format"] == 1
    assert "Cost by overhaul interval" in page
    assert "<svg" in page
    assert "<script>" not in page


def test_a_report_that_cannot_be_written_is_a_wrong_call(fleet):
    path = fleet()
    assert "Choose another place" in run("--fleet", path, "--report", path / "x", status=2).stderr


def test_the_example_fleet_is_planned_in_every_part():
    plan = figures(EXAMPLE)
    recommended = {name: part.get("recommended") for name, part in plan["types"].items()}
    assert recommended.items() >= {"compressor": "B", "gtk-10i": "D"}.items()
    assert 0.99 < plan["stations"]["KS1"]["availability"] < 1
    assert plan["units"]["Soyuz"]["cleaning"]
    assert plan["depots"]["KS1-store"]


def test_the_worked_example_rests_on_the_field_tables():
    compressor = yaml.safe_load(EXAMPLE.read_text())["types"]["compressor"]
    table = np.loadtxt(
        shared_data("field", "prognosis_unit_efficiency.csv"), delimiter=",", skiprows=1
    )

    def hours_to(unit, level):
        hours, efficiency = table[table[:, 0] == unit, 1:].T
        after = np.argmax(efficiency <= level)
        return np.interp(level, efficiency[[after, after - 1]], hours[[after, after - 1]])

    levels = [*(state["below"] for state in compressor["states"][1:]), compressor["wear"]["limit"]]
    crossings = np.array([[hours_to(unit, level) for level in levels] for unit in range(1, 13)])
    stays = np.diff(crossings.mean(axis=0), prepend=0)
    assert [state["stay_hours"] for state in compressor["states"]] == approx(stays, abs=0.5)
    shape, _, scale = weibull_min.fit(crossings[:, -1], floc=0)
    assert compressor["life"] == approx({"shape": shape, "scale_hours": scale}, rel=1e-3)

    with shared_data("field", "station_repair_events.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["repair_kind"] == "overhaul"]
    done = [row for row in rows if row["duration_days"] and row["cost_thousand_uah"]]
    cost = statistics.median(float(row["cost_thousand_uah"]) for row in done)
    days = statistics.median(float(row["duration_days"]) for row in done)
    assert compressor["costs"]["planned"] == approx(1000 * cost)
    assert compressor["downtime"]["planned"] == 24 * days


@pytest.mark.parametrize("known", [BY_AGE, {"costs": BY_AGE["costs"]}])
def test_a_type_with_a_forecast_is_told_first_that_only_a_backtest_prices_it(fleet, known):
    wear = {"signal": "efficiency", "nominal": 0.32, "limit": 0.18}
    assert "backtest" not in run("--fleet", fleet(**known)).stdout
    said = run("--fleet", fleet(**known, wear=wear)).stdout
    assert "backtest" in said.partition("Follow ")[0]
