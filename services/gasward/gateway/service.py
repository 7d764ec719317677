"""Starting a gateway's parts, keeping them running and stopping them."""

import asyncio
import logging
import signal
import socket
import uuid
from contextlib import AsyncExitStack, suppress
from functools import partial

from aiohttp import web

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.broker.topic_check import TopicCheck
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.fleet import Fleet
from gasward.gateway.alertmanager import AlertmanagerFeed
from gasward.gateway.audit import AuditTrail
from gasward.gateway.cmms.attempt import new_session
from gasward.gateway.cmms.delivery_log import DeliveryLog
from gasward.gateway.cmms.feed import Feed
from gasward.gateway.cmms.orders.cmms import Cmms
from gasward.gateway.cmms.outlet import Destination, Outlet
from gasward.gateway.cmms.turn import Turn
from gasward.gateway.fleet_reload import FleetSource, keep_reloading
from gasward.gateway.health import Health, needed_topics
from gasward.gateway.log.reader import log_reader
from gasward.gateway.log.writer import Writer
from gasward.gateway.metrics import Metrics
from gasward.gateway.parts import Parts
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.checkpoint import CheckpointStore
from gasward.gateway.picture.defect_maps import DefectMaps
from gasward.gateway.picture.histories import Histories
from gasward.gateway.picture.latest_values import LatestValues
from gasward.gateway.picture.prognoses import PrognosisFollower
from gasward.gateway.picture.pulse import Pulse
from gasward.gateway.picture.ranking import RecentRanking
from gasward.gateway.picture.revisions import RevisionFollower
from gasward.gateway.posting import Poster
from gasward.gateway.programme.desk import ProgrammeDesk
from gasward.gateway.programme.store import ProgrammeStore
from gasward.gateway.settings import GatewaySettings
from gasward.gateway.web.app import build_app

log = logging.getLogger(__name__)
# For deliveries in flight, so that a planned restart repeats none.
DRAIN_S = 5.0
LAST_WRITES_S = 3.0


class CannotListenError(Exception):
    """The address is taken or is not this machine's."""


async def serve(connection: Connection, fleet: FleetSource, settings: GatewaySettings) -> None:
    """Run until SIGINT or SIGTERM."""
    running = asyncio.create_task(run(connection, fleet, settings))
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, running.cancel)
    with suppress(asyncio.CancelledError):
        await running


async def run(connection: Connection, fleet: FleetSource, settings: GatewaySettings) -> None:
    """Run until cancelled."""
    needed = needed_topics(connection)
    await ensure_topics(connection, needed)
    topic_check = TopicCheck(connection, needed)
    await topic_check.at_start()
    async with AsyncExitStack() as stack:
        parts = await _assemble(stack, connection, fleet.first, settings)
        parts.metrics.registry.register(topic_check)
        session = await stack.enter_async_context(new_session())
        own_url = await _listen(stack, parts)
        senders = [asyncio.create_task(outlet.deliver()) for outlet in parts.outlets]
        jobs = [
            parts.revisions.run(reads_all=settings.reads_all),
            parts.prognoses.run(),
            parts.pulse.run(),
            parts.audit.keep_writing(),
            parts.programme.keep_current(),
            parts.health.keep_logging(),
            parts.health.keep_mending(),
            topic_check.keep_looking(),
            keep_reloading(fleet, parts.board, parts.metrics),
            *(feed.run(session, parts.revisions.is_read, own_url) for feed in parts.alertmanagers),
            *(outlet.keep_records() for outlet in parts.outlets),
        ]
        if parts.cmms:
            jobs.append(parts.cmms.way_back.keep_polling(lambda: parts.health.caught_up))
            jobs.append(parts.cmms.keep_watching(parts.outlets[-1].park))
        tasks = [*senders, *map(asyncio.create_task, jobs)]
        try:
            faults, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION)
            for task in faults:
                task.result()
        finally:
            await _stop(parts, senders, tasks)


async def _stop(
    parts: Parts, senders: list[asyncio.Task[None]], tasks: list[asyncio.Task[None]]
) -> None:
    for outlet in parts.outlets:
        outlet.stop()
    if senders:
        await asyncio.wait(senders, timeout=DRAIN_S)
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)
    last_writes = [outlet.hand_over() for outlet in parts.outlets]
    last_writes.append(parts.audit.write_last())
    if parts.revisions.is_read.is_set():
        last_writes.append(parts.revisions.save_if_changed())
    with suppress(TimeoutError):
        await asyncio.wait_for(asyncio.gather(*last_writes), LAST_WRITES_S)


async def _assemble(
    stack: AsyncExitStack, connection: Connection, fleet: Fleet, settings: GatewaySettings
) -> Parts:
    topics, board = connection.topics, Board(fleet)
    metrics = Metrics(topics)
    # Three, so that a long read of the past keeps neither the alerts nor the CMMS waiting.
    reader, for_charts, for_prognoses = [
        await stack.enter_async_context(log_reader(connection)) for _ in range(3)
    ]
    histories = Histories(for_charts, topics, board)
    stack.callback(histories.close)

    def writer(topic: str) -> Writer:
        made = Writer(connection, topic, metrics)
        stack.push_async_callback(made.close)
        return made

    values = LatestValues(for_charts, topics.journal, board)
    stack.callback(values.close)
    audit = AuditTrail(connection, for_charts, writer(topics.audit))
    store = CheckpointStore(reader, writer(topics.deliveries))
    revisions = RevisionFollower(reader, topics, store, board, metrics)
    prognoses = PrognosisFollower(for_prognoses, topics.prognoses, board, metrics)
    events = writer(topics.events)
    poster = Poster(board, histories, events, audit, metrics)

    def records_of(name: str) -> DeliveryLog:
        turn = Turn(uuid.uuid4().hex[:12], settings.takeover_seconds)
        return DeliveryLog(reader, writer(topics.deliveries), metrics, name, turn)

    session, cmms, ways = await stack.enter_async_context(new_session()), None, []
    for receiver in settings.receivers:
        name, send = receiver.target.name, partial(receiver.send, session)
        ways.append(
            (Destination("Webhook", name, prognoses.is_read.is_set, send), records_of(name))
        )
    if setup := settings.cmms:
        cmms = Cmms(setup, records_of(setup.name), board, poster, metrics)
        stack.push_async_callback(cmms.close)
        destination = Destination("CMMS", setup.name, lambda: health.caught_up, cmms.send)
        ways.append((destination, cmms.book.records))
    history_s = settings.history_days * SECONDS_PER_DAY
    outlets = [
        Outlet(*way, reader, lambda: revisions.advisories, board, history_s, metrics)
        for way in ways
    ]
    health = Health(connection, reader, revisions, prognoses, events, outlets)
    metrics.broker_up.set_function(lambda: health.broker_up)
    metrics.ready.set_function(lambda: health.problem is None)
    metrics.audit_unwritten.set_function(lambda: audit.unwritten)
    metrics.since_checkpoint.set_function(lambda: revisions.unsaved)
    programmes = ProgrammeStore(for_charts, writer(topics.deliveries))
    return Parts(
        settings=settings,
        topics=topics,
        metrics=metrics,
        health=health,
        board=board,
        ranking=RecentRanking(board),
        revisions=revisions,
        prognoses=prognoses,
        pulse=Pulse(reader, topics.journal),
        reader=reader,
        histories=histories,
        defect_maps=DefectMaps(histories),
        feed=Feed(reader, revisions, board, metrics),
        poster=poster,
        programme=ProgrammeDesk(programmes, board, health, poster, audit, metrics),
        audit=audit,
        values=values,
        outlets=outlets,
        cmms=cmms,
        alertmanagers=[
            AlertmanagerFeed(target, board, topics.prefix, settings, metrics)
            for target in settings.alertmanagers
        ],
    )


async def _listen(stack: AsyncExitStack, parts: Parts) -> str:
    """Returns the console's address, as far as the gateway can tell."""
    host, port = parts.settings.host, parts.settings.port
    # No access log: a client may put a secret in a query.
    runner = web.AppRunner(build_app(parts), access_log=None, shutdown_timeout=1)
    await runner.setup()
    stack.push_async_callback(runner.cleanup)
    try:
        await web.TCPSite(runner, host, port).start()
    except OSError as error:
        raise CannotListenError(
            f"cannot listen on {host}:{port} ({error.strerror}). Choose another --port or --host."
        ) from error
    shown = f"[{host}]" if ":" in host else host
    port = runner.addresses[0][1]
    log.info("The console is at http://%s:%d/", shown, port)
    return f"http://{socket.gethostname() if host in ('', '0.0.0.0', '::') else shown}:{port}/"
