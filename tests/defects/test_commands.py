"""A list of defects through `replay`, and through `send`, a real broker and a restarted worker."""

import csv
import json

import pytest

from benchmarks.defects import write_list
from gasward.contracts.outputs import Rejected
from gasward.intake.files import InputFiles
from tests.support.defects import WALL, CorrodedLine
from tests.support.processes import wait_for
from tests.support.sections import section_fleet


def still_open(advisories):
    latest = {each["id"]: each for each in advisories}.values()
    kept = ("priority", "due", "reason")
    return sorted([each[name] for name in kept] for each in latest if each["status"] == "open")


def test_a_list_gives_the_same_digs_from_files_and_from_a_worker_that_restarts(plant):
    plant.write_fleet(section_fleet(wall=WALL | {"most_advisories": 10}).document)
    rows = CorrodedLine(1500).run(extras=())
    rows[0] |= {"id": "=1+1", "depth_mm": 14}
    first = write_list(plant.directory / "first.csv", rows[:1000], "2024-05-01T00:00:00Z")
    rest = write_list(plant.directory / "rest.jsonl", rows[800:], "2024-05-01T00:00:00Z")
    out = plant.directory / "out"
    plant.run("replay", "--fleet", plant.fleet_path, first, rest, "--out", out)
    replayed = [*map(json.loads, (out / "advisories.jsonl").read_text().splitlines())]
    assert len(replayed) == 11
    defects, digs = (
        [*csv.DictReader((out / f"assessed-{name}.csv").read_text("utf-8-sig").splitlines())]
        for name in ("defects", "digs")
    )
    (deep,) = (each for each in defects if each["id"] == "'=1+1")
    assert (len(defects), deep["class"], deep["failure_mpa"]) == (1500, "immediate", "")
    assert digs[int(deep["dig"])]["class"] == "immediate"

    worker = plant.worker().ready()
    plant.run("send", first, *plant.options)
    wait_for(lambda: worker.metric("gasward_defects") == 1000, plant.logs)
    assert worker.stop() == 0
    worker = plant.worker().ready()
    plant.run("send", rest, *plant.options)
    wait_for(lambda: worker.metric("gasward_defects") == 1500, plant.logs)
    assert worker.metric("gasward_digs") == len(digs)
    wait_for(lambda: still_open(plant.outputs("advisories")) == still_open(replayed), plant.logs)
    assert not plant.outputs("rejected")


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_a_crack_is_no_metal_loss_under_another_name_for_its_kind(tmp_path, suffix):
    size = {"position_m": 5, "depth_mm": 2, "length_mm": 30}
    rows = [{**size, "type": word} for word in ("Crack", "corrosion", "defect", "blister")]
    path = write_list(tmp_path / f"list.{suffix}", rows, "2024-05-01T00:00:00Z")
    read = [*InputFiles((path,), warn=lambda _: None).entries(section_fleet(), 2e9)]
    (unknown,) = (each for each in read if isinstance(each, Rejected))
    features = [each.fields.get("feature") for each in read if each is not unknown]
    assert features == ["crack", None, None]
    assert "'blister' as `feature`" in unknown.reason
