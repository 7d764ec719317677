"""Lists of defects in the forms in which vendors export them. All the rows are made up."""

from datetime import date, datetime, time

import pytest
from openpyxl import Workbook

from gasward.intake.files.defect_list.cells import clock_hours
from gasward.intake.files.defect_list.headings import column_of
from gasward.intake.files.defect_list.natures import Natures
from gasward.intake.mistakes import AmbiguousFileError, SetupError

WALL = {"outer_mm": 1420, "thickness_mm": 16.5, "smys_mpa": 450, "smts_mpa": 535, "maop_mpa": 7.4}
RUN = {"unit": "L1", "date": date(2024, 5, 14)}
SIZES = "Distance [m],Type,Depth [%],Length [mm]"


@pytest.fixture
def line(intake):
    units = {name: {"type": "line"} for name in ("L1", "North loop")}
    intake.set(types={"line": {"kind": "section", "wall": WALL}}, units=units)
    return intake


def picked(taken, *names):
    assert not taken.rejected
    return [tuple(event.get(name) for name in names) for event in taken.events]


def saved_book(line, sheets, formats=()):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for title, cell, form in formats:
        book[title][cell].number_format = form
    book.save(path := line.directory / "report.xlsx")
    return path


def test_a_tally_in_feet_gives_its_defects_their_weld_offset_and_wall(line):
    taken = line.read(
        "Final\nPipeline:,North loop\nInspection date:,14 May 2024\nReport date:,2024-09-01\n\n"
        "J. no.,J. len [ft],t [in],to u/s w. [ft],log dist. [ft],event,depth [%],length [in],"
        "width [in],o'clock,internal,ERF\n"
        "10,40,0.5,0,1000,Girth Weld,,,,,,\n"
        ",,,-10,1010,metal loss,35,2,1,3:30,YES,0.9\n"
        ",,,,1020,Valve,,,,,,\n"
        "20,40,,-40,1040,Girth Weld,,,,,,\n"
        ",,,,1045,metal loss,<10,4,1,12:00,NO,\n"
    )
    assert picked(taken, "unit", "time") == [("North loop", "2024-05-14T00:00:00Z")] * 2
    names = ("position_m", "girth_weld", "weld_offset_m", "wall_mm", "length_mm", "depth_percent")
    assert picked(taken, *names, "clock", "side") == [
        (307.848, "10", 3.048, 12.7, 50.8, 35, 3.5, "internal"),
        (318.516, "20", 1.524, 12.7, 101.6, 10, 0, "external"),
    ]
    for words in ("2 defects of North loop", "2 welds, 1 fittings", "'ERF'", "bound"):
        assert words in taken.warning


def test_a_list_sorted_by_depth_takes_the_weld_upstream_and_not_the_row_above(line):
    rows = "112,Corrosion,50,40,\n103,Corrosion,20,40,\n100,Weld,,,7\n111,Weld,,,8\n900,Pit,9,9,\n"
    taken = line.read(f"{SIZES},Weld no.\n{rows}", **RUN)
    assert picked(taken, "girth_weld", "weld_offset_m") == [("8", 1), ("7", 3), (None, None)]


def test_a_russian_list_with_its_measures_in_a_second_row(line):
    text = (
        "Журнал выявленных аномалий;;;;;;\nДата пропуска: 03.04.2024;;;;;;\n"
        "№ особенности;Расстояние;Номер трубы;Характер особенности;Глубина;Длина;Ориентация\n"
        ";м;;;%;мм;ч:мин\n1;2;3;4;5;6;7\n"
        "1;1 250,5;112а;Коррозия;22,5;140;5:30\n2;1 300;117;Вмятина;3;400;12:00\n"
    )
    taken = line.read(text.encode("cp1251"), unit="L1")
    assert picked(taken, "id", "position_m", "girth_weld", "feature", "depth_percent") == [
        ("1", 1250.5, "112а", None, 22.5),
        ("2", 1300, "117", "dent", None),
    ]
    assert taken.events[0]["time"] == "2024-04-03T00:00:00Z"


def test_a_workbook_with_a_cover_a_weld_log_percent_cells_and_a_repeated_sheet(line):
    anomalies = [
        ["Log distance", "Feature", "Dimensions", None, "Clock"],
        ["[m]", "identification", "Depth", "Length [mm]", "position"],
        [105.25, "CORR", 0.35, 120, time(3, 30)],
        [118, "COCL", 0.01125, 300, time(11, 0)],
    ]
    path = saved_book(
        line,
        {
            "Cover": [["Section", "L1"], ["Survey date", datetime(2024, 5, 14)]],  # noqa: DTZ001
            "Welds": [["Weld no.", "Log distance [m]", "WT [mm]"], [1, 100, 16.5], [2, 111, 19.1]],
            "Anomalies": anomalies,
            "Worst": anomalies[:3],
        },
        [("Anomalies", "C3", "0%"), ("Anomalies", "C4", "0.000%"), ("Worst", "C3", "0%")],
    )
    taken = line.read_files(path)
    assert picked(taken, "unit", "depth_percent", "clock", "girth_weld", "wall_mm") == [
        ("L1", 35, 3.5, "1", 16.5),
        ("L1", 1.125, 11, "2", 19.1),
    ]
    assert "1 already in another list" in taken.warnings[-1]


def test_each_sheet_of_several_runs_needs_its_own_date(line):
    rows = [SIZES.split(","), [100, "Corrosion", 20, 50]]
    sheets = {"2017": rows, "2024": rows}
    with pytest.raises(AmbiguousFileError, match=r"\[2017\].*another year"):
        line.read_files(saved_book(line, sheets), **RUN)
    sheets["Summary"] = [["Tool", "Run date"], ["MFL", "2017-06-01"], ["MFL", "2024-05-14"]]
    taken = line.read_files(saved_book(line, sheets), unit="L1")
    assert [event["time"][:10] for event in taken.events] == ["2017-06-01", "2024-05-14"]


def test_a_sheet_of_cracks_is_known_by_its_name(line):
    rows = [["Distance [m]", "Depth [mm]", "Length [mm]"], [100, 2, 50]]
    taken = line.read_files(saved_book(line, {"Cracks": rows, "Metal loss": rows}), **RUN)
    assert picked(taken, "feature") == [("crack",), (None,)]


@pytest.mark.parametrize(
    ("header", "row", "way_out", "depth"),
    [
        ("Depth", "35", "Depth=depth_percent", {"depth_percent": 35}),
        ("Depth", "3.5", "Depth=depth_mm", {"depth_mm": 3.5}),
        ("Depth [%]", "0.35", "Depth [%]=depth_fraction", {"depth_percent": 35}),
        ("Depth [%]", "0.9", "Depth [%]=depth_percent", {"depth_percent": 0.9}),
        ("d/t", "35", "d/t=depth_percent", {"depth_percent": 35}),
    ],
)
def test_a_depth_of_doubtful_measure_is_refused_with_the_way_out(line, header, row, way_out, depth):
    text = f"Distance [m],{header},Length [mm]\n100,{row},50\n"
    with pytest.raises(AmbiguousFileError) as refusal:
        line.read(text, **RUN)
    assert f'--column "{way_out}"' in str(refusal.value)
    taken = line.read(text, columns=dict([way_out.split("=")]), **RUN)
    assert taken.entry.fields.items() >= depth.items()


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (f"{SIZES}\n1,Pit,20,5", {"unit": "L1"}, "--date"),
        (f"Report date: 2024-09-01\n{SIZES}\n1,Pit,20,5", {"unit": "L1"}, "--date"),
        (f"Run date: 03/04/2024\n{SIZES}\n1,Pit,20,5", {"unit": "L1"}, "--date-order"),
        (f"{SIZES}\n1,Pit,20,5", {"date": RUN["date"]}, "--unit"),
        ("Distance,Depth %,Length\n1,20,5", RUN, "(?s)Distance=position_ft.*Length=length_in"),
        ("Weld,Offset [m],Depth %,Length [mm]\n1,2,20,5", RUN, "HEADING=position_m"),
        (f"{SIZES},Depth [%]\n1,Pit,20,5,30", RUN, "#5=ignore"),
        (f"{SIZES}\n1,Pit,20,5\n{SIZES.replace('%', 'mm')}\n2,Pit,9,5", RUN, ":3: another table"),
        (f'{SIZES}\n"1,250",Pit,20,5\n"2,250",Pit,20,5', RUN, "--decimal"),
    ],
)
def test_what_a_list_leaves_open_stops_the_command(line, text, options, words):
    with pytest.raises(SetupError, match=words):
        line.read(text, **options)


def test_no_row_is_lost(line):
    rows = [
        "1,Corrosion,deep,50",
        "2,Corrosion,120,50",
        ",Corrosion,20,50",
        "4,Corrosion,20,50,shifted",
        "5,Corrosion,,50",
        "6,Corrosion,>50,50",
        "7,Corrosion,>80,50",
        "8,Corrosion,10-20,50",
        "9,Corrosion,4 mm,2 in",
        "10,Valve,30,50",
        "11,XQ7,,",
        "End of list,,,",
    ]
    taken = line.read("\n".join([SIZES, *rows]), **RUN)
    assert sorted(each.raw for each in taken.rejected) == sorted(rows[:4])
    assert [
        (e.get("feature"), e.get("depth_percent"), e.get("depth_mm")) for e in taken.events
    ] == [
        *[("other", None, None), ("other", 50, None)],
        *[(None, 80, None), (None, 20, None), (None, None, 4)],
        *[("other", 30, None), ("other", None, None)],
    ]
    assert "'XQ7'" in taken.warning
    told = line.read(
        f"{SIZES}\n1,XQ7,20,5\n2,ZZ,20,5", words={"xq7": "crack", "ZZ": "ignore"}, **RUN
    )
    assert picked(told, "feature") == [("crack",)]


def test_a_cluster_takes_its_deepest_member_and_a_sleeve_is_no_repair(line):
    rows = "100,Cluster,,400\n100.1,,25,50\n100.3,,40,50\n99.5,Sleeve start,,\n100.2,Sleeve end,,\n"
    taken = line.read(f"{SIZES}\n{rows}", **RUN)
    assert picked(taken, "feature", "depth_percent") == [(None, 40), (None, 25), (None, 40)]
    assert ["sleeve" in event.get("note", "") for event in taken.events] == [True, True, False]
    assert "sleeves or repairs at 99.5 m" in taken.warning


def test_a_dig_is_told_by_its_columns_or_by_the_kind(line):
    text = (
        "Distance [m],ILI depth [%],Length [mm],Field depth [mm],Dig date\n"
        "100,30,50,6.1,2024-08-02\n200,20,50,,\n"
    )
    assert picked(line.read(text, **RUN), "dig", "depth_mm", "depth_percent", "time") == [
        (None, None, 20, "2024-05-14T00:00:00Z"),
        (True, 6.1, None, "2024-08-02T00:00:00Z"),
    ]
    text = "Chainage (m),Remaining wall (mm),Length (mm)\n41+250,10.5,50\n"
    taken = line.read(text, kind="dig", **RUN)
    assert picked(taken, "dig", "position_m", "depth_mm") == [(True, 41250, 6)]


def test_a_run_over_midnight_is_one_run_and_repeated_numbers_stay_apart(line):
    rows = "1,Pit,20,5,2024-05-14 23:50,7\n9000,Pit,20,5,2024-05-15 01:10,7\n"
    taken = line.read(f"{SIZES},Time,Feature ID\n{rows}", unit="L1", revision=2)
    day = "2024-05-14T00:00:00Z"
    assert picked(taken, "time", "id", "revision") == [(day, "7", 2), (day, "7/2", 2)]


def test_readings_beside_a_list_stay_readings(line):
    readings = line.save("time,unit,position,T,flow\n2024-05-14T10:00:00Z,L1,4,20,900\n", "a.csv")
    defects = line.save(f"{SIZES}\n1,Pit,20,5\n", "b.csv")
    taken = line.read_files(readings, defects, kind="dig", **RUN)
    assert [event["kind"] for event in taken.events] == ["defect", "telemetry"]


NATURES = {
    "metal-loss": "CORR; AXGR; ANOM|COCL; Anomaly|Pit; External ML; Cluster; Pitting; Коррозия; "
    "metal loss-manufacturing anomaly; Metal loss near girth weld; Втрата металу; Аномалия|Каверна",
    "stress-corrosion": "SCC; Stress corrosion cracking; КРН; Стресс-коррозия",
    "crack": "CRAC; GWCR; Crack-like; Crack cluster; Corrosion fatigue; Зона продольных трещин",
    "dent": "Dent with metal loss; DEML; ANOM|DENP; Ovality; Seam Weld Dent; Вм'ятина",
    "wrinkle": "Wrinkle; BUCK; Гофр",
    "gouge": "GOUG; Metal loss|Gouge; Mechanical damage; Мех. повреждение; Риска",
    "girth-weld": "GWAN; Girth Weld Anomaly; Corrosion on girth weld; Anomaly|Weld; girth-weld; "
    "Аномалия кольцевого шва; Коррозия на кольцевом шве",
    "seam-weld": "LWAN; Seam Weld Anomaly - B; Selective seam corrosion; Аномалія поздовжнього шва",
    "other": "Lamination; MIAN; Mill anomaly; Заводской дефект",
    "unknown": "ANOM; OTHE; Anomaly|XQ7; Bend strain; Valve damage; Tapered thing; Weld repair X",
    "joint": "WELD; GW 120; GirthWeld; Girth weld; Шов кольцевой; Зварний шов",
    "fitting": "COMP|VALV; Bend; Above Ground Marker; AGM 12; Area Start Casing; Stopple Tee; "
    "WELD|BENB; Wall thickness change; Кран; Маркер магнитный; Отвод (поворот) начало; Seam weld",
    "sleeve": "REPA|WSLB; Area End Composite Wrap; Start Repair Marker; Муфта",
}


@pytest.mark.parametrize("nature", NATURES)
def test_vendors_words(nature):
    words = NATURES[nature].split("; ")
    assert {w: Natures({}).of(w.split("|"), "", "") for w in words} == dict.fromkeys(words, nature)


@pytest.mark.parametrize(
    ("kind", "remark", "nature"),
    [
        ("Corrosion", "possible cracking", "crack"),
        ("Corrosion", "associated with dent", "dent"),
        ("Corrosion", "in long seam", "seam-weld"),
        ("Corrosion", "no cracks found", "metal-loss"),
        ("Corrosion", "close to girth weld", "metal-loss"),
        ("Dent", "corrosion", "dent"),
        ("Bend", "wrinkle at intrados", "wrinkle"),
        ("Bend", "geometry 5D, no wrinkles", "fitting"),
        ("Girth weld", "crack-like indication", "crack"),
    ],
)
def test_a_remark_can_only_make_a_row_graver(kind, remark, nature):
    assert Natures({}).of([kind], "", remark) == nature


@pytest.mark.parametrize(
    ("heading", "role", "measure"),
    [
        ("ILI Wheel Count \n[ft.]", "position", "ft"),
        ("Abs. Distance, m.", "position", "m"),
        ("Відстань по одометру, м", "position", "m"),
        ("Metal Loss Depth \n[in]", "depth", "in"),
        ("Peak Depth (% WT)", "depth", "%"),
        ("% Depth", "depth", "%"),
        ("Depth%", "depth", "%"),
        ("DepthPct", "depth", "%"),
        ("Depth in mm", "depth", "mm"),
        ("Глибина, % від товщини стінки", "depth", "%"),
        ("Depth [%OD]", "dent_depth", "%od"),
        ("Metal Loss Depth + Tolerance [%]", None, None),
        ("Depth of cover [m]", None, None),
        ("Joint Length [ft]", "ignore", "ft"),
        ("Distance to U/S GW \n[ft]", "offset", "ft"),
        ("Distance to D/S GW [ft]", None, None),
        ("up weld dist. [m]", "offset", "m"),
        ("От левого шва до начала, м", "offset", "m"),
        ("wt nom [mm]", "wall", "mm"),
        ("O'clock\n[hh:mm]", "clock", "h:mm"),
        ("Orientation (°)", "clock", "degrees"),
        ("component / anomaly identification", "type", None),
        ("Joint #", "weld", None),
    ],
)
def test_vendors_headings(heading, role, measure):
    column = column_of(0, [heading], {})
    assert (column.role, column.measure) == (role, measure)


@pytest.mark.parametrize(
    ("cells", "measure", "hours"),
    [
        (["3:30", "12:15:00", "11:00-1:00", "90°", "top?"], None, [3.5, 0.25, 0, 3, None]),
        (["3.5", "11,75"], None, [3.5, 11.75]),
        (["3.30", "11.45"], "h:mm", [3.5, 11.75]),
        (["6", "105", "270"], None, [0.2, 3.5, 9]),
        (["6"], "degrees", [0.2]),
        (["330", "1145"], None, [3.5, 11.75]),
        (["0.1458333", "0.5"], None, [3.5, 0]),
    ],
)
def test_clock_positions(cells, measure, hours):
    found = clock_hours(cells, measure)
    assert [found.get(cell) for cell in cells] == hours


def test_a_list_that_went_through_a_spreadsheet(line):
    text = f"{SIZES},Weld no.,Offset [m],Run date\nm,,%,mm,,m,\n100,Pit,20,5,70.0,(2.5),45426\n"
    taken = line.read(text, unit="L1")
    assert picked(taken, "girth_weld", "weld_offset_m", "time") == [
        ("70", 2.5, "2024-05-14T00:00:00Z")
    ]


def test_a_description_names_the_type_only_where_it_can(line):
    rows = "1,Pit,20,5,see sheet 4\n2,Valve,,,MLV-3\n3,Anomaly,20,5,Gouge\n4,Anomaly,20,5,XQ7\n"
    taken = line.read(f"{SIZES},Description\n{rows}", **RUN)
    assert picked(taken, "position_m", "feature") == [(1, None), (3, "gouge"), (4, "other")]


def test_a_subtitle_says_what_the_rows_below_it_are(line):
    rows = "1,20,5\nCracks\n2,20,5\nPage 2\n3,20,5\nCorrosion\n4,20,5"
    taken = line.read(f"Distance [m],Depth [%],Length [mm]\n{rows}", **RUN)
    assert picked(taken, "feature") == [(None,), ("crack",), ("crack",), (None,)]


def test_a_dig_within_a_tally_has_the_wall_of_its_joint(line):
    header = f"{SIZES},WT [mm],Field depth [mm],Dig date"
    taken = line.read(f"{header}\n0,Weld,,,12,,\n3,Pit,20,5,,4,2024-08-02", **RUN)
    assert picked(taken, "dig", "wall_mm") == [(True, 12)]


def test_metal_loss_keeps_its_depth_beside_a_dent_or_under_an_open_bound(line):
    rows = [
        "1,Corrosion,85,400,,close to dent",
        "2,Corrosion,30,100,4,",
        "3,Dent with metal loss,45,100,4,",
        "4,Dent with metal loss,4,100,,",
        "5,Dent,25,100,4,",
        "6,Corrosion,>70,400,,",
        "7,Corrosion,through wall,40,,",
        "8,Cluster,,900,,",
        "8.1,Corrosion,>60,40,,",
    ]
    taken = line.read("\n".join([f"{SIZES},Dent depth [%OD],Comment", *rows]), **RUN)
    assert picked(taken, "feature", "depth_percent", "leak") == [
        *[("other", depth, None) for depth in (85, 30, 45)],
        *[("dent", None, None)] * 2,
        ("other", 70, None),
        (None, 100, True),
        *[("other", 60, None)] * 2,
    ]
    assert "goes to an engineer: 3, first at line 7" in taken.warning


def test_a_vendors_tolerance_holds_for_its_pig_and_not_for_a_dig(line):
    text = f"{SIZES},Depth tolerance [%]\n1,Pit,20,5,±20\n2,Pit,20,5,\n"
    assert picked(line.read(text, **RUN), "tolerance_mm") == [(3.3,), (None,)]
    assert picked(line.read(text, kind="dig", **RUN), "tolerance_mm") == [(None,), (None,)]


TALLY = f"{SIZES},Clock,Weld no.,Wall [mm]\n"
# One defect, 110 to 110.4 m from the inlet at 3:00, in a joint of 19.1 mm from 100 to 112 m.
BEARINGS = {
    "downstream": (5000, "5100,Weld,,,,7,19.1\n5110,Pit,20,400,3:00,,\n5112,Weld,,,,8,16.5"),
    "countdown": (5000, "4900,Weld,,,,7,19.1\n4890,Pit,20,400,3:00,,\n4888,Weld,,,,8,16.5"),
    "upstream": (5000, "4888,Weld,,,,8,19.1\n4889.6,Pit,20,400,9:00,,\n4900,Weld,,,,7,16.5"),
}


@pytest.mark.parametrize("direction", BEARINGS)
def test_a_defect_lies_at_one_place_however_its_list_counts(line, direction):
    inlet_at_m, rows = BEARINGS[direction]
    taken = line.read(TALLY + rows, direction=direction, inlet_at_m=inlet_at_m, **RUN)
    assert picked(taken, "position_m", "clock", "wall_mm") == [(110, 3, 19.1)]
    weld = (None, None) if direction == "upstream" else ("7", 10)
    assert picked(taken, "girth_weld", "weld_offset_m") == [weld]
    assert f"{direction}, with the inlet at 5,000.0 m" in taken.warning


@pytest.mark.parametrize(
    "head",
    [
        SIZES.replace("Distance", "Distance to receiver"),
        SIZES.replace("Distance", "Расстояние от камеры приема"),
        f"Direction of run:,reverse\n{SIZES}",
    ],
)
def test_a_sign_of_another_direction_stops_the_command(line, head):
    text = f"{head}\n900,Pit,20,5"
    with pytest.raises(AmbiguousFileError, match="--direction upstream"):
        line.read(text, **RUN)
    with pytest.raises(SetupError, match="needs --inlet-at"):
        line.read(text, direction="countdown", **RUN)
    taken = line.read(text, direction="countdown", inlet_at_m=1000.0, **RUN)
    assert picked(taken, "position_m") == [(100,)]


def test_distances_beyond_the_section_stop_the_command_until_the_inlet_is_given(line):
    section = {"kind": "section", "wall": WALL, "pipe": {"length_km": 10, "diameter_m": 1.387}}
    fleet = {"types": {"line": section}, "units": {"L1": {"type": "line"}}}
    line.set(**fleet)
    text = f"{SIZES}\n7000,Pit,20,5\n9000,Pit,20,5\n14000,Pit,20,5\n17000,Pit,20,5"
    with pytest.raises(AmbiguousFileError, match=r"2 lie beyond.*--inlet-at"):
        line.read(text, **RUN)
    assert "fit the section: 2. At line 4" in line.read(text, inlet_at_m=0.0, **RUN).warning
    line.set(**fleet, exports={"files": {"*": {"inlet_at_m": 8000}}})
    taken = line.read(text, **RUN)
    assert [event["position_m"] for event in taken.events] == [1000, 6000, 9000]
    assert "1,000 m before the inlet" in taken.rejected[0].reason


def test_the_account_tells_what_may_be_a_mistake(line):
    titles = "Line:,North loop\nRun date:,2021-05-20\n"
    text = f"{titles}{SIZES}\n9,Pit,20,5\n8,Pit,20,5\n7,Pit,20,5"
    taken = line.read(text, revision=1, shares_date=False, **RUN)
    for words in (
        "7 to 9 m, taken as from the inlet",
        "They fall from row to row",
        "names North loop, and not L1",
        "gives 2021-05-20, and not 2024-05-14",
        "--revision replaces none",
    ):
        assert words in taken.warning


def test_a_row_of_totals_is_no_defect(line):
    taken = line.read(f"Item no.,{SIZES}\n1,10,Pit,40,50\n2,20,Pit,45,50\nTotal,30,,85,100", **RUN)
    assert picked(taken, "depth_percent") == [(40,), (45,)]
    assert "1 remarks and totals" in taken.warning


def test_a_joints_length_in_metres_is_not_taken_for_the_defects(line):
    header = "Distance [m],Length [m],Type,Depth [%],Length [mm]"
    taken = line.read(f"{header}\n10,11.5,Corrosion,40,50", **RUN)
    assert picked(taken, "length_mm") == [(50,)]


def test_a_bound_as_length_or_as_the_wall_left_is_told(line):
    header = "Distance [m],Type,Remaining wall [mm],Length [mm]"
    taken = line.read(f"{header}\n10,Pit,<9,50\n20,Pit,12,>300\n30,Pit,12,>400", **RUN)
    assert "under 'Remaining wall [mm]', taken at its last figure: 1." in taken.warning
    assert "under 'Length [mm]', taken at its last figure: 2." in taken.warning


def test_what_is_non_internal_is_external(line):
    rows = "10,Non-internal metal loss,40,50\n20,Internal metal loss,40,50"
    assert picked(line.read(f"{SIZES}\n{rows}", **RUN), "side") == [("external",), ("internal",)]


def test_a_digital_tool_is_no_dig(line):
    rows = "10,Pit,40,50,Digital MFL\n20,Pit,40,50,Dig 3"
    taken = line.read(f"{SIZES},Method\n{rows}", **RUN)
    assert [bool(dig) for (dig,) in picked(taken, "dig")] == [False, True]


def test_a_date_against_the_order_of_its_column_costs_only_its_row(line):
    rows = "10,Pit,40,50,05/14/2024\n20,Pit,40,50,05/14/2024\n30,Pit,40,50,14.05.2024"
    taken = line.read(f"{SIZES},Date\n{rows}", unit="L1")
    assert len(taken.events) + len(taken.rejected) == 3
    assert {event["time"] for event in taken.events} == {"2024-05-14T00:00:00Z"}


def test_work_orders_that_name_a_station_and_a_pipe_are_no_list(line):
    taken = line.read("Date,Unit,Station,Pipe,Event\n2024-01-02,L1,KS-1,A,repair\n")
    assert picked(taken, "kind", "work") == [("maintenance", "repair")]


def test_a_digs_depth_of_zero_is_told_as_it_may_stand_for_no_dig(line):
    taken = line.read(f"{SIZES},Field depth [%]\n10,Pit,60,100,0\n20,Pit,30,40,35", **RUN)
    assert picked(taken, "depth_percent") == [(0,), (35,)]
    assert "(leave it empty where none was dug): 1." in taken.warning
