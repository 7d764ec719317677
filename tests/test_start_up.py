import signal
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_rules_load_without_the_parts_of_scipy_that_few_fleets_need():
    script = "import sys, gasward.concerns as c; c.built_in_rules(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "gasward.life.rules.wear" in loaded
    slow = ("optimize", "cluster", "spatial", "ndimage", "stats", "fft", "linalg")
    assert {f"scipy.{part}" for part in slow}.isdisjoint(loaded)


def test_replay_of_a_small_table_loads_neither_the_kafka_client_nor_arrow(tmp_path):
    call = [sys.executable, "-X", "importtime", "-m", "gasward", "replay", "--out", tmp_path]
    call += ["--fleet", EXAMPLES / "fleet.yaml", EXAMPLES / "events.csv"]
    loaded = subprocess.run(call, capture_output=True, text=True, check=True).stderr
    assert "gasward.intake.files" in loaded and "aiokafka" not in loaded and "pyarrow" not in loaded


@pytest.mark.parametrize("service", ["worker", "gateway"])
def test_sighup_does_not_end_a_service_that_is_still_loading(service):
    # The test run itself may ignore the signal, and would hand that on.
    script = "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL); import gasward.__main__"
    call = [sys.executable, "-X", "importtime", "-c", script, service, "--help"]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as process:
        assert any("gasward.broker" in line for line in process.stderr)
        process.send_signal(signal.SIGHUP)
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM
