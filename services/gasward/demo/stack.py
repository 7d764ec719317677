"""The whole demo on one machine: a broker, a worker, the gateway, a CMMS and the feed."""

import asyncio
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Coroutine
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import Any

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.demo.broker import LOOPBACK, broker_in, free_port
from gasward.demo.child import started
from gasward.demo.cmms import SimulatedCmms
from gasward.demo.feed import Feed
from gasward.demo.history import write_inputs
from gasward.demo.narration import LEGEND, Narrator
from gasward.demo.scratch import guarded_scratch

PARTITIONS = 2
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


async def until_stopped(work: Coroutine[Any, Any, None], seconds: float | None) -> None:
    """Cancel `work` at a signal or after `seconds`; only once, so that its clean-up is whole."""
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for name in STOP_SIGNALS:
        with suppress(AttributeError, NotImplementedError):
            loop.add_signal_handler(getattr(signal, name), stop.set)
    working, stopping = asyncio.create_task(work), asyncio.create_task(stop.wait())
    try:
        await asyncio.wait([working, stopping], timeout=seconds, return_when="FIRST_COMPLETED")
    finally:
        stopping.cancel()
        working.cancel()
        with suppress(asyncio.CancelledError):
            await working


async def export(directory: Path) -> None:
    """Write the fleet file and the fitted model, for workers that someone else runs."""
    with (
        guarded_scratch("gasward-demo-") as scratch,
        started(write_inputs(directory, f"http://{LOOPBACK}:8080"), scratch) as fit,
    ):
        await fit.succeeded()


async def run_stack(port: int, open_browser: bool, narrator: Narrator) -> None:
    async with AsyncExitStack() as stack:
        scratch = stack.enter_context(guarded_scratch("gasward-demo-"))
        address = stack.enter_context(broker_in(scratch))
        narrator.say("The broker is up. Starting the gateway, and fitting the turbines' model ...")
        console_url = f"http://{LOOPBACK}:{port}"
        fit = stack.enter_context(started(write_inputs(scratch.path, console_url), scratch))
        connection = Connection(address)
        await ensure_topics(connection, partitions=PARTITIONS)
        common = ["--fleet", str(scratch.path / "fleet.yaml"), "--broker", address]
        # To the gateway the time-lapse looks like a load of history, which it would hold back.
        gateway_call = ["gateway", *common, "--port", str(port), "--history-days", "0"]
        cmms, cmms_file = SimulatedCmms(console_url, narrator.say), scratch.path / "cmms.yaml"
        await stack.enter_async_context(cmms.serving(cmms_file))
        gateway = stack.enter_context(started([*gateway_call, "--cmms", str(cmms_file)], scratch))
        await fit.succeeded()
        narrator.say("The model is fitted. Starting the worker ...")
        metrics_port = str(free_port())
        worker_options = ["--models", str(scratch.path / "models"), "--metrics-port", metrics_port]
        worker = stack.enter_context(started(["worker", *common, *worker_options], scratch))
        worker_url = f"http://{LOOPBACK}:{metrics_port}"
        await gateway.ready(console_url)
        await worker.ready(worker_url)
        narrator.say(
            f"\nConsole  {console_url}/\nMetrics  {worker_url}/metrics\n"
            f"Broker   {address}  (try: gasward tail advisories --broker {address})\n\n{LEGEND}"
        )
        if open_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(f"{console_url}/",), daemon=True).start()
        feeding = asyncio.create_task(Feed(connection, narrator, cmms).run())
        try:
            while not feeding.done():
                await worker.keeps_running()
                await gateway.keeps_running()
        finally:
            feeding.cancel()
            with suppress(asyncio.CancelledError):
                await feeding


def _has_desktop() -> bool:
    """Without one, a text browser would take over the terminal."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform != "linux" or any(os.environ.get(name) for name in hints)
