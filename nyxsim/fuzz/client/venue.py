"""The honest exchange behind the socket, and the lawful things that can befall a client's orders there."""

from decimal import Decimal

from nyxsim.engine.events import End, TradeState
from nyxsim.engine.orders import Order, Side, Validity
from nyxsim.engine.prices import format_price
from nyxsim.exchange import Connection, Exchange, Operator, Settings
from nyxsim.fuzz.client.mutations import rescaled
from nyxsim.protocols.layout import LayoutError
from nyxsim.protocols.replay import Listing, Topic
from nyxsim.protocols.scales import UNITS
from nyxsim.protocols.session import NO_REPLAY, Logon
from nyxsim.protocols.trading import BadRequest, Details
from nyxsim.protocols.wire import Message
from nyxsim.textfile import InputError

COUNTERPARTY = "CNTRP"
_ID_BITS = (31, 32, 53, 62)
"""Where a signed int, an unsigned int and a double give out, and near the end of a signed long."""


class Venue:
    """Its clock stands still. Each act returns whether there was anything to act on."""

    def __init__(self, settings: Settings, dialect: str) -> None:
        binary = settings.dialect(dialect).wire.binary
        # A FIX port would compare each SendingTime with a real clock that nothing moves.
        self.exchange = Exchange(settings if binary else settings.model_copy(update={"clock": "manual"}))
        self.dialect = self.exchange.dialects[dialect]
        self._operator = Operator(self.exchange)
        self._listings: dict[str, Listing] = {}
        self._number = 0 if binary else 1  # A FIX Logon has a number.
        self._counterparty = self.connect()
        self._counterparty.receive(self.dialect.write_logon(Logon(COUNTERPARTY, NO_REPLAY)))
        if self._counterparty.closed:
            raise InputError(f"the fuzzer trades as {COUNTERPARTY}: {self._counterparty.close_reason}")

    def connect(self) -> Connection:
        return self.exchange.connect(self.dialect.name)

    def note_order(self, request: Message) -> None:
        if listing := self.dialect.replay.listing(request):
            self._listings[listing.symbol] = listing

    def orders(self) -> list[Order]:
        users = (user for user in self.exchange.engine.participants if user.name != COUNTERPARTY)
        return [order for user in users for order in user.orders.values()]

    def fill(self, order: Order, pick: int) -> bool:
        listing, price = self._listings.get(order.book.instrument.symbol), order.price or order.limit
        if listing is None or not price:
            return False
        size = (order.leaves, 1, max(order.leaves // 2, 1))[pick % 3]
        instructions = listing.instructions.copy()
        instructions["validity"] = Validity.IOC
        details = Details(listing.symbol, Side(-order.side), size, Decimal(format_price(price)), instructions)
        before = self.exchange.engine.ledger.trade_count
        try:
            self._counterparty.receive(self._counter_order(details))
        except (BadRequest, LayoutError):
            return False
        self._counterparty.take()
        return self.exchange.engine.ledger.trade_count > before

    def kill(self, order: Order, pick: int) -> bool:
        self.exchange.engine.kill([order], (End.EXPIRED, End.PULLED)[pick % 2])
        return True

    def close(self, order: Order, pick: int) -> bool:
        """Close the order's book, and open it again."""
        for phase in ("closed", "continuous"):
            self._operator.set_phase(order.book.market.name, order.book.instrument.symbol, phase)
        return True

    def amend(self, pick: int, *, bust: bool) -> bool:
        trades = [each for each in self.exchange.engine.ledger.trades if each.state is not TradeState.BUSTED]
        if not trades:
            return False
        trade = trades[pick % len(trades)]
        if bust:
            self._operator.bust(trade.id)
        else:
            self._operator.correct(trade.id, size=max(trade.size // 2, 1))
        return True

    def enlarge_ids(self, pick: int) -> bool:
        """As if the day had seen very many orders and trades, though no more than every layout can tell."""
        ledger, names = self.exchange.engine.ledger, self.dialect.replay.exchange_ids
        fields = (field for layout in self.dialect.wire.layouts.values() for field in layout.fields.values())
        room = min(
            (field.bounds.stop for field in fields if field.name in names and field.bounds), default=2**63
        )
        counts = [2**bits + 1000 for bits in _ID_BITS if 2 ** (bits + 1) <= room]
        if not counts or (count := counts[pick % len(counts)]) <= max(ledger.order_count, ledger.trade_count):
            return False
        ledger.order_count = ledger.trade_count = count
        ledger.trades.clear()  # A trade is looked up by its distance from the latest.
        return True

    def scales(self) -> list[bytes]:
        """The price scales that the dialect has, found by asking. It leaves orders: use a spare venue."""
        wire, taken = self.dialect.wire, []
        for scale in UNITS if wire.binary else ():
            order = self._counter_order(Details("XYZ", Side.BUY, 100, Decimal(1), {}))
            self._counterparty.take()
            self._counterparty.receive(rescaled(wire.decode(order), scale) or order)
            framer = wire.framer()
            framer.feed(self._counterparty.take())
            topics = [self.dialect.replay.kind(wire.decode(frame))[1] for _, frame in framer.frames()]
            if Topic.REFUSAL not in topics:
                taken.append(scale)
        return taken

    def _counter_order(self, details: Details) -> bytes:
        frame = self.dialect.replay.counter_order(details, self._number + 1, COUNTERPARTY)
        self._number += 1
        return frame
