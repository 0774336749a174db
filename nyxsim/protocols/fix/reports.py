"""From the engine's events to Execution Reports and Order Cancel Rejects."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from nyxsim.engine.complex import ComplexOrder, LegOrder
from nyxsim.engine.events import End, Liquidity, Trade, TradeState
from nyxsim.engine.orders import ClientId, Order
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers
from nyxsim.protocols.fix.framing import clean, seal, timestamp
from nyxsim.protocols.fix.instruments import AMEX_OPTIONS, EQUITIES
from nyxsim.protocols.fix.reading import Refused, price_text
from nyxsim.protocols.fix.session import message
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Fields, written
from nyxsim.protocols.session import Outbox
from nyxsim.protocols.utp_eu import values as eu_values

_NO_FILL = "32=0\x0131=0\x01"
_LIQUIDITY = {
    **dict.fromkeys((Liquidity.ADDED, Liquidity.ADDED_MIDPOINT), "A"),
    **dict.fromkeys((Liquidity.REMOVED, Liquidity.REMOVED_MIDPOINT), "R"),
    **dict.fromkeys((Liquidity.AUCTION, Liquidity.CROSSED), "O"),
    Liquidity.ADDED_BLIND: "B",
    Liquidity.ROUTED: "X",
}
_LAST_MARKETS = {EQUITIES: "P", AMEX_OPTIONS: "AO"}
_REJECT_REASONS = {Reason.UNKNOWN_SYMBOL: 1, Reason.MARKET_CLOSED: 2, Reason.DUPLICATE_ID: 6}
_CANCEL_REJECT_REASONS = {
    Reason.FINISHED_ORDER: 0,
    **dict.fromkeys((Reason.UNKNOWN_ORDER, Reason.FOREIGN_ORDER, Reason.SUPERSEDED_ID), 1),
}
_ECHOED_IN_A_REJECT = (
    "1",
    "55",
    "65",
    "167",
    "200",
    "205",
    "201",
    "202",
    "207",
    "54",
    "38",
    "40",
    "44",
    "59",
    "18",
)


class Options(NamedTuple):
    """What a session has asked its reports to hold."""

    busts: bool = True
    liquidity: bool = False
    trade_id: bool = False
    broker: bool = False


class FixReports:
    """The European port's: standard FIX 4.2, with the binary port's error codes."""

    sub_id = ""
    expired = "C"

    def __init__(self, user: str, outbox: Outbox, timers: Timers, pending_acks: bool) -> None:
        self.exchange = ""
        self.options = Options()
        self.pending_acks = pending_acks
        self._user = user
        self._sent = outbox.frames
        self._send = outbox.send
        self._timers = timers

    def send(self, type: str, body: str, to: str = "") -> None:
        header = self.sub_id + (to and _addressed(to))
        self._send(
            message(type, self.exchange, self._user, len(self._sent) + 1, self._timers.now, header + body)
        )

    def accepted(self, order: Order) -> None:
        for part in order.legs if isinstance(order, ComplexOrder) else (order,):
            self._report(part, "0", "0", "New Order")

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        status, text = ("1", "Partially Filled") if order.leaves else ("2", "Filled")
        fill = (
            f"32={trade.size}\x0131={price_text(trade.price)}\x01{self._about_fill(order, trade, liquidity)}"
        )
        self._report(order, status, status, text, fill, fill_id=_fill_id(order, trade))

    def replaced(self, order: Order, previous_id: ClientId) -> None:
        previous = f"41={previous_id}\x01{_NO_FILL}"
        if self.pending_acks and previous_id != order.client_id:
            self._report(order, "E", "E", "Replace Pending", previous)
        self._report(order, "5", self._replaced_status(order), "Replaced", previous)

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        previous = _NO_FILL if request_id is None else f"41={order.client_id}\x01{_NO_FILL}"
        if self.pending_acks and order.end is End.CANCELLED:
            self._report(
                order, "6", "6", "Cancel Pending", previous, request_id, leaves=order.size - order.filled
            )
        status, text = self._status(order), "Expired" if order.end is End.EXPIRED else "Cancelled"
        for part in order.legs if isinstance(order, ComplexOrder) else (order,):
            self._report(part, status, status, text, previous, request_id, leaves=0)

    def prevented(self, order: Order, contra: Order, size: int, liquidity: Liquidity | None) -> None:
        status = "C" if order.end else self._status(order)
        self._report(order, "C", status, clean(f"Self {contra.client_id}"), f"32={size}\x0131=0\x01")

    def amended(self, order: Order, trade: Trade) -> None:
        if self.options.busts:
            change, text = ("1", "Busted") if trade.state is TradeState.BUSTED else ("2", "Corrected")
            fill = f"19={_fill_id(order, trade)}\x0132={trade.size}\x0131={price_text(trade.price)}\x01"
            self._report(
                order,
                "2" if order.filled == order.size else "1",
                self._status(order),
                text,
                fill,
                change=change,
            )

    def status(self, order: Order) -> None:
        status = self._status(order)
        self._report(order, status, status, "Status", change="3")

    def rejected(self, request: Fields, why: Refused, *, asked_status: bool = False) -> None:
        """An order that never was. Its own tags come back as they came."""
        echo = {"55": "[N/A]"} | {tag: request[tag] for tag in _ECHOED_IN_A_REJECT if tag in request}
        reason = 5 if asked_status else _REJECT_REASONS.get(why.reason, 0) if why.reason else 0
        report = {
            "37": 0,
            "11": request["11"],
            "17": _report_id(0, len(self._sent) + 1),
            "20": 3 if asked_status else 0,
        }
        report |= {"150": 8, "39": 8, "103": reason, **echo, "442": 3 if request["35"] == "AB" else None}
        report |= {"32": 0, "31": 0, "151": 0, "14": 0, "6": 0, "60": timestamp(self._timers.now)}
        self.send("8", written(report | self._cause(why)), request.get("50", ""))

    def change_rejected(self, request: Fields, why: Refused, order: Order | None) -> None:
        reason = _CANCEL_REJECT_REASONS.get(why.reason) if why.reason else None
        report = {"37": None, "11": request["11"], "41": request.get("41", request["11"])}
        report |= {"60": timestamp(self._timers.now), "434": 1 if request["35"] == "F" else 2, "102": reason}
        self.send(
            "9", written(report | self._about_order(request, order) | self._cause(why)), request.get("50", "")
        )

    def _cause(self, why: Refused) -> Fields:
        code, text = (
            eu_values.error(why.reason)
            if why.reason in eu_values.REASON_CODES and why.reason
            else (why.code, why.text)
        )
        return {"9955": code or None, "58": clean(text)}

    def _about_order(self, request: Fields, order: Order | None) -> Fields:
        return {
            "37": order.id if order else "NONE",
            "39": self._status(order) if order else 8,
            "18": request.get("18"),
        }

    def _about_fill(self, order: Order, trade: Trade, liquidity: Liquidity) -> str:
        return f"9730={_LIQUIDITY[liquidity]}\x01" if self.options.liquidity else ""

    def _replaced_status(self, order: Order) -> str:
        return "1" if order.filled else "5"

    def _status(self, order: Order) -> str:
        if order.end is None:
            return "1" if order.filled else "0"
        return {End.FILLED: "2", End.EXPIRED: self.expired}.get(order.end, "4")

    def _report(
        self,
        order: Order,
        exec_type: str,
        status: str,
        text: str,
        more: str = _NO_FILL,
        client_id: ClientId | None = None,
        *,
        fill_id: str = "",
        leaves: int | None = None,
        change: str = "0",
    ) -> None:
        ticket: Ticket = order.ticket
        whole, limit, average = order, order.limit, order.filled and order.cost // order.filled
        if ticket.debit_sign:
            whole = order.parent if isinstance(order, LegOrder) else order
            sign = ticket.debit_sign * whole.side
            limit, average = whole.limit and sign * whole.limit, sign * average if whole is order else average
        now, number = timestamp(self._timers.now), len(self._sent) + 1
        side = ("1" if order.side > 0 else "2") if fill_id and order.terms.cross else ticket.side_code
        # The header is `session.message`'s, written out here so that the whole report is joined once.
        report = (
            f"35=8\x0149={self.exchange}\x0156={self._user}\x0134={number}\x0152={now}\x01"
            f"{self.sub_id}{ticket.sub_id and _addressed(ticket.sub_id)}"
            f"37={whole.id}\x0111={client_id or whole.client_id}\x01"
            f"17={fill_id or _report_id(whole.id, number)}\x0120={change}\x01"
            f"150={exec_type}\x0139={status}\x01{ticket.echo}54={side}\x0138={order.size}\x01"
            f"{_limit_tag(limit)}{more}151={order.leaves if leaves is None else leaves}\x01"
            f"14={order.filled}\x016={average and price_text(average)}\x0160={now}\x0158={text}\x01"
        )
        self._send(seal(report))


class ArcaReports(FixReports):
    sub_id = "50=ARCA\x01"
    expired = "4"

    def bulk_cancel_taken(self, request: Fields) -> None:
        report = {
            "37": request["37"],
            "11": request["11"],
            "17": _report_id(0, len(self._sent) + 1),
            "20": 0,
            "150": 6,
            "39": 6,
        }
        report |= {"55": request.get("55", "[N/A]"), "54": request.get("54", "7"), "151": 0, "14": 0, "6": 0}
        self.send("8", written(report | {"58": "Bulk Cancel Pending"}), request.get("50", ""))

    def _cause(self, why: Refused) -> Fields:
        return {"58": clean(f"{why.code} {why.text}" if why.code else why.text)}

    def _about_order(self, request: Fields, order: Order | None) -> Fields:
        return {"37": request.get("37", request["11"]), "39": 8}

    def _about_fill(self, order: Order, trade: Trade, liquidity: Liquidity) -> str:
        options, market = self.options, order.ticket.market
        about = f"30={_LAST_MARKETS.get(market, 'PO')}\x01"
        if options.liquidity:
            code = _LIQUIDITY[liquidity]
            about += f"9730={'A' if code == 'B' and market == AMEX_OPTIONS else code}\x01"
        if market == EQUITIES and options.trade_id:
            about += f"9731={trade.id}\x01"
        if market == EQUITIES and options.broker:
            about += f"76={clean(order.terms.firm)}\x01"
        return about

    def _replaced_status(self, order: Order) -> str:
        return "5"


def _fill_id(order: Order, trade: Trade) -> str:
    return f"{trade.id}{1 if order.side > 0 else 2}"


def _report_id(order_id: int, number: int) -> int:
    """It ends in 0, and a fill's never does."""
    return (order_id or 9) * 10**8 + number * 10


def _addressed(sub_id: str) -> str:
    return f"57={sub_id}\x01"


@lru_cache(maxsize=4096)
def _limit_tag(limit: int | None) -> str:
    return "" if limit is None else f"44={price_text(limit)}\x01"
