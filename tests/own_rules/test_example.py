"""The example package, found through its entry point by real processes."""

import json
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner

from gasward.cli.main import main
from gasward.studies.spread import children
from gasward.unit import fold
from tests.support.own_rules import EXAMPLE
from tests.support.processes import GASWARD, environment

FLEET = ("--fleet", EXAMPLE / "fleet.yaml")


def gasward(site, *arguments, status=0):
    env = environment(PYTHONPATH=str(site), COLUMNS="100")
    done = subprocess.run([*GASWARD, *arguments], env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def advisories(site, out):
    gasward(site, "replay", *FLEET, EXAMPLE / "events.csv", "--out", out)
    assert (out / "rejected.jsonl").read_text() == ""
    return [json.loads(line) for line in (out / "advisories.jsonl").read_text().splitlines()]


def test_check_describes_the_rule_as_the_manual_shows(example):
    said = gasward(example, "check", *FLEET).stdout
    manual = (EXAMPLE.parents[1] / "docs/own-rules.md").read_text()
    shown = re.search(r"```text\n(turbine: .*?)```", manual, re.S)[1]
    assert "Own rule acme-hot-hours, from acme-rules 1.0." in shown
    assert shown in said


def test_replay_opens_the_rules_advisory_and_an_inspection_closes_it(example, tmp_path):
    opened, closed = advisories(example, tmp_path / "out")
    assert (opened["unit"], opened["rule"]) == ("KS1-U1", "acme-hot-hours")
    assert opened["evidence"] == {"hot_hours": 72.0}
    assert (closed["id"], closed["status"]) == (opened["id"], "done")


def test_the_rule_runs_in_a_process_that_is_spawned(example, tmp_path, monkeypatch):
    monkeypatch.setattr(children, "START_METHOD", "spawn")
    monkeypatch.setitem(children.ENTRIES_PER_START, "spawn", 1)
    # Only the children fold these units.
    monkeypatch.delattr(fold, "take_reading")
    call = ["replay", *FLEET, EXAMPLE / "events.csv", "--out", tmp_path, "--cores", 2]
    assert CliRunner().invoke(main, list(map(str, call)), catch_exceptions=False).exit_code == 0
    lines = (tmp_path / "advisories.jsonl").read_text().splitlines()
    assert [json.loads(line)["status"] for line in lines] == ["open", "done"]


def test_without_the_package_the_fleet_file_is_refused(site):
    told = gasward(site, "check", *FLEET, status=2).stderr
    assert "fleet.yaml:5: types.turbine.rules.acme-hot-hours: no rule 'acme-hot-hours'" in told


@pytest.mark.long
def test_the_example_installs_with_pip(site, tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, EXAMPLE]
    subprocess.run(pip, check=True)
    assert [a["status"] for a in advisories(site, tmp_path / "out")] == ["open", "done"]
