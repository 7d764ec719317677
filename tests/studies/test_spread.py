import json
import multiprocessing
import os
import signal
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from gasward.cli.main import main
from gasward.intake.cores import using_cores
from gasward.studies.fit.health import fit_health
from gasward.studies.spread import children, folding
from gasward.studies.spread.mapping import spread_map
from tests.life.maths.health import fleets
from tests.support.story import FLEET, as_json_lines, story

HISTORY = Path(__file__).parents[2] / "examples" / "history"
# Its children tell that they are at work, and stay so.
BUSY_PARENT = """
import os, signal, time
from gasward.intake.cores import using_cores
from gasward.studies.spread.mapping import spread_map
signal.signal(signal.SIGINT, signal.default_int_handler)
def work(item):
    os.write(1, b"at work\\n")
    time.sleep(600)
with using_cores(3):
    list(spread_map(work, range(3), entries=1e6))
"""


def fleet_with_sites():
    fleet = deepcopy(FLEET)
    for name, kind in (("D-0", "inspected"), ("D-3", "inspected"), ("E-1", "wearing")):
        fleet["units"][name] = {"type": kind, "station": "KS1"}
    fleet["units"]["E-4"] = {"type": "wearing", "station": "KS1", "formerly": "old"}
    fleet["types"]["wearing"]["signals"] = {**fleet["types"]["wearing"]["signals"], "unsent": {}}
    station = {"required": 3, "standby": 1, "mtbf_hours": 4977, "repair_hours": 17}
    kit = {"lead_hours": 336, "fits": "inspected"}
    return fleet | {"stations": {"KS1": station}, "depots": {"store": {"parts": {"kit": kit}}}}


@pytest.fixture
def forks(monkeypatch):
    """Lets even a small input be spread, and lists the children."""
    monkeypatch.setitem(children.ENTRIES_PER_START, children.START_METHOD, 5)
    monkeypatch.setattr(folding, "ROUND_ENTRIES", 16)
    add, added = children.Children.add, []
    monkeypatch.setattr(children.Children, "add", lambda self: added.append(add(self)))
    return added


@pytest.fixture
def replay(tmp_path):
    def run(fleet, text, cores):
        (tmp_path / "fleet.yaml").write_text(json.dumps(fleet))
        (tmp_path / "in.jsonl").write_text(text)
        call = ["--fleet", tmp_path / "fleet.yaml", tmp_path / "in.jsonl", "--cores", cores]
        call = ["replay", *map(str, call), "--out", str(tmp_path / "out")]
        result = CliRunner().invoke(main, call, catch_exceptions=False)
        files = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
        return result.exit_code, result.output, files

    return run


def test_a_replay_writes_the_same_on_any_number_of_cores(replay, forks):
    events = story(3, units=6, steps=36)
    count = {"kind": "stock-count", "unit": "store", "time": events[0]["time"], "part": "kit"}
    # A conflict for the engine, a line that intake refuses, and events that are late to the end.
    events[90:90] = [events[1] | {"id": "a"}, events[1] | {"id": "a", "signals": {}}, {"unit": "x"}]
    events += [{**count, "quantity": 0}, *(e | {"kind": "failure"} for e in events[40:48])]
    alone = replay(fleet_with_sites(), text := as_json_lines(events), 1)
    assert alone[0] == 0 and not forks and all(alone[2].values())
    assert all(b'"unit":"%s"' % site in alone[2]["advisories.jsonl"] for site in (b"KS1", b"store"))
    assert "unsent was never seen" in alone[1]
    assert replay(fleet_with_sites(), text, 3) == alone
    assert len(forks) == 3 and not multiprocessing.active_children()


def test_a_small_replay_starts_no_process(replay, monkeypatch):
    monkeypatch.delattr(children.Children, "add")
    assert replay(FLEET, as_json_lines(story(1, units=3, steps=5)), 8)[0] == 0


def test_a_replay_that_loses_a_process_says_so_and_writes_nothing(replay, forks, monkeypatch):
    monkeypatch.setattr(folding._Share, "__call__", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    monkeypatch.setattr(children, "START_METHOD", "fork")
    status, said, files = replay(FLEET, as_json_lines(story(1, units=3, steps=10)), 2)
    assert (status, files) == (1, {}) and "--cores 1" in said
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("method", ["fork", pytest.param("spawn", marks=pytest.mark.long)])
def test_fit_and_backtest_find_the_same_on_any_number_of_cores(
    method, forks, monkeypatch, tmp_path
):
    monkeypatch.setattr(children, "START_METHOD", method)
    monkeypatch.setitem(children.ENTRIES_PER_START, method, 20)
    fleet = yaml.safe_load((HISTORY / "fleet.yaml").read_text())
    fleet["types"]["compressor"]["signals"] = {"efficiency": {"low": 0.22}}
    (tmp_path / "fleet.yaml").write_text(json.dumps(fleet))
    rows = (HISTORY / "efficiency.csv").read_text().splitlines(keepends=True)
    (tmp_path / "in.csv").write_text("".join(rows[:41]))
    monkeypatch.chdir(tmp_path)

    def found(cores):
        calls = ("fit --out .", "backtest --json --folds 2")
        runs = [
            CliRunner().invoke(main, f"{c} --fleet fleet.yaml in.csv --cores {cores}")
            for c in calls
        ]
        assert [run.exit_code for run in runs] == [0, 0]
        return [run.output for run in runs], (tmp_path / "compressor.json").read_text()

    assert found(1) == found(2)
    # For the history twice, the folds and the alerts.
    assert len(forks) == 2 * 4


@pytest.mark.long
def test_the_search_for_a_model_ends_the_same_on_any_number_of_cores(forks):
    lives = fleets.fleet(fleets.erosion, 8, seed=1)
    with using_cores(1):
        alone = fit_health(lives, regime=(), horizon_hours=None).model
    with using_cores(2):
        assert alone and fit_health(lives, regime=(), horizon_hours=None).model == alone
    assert forks


def test_results_come_in_the_order_of_their_items(forks):
    with using_cores(3):
        assert list(spread_map(abs, range(0, -20, -1), entries=1e6)) == list(range(20))
    assert len(forks) == 3


def test_an_error_in_a_child_is_raised_as_itself_and_ends_the_others():
    with using_cores(2), pytest.raises(ValueError, match="'x'"):
        list(spread_map(int, ["1", "x", "3"], entries=1e6))
    assert not multiprocessing.active_children()


@pytest.mark.skipif(children.START_METHOD != "fork", reason="its work cannot be pickled")
@pytest.mark.parametrize(
    ("send", "number"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGINT)]
)
def test_no_child_outlives_its_parent(send, number):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", BUSY_PARENT], process_group=0, **pipes) as parent:
        assert [parent.stdout.readline() for _ in range(3)] == [b"at work\n"] * 3
        send(parent.pid, number)
        # The pipes close only when the last process that holds them has ended.
        _, errors = parent.communicate(timeout=120)
    assert parent.returncode == -number and errors.count(b"Traceback") <= 1
