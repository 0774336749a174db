"""From the engine's events to frames."""

from bisect import bisect_right
from typing import Any

from nyxsim.engine.events import End, Liquidity, Trade, TradeState
from nyxsim.engine.orders import ClientId, Order, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.us import Nyse
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.session import Outbox
from nyxsim.protocols.utp_us.codec import Codec
from nyxsim.protocols.utp_us.requests import Fields, Ticket
from nyxsim.protocols.utp_us.values import (
    INFORMATION_CODES,
    LARGEST,
    UNSOLICITED,
    Refused,
    local_day,
    transact_time,
    wire_price,
)

Billing = tuple[bytes, bytes, bytes, bytes]
"""BillingIndicator, BillingRate, ContraBroker and ExecAwayMktID."""

_TIER_STARTS = (1, 100, 2000, 5000, 10_000, 20_000)
_PROVIDER = [(b"2", b"2/%d" % tier, b"ANON", b"") for tier in range(len(_TIER_STARTS) + 1)]
_BILLINGS: dict[Liquidity, Billing] = {
    Liquidity.REMOVED: (b"1", b"1", b"ANON", b""),
    Liquidity.REMOVED_MIDPOINT: (b"1", b"11", b"ANON", b""),
    Liquidity.ADDED_MIDPOINT: (b"2", b"12", b"ANON", b""),
    Liquidity.ROUTED: (b"1", b"P", b"AHX", b"P"),
}
_AUCTION = Liquidity.AUCTION
_CONTRA_TRADER = b"0000"
_AMENDMENT_IDS = 5 * 10**9
"""The ExecIDs of fills are below this, and those of busts and corrections from it on."""


class UtpUsReports:
    def __init__(self, codec: Codec, outbox: Outbox, market: Nyse, pending_acks: bool) -> None:
        self.verbose = False
        self.request: Fields | None = None
        """The F or G that the engine is carrying out, whose answers echo it."""
        self._codec = codec
        self._sent = outbox.frames
        self._send = outbox.send
        self._market = market
        self._timers = market.ledger.timers
        self._pending_acks = pending_acks
        self._emptied: dict[int, int] = {}
        """For a reserve order, the turn whose shown part has all traded."""

    def accepted(self, order: Order) -> None:
        ticket = order.ticket
        self._send(
            self._codec.order_ack(
                len(self._sent) + 1,
                order.id & LARGEST,
                transact_time(self._timers.now),
                ticket.firm,
                ticket.sub_id,
                ticket.account,
                str(order.client_id).encode(),
            )
        )

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        ticket: Ticket = order.ticket
        price, scale = wire_price(trade.price)
        indicator, rate, contra, away = _BILLINGS.get(liquidity) or self._provided(order, trade, liquidity)
        time = transact_time(self._timers.now)
        fill = (
            len(self._sent) + 1,
            order.id & LARGEST,
            time,
            ticket.firm,
            ticket.sub_id,
            ticket.account,
            str(order.client_id).encode(),
            order.leaves,
            trade.size,
            price,
            scale,
            ticket.side_code,
            _exec_id(order, trade),
            b"%010d" % trade.id,
            b"N",
            _CONTRA_TRADER,
            indicator,
            rate,
            contra,
            away,
        )
        if not self.verbose:
            self._send(self._codec.fill(*fill))
            return
        status = b"1" if order.leaves else b"2"
        self._send(
            self._codec.verbose_fill(
                *fill,
                ContraTradeTime=time,
                OrderQty=order.size,
                AvgPxScale=b"4",
                ExecType=status,
                ExecTransType=b"0",
                OrderStatus=status,
                OrderType=ticket.order_type,
                TimeInForce=ticket.time_in_force,
                OrderCapacity=ticket.capacity,
                AutoEx=b"N" if liquidity is _AUCTION else b"Y",
                PossResend=b"N",
                ClearingFirm=ticket.clearing_firm or ticket.firm,
                Symbol=order.book.instrument.symbol.encode(),
                OrigClOrdID=ticket.previous_id.encode(),
            )
        )

    def replaced(self, order: Order, previous_id: ClientId) -> None:
        if self._pending_acks and self.request:
            self._send(
                self._codec.replace_ack(*self._answer(self.request, order), _raw(self.request["ClOrdID"]))
            )
        if not self._market.fills_at_once(order):
            self._send(self._codec.replaced(*self._about(order), order.leaves, 0))

    def reduced(self, order: Order) -> None:
        assert self.request is not None
        self._pend_cancel(self.request, order)
        answer = self._answer({**self.request, "MEOrderID": 0}, order)
        self._send(self._codec.replaced(*answer, _raw(self.request["ClOrdID"]), order.leaves, 1))

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        self._emptied.pop(order.id, None)
        if self.request and order.end is End.CANCELLED:
            self._pend_cancel(self.request, order)
            self._send(self._codec.out(*self._answer(self.request, order), str(order.client_id).encode(), 0))
            return
        code = INFORMATION_CODES.get(order.end or End.UNFILLED, UNSOLICITED)
        if order.end is End.EXPIRED and order.terms.validity in (Validity.ON_OPEN, Validity.ON_CLOSE):
            code = UNSOLICITED
        self._send(self._codec.out(*self._about(order), code))

    def prevented(self, order: Order, contra: Order, size: int, liquidity: Liquidity | None) -> None:
        if order.end is not None:
            self.ended(order, None)
        else:  # Only an order from outside this dialect can ask for a decrement.
            self._send(self._codec.replaced(*self._about(order), order.leaves, 1))

    def amended(self, order: Order, trade: Trade) -> None:
        change = b"1" if trade.state is TradeState.BUSTED else b"2"
        # The count of turns only grows, and is kept in a state folder.
        own_id = b"%010d" % (_AMENDMENT_IDS + self._market.ledger.next_turn(order) % _AMENDMENT_IDS)
        self._send(
            self._codec.bust(
                *self._about(order),
                min(trade.size, LARGEST),
                *wire_price(trade.price),
                change,
                b"ANON" if trade.maker else b"AHX",
                _CONTRA_TRADER,
                own_id,
                _exec_id(order, trade),
            )
        )

    def rejected(self, request: Fields, kind: bytes, why: Refused, target: Order | None = None) -> None:
        ids = _raw(request["ClOrdID"]), _raw(request.get("OrigClOrdID", ""))
        self._send(
            self._codec.reject(
                *self._answer(request, target), *ids, kind, why.code, f"REJ - {why.text}".encode()
            )
        )

    def _pend_cancel(self, request: Fields, order: Order) -> None:
        if self._pending_acks:
            self._send(self._codec.cancel_ack(*self._answer(request, order), _raw(request["ClOrdID"])))

    def _about(self, order: Order) -> tuple[Any, ...]:
        ticket, time = order.ticket, transact_time(self._timers.now)
        echo = ticket.firm, ticket.sub_id, ticket.account
        return len(self._sent) + 1, order.id & LARGEST, time, *echo, str(order.client_id).encode()

    def _answer(self, request: Fields, order: Order | None) -> tuple[Any, ...]:
        order_id = request.get("MEOrderID") or (order.id & LARGEST if order else 0)
        echo = _raw(request["OnBehalfOfCompID"]), _raw(request["SenderSubID"]), _raw(request["Account"])
        return len(self._sent) + 1, order_id, transact_time(self._timers.now), *echo

    def _provided(self, order: Order, trade: Trade, liquidity: Liquidity) -> Billing:
        if liquidity is _AUCTION:
            old = order.terms.expire_on and local_day(order.time) < local_day(trade.time)
            code = b"6" if order.book.phase is Phase.CLOSING_CALL else b"4" if old else b"5"
            return code, code, b"ANON", b""
        hidden = order.terms.hidden
        if order.terms.max_floor:
            hidden = self._emptied.pop(order.id, None) == order.turn
            if order.leaves and not order.shown:
                self._emptied[order.id] = order.turn
        return _PROVIDER[0 if hidden else bisect_right(_TIER_STARTS, trade.size)]


def _exec_id(order: Order, trade: Trade) -> bytes:
    return b"%010d" % ((2 * trade.id - (order is trade.taker)) % _AMENDMENT_IDS)


def _raw(text: str) -> bytes:
    return text.encode(TEXT_ENCODING)
