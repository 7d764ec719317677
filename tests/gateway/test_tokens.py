import pytest

from tests.gateway.outputs import alert, event, publish
from tests.gateway.peers import call

SECRETS = {name: f"secret-of-the-{name}" for name in ("wall", "cmms", "shift")}
READS = ("v1/advisories", "v1/deliveries", "console/status", "console/fleet?format=csv")


@pytest.fixture(scope="module")
def gateway(shared_plant):
    path = shared_plant.directory / "tokens"
    path.write_text(f"# The day shift\n\nshift:read+act:{SECRETS['shift']}\n")
    environment = {"GASWARD_TOKEN": f"wall:read:{SECRETS['wall']} cmms:act:{SECRETS['cmms']}"}
    options = ("--token-file", path, "--log-level", "debug")
    return shared_plant.start("gateway", "--port", *options, env=environment).ready()


@pytest.mark.parametrize(
    ("token", "reading", "acting"),
    [
        (None, 401, 401),
        ("not-a-secret-of-anyone", 401, 401),
        (SECRETS["wall"], 200, 403),
        (SECRETS["cmms"], 403, 202),
        (SECRETS["shift"], 200, 202),
    ],
)
def test_reading_and_acting_are_separate_rights(gateway, token, reading, acting):
    assert {call(gateway, f"/api/{path}", token=token).status for path in READS} == {reading}
    assert call(gateway, "/api/v1/events", event("failure"), token=token).status == acting
    assert "secret-of" not in gateway.log


@pytest.mark.parametrize("kind", ["acknowledgement", "Acknowledgement"])
def test_an_action_records_the_holder_of_its_token_whatever_it_claims(gateway, shared_plant, kind):
    claimed = event(kind, alert=kind, by="the director")
    call(gateway, "/api/v1/events", claimed, token=SECRETS["cmms"])
    assert shared_plant.await_output("events", alert=kind)["by"] == "cmms for the director"


def test_probes_and_metrics_need_no_token(gateway):
    assert {call(gateway, path).status for path in ("/healthz", "/readyz", "/metrics")} == {200}


def test_the_console_asks_for_a_token_and_offers_a_reader_no_action(gateway, shared_plant, visit):
    publish(shared_plant, "alerts", alert())
    page = visit(gateway)
    for secret, shown in (("a-wrong-secret", "not known"), (SECRETS["wall"], "It shakes.")):
        page.get_by_label("Token").fill(secret)
        page.keyboard.press("Enter")
        page.get_by_text(shown).wait_for()
    assert page.get_by_role("button", name="Acknowledge").count() == 0
    assert page.context.cookies() == []
