"""A Kafka-protocol broker in a child process, for the demo, the tests and the benchmarks."""

import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from gasward.broker.connection import BrokerError
from gasward.demo.scratch import Scratch, guarded_scratch

LOOPBACK = "127.0.0.1"
START_TIMEOUT_S = 30.0


def free_port() -> int:
    """A connection is left closing on it, so that for a minute the system gives it to no other."""
    with (
        socket.create_server((LOOPBACK, 0)) as listener,
        socket.create_connection(listener.getsockname()),
    ):
        listener.accept()[0].close()
        return int(listener.getsockname()[1])


def broker_command(data_directory: Path, port: int) -> list[str]:
    """The binary itself: behind its package's wrapper it would outlive a signal."""
    package = find_spec("noida_db")
    if package is None or package.origin is None:
        raise BrokerError("the embedded broker is not installed. Install gasward's `demo` extra.")
    binary = next(Path(package.origin).parent.glob("noida-db*"))
    if not binary.stat().st_mode & 0o100:
        binary.chmod(0o755)
    options = ["--host", LOOPBACK, "--kafka-port", str(port), "--data-dir", str(data_directory)]
    return [str(binary), "start", "--only", "kafka", *options]


@contextmanager
def embedded_broker(port: int | None = None) -> Iterator[str]:
    """Yield the broker's HOST:PORT. It keeps its log in memory, and takes it along when it goes."""
    with guarded_scratch("gasward-broker-") as scratch, broker_in(scratch, port) as address:
        yield address


@contextmanager
def broker_in(scratch: Scratch, port: int | None = None) -> Iterator[str]:
    port, log_path = port or free_port(), scratch.path / "broker.log"
    with scratch.running(broker_command(scratch.path / "broker", port), log_path) as process:
        _wait_until_listening(process, port, log_path)
        yield f"{LOOPBACK}:{port}"


def _wait_until_listening(process: "subprocess.Popen[bytes]", port: int, log_path: Path) -> None:
    deadline = time.monotonic() + START_TIMEOUT_S
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection((LOOPBACK, port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.05)
    raise BrokerError(f"the embedded broker did not start: {log_path.read_text(errors='replace')}")
