"""The tutorial's commands are run as they stand, and print what it says they print."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from gasward.cli.main import main
from tests.support.manual import ROOT, examples_of
from tests.support.processes import http_get, wait_for

PAGE = ROOT / "docs" / "tutorial.md"
PORT_OPTIONS = {"worker": "--metrics-port", "gateway": "--port"}


class Reader:
    """Follows the page, on the tests' own broker and ports."""

    def __init__(self, plant, change_folder, skipped):
        self._plant, self._change_folder, self._skipped = plant, change_folder, skipped
        self._last = []
        self.said, self.services = {}, {}

    def follow(self, language, lines):
        if language == "diff":
            self._edit(lines)
        for line in lines if language == "sh" else ():
            for command in line.split(" && "):
                self._type(*shlex.split(command.replace("127.0.0.1:9092", self._plant.address)))
        if language == "text":
            self._expect(lines)

    def _type(self, program, *words):
        if program == "mkdir":
            Path(words[-1]).mkdir(parents=True)
        elif program == "cd":
            self._change_folder(words[0])
        elif program == "python":
            subprocess.run([sys.executable, *words], check=True)
        elif words[-1] == "&":
            self._plant.fleet_path = "fleet.yaml"
            self.services[words[0]] = self._plant.start(
                words[0], PORT_OPTIONS[words[0]], *words[1:-1]
            )
        elif words[0] not in self._skipped:
            assert program == "gasward"
            self._last = words
            self._run_last()

    def _run_last(self):
        prefix = {"GASWARD_PREFIX": self._plant.prefix}
        ran = CliRunner().invoke(main, self._last, env=prefix, catch_exceptions=False)
        assert ran.exit_code == 0, ran.output
        self.said[self._last[0]] = " ".join(ran.output.split())
        return self.said[self._last[0]]

    def _expect(self, lines):
        lines = [" ".join(line.split()) for line in lines]
        if self._last[0] == "tail":
            self._plant.await_output("alerts", rule="limit", severity="critical")
            self._run_last()
        said = self.said[self._last[0]]
        assert all(line in said for line in lines), said

    def _edit(self, lines):
        text = Path("fleet.yaml").read_text(encoding="utf-8")
        for old, new in zip(lines[::2], lines[1::2], strict=True):
            assert text.count(f"\n{old[1:]}") == 1, old
            text = text.replace(f"\n{old[1:]}", f"\n{new[1:]}")
        Path("fleet.yaml").write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    "skipped", [["backtest"], pytest.param([], marks=pytest.mark.long)], ids=["quick", "whole"]
)
def test_the_tutorial_leads_from_exports_to_a_live_alert(plant, tmp_path, monkeypatch, skipped):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    reader = Reader(plant, monkeypatch.chdir, skipped)
    for mark, language, block in examples_of(PAGE):
        if mark.startswith("run by"):
            reader.follow(language, block.splitlines())

    failures = len(Path("trips.csv").read_text().splitlines()) - 1
    assert json.loads(Path("models/machine.json").read_text())["fitted_on"]["failures"] == failures
    assert not Path("replayed/rejected.jsonl").read_text()
    replayed = list(map(json.loads, Path("replayed/advisories.jsonl").read_text().splitlines()))
    overhauls = [advisory for advisory in replayed if advisory["action"] == "overhaul"]
    assert plant.await_output("advisories", id=overhauls[-1]["id"], unit=overhauls[-1]["unit"])
    wait_for(lambda: http_get(reader.services["gateway"].url)[0] == 200, "the console")
    if not skipped:
        assert "Cheapest: E" in reader.said["backtest"]
        assert Path("backtest.html").stat().st_size
