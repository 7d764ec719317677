import json
import re

import pytest

from gasward.intake.fleet_file import FleetText, read_fleet
from gasward.intake.mistakes import SetupError
from gasward.intake.model_files import read_models

CLEAN = """\
types:
  turbine:
    kind: machine
    signals:
      vibration: {unit: mm/s, high: 9.3, valid: [0, 50]}
    life: {shape: 2.125, scale_hours: 12000}
units:
  ГПА-1: {type: turbine, station: KS1}
  "KS2-*": {type: turbine, life: {shape: 3}}
stations:
  KS1: {required: 2}
"""
AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1251": CLEAN.encode("cp1251"),
    "a comment in another code page": CLEAN.encode() + "# Müller".encode("cp1252"),
    "decimal commas": CLEAN.replace(".", ","),
    "an exponent": CLEAN.replace("12000", "12e3"),
    "grouped digits": CLEAN.replace("12000", "12 000"),
    "quoted numbers": CLEAN.replace("required: 2", "required: '2'"),
    "letter case": CLEAN.replace("kind: machine", "Kind: MACHINE")
    .replace("scale_hours", "Scale Hours")
    .replace("type: turbine, station: KS1", "TYPE: Turbine, station: ks1"),
    "tabs throughout": CLEAN.replace("  ", "\t"),
    "pasted from a page": "```yaml\n" + CLEAN.replace(": ", ":\u00a0") + "```\n",
    "anchors": CLEAN.replace("{type: turbine, st", "{<<: &t {type: turbine}, st").replace(
        "{type: turbine, life", "{<<: *t, life"
    ),
}


@pytest.fixture
def load(intake):
    return lambda content: read_fleet(intake.save(content, "fleet.yaml"), lambda _: None)


@pytest.fixture
def told(load):
    def mistakes(content):
        with pytest.raises(SetupError) as raised:
            load(content)
        return [line.partition("fleet.yaml:")[2] for line in str(raised.value).splitlines()]

    return mistakes


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_fleet_file_as_people_save_it_gives_the_same_fleet(load, way):
    assert load(AS_SAVED[way]).members == load(CLEAN).members


def test_a_unit_overrides_single_keys_of_its_type(load):
    life = load(CLEAN).member("KS2-U1").settings.life
    assert (life.shape, life.scale_hours) == (3, 12000)


def test_a_units_own_line_comes_before_the_longest_pattern_that_matches(load):
    entries = ("'*'", "KS2-*", "KS2-U1")
    fleet = load(
        "types: {t: {kind: machine}}\nunits:\n" + "".join(f"  {e}: {{type: t}}\n" for e in entries)
    )
    assert [fleet.member(unit).entry for unit in ("X", "KS2-U2", "KS2-U1")] == [
        "*",
        "KS2-*",
        "KS2-U1",
    ]


@pytest.mark.parametrize("name", ["NO", "on", "007", "1.10", "1e6", "12:30", "2026-03-01"])
def test_a_name_that_yaml_would_take_for_something_else_stays_a_name(load, name):
    fleet = load(
        f"types:\n  {name}:\n    kind: machine\n"
        f"units:\n  {name}:\n    type: {name}\n    station: {name}"
    )
    member = fleet.member(name)
    assert (member.entry, member.type_name, member.settings.station) == (name, name, name)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "high:",
            "hihg:",
            r"5: types.turbine.signals.vibration.hihg: unknown key. Did you mean `high`\?",
        ),
        ("scale_hours", "scale", r"6: .*life.scale: unknown key. Did you mean `scale_hours`\?"),
        ("high: 9.3", "high:9.3", "5: .*space after the colon"),
        ("kind: machine", "kind: machine\n    shape: 2", "4: .*belongs under `life`"),
        ("kind: machine", "kind: pump", "3: types.turbine.kind: .*'machine', 'section' or 'well'"),
        ("kind: machine", "kind:", "3: types.turbine.kind: it has no value"),
        (
            "kind: machine",
            "kind: machine\n    strategy: D",
            "4: types.turbine.strategy: D needs `states`",
        ),
        ("12000", "12,000", "6: .*ambiguous. Write 12.000 or 12000"),
        ("9.3", ".nan", "5: .*Write a number"),
        ("9.3", "yes", "5: .*Write a number"),
        ("[0, 50]", "[0,5, 50]", "5: .*decimal commas"),
        ("{shape: 3}", "{shape: -3}", r"9: units.KS2-\*.life.shape: -3 is too small"),
        (
            "type: turbine, st",
            "type: turbin, st",
            r"8: units.ГПА-1.type: .*Did you mean `turbine`\?",
        ),
        ('"KS2-*"', "ГПА-1", "9: units.ГПА-1: it is given twice, first on line 8"),
        ('"KS2-*"', "KS1", "11: stations.KS1: a machine has this name too"),
        ('"KS2-*"', "*-U1", "9: .*Quote"),
        ("    kind", "\tkind", "3: .*tab"),
        ("12000}", "12000", "6: .*not closed"),
        ("units:", "---\nunits:", "8: a second document"),
        ("types:", "format: 2\ntypes:", "1: format: .*Upgrade"),
        ("types:", "timezone: Kyiv\ntypes:", "1: timezone: .*Europe/Kyiv"),
        (
            "types:",
            "collectors: {units: {a: ГПА-9}}\ntypes:",
            "1: collectors.units.a: there is no unit",
        ),
        ("types:", "exports: {words: {a: paint}}\ntypes:", "1: exports.words.a: .*overhaul"),
        (CLEAN, "# nothing yet", "1: the file holds no fleet"),
        (CLEAN, "a: " + "[" * 5000, "1: .*nested"),
    ],
    ids=lambda text: text[:25],
)
def test_a_mistake_is_told_with_its_line_its_cause_and_the_way_out(told, old, new, expected):
    assert re.match(expected, told(CLEAN.replace(old, new))[0])


def test_all_mistakes_are_told_at_once_and_each_only_once(told):
    section = (
        "  line: {kind: section, signals: {p_in: {unit: furlong}}}\n"
        "units:\n  A: {type: line}\n  B: {type: line, description: b}"
    )
    content = CLEAN.replace("scale_hours", "scale").replace("units:", section).replace("2}", "two}")
    assert [line.split(": ")[:2] for line in told(content)] == [
        ["6", "types.turbine.life.scale"],
        ["7", "types.line.signals.p_in.unit"],
        ["14", "stations.KS1.required"],
    ]


def test_what_a_rule_refuses_in_an_override_is_told_at_the_units_line(intake):
    content = (
        "types: {t: {kind: section}}\n"
        "units:\n  A: {type: t}\n  B: {type: t, signals: {flow: {unit: x}}}"
    )
    with pytest.raises(SetupError, match=r"fleet.yaml:4: units.B.signals.flow.unit: "):
        FleetText(intake.save(content, "fleet.yaml")).engine({})


def test_units_with_equal_overrides_share_their_settings(load):
    units = "".join(f"  U{n}: {{type: t, block_hours: {1 + n % 2}}}\n" for n in range(100))
    fleet = load("types: {t: {kind: machine}}\nunits:\n" + units)
    assert len({id(member.settings) for member in fleet.members.values()}) == 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"format": 99, "life": "anything"}', "format 99.*Upgrade"),
        ('{"format": 1,\n"life": {', r"turbine.json:2: .*gasward fit"),
        ('{"format": 1, "life": {"shape": 2}}', "life.scale_hours: it is missing"),
    ],
)
def test_a_model_file_that_cannot_be_used_is_refused_with_the_cause(intake, content, expected):
    intake.save(content, "turbine.json")
    with pytest.raises(SetupError, match=expected):
        read_models(intake.directory)


def test_other_json_beside_the_models_is_passed_over_with_a_word(intake):
    intake.save(
        json.dumps({"life": {"shape": 2, "scale_hours": 9}}).encode("utf-16"), "turbine.json"
    )
    intake.save("[1]", "report.json")
    warnings = []
    assert read_models(intake.directory, warnings.append).keys() == {"turbine"}
    assert "report.json" in warnings[0]
