"""The European market model: which orders it takes, and how an incoming order trades."""

from __future__ import annotations

from collections.abc import Iterator

from nyxsim.engine import crosses, notes, pegs
from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.europe import passive
from nyxsim.engine.europe.collar import Collar
from nyxsim.engine.events import End
from nyxsim.engine.market import Market
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side, Validity
from nyxsim.engine.phases import CALLS, Phase
from nyxsim.engine.queues import Queue
from nyxsim.engine.reasons import Reason

_CONTINUOUS = Phase.CONTINUOUS  # Python 3.11 is slow to look up an enum's member.


class EuropeanBook(Book):
    def __init__(self, market: EuropeanMarket, instrument: Instrument, phase: Phase) -> None:
        super().__init__(market, instrument, phase)
        self.collar = Collar(self)
        self.pegs: dict[Side, pegs.Pegs] = {}


class EuropeanMarket(Market[EuropeanBook]):
    def new_book(self, instrument: Instrument) -> EuropeanBook:
        return EuropeanBook(self, instrument, self.phase)

    def is_ordinary(self, order: Order, book: EuropeanBook, limit: int) -> bool:
        side = order.side
        if (
            not order.terms.plain
            or book.phase is not _CONTINUOUS
            or book.pegs
            or book.unpriced[OPPOSITE[side]].orders
        ):
            return False
        best = book.facing[side].best
        if best is None or best.rank > side * limit:
            return True
        low, high = book.collar.around(book.last_price)
        return low <= limit <= high and low <= best.price <= high

    def refusal(self, order: Order, book: EuropeanBook, replacing: Order | None) -> Reason | None:
        terms = order.terms
        if terms.passive:
            return passive.refusal(order, book)
        if terms.cross:
            quote = book.ladders[Side.BUY].best_price, book.ladders[Side.SELL].best_price
            return crosses.refusal(order, book, replacing, *quote) or _outside_collar(order, book)
        if order.limit is not None and terms.price_type in (PriceType.MARKET, PriceType.MARKET_TO_LIMIT):
            return Reason.PRICE_NOT_ALLOWED
        if terms.max_floor and terms.price_type is not PriceType.LIMIT:
            return Reason.RESERVE_NEEDS_LIMIT
        if reason := self.phase_refusal(order, book):
            return reason
        if terms.price_type is PriceType.PEG:
            return _peg_refusal(order, book, replacing)
        if order.price is None and book.phase is _CONTINUOUS and terms.validity is not Validity.ON_CLOSE:
            if book.unpriced[OPPOSITE[order.side]].orders and _market_order_price(order, book) is None:
                return Reason.NO_REFERENCE_PRICE
            if terms.price_type is PriceType.MARKET_TO_LIMIT and not book.would_trade(order):
                return Reason.NO_OPPOSITE_ORDER
        return None

    def place(self, order: Order, book: EuropeanBook) -> None:
        terms = order.terms
        if terms.plain and book.phase is _CONTINUOUS:
            self._match(order, book)
        elif terms.cross:
            assert order.limit is not None
            self.cross(order, order.limit)
        elif terms.validity is Validity.ON_CLOSE and book.phase is not Phase.CLOSING_CALL:
            self.ledger.note(order, notes.ASLEEP)
            self.enqueue(order, book.asleep)
            return
        elif terms.price_type is PriceType.PEG:
            self._peg(order, book)
        elif book.phase not in CALLS:
            if terms.price_type is PriceType.MARKET_TO_LIMIT:
                order.price = next(_reach(order, book))[1]
                self.ledger.note(order, notes.BECAME_LIMIT, order.price)
            if not _has_enough(order, book):
                self.ledger.note(order, notes.TOO_LITTLE, order.least_size)
                self.ledger.kill(order, End.UNFILLED)
                return
            self._match(order, book)
        else:
            self.ledger.note(order, notes.GATHERED, order.price, book.phase)
        if not order.leaves:
            return
        if terms.immediate:
            self.ledger.kill(order, End.UNFILLED)
        else:
            self.rest(order, book)

    def settle(self, book: EuropeanBook) -> None:
        if book.spent:
            super().settle(book)
        if book.pegs:
            self._move_pegs(book)

    def resume(self, order: Order, book: EuropeanBook) -> None:
        if order.terms.price_type is PriceType.PEG:
            if order.side not in book.pegs:
                book.pegs[order.side] = pegs.Pegs()
                book.pegs[order.side].followed = pegs.best_limit(book, order.side)
            book.pegs[order.side].add(order)

    def _match(self, order: Order, book: EuropeanBook) -> None:
        unpriced = book.unpriced[OPPOSITE[order.side]]
        low, high = book.collar.around(book.last_price)
        for queue, price in _within_size(order, book):
            if not low <= price <= high:
                self.ledger.note(order, notes.COLLAR, price, low, high)
                book.phase = Phase.RESERVED
                self.announce([book])
                return
            for resting, size in queue.allocate(order.leaves):
                self.ledger.trade(order, resting, size, price)
                if book.phase is Phase.TRADING_AT_LAST:
                    self.ledger.explain(notes.AT_LAST)
                elif queue is unpriced:
                    self.ledger.explain(notes.AT_MARKET_ORDER)

    def _peg(self, order: Order, book: EuropeanBook) -> None:
        followed = pegs.best_limit(book, order.side)
        assert followed is not None
        # An order replaced into a peg may have been the limit that the others followed. They move first.
        self._move_pegs(book)
        order.price = pegs.working_price(order, followed)
        self.ledger.note(order, notes.PEGGED, order.price, followed)
        group = book.pegs.setdefault(order.side, pegs.Pegs())
        group.followed = followed
        group.add(order)

    def _move_pegs(self, book: EuropeanBook) -> None:
        for side, group in list(book.pegs.items()):
            followed = pegs.best_limit(book, side)
            if followed == group.followed:
                continue
            group.followed = followed
            for order in group.in_priority():
                if followed is None:
                    self.ledger.kill(order, End.NO_PRICE)
                elif order.queue and (price := pegs.working_price(order, followed)) != order.price:
                    order.queue.remove(order)
                    order.price = price
                    self.ledger.note(order, notes.REPEGGED, price, followed)
                    self.rest(order, book)
            if not group:
                del book.pegs[side]


def _peg_refusal(order: Order, book: Book, replacing: Order | None) -> Reason | None:
    """EUR-3, EUR-5"""
    if order.terms.immediate or order.terms.validity is Validity.ON_CLOSE:
        return Reason.PEG_VALIDITY
    if order.terms.min_size:
        return Reason.PEG_MIN_SIZE
    if book.phase is not Phase.CONTINUOUS:
        return Reason.PEG_NEEDS_CONTINUOUS
    if pegs.best_limit(book, order.side, ignoring=replacing) is None:
        return Reason.NOTHING_TO_PEG_TO
    return None


def _market_order_price(order: Order, book: Book) -> int | None:
    """EUR-2: the price at which resting market orders trade with `order`."""
    resting = OPPOSITE[order.side]
    prices = (book.last_price, book.ladders[resting].best_price, order.price)
    return max((p for p in prices if p is not None), key=lambda price: resting * price, default=None)


def _reach(order: Order, book: Book) -> Iterator[tuple[Queue, int]]:
    """The opposite queues that `order` can trade with, in priority, each with its trading price."""
    opposite = OPPOSITE[order.side]
    fixed = book.last_price if book.phase is Phase.TRADING_AT_LAST else None
    if book.unpriced[opposite].orders and (price := fixed or _market_order_price(order, book)):
        yield book.unpriced[opposite], price
    for level in book.ladders[opposite]:
        if not order.accepts(level.price):
            return
        yield level, fixed or level.price


def _within_size(order: Order, book: Book) -> list[tuple[Queue, int]]:
    """As much of `_reach` as the order's size needs."""
    wanted, found = order.leaves, []
    for queue, price in _reach(order, book):
        found.append((queue, price))
        wanted -= queue.size
        if wanted <= 0:
            break
    return found


def _has_enough(order: Order, book: EuropeanBook) -> bool:
    """GEN-5: what lies beyond the collar could not really trade."""
    wanted = order.least_size
    if wanted:
        low, high = book.collar.around(book.last_price)
        for queue, price in _within_size(order, book):
            if not low <= price <= high:
                break
            wanted -= queue.size
    return wanted <= 0


def _outside_collar(order: Order, book: EuropeanBook) -> Reason | None:
    assert order.limit is not None
    low, high = book.collar.around(book.last_price)
    if order.limit > high:
        return Reason.ABOVE_COLLAR
    return Reason.BELOW_COLLAR if order.limit < low else None
