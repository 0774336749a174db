"""The complex book of one options market."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from heapq import merge
from operator import attrgetter
from typing import Any, cast

from nyxsim.engine import notes
from nyxsim.engine.book import Instrument
from nyxsim.engine.complex import fees, plus, strategy
from nyxsim.engine.complex.book import ComplexBook
from nyxsim.engine.complex.matching import Matcher, is_older
from nyxsim.engine.complex.orders import ComplexOrder, LegOrder
from nyxsim.engine.complex.strategy import Leg, Strategy
from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.market import Market
from nyxsim.engine.orders import OPPOSITE, ClientId, Order, Participant, PriceType, Side, Terms, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.queues import Queue
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.market import WAIT_TIME, USMarket

_INSTRUCTIONS = {"price_type", "validity", "plus", "wait", "pnp"}


class ComplexMarket(Market[ComplexBook]):
    def __init__(self, options: USMarket, stocks: USMarket) -> None:
        super().__init__(options.name, options.ledger, lists_unknown=False)
        self.first_order_id = options.first_order_id
        self.options = options
        self.stocks = stocks
        self.fees: dict[str, fees.FirmFees] = {}
        self._stale: OrderedDict[ComplexBook, None] = OrderedDict()
        self._busy = False

    def new_book(self, instrument: Instrument) -> ComplexBook:
        normal = Strategy(strategy.parse_legs(instrument.symbol) or ())
        return ComplexBook(self, normal, [self._market_of(leg).books[leg.symbol] for leg in normal])

    def book_of(self, legs: Sequence[Leg]) -> tuple[ComplexBook, Side] | Reason:
        """The book of these legs, listed if need be, and the side of it that they take."""
        if reason := strategy.refusal(legs):
            return reason
        if any("_" in leg.symbol for leg in legs):  # It would not survive in a strategy's name.
            return Reason.UNKNOWN_SYMBOL
        normal, side = Strategy.of(legs)
        book = self.books.get(normal.name)
        if book is None:
            if len(self.books) >= self.ledger.limits.instruments:
                return Reason.TOO_MANY_INSTRUMENTS
            for leg in normal:
                if isinstance(listed := self._market_of(leg).book(leg.symbol), Reason):
                    return listed
            book = self.add(Instrument(normal.name))
        return book, side

    def order(
        self,
        owner: Participant,
        client_id: ClientId,
        legs: Sequence[Leg],
        size: int,
        cost: int | None,
        terms: Terms,
        ticket: Any = None,
        leg_tickets: Sequence[Any] = (None,) * 5,
    ) -> ComplexOrder | Reason:
        """An order for the engine to enter. `cost` is its limit for one unit; a credit is negative."""
        found = self.book_of(legs)
        if isinstance(found, Reason):
            return found
        book, side = found
        order = ComplexOrder(owner, client_id, book, side, size, cost and side * cost, terms, ticket)
        order.legs = tuple(
            LegOrder(order, self._market_of(leg).books[leg.symbol], leg.side, leg.ratio, leg_ticket)
            for leg, leg_ticket in zip(legs, leg_tickets, strict=False)
        )
        return order

    def refusal(self, order: Order, book: ComplexBook, replacing: Order | None) -> Reason | None:
        terms = order.terms
        if replacing is not None:
            return Reason.COMPLEX_NO_REPLACE
        if terms.plus and (reason := plus.refusal(order)):
            return reason
        if terms.validity not in (Validity.DAY, Validity.IOC):
            return Reason.COMPLEX_VALIDITY
        if terms.instructions().keys() - _INSTRUCTIONS or terms.price_type not in (
            PriceType.LIMIT,
            PriceType.MARKET,
        ):
            return Reason.COMPLEX_INSTRUCTION
        if terms.price_type is PriceType.MARKET and (terms.wait or order.limit is not None):
            return Reason.PNP_NEEDS_LIMIT if terms.wait else Reason.PRICE_NOT_ALLOWED
        if book.phase is Phase.CLOSED:
            return Reason.MARKET_CLOSED
        return None if book.phase is Phase.CONTINUOUS else Reason.LEG_NOT_TRADING

    def place(self, order: Order, book: ComplexBook) -> None:
        for leg in book.leg_books:
            leg.follow(book, self)
        if order.terms.wait:
            self.ledger.note(order, notes.HELD, WAIT_TIME)
            self.enqueue(order, book.waiting)
            self.hold(order, self.ledger.timers.now + WAIT_TIME)
        else:
            self._work(order, book)

    def release(self, order: Order, book: ComplexBook, held_in: Queue) -> None:
        self.ledger.note(order, notes.RELEASED, order.price)
        self._work(order, book)

    def resume(self, order: Order, book: ComplexBook) -> None:
        for leg in book.leg_books:
            leg.follow(book, self)
        if order.terms.plus and order.queue is not book.waiting:
            book.plus[order.side].add(order, book.plus_bound(order.side))

    def settle(self, book: ComplexBook) -> None:
        self.look_again([book])

    def look_again(self, books: Sequence[ComplexBook]) -> None:
        """CPX-5. Legging in changes other strategies' legs, so they queue here and never interrupt."""
        self._stale.update(dict.fromkeys(books))
        if self._busy:
            return
        self._busy = True
        try:
            while self._stale:
                book, _ = self._stale.popitem(last=False)
                self._review(book)
                for watcher in self.ledger.watchers:
                    watcher.changed(book)
        finally:
            self._busy = False

    def trade_units(
        self,
        taker: ComplexOrder,
        maker: ComplexOrder,
        units: int,
        price: int,
        leg_prices: Sequence[int],
        parts: tuple[Liquidity, Liquidity] = (Liquidity.REMOVED, Liquidity.ADDED),
    ) -> None:
        book = cast(ComplexBook, taker.book)
        for leg, leg_book, leg_price in zip(book.strategy, book.leg_books, leg_prices, strict=True):
            # A share of a net price must not move the leg's reference price, or elect a stop.
            last_price = leg_book.last_price
            self.ledger.trade(
                taker.leg_in(leg_book), maker.leg_in(leg_book), units * leg.ratio, leg_price, *parts
            )
            leg_book.last_price = last_price
            self.ledger.explain(
                notes.AT_PLUS_NET if taker.terms.plus or maker.terms.plus else notes.AT_NET, price
            )
            if leg_book is not book.stock:
                fees.charge(self.fees, taker, maker, units * leg.ratio)
        for order in (taker, maker):
            self.ledger.count(order, units, price)
        book.last_price = price

    def _market_of(self, leg: Leg) -> USMarket:
        return self.stocks if leg.is_stock else self.options

    def _work(self, order: Order, book: ComplexBook) -> None:
        was_busy, self._busy = self._busy, True
        try:
            while order.leaves and book.phase is Phase.CONTINUOUS and self._take_best(order, Matcher(book)):
                self._reprice(book)
        finally:
            self._busy = was_busy
        if not order.leaves:
            return
        if order.terms.immediate or order.limit is None:
            self.ledger.kill(order, End.UNFILLED)
            return
        if order.terms.plus:
            bound = book.plus_bound(order.side)
            order.price = plus.working_price(order, bound)
            book.plus[order.side].add(order, bound)
            self.ledger.note(order, notes.PLUS_RESTED, order.price, order.limit)
        self.rest(order, book)

    def _review(self, book: ComplexBook) -> None:
        if book.phase is Phase.CLOSED:
            for order in book.orders():
                self.ledger.kill(order, End.EXPIRED)
        self._reprice(book)
        while book.phase is Phase.CONTINUOUS and self._trade_resting(Matcher(book)):
            self._reprice(book)
        if not (book.waiting.orders or any(ladder.best for ladder in book.ladders.values())):
            for leg in book.leg_books:
                leg.unfollow(book)

    def _reprice(self, book: ComplexBook) -> None:
        """PLS-3, PLS-5. The sides are merged by age, since the older of two orders sets their price."""
        bounds = {side: book.plus_bound(side) for side, orders in book.plus.items() if orders}
        if not bounds:
            return
        moved = [book.plus[side].moved_by(side, bound) for side, bound in bounds.items()]
        for order in list(merge(*moved, key=attrgetter("turn"))):
            assert order.queue is not None
            order.queue.remove(order)
            order.price = plus.working_price(order, bounds[order.side])
            self.ledger.note(order, notes.PLUS_MOVED, order.price)
            self.rest(order, book)

    def _trade_resting(self, matcher: Matcher) -> bool:
        return any(self._take_best(order, matcher) for order in matcher.in_reach())

    def _take_best(self, order: Order, matcher: Matcher) -> bool:
        """CPX-3: make one trade at the best net price, if any. At an equal price the legs go first."""
        assert isinstance(order, ComplexOrder)
        while True:
            match, side = matcher.best(order), order.side
            derived, units = matcher.legs(OPPOSITE[side])
            rival = order.price if match is None else match.price
            legs_win = derived is not None and (rival is None or side * derived <= side * rival)
            if units and legs_win and not order.terms.plus:
                self._leg_in(order, matcher.book, min(order.leaves, units))
                return True
            if match is None:
                return False
            if not is_older(order, match.other):
                units = min(order.leaves, match.other.leaves)
                self.trade_units(order, match.other, units, match.price, match.leg_prices)
                return True
            order = match.other  # The newer of two resting orders takes, so the choice is its own.

    def _leg_in(self, order: ComplexOrder, book: ComplexBook, units: int) -> None:
        paid = 0
        for leg, leg_book in zip(book.strategy, book.leg_books, strict=True):
            part = order.leg_in(leg_book)
            part.price, before = leg_book.ladders[OPPOSITE[part.side]].best_price, part.cost
            self.options.execute(part, leg_book, self.options.plan(part, leg_book, size=units * leg.ratio))
            paid += leg.side * (part.cost - before)
        # Undisplayed interest in a leg can better the derived price, and not by the same for each unit.
        self.ledger.count(order, units, 0)
        order.cost += paid
        for leg_book in book.leg_books:
            self.options.conclude(leg_book)
