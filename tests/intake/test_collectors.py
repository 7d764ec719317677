import json

import pytest

from gasward.contracts.instants import parse_instant

TIME = "2026-03-01T10:00:00Z"
TIME_S = parse_instant(TIME)
GOOD = "The operation succeeded. StatusGood (0x0)"
BAD = "Communication has failed. StatusBadNoCommunication (0x80310000)"


def metric(fields, name="opcua", timestamp=int(TIME_S), **tags):
    return {
        "name": name,
        "tags": {"host": "edge", **tags},
        "fields": fields,
        "timestamp": timestamp,
    }


def network_message(payload, **header):
    header = {"DataSetWriterId": 1, "DataSetWriterName": "KS1-U2", "Timestamp": TIME} | header
    messages = [header | {"Payload": payload}]
    return {"MessageId": "7", "MessageType": "ua-data", "PublisherId": "plc", "Messages": messages}


def test_telegraf_needs_no_mapping_when_a_tag_names_the_unit(intake):
    fields = {"vibration": 6.1, "running_hours": 8120, "firmware": "v2", "door": True}
    reading = intake.receive(metric(fields, unit="KS1-U2")).entry
    assert (reading.unit, reading.time_s, reading.meter_hours) == ("KS1-U2", TIME_S, 8120)
    assert (reading.signals, reading.bad) == ({"vibration": 6.1}, ())


def test_a_batch_becomes_one_reading_for_each_unit_and_moment_in_order_of_time(intake):
    metrics = [
        metric({name: 1, "Quality": GOOD}, unit=unit, timestamp=int(TIME_S) + second)
        for name in ("a", "b")
        for unit in ("KS1-U1", "KS1-U2")
        for second in (1, 0)
    ]
    readings = intake.receive({"metrics": metrics}).entries
    assert [(r.time_s - TIME_S, r.unit, list(r.signals)) for r in readings] == [
        (second, unit, ["a", "b"]) for second in (0, 1) for unit in ("KS1-U1", "KS1-U2")
    ]


@pytest.mark.parametrize(
    ("quality", "is_used"),
    [
        *[(good, True) for good in (GOOD, "OK (0x0)", "Good", "GoodLocalOverride", 0, 192)],
        *[(bad, False) for bad in (BAD, "Bad", "Uncertain", 0x80310000, 0x40900000, 24, "?")],
    ],
)
def test_only_a_value_of_good_quality_is_used(intake, quality, is_used):
    reading = intake.receive(metric({"vibration": 6.1, "Quality": quality}, unit="KS1-U2")).entry
    assert (bool(reading.signals), bool(reading.bad)) == (is_used, not is_used)


def test_a_plant_may_choose_to_use_uncertain_values(intake):
    intake.set(collectors={"accept_uncertain": True})
    assert intake.receive(metric({"a": 1, "Quality": "Uncertain"}, unit="KS1-U2")).entry.signals


def test_a_node_that_was_never_read_is_a_bad_value_of_its_signal(intake):
    intake.set(collectors={"tags": {"ns=2;i=17": {"unit": "KS1-U2", "signal": "vibration"}}})
    assert intake.receive(metric({"Quality": BAD}, id="ns=2;i=17")).entry.bad == ("vibration",)


@pytest.mark.parametrize(
    ("collectors", "message"),
    [
        ({}, metric({"KS2-U1.vibration": 6})),
        ({}, metric({"Plant/KS2-U1/Vibration": 6})),
        ({}, metric({"KS2-U1_vibration": 6})),
        ({}, metric({"vibration": 6}, name="KS2-U1")),
        ({}, metric({"vibration": 6}, id="ns=2;s=KS2-U1.VIB")),
        ({}, metric({"value": 6}, name="vibration", unit="mm/s", asset="KS2-U1")),
        ({"unit_tags": ["host"], "units": {"edge": "KS2-U1"}}, metric({"vibration": 6})),
        ({"tags": {"VT-101": {"unit": "KS2-U1", "signal": "vibration"}}}, metric({"vt-101": 6})),
        ({"tags": {"{signal}@{unit}": {}}, "signals": {"V": "vibration"}}, metric({"V@KS2-U1": 6})),
        ({"tags": {"{unit}.UM": {"signal": "vibration", "scale": 0.5}}}, metric({"KS2-U1.UM": 12})),
        ({"units": {"plc/1": "KS2-U1"}}, network_message({"vibration": 6})),
    ],
)
def test_a_tag_finds_its_unit_and_signal(intake, collectors, message):
    intake.set(collectors=collectors)
    reading = intake.receive(message).entry
    assert (reading.unit, reading.signals) == ("KS2-U1", {"vibration": 6.0})


def test_a_tag_can_be_the_hour_meter(intake):
    intake.set(collectors={"tags": {"RunSeconds": {"signal": "running_hours", "scale": 1 / 3600}}})
    reading = intake.receive(metric({"RunSeconds": 7200}, unit="KS1-U2")).entry
    assert (reading.meter_hours, reading.signals) == (2.0, {})


@pytest.mark.parametrize("tag", ["KS1.U9.vibration", "KS1-U2-B.vibration"])
def test_a_tag_of_an_unknown_unit_is_not_given_to_one_with_a_shorter_name(intake, tag):
    intake.set(stations={"KS1": {"required": 1}})
    assert intake.receive(metric({tag: 1})).refusal.cause == "unknown-unit"


def test_an_unmapped_tag_costs_only_itself_and_can_be_sent_again(intake):
    taken = intake.receive({"metrics": [metric({"KS1-U2.a": 1, "VT-7": 2, "Quality": GOOD})]})
    assert taken.entries[0].signals == {"a": 1.0}
    assert "VT-7" in taken.refusal.reason
    intake.set(collectors={"tags": {"VT-7": {"unit": "KS1-U1", "signal": "b"}}})
    assert intake.receive(taken.refusal.raw.encode()).entry.signals == {"b": 2.0}


def test_metrics_that_are_listed_as_ignored_are_not_rejected(intake):
    cpu = metric({"usage_idle": 97}, name="cpu")
    assert intake.receive(cpu).rejected
    intake.set(collectors={"ignore": ["cpu"]})
    taken = intake.receive(cpu)
    assert (taken.entries, taken.rejected) == ([], [])


@pytest.mark.parametrize(
    "field",
    [
        6,
        "6",
        {"Type": 11, "Body": 6},
        {"UaType": 8, "Value": "6"},
        {"Value": 6, "SourceTimestamp": "0001-01-01T00:00:00Z"},
        {"Value": {"Type": "Double", "Body": 6}, "Status": 0},
        {"value": 6, "statusCode": {}},
    ],
)
def test_an_opc_ua_field_is_read_in_every_encoding(intake, field):
    reading = intake.receive(network_message({"vibration": field})).entry
    assert (reading.unit, reading.time_s, reading.signals) == ("KS1-U2", TIME_S, {"vibration": 6})


@pytest.mark.parametrize(
    "field",
    [
        "NaN",
        {"Value": 6, "Status": 0x80310000},
        {"Value": 6, "Status": {"Code": 0x40900000}},
        {"StatusCode": {"Symbol": "BadNoCommunication", "Code": 0x80310000}},
        {"Type": 19, "Body": 0x80310000},
        {"Code": 0x80310000, "Symbol": "BadNoCommunication"},
        {"Value": 6, "Status": 0x80310000, "SourceTimestamp": "2026-01-01T00:00:00Z"},
    ],
)
def test_a_bad_opc_ua_field_is_dropped_and_the_others_count(intake, field):
    reading = intake.receive(network_message({"oil": field, "load": 70})).entry
    assert (reading.signals, reading.bad) == ({"load": 70.0}, ("oil",))


def test_a_delta_frame_gives_only_what_changed_each_at_its_source_time(intake):
    payload = {
        "a": {"Value": 1, "SourceTimestamp": "2026-03-01T09:59:59.5000001Z"},
        "b": {"Value": 2, "SourceTimestamp": "2026-03-01T09:59:58Z"},
    }
    (alone,) = network_message(payload, MessageType="ua-deltaframe")["Messages"]
    readings = intake.receive([alone]).entries
    assert [(r.time_s - TIME_S, r.signals) for r in readings] == [(-2, {"b": 2}), (-0.5, {"a": 1})]


def test_metadata_and_keep_alives_are_neither_readings_nor_mistakes(intake):
    metadata = {"MessageType": "ua-metadata", "MetaData": {"Fields": []}}
    taken = intake.receive(metadata, network_message(None, MessageType="ua-keepalive"))
    assert (taken.entries, taken.rejected) == ([], [])


def test_a_data_set_from_an_unknown_writer_is_rejected_with_its_headers(intake):
    rejected = intake.receive(network_message({"a": 1}, DataSetWriterName="oven")).refusal
    assert "oven" in rejected.reason
    assert json.loads(rejected.raw)["PublisherId"] == "plc"


def test_a_value_with_no_time_is_not_dated_by_its_arrival(intake):
    assert intake.receive(network_message({"a": 1}, Timestamp=None)).refusal.cause == "bad-time"
