"""The commands that every market takes: enter, replace and cancel."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol, runtime_checkable

from nyxsim.engine import notes
from nyxsim.engine.events import End, Reports
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.market import Market
from nyxsim.engine.orders import OPPOSITE, ClientId, Order, Participant, PriceType, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.engine.refusals import Refusal


@runtime_checkable
class GuardsCancels(Protocol):
    """A market that may refuse an owner's cancel."""

    def cancel_refusal(self, order: Order) -> Reason | None: ...


_CANCELLED = End.CANCELLED  # Python 3.11 is slow to look up an enum's member.


class Engine:
    """Each command returns the reason for its refusal, having changed nothing, or None."""

    def __init__(self, ledger: Ledger, markets: list[Market[Any]]) -> None:
        self.ledger = ledger
        self.markets = {market.name: market for market in markets}
        self.participants: list[Participant] = []
        self._guards: dict[object, GuardsCancels] = {m: m for m in markets if isinstance(m, GuardsCancels)}

    def admit(self, name: str, reports: Reports) -> Participant:
        participant = Participant(name, reports)
        self.participants.append(participant)
        return participant

    def enter(self, order: Order) -> Reason | None:
        owner, book, ledger = order.owner, order.book, self.ledger
        market = book.market
        if order.client_id in owner.ids and _still_taken(order):
            return self._refuse_order("order", order, Reason.DUPLICATE_ID)
        if len(owner.orders) >= ledger.limits.open_orders:
            return self._refuse_order("order", order, Reason.TOO_MANY_ORDERS)
        limit = order.limit
        # The common case, which needs none of the rules: a day limit order that meets only price and time.
        ordinary = (
            limit is not None
            and limit > 0
            and order.size > 0
            and market.is_ordinary(order, book, limit)
            and not (limit % book.instrument.ticks.coarsest and limit % book.instrument.ticks.step(limit))
        )
        if not ordinary and (reason := self.bad_value(order) or market.refusal(order, book, None)):
            return self._refuse_order("order", order, reason)
        ledger.order_count += 1
        order.time = ledger.timers.now
        order.id = owner.ids[order.client_id] = market.first_order_id + ledger.order_count
        owner.orders[order.id] = order
        owner.reports.accepted(order)
        if ordinary:
            market.sweep(order, book, limit or 0)
            if order.leaves:
                market.rest(order, book)
            if book.spent or ledger.watchers:
                market.conclude(book)
            return None
        if order.terms.expire_at is not None:
            self._time_expiry(order, order.terms.expire_at)
        market.place(order, book)
        market.conclude(book)
        return None

    def accept(self, order: Order) -> None:
        """Number and acknowledge an order that the caller has checked, and will fill at once."""
        owner = order.owner
        order.time = self.ledger.timers.now
        order.id = owner.ids[order.client_id] = order.book.market.next_order_id()
        owner.reports.accepted(order)

    def replace(self, order: Order, new: Order, *, keeps_id: bool = False) -> Reason | None:
        """Restate an open order as `new`: its size is the new total, and its id fresh unless `keeps_id`."""
        book, market = order.book, order.book.market
        new.filled, new.leaves = order.filled, new.size - order.filled
        reason = self._bad_change(order, new, keeps_id) or market.refusal(new, book, order)
        if reason is not None:
            return self._refuse_order("replace", new, reason)
        queue = order.queue
        assert queue is not None, "an open order is in a queue between commands"
        keeps_place = (
            market.replaces_keep_priority and _keeps_priority(order, new) and market.may_stay(order, new)
        )
        self.ledger.note(order, notes.KEPT_PLACE if keeps_place else _loss(order, new), new.limit, new.size)
        if keeps_place:
            queue.resize(order, new.leaves, min(order.shown, new.peak))
        else:
            queue.remove(order)
            order.leaves, order.price = new.leaves, new.price
        if new.terms.expire_at is not None and new.terms.expire_at != order.terms.expire_at:
            self._time_expiry(order, new.terms.expire_at)
        previous_id, order.client_id = order.client_id, new.client_id
        order.size, order.limit, order.terms, order.ticket = new.size, new.limit, new.terms, new.ticket
        order.owner.ids[new.client_id] = order.id
        order.owner.reports.replaced(order, previous_id)
        if not keeps_place:
            market.place(order, book)
        market.conclude(book)
        return None

    def cancel(self, order: Order, request_id: ClientId | None = None) -> Reason | None:
        """Cancel an open order at its owner's request, which may have an id of its own."""
        book = order.book
        guard = self._guards.get(book.market)
        if guard is not None and (reason := guard.cancel_refusal(order)):
            return self._refuse("cancel", order.owner, order.client_id, reason)
        if request_id is not None:
            if request_id in order.owner.ids:
                return self._refuse("cancel", order.owner, request_id, Reason.DUPLICATE_ID)
            order.owner.ids[request_id] = 0
        self.ledger.kill(order, _CANCELLED, request_id)
        book.market.conclude(book)
        return None

    def reduce(self, order: Order, size: int, report: Callable[[Order], None]) -> Reason | None:
        """Take `size`, which is less than is open, off an order. It keeps its id and its place."""
        guard = self._guards.get(order.book.market)
        if guard is not None and (reason := guard.cancel_refusal(order)):
            return self._refuse("cancel", order.owner, order.client_id, reason)
        assert order.queue is not None, "an open order is in a queue between commands"
        self.ledger.note(order, notes.KEPT_PLACE, order.limit, order.size - size)
        order.size -= size
        order.queue.resize(order, order.leaves - size, min(order.shown, order.leaves - size))
        report(order)
        order.book.market.conclude(order.book)
        return None

    def kill(self, orders: list[Order], why: End) -> None:
        """End several open orders as one step, so that none of them moves or trades in between."""
        if why is End.DISCONNECTED:
            orders = [order for order in orders if not order.book.market.outlives_connection(order)]
        for order in orders:
            self.ledger.kill(order, why)
        for book in dict.fromkeys(order.book for order in orders):
            book.market.conclude(book)

    def free_ids(self, owner: Participant) -> None:
        """GEN-6: on a new day, only the latest id of each open order is still taken."""
        owner.ids = {order.client_id: order.id for order in owner.orders.values()}

    def resume(self, order: Order, due: int | None) -> None:
        """Set the timers and indexes of a stored order that is back in its queue. `due` ends its hold."""
        market = order.book.market
        if order.terms.expire_at is not None:
            self._time_expiry(order, order.terms.expire_at)
        if due is not None:
            market.hold(order, due)
        market.resume(order, order.book)
        order.time = self.ledger.timers.now
        self.ledger.note(order, notes.RESTORED)

    def find(self, owner: Participant, order_id: int, client_id: ClientId) -> Order | Reason:
        """An owner's open or lately finished order: by `order_id`, or if that is 0 by `client_id`."""
        wanted = order_id or owner.ids.get(client_id, 0)
        order = owner.orders.get(wanted) or self.lookup(wanted)
        if order is not None:
            return order if order.owner is owner else Reason.FOREIGN_ORDER
        forgotten = wanted and owner.ids.get(client_id) == wanted
        return Reason.FINISHED_ORDER if forgotten else Reason.UNKNOWN_ORDER

    def find_open(self, owner: Participant, order_id: int, client_id: ClientId) -> Order | Reason:
        """The order that a cancel or a replace names."""
        order = self.find(owner, order_id, client_id)
        if isinstance(order, Reason):
            reason = order
        elif order.end is not None:
            reason = Reason.FINISHED_ORDER
        elif order_id or order.client_id == client_id:
            return order
        else:
            reason = Reason.SUPERSEDED_ID
        return self._refuse("cancel or replace", owner, client_id, reason)

    def lookup(self, order_id: int) -> Order | None:
        """Anyone's open or lately finished order."""
        if order_id in self.ledger.finished or not order_id:
            return self.ledger.finished.get(order_id)
        return next((each.orders[order_id] for each in self.participants if order_id in each.orders), None)

    def bad_value(self, order: Order) -> Reason | None:
        """GEN-6"""
        terms, limit = order.terms, order.limit
        if order.size <= 0:
            return Reason.SIZE_NOT_POSITIVE
        if limit is None:
            if terms.price_type in (PriceType.LIMIT, PriceType.MIDPOINT):
                return Reason.PRICE_NOT_POSITIVE
        elif limit <= 0 and not order.book.net_prices:
            return Reason.PRICE_NOT_POSITIVE
        elif limit % order.book.instrument.ticks.step(limit):
            return Reason.OFF_TICK
        if terms.plain:
            return None
        # PAS-4 and PAS-3 have their own codes for any minimum and any date on a Passive order.
        if not terms.passive and not 0 <= terms.min_size <= order.size:
            return Reason.BAD_MIN_SIZE
        if not terms.passive and terms.expire_on is not None and terms.expire_on < order.book.market.today:
            return Reason.EXPIRY_PASSED
        if terms.expire_at is not None and terms.expire_at <= self.ledger.timers.now:
            return Reason.EXPIRY_PASSED
        return Reason.BAD_MAX_FLOOR if terms.max_floor < 0 else None

    def _refuse_order(self, request: str, order: Order, reason: Reason) -> Reason:
        book, far = order.book, OPPOSITE[order.side]
        scene = order, book.phase, book.ladders[far].best_price, book.away_price(far)
        return self._refuse(request, order.owner, order.client_id, reason, *scene)

    def _refuse(
        self, request: str, owner: Participant, client_id: ClientId, reason: Reason, *scene: Any
    ) -> Reason:
        ledger = self.ledger
        ledger.refusal_count += 1
        ledger.refusals.append(Refusal(ledger.timers.now, owner.name, client_id, request, reason, *scene))
        return reason

    def _bad_change(self, order: Order, new: Order, keeps_id: bool) -> Reason | None:
        if new.client_id in order.owner.ids and not keeps_id and _still_taken(new):
            return Reason.DUPLICATE_ID
        if new.book is not order.book:
            return Reason.SYMBOL_CHANGED
        if new.side is not order.side and not new.terms.cross:
            return Reason.SIDE_CHANGED
        return self.bad_value(new) or (Reason.TOTAL_ALREADY_FILLED if new.leaves <= 0 else None)

    def _time_expiry(self, order: Order, time: int) -> None:
        self.ledger.timers.at(time, partial(self._expire, order.owner, order.id, time))

    def _expire(self, owner: Participant, order_id: int, time: int) -> None:
        """GEN-7. The timer holds an id, so that it keeps no finished order in memory."""
        order = owner.orders.get(order_id)
        if order is not None and order.terms.expire_at == time:
            self.kill([order], End.EXPIRED)


def _still_taken(order: Order) -> bool:
    """GEN-6, for a client id that has been used."""
    return not order.book.market.reuses_ids or order.owner.ids[order.client_id] in order.owner.orders


def _keeps_priority(order: Order, new: Order) -> bool:
    """GEN-2"""
    return (
        _pricing(new) == _pricing(order)
        and new.size <= order.size
        and new.peak <= order.peak
        # Without a reserve it shows all at once, which may be more than is left of its shown part.
        and (new.terms.max_floor > 0 or new.leaves <= order.shown)
        and not new.terms.immediate
        and (new.terms.validity is Validity.ON_CLOSE) == (order.terms.validity is Validity.ON_CLOSE)
    )


def _loss(order: Order, new: Order) -> notes.Kind:
    if not order.book.market.replaces_keep_priority:
        return notes.REQUEUED
    if new.limit != order.limit:
        return notes.REPRICED
    return notes.ENLARGED if new.size > order.size else notes.RESTATED


def _pricing(order: Order) -> tuple[object, ...]:
    """All that decides where an order waits."""
    terms = order.terms
    price_type, limit = terms.price_type, order.limit
    if price_type is PriceType.MARKET_TO_LIMIT and order.price is not None:
        price_type, limit = PriceType.LIMIT, order.price
    return price_type, limit, terms.stop, terms.peg_offset, terms.hidden, terms.all_or_none, terms.blind
