"""From the engine's events to frames, in the short profile."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Protocol, cast

from nyxsim.engine.events import End, Liquidity, Trade, TradeState
from nyxsim.engine.orders import ClientId, Order, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import UNIT
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers
from nyxsim.engine.us import USMarket
from nyxsim.protocols.arcadirect import values
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.values import EQUITIES, LARGEST
from nyxsim.protocols.layout import Writer
from nyxsim.protocols.scales import scaled
from nyxsim.protocols.session import Outbox

FIRST_TRADE_ID = 10**14
"""An ArcaExID has at least 15 digits."""
_EVERYDAY = {Liquidity.ADDED: b"A", Liquidity.REMOVED: b"R"}
"""The same on every market, from 1.00 up."""
_BUY = Side.BUY
_ASKED_FOR = (End.CANCELLED, End.PULLED)


class Reporter(Protocol):
    """Reports, in either profile, the orders whose tickets name it in `reports`."""

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def ended(self, order: Order, request_id: ClientId | None) -> None: ...

    def amended(self, order: Order, trade: Trade) -> None: ...


class ShortReports:
    def __init__(
        self,
        codec: Codec,
        outbox: Outbox,
        timers: Timers,
        pending_acks: bool,
        reporters: Mapping[str, Reporter],
    ) -> None:
        self._reporters = reporters
        self._codec = codec
        self._sent = outbox.frames
        self.send: Callable[[bytes], None] = outbox.send
        self._timers = timers
        self._pending_acks = pending_acks

    def accepted(self, order: Order) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].accepted(order)
            return
        ticket, limit, time = order.ticket, order.limit, self._timers.microsecond_of_day
        self.send(
            self._codec.order_ack(
                len(self._sent) + 1,
                time,
                time,
                order.client_id,
                order.id,
                limit // ticket.unit if limit else 0,
                ticket.scale or b"0",
                blindness(order) if order.terms.blind else b"",
            )
        )

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        ticket = order.ticket
        if ticket.reports:
            self._reporters[ticket.reports].filled(order, trade, liquidity)
            return
        time = self._timers.microsecond_of_day
        price, scale = _on_smallest_scale(trade.price)
        self.send(
            self._codec.fill(
                len(self._sent) + 1,
                time,
                time,
                order.client_id,
                order.id,
                trade.id,
                b"%d" % (FIRST_TRADE_ID + trade.id),
                trade.size,
                price,
                scale,
                (trade.price >= UNIT and _EVERYDAY.get(liquidity))
                or indicator(order, trade.price, liquidity),
                b"1" if order.side is _BUY else values.SELLER_CODES[ticket.side_code],
                last_market(ticket.market, order.book.instrument.symbol),
            )
        )

    def replace(self, order: Order, command: Callable[[], Reason | None], acknowledge: bool) -> Reason | None:
        """Run a replace, and send its reports once it is known whether the `5` is among them."""
        send, filled = self.send, order.filled
        held: list[bytes] = []
        self.send = held.append
        try:
            reason = command()
        finally:
            self.send = send
        if reason is None:
            pending, replaced, *rest = held
            gone_at_once = order.filled > filled and order.end is not None
            acks = [pending] if acknowledge and self._pending_acks else []
            for frame in acks + rest if gone_at_once else [*acks, replaced, *rest]:
                send(self._codec.numbered(frame, len(self._sent) + 1))
        return reason

    def replaced(self, order: Order, previous_id: ClientId) -> None:
        self._ack(self._codec.replace_ack, previous_id, order.id)
        self._ack(self._codec.replaced, order.client_id, order.id)

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].ended(order, request_id)
            return
        if self._pending_acks and order.end is End.CANCELLED:
            self._ack(self._codec.cancel_ack, order.client_id, order.id)
        self._ack(self._codec.killed, order.client_id, order.id, b"0" if order.end in _ASKED_FOR else b"1")

    def bulk_cancel_taken(self) -> None:
        if self._pending_acks:
            self._ack(self._codec.cancel_ack, 0, 0)

    def prevented(self, order: Order, contra: Order, size: int, liquidity: Liquidity | None) -> None:
        part = values.EQUITY_LIQUIDITY[liquidity] if liquidity else b""
        self._ack(self._codec.prevented, order.client_id, order.id, size, b"2", self_trade_text(contra), part)

    def amended(self, order: Order, trade: Trade) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].amended(order, trade)
            return
        size, price = min(trade.size, LARGEST), _on_smallest_scale(trade.price)
        self._ack(self._codec.bust, order.client_id, trade.id, size, *price, amendment(trade))

    def rejected(self, kind: bytes, why: str | Reason, client_id: int, original_id: int = 0) -> None:
        text, code = (
            (why.value, values.REJECT_REASONS.get(why, b"")) if isinstance(why, Reason) else (why, b"")
        )
        self._ack(self._codec.reject, client_id, original_id, kind, text.encode(), code)

    def header(self) -> dict[str, int]:
        """For the next message."""
        time = self._timers.microsecond_of_day
        return {"SeqNum": len(self._sent) + 1, "SendingTime": time, "TransactTime": time}

    def _ack(self, write: Writer, *fields: object) -> None:
        time = self._timers.microsecond_of_day
        self.send(write(len(self._sent) + 1, time, time, *fields))


def blindness(order: Order) -> bytes:
    """The LiquidityIndicator on the ack of a PNP Blind order."""
    return b"2" if cast(USMarket, order.book.market).goes_blind(order) else b"3"


def indicator(order: Order, price: int, liquidity: Liquidity) -> bytes:
    """The LiquidityIndicator on a fill."""
    if order.ticket.market != EQUITIES:
        return values.OPTION_LIQUIDITY[liquidity]
    code = (values.EQUITY_LIQUIDITY if price >= UNIT else values.SUB_DOLLAR_LIQUIDITY)[liquidity]
    if code != b"O":
        return code
    if order.book.phase is Phase.CLOSING_CALL:
        return b"Z"
    return b"G" if order.terms.validity is Validity.ON_OPEN else code


@lru_cache(maxsize=4096)
def last_market(market: str, symbol: str) -> bytes:
    """An equity's tape is told as it was in 2010: four letters or more meant a Nasdaq listing."""
    nasdaq = len(symbol) >= 4 and symbol[:4].isalpha()
    return values.OPTION_LAST_MARKETS.get(market, b"PC" if nasdaq else b"PA")


def amendment(trade: Trade) -> bytes:
    return b"1" if trade.state is TradeState.BUSTED else b"2"


def self_trade_text(contra: Order) -> bytes:
    return f"Self {contra.client_id}".encode("ascii", "replace")


@lru_cache(maxsize=4096)
def _on_smallest_scale(price: int) -> tuple[int, bytes]:
    return scaled(price, LARGEST, finest=b"5")
