"""How much of the weather's effect on a real turbine's energy yield the regime correction removes.

python -m benchmarks.gas_turbine [--data DIR]

`gasward fit` learns the correction on 2011-2013, and the stored model is applied to 2014-2015.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import numpy as np

from benchmarks import public_data
from gasward.contracts.instants import format_instant
from gasward.fleet.model_file import ModelFile
from gasward.life.maths.history import Floats
from gasward.life.rules.health_model import regime_of
from gasward.life.settings.learned_wear import DutyCorrection
from gasward.report.parts import Cell, Section, Table, percent
from gasward.report.text import as_text

# The turbine inlet temperature stands for the load.
DUTY = ("AT", "AP", "AH", "TIT")
SIGNALS = ("TEY", *DUTY)
FULL_LOAD_TIT = 1099.0


def readings(year: int, signals: tuple[str, ...]) -> Floats:
    table = np.genfromtxt(
        public_data.folder("gas_turbine") / f"gt_{year}.csv.gz", delimiter=",", names=True
    )
    return np.column_stack([table[signal] for signal in signals])


def learned_correction(work: Path) -> DutyCorrection:
    """Each year is given as a unit. The data have no dates and no limit: both are made up."""
    with (work / "history.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["unit", "time", "running_hours", *SIGNALS])
        for year in (2011, 2012, 2013):
            for hours, values in enumerate(readings(year, SIGNALS).tolist()):
                writer.writerow(
                    [year, format_instant(1_293_840_000 + 3600 * hours), hours, *values]
                )
    settings = {"kind": "machine", "regime": DUTY, "wear": {"signal": "TEY", "limit": 110}}
    fleet = {"types": {"turbine": settings}, "units": {"*": {"type": "turbine"}}}
    (work / "fleet.yaml").write_text(json.dumps(fleet))
    fit = ["fit", "--fleet", "fleet.yaml", "history.csv", "--out", "models"]
    subprocess.run(
        [sys.executable, "-m", "gasward", *fit], cwd=work, check=True, capture_output=True
    )
    model = ModelFile.model_validate_json((work / "models" / "turbine.json").read_text())
    if model.duty is None:
        sys.exit("The fit stored no correction.")
    return model.duty


def ambient_swing(yields: Floats, ambient: Floats) -> float:
    """The range of the mean yield over ten equal groups of hours, coldest to warmest."""
    return float(np.ptp([group.mean() for group in np.array_split(yields[ambient.argsort()], 10)]))


@click.command()
@public_data.option
def main() -> None:
    if not public_data.is_there("gas_turbine"):
        return
    with tempfile.TemporaryDirectory() as work:
        correction = learned_correction(Path(work))
    values = np.concatenate([readings(year, correction.signals) for year in (2014, 2015)])
    corrected = regime_of(correction.regime).at_usual_duty(values)[:, 0]
    usable = np.isfinite(corrected)
    column = dict(zip(correction.signals, values[usable].T, strict=True))
    full_load = column["TIT"] >= FULL_LOAD_TIT
    pair = column["TEY"], corrected[usable]
    measures = {
        "Ambient swing at full load": [
            ambient_swing(yields[full_load], column["AT"][full_load]) for yields in pair
        ],
        "Ambient swing at any load": [ambient_swing(yields, column["AT"]) for yields in pair],
        "Standard deviation": [float(yields.std()) for yields in pair],
    }
    rows: list[list[Cell]] = [
        [name, f"{raw:.2f}", f"{left:.2f}", percent(1 - left / raw, 0)]
        for name, (raw, left) in measures.items()
    ]
    table = Table(["Energy yield, MWh", "As measured", "Corrected", "Removed"], rows)
    note = f"{usable.sum():,} of {len(usable):,} hours were at a duty that the fit had seen."
    print(as_text([Section("Gas turbine, 2014-2015", [table, note])]))


if __name__ == "__main__":
    main()
