import gzip
import json
import random
import tracemalloc

import pytest

from gasward.contracts.outputs import Rejected
from gasward.intake.files import InputFiles, sorting
from gasward.intake.limits import MOST_MESSAGE_BYTES

START_S = 1772359200


def reading(minute, unit="ГПА-1"):
    return {"unit": unit, "time": START_S + 60 * minute, "signals": {"vibration": minute}}


def lines(*events):
    return "".join(json.dumps(event, ensure_ascii=False) + "\n" for event in events)


def minutes(taken, unit="ГПА-1"):
    return [(entry.time_s - START_S) / 60 for entry in taken.entries if entry.unit == unit]


EVENTS = [reading(minute) for minute in range(5)]
AS_SAVED = {
    "byte-order mark": lines(*EVENTS).encode("utf-8-sig"),
    "UTF-16": lines(*EVENTS).replace("\n", "\r\n").encode("utf-16"),
    "Windows-1251": lines(*EVENTS).encode("cp1251"),
    "gzip": gzip.compress(lines(*EVENTS).encode()),
    "empty lines": "\n \n" + lines(*EVENTS).replace("\n", "\n\n"),
    "one array": json.dumps(EVENTS),
    "an indented array": json.dumps(EVENTS, indent=2),
    "indented objects": "\n".join(json.dumps(event, indent=2) for event in EVENTS),
    "a batch a line": lines(EVENTS[:2], EVENTS[2:]),
    "newest first": lines(*EVENTS[::-1]),
}


@pytest.mark.parametrize("way", AS_SAVED)
def test_json_as_people_save_it_gives_the_same_events_whatever_the_file_is_called(intake, way):
    taken = intake.read(AS_SAVED[way], "events.txt")
    assert (taken.entries, taken.rejected) == (intake.receive(*EVENTS).entries, [])


@pytest.mark.parametrize("order", [[0, 5, 3, 6], [5, 3], [9, 8, 7, 6, 10]])
def test_json_lines_keep_their_order_as_the_worker_would_see_it(intake, order):
    assert minutes(intake.read(lines(*map(reading, order)), "e.jsonl")) == order


@pytest.mark.parametrize(
    "bad", [b"{oops", b"\xff\xfe\x00\r\x01", b"x" * (2 * MOST_MESSAGE_BYTES)], ids=len
)
def test_a_bad_line_is_rejected_with_its_number(intake, bad):
    taken = intake.read(
        lines(EVENTS[0]).encode() + bad + b"\n" + lines(EVENTS[1]).encode(), "e.jsonl"
    )
    assert minutes(taken) == [0, 1]
    assert taken.refusal.source.endswith("e.jsonl:2")


def test_a_broken_object_in_an_array_costs_only_itself(intake):
    taken = intake.read(json.dumps(EVENTS, indent=1).replace('"vibration": 2', "oops"), "e.json")
    assert (minutes(taken), len(taken.rejected)) == ([0, 1, 3, 4], 1)


def test_a_cut_archive_gives_what_it_holds_and_reports_the_rest(intake):
    whole = gzip.compress(lines(*map(reading, range(2000))).encode())
    taken = intake.read(whole[: len(whole) // 2], "e.jsonl.gz")
    assert len(taken.entries) > 500
    assert "the rest of the file" in taken.rejected[-1].reason


def test_files_are_merged_by_time_for_each_unit_and_each_keeps_its_own_order(intake):
    by_unit = [reading(minute, unit) for unit in ("ГПА-1", "KS1-U2") for minute in (0, 4, 3, 8)]
    telemetry = intake.save(lines(*by_unit), "t.jsonl")
    rows = f"failure,KS1-U2,{START_S + 120}\nfailure,ГПА-1,{START_S + 360}"
    taken = intake.read_files(telemetry, intake.save(f"kind,unit,time\n{rows}"))
    assert minutes(taken) == [0, 4, 3, 6, 8]
    assert minutes(taken, "KS1-U2") == [0, 2, 4, 3, 8]


def test_a_table_too_long_for_memory_is_sorted_all_the_same(intake, monkeypatch):
    monkeypatch.setattr(sorting, "RUN_LENGTH", 250)
    order = random.Random(1).sample(range(1200), 1200)
    rows = "".join(f"ГПА-1,{START_S + 60 * minute},{minute}\n" for minute in order)
    taken = intake.read("unit,time,vibration\n" + rows)
    assert taken.entries == intake.receive(*map(reading, range(1200))).entries


def test_a_long_file_is_read_in_no_more_memory_than_a_short_one(intake):
    def peak_bytes(count):
        files = InputFiles((intake.save(lines(*map(reading, range(count))), "e.jsonl"),))
        tracemalloc.start()
        try:
            assert sum(1 for _ in files.entries(intake.fleet, intake.now_s)) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak_bytes(25_000) < 1.3 * peak_bytes(5_000)


def test_rejected_events_are_taken_again_once_the_cause_is_mended(intake):
    first = intake.receive(reading(0, "KS9"), [reading(1), reading(2, "KS9")], b"\xff")
    path = intake.save("\n".join(r.model_dump_json() for r in first.rejected), "rejected.jsonl")
    intake.set(units={"KS9": {"type": "turbine"}})
    again = intake.read_files(path)
    assert minutes(again, "KS9") == [0, 2]
    assert again.refusal.raw == first.rejected[2].raw
    sent = [value for _, value in InputFiles((path,)).messages(None, intake.now_s)]
    assert [sent[0].decode(), sent[2]] == [first.rejected[0].raw, b"\xff"]


def test_json_lines_are_sent_untouched_and_keyed_by_unit(intake):
    values = [b'{"unit": "KS1-U2",  "time": 1772359200, "x": NaN}', b"oops", b'{"unit":"KS9"}']
    files = InputFiles((intake.save(b"\r\n".join(values), "e.jsonl"),))
    assert list(files.messages(None, intake.now_s)) == list(
        zip(["KS1-U2", None, "KS9"], values, strict=True)
    )


@pytest.mark.parametrize("with_fleet", [True, False])
def test_what_is_sent_reads_back_as_what_is_replayed(intake, with_fleet):
    rows = (
        f"telemetry,гпа-1,{START_S + 90},n/a,Bad\nfailure,ГПА-1,{START_S + 30},7,\nfailure,,never,,"
    )
    table = intake.save(
        f"Kind,Unit,Time,Running hours,Vibration\n{rows}\ntelemetry,KS1-U2,{START_S},1,2"
    )
    paths = (intake.save(lines(*EVENTS), "e.jsonl"), table)
    sent = list(
        InputFiles(paths, warn=print).messages(intake.fleet if with_fleet else None, intake.now_s)
    )
    values = [item[1] for item in sent if not isinstance(item, Rejected)]
    assert len(sent) - len(values) == 1
    assert intake.receive(*values).entries == intake.read_files(*paths).entries


def test_a_long_list_of_defects_does_not_hide_that_the_newest_is_first(intake):
    pit = {"kind": "defect", "unit": "ГПА-1", "time": START_S + 9000, "note": "x" * 200}
    pits = [pit | {"position_m": n, "depth_mm": 2, "length_mm": 30} for n in range(1000)]
    taken = intake.read(lines(*pits, *EVENTS[::-1]), "e.jsonl")
    assert taken.entries[: len(EVENTS)] == intake.receive(*EVENTS).entries
    assert len(taken.entries) == len(EVENTS) + len(pits)


@pytest.mark.parametrize("ties_turned", [False, True])
def test_json_sorted_newest_first_keeps_a_failure_before_its_repair(intake, ties_turned):
    moment = {"unit": "ГПА-1", "time": START_S + 300}
    stop = [{"kind": "failure", **moment}, {"kind": "maintenance", "work": "repair", **moment}]
    taken = intake.read(lines(*(stop[::-1] if ties_turned else stop), *EVENTS[::-1]), "e.jsonl")
    assert taken.entries == intake.receive(*EVENTS, *stop).entries
