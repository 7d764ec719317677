"""Hearing from a CMMS: finished, rescheduled and cancelled orders become events."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import msgspec

from gasward.contracts.instants import SECONDS_PER_DAY, parse_instant
from gasward.gateway.cmms.mapping import UnsendableError
from gasward.gateway.cmms.orders import events
from gasward.gateway.cmms.orders.answers import (
    Report,
    UnreadableError,
    name_at,
    orders_in,
    report_of,
    value_at,
)
from gasward.gateway.cmms.orders.book import OrderBook
from gasward.gateway.cmms.orders.client import CallError, Client
from gasward.gateway.cmms.orders.order import Order
from gasward.gateway.cmms.orders.settings import Poll, Reading
from gasward.gateway.cmms.orders.setup import CmmsSetup
from gasward.gateway.log.writer import WriteError
from gasward.gateway.metrics import Metrics
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.records import AdvisoryRecord
from gasward.gateway.posting import Poster, RefusedError
from gasward.gateway.rights import ACTS, Caller

log = logging.getLogger(__name__)
AUTHOR = Caller("CMMS", ACTS, "gateway")
IDLE_S = 0.1
# So many in a row mean that the CMMS is down, and not that an order is damaged.
FAILURES_THAT_END_A_ROUND = 3
NOT_FOUND = (404, 410)
# It may be opened again in the CMMS.
CANCELLED_POLLED_FOR_S = 30 * SECONDS_PER_DAY


class Heard(NamedTuple):
    """Of an inbound call."""

    accepted: int
    unknown: int
    # By the order's place in the call.
    refused: dict[int, str]


class WayBack:
    def __init__(
        self,
        setup: CmmsSetup,
        client: Client,
        book: OrderBook,
        board: Board,
        poster: Poster,
        metrics: Metrics,
    ) -> None:
        self._setup, self._client, self._book = setup, client, book
        self._board, self._poster, self._metrics = board, poster, metrics
        self._hearing = asyncio.Lock()
        self.failure: str | None = None
        self.polled_s: float | None = None
        self._last_complaint: str | None = None
        # Advisories whose order is being changed, so that a poll could take that for news.
        self.being_written: set[str] = set()

    @property
    def unread(self) -> dict[str, str]:
        """By advisory, why its order's state is not known. A standby knows it too."""
        orders = self._book if self._setup.file.poll else ()
        return {key: o.unread for key, o in orders if o.unread and self._is_polled(key, o)}

    async def keep_polling(self, is_ready: Callable[[], bool]) -> None:
        def is_in_turn() -> bool:
            return is_ready() and self._book.records.turn.may_send(time.monotonic())

        while poll := self._setup.file.poll:
            while not is_in_turn():
                self.failure = None
                await asyncio.sleep(IDLE_S)
            await self.poll_all(is_in_turn)
            await asyncio.sleep(poll.every_seconds)

    async def refresh(self, advisory_id: str) -> Order:
        """Ask after its order, if the file says how. Raises CallError if the CMMS is in trouble."""
        order, poll = self._book.of(advisory_id), self._setup.file.poll
        if poll is None:
            return order
        try:
            found = await self._read(poll, advisory_id, order)
            if self._book.of(advisory_id) != order:
                return self._book.of(advisory_id)
            if found is not None:
                await self._hear(advisory_id, found, poll)
            elif order.status == "open" and not order.has_ended:
                raise UnreadableError("the CMMS does not have it")
            elif order.state != "done":
                self._book.change(advisory_id, state="cancelled", cancelled_s=None)
            self._book.change(advisory_id, unread=None)
        except (UnreadableError, UnsendableError) as error:
            self._note_unread(advisory_id, str(error))
        return self._book.of(advisory_id)

    async def take_call(self, document: Any, inbound: Reading) -> Heard:
        """Raises UnreadableError, or WriteError if the broker fails."""
        advisories = defaultdict(list)
        for advisory_id, order in self._book:
            advisories[order.number].append(advisory_id)
        accepted, unknown, refused = 0, 0, {}
        path = inbound.number or self._setup.file.create.number
        for index, found in enumerate(orders_in(document, inbound.each)):
            try:
                if (number := name_at(found, path)) is None:
                    raise UnreadableError(f"it has no `{path}`")
                unknown += number not in advisories
                for advisory_id in advisories.get(number, ()):
                    accepted += await self._hear(advisory_id, found, inbound)
            except UnreadableError as error:
                refused[index] = self._setup.secrets.hide(str(error))
        return Heard(accepted, unknown, refused)

    async def link(self, advisory_id: str, order: Order) -> None:
        """Put the order's number on its advisory."""
        try:
            await self._post("linked", events.response(advisory_id, order, time.time(), "link"))
        except UnreadableError as error:
            log.warning("The number of order %r is not shown: %s", order.number, error)

    async def poll_all(self, is_in_turn: Callable[[], bool]) -> None:
        due = [key for key, order in self._book if self._is_polled(key, order)]
        failures = 0
        # Those that failed come last, so that they cannot keep the others from being read.
        for advisory_id in sorted(due, key=lambda key: bool(self._book.of(key).unread)):
            if not is_in_turn():
                return
            if advisory_id in self.being_written:
                continue
            try:
                await self.refresh(advisory_id)
                failures = 0
            except (CallError, WriteError) as error:
                failures += 1
                self._note_unread(advisory_id, str(error))
                if failures == min(len(due), FAILURES_THAT_END_A_ROUND):
                    self.failure = str(error)
                    return
        self.failure, self.polled_s = None, time.time()

    def _is_polled(self, advisory_id: str, order: Order) -> bool:
        if order.state == "done":
            # A mended time may yet close the advisory.
            return order.finished is not None and advisory_id in self._board.advisories.active
        if order.state == "cancelled":
            return time.time() - (order.cancelled_s or 0) < CANCELLED_POLLED_FOR_S
        return order.state == "open" and order.status != "done"

    async def _read(self, poll: Poll, advisory_id: str, order: Order) -> Any:
        """The order as the CMMS has it, or None if it has none."""
        fields = {**order.fields(advisory_id), "unit": order.work.get("unit", "")}
        try:
            answer = await self._client.call(self._setup.request("poll", fields))
        except CallError as error:
            if error.attempt.outcome != "refused":
                raise
            if error.attempt.status in NOT_FOUND:
                return None
            raise UnreadableError(f"it answered {error.attempt.status}: {error}") from None
        document, path = answer.document(), poll.number or self._setup.file.create.number
        listed = orders_in(document, poll.each)
        numbers = [name_at(found, path) for found in listed]
        if order.number in numbers:
            return listed[numbers.index(order.number)]
        # An answer about one order need not repeat its number, but a list must.
        if numbers == [None] and not poll.each and isinstance(document, dict):
            return document
        if None in numbers:
            raise UnreadableError(f"it has no `{path}`")
        return None

    async def _hear(self, advisory_id: str, found: Any, reading: Reading) -> int:
        """Returns how many events came of it. The event is written before the order's record."""
        dates = self._setup.file.calendar
        report = report_of(found, reading, replace(dates, form=reading.dates or dates.form))
        async with self._hearing:
            order = self._book.of(advisory_id)
            if advisory := self._board.advisories.find(advisory_id):
                # The unit may have been renamed.
                order = self._book.change(advisory_id, work={**order.work, "unit": advisory.unit})
            if order.key is None and (
                key := name_at(found, reading.key or self._setup.file.create.key)
            ):
                order = self._book.change(advisory_id, key=key)
            if report.state == "done":
                return await self._finish(advisory_id, order, report)
            if report.state == "cancelled":
                return await self._cancel(advisory_id, order)
            # Calls may come out of order, but a poll tells the present.
            is_polled = isinstance(reading, Poll)
            if order.has_ended and is_polled:
                return await self._reopen(advisory_id, order)
            if report.planned:
                return await self._plan(advisory_id, order, report.planned)
            if not reading.planned:
                return 0
            # A call may tell only what has changed.
            if is_polled or value_at(found, reading.planned, "absent") in (None, "", False):
                return await self._unplan(advisory_id, order)
            return 0

    async def _finish(self, advisory_id: str, order: Order, report: Report) -> int:
        when = events.written(report.finished or time.time())
        advisory = self._board.advisories.find(advisory_id)
        if order.finished is not None:
            if report.finished is None or when == order.finished:
                self._book.change(advisory_id, state="done")
                return 0
            order = msgspec.structs.replace(order, corrections=order.corrections + 1)
        elif order.state in ("done", "withdrawn"):
            # It was closed at gasward's word, which says nothing of work.
            return 0
        elif (advisory or order).status == "done":
            # The work is on record already.
            self._book.change(advisory_id, state="done")
            return 0
        await self._post(
            "finished",
            events.finished(
                advisory_id, order, _not_before(advisory, report) or when, report.fields
            ),
        )
        self._book.change(advisory_id, state="done", finished=when, corrections=order.corrections)
        return 1

    async def _cancel(self, advisory_id: str, order: Order) -> int:
        if order.has_ended:
            return 0
        if is_open := advisory_id in self._board.advisories.active:
            note = f"Work order {order.number} was cancelled."
            event = events.response(advisory_id, order, time.time(), "decline", note=note)
            await self._post("cancelled", event)
        self._book.change(advisory_id, state="cancelled", cancelled_s=time.time())
        return int(is_open)

    async def _reopen(self, advisory_id: str, order: Order) -> int:
        advisory = self._board.advisories.find(advisory_id)
        # Only the CMMS's own refusal is taken back, never a planner's.
        is_ours = advisory and advisory.status == "withdrawn" and events.is_echo(advisory.fields())
        if is_ours:
            await self._post("reopened", events.response(advisory_id, order, time.time(), "reopen"))
        self._book.change(advisory_id, state="open", planned=None, is_plan_seen=False)
        return int(bool(is_ours))

    async def _unplan(self, advisory_id: str, order: Order) -> int:
        advisory = self._board.advisories.active.get(advisory_id)
        if not (advisory and order.is_plan_seen) or order.has_ended:
            return 0
        if is_news := bool(advisory.response and advisory.response.planned):
            note = f"The date of work order {order.number} was cleared."
            event = events.response(advisory_id, order, time.time(), "schedule", note=note)
            await self._post("rescheduled", event)
        self._book.change(advisory_id, planned=None, is_plan_seen=False)
        return int(is_news)

    async def _plan(self, advisory_id: str, order: Order, planned: float | date) -> int:
        advisory = self._board.advisories.active.get(advisory_id)
        if advisory is None or order.has_ended:
            return 0
        dates, known = self._setup.file.calendar, advisory.response and advisory.response.planned
        has_moved = events.written(planned) != order.planned
        if is_news := has_moved and not (known and dates.holds(planned, known.timestamp())):
            start = events.written(dates.first_moment_s(planned))
            event = events.response(advisory_id, order, time.time(), "schedule", planned=start)
            await self._post("rescheduled", event)
        self._book.change(advisory_id, planned=events.written(planned), is_plan_seen=True)
        return int(is_news)

    async def _post(self, change: str, event: events.Event) -> None:
        try:
            await self._poster.post([event], AUTHOR)
        except RefusedError as error:
            raise UnreadableError(f"its {event['kind']} is refused: {error.reasons[0]}") from None
        self._metrics.cmms_events.labels(change).inc()

    def _note_unread(self, advisory_id: str, why: str) -> None:
        why = self._setup.secrets.hide(why)
        order = self._book.of(advisory_id)
        if why not in (order.unread, self._last_complaint):
            log.warning("CMMS %s: order %r cannot be read: %r", self._setup.name, order.number, why)
            self._last_complaint = why
        self._book.change(advisory_id, unread=why)


def _not_before(advisory: AdvisoryRecord | None, report: Report) -> str | None:
    """A CMMS that keeps whole minutes may date the work just before the need for it."""
    if advisory and isinstance(report.finished, float):
        opened_s = parse_instant(advisory.fields()["opened"])
        if 0 <= opened_s - report.finished < 60:
            return events.written(opened_s + 0.001)
    return None
