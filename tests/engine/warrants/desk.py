"""One warrant and its issuer. In a trade, the sides of the quote are named BID and OFFER."""

from dataclasses import dataclass

from nyxsim.engine.orders import Side
from nyxsim.engine.warrants import AskReason, IssuerQuote, Warrant, WarrantsMarket
from tests.engine.harness import CENTS, Event, Harness, Recorder, Traded

BID, OFFER = "bid", "offer"


@dataclass
class Quoted(Event):
    pass


@dataclass
class Requested(Event):
    """A Request For Execution."""


@dataclass
class Asked(Event):
    why: AskReason


class QuoteRecorder(Recorder):
    def filled(self, order, trade, liquidity):
        if order is trade.taker:
            desk = self.harness
            names = {side: BID if side.side is Side.BUY else OFFER for side in desk.book.quote.values()}
            maker, taker = (names.get(each, each.id) for each in (trade.maker, trade.taker))
            desk.events.append(Traded(maker, taker, trade.size, desk.text(trade.price)))

    def quoted(self, book, quote):
        self._tell_issuer(Quoted())

    def request_for_execution(self, book):
        self._tell_issuer(Requested())

    def ask_for_quote(self, book, why):
        self._tell_issuer(Asked(why))

    def _tell_issuer(self, event):
        assert self.user == "issuer", "a report went to the wrong user"
        self.harness.events.append(event)


class Desk(Harness):
    """Keyword arguments go to `Warrant`. The tick is 0.01, and a quote's least size 10."""

    def __init__(self, logged_on=True, **warrant):
        super().__init__(
            WarrantsMarket, Warrant("TEST", CENTS, issuer="issuer", min_quote_size=10, **warrant)
        )
        if logged_on:
            self.user("issuer")

    def user(self, name):
        if name not in self._users:
            self._users[name] = self.engine.admit(name, QuoteRecorder(self, name))
            self.market.admit(self._users[name])
        return self._users[name]

    def quote(self, bid=None, offer=None, size=100, *, offer_size=None, only=None, user="issuer"):
        """With neither price, a cancel."""
        bid_side = (self.price(bid), size) if bid else (0, 0)
        offer_side = (self.price(offer), offer_size or size) if offer else (0, 0)
        quote = IssuerQuote(next(self._client_ids), *bid_side, *offer_side, only)
        return self._run(lambda: self.market.quote(self.user(user), self.book, quote))

    def disconnect(self, user="issuer"):
        return self._run(lambda: self.market.disconnected(self.user(user)))

    def boundaries(self):
        return tuple(map(self.text, self.book.boundaries() or ()))

    def snapshot(self):
        return super().snapshot(), dict(self.book.quote), self.book.requested_at, self.book.awaits_opening
