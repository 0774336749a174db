"""Drives one instrument of any market model, and returns what each command caused as a list of events.

Prices are decimal strings. Orders are named by their number (the first accepted is 1), or by the outcome
of the call that entered them.
"""

from dataclasses import dataclass, fields
from datetime import UTC, datetime
from itertools import count

from nyxsim.engine.book import Instrument
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import End, Liquidity, TradeState
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side, Terms
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import Ticks, format_price, parse_price
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers, duration, from_datetime
from nyxsim.engine.us import Quote

START = from_datetime(datetime(2010, 3, 17, 9, tzinfo=UTC))
TODAY = datetime(2010, 3, 17).date()
CENTS = Ticks({0: parse_price("0.01")})


class Outcome(list):
    """The events of one command. If it entered an order, it also stands for that order."""

    id = None


def number(order):
    return order.id if isinstance(order, Outcome) else order


class Event:
    def __post_init__(self):
        for field in fields(self):
            setattr(self, field.name, number(getattr(self, field.name)))


@dataclass
class Accepted(Event):
    order: int


@dataclass
class Replaced(Event):
    order: int


@dataclass
class Traded(Event):
    """Both sides' fills. Where no order came in (an auction, a cross), `taker` is the buyer."""

    maker: int
    taker: int
    size: int
    price: str


@dataclass
class Routed(Event):
    order: int
    size: int
    price: str


@dataclass
class Prevented(Event):
    """`size` came off the order instead of a self-trade."""

    order: int
    size: int


@dataclass
class Amended(Event):
    order: int
    state: TradeState
    size: int
    price: str


@dataclass
class Ended(Event):
    order: int
    why: End


@dataclass
class Refused(Event):
    reason: Reason


@dataclass
class Moved(Event):
    phase: Phase


@dataclass
class Fill:
    """One side's report of a trade, with the order as it stood at that moment."""

    user: str
    order: int
    side: Side
    liquidity: Liquidity
    filled: int
    leaves: int


class Recorder:
    """One user's `Reports`."""

    def __init__(self, harness, user):
        self.harness = harness
        self.user = user

    def accepted(self, order):
        self.harness.orders[order.id] = order
        self.harness.on_ack(order)
        self._record(order, Accepted(order.id))

    def filled(self, order, trade, liquidity):
        self.harness.fills.append(
            Fill(self.user, order.id, order.side, liquidity, order.filled, order.leaves)
        )
        if trade.maker is None:
            self._record(order, Routed(order.id, trade.size, self.harness.text(trade.price)))
        elif order is trade.taker:
            self._record(order, Traded(trade.maker.id, order.id, trade.size, self.harness.text(trade.price)))

    def replaced(self, order, previous_id):
        self.harness.on_ack(order)
        self._record(order, Replaced(order.id))

    def ended(self, order, request_id):
        self._record(order, Ended(order.id, order.end))

    def prevented(self, order, contra, size, liquidity):
        self._record(order, Prevented(order.id, size))

    def amended(self, order, trade):
        self._record(order, Amended(order.id, trade.state, trade.size, self.harness.text(trade.price)))

    def _record(self, order, event):
        assert order.owner.name == self.user, "a report went to the wrong user"
        self.harness.events.append(event)


class Harness:
    """Keyword arguments of an order go to `Terms`. Every refusal is checked to have changed nothing.

    With `mirror`, buys are sent as sells and prices are reflected about that price, both ways. So a test
    that is written for buy orders also tests sell orders.
    """

    def __init__(self, market_class, instrument=None, *, mirror=None, limits=None, **market_options):
        self.ledger = Ledger(Timers(START), limits or Limits())
        self.market = market_class("test", self.ledger, **market_options)
        self.market.first_order_id = 0
        self.engine = Engine(self.ledger, [self.market])
        self.book = self.market.add(instrument or Instrument("TEST", CENTS))
        self.ledger.phase_listeners.append(lambda books: self.events.append(Moved(books[0].phase)))
        self.events = Outcome()
        self.fills = []
        self.orders = {}
        self.on_ack = lambda order: None
        """Called where a dialect would write the ack of an order or a replace."""
        self._mirror = mirror and parse_price(mirror)
        self._users = {}
        self._client_ids = count(1_000)

    def buy(self, size, price=None, **options):
        return self.enter(Side.BUY, size, price, **options)

    def sell(self, size, price=None, **options):
        return self.enter(Side.SELL, size, price, **options)

    def enter(self, side, size, price=None, **options):
        """With neither a price nor a `price_type`, a market order."""
        order = self._order(self.side(side), size, price, **options)
        outcome = self._run(lambda: self.engine.enter(order))
        outcome.id = order.id
        return outcome

    def replace(self, order, size, price=None, *, side=None, user="trader", **options):
        """As on the wire, the order is restated in full: an instruction left out is dropped."""

        def command(found):
            new_side = self.side(side) if side else found.side
            return self.engine.replace(found, self._order(new_side, size, price, user=user, **options))

        return self._amend(order, user, command)

    def cancel(self, order, *, user="trader", client_id=None):
        return self._amend(order, user, lambda found: self.engine.cancel(found, client_id))

    def away(self, bid=None, ask=None, size=100):
        """Set the away quote of a U.S. book. A side left out is empty."""
        quotes = {
            self.side(side): price and Quote(self.price(price), size)
            for side, price in ((Side.BUY, bid), (Side.SELL, ask))
        }
        return self._run(lambda: self.market.set_away(self.book, quotes[Side.BUY], quotes[Side.SELL]))

    def amend_trade(self, trade_id, price=None, size=None):
        trade = self.ledger.find_trade(trade_id)
        return self._run(lambda: self.ledger.amend(trade, self.price(price), size))

    def works_at(self, order):
        return self.text(self.market.working_price(self.orders[number(order)]))

    def set_phase(self, phase):
        return self._run(lambda: self.market.set_phase(phase))

    def advance(self, seconds):
        return self._run(lambda: self.ledger.timers.advance(self.ledger.timers.now + duration(seconds)))

    def after(self, seconds):
        return self.ledger.timers.now + duration(seconds)

    def bids(self):
        return self.resting(Side.BUY)

    def asks(self):
        return self.resting(Side.SELL)

    def resting(self, side):
        """Each order of one side, in priority, as (order number, shown size, price)."""
        side = self.side(side)
        queues = [self.book.unpriced[side], *self.book.ladders[side]]
        return [(order.id, order.shown, self.text(order.price)) for queue in queues for order in queue.orders]

    def user(self, name):
        if name not in self._users:
            self._users[name] = self.engine.admit(name, Recorder(self, name))
        return self._users[name]

    def side(self, side):
        return OPPOSITE[side] if self._mirror else side

    def price(self, text):
        return None if text is None else self._reflect(parse_price(text))

    def text(self, price):
        return None if price is None else format_price(self._reflect(price))

    def snapshot(self):
        """All that a later command could depend on."""
        ledger, book = self.ledger, self.book
        return (
            (book.phase, book.last_price, ledger.order_count, ledger.trade_count, ledger.timers.next_due),
            [(queue.shown, queue.hidden) for queue in book.queues()],
            [[getattr(order, name) for name in Order.__slots__] for order in book.orders()],
            {name: (len(user.ids), len(user.orders)) for name, user in self._users.items() if user.ids},
        )

    def _reflect(self, price):
        return 2 * self._mirror - price if self._mirror else price

    def _order(self, side, size, price, *, user="trader", client_id=None, book=None, **terms):
        if price is None:
            terms.setdefault("price_type", PriceType.MARKET)
        if isinstance(terms.get("stop"), str):
            terms["stop"] = self.price(terms["stop"])
        if isinstance(terms.get("peg_offset"), str):
            terms["peg_offset"] = parse_price(terms["peg_offset"]) * (-1 if self._mirror else 1)
        limit = self.price(price)
        client_id = next(self._client_ids) if client_id is None else client_id
        return Order(self.user(user), client_id, book or self.book, side, size, limit, Terms(**terms))

    def _amend(self, order, user, command):
        found = self.engine.find_open(self.user(user), number(order), 0)
        return self._run(lambda: found if isinstance(found, Reason) else command(found))

    def _run(self, command):
        self.events = Outcome()
        before = self.snapshot()
        reason = command()
        if reason is not None:
            assert self.snapshot() == before, f"{reason} changed something"
            self.events.append(Refused(reason))
        return self.events
