"""From the engine's events to frames, in the short profile and the extended one."""

from collections.abc import Sequence

from nyxsim.engine.book import Book
from nyxsim.engine.events import End, Liquidity, Trade, TradeState
from nyxsim.engine.orders import ClientId, Order
from nyxsim.engine.phases import Phase
from nyxsim.engine.timers import Timers, to_datetime
from nyxsim.engine.warrants import AskReason, IssuerQuote
from nyxsim.protocols.layout import Writer
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.session import Outbox
from nyxsim.protocols.utp_eu.codec import Codec
from nyxsim.protocols.utp_eu.requests import Ticket
from nyxsim.protocols.utp_eu.values import (
    ASK_REASONS,
    CLASS_STATUS,
    CROSS,
    LARGEST,
    LIQUIDITY,
    SIDE_CODES,
    common_scale,
)


class ShortReports:
    def __init__(self, codec: Codec, outbox: Outbox, timers: Timers, pending_acks: bool) -> None:
        self._codec = codec
        self._sent = outbox.frames
        self._send = outbox.send
        self._timers = timers
        self._pending_acks = pending_acks

    def accepted(self, order: Order) -> None:
        self._send(
            self._codec.order_ack(
                len(self._sent) + 1, order.client_id, order.id, self._timers.second & LARGEST
            )
        )

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        ticket = order.ticket
        price, scale = trade.price // (ticket.unit or 1), ticket.scale
        if price * ticket.unit != trade.price or price > LARGEST:
            price, scale = scaled(trade.price, LARGEST, scale)
        self._send(
            self._codec.fill(
                len(self._sent) + 1,
                order.client_id,
                order.id,
                trade.id,
                self._timers.second & LARGEST,
                trade.size,
                price,
                scale,
                LIQUIDITY[liquidity],
                SIDE_CODES[order.side],
            )
        )

    def replaced(self, order: Order, previous_id: ClientId) -> None:
        if self._pending_acks:
            self._ack(self._codec.replace_ack, order.client_id, order)
        self._replaced(order, previous_id)

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        if self._pending_acks and order.end is End.CANCELLED:
            self._ack(self._codec.cancel_ack, request_id or 0, order)
        self._killed(order)

    def amended(self, order: Order, trade: Trade) -> None:
        price, scale = scaled(trade.price, LARGEST, order.ticket.scale)
        change = 1 if trade.state is TradeState.BUSTED else 2
        ids = (len(self._sent) + 1, order.client_id, trade.id)
        self._send(self._codec.bust(*ids, self._time(), min(trade.size, LARGEST), price, scale, change))

    def status(self, order: Order) -> None:
        self._extended(order, b"I", _status(order))

    def quoted(self, book: Book, quote: IssuerQuote) -> None:
        symbol = book.instrument.symbol.encode()
        self._send(self._codec.quote_ack(len(self._sent) + 1, quote.id, self._time(), symbol))

    def request_for_execution(self, book: Book) -> None:
        self._send(self._codec.request_for_execution(len(self._sent) + 1, book.instrument.symbol.encode()))

    def ask_for_quote(self, book: Book, why: AskReason) -> None:
        symbol = book.instrument.symbol.encode()
        self._send(self._codec.ask_for_quote(len(self._sent) + 1, symbol, ASK_REASONS[why]))

    def rejected(
        self,
        code: int,
        text: str,
        client_id: int,
        original_id: int,
        collar: bytes = b"",
        collar_price: int = 0,
    ) -> None:
        price, scale = scaled(collar_price, LARGEST) if collar else (0, b"")
        ids = (len(self._sent) + 1, client_id, original_id)
        self._send(self._codec.reject(*ids, self._time(), price, code, text.encode(), collar, scale))

    def phase_changed(self, books: Sequence[Book]) -> None:
        phase = books[0].phase
        time = to_datetime(self._timers.now).strftime("%H%M%S").encode()
        status, entry = CLASS_STATUS[phase].encode(), b"0" if phase is Phase.CLOSED else b"1"
        for class_id in dict.fromkeys(book.instrument.class_id for book in books):
            number = len(self._sent) + 1
            self._send(self._codec.session_status(number, time, class_id.encode(), status, entry, status))

    def _replaced(self, order: Order, previous_id: ClientId) -> None:
        self._ack(self._codec.replaced, order.client_id, order)

    def _killed(self, order: Order) -> None:
        self._ack(self._codec.killed, order.client_id, order)

    def _time(self) -> int:
        return self._timers.second & LARGEST

    def _ack(self, write: Writer, client_id: ClientId, order: Order) -> None:
        self._send(write(len(self._sent) + 1, client_id, order.id, self._time()))

    def _extended(
        self,
        order: Order,
        exec_type: bytes,
        status: bytes,
        previous_id: ClientId = 0,
        trade: Trade | None = None,
        liquidity: bytes = b"",
    ) -> None:
        ticket: Ticket = order.ticket
        most = self._codec.most
        price, last_price, scale = _on_one_scale(
            order.limit or order.price or 0, trade.price if trade else 0, ticket.scale
        )
        self._send(
            self._codec.extended(
                SeqNum=len(self._sent) + 1,
                ClOrdID=order.client_id,
                OrigClOrdID=previous_id,
                OrderID=order.id,
                ExecID=trade.id if trade else 0,
                TransactTime=self._time(),
                OrderQty=min(order.size, most["OrderQty"]),
                Price=price,
                MaxFloor=min(order.terms.max_floor, LARGEST),
                LastShares=trade.size if trade else 0,
                LastPx=last_price,
                CumQty=min(order.filled, most["CumQty"]),
                LeavesQty=min(order.leaves, most["LeavesQty"]),
                PriceScale=scale,
                Symbol=order.book.instrument.symbol.encode(),
                ExecType=exec_type,
                OrdStatus=status,
                ExecInst=ticket.exec_inst,
                Side=CROSS if order.terms.cross and not trade else SIDE_CODES[order.side],
                OrderType=ticket.order_type,
                TimeInForce=ticket.time_in_force,
                LiquidityIndicator=liquidity,
                Account=ticket.account,
                ExpireTimeFlag=ticket.expire_time_flag,
                ExpireTime=ticket.expire_time,
            )
        )


class ExtendedReports(ShortReports):
    """ResponseProfile X: an `x` stands in for each `a`, `2`, `5` and `4`."""

    def accepted(self, order: Order) -> None:
        self._extended(order, b"0", b"0")

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        status = _status(order)
        self._extended(order, status, status, trade=trade, liquidity=LIQUIDITY[liquidity])

    def _replaced(self, order: Order, previous_id: ClientId) -> None:
        self._extended(order, b"5", b"1" if order.filled else b"5", previous_id)

    def _killed(self, order: Order) -> None:
        status = _status(order)
        self._extended(order, status, status)


def _status(order: Order) -> bytes:
    """FIX 4.2's OrdStatus."""
    if order.end is None:
        return b"1" if order.filled else b"0"
    return {End.FILLED: b"2", End.EXPIRED: b"C"}.get(order.end, b"4")


def _on_one_scale(price: int, last_price: int, preferred: bytes) -> tuple[int, int, bytes]:
    """An `x` has one scale for two prices. If none holds both, the fill's is exact and Price is unfilled."""
    if scale := common_scale(price, last_price, preferred):
        return price // UNITS[scale], last_price // UNITS[scale], scale
    return 0, *scaled(last_price, LARGEST)
