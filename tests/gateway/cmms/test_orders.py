"""One advisory, one order."""

import pytest

from tests.gateway.cmms.bench import FIND, INBOUND, MARKED, POLL, SHORTEST
from tests.gateway.cmms.stand_ins import HANG_UP, days_from_now
from tests.gateway.outputs import advisory


def spoil_creates(server, answer, *, is_made=True):
    def meddle(asked, serve):
        if asked.method != "POST":
            return serve()
        return (is_made and serve(), answer)[1]

    server.meddle = meddle


def mend(server):
    server.meddle = lambda asked, serve: serve()


def test_it_is_created_once_and_its_own_number_causes_no_update(connect, plain):
    bench = connect(SHORTEST).wear()
    bench.deliver()
    assert (bench.advisory.revision, bench.advisory.work_order) == (2, "WO-1001")
    bench.restart()
    bench.answer("schedule", by="Olena")
    bench.tell("maintenance", work="overhaul")
    bench.deliver()
    assert [(asked.method, asked.body.get("state")) for asked in plain.asked] == [
        ("POST", None),
        ("PATCH", "open"),
        ("PATCH", "done"),
    ]


@pytest.mark.parametrize("decision", ["decline", "defer"])
def test_the_number_undoes_no_answer_that_crossed_with_it(connect, decision):
    bench = connect(SHORTEST).wear()
    bench.answer(decision, planned=days_from_now(30).isoformat(), by="Olena")
    before = bench.advisory
    bench.answer("link", work_order="WO-9"), bench.answer("link", work_order="WO-9")
    assert (bench.advisory.status, bench.advisory.response) == (before.status, before.response)
    assert bench.advisory.revision == before.revision + (decision == "defer")


@pytest.mark.parametrize("answer", [HANG_UP, (500,), (504,), (303,), (201, {"other": 1})])
def test_without_a_lookup_an_unclear_create_is_left_to_a_person(connect, plain, answer):
    bench = connect(SHORTEST).wear()
    spoil_creates(plain, answer)
    bench.answer("schedule")
    bench.deliver()
    bench.restart()
    bench.answer("schedule", note="again")
    assert bench.deliver()[-1].hold == "undecided"
    assert len(plain.asked) == 1

    bench.answer("schedule", work_order="WO-1001")
    bench.tell("maintenance", work="overhaul")
    assert bench.outcomes() == ["delivered"] * 2
    assert plain.only["state"] == "done"


def test_a_person_who_found_no_order_has_it_created(connect, plain):
    bench = connect(SHORTEST).wear()
    spoil_creates(plain, (502,), is_made=False)
    assert bench.outcomes() + bench.outcomes() == ["failed", "refused"]
    mend(plain)
    bench.retry()
    assert bench.advisory.work_order == plain.only["wonum"]


@pytest.mark.parametrize("status", [401, 429, 503])
def test_a_create_that_was_turned_away_is_simply_made_again(connect, plain, status):
    bench = connect(SHORTEST).wear()
    spoil_creates(plain, (status,), is_made=False)
    assert bench.outcomes() == ["failed"]
    mend(plain)
    bench.deliver()
    assert bench.advisory.work_order == plain.only["wonum"]


def test_a_cmms_that_is_down_leaves_nothing_in_doubt(connect, plain):
    bench = connect(SHORTEST).wear()
    plain.stop()
    assert [attempt.words for attempt in bench.deliver() + bench.deliver()] == [
        "cannot connect"
    ] * 2


def test_a_cmms_that_knows_repeats_is_asked_again_with_the_same_mark(connect, plain):
    bench = connect(MARKED.replace("wonum}", "wonum, idempotent: true}")).wear()
    spoil_creates(plain, HANG_UP, is_made=False)
    assert bench.outcomes() + bench.outcomes() == ["failed"] * 2
    assert plain.asked[0].body == plain.asked[1].body


def test_a_lookup_waits_for_a_create_that_is_still_being_worked_on(connect, plain):
    bench, slow = connect(MARKED + FIND.replace(": 0", ": 3600")).wear(), []
    plain.meddle = lambda asked, serve: (slow.append(serve) or (504,)) if asked.body else serve()
    assert bench.outcomes() + bench.outcomes() == ["failed", "waiting"]
    slow.pop()()
    bench.deliver()
    assert (bench.advisory.work_order, slow) == (plain.only["wonum"], [])


@pytest.mark.parametrize(("answer", "most"), [((500,), 3), ((201, {}), 1)])
def test_a_lookup_that_never_finds_cannot_make_orders_without_end(connect, plain, answer, most):
    bench = connect(MARKED + FIND.replace("mark:", "misspelt:")).wear()
    spoil_creates(plain, answer)
    attempts = [attempt for _ in range(9) for attempt in bench.deliver()]
    assert (len(plain.orders), attempts[-1].hold) == (most, "undecided")


def test_a_filter_that_the_cmms_ignores_takes_no_other_order(connect, plain):
    plain.orders = {n: {"wonum": n, "mark": "theirs"} for n in ("A", "B")}
    plain.meddle = lambda a, serve: serve() if a.body else (200, [*plain.orders.values()])
    bench = connect(MARKED + FIND).wear()
    assert "2 orders fit" in bench.deliver()[0].words
    bench.restart(MARKED + FIND.replace("wait", "match: mark, wait"))
    bench.retry()
    assert bench.advisory.work_order == "WO-1003"


def test_a_lookup_that_gives_another_advisorys_order_is_not_believed(connect, plain):
    plain.meddle = lambda a, serve: serve() if a.body else (200, [*plain.orders.values()])
    bench = connect(MARKED + FIND)
    bench.offer(advisory("a")), bench.offer(advisory("b"))
    assert "another advisory's order" in bench.deliver()[1].words


def test_a_pause_that_a_delivery_is_asked_for_holds_for_polls_too(connect, plain):
    bench = connect(SHORTEST + POLL).wear()
    bench.deliver()
    plain.meddle = lambda asked, serve: (429, None, {"Retry-After": "900"})
    bench.answer("schedule")
    assert (bench.deliver()[0].pause_s, bench.poll()) == (900, ["failed"])
    assert len(plain.asked) == 2


def test_a_poll_that_finds_nothing_keeps_no_update_back(connect, plain):
    bench = connect(SHORTEST + POLL.replace("/orders/", "/elsewhere/")).wear()
    bench.deliver()
    bench.tell("maintenance", work="overhaul")
    bench.deliver()
    assert plain.only["state"] == "done"


def test_an_advisory_that_closed_meanwhile_gets_no_order_after_an_unclear_create(connect, plain):
    bench = connect(MARKED + FIND).wear()
    spoil_creates(plain, (502,), is_made=False)
    bench.deliver()
    mend(plain)
    bench.tell("maintenance", work="overhaul", work_order="BY-HAND")
    assert (bench.outcomes(), plain.orders) == (["left_out"] * 2, {})


@pytest.mark.parametrize("text", [SHORTEST, MARKED + FIND])
def test_lost_records_make_no_second_order(connect, plain, text):
    bench = connect(text).wear()
    bench.deliver()
    bench.restart(forgetting=True)
    bench.offer(bench.unit.said.advisories[0].model_dump(mode="json"))
    assert bench.outcomes() == ["delivered"]
    assert len(plain.orders) == 1


def test_a_planner_may_mend_a_number_that_was_mistyped(connect, plain):
    plain.orders["77"] = {"wonum": "77"}
    bench = connect(SHORTEST).wear()
    bench.answer("schedule", work_order="7")
    assert set(bench.outcomes()) == {"refused"}
    bench.answer("schedule", work_order="77")
    assert (bench.outcomes(), plain.only["state"]) == (["delivered"], "open")


def test_the_order_that_a_planner_names_is_the_one_that_is_followed(connect, plain):
    bench = connect(SHORTEST + POLL + "send: {approved: true}").wear()
    bench.answer("schedule")
    bench.deliver()
    plain.orders["MAN8"] = {"wonum": "MAN8", "state": "open"}
    for number in ("MAN8", "WO-1001", "MAN8"):
        bench.answer("defer", planned=days_from_now(3).isoformat(), work_order=number)
        bench.deliver()
        assert plain.calls("PATCH")[-1].path.endswith(number)
    plain.orders["MAN8"]["state"] = "finished"
    bench.poll()
    assert (bench.advisory.status, len(plain.orders)) == ("done", 2)


@pytest.mark.parametrize(
    ("send", "sent"),
    [
        ("{rules: Strategy_D}", "ab"),
        ("{priority: 2}", "ac"),
        ("{actions: [repair, wash], stations: KS1}", "c"),
        ("[{priority: 1}, {approved: true}]", "bc"),
    ],
)
def test_only_what_is_chosen_is_sent(connect, plain, send, sent):
    bench, time = connect(f"{SHORTEST}send: {send}"), days_from_now(0)
    answers = [{"decision": decision, "time": time} for decision in ("defer", "schedule")]
    bench.offer(advisory("a", reason="a", response=answers[0]))
    bench.offer(advisory("b", reason="b", priority=3, response=answers[1]))
    bench.offer(
        advisory("c", reason="c", priority=1, rule="failure", action="repair", station="KS1")
    )
    bench.deliver()
    assert "".join(order["title"] for order in plain.orders.values()) == sent


def test_a_station_that_the_fleet_lacks_is_warned_of(connect, caplog):
    connect(SHORTEST + "send: {stations: [KS1, SZZ]}")
    assert ("'SZZ'" in caplog.text, "'KS1'" in caplog.text) == (True, False)


def test_an_order_is_created_at_the_approval_and_kept_up_whatever_follows(connect, plain):
    bench = connect(SHORTEST + "send: {approved: true}").wear()
    assert bench.outcomes() == ["left_out"]
    assert "once it is scheduled" in bench.cmms.remark_on(bench.last)["words"]
    bench.answer("schedule", by="Olena")
    bench.deliver()
    assert (bench.advisory.work_order, bench.advisory.response.by) == ("WO-1001", "Olena")
    bench.answer("decline")
    bench.deliver()
    assert plain.only["state"] == "withdrawn"


@pytest.mark.parametrize(
    ("text", "states"),
    [
        (SHORTEST, ["done"]),
        (SHORTEST.replace("wonum}", "wonum, closed: false}"), []),
        (SHORTEST.replace('state: "{status}"', 'title: "{reason}"'), []),
    ],
)
def test_what_closed_before_it_was_sent_leaves_no_open_order(connect, plain, text, states):
    bench = connect(text).wear()
    bench.tell("maintenance", work="overhaul")
    bench.deliver()
    assert [order["state"] for order in plain.orders.values()] == states


def test_an_update_does_not_undo_what_the_cmms_has_just_finished(connect, plain):
    bench = connect(SHORTEST + POLL).wear()
    bench.deliver()
    bench.answer("schedule")
    plain.only["state"] = "finished"
    assert bench.outcomes() == ["delivered"] * 2
    assert (bench.advisory.status, plain.calls("PATCH")) == ("done", [])


def test_work_that_is_on_record_is_not_recorded_again_when_its_order_is_closed(connect, plain):
    bench = connect(SHORTEST.replace('state: "{status}"', 'title: "{reason}"') + INBOUND).wear()
    bench.deliver()
    bench.tell("maintenance", 3, work="overhaul")
    assert bench.call_in({"wonum": "WO-1001", "state": "finished"}).accepted == 0


def test_closing_a_withdrawn_order_is_no_overhaul(connect, plain):
    rule = "{from: status, values: {withdrawn: finished}}"
    bench = connect(SHORTEST.replace('"{status}"', rule) + POLL + INBOUND).wear()
    bench.deliver()
    bench.answer("decline")
    bench.deliver(), bench.poll(), bench.call_in(plain.only)
    assert (plain.only["state"], len(bench.posted)) == ("finished", 1)


def test_a_return_that_the_cmms_does_not_take_is_not_declined_in_silence(connect, plain):
    bench = connect(SHORTEST.replace('state: "{status}"', 'remark: "{status}"') + POLL).wear()
    bench.deliver()
    plain.only["state"] = "dropped"
    bench.poll()
    bench.answer("reopen")
    assert bench.deliver()[-1].hold == "undecided"
    bench.poll(), bench.retry()
    assert (bench.advisory.status, bench.advisory.work_order) == ("open", "WO-1002")


def test_work_that_is_dated_before_the_failure_is_raised_once_and_can_be_mended(connect, plain):
    bench, parked = connect(SHORTEST + POLL), []
    bench.tell("failure", 1)
    bench.deliver()
    plain.only.update(state="finished", end=days_from_now(-1.01).isoformat())
    bench.poll()
    for now_s, count in ((0, 0), (29, 0), (31, 1), (99, 1)):
        bench.cmms.raise_what_stayed_open(lambda _, attempt: not parked.append(attempt), now_s)
        assert [attempt.hold for attempt in parked] == ["undecided"] * count
    plain.only["end"] = days_from_now(-0.5).isoformat()
    bench.poll()
    assert bench.advisory.status == "done"


def test_a_finish_in_whole_minutes_and_a_long_remark_still_close_it(connect, plain):
    bench = connect(SHORTEST + POLL.replace("end}", "end, fields: {note: says, by: who}}"))
    bench.tell("failure", time="2020-03-01T10:00:18Z")
    bench.deliver()
    plain.only.update(state="finished", end="2020-03-01T10:00Z", says="x" * 1500, who=False)
    bench.poll()
    assert (bench.advisory.status, bench.posted[-1]["by"]) == ("done", "CMMS")


@pytest.mark.parametrize("states", [["open", "finished"], ["finished"]])
def test_an_order_that_is_taken_up_again_after_its_cancellation_counts(connect, plain, states):
    bench = connect(SHORTEST + POLL).wear()
    bench.deliver()
    for state in ["dropped", *states]:
        plain.only["state"] = state
        bench.poll()
        assert (bench.advisory.status == "open") == (state == "open")
    assert (bench.posted[-1]["work"], plain.calls("PATCH")) == ("overhaul", [])


@pytest.mark.parametrize("is_polled_first", [True, False])
def test_a_date_that_the_cmms_has_cleared_is_not_sent_back(connect, plain, is_polled_first):
    bench = connect(SHORTEST.replace('state: "{status}"', 'start: "{response.planned}"') + POLL)
    bench.wear().deliver()
    plain.only["start"] = days_from_now(9).isoformat()
    bench.poll()
    plain.only["start"] = None
    if is_polled_first:
        bench.poll()
    bench.tell("comment", advisory=bench.advisory.id, note="Any news?")
    bench.deliver(), bench.poll()
    assert (plain.only["start"], bench.advisory.response.planned) == (None, None)


def test_a_repair_comes_back_with_the_share_that_it_restored(connect, plain):
    bench = connect(SHORTEST + POLL.replace("end}", "end, fields: {restores: share}}"))
    bench.tell("failure", time="2020-03-01T10:00:00Z")
    bench.deliver()
    plain.only.update(state="finished", end="2020-04-01T10:00Z", share="0.4")
    bench.poll()
    assert (bench.advisory.status, float(bench.posted[-1]["restores"])) == ("done", 0.4)


def test_a_report_counts_once_and_a_mended_time_corrects_it(connect):
    bench = connect(SHORTEST + INBOUND.replace("}\n", ", fields: {note: says}}\n")).wear()
    bench.deliver()
    done = {"wonum": "WO-1001", "state": "FINISHED", "end": days_from_now(-1).isoformat()}
    stale = {"wonum": "WO-1001", "state": "open", "start": "2031-01-01"}
    assert bench.call_in([done | {"says": "Fine."}, done, stale, {"wonum": 5}]) == (1, 1, {})
    assert (bench.advisory.status, bench.posted[-1]["note"]) == ("done", "Fine.")
    assert bench.call_in(done | {"end": days_from_now(-3).isoformat()}).accepted == 1
    first, second = bench.posted[-2:]
    assert (second["id"], second["revision"]) == (first["id"], 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda order: order.pop("state"), "it has no `state`"),
        (lambda order: order.update(state="finished", end="03/04/26"), "cannot be read as a time"),
        (lambda order: order.update(state="finished", end="2999-01-01"), "lies in the future"),
        (lambda order: order.update(wonum="other"), "does not have it"),
    ],
)
def test_an_order_that_cannot_be_read_is_named_until_it_can(connect, plain, change, words):
    bench = connect(SHORTEST + POLL).wear()
    bench.deliver()
    change(plain.only)
    bench.poll()
    bench.restart()
    assert words in bench.cmms.way_back.unread[bench.advisory.id]
    plain.only.update(wonum="WO-1001", state="finished", end=None)
    bench.poll()
    assert (bench.cmms.way_back.unread, bench.advisory.status) == ({}, "done")


@pytest.mark.parametrize(
    ("asked", "event"),
    [
        ({"action": "inspection"}, {"kind": "inspection", "state": 1}),
        ({"action": "wash"}, {"kind": "maintenance", "work": "wash"}),
        ({"action": "inspection", "rule": "patrol", "unit": "LINE1"}, {"kind": "patrol"}),
        (
            {"action": "reorder", "unit": "Store", "evidence": {"part": "seal", "quantity": 3}},
            {"kind": "order", "part": "seal", "quantity": 3},
        ),
    ],
)
def test_each_kind_of_work_comes_back_as_its_own_event(connect, asked, event):
    bench = connect(SHORTEST + INBOUND.replace("}\n", ", fields: {state: found}}\n"))
    bench.offer(advisory(**asked))
    bench.deliver()
    assert bench.call_in({"wonum": "WO-1001", "state": "finished", "found": 1}) == (1, 0, {})
    assert event.items() <= bench.posted[-1].items()
