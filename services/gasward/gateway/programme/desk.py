"""Keeping the programme current, and turning its approval into events."""

import asyncio
import logging
import math
import time
import uuid
from contextlib import suppress
from hashlib import blake2b

from aiokafka.errors import KafkaError

from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.fleet import Fleet
from gasward.gateway.audit import AuditTrail
from gasward.gateway.health import Health
from gasward.gateway.log.writer import WriteError
from gasward.gateway.metrics import Metrics
from gasward.gateway.picture.board import Board
from gasward.gateway.posting import Poster
from gasward.gateway.programme.dates import responses, unsent_dates
from gasward.gateway.programme.live import grounds, published
from gasward.gateway.programme.solving import SolvingError, Task, packed_programme
from gasward.gateway.programme.store import Approval, Edition, ProgrammeStore
from gasward.gateway.rights import Caller

log = logging.getLogger(__name__)
LOOK_EVERY_S = 2.0
# Unasked, it is drawn up no more often than this, and for no more than a tenth of the time.
LEAST_PAUSE_S, PAUSE_PER_BUSY_S = 20.0, 9
RETRY_AFTER_S = 300.0
# While history is loaded, the fleet's present is still moving.
QUIET_AFTER_RACE_S = 10.0
NO_PROGRAMME = "The fleet file has no `programme`. Add one, as in `programme: {crews: 2}`."


class NotNowError(Exception):
    """The message says why, and what to do."""


class ProgrammeDesk:
    def __init__(
        self,
        store: ProgrammeStore,
        board: Board,
        health: Health,
        poster: Poster,
        audit: AuditTrail,
        metrics: Metrics,
    ) -> None:
        self.store, self._board, self._health = store, board, health
        self._poster, self._audit, self._metrics = poster, audit, metrics
        self._is_asked, self._approving = asyncio.Event(), asyncio.Lock()
        self._digest_of: tuple[Fleet | None, str] = None, ""
        # Two gateways that see different facts must not replace each other's programme for ever.
        self._solved_on: str | None = None
        self._rests_until_s = -math.inf
        self._is_solving = False
        self._last_seen: str | None = None
        self.failure: str | None = None

    @property
    def is_drawing_up(self) -> bool:
        return self._is_solving or self._is_asked.is_set()

    @property
    def is_outdated(self) -> bool:
        edition = self.store.edition
        return edition is not None and self._last_seen not in (None, edition.grounds)

    def unsent(self) -> dict[str, float | None]:
        return unsent_dates(self._board, self.store.programme) if self.store.programme else {}

    async def keep_current(self) -> None:
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_asked.wait(), LOOK_EVERY_S)
            if self._board.fleet.file.programme is None or not self._health.caught_up:
                self._is_asked.clear()
                continue
            try:
                await self._look()
            except (KafkaError, TimeoutError) as error:
                log.debug("Trouble with the broker; trying again: %r", error)
                await asyncio.sleep(LOOK_EVERY_S)

    def ask_for_another(self, who: Caller) -> None:
        self._require_a_programme()
        if not self._has_outlooks():
            raise NotNowError(
                "No machine has a prognosis for it yet. Do the workers have `programme`?"
            )
        if not self._is_asked.is_set():
            self._audit.note(who, "programme-request", "", {})
        self._is_asked.set()

    async def approve(
        self, identity: str, who: Caller, claimed: str | None, *, despite_conflicts: bool
    ) -> int:
        """Returns how many dates were posted, which is none if it was approved before."""
        async with self._approving:
            await self.store.refresh()
            self._require_a_programme()
            edition, programme = self.store.edition, self.store.programme
            if edition is None or programme is None or edition.id != identity:
                raise NotNowError("That is not the latest programme. Look at the latest one first.")
            if self.store.approval is not None:
                return 0
            if edition.grounds != self._grounds():
                self._is_asked.set()
                raise NotNowError(
                    "The fleet has changed since. Another programme is being drawn up."
                )
            if (conflicts := programme.conflicts) and not despite_conflicts:
                raise NotNowError(
                    f"It cannot meet all demands. {conflicts[0].reason} Read its `conflicts`, and "
                    "send `despite_conflicts: true` to approve it all the same."
                )
            by, unsent = who.signature(claimed), self.unsent()
            if unsent:
                events = responses(unsent, identity, programme.start, claimed or who.name)
                await self._poster.post(events, who)
            await self.store.write(Approval(id=identity, by=by, time_s=time.time()))
            details = {"programme": identity, "dates": len(unsent), "by": by}
            details["conflicts"] = len(conflicts)
            self._audit.note(who, "programme-approval", "", details)
            self._metrics.programme_approvals.inc()
            return len(unsent)

    def _require_a_programme(self) -> None:
        if self._board.fleet.file.programme is None:
            raise NotNowError(NO_PROGRAMME)
        if self.store.refusal:
            raise NotNowError(self.store.refusal)

    def _has_outlooks(self) -> bool:
        board = self._board
        return any(
            e.prognosis.details.programme and board.member(n) for n, e in board.latest.items()
        )

    def _grounds(self) -> str:
        if (fleet := self._board.fleet) is not self._digest_of[0]:
            text = fleet.file.model_dump_json(exclude_defaults=True)
            self._digest_of = fleet, blake2b(text.encode()).hexdigest()
        self._last_seen = grounds(self._board, self._digest_of[1])
        return self._last_seen

    async def _look(self) -> None:
        store, board = self.store, self._board
        await store.refresh()
        present, programme = self._grounds(), store.programme
        self._measure()
        is_old = programme is None or abs(board.clock_s - programme.start) >= SECONDS_PER_DAY
        is_due = is_old or (self.is_outdated and present != self._solved_on)
        is_calm = time.time() > max(self._rests_until_s, board.raced_s + QUIET_AFTER_RACE_S)
        is_asked = self._is_asked.is_set()
        self._is_asked.clear()
        if (is_asked or (is_due and is_calm)) and not store.refusal and self._has_outlooks():
            self._is_solving = True
            try:
                await self._draw_up(present)
            finally:
                self._is_solving = False

    async def _draw_up(self, present: str) -> None:
        store, fleet = self.store, self._board.fleet
        before, began_s = store.edition, time.time()
        assert fleet.file.programme is not None
        task = Task(fleet.document, *published(self._board), store.programme)
        try:
            packed = await packed_programme(task, fleet.file.programme.time_limit_seconds)
            now_s = time.time()
            await store.refresh()
            # Another gateway's of the same facts may be on a planner's screen already.
            latest = store.edition
            if not store.refusal and (
                latest is None or latest is before or latest.grounds != present
            ):
                identity = uuid.uuid4().hex[:12]
                await store.write(
                    Edition(
                        id=identity,
                        drawn_up_s=now_s,
                        took_s=now_s - began_s,
                        grounds=present,
                        packed=packed,
                    )
                )
        except (SolvingError, WriteError, OSError) as error:
            self.failure, outcome = f"No programme could be drawn up: {error}.", "failed"
            self._rests_until_s = time.time() + RETRY_AFTER_S
            log.error("%s", self.failure)
        else:
            self.failure, self._solved_on, outcome = None, present, "done"
            self._rests_until_s = now_s + max(LEAST_PAUSE_S, PAUSE_PER_BUSY_S * (now_s - began_s))
            self._measure()
        self._metrics.programme_solves.labels(outcome).inc()

    def _measure(self) -> None:
        edition, programme, metrics = self.store.edition, self.store.programme, self._metrics
        if edition is None or programme is None:
            return
        for status in ("planned", "after", "fixed", "begun"):
            metrics.programme_units.labels(status).set(
                sum(j.status == status for j in programme.jobs)
            )
        metrics.programme_units.labels("left-out").set(len(programme.left_out))
        metrics.programme_conflicts.set(len(programme.conflicts))
        metrics.programme_cost.set(programme.cost)
        metrics.programme_gap.set(programme.gap)
        metrics.programme_unsent.set(len(self.unsent()))
        metrics.programme_drawn_up.set(edition.drawn_up_s)
        metrics.programme_solve.set(edition.took_s)
