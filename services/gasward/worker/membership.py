"""Repairs to aiokafka's group membership, which reach into its private coordinator."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import Any

from aiokafka import AIOKafkaConsumer
from aiokafka.errors import GroupAuthorizationFailedError, KafkaError

log = logging.getLogger(__name__)

CHECK_INTERVAL_S = 0.25
FOLLOWERS_HEAD_START_S = 0.2


def keep_member_id(consumer: AIOKafkaConsumer) -> None:
    """Rejoin as the same member after a commit or a heartbeat that met a newer generation.

    aiokafka would join as a stranger, and the group would then wait for the member that it was.
    If the broker has really forgotten the id, the join says so and a new one is taken.
    """
    coordinator = consumer._coordinator

    def keeping(request: Callable[..., Awaitable[Any]]) -> Callable[..., Awaitable[Any]]:
        async def kept(*arguments: Any) -> Any:
            member_id = coordinator.member_id
            try:
                return await request(*arguments)
            finally:
                coordinator.member_id = coordinator.member_id or member_id

        return kept

    coordinator._do_commit_offsets = keeping(coordinator._do_commit_offsets)
    coordinator._do_heartbeat = keeping(coordinator._do_heartbeat)


def let_followers_sync_first(consumer: AIOKafkaConsumer) -> None:
    """librdkafka's cluster turns away a member that asks for its share after the leader has."""
    assign = consumer._coordinator._perform_assignment

    async def after_a_pause(*arguments: Any) -> Any:
        await asyncio.sleep(FOLLOWERS_HEAD_START_S)
        return await assign(*arguments)

    consumer._coordinator._perform_assignment = after_a_pause


async def retry_failed_joins(consumer: AIOKafkaConsumer) -> None:
    """aiokafka stands still after a failed join until the error is collected; Faust never does."""
    while True:
        await asyncio.sleep(CHECK_INTERVAL_S)
        try:
            if consumer._coordinator is not None:
                consumer._coordinator.check_errors()
        except GroupAuthorizationFailedError:
            raise
        except KafkaError as error:
            if consumer._coordinator._coordination_task.done():
                raise
            log.warning("Joining the group again, after: %s", error)
