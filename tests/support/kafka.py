"""A test's own topics on a broker, used through librdkafka as a collector or a CMMS would."""

import json
import logging
import uuid
from functools import cached_property

import confluent_kafka
import yaml

from gasward.demo.broker import free_port
from tests.support.administrator import Administrator
from tests.support.processes import Service, run_gasward, wait_for
from tests.support.reader import Reader

_QUIET = logging.getLogger("librdkafka")
_QUIET.disabled = True


class Plant:
    """One prefix on one broker, with the services that a test starts on it."""

    def __init__(self, address, directory):
        self.address, self.directory = address, directory
        self.prefix = f"test-{uuid.uuid4().hex[:10]}"
        self.fleet_path = directory / "fleet.yaml"
        self._client = {"bootstrap.servers": address, "logger": _QUIET}
        self._readers = {}
        self._services = []

    @property
    def options(self):
        return ["--broker", self.address, "--prefix", self.prefix]

    @cached_property
    def administrator(self):
        return Administrator(self, self._client)

    @cached_property
    def _producer(self):
        return confluent_kafka.Producer({**self._client, "enable.idempotence": True})

    def forget(self, suffix):
        """The topic has changed its shape, so it is read and written afresh."""
        vars(self).pop("_producer", None)
        if suffix in self._readers:
            self._readers.pop(suffix).close()

    def topic(self, suffix):
        return f"{self.prefix}.{suffix}"

    def write_fleet(self, document):
        text = document if isinstance(document, str) else yaml.safe_dump(document)
        self.fleet_path.write_text(text, encoding="utf-8")

    def create_topics(self, partitions=4):
        run_gasward("topics", "--create", "--partitions", partitions, *self.options)

    def start(self, command, port_option, *arguments, env=None):
        """Start `worker` or `gateway` on this plant's fleet file, without waiting for it."""
        port = free_port()
        call = [command, "--fleet", self.fleet_path, *self.options, port_option, port, *arguments]
        log_path = self.directory / f"{command}-{len(self._services)}.log"
        self._services.append(Service(call, port, log_path, env))
        return self._services[-1]

    def worker(self, *arguments, **options):
        return self.start("worker", "--metrics-port", *arguments, **options)

    def send(self, events, *, topic="telemetry", key="host-1", **options):
        """Each event is a dict, bytes or None. `key` may be a function of the event."""
        errors = []
        options["on_delivery"] = lambda error, _: error and errors.append(error)
        for event in events:
            value = json.dumps(event).encode() if isinstance(event, dict | list) else event
            own_key = key(event) if callable(key) else key
            self._producer.produce(self.topic(topic), value, own_key, **options)
        assert (self._producer.flush(60), errors) == (0, [])

    def messages(self, suffix):
        """Every Kafka message of the topic so far."""
        if suffix not in self._readers:
            self._readers[suffix] = Reader(self._client, self.prefix, self.topic(suffix))
        return self._readers[suffix].messages()

    def await_messages(self, suffix, count):
        wait_for(lambda: len(self.messages(suffix)) >= count, lambda: f"{suffix}\n{self.logs()}")
        return self.messages(suffix)

    def outputs(self, suffix):
        return [json.loads(message.value()) for message in self.messages(suffix)]

    def await_output(self, suffix, **fields):
        """The first output with these fields, once there is one."""

        def found():
            return next((o for o in self.outputs(suffix) if fields.items() <= o.items()), None)

        return wait_for(found, lambda: f"{fields} in {suffix}\n{self.logs()}")

    def logs(self):
        return "\n".join(service.log[-3000:] for service in self._services)

    def close(self):
        for service in self._services:
            service.kill()
        for reader in self._readers.values():
            reader.close()
        vars(self).pop("_producer", None)
