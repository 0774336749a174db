"""Option crosses: B.1 and B.2 in, and 2.4 out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from nyxsim.engine.complex import ComplexOrder, cross
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import Liquidity, Trade
from nyxsim.engine.orders import ClientId, Order, Participant, PriceType, Side, Terms
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket
from nyxsim.protocols.arcadirect import by_name, reports, requests, values, verbose
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.complex import net_cost, options_market, read_legs
from nyxsim.protocols.arcadirect.requests import Fields
from nyxsim.protocols.layout import Field, Layout
from nyxsim.protocols.reading import BadField, choice, invalid, unsupported
from nyxsim.protocols.session import Outbox

if TYPE_CHECKING:
    from nyxsim.protocols.arcadirect.gateway import ArcaGateway

_NAME = "cross"
_CUSTOMER_CROSS = b"C"
_WITHOUT_RULES = {
    b"F": "facilitation",
    b"P": "price improvement",
    b"S": "solicitation",
    b"Q": "qualified contingent",
}
_NO_EFFECT = {"TimeInForce": b"034", "ExecInst": b"G"}
"""A cross trades at once and in full, which honours any of these."""
_PRICE_TYPES = {values.MARKET: PriceType.MARKET, values.LIMIT: PriceType.LIMIT}
_SIDES = {b"1": Side.BUY, b"2": Side.SELL}


@dataclass(frozen=True, slots=True)
class CrossTicket:
    """Of one side of a cross, or of one leg of that side."""

    cross_id: int
    side_code: bytes = b""
    ref_id: int = 0
    reports: str = _NAME


class Crosses:
    def __init__(
        self, codec: Codec, engine: Engine, participant: Participant, outbox: Outbox, gateway: ArcaGateway
    ) -> None:
        self._wire = codec.wire
        self._engine = engine
        self._participant = participant
        self._gateway = gateway
        self.handlers = {codec.wire[id]: partial(self._enter, codec.wire[id]) for id in ("B.1", "B.2")}
        gateway.reporters[_NAME] = self

    def accepted(self, order: Order) -> None:
        for part in order.legs if isinstance(order, ComplexOrder) else (order,):
            self._report(part, b"0", OrderID=order.id)

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        self._report(order, b"2", **verbose.of_trade(trade))

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        raise AssertionError("an accepted cross always fills")

    def amended(self, order: Order, trade: Trade) -> None:
        change = {"ExecTransType": reports.amendment(trade), "ExecRefID": trade.id}
        self._report(order, b"2", **change, **verbose.of_trade(trade))

    def _enter(self, layout: Layout, frame: bytes) -> None:
        fields, slots = by_name.read(layout, frame), layout.fields["Sides"]
        sides = requests.blocks_of(slots, fields["Sides"])
        assert slots.block is not None
        try:
            _check_kind(fields)
            first, second = (self._order(fields | side, slots.block.fields.get("Legs")) for side in sides)
            reason = cross.enter(self._engine, fields["CrossID"], first, second)
            text = reason.value if reason else None
        except BadField as fault:
            text = fault.text
        if text is not None:
            for side in sides:
                ids = {"ClOrdID": side["ClOrdID"], "CrossID": fields["CrossID"]}
                self._send(ExecType=b"8", Side=side["Side"], Text=text.encode(), **ids)

    def _order(self, fields: Fields, leg_slots: Field | None) -> Order:
        """From the cross's own fields together with one side's."""
        owner, client_id, size = self._participant, fields["ClOrdID"], fields["OrderQty"]
        if not 0 < client_id < values.LARGEST:
            raise invalid("ClOrdID", client_id)
        market = cast(OptionsMarket, self._engine.markets[options_market(fields["ExDestination"])])
        terms, cross_id = _terms(fields), fields["CrossID"]
        as_given = leg_slots is None or self._gateway.preferences.debit_is_positive
        price = net_cost(fields["Price"], fields["PriceScale"], as_given)
        if leg_slots is None:
            side = choice("Side", fields["Side"], _SIDES)
            book = market.book(series_of(fields))
            if isinstance(book, Reason):
                raise BadField("Symbol", book.value)
            return Order(
                owner, client_id, book, side, size, price, terms, CrossTicket(cross_id, fields["Side"])
            )
        legs, named = read_legs(leg_slots, fields, size, _NAME)
        tickets = [CrossTicket(cross_id, leg.side_code, leg.ref_id) for leg in named]
        order = market.complex.order(
            owner, client_id, legs, size, price, terms, CrossTicket(cross_id), tickets
        )
        if isinstance(order, Reason):
            raise BadField("Legs", order.value)
        return order

    def _report(self, order: Order, exec_type: bytes, **fields: Any) -> None:
        ticket: CrossTicket = order.ticket
        ids = {"ClOrdID": order.client_id, "OrderID": order.id, "CrossID": ticket.cross_id}
        self._send(ExecType=exec_type, Side=ticket.side_code, LegRefID=ticket.ref_id, **ids | fields)

    def _send(self, **fields: Any) -> None:
        by_name.send(self._gateway.reports, self._wire["2.4"], **{"ExecTransType": b"0", **fields})


def series_of(fields: Fields) -> str:
    """For a message that has no UnderQty or CorporateAction."""
    named = (fields[name] for name in ("StrikePrice", "Symbol", "StrikeDate", "PutOrCall"))
    return requests.series_symbol(*named, 0, b"")


def _check_kind(fields: Fields) -> None:
    kind = fields["SpecialOrderType"]
    if kind in _WITHOUT_RULES:
        raise BadField("SpecialOrderType", f"Unsupported cross: {_WITHOUT_RULES[kind]}")
    if kind != _CUSTOMER_CROSS:
        raise invalid("SpecialOrderType", kind)
    for name, allowed in _NO_EFFECT.items():
        if fields[name] not in allowed:
            raise unsupported(name, fields[name])
    if fields["DeliverToCompID"] not in (b"", b"PCS"):
        raise unsupported("DeliverToCompID", fields["DeliverToCompID"])


def _terms(fields: Fields) -> Terms:
    if fields["CustomerOrFirm"] == b"R":
        raise unsupported("CustomerOrFirm", b"R")
    if fields["CoveredOrUncovered"] not in b"EC":
        raise invalid("CoveredOrUncovered", fields["CoveredOrUncovered"])
    return Terms(price_type=choice("OrdType", fields["OrdType"], _PRICE_TYPES), **requests.sender(fields))
