"""`gasward worker`."""

import asyncio
import logging
import os
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import click
from aiokafka.errors import KafkaError

from gasward.broker.connection import BrokerError, Connection
from gasward.broker.file_watch import changes
from gasward.broker.saved import RefusalError
from gasward.broker.topic_check import UnsafeTopicsError
from gasward.cli.broker_options import broker_options
from gasward.cli.exits import NothingDone, WrongSetup
from gasward.cli.log_options import log_options
from gasward.cli.setup_options import fleet_option, models_option, open_engine
from gasward.unit.profile import Rulebook
from gasward.worker.inheritance import Inheritance, inherited, start_again
from gasward.worker.interruptions import StartAgainError
from gasward.worker.metrics import DEFAULT_UNIT_GAUGES
from gasward.worker.own_settings import OwnSettings
from gasward.worker.probes import PortError
from gasward.worker.service import Worker, WorkerOptions

log = logging.getLogger("gasward.worker")

DEFAULT_METRICS_PORT = 9464
RESTART_PAUSE_S = 1.0


@click.command()
@fleet_option
@models_option
@broker_options()
@click.option(
    "--metrics-host",
    default="127.0.0.1",
    show_default=True,
    help="The address for metrics and probes.",
)
@click.option(
    "--metrics-port",
    type=click.IntRange(0, 65535),
    help=f"For /metrics, /healthz and /readyz. By default {DEFAULT_METRICS_PORT}, or any free "
    "port if another worker has that one.",
)
@click.option(
    "--unit-gauges",
    type=click.IntRange(0),
    default=DEFAULT_UNIT_GAUGES,
    show_default=True,
    help="The most units that get gauges of their own; the most urgent come first.",
)
@click.option(
    "--session-timeout",
    type=click.FloatRange(1, 300),
    default=10.0,
    show_default=True,
    help="Seconds until the others take over from a dead worker.",
)
@click.option("--wait-for-broker", is_flag=True, help="Keep trying if it is not there at first.")
@click.option(
    "--accept-loss",
    is_flag=True,
    help="Go on although state is lost and the journal cannot rebuild it. Use it for one start.",
)
@log_options
def command(
    fleet_path: Path,
    models_dir: Path | None,
    connection: Connection,
    metrics_host: str,
    metrics_port: int | None,
    unit_gauges: int,
    session_timeout: float,
    wait_for_broker: bool,
    accept_loss: bool,
) -> None:
    """Read events from Kafka; publish prognoses, advisories and alerts."""
    file_changes, inheritance = changes([fleet_path, models_dir]), inherited()
    settings = _own_settings(lambda: open_engine(fleet_path, models_dir).rulebook, inheritance)
    ports = (DEFAULT_METRICS_PORT, 0) if metrics_port is None else (metrics_port,)
    options = WorkerOptions(
        metrics_host,
        ports,
        unit_gauges,
        session_timeout,
        wait_for_broker,
        accept_loss,
    )
    worker = Worker(connection, settings, options, inheritance.losses if inheritance else [])
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    try:
        loop.run_until_complete(worker.run(file_changes))
    except StartAgainError as error:
        # The loop has stopped, and would swallow these.
        for stop in (signal.SIGTERM, signal.SIGINT):
            signal.signal(stop, lambda *_: _exit(0))
        # One may have come while the worker was closing its clients.
        loop.run_until_complete(asyncio.sleep(0))
        if worker.stop.is_set():
            _exit(0)
        log.warning("Starting again from the saved state: %s", error, exc_info=error.__cause__)
        logging.shutdown()
        time.sleep(RESTART_PAUSE_S)
        start_again(worker.inheritance())
    except (RefusalError, UnsafeTopicsError, PortError) as error:
        log.error("%s", error)
        _exit(WrongSetup.exit_code)
    except (BrokerError, KafkaError) as error:
        log.error("%s", error)
        _exit(NothingDone.exit_code)
    _exit(0)


def _exit(status: int) -> NoReturn:
    """Leave at once: Faust's consumer thread would keep the interpreter from ending."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)


def _own_settings(read: Callable[[], Rulebook], inheritance: Inheritance | None) -> OwnSettings:
    if inheritance is None:
        return OwnSettings(read(), read)
    try:
        settings = OwnSettings(read(), read)
    except WrongSetup as error:
        settings = OwnSettings(inheritance.settings.rulebook(), read)
        settings.refuse_files(error)
    settings.announced = inheritance.announced
    return settings
