"""Brokers for the tests. With GASWARD_TEST_BROKER set, all of them use that address instead."""

import gc
import logging
import os

import pytest

# Several test processes share few cores, and threads in each would only contend for them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Tests start gasward dozens of times, and each start would compile it again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """All that is collected stays to the end, so looking through it for garbage is wasted."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(20_000, 20, 20)
        gc.enable()


@pytest.fixture(scope="session")
def broker():
    """The embedded broker. It never expires a killed group member."""
    from gasward.demo.broker import embedded_broker

    if address := os.environ.get("GASWARD_TEST_BROKER"):
        yield address
    else:
        with embedded_broker() as address:
            yield address


@pytest.fixture
def expiring_broker():
    """librdkafka's cluster. It expires dead members, and cannot be asked to create topics."""
    import confluent_kafka

    if address := os.environ.get("GASWARD_TEST_BROKER"):
        yield address
    else:
        settings = {"test.mock.num.brokers": 1, "logger": logging.getLogger("librdkafka")}
        owner = confluent_kafka.Producer(settings)
        (node,) = owner.list_topics(timeout=10).brokers.values()
        yield f"{node.host}:{node.port}"


def _plant(address, directory, *, is_shared=True):
    from tests.support.forking import ForkingPlant

    plant = ForkingPlant(address, directory)
    yield plant
    plant.close()
    if is_shared:
        plant.administrator.delete_all()


@pytest.fixture
def plant(broker, tmp_path):
    yield from _plant(broker, tmp_path)


@pytest.fixture
def relayed_plant(broker, tmp_path):
    """Its services reach the broker through `relay`, which drops a worker that falls silent."""
    from tests.support.relay import Relay

    with Relay(broker, expire_after_s=3) as relay:
        for plant in _plant(broker, tmp_path):
            plant.address, plant.relay = relay.address, relay
            yield plant


@pytest.fixture
def harsh_plant(expiring_broker, tmp_path):
    """For tests that kill or freeze a worker and then need its partitions."""
    yield from _plant(expiring_broker, tmp_path, is_shared=False)
