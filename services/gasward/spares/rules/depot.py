"""A depot as a unit: it advises an order when its stock will not meet what is asked of it."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Self

import msgspec

from gasward.contracts.events.upkeep import Cancellation, StockCount, Withdrawal
from gasward.contracts.instants import SECONDS_PER_HOUR, format_instant
from gasward.contracts.journal import Note
from gasward.fleet import Fleet, SettingError
from gasward.spares.rules import stock_advice
from gasward.spares.rules.cover import listed_users, part_cover, pipe_cover
from gasward.spares.rules.depot_user import DepotUserRule, UserReport
from gasward.spares.rules.part_demand import outlook
from gasward.spares.rules.position import Pipeline, Position
from gasward.spares.rules.stock_advice import count_key, reorder_key
from gasward.spares.rules.stock_book import Booking, StockBook
from gasward.spares.settings import Depot, EmergencyPipe
from gasward.unit.facts import PlacedEvent, Setup, Unit
from gasward.unit.findings import Assessment, Caveat, Effect, JudgeNow, Met, Need, Unused
from gasward.unit.ids import fingerprint
from gasward.unit.rule import Fact, Rule

# A judgement goes through every user, so a large depot waits for one report per this many.
USERS_PER_REPORT = 20
# From this many requests in a lead time, the next event comes soon enough to wait for.
FAST_MOVER_REQUESTS = 5.0


class Books(msgspec.Struct):
    ledger: StockBook = msgspec.field(default_factory=StockBook)
    users: dict[str, UserReport] = {}
    reports_waiting: int = 0
    # Only from state of format 1: by part and unit, when it was withdrawn for work still to come.
    issued_s: dict[str, dict[str, float]] = {}


class DepotRule(Rule[Books]):
    name = "depot"
    looks_beyond_unit = True
    kept_fields = ("users",)
    memory_type = Books

    def __init__(self, fleet: Fleet, depot: str) -> None:
        self._fleet, self._depot = fleet, fleet.file.depots[depot]
        _check_names(fleet, self._depot)
        self._names = (*self._depot.parts, *self._depot.pipe)
        self._listed = {part: listed_users(fleet, self._depot, part) for part in self._depot.parts}
        self.memory_basis = str(fingerprint(repr([sorted(u) for u in self._listed.values()])))
        self._last: tuple[Assessment, list[Position]] | None = None

    @classmethod
    def for_unit(cls, setup: Setup) -> Self | None:
        name = setup.member.entry
        is_depot = setup.settings.kind == "depot" and name in setup.fleet.file.depots
        return cls(setup.fleet, name) if is_depot else None

    def describe(self) -> Iterable[str | Caveat]:
        if self._names:
            yield f"Advises orders in time for their delivery: {', '.join(self._names)}."
        for name, part in self._depot.parts.items():
            yield (
                f"{name}: meets {100 * part.wanted_fill:g} % of requests from the shelf, and lasts "
                f"a lead time with a chance of {100 * part.target:g} %."
            )
            if not part.fits and not (part.installed and part.failures_per_hour):
                yield Caveat(
                    f"Demand for {name} is known only from its withdrawals. "
                    "Add `installed` and `mtbf_hours`, or `fits`."
                )

    def take(self, unit: Unit, memory: Books, fact: Fact) -> Iterable[Effect]:
        match fact:
            case Note() if fact.rule != DepotUserRule.name:
                pass  # It has moved the depot's time, and brings nothing else.
            case Note() if not fact.body:
                memory.users.pop(fact.sender, None)
                yield JudgeNow()
            case Note():
                memory.users[fact.sender] = msgspec.convert(fact.body, UserReport)
                memory.reports_waiting += 1
                if memory.reports_waiting >= len(memory.users) // USERS_PER_REPORT:
                    yield JudgeNow()
            case Assessment():
                memory.reports_waiting = 0
            case PlacedEvent(event=event) if isinstance(event, Booking):
                yield from self._enter(unit, memory, event)

    def assess(self, unit: Unit, memory: Books, assessment: Assessment) -> None:
        positions = self._positions(unit, memory, assessment)
        assessment.details["stock"] = {position.part: position.figures() for position in positions}

    def judge(self, unit: Unit, memory: Books, assessment: Assessment) -> Iterable[Need]:
        for position in self._positions(unit, memory, assessment):
            is_open = reorder_key(position.part) in unit.advised
            opens = position.is_short and not position.can_wait
            if opens or (is_open and not position.is_ample):
                yield stock_advice.reorder(unit, position)
            in_use = memory.ledger.account(position.part).is_in_use
            if in_use and (position.on_hand is None or position.on_hand < 0):
                yield stock_advice.count(unit, position)

    def _enter(self, unit: Unit, memory: Books, event: Booking) -> Iterable[Effect]:
        name, account = event.part, memory.ledger.account(event.part)
        if isinstance(event, StockCount) and account.counted_s <= event.time < account.forgotten_s:
            yield Unused(
                f"{unit.name} remembers movements of {name} back to "
                f"{format_instant(account.forgotten_s)}, so this older count cannot be brought "
                "up to date; send a new count"
            )
            return
        if isinstance(event, Withdrawal) and event.quantity < 0 and not account.is_in_use:
            yield Unused(
                f"a withdrawal below zero is a return, but no {name} has been withdrawn. If it is "
                "an issue, send it without the sign; if not, send a `return`."
            )
            return
        part = self._depot.parts.get(name)
        if (
            part
            and part.fits
            and isinstance(event, Withdrawal)
            and self._is_unknown(event.for_unit)
        ):
            yield Unused(
                f"{event.for_unit} is no unit of the fleet file, so this withdrawal is booked as "
                "random demand. If it was for an overhaul, correct its `for_unit`."
            )
        lead_s = (part or self._depot.pipe[name]).lead_hours * SECONDS_PER_HOUR
        if not memory.ledger.enter(event, lead_s, is_fitted=bool(part and part.fits)):
            yield Unused(stock_advice.no_such_order(unit, event))
        is_issue = isinstance(event, Withdrawal) and event.quantity >= 0
        adds_stock = not (is_issue or isinstance(event, Cancellation))
        is_answer = adds_stock and reorder_key(name) in unit.advised
        if is_answer and not self._position(unit, memory, name).is_short:
            yield Met(reorder_key(name))
        if isinstance(event, StockCount) and (memory.ledger.account(name).on_hand or 0.0) >= 0:
            yield Met(count_key(name))

    def _is_unknown(self, name: str | None) -> bool:
        if name is None or self._fleet.member(name) is not None:
            return False
        return not any(fnmatchcase(name.casefold(), n.casefold()) for n in self._fleet.members)

    def _positions(self, unit: Unit, memory: Books, assessment: Assessment) -> list[Position]:
        """They are worked out once for a judgement, which its assessment stands for."""
        if self._last is None or self._last[0] is not assessment:
            self._last = assessment, [self._position(unit, memory, name) for name in self._names]
        return self._last[1]

    def _position(self, unit: Unit, memory: Books, name: str) -> Position:
        account, now_s = memory.ledger.account(name), unit.time_s
        settings = self._depot.pipe.get(name) or self._depot.parts[name]
        pipeline = Pipeline.of(account.order_book, now_s, settings.lead_hours)
        stock = max(0.0, account.on_hand or 0.0) + pipeline.in_time
        if isinstance(settings, EmergencyPipe):
            return Position(name, settings, account.on_hand, pipeline, pipe_cover(settings, stock))
        reports = {user: memory.users[user] for user in self._users(memory, name)}
        supplied = {
            user
            for user, issued_s in memory.issued_s.get(name, {}).items()
            if user in reports and (reports[user].mended_s or 0.0) < issued_s
        }
        users = len(self._listed[name].union(reports))
        seen = outlook(
            name, settings, account, reports, users=users, supplied=supplied, now_s=now_s
        )
        cover = part_cover(settings, stock, seen, pipeline.stretch)
        can_wait = (
            seen.demand.mean_requests >= FAST_MOVER_REQUESTS
            and (cover.probability or 0.0) >= settings.target
            and account.may_be_replaced_unasked(now_s)
        )
        return Position(name, settings, account.on_hand, pipeline, cover, seen.units_due, can_wait)

    def _users(self, memory: Books, part: str) -> list[str]:
        """The units that have reported and, by the fleet file as it is now, draw this part."""
        if not self._depot.parts[part].fits:
            return []
        listed = self._listed[part]
        return [name for name in sorted(memory.users) if name in listed or self._draws(name, part)]

    def _draws(self, name: str, part: str) -> bool:
        member = self._fleet.member(name)
        return member is not None and self._depot.supplies(
            part, member.type_name, member.settings.station
        )


def _check_names(fleet: Fleet, depot: Depot) -> None:
    stations = {member.settings.station for member in fleet.members.values()}
    for number, station in enumerate(depot.stations):
        if station not in stations and station not in fleet.file.stations:
            raise SettingError(
                ("stations", number), f"no unit stands at {station!r}. Name a unit's `station`."
            )
    for name, part in depot.parts.items():
        for type_name in part.fits:
            if type_name not in fleet.file.types:
                known = ", ".join(fleet.file.types)
                raise SettingError(
                    ("parts", name, "fits"), f"there is no type {type_name!r}. Use one of {known}."
                )
