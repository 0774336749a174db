"""The verbose profile, in which a 2.2 stands in for every report but a reject."""

from functools import lru_cache
from typing import Any

from nyxsim.engine.events import End, Liquidity, Trade
from nyxsim.engine.orders import ClientId, Order, Side
from nyxsim.engine.us.series import Series
from nyxsim.protocols.arcadirect import reports, values
from nyxsim.protocols.arcadirect.requests import Ticket
from nyxsim.protocols.arcadirect.values import FIXED_UNIT, LARGEST

_NO_TRADE: dict[str, Any] = {
    **dict.fromkeys(("ExecID", "ExecRefID", "LastShares", "LastPrice", "DiscretionOffset"), 0),
    **dict.fromkeys(
        ("ArcaExID", "OrdRejReason", "Text", "DiscretionInst", "LiquidityIndicator", "LastMkt"), b""
    ),
    "ExecTransType": b"0",
}
WHY_ENDED = {
    End.UNFILLED: b"The remainder may not rest",
    End.EXPIRED: b"Expired",
    End.DISCONNECTED: b"Cancelled on disconnect",
    End.NO_PRICE: b"Nothing is left to give it a price",
    End.WOULD_LOCK: b"Would lock or cross the away quote",
    End.MET_HIDDEN: b"Marketable against undisplayed interest",
    End.SELF_TRADE: b"Self-trade prevention",
}


class VerboseReports(reports.ShortReports):
    def accepted(self, order: Order) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].accepted(order)
            return
        self._report(order, b"0", LiquidityIndicator=reports.blindness(order) if order.terms.blind else b"")

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].filled(order, trade, liquidity)
            return
        fields = _trade(order, trade)
        if liquidity is Liquidity.ROUTED and order.ticket.market != values.EQUITIES:
            fields["ExecBroker"] = values.AWAY_BROKER
        indicator = reports.indicator(order, trade.price, liquidity)
        self._report(order, _status(order), LiquidityIndicator=indicator, **fields)

    def replaced(self, order: Order, previous_id: ClientId) -> None:
        self._report(order, b"E", ClOrdID=previous_id)
        self._report(order, b"5")

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].ended(order, request_id)
            return
        assert order.end is not None
        if self._pending_acks and order.end is End.CANCELLED:
            self._report(order, b"6", LeavesQty=order.size - order.filled)
        self._report(order, _status(order), Text=WHY_ENDED.get(order.end, b""))

    def bulk_cancel_taken(self) -> None:
        if self._pending_acks:
            fields = {**self.header(), "ExecTransType": "0", "OrdStatus": "6", "ExecType": "6"}
            self.send(self._codec.wire.encode("2.2", **fields))

    def prevented(self, order: Order, contra: Order, size: int, liquidity: Liquidity | None) -> None:
        self._report(
            order,
            b"C",
            ExecTransType=b"C",
            OrdStatus=b"C" if order.end else _status(order),
            LastShares=size,
            Text=reports.self_trade_text(contra),
            LiquidityIndicator=values.EQUITY_LIQUIDITY[liquidity] if liquidity else b"",
        )

    def amended(self, order: Order, trade: Trade) -> None:
        if order.ticket.reports:
            self._reporters[order.ticket.reports].amended(order, trade)
            return
        change = {"ExecTransType": reports.amendment(trade), "ExecRefID": trade.id}
        self._report(order, b"2", OrdStatus=_status(order), **change, **_trade(order, trade))

    def _report(self, order: Order, exec_type: bytes, **fields: Any) -> None:
        ticket: Ticket = order.ticket
        terms, option = order.terms, ticket.market != values.EQUITIES
        state = {
            "ClOrdID": order.client_id,
            "OrderID": order.id,
            "OrderQty": order.size,
            "Price": _fixed(order.limit or 0),
            "LeavesQty": order.leaves,
            "CumQty": order.filled,
            "AvgPx": _fixed(order.cost // order.filled + FIXED_UNIT // 2) if order.filled else 0,
            "StopPx": _fixed(ticket.terms.stop or 0),
            "PegDifference": terms.peg_offset // FIXED_UNIT,
            "OpenClose": ticket.open_close,
            "OrdStatus": exec_type,
            "ExecType": exec_type,
            "Side": b"5" if ticket.side_code == b"S" else ticket.side_code,
            "OrdType": ticket.ord_type,
            "TimeInForce": ticket.time_in_force,
            "Account": ticket.account,
            "ExecBroker": b"" if option else terms.firm.encode(),
        }
        instrument = _instrument(order.book.instrument.symbol, option)
        self.send(self._codec.verbose(**{**self.header(), **_NO_TRADE, **instrument, **state, **fields}))


def _status(order: Order) -> bytes:
    if order.end is None:
        return b"1" if order.filled else b"0"
    return {End.FILLED: b"2", End.EXPIRED: b"3"}.get(order.end, b"4")


def of_trade(trade: Trade) -> dict[str, Any]:
    return {
        "ExecID": trade.id,
        "ArcaExID": b"%d" % (reports.FIRST_TRADE_ID + trade.id),
        "LastShares": min(trade.size, LARGEST),
        "LastPrice": _fixed(trade.price),
    }


def _trade(order: Order, trade: Trade) -> dict[str, Any]:
    return {
        **of_trade(trade),
        "Side": b"1" if order.side is Side.BUY else values.SELLER_CODES[order.ticket.side_code],
        "LastMkt": reports.last_market(order.ticket.market, order.book.instrument.symbol),
    }


@lru_cache(maxsize=4096)
def _instrument(symbol: str, option: bool) -> dict[str, Any]:
    series = Series.parse(symbol) if option else None
    if series is None:
        return {"Symbol": symbol.encode(), "StrikeDate": b"", "PutOrCall": 0, "StrikePrice": 0}
    return {
        "Symbol": series.root.encode(),
        "StrikeDate": f"{series.expiry:%Y%m%d}".encode(),
        "PutOrCall": int(series.call),
        "StrikePrice": series.strike // FIXED_UNIT,
    }


def _fixed(price: int) -> int:
    """Orders cannot pass the ceiling, but a price that the engine derives from them might."""
    return min(price // FIXED_UNIT, LARGEST)
