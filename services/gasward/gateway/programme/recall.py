"""The fleet's present straight from the topics, for a command that has no gateway."""

import time
from collections.abc import Callable

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.fleet import Fleet
from gasward.gateway.log.reader import LogReader, log_reader, published_s
from gasward.gateway.log.skimming import backwards
from gasward.gateway.picture.board import Board, Latest
from gasward.gateway.picture.records import AdvisoryRecord, PrognosisRecord, read_output
from gasward.gateway.programme.live import published
from gasward.programme.studies.present import Present, present_of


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
