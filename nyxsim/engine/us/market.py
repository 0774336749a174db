"""The U.S. market model: what an incoming order does."""

from __future__ import annotations

from typing import ClassVar

from nyxsim.engine import crosses, notes
from nyxsim.engine.book import Instrument
from nyxsim.engine.events import End, Liquidity
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.market import Market
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side, Validity
from nyxsim.engine.phases import CALLS, TRADING, Phase
from nyxsim.engine.queues import Queue
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND
from nyxsim.engine.us import instructions, pegging, pnp, self_trade, settling
from nyxsim.engine.us.book import Quote, USBook
from nyxsim.engine.us.interest import Tier
from nyxsim.engine.us.planning import Clash, Plan, Route

WAIT_TIME = SECOND
_CONTINUOUS = Phase.CONTINUOUS  # Python 3.11 is slow to look up an enum's member.
_MAKING = {Tier.BLIND: Liquidity.ADDED_BLIND, Tier.MIDPOINT: Liquidity.ADDED_MIDPOINT}
_BASES = {
    Tier.BLIND: notes.AT_BLIND,
    Tier.FLASHED: notes.AT_FLASH,
    Tier.RESERVE: notes.AT_RESERVE,
    Tier.HIDDEN: notes.AT_DARK,
    Tier.ALL_OR_NONE: notes.AT_DARK,
}


class USMarket(Market[USBook]):
    offered: ClassVar[frozenset[str]]
    """See `instructions.refusal`."""
    pro_rata: ClassVar[bool] = False
    market_orders_rest = False
    largest_order = 2**63
    flash_time = 0
    """OPT-5, in nanoseconds. 0 is off."""

    def __init__(
        self, name: str, ledger: Ledger, *, phase: Phase = Phase.CONTINUOUS, lists_unknown: bool = True
    ) -> None:
        super().__init__(name, ledger, phase=phase, lists_unknown=lists_unknown)
        self.unchecked_phase: Phase | None = Phase.CONTINUOUS
        """When nothing but the away quote can refuse a simple order. None once there are risk limits."""

    def new_book(self, instrument: Instrument) -> USBook:
        return USBook(self, instrument, self.phase)

    def set_away(self, book: USBook, bid: Quote | None, ask: Quote | None) -> None:
        book.away = {Side.BUY: bid, Side.SELL: ask}
        self.conclude(book)

    def is_ordinary(self, order: Order, book: USBook, limit: int) -> bool:
        if (
            not order.terms.simple
            or book.phase is not self.unchecked_phase
            or order.size > self.largest_order
        ):
            return False
        if book.holdings is not None or book.followers or self.pro_rata:
            return False
        away = book.away[OPPOSITE[order.side]]
        return away is None or not order.accepts(away.price)

    def refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        terms = order.terms
        if not terms.simple and (reason := instructions.refusal(order, self.offered)):
            return reason
        if terms.cross:
            return crosses.refusal(order, book, replacing, *map(book.national_best, Side))
        if reason := self.own_refusal(order, book, replacing) or self.phase_refusal(order, book):
            return reason
        pegged = terms.price_type in instructions.PEGS
        if (terms.alo or terms.light or pegged) and book.phase is not _CONTINUOUS:
            return Reason.TYPE_NEEDS_CONTINUOUS
        if pegged:
            quote = pegging.followed(book, order.side, terms.price_type, replacing)
            return None if pegging.price(order, book, quote) else Reason.NOTHING_TO_PEG_TO
        if terms.alo:
            return pnp.alo_refusal(order, book)
        return pnp.blind_refusal(order, book, replacing) if terms.blind else None

    def own_refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        """What this one market refuses beyond the rest."""
        return None

    def goes_blind(self, order: Order) -> bool:
        """Whether an order that is accepted, and not yet placed, will rest blind. A WAIT order is held."""
        book = self.books[order.book.instrument.symbol]
        if order.queue is not None:  # A replace that has kept its place.
            return book.holdings is not None and order.queue is book.holdings.sides[order.side].blind
        if not pnp.hides(order, book) or order.terms.immediate or order.terms.wait:
            return False
        if book.phase not in TRADING:
            return True
        plan = self.plan(order, book)
        return plan.left > 0 and plan.traded >= order.least_size

    def may_stay(self, order: Order, new: Order) -> bool:
        holdings = self.books[order.book.instrument.symbol].holdings
        if holdings is None:
            return True
        if order.queue is holdings.waiting:
            return new.terms.wait
        return order.queue is not holdings.sides[order.side].flashed or new.terms.routable

    def working_price(self, order: Order) -> int | None:
        book, price = self.books[order.book.instrument.symbol], order.price
        if book.holdings is None or order.queue is None:
            return price
        held = book.holdings.sides[order.side]
        if order.queue in (held.blind, held.flashed):
            return book.away_price(OPPOSITE[order.side])
        if order.terms.price_type is PriceType.MIDPOINT:
            middle = book.midpoint()
            return middle if middle and order.accepts(middle) else price
        return book.protected(order.side, price) if price and _is_dark(order) else price

    def place(self, order: Order, book: USBook) -> None:
        terms = order.terms
        if order.price is not None and self.is_ordinary(order, book, order.price):  # After a replace.
            self.sweep(order, book, order.price)
            if order.leaves:
                self.rest(order, book)
        elif terms.cross:
            assert order.limit is not None
            self.cross(order, order.limit)
        elif terms.alo:  # ALO-2. Not matched: its old price has left the book, which may move the midpoint.
            self.ledger.note(order, notes.ADDS_ONLY, order.price)
            self.rest(order, book)
        elif terms.wait:  # WAI-1
            self.ledger.note(order, notes.HELD, WAIT_TIME)
            self._hold(order, book.hold().waiting, WAIT_TIME)
        elif terms.stop is not None:
            self.ledger.note(order, notes.STOP_WAITS, terms.stop)
            self.enqueue(order, book.hold().sides[order.side].stops.level(terms.stop))
        elif terms.validity is Validity.ON_CLOSE and book.phase is not Phase.CLOSING_CALL:
            self.ledger.note(order, notes.ASLEEP)
            self.enqueue(order, book.asleep)
        elif terms.price_type in instructions.PEGS:
            settling.enter_peg(self, order, book)
        else:
            self.work(order, book)

    def settle(self, book: USBook) -> None:
        if book.spent:
            super().settle(book)
        if book.holdings is not None:
            settling.settle(self, book, book.holdings, super().settle)
        if book.followers:
            book.tell_followers()

    def resume(self, order: Order, book: USBook) -> None:
        if order.terms.price_type in instructions.PEGS:
            book.hold().sides[order.side].pegs[order.terms.price_type].add(order)

    def plan(self, order: Order, book: USBook, routes: bool = False, size: int | None = None) -> Plan:
        return Plan(order, book, size=size, routes=routes, pro_rata=self.pro_rata)

    def work(self, order: Order, book: USBook, may_flash: bool = True) -> None:
        """Trade an order that is in no queue, and see to what is left."""
        terms = order.terms
        flashes = may_flash and self.flash_time > 0 and terms.routable and not terms.immediate
        flashes = flashes and not terms.min_size and book.phase is _CONTINUOUS
        if book.phase in TRADING:
            plan = self.plan(order, book, routes=terms.routable and not flashes)
            if terms.light and plan.meets_hidden:  # LIT-2
                self.ledger.kill(order, End.MET_HIDDEN)
                return
            keeps_minimum = terms.all_or_none or terms.price_type is PriceType.MIDPOINT
            if plan.traded < order.least_size and (terms.immediate or not keeps_minimum):  # GEN-5
                self.ledger.note(order, notes.TOO_LITTLE, order.least_size)
                self.ledger.kill(order, End.UNFILLED)
                return
            self.execute(order, book, plan)
        if not order.leaves:
            return
        if terms.immediate or (terms.light and book.phase in CALLS):
            self.ledger.kill(order, End.UNFILLED)
        elif flashes and book.locks_away(order):
            flashed = book.hold().sides[order.side].flashed
            self.ledger.note(order, notes.FLASHED, book.away_price(OPPOSITE[order.side]), self.flash_time)
            self._hold(order, flashed, self.flash_time)
        else:
            self.post(order, book)

    def execute(self, order: Order, book: USBook, plan: Plan) -> bool:
        """Carry out a plan, and say whether it came to anything."""
        if not plan.acts:
            return False
        ledger, opposite = self.ledger, OPPOSITE[order.side]
        for step in plan.steps:
            if isinstance(step, Clash):
                self_trade.prevent(ledger, order, step.resting, step.rule)
            elif isinstance(step, Route):
                quote = book.away[opposite]
                assert quote is not None
                left = quote.size - step.size
                book.away[opposite] = Quote(quote.price, left) if left else None
                ledger.route(order, step.size, step.price)
            else:
                at_midpoint = step.tier is Tier.MIDPOINT or order.terms.price_type is PriceType.MIDPOINT
                taking = Liquidity.REMOVED_MIDPOINT if at_midpoint else Liquidity.REMOVED
                making = _MAKING.get(step.tier, Liquidity.ADDED)
                ledger.trade(order, step.resting, step.size, step.price, taking, making)
                if at_midpoint:
                    ledger.explain(notes.AT_MIDPOINT)
                elif book.phase is not _CONTINUOUS:
                    ledger.explain(notes.AT_LAST)
                elif basis := _BASES.get(step.tier, self.pro_rata and notes.PRO_RATA):
                    ledger.explain(basis)
                if book.holdings is not None:
                    book.holdings.prints.append(step.price)
        return True

    def post(self, order: Order, book: USBook) -> None:
        """Rest a remainder where its type belongs, or cancel one that has no place."""
        terms, trading = order.terms, book.phase in TRADING
        note, away = self.ledger.note, book.away_price(OPPOSITE[order.side])
        if order.price is None:
            if trading or terms.all_or_none:
                self.ledger.kill(order, End.UNFILLED)
            else:
                note(order, notes.GATHERED, None, book.phase)
                self.rest(order, book)
        elif _is_dark(order):
            note(order, notes.DARK, order.price)
            held = book.hold().sides[order.side]
            ladder = held.midpoint if terms.price_type is PriceType.MIDPOINT else held.hidden
            self.enqueue(order, (held.all_or_none if terms.all_or_none else ladder).level(order.price))
        elif pnp.hides(order, book):
            note(order, notes.BLIND, order.price, away)
            self.enqueue(order, book.hold().sides[order.side].blind)
        elif trading and pnp.would_lock(order, book):
            if book.locks_away(order):
                note(order, notes.LIGHT_LOCKS if terms.light else notes.LOCKS, order.price, away)
            self.ledger.kill(order, End.WOULD_LOCK)
        else:
            if terms.blind:
                note(order, notes.STOOD if book.locks_away(order) else notes.DISPLAYED, order.price, away)
            elif not trading:
                note(order, notes.GATHERED, order.price, book.phase)
            order.revealed |= terms.blind
            self.rest(order, book)

    def release(self, order: Order, book: USBook, held_in: Queue) -> None:
        waited = held_in is book.hold().waiting
        self.ledger.note(order, notes.RELEASED if waited else notes.FLASH_OVER, order.price)
        self.work(order, book, may_flash=waited)

    def _hold(self, order: Order, queue: Queue, time: int) -> None:
        self.enqueue(order, queue)
        self.hold(order, self.ledger.timers.now + time)


def _is_dark(order: Order) -> bool:
    terms = order.terms
    return terms.hidden or terms.all_or_none or terms.price_type in (PriceType.MIDPOINT, PriceType.MARKET_PEG)
