"""`gasward gateway --cmms`, as real processes on a broker."""

import base64
import json
import random
import signal
import threading
import time

import pytest

from tests.gateway.cmms.bench import FIND, INBOUND, MARKED, POLL, SHORTEST
from tests.gateway.cmms.stand_ins import HANG_UP, KEY
from tests.gateway.outputs import DAY, advisory, event, publish
from tests.gateway.peers import call
from tests.support.processes import wait_for

ACTIVE = "gasward_gateway_webhook_active"


@pytest.fixture
def start(start_gateway, plain, tmp_path):
    def start(text):
        (path := tmp_path / "cmms.yaml").write_text(text.replace("URL", plain.url))
        return start_gateway("--cmms", path, "--takeover-seconds", 2, env={"CMMS_KEY": KEY})

    return start


def state_of(gateway):
    return call(gateway, "/api/v1/deliveries").json["cmms"]


def active_of(gateways):
    return wait_for(lambda: [each for each in gateways if each.metric(ACTIVE)])[0]


def kill_during_create(plant, plain, gateways):
    """The CMMS has made the order, and the gateway never hears of it. Returns the others."""
    made, killed = threading.Event(), threading.Event()

    def hold(asked, serve):
        answer = serve()
        if asked.method == "POST" and not made.is_set():
            made.set()
            return killed.wait(120) and HANG_UP
        return answer

    plain.meddle = hold
    publish(plant, "advisories", advisory())
    assert made.wait(120)
    active = active_of(gateways)
    active.kill()
    killed.set()
    return [each for each in gateways if each is not active]


def test_an_advisory_becomes_one_order_and_closes_from_the_cmms_side(plant, plain, start):
    # The date comes by the call alone. A poll that read dates would find none, and clear it.
    gateway = start(SHORTEST + POLL.replace(" planned: start,", "") + INBOUND)
    plant.worker()
    plant.send([event("inspection", ago_s=3 * DAY, state=2)])
    plant.await_output("advisories", work_order="WO-1001")
    wait_for(lambda: state_of(gateway)["open_orders"] == 1)

    moved = {"wonum": "WO-1001", "start": "2031-05-06T07:00:00Z"}
    assert call(gateway, "/hooks/cmms", moved, token="not-the-inbound-secret").status == 401
    assert call(gateway, f"/hooks/cmms?secret={KEY}", moved).json == {"accepted": 1, "unknown": 0}
    asked = len(plain.asked)
    wait_for(lambda: len(plain.asked) >= asked + 2, "a whole poll")
    basic = {"Authorization": "Basic " + base64.b64encode(f"x:{KEY}".encode()).decode()}
    assert call(gateway, "/hooks/cmms", moved, headers=basic).json["accepted"] == 0
    assert call(gateway, "/hooks/cmms", {"id": 1}, token=KEY).status == 422
    plant.await_output("advisories", revision=3)

    plain.only["state"] = "finished"
    done = plant.await_output("advisories", status="done")
    assert (done["response"]["by"], done["response"]["planned"]) == ("CMMS", moved["start"])
    wait_for(lambda: state_of(gateway)["open_orders"] == 0)
    assert [asked.method for asked in plain.asked if asked.method != "GET"] == ["POST"]
    assert (len(plant.outputs("advisories")), plant.outputs("rejected")) == (4, [])
    assert gateway.metric("gasward_gateway_cmms_events_total") == 3
    shown = json.dumps(state_of(gateway)) + call(gateway, "/metrics").body.decode() + plant.logs()
    assert KEY not in shown


def test_a_standby_looks_up_the_order_that_a_killed_gateway_created(plant, plain, start):
    text = MARKED + FIND.replace(", wait_seconds: 0", "")
    (standby,) = kill_during_create(plant, plain, [start(text), start(text)])
    publish(plant, "advisories", advisory(revision=2, status="done"))
    wait_for(lambda: plain.only["state"] == "done")
    assert standby.metric("gasward_gateway_cmms_orders_total", outcome="found") == 1


def test_without_a_lookup_a_killed_create_is_parked_and_only_a_named_retry_repeats_it(
    plant, plain, start
):
    kill_during_create(plant, plain, [start(SHORTEST)])
    gateway = start(SHORTEST)
    (parked,) = wait_for(lambda: state_of(gateway)["parked"])
    assert parked["undecided"]
    assert gateway.metric("gasward_gateway_webhook_parked") == 1
    assert call(gateway, "/api/v1/deliveries/retry", {}).json == {"count": 0}
    assert len(plain.orders) == 1
    assert call(gateway, "/api/v1/deliveries/retry", {"advisory": "adv-1"}).json == {"count": 1}
    wait_for(lambda: len(plain.orders) == 2)


@pytest.mark.long
def test_a_finished_order_that_leaves_its_advisory_open_is_put_to_a_person(plant, plain, start):
    gateway = start(SHORTEST + POLL)
    plant.worker()
    plant.send([event("failure", ago_s=60)])
    plant.await_output("advisories", work_order="WO-1001")
    plain.only.update(state="finished", end=time.time() - 3600)
    (parked,) = wait_for(lambda: state_of(gateway)["parked"])
    call(gateway, "/api/v1/deliveries/retry", {"advisory": parked["advisory"]["id"]})
    plant.await_output("advisories", work_order="WO-1002", status="open")


@pytest.mark.long
def test_the_system_page_shows_the_cmms_and_asks_before_a_second_order(plant, plain, start, visit):
    plain.meddle = lambda asked, serve: (504,) if asked.body.get("asset") == "U2" else serve()
    gateway = start(SHORTEST + POLL.replace("/orders/", "/elsewhere/"))
    publish(plant, "advisories", advisory("a"), advisory("b", unit="U2"))
    page = visit(gateway, "system")
    page.get_by_text("the CMMS does not have it").wait_for()
    page.get_by_text("the order may exist").wait_for()
    page.set_viewport_size({"width": 375, "height": 1300})
    assert page.locator("html").evaluate("page => page.scrollWidth") <= 375
    plain.meddle = lambda asked, serve: serve()
    page.get_by_role("button", name="Create order").click()
    page.get_by_role("dialog").get_by_role("button", name="Create order").click()
    wait_for(lambda: len(plain.orders) == 2)


@pytest.mark.long
def test_each_advisory_has_one_order_through_kills_freezes_and_lost_answers(plant, plain, start):
    chance, spoilt = random.Random(15), set()

    def unreliable(asked, serve):
        # Once for each, since after three unclear creates a person is asked.
        mark = asked.method, asked.path, asked.body.get("mark") or asked.query.get("mark")
        if mark in spoilt:
            return serve()
        spoilt.add(mark)
        is_served, answer = random.Random(str(mark)).choice(
            [(False, (503,)), (False, (502,)), (True, (500,)), (True, HANG_UP), (True, None)]
        )
        served = is_served and serve()
        return answer or served

    plain.meddle, text = unreliable, MARKED + FIND.replace(": 0", ": 2") + POLL
    gateways = [start(text), start(text)]
    plant.worker()
    for wave in range(8):
        plant.send([event("inspection", f"U{wave}-{n}", DAY, state=2) for n in range(10)])
        least = 10 * wave + chance.randint(1, 6)
        wait_for(lambda least=least: len(plain.orders) >= least)
        active = active_of(gateways)
        (other,) = (each for each in gateways if each is not active)
        if wave % 2:
            active.process.send_signal(signal.SIGSTOP)
            wait_for(lambda other=other: other.metric(ACTIVE))
            active.process.send_signal(signal.SIGCONT)
        else:
            active.kill()
            gateways = [other, start(text)]
        for order in [*plain.orders.values()][::2]:
            order.update(state="finished", end=order.get("end") or time.time())

    def latest():
        return {each["unit"]: each for each in plant.outputs("advisories")}.values()

    wait_for(lambda: sum(bool(each["work_order"]) for each in latest()) == 80)
    for order in plain.orders.values():
        order.update(state="finished", end=order.get("end") or time.time())
    wait_for(lambda: all(each["status"] == "done" for each in latest()))
    orders = sorted((order["asset"], order["wonum"]) for order in plain.orders.values())
    assert orders == sorted((each["unit"], each["work_order"]) for each in latest())
    assert plant.outputs("rejected") == []
