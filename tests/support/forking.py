"""Services as real processes that are forked after gasward's imports, which are most of a start."""

import inspect
import multiprocessing
import os
import sys
import uuid

from gasward.concerns import CONCERNS
from gasward.demo.broker import free_port
from tests.support.kafka import Plant
from tests.support.processes import GASWARD, Service, environment

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("gasward.cli.main", "gasward.cli.gateway", "gasward.gateway.service"),
        *("gasward.cli.worker", "gasward.worker.service", "gasward.cli.replay"),
        *("gasward.cli.topics", "faust.transport.drivers.aiokafka", "pytest"),
        *("scipy.optimize", *(f"gasward.{concern}.rules" for concern in CONCERNS)),
        __name__,
    ]
)
# Faust's agents look up their module, which would map every module's path anew in each fork.
inspect.getmodule(inspect.currentframe())


def _run(arguments, log_path, variables, constants):
    log = os.open(log_path, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1), os.dup2(log, 2)
    os.environ.clear()
    os.environ.update(variables)
    for name, value in constants.items():
        module, _, constant = name.rpartition(".")
        if module := sys.modules.get(f"gasward.{arguments[0]}.{module}"):
            setattr(module, constant, value)
    # A real command is no daemon, and so may share its work among children.
    multiprocessing.current_process().daemon = False
    # A worker that starts again runs this command line.
    sys.orig_argv = [*GASWARD, *arguments]
    from gasward.cli.main import main

    main(arguments)


class _Process:
    """As much of Popen as a Service uses."""

    def __init__(self, *arguments):
        self._process = _FORKS.Process(target=_run, args=arguments, daemon=True)
        self._process.start()
        self.pid = self._process.pid
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()


class _ForkedService(Service):
    def __init__(self, arguments, port, log_path, env, constants):
        self.url, self.port, self._log_path = f"http://127.0.0.1:{port}", port, log_path
        log_path.touch()
        self.process = _Process([*map(str, arguments)], log_path, environment(**env), constants)


class ForkingPlant(Plant):
    def start(self, command, port_option, *arguments, env=None, constants=None):
        """`constants` replaces names in its package, as in {"health.LOST_AFTER_S": 2}."""
        if "PYTHONPATH" in (env or {}):
            return super().start(command, port_option, *arguments, env=env)
        port = free_port()
        call = [command, "--fleet", self.fleet_path, *self.options, port_option, port, *arguments]
        log_path = self.directory / f"{command}-{len(self._services)}.log"
        self._services.append(_ForkedService(call, port, log_path, env or {}, constants or {}))
        return self._services[-1]

    def launch(self, *arguments):
        """Start any other command, without waiting for it."""
        log_path = self.directory / f"{arguments[0]}-{uuid.uuid4().hex[:8]}.log"
        self._services.append(command := _ForkedService(arguments, 0, log_path, {}, {}))
        return command

    def run(self, *arguments, status=0):
        """Run a command to its end, require its exit status, and return all that it printed."""
        command = self.launch(*arguments)
        assert command.process.wait(300) == status, command.log
        self._services.remove(command)
        return command.log

    def create_topics(self, partitions=4):
        self.run("topics", "--create", "--partitions", partitions, *self.options)
