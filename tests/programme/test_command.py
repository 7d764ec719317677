"""`gasward programme` on files."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from gasward.cli.main import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "programme"
FLEET, EVENTS = (EXAMPLE / "fleet.yaml").read_text(), EXAMPLE / "events.csv"


@pytest.fixture
def run(tmp_path):
    def run_with(*arguments, fleet=FLEET):
        (tmp_path / "fleet.yaml").write_text(fleet)
        call = ["programme", "--fleet", tmp_path / "fleet.yaml", *arguments]
        return CliRunner().invoke(main, list(map(str, call)), catch_exceptions=False)

    return run_with


def test_the_json_has_a_slot_for_each_job_and_can_be_given_back(run, tmp_path):
    first = run(EVENTS, "--json")
    found = json.loads(first.stdout)
    slots = {job["unit"]: job["slot"] for job in found["jobs"]}
    assert (slots["KS1-U1"], slots["KS1-U4"], found["start"]) == (1, None, "2026-03-02T06:00:00Z")
    assert found["cost"] == pytest.approx(sum(job["cost"] for job in found["jobs"]))
    (tmp_path / "first.json").write_text(first.stdout)
    again = run(EVENTS, "--json", "--previous", tmp_path / "first.json")
    assert json.loads(again.stdout)["jobs"] == found["jobs"]
    (tmp_path / "first.json").write_text(first.stdout, encoding="utf-16")
    assert run(EVENTS, "--json", "--previous", tmp_path / "first.json").stdout == again.stdout
    assert run(EVENTS, "--previous", EVENTS).exit_code == 2


def test_the_report_has_a_bar_for_each_job_and_keeps_names_as_text(run, tmp_path):
    (tmp_path / "e.csv").write_text(EVENTS.read_text().replace("KS1-U2", "KS1-U<b>"))
    assert run(tmp_path / "e.csv", "--report", tmp_path / "r.html").exit_code == 0
    page = (tmp_path / "r.html").read_text()
    assert page.count('<i class="work ') == 7
    assert ("KS1-U&lt;b&gt;" in page, "<b>" in page) == (True, False)
    assert "The coming years" in page


def test_a_fleet_file_with_no_programme_is_planned_without_limits_and_told_so(run):
    result = run(EVENTS, "--json", fleet=FLEET[FLEET.index("types:") :])
    assert "has no `programme`" in result.stderr
    assert len(json.loads(result.stdout)["jobs"]) == 8


@pytest.mark.parametrize(
    ("right", "wrong", "told"),
    [
        ("from: 12-01", "from: 15-11", "fleet.yaml:11: programme.seasons[0].from: write the month"),
        ("all_required: true", "required: {KS9: 3}", "there is no station 'KS9'"),
        ("slots: 39", "slots: 500", "ten years at most"),
        ("2026-08-01", "2026-08-01, overhaul_by: 2026-07-01", "before `overhaul_not_before`"),
        ("2026-08-01", "soon", "overhaul_not_before"),
    ],
)
def test_a_mistake_in_the_settings_is_named(run, right, wrong, told):
    result = run(EVENTS, fleet=FLEET.replace(right, wrong))
    assert result.exit_code == 2
    assert told in result.stderr


def test_a_meter_value_that_is_set_aside_is_named(run, tmp_path):
    leap = "telemetry,KS1-U4,2026-03-02T07:00:00Z,17500,\n"
    (tmp_path / "e.csv").write_text(EVENTS.read_text() + leap)
    assert "meter value of KS1-U4 does not fit" in run(tmp_path / "e.csv").stderr


def test_it_needs_events_of_the_fleet(run, tmp_path):
    (tmp_path / "e.csv").write_text("unit,time,running_hours\nOTHER,2026-01-01T00:00:00Z,5\n")
    assert (run().exit_code, run(tmp_path / "e.csv").exit_code) == (2, 1)
