import json
import time
from pathlib import Path

import jsonschema
import pytest
import yaml

from gasward.contracts.events import parse_event
from gasward.fleet import Fleet
from gasward.gateway.web import advisories, defects, deliveries, events, inbound, programme
from gasward.gateway.web.openapi import document
from gasward.intake.messages import MessageDecoder
from tests.gateway.outputs import DAY, FLEET, advisory, event, publish
from tests.gateway.peers import call
from tests.support.processes import wait_for

FEED = "/api/v1/advisories"


@pytest.fixture(scope="module")
def gateway(shared_plant):
    service = shared_plant.start("gateway", "--port").ready()
    old = {"time": time.time() - 900 * DAY}
    for revision, status in ((1, "open"), (2, "open"), (1, "open"), (3, "done")):
        some = (advisory(f"a{n}", revision, status, unit=f"U{n}", **old) for n in range(10))
        publish(shared_plant, "advisories", *some)
    shared_plant.send([b"not JSON", None], topic="advisories")
    publish(shared_plant, "advisories", *(advisory(f"b{n}", unit=f"U{n}") for n in range(10)))
    wait_for(lambda: len(call(service, f"{FEED}/open").json["items"]) == 10)
    wait_for(lambda: len(read_feed(service)[0]) == 40)
    return service


def described(gateway, template, path=None, body=None):
    """Call the gateway, and hold its answer to what the OpenAPI document says of it."""
    answer = call(gateway, path or template, body)
    operation = document()["paths"][template]["get" if body is None else "post"]
    schema = operation["responses"][str(answer.status)]["content"]["application/json"]["schema"]
    jsonschema.validate(answer.json, {**schema, "components": document()["components"]})
    return answer


def read_feed(gateway, cursor="", query="limit=7"):
    items = []
    while True:
        page = described(gateway, FEED, f"{FEED}?cursor={cursor}&{query}").json
        assert len(page["items"]) <= 7
        items, cursor = items + page["items"], page["next_cursor"]
        if not page["has_more"]:
            return items, cursor


def test_the_published_openapi_document_is_current():
    stored = json.loads((Path(__file__).parents[2] / "schemas" / "openapi.json").read_text())
    assert stored == document(), "python -m gasward.gateway.web.openapi > schemas/openapi.json"


def test_every_public_route_is_described():
    routes = {
        (r.path, r.method)
        for m in (advisories, defects, deliveries, events, inbound, programme)
        for r in m.routes
    }
    paths = document()["paths"]
    assert routes == {(path, method.upper()) for path in paths for method in paths[path]}


def test_the_feed_gives_each_revision_once_and_in_order(gateway):
    items, _ = read_feed(gateway)
    for number in range(10):
        assert [item["revision"] for item in items if item["id"] == f"a{number}"] == [1, 2, 3]
    assert gateway.metric("gasward_gateway_unreadable_records_total") == 2


def test_the_feed_can_leave_out_what_closed_long_ago(gateway):
    items, _ = read_feed(gateway, query=f"limit=7&closed_after={int(time.time() - 30 * DAY)}")
    assert {item["id"][0] for item in items} == {"b"}


def test_open_advisories_are_listed_in_pages(gateway):
    first = described(gateway, f"{FEED}/open", f"{FEED}/open?limit=6").json
    rest = described(gateway, f"{FEED}/open", f"{FEED}/open?after={first['next_after']}").json
    assert [item["id"] for item in first["items"] + rest["items"]] == [f"b{n}" for n in range(10)]
    assert rest["next_after"] is None


def test_an_advisory_is_found_by_its_id(gateway):
    assert described(gateway, FEED + "/{id}", f"{FEED}/a3").json["revision"] == 3
    assert described(gateway, FEED + "/{id}", f"{FEED}/nothing").status == 404


def test_a_cursor_serves_another_gateway_and_gives_only_what_is_new(gateway, shared_plant):
    cursors = read_feed(gateway)[1], call(gateway, f"{FEED}/open").json["feed_cursor"]
    publish(shared_plant, "advisories", advisory("b4", 2, unit="U4"))
    other = shared_plant.start("gateway", "--port").ready()
    for cursor in cursors:
        assert [(i["id"], i["revision"]) for i in read_feed(other, cursor)[0]] == [("b4", 2)]


@pytest.mark.parametrize(
    "query", ["cursor=abc", "cursor=%D1%8F", "limit=0", "limit=1001", "limit=x", "closed_after=May"]
)
def test_a_wrong_query_is_refused_with_its_cause(gateway, query):
    answer = described(gateway, FEED, f"{FEED}?{query}")
    assert answer.status == 400
    assert query.partition("=")[0] in answer.json["error"]


def test_posted_events_reach_the_events_topic_in_order(gateway, shared_plant):
    posted = [event("failure", "U7"), event("maintenance", "U7", work="repair", work_order="WO-1")]
    jsonschema.validate(posted[1], {"$ref": "#/components/schemas/Event", **document()})
    assert described(gateway, "/api/v1/events", body=posted).json == {"accepted": 2}
    shared_plant.await_output("events", work_order="WO-1")
    stored = [each for each in shared_plant.outputs("events") if each["unit"] == "U7"]
    assert [each["kind"] for each in stored] == ["failure", "maintenance"]
    assert stored[1]["by"] == "local"


def test_installations_calibrations_exclusions_and_dates_are_posted_whole(gateway, shared_plant):
    span = {"from": "2025-03-01", "until": "2025-03-02", "signals": ["vibration"], "by": "Olha"}
    posted = [
        event("installation", "U6", serial="SN-9", age_hours=1000, running_hours=11_000),
        event("calibration", "U6", signals=["vibration"]),
        event("exclusion", "U6", **span),
        event("failure", "U6", time="2025-03-04", id="f-1", revision=2),
    ]
    assert described(gateway, "/api/v1/events", body=posted).json == {"accepted": 4}
    shared_plant.await_output("events", id="f-1")
    values = [m.value() for m in shared_plant.messages("events") if m.key() == b"U6"]
    entries, refusals = MessageDecoder(Fleet(yaml.safe_load(FLEET))).decode(values, time.time())
    assert refusals == []
    assert [parse_event(e.fields).model_dump_json() for e in entries] == [
        parse_event({"by": "local", **fields}).model_dump_json() for fields in posted
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        event("failure", "nobody"),
        event("maintenance", work="polish"),
        event("failure", ago_s=-400 * DAY),
        event("shelving", alert="a", until=time.time()),
        {"kind": ["response"]},
    ],
)
def test_one_unusable_event_refuses_the_whole_list(gateway, wrong):
    counted = gateway.metric("gasward_gateway_posted_events_total", outcome="accepted")
    answer = described(gateway, "/api/v1/events", body=[event("failure", "U8"), wrong])
    assert (answer.status, [each["index"] for each in answer.json["refused"]]) == (422, [1])
    assert gateway.metric("gasward_gateway_posted_events_total", outcome="accepted") == counted


@pytest.mark.parametrize(
    ("body", "status"),
    [(b"{", 400), (b"[]", 400), (b"7", 400), (b"\xff", 400), (b" " * 300_000, 413)],
    ids=["cut", "empty", "number", "binary", "large"],
)
def test_a_body_that_is_no_event_or_too_large_is_refused(gateway, body, status):
    assert described(gateway, "/api/v1/events", body=body).status == status


def test_deliveries_are_reported_as_described(gateway):
    assert described(gateway, "/api/v1/deliveries").json == {"webhooks": [], "alertmanagers": []}
    assert described(gateway, "/api/v1/deliveries/dismiss", body={}).json == {"count": 0}
    assert described(gateway, "/api/v1/deliveries/dismiss", body={"advisry": "a"}).status == 400


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
    ],
)
def test_a_request_from_another_site_cannot_act(gateway, headers, status):
    answer = call(gateway, "/api/v1/events", event("failure", "U9"), headers=headers)
    assert answer.status == status
    assert "Access-Control-Allow-Origin" not in answer.headers


def test_without_tokens_only_a_loopback_name_may_read(gateway):
    hosts = ("localhost:1", "[::1]:1", "localhost.other.example")
    assert [call(gateway, FEED, headers={"Host": h}).status for h in hosts] == [200, 200, 403]


def test_the_console_may_not_be_framed_or_run_foreign_script(gateway):
    policy = call(gateway, "/").headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in policy
    assert "script-src 'self';" in policy
