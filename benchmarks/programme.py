"""How long the whole of `gasward programme` takes on simulated fleets, and how near it comes.

python -m benchmarks.programme [UNITS]
"""

import json
import random
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

WINTER = {"from": "12-01", "until": "02-28", "all_required": True}
# Crews and budget, each as a share of what the jobs that fall due would take if spread evenly.
CASES = {"roomy": (1.6, 1.3), "short of crews": (0.9, 1.3), "short of both": (1.0, 0.75)}


def write_fleet(folder: Path, units: int, crews: float, budget: float, seed: int) -> None:
    chance, lines, rows = random.Random(seed), {}, ["unit,time,running_hours"]
    for number in range(units):
        name, planned = f"S{number // 5}-U{number % 5}", chance.randrange(100_000, 400_000, 1000)
        scale_hours = chance.uniform(24_000, 36_000)
        lines[name] = {
            "type": "turbine",
            "station": f"S{number // 5}",
            "life": {"shape": chance.uniform(2.5, 4.5), "scale_hours": scale_hours},
            "costs": {"planned": planned, "failure": planned * chance.uniform(3, 8)},
            "overhaul_days": 7 * chance.randint(4, 10),
        }
        rows.append(f"{name},2026-01-05T00:00:00Z,{chance.uniform(0.1, 0.62) * scale_hours:.0f}")
    due = 0.7 * units
    fleet: dict[str, Any] = {
        "types": {"turbine": {"kind": "machine", "strategy": "B"}},
        "units": lines,
        "stations": {f"S{n}": {"required": 4, "standby": 1} for n in range(-(-units // 5))},
        "programme": {
            "slot_days": 7,
            "slots": 52,
            "crews": round(crews * due * 7 / 39),
            "budget_per_year": round(budget * due * 250_000),
            "seasons": [WINTER],
        },
    }
    (folder / "fleet.yaml").write_text(json.dumps(fleet))
    (folder / "events.csv").write_text("\n".join(rows))


def measure(folder: Path) -> str:
    call = [sys.executable, "-m", "gasward", "programme", "--fleet", "fleet.yaml", "events.csv"]
    began_s, before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.check_output([*call, "--json", "--report", "report.html"], cwd=folder)
    wall_s, after = time.monotonic() - began_s, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    found = json.loads(printed)
    dated = sum(job["slot"] is not None for job in found["jobs"])
    more = " ".join(each["reason"] for each in found["what_if"])
    return (
        f"{wall_s:4.1f} s ({cpu_s:4.1f} s of CPU), "
        f"gap {found['gap']:.2%} by the {found['method']}, "
        f"{dated} dated, cost {found['cost']:,.0f}. {more}"
    )


def main() -> None:
    units = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print(f"{units} simulated units over 52 weeks")
    for seed, (name, shares) in enumerate(CASES.items()):
        with TemporaryDirectory() as folder:
            write_fleet(Path(folder), units, *shares, seed)
            print(f"{name:<15} {measure(Path(folder))}", flush=True)


if __name__ == "__main__":
    main()
