"""`gasward demo` as a real process."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys

import pytest

from gasward.demo.broker import free_port
from tests.support.demo import exported_demo, running_demo
from tests.support.processes import environment, http_get, run_gasward, wait_for


def assert_nothing_is_left(children, directory):
    for pid in children:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
    assert not list((directory / "tmp").iterdir())


def test_the_demo_shows_the_main_job_and_ctrl_c_leaves_nothing_behind(tmp_path):
    port = free_port()
    # Settings that are meant for the user's own services, which the demo must not pick up.
    theirs = {"GASWARD_BROKER": f"127.0.0.1:{free_port()}", "GASWARD_PREFIX": "production"}
    with running_demo(tmp_path, "--port", port, env=theirs) as demo:
        demo.shows_the_main_job()
        url = f"http://127.0.0.1:{port}/api/v1/advisories"
        wait_for(lambda: '"done"' in http_get(url)[1], "a closed advisory at the gateway")
        number = demo.prints(r"Work order (\S+) for SIM-C.: finished")[1]
        wait_for(lambda: f'"work_order":"{number}"' in http_get(f"{url}?limit=1000")[1], number)
        assert demo.text.count(f"Work order {number} ") == 2, "created once, and finished"
        assert "Simulated" in http_get(f"http://127.0.0.1:{port}/api/console/fleet")[1]
        children = demo.children()
        assert len(children) == 4
        os.killpg(demo.process.pid, signal.SIGINT)
        assert demo.process.wait(60) == 0, demo.text
    assert "; 0 rejected." in demo.text
    assert "Traceback" not in demo.text
    assert_nothing_is_left(children, tmp_path)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_it_starts_leaves_nothing_behind(tmp_path, stop):
    with running_demo(tmp_path, "--port", 0) as demo:
        wait_for(lambda: len(demo.children()) == 4, "the guard, broker, fit and gateway")
        children = demo.children()
        demo.process.send_signal(stop)
        assert demo.process.wait(60) == 0, demo.text
    assert_nothing_is_left(children, tmp_path)


@pytest.mark.parametrize(
    "stage", ["The broker is up", pytest.param("open +strategy-e", marks=pytest.mark.long)]
)
@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_kill_9_leaves_no_child_and_no_file(tmp_path, stage, kill):
    with running_demo(tmp_path, "--port", 0) as demo:
        demo.prints(stage)
        children = set(wait_for(lambda: len(found := demo.children()) == 4 and found, "all four"))
        kill(demo.process.pid, signal.SIGKILL)
        wait_for(lambda: not running_of(children), lambda: f"the end of {running_of(children)}")
        wait_for(lambda: not list((tmp_path / "tmp").iterdir()), "the files to go")


def running_of(children):
    """They, or any in a group of theirs. One that has ended stays listed until init collects it."""
    call = ["ps", "-A", "-o", "pid=,pgid=,stat=,args="]
    rows = (
        line.split(maxsplit=3) for line in subprocess.check_output(call, text=True).splitlines()
    )
    return [row for row in rows if children & {int(row[0]), int(row[1])} and row[2][0] != "Z"]


def test_a_part_that_dies_ends_the_demo_with_the_cause(tmp_path):
    with running_demo(tmp_path, "--port", 0) as demo:
        wait_for(lambda: len(demo.children()) == 4, "the guard, broker, fit and gateway")
        children = demo.children()
        for pid in children:
            call = subprocess.run(["ps", "-o", "args=", "-p", str(pid)], capture_output=True).stdout
            if b"gasward fit" in call:
                os.kill(pid, signal.SIGKILL)
        assert demo.process.wait(60) == 1
    assert "`gasward fit` ended with status -9" in demo.text
    assert_nothing_is_left(children, tmp_path)


def test_with_seconds_it_ends_by_itself_with_a_summary():
    assert "rejected." in run_gasward("demo", "--no-browser", "--port", 0, "--seconds", 1).stdout


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"127.0.0.1:{port}" in run_gasward("demo", "--port", port, status=2).stderr


def test_a_missing_extra_is_named():
    without = "import sys; sys.modules['noida_db'] = None; import gasward.cli.main as m; m.main()"
    call = [sys.executable, "-c", without, "demo"]
    done = subprocess.run(call, capture_output=True, text=True, env=environment(), timeout=120)
    assert (done.returncode, "`demo` extra" in done.stderr) == (2, True)


def test_a_broker_gets_simulated_events_only_when_that_is_asked_for():
    done = run_gasward("demo", "--broker", f"127.0.0.1:{free_port()}", status=2)
    assert "--feed-only" in done.stderr


def test_an_export_never_overwrites_a_users_own_fleet_file(tmp_path):
    (tmp_path / "fleet.yaml").write_text("types: {}\n")
    assert "holds other files" in run_gasward("demo", "--export", tmp_path, status=2).stderr
    assert (tmp_path / "fleet.yaml").read_text() == "types: {}\n"


def test_a_feed_that_is_started_again_does_not_send_the_past_again(plant, tmp_path_factory):
    exported = exported_demo(tmp_path_factory.getbasetemp())
    shutil.copy(exported / "fleet.yaml", plant.fleet_path)
    plant.create_topics(partitions=2)
    plant.worker("--models", exported / "models").ready()
    with running_demo(plant.directory, "--feed-only", *plant.options) as first:
        first.prints("open +strategy-e")
    sent = len(plant.messages("telemetry"))
    with running_demo(plant.directory, "--feed-only", *plant.options) as second:
        second.prints("in real time")
        wait_for(lambda: len(plant.messages("telemetry")) > sent + 12, "readings of the present")
    events = [json.loads(message.value()) for message in plant.messages("telemetry")]
    assert max(e["time"] for e in events[:sent]) < min(e["time"] for e in events[sent:])
    assert "time-lapse" not in second.text
    assert not plant.outputs("rejected")


@pytest.mark.long
def test_the_whole_year_reaches_the_present(tmp_path):
    with running_demo(tmp_path, "--port", 0) as demo:
        demo.prints("in real time")
        demo.prints(r"(?s)in real time.*firing +limit")
    assert demo.process.returncode == 0
    assert "; 0 rejected." in demo.text
