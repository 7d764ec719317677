"""When the broker loses data, a worker makes it good from the journal, or says that it cannot."""

import signal

import pytest
from aiokafka.errors import NotEnoughReplicasError, OutOfOrderSequenceNumber

from tests.support.accidents import backup, restore
from tests.support.processes import wait_for
from tests.worker.ageing import (
    OVERHAUL_HOURS,
    UNITS,
    ages,
    assert_ages,
    await_loss,
    event,
    inspect,
    overhauled,
)

COMPACTED = {"cleanup.policy": "compact"}


def long(value):
    return pytest.param(value, marks=pytest.mark.long)


@pytest.mark.parametrize("accident", ["delete", long("make_anew"), long("expire")])
def test_lost_state_is_rebuilt_from_the_journal_without_retelling_its_story(plant, accident):
    first = overhauled(plant)
    plant.send([event("failure", "D-9", 1), event("maintenance", "D-9", 2, work="repair")])
    plant.await_output("alerts", status="resolved")
    assert first.stop() == 0
    getattr(plant.administrator, accident)("state")
    second = plant.worker()
    assert_ages(plant, 191)
    await_loss(plant, second, "state", "rebuilt")
    assert second.stop() == 0
    assert len(plant.outputs("alerts")) == 2

    # What was rebuilt has been saved.
    plant.administrator.expire("journal")
    plant.worker()
    assert_ages(plant, 192)


@pytest.mark.parametrize("accident", [long("delete"), "expire"])
def test_state_that_is_lost_under_a_running_worker_is_saved_again(plant, accident):
    first = overhauled(plant)
    wait_for(lambda: any(b"D-0" in m.key() for m in plant.messages("state")), "a save")
    getattr(plant.administrator, accident)("state")
    await_loss(plant, first, "state", "rebuilt")
    assert first.ready().stop() == 0
    plant.administrator.expire("journal")
    plant.worker()
    assert_ages(plant, 191)


@pytest.mark.long
def test_one_lost_unit_is_missed(plant):
    assert overhauled(plant).stop() == 0
    for message in list(plant.messages("state")):
        if message.key().endswith(b":D-0"):
            plant.send([None], topic="state", key=message.key(), partition=message.partition())
    worker = plant.worker()
    assert_ages(plant, 191)
    await_loss(plant, worker, "state", "rebuilt")


@pytest.mark.parametrize("accident", ["expire", long("make_anew")])
def test_without_state_and_journal_a_worker_refuses_until_the_loss_is_accepted(plant, accident):
    assert overhauled(plant).stop() == 0
    for suffix in ("state", "journal"):
        getattr(plant.administrator, accident)(suffix)
    inspect(plant, 191)
    for _ in range(2):
        refusing = plant.worker()
        assert refusing.ended() == 2
        assert "ages would be wrong" in refusing.log and "Traceback" not in refusing.log
    assert OVERHAUL_HOURS + 191 not in [p["running_hours"] for p in plant.outputs("prognoses")]

    accepting = plant.worker("--accept-loss")
    assert ages(plant, 191) == {OVERHAUL_HOURS + 191}
    await_loss(plant, accepting, "state", "accepted")
    assert accepting.stop() == 0
    plant.worker()
    plant.send(event("maintenance", unit, OVERHAUL_HOURS, work="overhaul") for unit in UNITS)
    assert_ages(plant, 192)


@pytest.mark.long
def test_a_journal_that_the_broker_made_anew_is_refused_with_a_way_out_that_works(plant):
    assert overhauled(plant).stop() == 0
    restore(plant, "journal", 1, [])
    refusing = plant.worker()
    assert refusing.ended() == 2
    assert "delete both topics, run `gasward topics --create --partitions 2`" in refusing.log

    restore(plant, "state", 1, [], COMPACTED)
    refusing = plant.worker()
    assert refusing.ended() == 2
    assert f"is 1, where {plant.topic('prognoses')} has 2" in refusing.log

    for suffix in ("journal", "state"):
        plant.administrator.delete(suffix)
        wait_for(lambda suffix=suffix: not plant.administrator.partitions(suffix), "the deletion")
    plant.create_topics(2)
    accepting = plant.worker("--accept-loss").ready()
    plant.send(event("maintenance", unit, OVERHAUL_HOURS, work="overhaul") for unit in UNITS)
    assert_ages(plant, 191)
    assert plant.administrator.partitions("journal") == 2
    assert "partition count" not in accepting.log


@pytest.mark.long
def test_a_broker_that_has_forgotten_earlier_writes_is_told_of_in_a_sentence(relayed_plant):
    plant = relayed_plant
    worker = overhauled(plant)
    plant.relay.refuse_writes(plant.topic("journal"), OutOfOrderSequenceNumber.errno)
    inspect(plant, 191)
    wait_for(lambda: "Starting again" in worker.log, plant.logs)
    plant.relay.accept_writes()
    assert ages(plant, 191) == {191}
    assert "has lost this worker's earlier writes" in worker.log
    assert "Traceback" not in worker.log


def test_a_group_without_offsets_goes_on_where_it_was(plant):
    assert overhauled(plant).stop() == 0
    plant.administrator.delete_group()
    inspect(plant, 191)
    worker = plant.worker()
    assert ages(plant, 191) == {191}
    assert worker.metric("gasward_messages_total") == len(UNITS)
    assert plant.outputs("rejected") == []


@pytest.mark.parametrize("is_running", [False, long(True)], ids=["stopped", "frozen"])
def test_input_that_expires_unread_is_reported(plant, is_running):
    worker = overhauled(plant)
    if is_running:
        worker.process.send_signal(signal.SIGSTOP)
        # This answers the fetch that it has under way.
        plant.send([b"{}"])
    else:
        assert worker.stop() == 0
    inspect(plant, 100)
    plant.administrator.expire("telemetry")
    worker.process.send_signal(signal.SIGCONT)
    worker = worker if is_running else plant.worker()
    assert_ages(plant, 191)
    expired = worker.metric("gasward_expired_messages_total", topic=plant.topic("telemetry"))
    assert expired + worker.metric("gasward_rejected_total") >= len(UNITS)
    assert f"{expired:.0f} messages expired unread" in worker.log
    await_loss(plant, worker, "telemetry", "expired")


def test_journal_pages_that_expire_unread_are_reported(plant):
    assert overhauled(plant).stop() == 0
    page = plant.messages("journal")[-1]
    plant.send([page.value()] * 3, topic="journal", partition=page.partition())
    plant.administrator.expire("journal")
    worker = plant.worker()
    assert_ages(plant, 191)
    assert worker.metric("gasward_expired_messages_total", topic=plant.topic("journal")) == 3
    assert "3 messages expired unread" in worker.log
    assert worker.stop() == 0
    assert "expired" not in plant.worker().ready().log


def test_an_input_log_that_was_restored_and_has_grown_again_is_not_skipped(relayed_plant):
    plant = relayed_plant
    worker = overhauled(plant)
    kept = backup(plant, "telemetry", 2 * len(UNITS))[: len(UNITS)]
    plant.relay.cut()
    restore(plant, "telemetry", 2, kept)
    inspect(plant, 190), inspect(plant, 191)
    plant.relay.mend()
    assert (ages(plant, 190), ages(plant, 191)) == ({190}, {191})
    await_loss(plant, worker, "telemetry", "replaced")


def test_after_a_restore_of_the_broker_a_running_worker_goes_on_from_what_it_holds(relayed_plant):
    plant = relayed_plant
    assert overhauled(plant).stop() == 0
    kept = {suffix: backup(plant, suffix, 1) for suffix in ("telemetry", "journal", "state")}
    worker = plant.worker()
    plant.send(event("maintenance", unit, OVERHAUL_HOURS + 100, work="overhaul") for unit in UNITS)
    assert ages(plant, 100) == {0}
    # A save waits for the broker to come back.
    plant.relay.refuse_writes(plant.topic("state"), NotEnoughReplicasError.errno)
    inspect(plant, 101)
    wait_for(lambda: plant.relay.refusals, "a save")
    plant.relay.cut()
    for suffix, records in kept.items():
        restore(plant, suffix, 2, records, COMPACTED if suffix == "state" else None)
    # The group is dropped meanwhile, as it is when a broker is away for long.
    plant.administrator.delete_group()
    plant.relay.accept_writes(), plant.relay.mend()
    await_loss(plant, worker, "journal", "replaced")
    assert_ages(plant, 191)


def test_a_restore_that_shows_first_in_a_refused_write_is_reported_as_a_loss(relayed_plant):
    plant = relayed_plant
    worker = overhauled(plant)
    pages = backup(plant, "journal", 1)
    worker.process.send_signal(signal.SIGSTOP)
    # As long as before, so that its end gives nothing away.
    restore(plant, "journal", 2, [(*page[:3], page[3] + 1) for page in pages])
    plant.relay.refuse_writes(plant.topic("journal"), OutOfOrderSequenceNumber.errno)
    worker.process.send_signal(signal.SIGCONT)
    inspect(plant, 191)
    wait_for(lambda: "Starting again" in worker.log, plant.logs)
    assert f"Data lost: {plant.topic('journal')}" in worker.log


def test_state_that_is_ahead_of_a_restored_journal_is_refused_though_that_has_grown_again(plant):
    assert overhauled(plant).stop() == 0
    pages = backup(plant, "journal", 1)
    restore(plant, "journal", 2, [(*page[:3], page[3] + 1) for page in pages * 2])
    worker = plant.worker()
    assert (worker.ended(), "is ahead of the journal" in worker.log) == (2, True)
