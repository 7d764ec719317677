"""The fleet's present for a programme, from a gateway's board or straight from the topics."""

import time
from collections.abc import Callable
from hashlib import blake2b

import msgspec

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.fleet import Fleet
from gasward.gateway.log.reader import LogReader, log_reader, published_s
from gasward.gateway.log.skimming import backwards
from gasward.gateway.picture.board import Board, Latest
from gasward.gateway.picture.records import AdvisoryRecord, PrognosisRecord, read_output
from gasward.programme.studies.present import Present, present_of
from gasward.programme.studies.result import Programme
from gasward.unit.advisories import BOOKED


def published(board: Board) -> tuple[list[bytes], list[bytes]]:
    """The latest prognoses and the open advisories, for `present_of`."""
    prognoses = [each.prognosis.raw for name, each in board.latest.items() if board.member(name)]
    return prognoses, [each.raw for each in board.advisories.active.values()]


async def read_present(connection: Connection, fleet: Fleet, step: Callable[[], None]) -> Present:
    board, topics = Board(fleet), connection.topics
    await ensure_topics(connection, [topics.prognoses, topics.advisories])
    async with log_reader(connection) as reader:
        await _recall_prognoses(reader, topics.prognoses, board, step)
        for partition in await reader.partitions(topics.advisories):
            async for window in backwards(reader, partition, *await reader.span(partition)):
                for record in window.records:
                    if advisory := read_output(AdvisoryRecord, record.value):
                        board.advisories.take(advisory)
                step()
    return present_of(*published(board))


async def _recall_prognoses(
    reader: LogReader, topic: str, board: Board, step: Callable[[], None]
) -> None:
    """All partitions backwards in turn, each at least once, until no unit can be lacking."""
    searches = {
        partition.partition: backwards(reader, partition, *await reader.span(partition))
        for partition in await reader.partitions(topic)
    }
    keys_met: dict[int, set[bytes]] = {number: set() for number in searches}
    while searches:
        for number, windows in list(searches.items()):
            met = keys_met[number]
            if (window := await anext(windows, None)) is None:
                del searches[number]
                continue
            for record in (each for each in window.records if each.key not in met):
                if prognosis := read_output(PrognosisRecord, record.value):
                    at_s = published_s(record, time.time())
                    board.take_prognosis(Latest(prognosis, number, record.offset, at_s), at_s)
            met.update(record.key for record in window.records if record.key)
            step()
        if not board.may_lack_units():
            return


def grounds(board: Board, fleet_digest: str) -> str:
    """A digest of the facts whose change calls for a new programme. An approval changes none."""
    facts: list[object] = []
    for name, latest in sorted(board.latest.items()):
        prognosis = latest.prognosis
        if (outlook := prognosis.details.programme) and board.member(name):
            status = prognosis.status if prognosis.status not in ("running", "standby") else None
            versions = prognosis.settings_version, prognosis.model_version
            facts.append(
                (name, status, outlook.renewed_s, len(prognosis.details.declined), versions)
            )
    for name, advisory in sorted(overhauls(board).items()):
        answer = advisory.response
        fixed = answer.planned if answer and not answer.programme else None
        if fixed or advisory.rule != BOOKED:
            facts.append((name, advisory.id, advisory.priority, fixed))
    return blake2b(msgspec.json.encode([fleet_digest, facts]), digest_size=12).hexdigest()


def overhauls(board: Board) -> dict[str, AdvisoryRecord]:
    """Those that are open for machines, by unit."""
    return {
        each.unit: each
        for each in board.advisories.active.values()
        if each.action == "overhaul" and each.type is not None
    }


def unsent_dates(board: Board, programme: Programme) -> dict[str, float | None]:
    """By unit, each date that its advisory does not have yet. None takes an approved one away."""
    dates = {job.unit: job.start for job in programme.jobs if job.status in ("planned", "after")}
    dates |= dict.fromkeys(programme.retiring)
    advised = overhauls(board)
    return {unit: at_s for unit, at_s in dates.items() if _is_news(at_s, advised.get(unit))}


def _is_news(start_s: float | None, advisory: AdvisoryRecord | None) -> bool:
    answer = advisory.response if advisory else None
    if answer and answer.planned:
        return bool(answer.programme) and answer.planned.timestamp() != start_s
    return start_s is not None or (advisory is not None and advisory.rule == BOOKED)
