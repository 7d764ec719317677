import pytest
from click.testing import CliRunner

from gasward.cli.main import main

FLEET = """\
types:
  turbine:
    kind: machine
    signals: {vibration: {unit: mm/s, high: 9.3}}
units:
  KS1-U1: {type: turbine, station: KS1}
  KS1-U2: {type: turbine, signals: {vibration: {high: 7.1}}}
stations:
  KS1: {required: 1}
"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    def run(content, *options):
        (tmp_path / "fleet.yaml").write_text(content)
        return CliRunner().invoke(main, ["check", "--fleet", "fleet.yaml", *options])

    monkeypatch.chdir(tmp_path)
    return run


def test_check_says_what_each_type_will_do_and_where_a_unit_differs(check):
    result = check(FLEET)
    assert result.exit_code == 0
    assert "turbine: machine, 2 units" in result.output
    assert "vibration above 9.3 mm/s" in result.output
    assert "KS1-U2: vibration above 7.1 mm/s" in result.output


def test_a_mistake_ends_with_status_2_and_a_line_that_an_editor_can_follow(check):
    result = check(FLEET.replace("high: 7.1", "hihg: 7.1"))
    assert result.exit_code == 2
    assert result.output.startswith("fleet.yaml:7: units.KS1-U2.signals.vibration.hihg: ")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("units:", "  pump: {kind: machine}\nunits:", "fleet.yaml:5: types.pump: no unit"),
        ("station: KS1", "station: KS-1", "fleet.yaml:6: units.KS1-U1.station: KS-1 is not under"),
        ("KS1-U2:", "ks1-u1:", "only in letter case"),
        ("kind: machine", "kind: machine\n    running_when: Vibration", "count as two signals"),
    ],
)
def test_what_is_allowed_but_probably_not_meant_is_a_warning(check, old, new, warning):
    result = check(FLEET.replace(old, new))
    assert result.exit_code == 0
    assert warning in result.output


def test_a_model_that_no_type_takes_is_pointed_out(check, tmp_path):
    (tmp_path / "turbin.json").write_text('{"format": 1}')
    assert "turbin.json is not used" in check(FLEET, "--models", ".").output
