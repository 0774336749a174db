"""A ready-made issuer, so that an investor's client can be tested alone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from nyxsim.engine.book import Book
from nyxsim.engine.events import Liquidity, Trade
from nyxsim.engine.orders import ClientId, Order, Participant
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND
from nyxsim.engine.warrants import quotes
from nyxsim.engine.warrants.book import WarrantBook
from nyxsim.engine.warrants.market import WarrantsMarket
from nyxsim.engine.warrants.quotes import AskReason, IssuerQuote, Warrant

Answers = Literal["promptly", "late", "never"]


@dataclass(frozen=True, slots=True)
class Habits:
    price: int
    spread: int
    size: int
    answers: Answers = "promptly"
    delay: int = SECOND
    """Before a late answer, and before it quotes again after being traded out."""

    def quote(self, warrant: Warrant) -> IssuerQuote:
        bid = warrant.ticks.floor(self.price - self.spread // 2)
        return IssuerQuote(0, bid, self.size, warrant.ticks.ceiling(bid + self.spread), self.size)

    def refusal(self, warrant: Warrant) -> Reason | None:
        return quotes.refusal(self.quote(warrant), warrant)


class ReadyIssuer:
    """It takes the place of an instrument's issuer.

    It is both the issuer's reports and a watcher: a report may not give the engine a command, so what it
    decides there it does once the command has concluded.
    """

    def __init__(self, market: WarrantsMarket, book: WarrantBook, habits: Habits) -> None:
        self.habits = habits
        self.due: int | None = None
        """When it next quotes, if it means to."""
        self._market = market
        self._book = book
        self._listed = book.warrant
        # No logon id is this long, so no user can be mistaken for it.
        self.participant = Participant(f"ready-made issuer of {book.warrant.symbol}", self)
        market.issuers[self.participant.name] = self.participant
        market.ledger.watchers = [*market.ledger.watchers, self]
        book.warrant = replace(book.warrant, issuer=self.participant.name)

    @staticmethod
    def of(market: WarrantsMarket, book: WarrantBook) -> ReadyIssuer | None:
        issuer = market.issuers.get(book.warrant.issuer)
        return issuer.reports if issuer and isinstance(issuer.reports, ReadyIssuer) else None

    def quote_now(self) -> None:
        self.due = None
        if self._market.quote(self.participant, self._book, self.habits.quote(self._listed)):
            self._market.conclude(self._book)  # Refused after the close: only `due` has changed.

    def quote_at(self, time: int | None) -> None:
        timers = self._market.ledger.timers
        if time is not None and (self.due is None or time < self.due):
            self.due = time
            if time > timers.now:
                timers.at(time, lambda: self.changed(self._book))

    def leave(self) -> None:
        """Cancel its quote, and give the instrument back to the listed issuer."""
        market = self._market
        market.ledger.watchers = [watcher for watcher in market.ledger.watchers if watcher is not self]
        market.quote(self.participant, self._book, IssuerQuote(0))
        del market.issuers[self.participant.name]
        self._book.warrant, self.due = self._listed, None
        market.conclude(self._book)

    def request_for_execution(self, book: Book) -> None:
        if self.habits.answers != "never":
            self._quote_in(0 if self.habits.answers == "promptly" else self.habits.delay)

    def ask_for_quote(self, book: Book, why: AskReason) -> None:
        # The same quote again would not bring an opening price inside it.
        if why is not AskReason.OPENING_OUTSIDE:
            self._quote_in(0 if why is AskReason.NO_QUOTE else self.habits.delay)

    def changed(self, book: Book) -> None:
        if book is self._book and self.due is not None and self.due <= self._market.ledger.timers.now:
            self.quote_now()

    def _quote_in(self, delay: int) -> None:
        self.quote_at(self._market.ledger.timers.now + delay)

    # It keeps no position, so the other events mean nothing to it.

    def quoted(self, book: Book, quote: IssuerQuote) -> None: ...

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def replaced(self, order: Order, previous_id: ClientId) -> None: ...

    def ended(self, order: Order, request_id: ClientId | None) -> None: ...

    def traded(self, trade: Trade) -> None: ...

    def amended(self, *order_and_trade: Order | Trade) -> None: ...
