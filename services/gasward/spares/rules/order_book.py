"""The open orders for one part."""

import math
from collections.abc import Iterable

import msgspec

from gasward.contracts.events.upkeep import Cancellation, Order, Receipt
from gasward.contracts.instants import SECONDS_PER_DAY
from gasward.spares.rules.supply_record import SupplyRecord

# Beyond this the oldest orders are merged, to bound the depot's state.
MOST_ORDERS = 1000
# A lapsed order is remembered for this many lead times, in case it still comes.
_LAPSED_KEPT_LEADS = 6.0
# An order may be dated this long after its own delivery.
_PAPERWORK_S = 30 * SECONDS_PER_DAY
_NUMBERS_KEPT = 32
_NOTHING = 1e-6


def number_key(work_order: str | None) -> str:
    return (work_order or "").casefold()


class OpenOrder(msgspec.Struct, omit_defaults=True):
    placed_s: float
    ordered: float
    left: float
    number: str | None = None
    promised_s: float | None = None
    # Its wait has been counted into the supplier's record.
    is_written_off: bool = False

    def expected_s(self, lead_s: float) -> float:
        return self.placed_s + lead_s if self.promised_s is None else self.promised_s

    def lapses_s(self, lead_s: float) -> float:
        """A lost order must not hide a shortage for good."""
        return max(self.placed_s, self.expected_s(lead_s)) + lead_s

    def is_remembered(self, now_s: float, lead_s: float) -> bool:
        return now_s <= self.lapses_s(lead_s) + _LAPSED_KEPT_LEADS * lead_s

    def is_far_off(self, now_s: float, lead_s: float) -> bool:
        """Whether it is promised so late that a new order should come well before it."""
        return self.expected_s(lead_s) > now_s + 2.0 * lead_s


class OrderBook(msgspec.Struct, omit_defaults=True):
    # The oldest first.
    open: list[OpenOrder] = []
    # By a number that no order has yet: how much of it is settled, and until when that holds.
    ahead: dict[str, tuple[float, float]] = {}
    # The numbers of the latest orders of which nothing is left.
    closed: list[str] = []
    record: SupplyRecord = msgspec.field(default_factory=SupplyRecord)

    def enter(self, event: Order | Receipt | Cancellation, lead_s: float) -> bool:
        """Says whether the order that it speaks of is known, as far as that is to be expected."""
        self._pass_time(event.time, lead_s)
        key = number_key(event.work_order)
        own = [order for order in self.open if number_key(order.number) == key] if key else []
        if isinstance(event, Order):
            if event.quantity or event.promised is None:
                self._place(event)
                self.record.note_order(event.time, event.quantity, lead_s)
                return True
            for order in own:
                order.promised_s, order.is_written_off = event.promised, False
            return bool(own)
        if isinstance(event, Cancellation):
            orders = own if key else list(self.open)
            quantity = math.inf if event.quantity is None else event.quantity
            self._settle(orders, quantity, event.time, lead_s, came=False)
            if key and not own:
                self._hold(key, quantity, event.latest_s)
            return bool(orders)
        if not own and key in self.closed:
            return True
        # A number that is not known may be that of an order which was booked without one.
        orders = own or [order for order in self.open if not (key and order.number)]
        orders.sort(key=lambda order: order.is_written_off)
        rest = self._settle(orders, event.quantity, event.time, lead_s, came=True)
        if own or not key or rest <= _NOTHING:
            return True
        self._hold(key, rest, event.latest_s + _PAPERWORK_S)
        return not self.open

    def _hold(self, key: str, quantity: float, until_s: float) -> None:
        self.ahead[key] = (quantity + self.ahead.get(key, (0.0, 0.0))[0], until_s)
        if len(self.ahead) > _NUMBERS_KEPT:
            del self.ahead[next(iter(self.ahead))]

    def _place(self, event: Order) -> None:
        settled, _ = self.ahead.pop(number_key(event.work_order), (0.0, 0.0))
        if (left := event.quantity - settled) <= _NOTHING:
            return
        order = OpenOrder(event.time, event.quantity, left, event.work_order, event.promised)
        self.open.append(order)
        if len(self.open) > MOST_ORDERS:
            oldest, second = self.open.pop(0), self.open[0]
            if not oldest.is_written_off:
                second.ordered += oldest.ordered
                second.left, second.number = second.left + oldest.left, None

    def _settle(
        self,
        orders: Iterable[OpenOrder],
        quantity: float,
        time_s: float,
        lead_s: float,
        *,
        came: bool,
    ) -> float:
        """Take the quantity off these orders in turn, and return what is left of it."""
        for order in orders:
            if quantity <= _NOTHING:
                break
            taken = min(order.left, quantity)
            self._learn(order, taken, time_s, lead_s, came=came)
            order.left, quantity = round(order.left - taken, 6), quantity - taken
            if order.number and order.left <= _NOTHING:
                self.closed = [*self.closed[1 - _NUMBERS_KEPT :], number_key(order.number)]
        self.open = [order for order in self.open if order.left > _NOTHING]
        return quantity

    def _learn(
        self, order: OpenOrder, quantity: float, time_s: float, lead_s: float, *, came: bool
    ) -> None:
        # One that was promised for much later was not counted on for all of that time.
        since_s = max(order.placed_s, order.expected_s(lead_s) - 2.0 * lead_s)
        leads = max(0.0, time_s - since_s) / lead_s
        counted_leads = 0.0 if order.is_written_off else leads
        self.record.note_wait(counted_leads, quantity / order.ordered, came=came)
        if came:
            self.record.note_delivery(leads)

    def _pass_time(self, time_s: float, lead_s: float) -> None:
        kept = []
        for order in self.open:
            lapses_s = order.lapses_s(lead_s)
            if lapses_s < time_s and not order.is_written_off:
                self._learn(order, order.left, lapses_s, lead_s, came=False)
                order.is_written_off = True
            if order.is_remembered(time_s, lead_s):
                kept.append(order)
        self.open = kept
        if self.ahead:
            self.ahead = {number: due for number, due in self.ahead.items() if due[1] >= time_s}
