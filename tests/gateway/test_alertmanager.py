import itertools
import time

import pytest

from gasward.contracts.instants import parse_instant
from tests.gateway.outputs import DAY, alert, publish
from tests.support.processes import wait_for


@pytest.fixture(autouse=True)
def empty_alertmanager(alertmanager):
    alertmanager.stop()
    alertmanager.start()


def test_alertmanager_follows_escalation_shelving_and_resolution(
    plant, start_gateway, alertmanager
):
    start_gateway("--alertmanager", alertmanager.url)
    long_ago_s = time.time() - 900 * DAY
    publish(plant, "alerts", alert(time=long_ago_s))
    alertmanager.await_firing(("U1", "warning"))
    (pushed,) = alertmanager.alerts
    assert pushed["labels"]["alertname"] == "GaswardLimit"
    assert pushed["annotations"] == {"summary": "It shakes."}
    assert parse_instant(pushed["endsAt"]) > time.time()

    critical = {"severity": "critical", "since": long_ago_s}
    publish(plant, "alerts", alert(revision=2, **critical), alert(time=long_ago_s))
    alertmanager.await_firing(("U1", "critical"))

    shelf = {"time": time.time(), "until": time.time() + 8}
    publish(plant, "alerts", alert(revision=3, shelved=shelf, **critical))
    alertmanager.await_firing()
    alertmanager.await_firing(("U1", "critical"))
    assert time.time() >= shelf["until"]

    publish(plant, "alerts", alert(revision=4, status="resolved", **critical))
    alertmanager.await_firing()


def test_what_changed_while_the_gateway_was_away_is_put_right(plant, start_gateway, alertmanager):
    gateway = start_gateway("--alertmanager", alertmanager.url)
    publish(plant, "alerts", alert("a"), alert("b", unit="U2"))
    alertmanager.await_firing(("U1", "warning"), ("U2", "warning"))
    gateway.kill()
    publish(
        plant, "alerts", alert("a", 2, "resolved"), alert("b", 2, unit="U2", severity="critical")
    )
    start_gateway("--alertmanager", f"{alertmanager.url}/api/v2/alerts")
    alertmanager.await_firing(("U2", "critical"))


def test_an_alertmanager_that_lost_its_alerts_gets_them_again(plant, start_gateway, alertmanager):
    gateway = start_gateway("--alertmanager", alertmanager.url)
    publish(plant, "alerts", alert("a"))
    alertmanager.await_firing(("U1", "warning"))
    alertmanager.stop()
    wait_for(lambda: gateway.metric("gasward_gateway_alertmanager_up") == 0, "a failed repeat")
    alertmanager.start()
    alertmanager.await_firing(("U1", "warning"))
    wait_for(lambda: gateway.metric("gasward_gateway_alertmanager_up") == 1)


def test_a_load_of_history_pushes_only_what_still_fires(plant, start_gateway, cmms):
    start_gateway("--alertmanager", cmms.start().url)
    began_s = time.time() - 900 * DAY
    publish(plant, "alerts", *(alert(f"old-{n}", time=began_s + n * DAY) for n in range(40)))
    publish(plant, "alerts", alert("live"))
    more = (alert(f"more-{n}", 2, "resolved", time=began_s) for n in itertools.count())
    wait_for(
        lambda: publish(plant, "alerts", next(more)) or cmms.accepted, "a push during the load"
    )
    ends = (alert(f"old-{n}", 2, "resolved", time=began_s + n * DAY) for n in range(1, 40))
    publish(plant, "alerts", *ends)

    def pushed():
        return {each["labels"]["id"] for body in cmms.accepted for each in body}

    wait_for(lambda: "old-0" in pushed())
    assert pushed() == {"live", "old-0"}
