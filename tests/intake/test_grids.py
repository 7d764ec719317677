"""A table that is read by column gives just what it gives row by row."""

import random
import tracemalloc
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from importlib import import_module
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest
from pyarrow import parquet

from gasward.intake.cores import using_cores
from gasward.intake.files import InputFiles, source
from gasward.intake.files.columns import first_words, stretches
from gasward.intake.files.formats import parquet as parquet_format
from gasward.intake.files.grids import delimited, long_order, sorting
from gasward.intake.files.look import look_over
from gasward.intake.files.rows import table_order
from gasward.intake.files.rows.table import TableReader
from gasward.intake.mistakes import SetupError, UnreadableFileError

contents = import_module("gasward.intake.files.contents")
KYIV = ZoneInfo("Europe/Kyiv")
# Before a change of the clocks, before the other, and shortly before the tests' present.
STARTS = ("2025-10-25T23:20Z", "2025-03-29T23:50Z", "2026-10-31T22:00Z", "2025-02-03T11:00Z")
TIME_FORMS = (
    lambda t: t.isoformat().replace("+00:00", "Z"),
    lambda t: t.astimezone(KYIV).isoformat(" "),
    lambda t: f"{t.astimezone(KYIV):%d.%m.%Y %H:%M:%S}",
    lambda t: f"{t.astimezone(KYIV):%Y-%m-%d %H:%M:%S.%f}7",
    lambda t: f"{t.astimezone(KYIV):%m/%d/%Y %I:%M:%S %p}".lstrip("0"),
    lambda t: f"{t.astimezone(KYIV):%d-%b-%y %H:%M}",
    lambda t: f"{t + timedelta(hours=3):%Y%m%d%H%M%S}",
    lambda t: f"{t:%Y-%m-%d %H.%M.%S}-02:00",
    lambda t: f"{t.timestamp():.0f}",
    lambda t: f"{t.timestamp():.3f}",
    lambda t: f"{t.timestamp() * 1000:.0f}",
    lambda t: f"{t.timestamp() * 1e6:.0f}{t.minute % 3 * 400:03}",
    lambda t: f"{t.timestamp() / 86400 + 25569:.6f}",
)
SIGNALS = ("vibration", "Vibration", "load", "oil (psi)", "running_hours", "skipped")
TAGS = [f"{unit}.{name}" for unit in ("KS1-U1", "ГПА-1", "KS2-a", "KS2-A") for name in SIGNALS]
ODD_CELLS = (
    *(
        "",
        " ",
        "nan",
        "inf",
        "1e40",
        "3.4E+38",
        "1_0",
        "-5",
        "-0",
        "+7",
        ".5",
        "5.",
        "0,125",
        "1.234",
    ),
    *("1 234,5", "12-", "Bad", "I/O Timeout", "250 kPa", "8120:30", "nobody.load", "#", "---"),
    *(
        "\xa07\xa0",
        "٣",
        "\0",
        "a\rb",
        '6"',
        '"a\nb"',
        '"x""y"',
        '="007"',
        ' "q"',
        "2025-10-26 24:00",
    ),
    *("2025-10-26 03:61:00", "2025-10-26", "01/02/2025 10:00", "1969-12-31T23:59:59Z", "\ufeff1"),
)


def long_table(chance):
    """The text of a historian's export, with as many faults as chance has it."""
    delimiter, written = chance.choice(",;;\t|"), chance.choice(TIME_FORMS)
    extras = chance.sample(("quality", "UOM", "Source", "unit", "running_hours", "date"), 2)
    headings = ["time", "tag", "value", *(name for name in extras if chance.random() < 0.6)]
    chance.shuffle(headings)
    mark = chance.choice(".,") if delimiter != "," else "."
    start, tags = datetime.fromisoformat(chance.choice(STARTS)), chance.sample(TAGS, 5)
    step, jitter_ms = timedelta(minutes=chance.choice((5, 20, 60))), chance.choice((1, 1, 200_000))
    rows = []
    for number in range(40):
        for tag in tags:
            time = start + number * step + timedelta(milliseconds=chance.randrange(jitter_ms))
            unit, _, signal = tag.partition(".")
            row = {
                "order": (time, tag),
                "time": written(time),
                "tag": signal if "unit" in headings else tag,
                "unit": unit,
                "value": f"{chance.uniform(-1, 20):.{chance.choice((0, 2, 3, 15))}f}".replace(
                    ".", mark
                ),
                "quality": chance.choice(("Good",) * 8 + ("Bad", "Uncertain")),
                "UOM": chance.choice(("", "", "in/s")) if signal == "vibration" else "",
                "Source": chance.choice(("east", "west", "")) if tag == tags[0] else "east",
                "running_hours": str(number),
            }
            if "date" in headings:
                row["date"], row["time"] = f"{time.astimezone(KYIV):%d.%m.%Y %H:%M:%S}".split()
            rows += [row] * chance.choice((1,) * 30 + (2,))
    if chance.random() < 0.5:
        rows.sort(key=lambda row: row["order"][::-1])
    rows = rows[:: chance.choice((1, 1, -1))]
    form = chance.choice(("{}",) * 4 + ('"{}"', " {}"))
    end, odd_share = chance.choice(("",) * 5 + (delimiter,)), chance.choice((0, 0.02, 0.15))
    header = delimiter.join(map(form.format, headings))
    lines = [*chance.choice(([], [], ["Export of KS1", ""])), header]
    for row in rows:
        cells = [form.format(row[name]) for name in headings]
        if chance.random() < odd_share:
            cells[chance.randrange(len(cells))] = chance.choice(ODD_CELLS)
        lines.append(delimiter.join(cells) + end)
        if chance.random() < odd_share / 4:
            empty = delimiter * (len(cells) - 1)
            lines.append(
                chance.choice(
                    ("", header, empty, f"# a note{empty}", lines[-1][:-9], lines[-1] * 2)
                )
            )
    return chance.choice(("\n", "\n", "\r\n", "\r")).join(lines)


@pytest.fixture
def both_ways(pumps, monkeypatch):
    """Reads a file by row and by column, with every stretch so short that there are many."""
    for module, name, size in (
        (source, "_CHUNK_BYTES", 1500),
        (delimited, "GRID_BYTES", 4000),
        (delimited, "_FEWEST_BYTES", 1000),
        (parquet_format, "_ROWS_AT_ONCE", 30),
        (parquet_format, "GRID_CELLS", 150),
        (sorting, "RUN_ROWS", 50),
        (sorting, "ROWS_AT_ONCE", 64),
        (sorting, "ROWS_PER_MARK", 4),
        (stretches, "STRETCH_ROWS", 70),
        (first_words, "STRETCH_ROWS", 70),
        (contents, "MOST_BYTES_BY_ROW", 0),
    ):
        monkeypatch.setattr(module, name, size)

    def read(path, **options):
        try:
            looks = [look.columns for look in look_over(path, warn=lambda _: None)]
            return repr(taken := pumps.read_files(path, **options)), looks, taken
        except (SetupError, UnreadableFileError) as error:
            return str(error), None, None

    def compare(path, **options):
        by_column = read(path, **options)
        with monkeypatch.context() as patch:
            patch.setattr(contents, "_with_grids", lambda table, _: contents.stacked(table))
            by_row = read(path, **options)
        assert by_column[::-1] == by_row[::-1]
        return by_row[2]

    return compare


def check_exports(seeds, pumps, both_ways):
    pumps.collect(ignore=["*skipped"])
    entries = 0
    for seed in seeds:
        chance = random.Random(seed)
        path = pumps.save(long_table(chance), f"{seed}.csv")
        taken = both_ways(path, timezone=chance.choice((KYIV, KYIV, None)))
        entries += len(taken.entries) if taken else 0
    assert entries > 40 * len(seeds)


def test_an_export_gives_the_same_by_column_as_by_row(pumps, both_ways):
    check_exports(range(15), pumps, both_ways)


@pytest.mark.long
def test_many_exports_give_the_same_by_column_as_by_row(pumps, both_ways):
    check_exports(range(15, 1000), pumps, both_ways)


def test_a_moment_with_more_signals_than_one_reading_holds_is_parted_alike(
    pumps, both_ways, monkeypatch
):
    for module in (long_order, table_order):
        monkeypatch.setattr(module, "MOST_SIGNALS_PER_EVENT", 3)
    rows = [f"2025-01-01T00:0{n // 8}:00Z,KS1-U1.s{n % 7},{n}" for n in range(40)]
    taken = both_ways(pumps.save("\n".join(["time,tag,value", *rows])))
    assert [len(entry.signals) for entry in taken.entries] == [3, 3, 2] * 5


@pytest.mark.parametrize(
    ("time_type", "value_type"),
    [
        (pa.timestamp("ns", "Europe/Kyiv"), pa.float32()),
        (pa.timestamp("ms"), pa.float64()),
        (pa.int64(), pa.decimal128(9, 3)),
    ],
)
def test_a_parquet_file_gives_the_same_by_column_as_by_row(pumps, both_ways, time_type, value_type):
    chance, start = random.Random(1), datetime(2025, 10, 26, tzinfo=UTC)
    times = [start + timedelta(milliseconds=90_500 * (row // 2)) for row in range(300)]
    values = [chance.choice((Decimal(f"{chance.uniform(0, 9):.3f}"),) * 9 + (None,)) for _ in times]
    columns = {
        "time": pa.array(times, pa.timestamp("ms", "UTC")).cast(time_type),
        "tag": pa.array(chance.choices([*TAGS[:5], "nobody", None], k=300)).dictionary_encode(),
        "value": pa.array(values, pa.decimal128(9, 3)).cast(value_type),
    }
    parquet.write_table(pa.table(columns), path := pumps.directory / "export.parquet")
    taken = both_ways(path, timezone=KYIV, decimal=",")
    assert len(taken.entries) > 100 and taken.rejected


def test_text_that_is_not_utf_8_costs_a_parquet_file_only_its_rest(pumps, both_ways):
    tags = pa.array([b"KS1-U1.oil"] * 100 + [b"\xff"] * 20).view(pa.string())
    table = pa.table({"time": range(1735689600, 1735689720), "tag": tags, "value": [2.5] * 120})
    parquet.write_table(table, path := pumps.directory / "export.parquet")
    taken = both_ways(path)
    assert len(taken.entries) == 90 and "cannot be read" in taken.refusal.reason


def test_of_rows_that_are_alike_only_the_first_is_read_with_care(pumps, monkeypatch):
    monkeypatch.setattr(contents, "MOST_BYTES_BY_ROW", 0)
    row_of, lines = TableReader._row, []
    monkeypatch.setattr(
        TableReader, "_row", lambda *call: lines.append(call[1].line) or row_of(*call)
    )
    cells = ("6,25;Good", "6,5;Bad", "I/O Timeout;Good")
    rows = [f"KS1-U1.vibration;14.03.2025 10:{n:02}:00;{cells[n % 3]}" for n in range(60)]
    taken = pumps.read("\n".join(["tag;time;value;quality", *rows]), timezone=KYIV)
    assert [entry.signals for entry in taken.entries] == [{"vibration": 6.25}, {}, {}] * 20
    assert lines == [2, 3, 4]


def test_a_long_export_is_read_in_no_more_memory_than_a_short_one(pumps, monkeypatch):
    monkeypatch.setattr(contents, "MOST_BYTES_BY_ROW", 0)
    monkeypatch.setattr(delimited, "GRID_BYTES", 100_000)
    monkeypatch.setattr(sorting, "RUN_ROWS", 5000)
    monkeypatch.setattr(sorting, "ROWS_AT_ONCE", 4096)

    def peak_bytes(moments):
        rows = (
            f"{1735689600 + n},KS1-U1.s{tag},{n}.5\n" for tag in range(20) for n in range(moments)
        )
        files = InputFiles((pumps.save("time,tag,value\n" + "".join(rows)),))
        tracemalloc.start()
        try:
            with using_cores(1):
                assert sum(1 for _ in files.entries(pumps.fleet, pumps.now_s)) == moments
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    # Once in a run, a module is loaded or a table of the interpreter's own grows.
    assert min(peak_bytes(4500), peak_bytes(4500)) < 1.3 * peak_bytes(1500)
