"""Writes a pig's tally of a made-up line, in the form of a vendor's export. Nothing in it is real.

python examples/pig_lists/simulate.py 2019 > examples/pig_lists/run-2019.csv

A second argument gives the number of joints: 125000 make a list of about 100,000 defects.
"""

import csv
import sys
from random import Random

LAST_YEAR = 2024
JOINT_M = 11.5
# The date of each run, and the scale of its odometer.
RUNS = {2019: ("21 May 2019", 1.0), 2024: ("14 May 2024", 1.0008)}
HEADER = (
    ("Log distance", "Weld no.", "To u/s weld", "Wall thickness", "Feature no.", "Feature type"),
    ("Identification", "Clock", "Depth", "Length", "Width", "Surface", "Comment"),
)
MEASURES = ("[m]", "", "[m]", "[mm]", "", "", "", "[h:min]", "[%]", "[mm]", "[mm]", "", "")
# By joint: type, identification, depth in the last year in % of the wall, length, % a year.
SCRIPTED = {
    3: ("Component", "Valve", None, None, 0),
    14: ("Anomaly", "Corrosion", 52, 800, 4.0),
    27: ("Anomaly", "Dent", 2, 420, 0),
    38: ("Anomaly", "Corrosion", 36, 390, 2.0),
    45: ("Marker", "Above ground marker", None, None, 0),
}


def tally(year, joints):
    line, tool, number = Random(1), Random(year), 0
    scale = RUNS[year][1]
    for joint in range(joints):
        wall_mm = 19.1 if joint < 5 else 16.5
        yield [f"{joint * JOINT_M * scale:.2f}", 10 * (joint + 1), "", wall_mm, "", "Weld"]
        pit = (
            "Anomaly",
            "Corrosion",
            line.uniform(6, 24),
            line.randint(20, 120),
            line.uniform(0, 1),
        )
        offset_m, minutes, is_sound = (
            line.uniform(1, 10),
            line.randrange(180, 540, 5),
            line.random(),
        )
        if joint not in SCRIPTED and is_sound < 0.2:
            continue
        kind, name, depth, length_mm, growth = SCRIPTED.get(joint, pit)
        row = [f"{(joint * JOINT_M + offset_m) * scale:.2f}", "", f"{-offset_m:.2f}", ""]
        if depth is None:
            yield [*row, "", kind, name]
            continue
        if name == "Corrosion":
            depth = round(tool.gauss(depth - (LAST_YEAR - year) * growth, 2))
            depth = depth if depth >= 10 else "<10"
        number += 1
        clock = f"{minutes // 60}:{minutes % 60:02}"
        yield [*row, number, kind, name, clock, depth, length_mm, length_mm // 2, "EXT"]


def main(year, joints=50):
    rows = [
        ["Pipe tally (simulated)"],
        ["Pipeline:", "L1"],
        ["Inspection date:", RUNS[year][0]],
        [],
        [*HEADER[0], *HEADER[1]],
        MEASURES,
        *tally(year, joints),
    ]
    padded = ([*row, *[""] * (len(MEASURES) - len(row))] for row in rows)
    csv.writer(sys.stdout, lineterminator="\n").writerows(padded)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
