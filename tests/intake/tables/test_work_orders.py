import pytest

from gasward.intake.mistakes import AmbiguousFileError
from gasward.intake.words import unknown_meaning

READINGS = "unit,time,vibration\nKS1-U1,2026-03-01 10:00,5\n"
LOG = "Turbine_ID;Component;Timestamp;Remarks\nKS1-U1;GEARBOX;2026-03-02 08:00;Pump seized\n"


def order(status, heading="status"):
    return f"wonum;asset;worktype;{heading};actfinish\n7;KS1-U1;overhaul;{status};2026-03-14\n"


def done(taken):
    return [(event["unit"], event["time"][:10]) for event in taken.events]


@pytest.mark.parametrize(
    "status", ["COMP", "CLOSE", "TECO CNF PRC", "TECO CANC", "I0045", "90 - Closed", "Виконано"]
)
def test_an_order_that_was_done_counts(plant, status):
    assert plant.read(order(status)).entry.fields["work"] == "overhaul"


@pytest.mark.parametrize(
    "status",
    ["CAN", "WAPPR", "In Progress", "REL  PCNF", "CLSD NCMP", "TECO DLFL", "Closed - Cancelled"],
)
def test_an_order_that_was_not_done_is_passed_over_and_counted(plant, status):
    taken = plant.read(order(status))
    assert (taken.entries, taken.rejected) == ([], [])
    assert f"{status} (1)" in taken.warnings[-1]


@pytest.mark.parametrize("heading", ["status", "WO Status", "Systemstatus"])
@pytest.mark.parametrize("status", ["Z9", "Closed - No fault found"])
def test_an_unknown_status_is_said_and_not_guessed(plant, heading, status):
    export = order(status, heading)
    assert f'--word "{status}=done"' in plant.read(export).refusal.reason
    assert len(plant.read(export, words={status: "done"}).entries) == 1
    ignored = plant.read(export, words={status: "ignore"})
    assert (ignored.entries, ignored.rejected) == ([], [])


@pytest.mark.parametrize(
    ("headings", "undone", "carried_out"),
    [
        ("User status,System status", "CANC,TECO PRC", "WCMP,TECO PRC"),
        ("Cancelled", "yes", "no"),
        ("Completed", "0", "1"),
        ("State", "Planned", "Done"),
    ],
)
def test_any_column_may_say_that_an_order_was_not_done(plant, headings, undone, carried_out):
    rows = f"KS1-U1,2026-03-01,repair,{undone}\nKS1-U2,2026-03-01,repair,{carried_out}"
    assert plant.read(f"unit,time,work,{headings}\n{rows}").entry.unit == "KS1-U2"


def test_an_orders_history_counts_once_unless_it_is_taken_back(plant):
    steps = ["1,KS1-U1,APPR,01", "1,KS1-U1,COMP,05", "1,KS1-U1,CLOSE,20"]
    steps += ["2,KS1-U2,COMP,05", "2,KS1-U2,CAN,06"]
    rows = "".join(f"{step[:-2]}2026-03-{step[-2:]},overhaul\n" for step in steps)
    taken = plant.read("wonum,asset,status,statusdate,worktype\n" + rows)
    assert done(taken) == [("KS1-U1", "2026-03-05")]


def test_work_is_dated_by_its_finish_though_open_orders_come_first(plant):
    waiting = "".join(f"{n},KS1-U2,Overhaul,WAPPR,2026-01-03,\n" for n in range(150))
    header = "WONUM,ASSETNUM,Type,STATUS,REPORTDATE,ACTFINISH\n"
    taken = plant.read(f"{header}{waiting}900,KS1-U1,Overhaul,COMP,2026-01-02,2026-03-02")
    assert done(taken) == [("KS1-U1", "2026-03-02")]


@pytest.mark.parametrize("finish", ["46095", "20260314"])
def test_a_finish_date_may_be_a_number(plant, finish):
    export = order("COMP").replace("2026-03-14", finish)
    assert done(plant.read(export)) == [("KS1-U1", "2026-03-14")]


def test_orders_with_no_kind_are_never_taken_for_readings(plant):
    export = "work_order,unit,time\n8,KS1-U1,2026-03-14 10:20"
    taken = plant.read(export)
    assert not taken.entries
    assert "--kind" in taken.warnings[0]
    assert plant.read(export, kind="repair").entry.fields["work_order"] == "8"


def test_a_failure_log_is_recognised_with_its_component_as_the_mode(plant):
    taken = plant.read_files(plant.save(READINGS), plant.save(LOG, "logbook.csv"))
    reading, failure = taken.events
    assert reading["signals"] == {"vibration": 5}
    assert (failure["kind"], failure["mode"], failure["note"]) == (
        "failure",
        "GEARBOX",
        "Pump seized",
    )
    assert "taken for a failure" in taken.warnings[0]


def test_a_list_of_trips_may_hold_figures_but_labelled_readings_are_no_failures(plant):
    rows = "Unit,Start,Cause,MW\nKS1-U1,2026-03-02 08:00,Surge,12.5\n"
    assert plant.read(rows, "trips.csv").entry.fields["mode"] == "Surge"
    labelled = plant.read(rows + "KS1-U1,2026-03-02 09:00,No failure,12\n", "trips.csv")
    assert [event["kind"] for event in labelled.events] == ["telemetry"] * 2


def test_a_flag_of_failure_among_readings_is_remarked_on_with_its_way_out(plant):
    table = "unit,time,vibration,failure\nKS1-U1,2026-03-01 10:00,5,0\nKS1-U1,2026-03-01 11:00,9,1"
    assert '--column "failure=kind"' in plant.read(table).warnings[0]
    taken = plant.read(table, columns={"failure": "kind"}, words={"1": "failure", "0": "telemetry"})
    assert [event["kind"] for event in taken.events] == ["telemetry", "telemetry", "failure"]


def test_a_kind_given_for_a_log_spares_the_readings_beside_it(plant):
    paths = plant.save(READINGS), plant.save("unit,time\nKS1-U1,2026-03-02", "stops.csv")
    taken = plant.read_files(*paths, kind="failure")
    assert [event["kind"] for event in taken.events] == ["telemetry", "failure"]


def test_each_file_has_its_own_settings_in_the_fleet_file(plant):
    files = {
        "u2-*.csv": {"unit": "KS1-U2", "columns": {"A": "vibration (in/s)"}, "date_order": "mdy"},
        "jobs.csv": {"kind": "repair", "columns": {"A": "unit"}, "date_order": "dmy"},
    }
    plant.set(exports={"files": files})
    readings = plant.save("time,A\n03/04/2026,0.5", "u2-march.csv")
    taken = plant.read_files(readings, plant.save("time,A\n03/04/2026,KS1-U1", "jobs.csv"))
    assert done(taken) == [("KS1-U2", "2026-03-04"), ("KS1-U1", "2026-04-03")]
    assert (taken.events[0]["signals"], taken.events[1]["work"]) == ({"vibration": 12.7}, "repair")
    assert not taken.warnings
    with pytest.raises(AmbiguousFileError):
        plant.read("time,A\n03/04/2026,0.5", "u3.csv")


@pytest.mark.parametrize(
    ("heading", "undone", "carried_out"),
    [
        ("Resolution", "Cancelled", "Bearing replaced"),
        ("Resolution", "Duplicate", ""),
        ("Close Code", "Deferred", "Completed"),
        ("Outcome", "Cancelled by the planner", "Rejected"),
    ],
)
def test_a_closed_order_does_not_count_if_it_was_closed_undone(plant, heading, undone, carried_out):
    rows = (
        f"KS1-U1,2026-03-01,repair,Closed,{undone}\nKS1-U2,2026-03-01,repair,Closed,{carried_out}"
    )
    taken = plant.read(f"unit,time,work,Status,{heading}\n{rows}")
    assert taken.entry.unit == "KS1-U2"
    assert "not done are passed over" in taken.warning


@pytest.mark.parametrize(
    ("heading", "alive"), [("Status", "Censored"), ("State", "Suspended"), ("Outcome", "Running")]
)
def test_a_table_of_lives_says_how_each_ended_under_any_heading(plant, heading, alive):
    lives = f"Asset,Hours,{heading}\nKS1-U1,3100,Failed\nKS1-U2,9000,{alive}\n"
    taken = plant.read(lives, undated=True)
    ends = [(event["running_hours"], event["kind"] == "failure") for event in taken.events]
    assert (ends, taken.rejected, taken.warnings) == ([(3100, True), (9000, False)], [], [])


def test_a_suspended_order_is_not_done(plant):
    assert "Suspended (1)" in plant.read(order("Suspended")).warnings[-1]


def test_each_stock_movement_of_one_order_counts_whatever_its_status(plant):
    export = "kind,unit,time,part,quantity,work_order,status\n" + "".join(
        f"{kind},KS1-U1,2026-03-{day},{part},1,P1,COMP\n"
        for kind, day, part in [
            ("order", 10, "seal"),
            ("order", 10, "bolt"),
            ("receipt", 11, "seal"),
            ("receipt", 12, "seal"),
        ]
    )
    assert len(plant.read(export).events) == 4


def test_a_medium_repair_has_its_share_from_its_row_or_else_from_its_word(plant):
    export = (
        "unit;time;work;restores\n"
        "KS1-U1;2025-01-05;Medium;0,25\nKS1-U1;2025-02-05;Medium;\nKS1-U1;2025-03-05;repair;\n"
        "KS1-U1;2025-04-05;overhaul;1\nKS1-U1;2025-05-05;repair;40\n"
    )
    taken = plant.read(export, words={"medium": "repair:0.4"})
    assert [entry.fields.get("restores") for entry in taken.entries] == [0.25, 0.4, None, 1]
    assert "restores" in taken.refusal.reason


@pytest.mark.parametrize("meaning", ["repair:40", "repair 0.4", "repair:1.5"])
def test_a_word_with_an_impossible_share_is_refused(meaning):
    assert "`repair:0.4`" in unknown_meaning(meaning)


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("restores", "40%", {}),
        ("restores", "40,0 %", {}),
        ("Restores (%)", "40", {}),
        ("Restored %", "40", {"columns": {"Restored %": "restores"}}),
    ],
)
def test_a_share_may_be_in_per_cent(plant, heading, cell, options):
    export = f"unit;time;work;{heading}\nKS1-U1;2025-01-05;repair;{cell}\n"
    assert plant.read(export, **options).entry.fields["restores"] == 0.4


@pytest.mark.parametrize("heading", ["Restores %", "Restored", "restore"])
def test_a_column_that_may_hold_the_share_is_not_lost_in_silence(plant, heading):
    taken = plant.read(f"unit;time;work;{heading}\nKS1-U1;2025-01-05;repair;0.4\n")
    assert any(f'--column "{heading}=restores"' in warning for warning in taken.warnings)
