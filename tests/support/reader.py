"""Reads a topic through librdkafka, and only while it is asked to.

The embedded broker answers an empty fetch at once, so an idle consumer would fill a core.
"""

import time

import confluent_kafka

from tests.support.processes import wait_for

_QUIET_S = 0.05
_SETTINGS = {
    "enable.auto.commit": False,
    "enable.partition.eof": True,
    "auto.offset.reset": "earliest",
    "fetch.wait.max.ms": 20,
}


class Reader:
    def __init__(self, client, group, topic):
        consumer = confluent_kafka.Consumer({**client, **_SETTINGS, "group.id": group})
        found = wait_for(lambda: consumer.list_topics(topic, 10).topics[topic].partitions, topic)
        self._consumer, self._topic, self._messages = consumer, topic, []
        self._next_offsets = dict.fromkeys(found, confluent_kafka.OFFSET_BEGINNING)

    def messages(self):
        """All that the topic has held so far, once a burst that is being written has ended."""
        count = None
        while count != len(self._messages):
            count = len(self._messages)
            time.sleep(_QUIET_S)
            self._read_to_the_end()
        return self._messages

    def _read_to_the_end(self):
        places, unfinished = self._next_offsets, set(self._next_offsets)

        def has_ended():
            while unfinished and (message := self._consumer.poll(1)) is not None:
                if (error := message.error()) is None:
                    self._messages.append(message)
                    places[message.partition()] = message.offset() + 1
                elif error.code() == confluent_kafka.KafkaError._PARTITION_EOF:
                    places[message.partition()] = message.offset()
                    unfinished.discard(message.partition())
            return not unfinished

        self._consumer.assign(
            [confluent_kafka.TopicPartition(self._topic, *place) for place in places.items()]
        )
        try:
            wait_for(has_ended, f"the end of {self._topic}")
        finally:
            self._consumer.unassign()

    def close(self):
        self._consumer.close()
