"""Complex orders: D.4 in, and 2.3 out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

from nyxsim.engine.complex import ComplexOrder, Leg
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import End, Liquidity, Trade
from nyxsim.engine.orders import ClientId, Order, Participant, PriceType, Terms
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.venues import OptionsMarket
from nyxsim.protocols.arcadirect import reports, requests, values, verbose
from nyxsim.protocols.arcadirect.codec import Codec
from nyxsim.protocols.arcadirect.requests import Fields
from nyxsim.protocols.arcadirect.values import LARGEST
from nyxsim.protocols.layout import Field
from nyxsim.protocols.reading import BadField, choice, invalid, is_name, text_of, unsupported
from nyxsim.protocols.session import Outbox

if TYPE_CHECKING:
    from nyxsim.protocols.arcadirect.gateway import ArcaGateway

_NAME = "complex"
_PRICE_TYPES = {values.MARKET: PriceType.MARKET, values.LIMIT: PriceType.LIMIT}
_INSTRUCTIONS = {
    "ExecInst": {b"M": "plus", b"6": "pnp"},
    "ExtendedExecInst": {b"M": "plus", b"W": "wait"},
    "ExtendedPNP": {b"P": "plus"},
    "DeliverToCompID": {},
}
_WITHOUT_RULES = {("TimeInForce", b"5"): "(GTX)", ("ExtendedExecInst", b"C"): "(COA)"}
_REJECT_REASONS = {Reason.UNKNOWN_SYMBOL: b"1", Reason.TOO_MANY_ORDERS: b"3"}
_NO_TRADE: dict[str, Any] = {
    **dict.fromkeys(("OrderID", "ExecID", "ExecRefID", "LegRefID", "LastShares", "LastPrice"), 0),
    **dict.fromkeys(("ArcaExID", "OrdRejReason", "Side", "Text", "LiquidityIndicator"), b""),
    "ExecTransType": b"0",
}


@dataclass(frozen=True, slots=True)
class ComplexTicket:
    reports: str = _NAME


@dataclass(frozen=True, slots=True)
class LegTicket:
    ref_id: int
    side_code: bytes
    reports: str = _NAME


class ComplexOrders:
    def __init__(
        self, codec: Codec, engine: Engine, participant: Participant, outbox: Outbox, gateway: ArcaGateway
    ) -> None:
        self._engine = engine
        self._participant = participant
        self._gateway = gateway
        self._write = codec.complex_report
        self._layout = layout = codec.wire["D.4"]
        self._read = codec.complex_order
        self.handlers = {layout: self._enter}
        gateway.reporters[_NAME] = self

    def accepted(self, order: Order) -> None:
        for leg in cast(ComplexOrder, order).legs:
            self._report(order, leg.ticket, b"0")

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None:
        indicator, exec_type = values.OPTION_LIQUIDITY[liquidity], b"1" if order.leaves else b"2"
        self._report(order, order.ticket, exec_type, LiquidityIndicator=indicator, **verbose.of_trade(trade))

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        assert order.end is not None
        exec_type = b"3" if order.end is End.EXPIRED else b"4"
        for leg in cast(ComplexOrder, order).legs:
            self._report(order, leg.ticket, exec_type, Text=verbose.WHY_ENDED.get(order.end, b""))

    def amended(self, order: Order, trade: Trade) -> None:
        change = {"ExecTransType": reports.amendment(trade), "ExecRefID": trade.id}
        self._report(order, order.ticket, b"2", **change, **verbose.of_trade(trade))

    def _enter(self, frame: bytes) -> None:
        fields = requests.unpadded(list(self._layout.fields), self._read(frame))
        try:
            order = self._order(fields)
        except BadField as fault:
            self._reject(fields["ClOrdID"], fault.text)
            return
        if reason := order if isinstance(order, Reason) else self._engine.enter(order):
            self._reject(fields["ClOrdID"], reason.value, _REJECT_REASONS.get(reason, b""))

    def _order(self, fields: Fields) -> ComplexOrder | Reason:
        client_id, size, price = fields["ClOrdID"], fields["OrderQty"], fields["Price"]
        if not 0 < client_id < LARGEST:
            raise invalid("ClOrdID", client_id)
        market = cast(OptionsMarket, self._engine.markets[options_market(fields["ExDestination"])])
        terms = _terms(fields)
        legs, tickets = read_legs(self._layout.fields["Legs"], fields, size, _NAME)
        cost: int | None = net_cost(price, fields["PriceScale"], self._gateway.preferences.debit_is_positive)
        if terms.price_type is PriceType.MARKET and not price:
            cost = None
        return market.complex.order(
            self._participant, client_id, legs, size, cost, terms, ComplexTicket(), tickets
        )

    def _reject(self, client_id: int, text: str, code: bytes = b"") -> None:
        self._send(ClOrdID=client_id, ExecType=b"8", OrdRejReason=code, Text=text.encode())

    def _report(self, order: Order, leg: LegTicket, exec_type: bytes, **fields: Any) -> None:
        ids = {"ClOrdID": order.client_id, "OrderID": order.id, "LegRefID": leg.ref_id}
        self._send(ExecType=exec_type, Side=leg.side_code, **ids, **fields)

    def _send(self, **fields: Any) -> None:
        profile = self._gateway.reports
        profile.send(self._write(**{**profile.header(), **_NO_TRADE, **fields}))


def options_market(destination: int) -> str:
    if values.DESTINATIONS.get(destination) == values.EQUITIES:
        raise BadField("ExDestination", "ExDestination must be 103 or 104")
    return requests.market_of(destination, option=True)


def net_cost(price: int, scale: bytes, debit_is_positive: bool) -> int:
    """What the sender pays for one unit."""
    unit = requests.unit_of(scale)
    if price and not unit:
        raise invalid("PriceScale", scale)
    if abs(price) * unit > values.HIGHEST_PRICE:
        raise BadField("Price", "Price must be within 429496.7295 of zero")
    return price * unit if debit_is_positive else -price * unit


def read_legs(slots: Field, fields: Fields, units: int, reporter: str) -> tuple[list[Leg], list[LegTicket]]:
    """From the NumLegs and Legs of a D.4, or of one side of a B.2. `slots` is that Legs field."""
    count = fields["NumLegs"]
    if not 2 <= count <= slots.count:
        raise BadField("NumLegs", (Reason.TOO_FEW_LEGS if count < 2 else Reason.TOO_MANY_LEGS).value)
    blocks = requests.blocks_of(slots, fields["Legs"])
    if any(text_of(block["Symbol"]) for block in blocks[count:]):
        raise BadField("NumLegs", f"NumLegs is {count}, but more legs are filled")
    legs = []
    for number, block in enumerate(blocks[:count], 1):
        try:
            legs.append(_leg(block, units))
        except BadField as fault:
            raise BadField(fault.field, f"Leg {number}: {fault.text}") from None
    return legs, [LegTicket(block["LegRefID"], block["Side"], reporter) for block in blocks[:count]]


def _leg(block: Fields, units: int) -> Leg:
    stock = choice("SecurityType", block["SecurityType"], {b"OPT": False, b"CS": True})
    if stock:
        symbol = text_of(block["Symbol"])
        if not is_name(symbol):
            raise invalid("Symbol", block["Symbol"])
        if block["StrikePrice"]:
            raise BadField("StrikePrice", "a stock takes no StrikePrice")
    else:
        if not block["StrikePrice"]:
            raise invalid("StrikePrice", 0)
        named = (block[name] for name in ("StrikePrice", "Symbol", "StrikeDate", "PutOrCall"))
        symbol = requests.series_symbol(*named, block["UnderQty"] or 0, b"")
    if block["Side"] not in ((b"1", b"2", b"5") if stock else (b"1", b"2")):
        raise invalid("Side", block["Side"])
    if block["OpenClose"] not in (b"", b"O", b"C"):
        raise invalid("OpenClose", block["OpenClose"])
    if block["LegRatioQty"] * units > LARGEST:
        raise BadField("OrderQty", "OrderQty x LegRatioQty overflows")
    return Leg(symbol, values.SIDES[block["Side"]], block["LegRatioQty"])


def _terms(fields: Fields) -> Terms:
    for (name, value), meaning in _WITHOUT_RULES.items():
        if fields[name] == value:
            raise BadField(name, f"{unsupported(name, value).text} {meaning}")
    for name, known in (("OrdType", _PRICE_TYPES), ("TimeInForce", values.VALIDITIES)):
        if fields[name] not in known:
            raise unsupported(name, fields[name])
    asked: dict[str, Any] = {}
    for name, meanings in _INSTRUCTIONS.items():
        if value := fields[name]:
            if value not in meanings:
                raise unsupported(name, value)
            asked[meanings[value]] = True
    if fields["TradingSessionID"].strip(b"123"):
        raise invalid("TradingSessionID", fields["TradingSessionID"])
    return Terms(
        price_type=_PRICE_TYPES[fields["OrdType"]],
        validity=values.VALIDITIES[fields["TimeInForce"]],
        **asked,
        **requests.sender(fields),
    )
