import gzip
import json
import re
from datetime import datetime, time
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from gasward.intake.mistakes import AmbiguousFileError, UnreadableFileError

CLEAN = """\
kind,unit,time,running_hours,vibration,work
telemetry,ГПА-1,2026-03-01T10:00:00Z,8120.5,6.125,
telemetry,KS1-U2,2026-03-02T10:00:00Z,900,6.25,
failure,ГПА-1,2026-03-14T15:00:00Z,8437,,
maintenance,ГПА-1,2026-03-14T15:00:00Z,8437,,overhaul
"""
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SEMICOLONS = CLEAN.replace(",", ";")
KYIV = ZoneInfo("Europe/Kyiv")


def dated(form):
    def rewritten(found):
        moment = datetime.fromisoformat(found[0])
        return form(moment) if callable(form) else moment.strftime(form)

    return re.sub(r"2026\S+?Z", rewritten, CLEAN)


AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1251": CLEAN.encode("cp1251"),
    "DOS Cyrillic": CLEAN.encode("cp866"),
    "gzip": gzip.compress(CLEAN.encode()),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace(";8", ";8."),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace(";8", ";8\u00a0"),
    "thousands commas": SEMICOLONS.replace(";8", ";8,"),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "title": "sep=;\nMonthly report, KS1\nDate;01.03.2026\nTime;local\n\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "row of measures": HEADER + ",,,h,mm/s,\n" + "".join(ROWS),
    "repeated header": HEADER + ROWS[0] + HEADER + "".join(ROWS[1:]),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "headings as words": "Event,Asset,Time (UTC),Running Hours,Vibration [mm/s],Work\n"
    + "".join(ROWS),
    "spaces": CLEAN.replace(",", " , "),
    "newest first": HEADER + "".join(ROWS[::-1]),
    "sorted newest first": HEADER + "".join(ROWS[2:] + ROWS[1::-1]),
    "sorted by unit": HEADER + ROWS[1] + ROWS[0] + "".join(ROWS[2:]),
    "day first": dated("%d/%m/%Y %H:%M"),
    "dots": dated("%d.%m.%y %H:%M:%S"),
    "month first": dated("%m/%d/%Y %I:%M %p"),
    "month names": dated("%d-%b-%Y %H:%M:%S.000 UTC"),
    "compact": dated("%Y%m%d%H%M"),
    "epoch": dated(lambda moment: f"{moment.timestamp() * 1000:.0f}"),
    "day numbers": dated(lambda moment: str(moment.timestamp() / 86400 + 25569)),
    "date apart": dated("%d.%m.%Y,%H:%M").replace(",time", ",date,time"),
    "unknown time heading": CLEAN.replace("time", "Zeitpunkt"),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_a_file_as_people_save_it_gives_the_same_events_as_a_clean_one(intake, way):
    taken = intake.read(AS_SAVED[way])
    assert not taken.rejected
    assert taken.entries == intake.read(CLEAN).entries


def test_a_clean_table_gives_the_same_events_as_its_json(intake):
    taken = intake.read(CLEAN)
    assert taken.events[0] == {
        "kind": "telemetry",
        "unit": "ГПА-1",
        "time": "2026-03-01T10:00:00Z",
        "running_hours": 8120.5,
        "signals": {"vibration": 6.125},
    }
    overhaul = {"kind": "maintenance", "unit": "ГПА-1", "time": "2026-03-14T15:00:00Z"}
    overhaul |= {"running_hours": 8437, "work": "overhaul"}
    assert (taken.entries[3], taken.warnings) == (intake.receive(overhaul).entry, [])


@pytest.mark.parametrize(
    ("content", "told", "options", "expected"),
    [
        (
            "unit,time,a\nKS1-U2,01/02/2026,1",
            r":2: .*01/02/2026.*--date-order",
            {"date_order": "mdy"},
            {"time": "2026-01-02T00:00:00Z"},
        ),
        (
            "unit,time,a\nKS1-U2,26-03-14,1",
            ":2: .*--date-order",
            {"date_order": "ymd"},
            {"time": "2026-03-14T00:00:00Z"},
        ),
        (
            'unit,time,a\nKS1-U2,2026-03-01,"1,234"',
            ":2: .*1,234.*--decimal",
            {"decimal": "."},
            {"signals": {"a": 1234}},
        ),
        (
            "timestamp,value\n2026-03-01,7",
            ":1: .*--unit",
            {"unit": "KS1-U2"},
            {"signals": {"value": 7}},
        ),
        (
            "unit,time,a,a\nKS1-U2,2026-03-01,1,2",
            ":1: columns 3 and 4.*--column",
            {"columns": {"#4": "b"}},
            {"signals": {"a": 1, "b": 2}},
        ),
        (
            "time,tag,value,quality\n2026-03-01,KS1-U2.a,5,1",
            ":2: .*--good-quality",
            {"good_quality": "1"},
            {"signals": {"a": 5}},
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    intake, content, told, options, expected
):
    with pytest.raises(AmbiguousFileError, match=f"export.csv{told}"):
        intake.read(content)
    assert intake.read(content, **options).entry.as_event().items() >= expected.items()


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("unit,time,a\nKS1-U2,2026-03-01 10:00,1", ":2: .* UTC.*--timezone"),
        ("unit;time;a\nKS1-U2;1772359200;8.120", ":2: .*8.120.*--decimal comma"),
        ("unit,time,a,Müller\nKS1-U2,1772359200,1,2".encode("cp1252"), ":1: .*cp1252.*--encoding"),
        ("unit,time,vibration (kPa)\nKS1-U2,1772359200,1", ":1: .*kPa.*mm/s"),
        ("unit,time,a,Remarks\nKS1-U2,1772359200,1,checked", ":1: .*`Remarks`"),
        ("unit,time,vibration\nKS1-U2,1772359200,about 6", ":2: .*about 6"),
        ("unit,time,vibraton\nKS1-U2,1772359200,2", ':1: .*--column "vibraton=vibration"'),
        ("unit,time,state\nKS1-U2,1772359200,2", ":1: .*--kind"),
        ("time,tag,value,quality\n1772359200,KS1-U2.a,1,Bueno", ":2: .*Bueno.*--good-quality"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(intake, content, told):
    (warning,) = intake.read(content).warnings
    assert re.search(told, warning)


@pytest.mark.parametrize(
    "row",
    [
        b"telemetry,KS1-U2,yesterday,1,2,",
        b"telemetry,KS1-U2,01/02/2026,1,2,",
        b"telemetry,KS1-U2,99-99-99,1,2,",
        b"telemetry,KS1-U2,25:99,1,2,",
        b"telemetry,KS1-U2,2099-01-01T00:00:00Z,1,2,",
        b"telemetry,KS1-U2,1.77236E+12,1,2,",
        b"telemetry,KS9,2026-03-03T00:00:00Z,1,2,",
        b"telemetry,KS1-U2,2026-03-03T00:00:00Z,900,5,6,25,",
        b"telemetry,KS1-U2,2026-03-03T00:00:00Z,90",
        b'telemetry,"KS1-U2,2026-03-03T00:00:00Z,1,2,',
        b"maintenance,KS1-U2,2026-03-03T00:00:00Z,1,,painting",
        b"Total,,,25894.5,12.375,",
        b"\x01\xff\xfe\x02",
    ],
)
def test_a_bad_row_is_rejected_with_its_line_and_costs_only_itself(intake, row):
    taken = intake.read((HEADER + ROWS[0]).encode() + row + b"\n" + "".join(ROWS[1:]).encode())
    assert taken.refusal.source.endswith("export.csv:3")
    assert taken.entries == intake.read(CLEAN).entries


def test_an_empty_cell_is_no_reading_and_a_word_is_a_bad_one(intake):
    reading = intake.read("unit,time,a,b,vibration\nKS1-U2,1772359200,1,,NaN").entry
    assert (reading.signals, reading.bad) == ({"a": 1.0}, ("vibration",))


def test_a_column_is_a_signal_in_telemetry_and_a_field_in_the_events_that_have_it(intake):
    intake.set(types={"turbine": {"kind": "machine", "signals": {"level": {}, "oil": {}}}})
    rows = "telemetry,KS1-U2,1772359200,7,\nservice,KS1-U2,1772359260,2,40"
    first, measured, service = intake.read(f"kind,unit,time,level,oil\n{rows}").events
    assert (first["signals"], measured["signals"]) == ({"level": 7}, {"oil": 40})
    assert (service["work"], service["level"]) == ("service", "2")


@pytest.mark.parametrize(
    ("usual", "stray", "read_as"),
    [("6.125", "1,5", [6.125, 1.5]), ("6", "1,234", [6, None]), ("6,125", "1.5", None)],
)
def test_one_mistyped_number_does_not_change_how_the_others_are_read(intake, usual, stray, read_as):
    cells = enumerate([usual] * 9 + [stray])
    content = "unit\ttime\ta\n" + "".join(f"KS1-U2\t{1772359200 + n}\t{c}\n" for n, c in cells)
    if read_as is None:
        with pytest.raises(AmbiguousFileError):
            intake.read(content)
    else:
        assert [
            reading.signals.get("a") for reading in intake.read(content).entries[-2:]
        ] == read_as


def test_a_stray_date_that_reads_two_ways_costs_only_its_own_row(intake):
    rows = "".join(f"KS1-U2,{day}/01/2026 1{n}:00,1\n" for n, day in enumerate("1112"))
    taken = intake.read("unit,time,a\n" + rows)
    assert len(taken.entries) == 3
    assert "--date-order" in taken.refusal.reason


def test_a_note_may_span_lines(intake):
    content = (
        'kind,unit,time,note\nfailure,KS1-U2,1772359200,"one,\n""two"""\nfailure,KS9,1772359200,'
    )
    taken = intake.read(content)
    assert taken.events[0]["note"] == 'one,\n"two"'
    assert taken.refusal.source.endswith(":4")


def test_a_german_historians_export_is_a_long_table(plant):
    rows = ("KS1-U2.vibration;6,5;Gut", "KS1-U2.load;0,8;Schlecht")
    taken = plant.read(
        "Zeitstempel;Tag;Wert;Qualität" + "".join(f"\n14.03.2026 10:00;{row}" for row in rows)
    )
    assert (taken.entry.signals, taken.entry.bad, taken.warnings) == (
        {"vibration": 6.5},
        ("load",),
        [],
    )


@pytest.mark.parametrize(
    "table", ["Tag;Wert\n14.03.2026;6,5", "Datum;Tag;Wert\n14.03.2026;Samstag;6,5"]
)
def test_a_german_column_of_days_holds_no_tags(plant, table):
    assert plant.read(table, unit="KS1-U2").entry.signals == {"Wert": 6.5}


def test_a_long_table_sorted_by_tag_gives_the_readings_of_a_wide_one(intake):
    times = ("2026-03-01T10:00Z", "2026-03-01T11:00Z")
    wide = "unit,time,running_hours,vibration\n" + "".join(f"KS1-U2,{t},5,6\n" for t in times)
    by_tag = [
        f"KS1-U2.{tag},{t},{n},{measure}\n"
        for tag, n, measure in (("vibration", 6, "mm/s"), ("running_hours", 5, "h"))
        for t in times
    ]
    expected = intake.read(wide).entries
    assert intake.read("TagName,Timestamp,Value,Unit\n" + "".join(by_tag)).entries == expected
    assert intake.read("tag,time,value,unit\n" + "".join(by_tag[::-1])).entries == expected


def test_columns_may_be_headed_by_tags(intake):
    intake.set(collectors={"tags": {"VT-7": {"unit": "KS1-U1", "signal": "vibration"}}})
    readings = intake.read("time,VT-7,KS1-U2.load\n1772359200,6,70").entries
    assert [(r.unit, r.signals) for r in readings] == [
        ("KS1-U1", {"vibration": 6}),
        ("KS1-U2", {"load": 70}),
    ]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [("status", "Good", "Bad"), ("quality", 192, 0), ("quality", 0, 2**31)],
)
def test_a_row_of_bad_quality_is_a_bad_value(intake, heading, good, bad):
    rows = f"1772359200,KS1-U2.a,1,{good}\n1772359200,KS1-U2.b,2,{bad}"
    reading = intake.read(f"time,tag,value,{heading}\n{rows}").entry
    assert (reading.signals, reading.bad) == ({"a": 1.0}, ("b",))


def test_a_cmms_export_is_read_with_its_own_headings_and_words(intake):
    export = (
        "Заказ;Агрегат;Закрыт;Вид работ\n1;гпа-1;14.03.2026;Аварийный останов\n"
        "2;гпа-1;15.03.2026;КР\n3;гпа-1;16.03.2026;Покраска\n"
    ).encode("cp1251")
    assert all("--word" in rejected.reason for rejected in intake.read(export).rejected)
    words = {"аварийный останов": "failure", "КР": "overhaul"}
    intake.set(exports={"columns": {"Заказ": "work_order"}, "words": words})
    taken = intake.read(export, words={"Покраска": "ignore"})
    assert [(e["kind"], e.get("work"), e.get("work_order")) for e in taken.events] == [
        ("failure", None, None),
        ("maintenance", "overhaul", "2"),
    ]
    assert not taken.rejected


def test_a_file_named_after_a_unit_is_that_units(intake):
    assert intake.read("time,a\n1772359200,1", name="ks1-u1.csv").entry.unit == "KS1-U1"


AUTUMN = ["02:30", "03:00", "03:30", "03:00", "03:30", "04:00"]


@pytest.mark.parametrize("arrange", [list, reversed, lambda rows: sorted(rows)])
def test_the_hour_that_repeats_in_autumn_is_told_apart_by_the_order_of_rows(intake, arrange):
    rows = [f"KS1-U2,2026-10-25 {clock},{n}\n" for n, clock in enumerate(AUTUMN)]
    readings = intake.read("unit,time,a\n" + "".join(arrange(rows)), timezone=KYIV).entries
    start_s = readings[0].time_s
    assert [((r.time_s - start_s) / 1800, r.signals["a"]) for r in readings] == [
        (n, n) for n in range(6)
    ]
    assert readings[0].as_event()["time"] == "2026-10-24T23:30:00Z"


def test_a_lone_time_in_the_repeated_hour_is_remarked_on_and_a_skipped_one_rejected(intake):
    intake.set(timezone="Europe/Kyiv")
    taken = intake.read("unit,time,a\nKS1-U2,2026-03-29 03:30,1\nKS1-U2,2026-10-25 03:30,1")
    assert "skipped" in taken.refusal.reason
    assert "twice" in taken.warnings[0]
    assert taken.events[0]["time"] == "2026-10-25T00:30:00Z"


def test_a_workbook_is_read_sheet_by_sheet_with_its_typed_cells(intake):
    book = openpyxl.Workbook()
    book.active.append(["Exported for the planners"])
    for unit, value in (("KS1-U1", 6.125), ("KS1-U2", "6,5")):
        sheet = book.create_sheet(unit)
        sheet.append([])
        sheet.append([None, "Date", "Time", "Vibration"])
        sheet.append([None, datetime.fromisoformat("2026-03-01"), time(12), value])
    book.save(path := intake.directory / "book.xlsx")
    taken = intake.read_files(path, timezone=KYIV)
    assert [(e["unit"], e["time"], e["signals"]["vibration"]) for e in taken.events] == [
        ("KS1-U1", "2026-03-01T10:00:00Z", 6.125),
        ("KS1-U2", "2026-03-01T10:00:00Z", 6.5),
    ]
    assert intake.read_files(path, sheet="ks1-u2").entry.unit == "KS1-U2"


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"unit,a\nKS1-U2,1", "--column"),
        (bytes(range(256)) * 4, "no header"),
        (b"PK\x03\x04broken", "xlsx"),
        (b"\xd0\xcf\x11\xe0old", "Save it as xlsx"),
    ],
)
def test_a_file_with_no_table_in_it_says_so(intake, content, told):
    with pytest.raises(UnreadableFileError, match=told):
        intake.read(content)


def test_a_rejected_row_is_kept_as_an_event_that_can_be_sent_again(intake):
    rejected = intake.read("unit;time;a\nKS9;14.03.2026 10:00;1,5").refusal
    assert json.loads(rejected.raw) == {
        "unit": "KS9",
        "time": "2026-03-14T10:00:00Z",
        "signals": {"a": 1.5},
    }


def test_a_header_with_no_rows_holds_no_events(intake):
    taken = intake.read("unit,time,kind\n")
    assert (taken.entries, taken.rejected) == ([], [])
    assert taken.warnings[0].endswith("export.csv:1: the table has a header and no rows.")
