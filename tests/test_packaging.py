"""gasward as its users install it: in a new environment, outside the checkout."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.demo import running_demo
from tests.support.processes import environment, http_get

ROOT = Path(__file__).parents[1]
FLEET = "types: {turbine: {kind: machine}}\nunits: {U1: {type: turbine}}\n"
# Or the checkout's code could stand in for what was installed.
APART = {"PYTHONPATH": ""}
FAILURE = {"kind": "failure", "unit": "U1", "time": "2020-01-01T00:00:00Z"}


def run(directory, *call, status=0, **variables):
    env = environment(**APART, **variables)
    done = subprocess.run(call, cwd=directory, env=env, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def wheel(directory):
    run(directory, sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", ".", ROOT)
    return next(directory.glob("gasward-*.whl")).as_uri()


def git_url(directory):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    # The pip that comes with Python 3.11 refuses `name @ URL` for a git URL without a host.
    return "git+" + ROOT.as_uri().replace("file://", "file://localhost")


@pytest.mark.long
@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_install_runs_replay_and_with_its_extra_the_demo(tmp_path, source):
    url = source(tmp_path)
    run(tmp_path, sys.executable, "-m", "venv", "venv")
    pip, gasward = tmp_path / "venv/bin/pip", tmp_path / "venv/bin/gasward"

    run(tmp_path, pip, "install", "--no-compile", f"gasward @ {url}")
    (tmp_path / "fleet.yaml").write_text(FLEET)
    (tmp_path / "events.jsonl").write_text(json.dumps(FAILURE))
    run(tmp_path, gasward, "replay", "--fleet", "fleet.yaml", "events.jsonl", "--out", "out")
    assert json.loads((tmp_path / "out/alerts.jsonl").read_text())["rule"] == "failure"
    assert "`demo` extra" in run(tmp_path, gasward, "demo", status=2).stderr
    # The container image has no extra, and runs this.
    run(tmp_path, gasward, "demo", "--export", "exported")

    run(tmp_path, pip, "install", "--no-compile", f"gasward[demo] @ {url}")
    with running_demo(tmp_path, "--port", 0, gasward=[gasward], env=APART) as demo:
        demo.shows_the_main_job()
        console = demo.prints(r"Console +(\S+)")[1]
        assert [http_get(console + path)[0] for path in ("", "console/main.js")] == [200, 200]
    assert demo.process.returncode == 0, demo.text


LISTING = """\
:env:.index-url='https://near.example/simple'
:env:.disable-pip-version-check='1'
download.no-binary=':all:'
global.index-url='https://far.example/simple'
global.cert='/ca.pem'
install.find-links='\\n/wheels\\n/more'
"""


def variables_for(listing):
    script = runpy.run_path(str(ROOT / "scripts/install.py"))
    return script["uv_variables"](script["pip_settings"](listing))


def test_the_fast_installer_is_given_the_indexes_that_pip_would_use():
    expected = {
        "UV_DEFAULT_INDEX": "https://near.example/simple",
        "UV_FIND_LINKS": "/wheels,/more",
        "SSL_CERT_FILE": "/ca.pem",
    }
    assert expected.items() <= variables_for(LISTING).items()


@pytest.mark.parametrize("setting", [":env:.no-index='1'", "install.require-hashes='true'"])
def test_a_setting_that_it_would_pass_over_leaves_the_work_to_pip(setting):
    assert variables_for(LISTING + setting) is None


@pytest.mark.long
@pytest.mark.parametrize("settings", [{}, {"PIP_PREFER_BINARY": "1"}], ids=["uv", "pip"])
def test_make_demo_leads_from_a_fresh_clone_to_a_console(tmp_path, settings):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    run(tmp_path, "git", "clone", "--quiet", ROOT, ".")
    said = run(tmp_path, "make", ".venv/.demo", **settings).stdout
    assert "Installing with pip" in said or not settings
    run(tmp_path, tmp_path / ".venv/bin/pip", "check")
    with running_demo(tmp_path, "--port", 0, gasward=[".venv/bin/gasward"], env=APART) as demo:
        assert http_get(demo.prints(r"Console +(\S+)")[1])[0] == 200
