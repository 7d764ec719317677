"""What a restore of the broker, or a producer's transaction, does to a topic."""

import json
import uuid

import confluent_kafka

from tests.support.processes import wait_for


def backup(plant, suffix, count):
    """The topic's records, once it has that many."""
    messages = plant.await_messages(suffix, count)
    return [(m.partition(), m.key(), m.value(), m.timestamp()[1]) for m in messages]


def restore(plant, suffix, partitions, records, settings=None):
    """The topic is made anew with these records, at the offsets and times that they had."""
    plant.administrator.delete(suffix)

    def create():
        try:
            plant.administrator.create(suffix, partitions, settings)
        except confluent_kafka.KafkaException:
            # Kafka is still deleting it, or a client's request has brought it back.
            return plant.administrator.partitions(suffix)
        return True

    wait_for(create, "the new topic")
    # A new producer, as the broker has forgotten the sequence numbers of the old.
    plant._producer = confluent_kafka.Producer({**plant._client, "enable.idempotence": True})
    for partition, key, value, time_ms in records:
        plant.send([value], topic=suffix, key=key, partition=partition, timestamp=time_ms)


def open_transaction(plant, suffix, *outputs):
    """Returns its producer."""
    producer = confluent_kafka.Producer({**plant._client, "transactional.id": uuid.uuid4().hex})
    producer.init_transactions(60)
    producer.begin_transaction()
    for output in outputs:
        producer.produce(plant.topic(suffix), json.dumps(output), output["unit"])
    producer.flush(60)
    return producer


def in_a_transaction(plant, suffix, *outputs, commit):
    producer = open_transaction(plant, suffix, *outputs)
    (producer.commit_transaction if commit else producer.abort_transaction)(60)
