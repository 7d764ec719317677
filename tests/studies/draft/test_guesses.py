"""What `init` guesses of a type, what it leaves to the user, and when it refuses."""

import json
import random

import pytest


def type_of(desk, *options):
    (settings,) = desk.init(*options)["types"].values()
    return settings


def readings(desk, heading, values, hours=200):
    chance = random.Random(1)
    rows = (
        ("U1", desk.at(h), *values(h % 50 < 40, chance.uniform(0.8, 1), h)) for h in range(hours)
    )
    desk.table("a.csv", f"unit,time,{heading}", rows)


def test_speed_says_when_a_unit_runs_and_duty_is_told_from_health(desk):
    heading = "Shaft RPM,Load (kW),AmbientTemp,Oil flow,Wind speed,Suction pressure,Vibration"
    readings(desk, heading, lambda on, x, h: (5000 * x * on + 30, 900 * x * on, *[x + h] * 5))
    settings = type_of(desk)
    assert settings["running_when"]["signal"] == "Shaft RPM"
    assert 500 < settings["running_when"]["above"] < 3500
    duty = ["Shaft RPM", "Load", "AmbientTemp", "Wind speed", "Suction pressure"]
    assert settings["regime"] == duty
    assert desk.fit()["machine"]["fitted_on"]["running_hours"] == pytest.approx(160, abs=1)


@pytest.mark.parametrize("written", [("0", "1"), ("FALSE", "TRUE"), None])
def test_a_flag_goes_before_speed(desk, written):
    if written:
        readings(desk, "speed,IsRunning", lambda on, x, h: (x * on, written[on]), hours=50)
    else:
        rows = ({"unit": "U1", "time": desk.at(h), "IsRunning": h < 40} for h in range(50))
        desk.messages("a.jsonl", rows)
    assert type_of(desk)["running_when"] == {"signal": "IsRunning", "above": 0}
    assert desk.fit()["machine"]["fitted_on"]["running_hours"] == 40


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("speed", lambda on, x, h: (3000 * x * (1 if on else 0.5),)),
        ("current,flow", lambda on, x, h: (12 * x, 80 * x * on)),
        ("power", lambda on, x, h: (h * 37 % 200,)),
        ("oil_pump_running", lambda on, x, h: (int(on),)),
    ],
    ids=["two speeds", "flow is lost", "any load", "an auxiliary"],
)
def test_what_shows_no_stop_is_not_taken_for_one(desk, heading, values):
    readings(desk, heading, values)
    assert "running_when" not in type_of(desk)


def test_measures_are_declared_as_stated_and_others_converted_to_them(desk):
    desk.wide("U1.csv", ["p (bar)", "Temp [°C]", "oil_pressure_kPa", "t_min", "x (DE)"])
    desk.wide("U2.csv", ["p (psi)", "Temp [°C]", "oil_pressure_kPa", "t_min", "x (DE)"])
    assert type_of(desk)["signals"] == {
        "p": {"unit": "bar"},
        "Temp": {"unit": "°C"},
        "oil_pressure_kPa": {"unit": "kPa"},
        "t_min": {},
        "x (DE)": {},
    }
    assert "# mostly 3.447 to 53" in desk.fleet_path.read_text(encoding="utf-8")


@pytest.mark.parametrize("heading", ["unit,time,Fired Hours,vib", "site,time,U1.OpHours,U1.vib"])
def test_a_counter_of_hours_is_the_hour_meter(desk, heading):
    desk.table("a.csv", heading, (("U1", desk.at(h), 9000 + h / 2, h) for h in range(41)))
    assert desk.signals_by_unit() == {"U1": "vib"}
    assert "observed_from_hours" in desk.said
    assert desk.fit()["machine"]["fitted_on"]["running_hours"] == 9020


def test_labels_are_kept_from_the_models(desk):
    desk.wide("a.csv", ["vib", "RUL", "anomaly"])
    assert desk.signals_by_unit() == {"a": "vib"}


def test_a_line_that_loses_pressure_is_a_section_with_no_invented_pipe(desk):
    readings(desk, "p_in (bar),p_out (MPa),flow", lambda on, x, h: (70, 5.5, 400 * x), hours=9)
    settings = type_of(desk)
    assert (settings["kind"], "pipe" in settings) == ("section", False)
    assert "until it has a `pipe`" in desk.said


def test_a_well_is_known_by_its_signals_and_learns_its_baseline(desk):
    heading = "unit,time,p_reservoir (bar),p_bottom (bar),rate"
    desk.table("a.csv", heading, (("W1", desk.at(24 * day), 70, 66, 220) for day in range(6)))
    assert type_of(desk)["kind"] == "well"
    assert "No measure is stated for rate." in desk.said
    assert desk.fit()["well"]["wells"]["W1"]["withdrawal"]["health"] == 1


@pytest.mark.parametrize(("rate", "kind"), [("rate (m3/h)", "well"), ("rate (kg/s)", "machine")])
def test_a_well_that_is_read_at_its_head_is_asked_for_its_tubing(desk, rate, kind):
    readings(desk, f"p_reservoir,p_wellhead,{rate}", lambda on, x, h: (7, 6, 9000), hours=4)
    assert (type_of(desk)["kind"], "`tubing`" in desk.said) == (kind, kind == "well")


def test_a_unit_with_surveys_is_said_to_be_a_store(desk):
    heading = "store,time,pressure_mpa,inventory_million_m3"
    desk.table("a.csv", heading, [("North", desk.at(0), 10.3, 3420)])
    desk.init()
    assert "The surveys of North are those of an underground store" in desk.said


def test_no_limit_or_cost_is_set_and_each_example_holds_once_it_is_filled_in(desk):
    readings(desk, "speed,vib", lambda on, x, h: (3000 * x, x))
    desk.table("b.csv", "unit,time,kind,state", [("U1", desk.at(3), "inspection", 1)])
    assert type_of(desk) == {
        "kind": "machine",
        "signals": {"speed": {}, "vib": {}},
        "regime": ["speed"],
        "early_warning": {"learn_hours": 1400},
    }
    text = desk.fleet_path.read_text()
    for key in ("timezone", "running_when", "wear", "states", "costs", "strategy"):
        assert f"# {key}: " in text
        text = text.replace(f"# {key}: ", f"{key}: ")
    desk.fleet_path.write_text(text)
    assert "costs.planned" in desk.run("check", "--fleet", desk.fleet_path, status=2)
    desk.fleet_path.write_text(
        text.replace("COST", "1", 1).replace("COST", "9").replace("VALUE", "5")
    )
    assert "Strategy E" in desk.run("check", "--fleet", desk.fleet_path)


def test_the_options_that_a_file_needs_are_asked_for_once_and_kept(desk):
    desk.table("a.csv", "Time,Asset,vib", [(f"0{day}/02/2025 10:00", "U1", 3) for day in (1, 2)])
    desk.table("b.csv", "Time,Asset", [("03/02/2025 10:00", "U1")])
    desk.init(status=2)
    assert "--date-order" in desk.said
    assert not desk.fleet_path.exists()
    desk.init("--date-order", "dmy", "--timezone", "Europe/Kyiv", "--kind", "failure")
    source = desk.fit()["machine"]["fitted_on"]
    assert (source["first_time"], source["failures"]) == ("2025-02-01T08:00:00Z", 1)
    assert "warning" not in desk.said


def test_a_cmms_word_is_not_guessed_but_listed(desk):
    desk.table("a.csv", "unit,time,work", [("U1", desk.at(1), w) for w in ("overhaul", "PM: 3")])
    desk.init()
    assert '#   "PM: 3": MEANING' in desk.fleet_path.read_text()
    assert "Rows passed over: 1" in desk.said
    assert desk.init("--force", "--word", "PM: 3=service")["exports"]["words"] == {
        "PM: 3": "service"
    }
    desk.fit()


def test_a_tag_that_was_bad_throughout_is_still_declared_and_named(desk):
    tags = {"K1_PT_101": 5, "K1_TT_102": "Bad", "K2_PT_201": 6, "K2_TT_202": "I/O Timeout"}
    desk.table("a.csv", "tag,time,value", ((t, desk.at(0), value) for t, value in tags.items()))
    assert desk.signals_by_unit() == {"K1": "PT TT", "K2": "PT TT"}
    assert "Every value is bad for TT of K1 and TT of K2." in desk.said


def test_more_units_than_a_fleet_may_have_stop_the_draft(desk, monkeypatch):
    monkeypatch.setattr("gasward.intake.files.look.MOST_UNITS", 20)
    desk.table("a.csv", "unit,time,vib", ((f"U{n}", desk.at(n), 3) for n in range(30)))
    desk.init(status=2)
    assert "after 20 other units" in desk.said


def test_times_with_no_zone_give_one_warning_for_all_files(desk):
    for unit in ("U1", "U2"):
        desk.table(f"{unit}.csv", "time,vib", [("2025-03-14 10:00", 3)])
    desk.init()
    assert desk.said.count("names no time zone") == 1


def test_a_licence_beside_the_exports_is_passed_over_by_every_command(desk):
    desk.wide("a.csv", ["vib"])
    desk.save("LICENSE", "Free for all.\n")
    assert desk.signals_by_unit() == {"a": "vib"}


def test_no_file_is_overwritten_unasked_and_an_export_never(desk):
    desk.wide("a.csv", ["vib"])
    desk.fleet_path.write_text("mine")
    desk.init(status=2)
    assert (desk.fleet_path.read_text(), "--force" in desk.said) == ("mine", True)
    assert desk.init("--force")["units"] == {"a": {"type": "machine"}}
    desk.run("init", *desk.files, "--out", *desk.files, "--force", status=2)
    assert desk.files[0].read_text().startswith("time,vib")


@pytest.mark.parametrize("text", ["", "unit,time,vib\n", "no table\n", json.dumps({"a": 1})])
def test_with_nothing_usable_no_file_is_written(desk, text):
    desk.save("a.csv", text)
    desk.init(status=1)
    assert not desk.fleet_path.exists()


@pytest.mark.parametrize(
    "shape",
    [
        lambda time: {"time": time, "vib": 3},
        lambda time: {"name": "modbus", "tags": {}, "fields": {"vib": 3}, "timestamp": time},
        lambda time: {"at": {"stamp": time}, "measured": {"vib": 3}},
    ],
)
def test_like_messages_that_name_no_unit_are_not_given_to_the_first_files_unit(desk, shape):
    for hours, name in enumerate(("pump1-jan.jsonl", "pump1-feb.jsonl")):
        desk.messages(name, [shape(1740787200 + 3600 * hours)])
    assert desk.signals_by_unit() == {"pump1": "vib"}
    desk.messages("pump2.jsonl", [shape(1740797200)])
    desk.init("--force", status=2)
    assert "and pump2.jsonl hold like messages that name no unit" in desk.said
    assert desk.signals_by_unit("--force", "--unit", "P") == {"P": "vib"}


def test_a_tag_in_messages_keeps_the_unit_that_a_table_gave_it(desk):
    desk.wide("historian.csv", ["U1.vib", "U2.vib", "VT-101"])
    desk.messages("live.jsonl", [{"time": desk.at(9), "tag": "VT-101", "value": 3}])
    assert desk.signals_by_unit() == {"U1": "vib", "U2": "vib", "historian": "VT-101"}
