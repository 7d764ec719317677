import subprocess
import sys


def test_the_rules_load_without_the_parts_of_scipy_that_few_fleets_need():
    script = "import sys, gasward.rules.catalog; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "gasward.rules.catalog" in loaded
    slow = {f"scipy.{part}" for part in ("optimize", "cluster", "spatial", "ndimage", "stats")}
    assert slow.isdisjoint(loaded)
