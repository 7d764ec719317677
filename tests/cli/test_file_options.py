import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from gasward.cli.main import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "exports"
EXPORT = "Closed on;Job\n01/02/2026 12:00;Forced stop\n"
OPTIONS = ("--unit", "U1", "--date-order", "dmy", "--timezone", "+02:00")


@pytest.fixture
def replay(tmp_path, monkeypatch):
    def run(*arguments, **context):
        call = ["replay", "--fleet", "fleet.yaml", "--out", ".", *arguments]
        return CliRunner().invoke(main, call, **context)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "fleet.yaml").write_text("types: {t: {kind: machine}}\nunits: {U*: {type: t}}")
    (tmp_path / "export.csv").write_text(EXPORT)
    return run


def test_an_export_on_standard_input_is_read_as_the_options_say(replay, tmp_path):
    mapping = ("--column", "Job=kind", "--word", "Forced stop=failure")
    assert replay("-", *OPTIONS, *mapping, input=EXPORT).exit_code == 0
    alert = json.loads((tmp_path / "alerts.jsonl").read_text())
    assert (alert["unit"], alert["rule"], alert["time"]) == (
        "U1",
        "failure",
        "2026-02-01T10:00:00Z",
    )


def test_pairs_in_the_environment_are_parted_by_semicolons(replay, tmp_path):
    pairs = {"GASWARD_COLUMN": "Closed on=time;Job=kind", "GASWARD_WORD": "Forced stop=failure"}
    assert replay("export.csv", *OPTIONS, env=pairs).exit_code == 0
    assert "failure" in (tmp_path / "alerts.jsonl").read_text()


@pytest.mark.parametrize(
    ("arguments", "status", "told"),
    [
        (("export.csv", "--unit", "U1"), 2, "export.csv:2: the date"),
        (("fleet.yaml",), 1, "no header"),
        (("absent.csv",), 2, "absent.csv"),
        ((), 2, "FILE"),
        (("export.csv", "--timezone", "Kyiv"), 2, "Europe/Kyiv"),
        (("export.csv", "--encoding", "rot13"), 2, "cp1251"),
        (("export.csv", "--column", "Job"), 2, "HEADING=NAME"),
        (("export.csv", "--word", "a=paint"), 2, "overhaul"),
    ],
)
def test_a_file_or_option_that_will_not_do_ends_with_its_cause(replay, arguments, status, told):
    result = replay(*arguments)
    assert result.exit_code == status
    assert told in result.output


def test_the_example_exports_and_collectors_are_read_without_a_loss(tmp_path):
    files = [EXAMPLE / name for name in ("historian.csv", "cmms.csv", "collectors.jsonl")]
    call = ["replay", "--fleet", EXAMPLE / "fleet.yaml", *files, "--out", tmp_path]
    result = CliRunner().invoke(main, list(map(str, call)))
    assert "11 applied" in result.output and "Units: 2." in result.output
    assert "0 rejected. Bad values: 1." in result.output
    assert "warning" not in result.output
