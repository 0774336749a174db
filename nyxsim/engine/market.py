"""What all market models have in common: listing, resting, price-time matching and the phases."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from datetime import UTC, date, tzinfo
from functools import partial
from typing import Generic, TypeVar

from nyxsim.engine import auction, notes
from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.orders import OPPOSITE, Order, Participant, PriceType, Side, Validity
from nyxsim.engine.phases import CALLS, OPENING_CALLS, Phase, needs_auction
from nyxsim.engine.queues import Queue
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import to_datetime

B = TypeVar("B", bound=Book)


class Market(ABC, Generic[B]):
    """A model says which orders it refuses and how it places the rest."""

    first_order_id = 0
    phases = tuple(phase for phase in Phase if phase is not Phase.RESERVED)
    """Those that it can be told to enter."""
    market_orders_rest = True
    """Whether they may stay in the book during continuous trading."""
    reuses_ids = False
    """Whether a client id is free again once its order has finished."""
    replaces_keep_priority = True
    """Whether GEN-2 lets any replace keep its place."""
    zone: tzinfo = UTC
    """Where its date changes at midnight."""

    def __init__(
        self, name: str, ledger: Ledger, *, phase: Phase = Phase.CONTINUOUS, lists_unknown: bool = True
    ) -> None:
        self.name = name
        self.ledger = ledger
        self.phase = phase
        """The phase that a newly listed instrument starts in."""
        self.lists_unknown = lists_unknown
        self.books: dict[str, B] = {}
        self.holds: dict[int, int] = {}
        """When each order that is held for a time is due, by order id."""

    @abstractmethod
    def new_book(self, instrument: Instrument) -> B: ...

    @abstractmethod
    def refusal(self, order: Order, book: B, replacing: Order | None) -> Reason | None:
        """Why the order may not enter, if it may not. Changes nothing."""

    @abstractmethod
    def place(self, order: Order, book: B) -> None:
        """Trade an accepted order, and rest or end what is left."""

    def is_ordinary(self, order: Order, book: B, limit: int) -> bool:
        """Whether an order with sound values need only sweep and rest, with nothing to settle after."""
        return False

    def settle(self, book: B) -> None:
        """Whatever waits until the incoming order, or any other command, is done."""
        if book.spent:
            for order in book.spent:
                if order.queue is not None and not order.shown:
                    self.ledger.note(order, notes.REFILLED, order.peak)
                    order.turn = self.ledger.next_turn(order)
                    order.queue.refill(order)
            book.spent.clear()

    def conclude(self, book: B) -> None:
        """The last step of every command."""
        self.settle(book)
        for watcher in self.ledger.watchers:
            watcher.changed(book)

    def resume(self, order: Order, book: B) -> None:
        """Take up a stored order again, once every order is back in its queue."""
        return

    def may_stay(self, order: Order, new: Order) -> bool:
        """Whether an order restated as `new`, with no loss of priority under GEN-2, belongs where it is."""
        return True

    def outlives_connection(self, order: Order) -> bool:
        """Whether cancel on disconnect spares it."""
        return False

    def working_price(self, order: Order) -> int | None:
        return order.price

    def next_order_id(self) -> int:
        self.ledger.order_count += 1
        return self.first_order_id + self.ledger.order_count

    # Listing

    def add(self, instrument: Instrument) -> B:
        book = self.books[instrument.symbol] = self.new_book(instrument)
        return book

    def book(self, symbol: str) -> B | Reason:
        """The book of `symbol`, listed now if the market allows that."""
        book = self.books.get(symbol)
        if book is not None:
            return book
        instrument = self.unlisted(symbol)
        if isinstance(instrument, Reason):
            return instrument
        if len(self.books) >= self.ledger.limits.instruments:
            return Reason.TOO_MANY_INSTRUMENTS
        return self.add(instrument)

    def unlisted(self, symbol: str) -> Instrument | Reason:
        """What an unknown symbol would be listed as."""
        return Instrument(symbol) if self.lists_unknown else Reason.UNKNOWN_SYMBOL

    # Matching

    def sweep(self, order: Order, book: B, bound: int) -> None:
        """GEN-1: trade with the opposite limits, best first and at their prices, as far as `bound`."""
        ladder, reach = book.facing[order.side], order.side * bound
        while (level := ladder.best) is not None and level.rank <= reach and order.leaves:
            if level.hidden:
                for resting, size in level.allocate(order.leaves):
                    self.ledger.trade(order, resting, size, level.price)
            else:
                self.ledger.trade_with_first(order, level)

    def rest(self, order: Order, book: B) -> None:
        """Queue last at its working price."""
        order.entered = order.turn = self.ledger.next_turn(order)
        if order.price is None:
            book.unpriced[order.side].add(order)
        else:
            book.ladders[order.side].level(order.price).add(order)

    def keep_time(self, orders: Iterable[Order], book: B) -> None:
        """Move orders from wherever they wait to their working prices, each with the time that it has."""
        queues: dict[Queue, None] = {}
        for order in orders:
            assert order.queue is not None
            order.queue.remove(order)
            queue = (
                book.unpriced[order.side]
                if order.price is None
                else book.ladders[order.side].level(order.price)
            )
            self.ledger.touch(order)
            overtakes = queue.orders and next(reversed(queue.orders)).turn > order.turn
            queue.add(order)
            if overtakes:
                queues[queue] = None
        for queue in queues:
            queue.sort()

    def enqueue(self, order: Order, queue: Queue) -> None:
        order.entered = order.turn = self.ledger.next_turn(order)
        queue.add(order)

    def hold(self, order: Order, due: int) -> None:
        """Have an order taken from the queue that it is now in, and released, unless it moves first."""
        self.holds[order.id] = due
        self.ledger.timers.at(due, partial(self._end_hold, order.owner, order.id, order.entered, due))

    def release(self, order: Order, book: B, held_in: Queue) -> None:
        raise NotImplementedError(f"{self.name} holds no orders")

    def _end_hold(self, owner: Participant, order_id: int, entered: int, due: int) -> None:
        if self.holds.get(order_id) == due:
            del self.holds[order_id]
        order = owner.orders.get(order_id)
        if order is not None and (queue := order.queue) is not None and order.entered == entered:
            book = self.books[order.book.instrument.symbol]
            queue.remove(order)
            self.release(order, book, queue)
            self.conclude(book)

    def cross(self, order: Order, price: int) -> None:
        """Trade both sides of a cross with each other."""
        side = OPPOSITE[order.side]
        other = Order(
            order.owner, order.client_id, order.book, side, order.size, price, order.terms, order.ticket
        )
        other.id = order.id
        buyer, seller = (order, other) if side is Side.SELL else (other, order)
        self.ledger.trade(buyer, seller, order.size, price, Liquidity.CROSSED, Liquidity.CROSSED)
        self.ledger.explain(notes.AT_CROSS)

    # Phases

    @property
    def today(self) -> date:
        return to_datetime(self.ledger.timers.now).astimezone(self.zone).date()

    def phase_refusal(self, order: Order, book: B) -> Reason | None:
        terms = order.terms
        if book.phase is Phase.CLOSED:
            return Reason.MARKET_CLOSED
        if terms.validity is Validity.ON_OPEN and book.phase not in OPENING_CALLS:
            return Reason.TOO_LATE_FOR_OPEN
        gathering = book.phase in CALLS or terms.validity is Validity.ON_CLOSE
        if gathering and (terms.immediate or terms.min_size):
            return Reason.NEEDS_TRADING
        if book.phase is Phase.TRADING_AT_LAST:
            if terms.validity is Validity.ON_CLOSE:
                return Reason.TOO_LATE_FOR_CLOSE
            if terms.price_type is not PriceType.LIMIT or order.limit != book.last_price:
                return Reason.NOT_AT_LAST_PRICE
        return None

    def set_phase(self, phase: Phase, books: Iterable[B] | None = None) -> None:
        """Move some books, or by default the whole market, to `phase`."""
        if books is None:
            self.phase = phase
            books = self.books.values()
        moving = [book for book in books if book.phase is not phase]
        for book in moving:
            if book.phase is Phase.CLOSED:
                self._expire_overdue(book)
            if needs_auction(book.phase, phase):
                self.run_auction(book)
            elif book.phase is Phase.CLOSING_CALL:
                self._put_to_sleep(book)
            book.phase = phase
        self.announce(moving)
        for book in moving:
            if phase is Phase.CLOSING_CALL:
                self._start_closing_call(book)
            elif phase is Phase.CLOSED:
                self.close(book)
            self.conclude(book)

    def announce(self, books: Sequence[B]) -> None:
        if books:
            for listener in self.ledger.phase_listeners:
                listener(books)

    def _start_closing_call(self, book: B) -> None:
        """EUR-7. On-open orders are left only if their call never had its auction."""
        for order in book.orders():
            if order.queue is book.asleep:
                book.asleep.remove(order)
                self.ledger.note(order, notes.WOKEN)
                self.rest(order, book)
            elif order.terms.validity is Validity.ON_OPEN:
                self.ledger.kill(order, End.EXPIRED)

    def _put_to_sleep(self, book: B) -> None:
        """EUR-7: the closing call is broken off, and its orders must not trade in a reopening auction."""
        for order in book.orders():
            if order.queue is not None and order.terms.validity is Validity.ON_CLOSE:
                order.queue.remove(order)
                self.ledger.note(order, notes.ASLEEP)
                self.enqueue(order, book.asleep)

    def close(self, book: B) -> None:
        """GEN-7"""
        today = self.today
        for order in book.orders():
            terms = order.terms
            if terms.expire_at is None and (terms.expire_on is None or terms.expire_on <= today):
                self.ledger.kill(order, End.EXPIRED)

    def _expire_overdue(self, book: B) -> None:
        """GEN-7: an order dated for a day without trading has seen no close of its own."""
        today = self.today
        for order in book.orders():
            if order.terms.expire_on is not None and order.terms.expire_on < today:
                self.ledger.kill(order, End.EXPIRED)
        self.settle(book)

    def run_auction(self, book: B) -> None:
        result = auction.uncrossing(book)
        if result is not None:
            for buyer, seller, size in auction.pairings(book, result.size):
                self.ledger.trade(buyer, seller, size, result.price, Liquidity.AUCTION, Liquidity.AUCTION)
                self.ledger.explain(notes.AT_AUCTION)
        # Unpriced orders that still face each other found no price at all, and would leave the book crossed.
        stranded = all(queue.orders for queue in book.unpriced.values())
        priced = []
        for order in book.orders():
            if order.queue is None or order.queue is book.asleep:
                continue
            if order.terms.validity in (Validity.ON_OPEN, Validity.ON_CLOSE):
                self.ledger.kill(order, End.EXPIRED)
            elif order.queue is not book.unpriced[order.side]:
                continue
            elif not self.market_orders_rest:
                self.ledger.kill(order, End.UNFILLED)
            elif stranded or order.terms.price_type is PriceType.MARKET_TO_LIMIT:
                if result is None:
                    self.ledger.kill(order, End.NO_PRICE)
                    continue
                # EUR-1: it becomes a limit at the auction price, and keeps its time.
                order.price = result.price
                self.ledger.note(order, notes.AUCTION_LIMIT, result.price)
                priced.append(order)
        self.keep_time(priced, book)
