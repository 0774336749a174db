"""The warrants market model, WAR-1 to WAR-13."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import partial
from typing import cast

from nyxsim.engine import notes
from nyxsim.engine.book import Instrument
from nyxsim.engine.events import End
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.market import Market
from nyxsim.engine.orders import OPPOSITE, Order, Participant, PriceType, Side, Terms, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.warrants import quotes
from nyxsim.engine.warrants.book import WarrantBook
from nyxsim.engine.warrants.quotes import AskReason, IssuerQuote, IssuerReports, Warrant

_PRICE_TYPES = (PriceType.LIMIT, PriceType.MARKET, PriceType.MARKET_TO_LIMIT)
_QUOTE_TERMS = Terms()


class WarrantsMarket(Market[WarrantBook]):
    phases = tuple(phase for phase in Market.phases if phase is not Phase.TRADING_AT_LAST)

    def __init__(self, name: str, ledger: Ledger, *, phase: Phase = Phase.CONTINUOUS) -> None:
        super().__init__(name, ledger, phase=phase, lists_unknown=False)
        self.issuers: dict[str, Participant] = {}
        self._books_by_issuer: dict[str, list[WarrantBook]] = {}

    def new_book(self, instrument: Instrument) -> WarrantBook:
        assert isinstance(instrument, Warrant)
        book = WarrantBook(self, instrument, self.phase)
        self._books_by_issuer.setdefault(instrument.issuer, []).append(book)
        return book

    # Investors

    def refusal(self, order: Order, book: WarrantBook, replacing: Order | None) -> Reason | None:
        """WAR-1"""
        terms = order.terms
        if terms.price_type not in _PRICE_TYPES:
            return Reason.WARRANT_ORDER_TYPE
        if terms.validity not in (Validity.DAY, Validity.TILL_DATE):
            return Reason.WARRANT_VALIDITY
        if terms.instructions().keys() - {"price_type", "validity", "expire_on"}:
            return Reason.WARRANT_INSTRUCTION
        if terms.price_type is PriceType.MARKET_TO_LIMIT and book.phase is not Phase.PRE_OPENING:
            return Reason.NEEDS_PRE_OPENING
        if order.limit is not None and terms.price_type is not PriceType.LIMIT:
            return Reason.PRICE_NOT_ALLOWED
        return self.phase_refusal(order, book)

    def place(self, order: Order, book: WarrantBook) -> None:
        other = book.first(OPPOSITE[order.side])
        if book.phase is not Phase.CONTINUOUS or other is None or _price(book, order, other) is None:
            if book.phase is not Phase.CONTINUOUS:
                self.ledger.note(order, notes.GATHERED, order.price, book.phase)
            elif book.would_trade(order) and (boundaries := book.boundaries()):
                self.ledger.note(order, notes.OUT_OF_BOUNDS, order.price, *boundaries)
            self.rest(order, book)
            return
        refresh_time = book.warrant.refresh_time
        self.ledger.note(order, notes.RFE_WAIT if refresh_time else notes.RFE_OFF, refresh_time)
        self.enqueue(order, book.waiting)
        if not book.warrant.refresh_time:
            self._end_wait(book)
        elif book.requested_at is None:  # WAR-7, WAR-10
            book.indicators.requests += 1
            self.await_answer(book, self.ledger.timers.now)
            if reports := self._issuer_reports(book):
                reports.request_for_execution(book)

    def await_answer(self, book: WarrantBook, requested_at: int) -> None:
        book.requested_at = requested_at
        due = requested_at + book.warrant.refresh_time
        self.ledger.timers.at(due, partial(self._give_up, book, requested_at))

    # Issuers

    def admit(self, participant: Participant) -> None:
        """Recognise a user of a dialect that can quote. Its reports must be `IssuerReports`."""
        if participant.name in self._books_by_issuer:
            self.issuers[participant.name] = participant

    def quote(self, owner: Participant, book: WarrantBook, quote: IssuerQuote) -> Reason | None:
        """Replace the standing quote. Like the engine's commands, it changes nothing if it refuses."""
        if owner is not self.issuers.get(book.warrant.issuer):
            return Reason.NOT_THE_ISSUER
        if reason := quotes.refusal(quote, book.warrant):
            return reason
        if book.phase is Phase.CLOSED:
            return Reason.MARKET_CLOSED
        cast(IssuerReports, owner.reports).quoted(book, quote)
        if quote.sides:
            self._put_up(owner, book, quote)
        else:
            self._cancel_quote(book)
        self.conclude(book)
        return None

    def disconnected(self, participant: Participant) -> None:
        """WAR-13"""
        if participant is self.issuers.get(participant.name):
            for book in self._books_by_issuer[participant.name]:
                if book.warrant.issuer == participant.name:  # The ready-made issuer may have its place.
                    self._cancel_quote(book)
                    self.conclude(book)

    def _put_up(self, owner: Participant, book: WarrantBook, quote: IssuerQuote) -> None:
        self._take_down(book)
        for side, (price, size) in quote.sides.items():
            order = book.quote[side] = Order(
                owner, quote.id, book, side, size, price, _QUOTE_TERMS, quote.ticket
            )
            order.id = self.next_order_id()
            self.rest(order, book)
        if book.requested_at is not None:
            book.indicators.answers += 1
            book.indicators.answer_time += self.ledger.timers.now - book.requested_at
        if book.phase is Phase.RESERVED:
            if book.awaits_opening:
                self.run_auction(book)
            if book.awaits_opening:
                self._ask(book, AskReason.OPENING_OUTSIDE)
            else:
                book.phase = Phase.CONTINUOUS
        self._end_wait(book, notes.RFE_ANSWERED)

    def _cancel_quote(self, book: WarrantBook) -> None:
        had_one = bool(book.quote)
        self._take_down(book)
        if book.phase is Phase.CONTINUOUS:
            self._reserve(book, AskReason.CANCELLED)
        elif had_one and book.phase is Phase.PRE_OPENING:  # WAR-11
            self._ask(book, AskReason.NO_QUOTE)

    def _take_down(self, book: WarrantBook) -> None:
        for side in book.quote.values():
            if side.queue is not None:
                side.queue.remove(side)
                side.leaves, side.end = 0, End.CANCELLED
        book.quote = {}

    # Matching

    def _give_up(self, book: WarrantBook, requested_at: int) -> None:
        """WAR-8: no answer came, so the last quote stands."""
        if book.requested_at == requested_at:
            self._end_wait(book, notes.RFE_UNANSWERED)
            self.conclude(book)

    def _end_wait(
        self, book: WarrantBook, why: notes.Kind = notes.RFE_BROKEN_OFF, *, trade: bool = True
    ) -> None:
        waited = dict(book.waiting.orders)
        for order in waited if book.requested_at is not None else ():
            self.ledger.note(order, why)
        book.requested_at = None
        self.keep_time(waited, book)
        while trade and book.phase is Phase.CONTINUOUS and self._match_once(book, waited):
            pass

    def _match_once(self, book: WarrantBook, waited: Collection[Order]) -> bool:
        buy, sell = book.first(Side.BUY), book.first(Side.SELL)
        if buy is None or sell is None:
            return False
        # An order that waited came in before the fresh quote, but it is still the one that takes.
        maker, taker = sorted((buy, sell), key=lambda order: (order in waited, order.turn))
        price = _price(book, taker, maker)
        if price is not None:
            self.ledger.trade(taker, maker, min(buy.leaves, sell.leaves), price)
            if price != maker.price:
                self.ledger.explain(notes.AT_BOUNDARY)
            elif maker in book.quote.values():
                self.ledger.explain(notes.AT_QUOTE)
        return price is not None

    # Phases

    def set_phase(self, phase: Phase, books: Iterable[WarrantBook] | None = None) -> None:
        chosen = None if books is None else list(books)
        moving = [
            book for book in (self.books.values() if chosen is None else chosen) if book.phase is not phase
        ]
        for book in moving:
            self._end_wait(book, trade=False)
        super().set_phase(phase, chosen)
        for book in moving:
            if phase is Phase.PRE_OPENING and not book.issuer_present:  # WAR-11
                self._ask(book, AskReason.NO_QUOTE)
                self.conclude(book)

    def run_auction(self, book: WarrantBook) -> None:
        """WAR-12"""
        book.awaits_opening = not book.opens_inside_quote()
        if not book.awaits_opening:
            super().run_auction(book)

    def close(self, book: WarrantBook) -> None:
        self._take_down(book)
        super().close(book)

    def settle(self, book: WarrantBook) -> None:
        if book.phase is Phase.CONTINUOUS:
            if book.awaits_opening:
                self._reserve(book, AskReason.OPENING_OUTSIDE if book.issuer_present else AskReason.NO_QUOTE)
            elif not book.issuer_present:
                self._reserve(book, AskReason.FULLY_TRADED)
        book.indicators.update(self.ledger.timers.now, book.presence())

    def _reserve(self, book: WarrantBook, why: AskReason) -> None:
        """WAR-3. It concerns one instrument and not its class, so it is not announced as a phase change."""
        book.phase = Phase.RESERVED
        book.indicators.reservations += 1
        self._end_wait(book)
        self._ask(book, why)

    def _ask(self, book: WarrantBook, why: AskReason) -> None:
        if reports := self._issuer_reports(book):
            reports.ask_for_quote(book, why)

    def _issuer_reports(self, book: WarrantBook) -> IssuerReports | None:
        """None until the issuer's first logon."""
        issuer = self.issuers.get(book.warrant.issuer)
        return cast(IssuerReports, issuer.reports) if issuer else None


def _price(book: WarrantBook, taker: Order, maker: Order) -> int | None:
    """WAR-4, WAR-10: the maker's price, moved inside the boundaries. None if these two cannot trade."""
    boundaries = book.boundaries()
    if boundaries is None:
        return None
    price = maker.price
    if price is None:  # As EUR-2, with the quote as the reference.
        prices = (book.auction_reference(), book.ladders[maker.side].best_price, taker.price)
        price = max((p for p in prices if p is not None), key=lambda p: maker.side * p)
        price = book.warrant.ticks.floor(price)
    price = min(max(price, boundaries[0]), boundaries[1])
    return price if taker.accepts(price) and maker.accepts(price) else None
