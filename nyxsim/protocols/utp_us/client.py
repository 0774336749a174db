"""The client's side of UTPDirect for NYSE equities: D, G and F out, and both kinds of fill in."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from nyxsim.engine.orders import PriceType, SelfTrade, Side, Validity
from nyxsim.engine.prices import parse_price
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Event,
    Fill,
    News,
    Refusal,
    Report,
    Request,
    Translator,
    Verb,
    coded,
    decimal_price,
)
from nyxsim.protocols.wire import Message

_SERIALS = 9999
LAST_ID = 6 * 26 * 26 * _SERIALS
"""Orders have the branches AAA to FZZ and cancels IAA to NZZ, of which none is reserved."""
_ORDERS, _CANCELS = "A", "I"
_DATE = "01012010"
"""The exchange takes any date. With a fixed one, an order's id is the same in every run."""
_OURS = re.compile(rf"([A-F][A-Z]{{2}}) (?!0000)([0-9]{{4}})/{_DATE}")
_LARGEST = 2**32 - 1

_ORDER_TYPES = {PriceType.LIMIT.value: "2", PriceType.MARKET.value: "1", PriceType.MIDPOINT.value: "2"}
_ON_CLOSE = {"1": "5", "2": "B"}
_TIMES_IN_FORCE = {
    Validity.DAY.value: "0",
    Validity.TILL_DATE.value: "1",
    Validity.ON_OPEN.value: "2",
    Validity.IOC.value: "3",
    Validity.ON_CLOSE.value: "0",
}
_SELF_TRADE = {SelfTrade.CANCEL_NEWER.value: "N", SelfTrade.CANCEL_OLDER.value: "O"}
_AS_GIVEN = {"min_size": "MinimumTradeSize", "max_floor": "MaxFloorQty", "account": "Account"}
_CARRIED = {*_AS_GIVEN, "price_type", "validity", "expiry", "short", "stop", "hidden", "self_trade"}
_CARRIED |= {"pnp", "sweep", "alo", "market", "firm"}

_EVENTS = {"a.1": Event.ACCEPTED, "5.1": Event.REPLACED, "2.1": Event.TRADED, "X.1": Event.TRADED}
_ENDS = {3: Event.EXPIRED, 4: Event.SELF_TRADE}
_REFUSED = {"1": Verb.ENTER, "2": Verb.CANCEL, "3": Verb.REPLACE}
_SIDES = dict.fromkeys("13", Side.BUY) | dict.fromkeys("2456", Side.SELL)
_LIQUIDITY = dict.fromkeys("19", "removed") | dict.fromkeys("28", "added") | dict.fromkeys("4567", "auction")


def id_text(client_id: int) -> str:
    """The ClOrdID of an order: 1 is `AAA 0001/01012010`."""
    if client_id < 0:
        return (-client_id).to_bytes((client_id.bit_length() + 7) // 8).decode(TEXT_ENCODING)
    if not 0 < client_id <= LAST_ID:
        raise BadRequest(f"utp-us carries client ids from 1 to {LAST_ID}, not {client_id}")
    return _spelt(_ORDERS, client_id - 1)


def id_number(text: str) -> int:
    """Another program's ClOrdID gives a negative number, so that it is never taken for one of ours."""
    if not (ours := _OURS.fullmatch(text)):
        return -int.from_bytes(text.encode(TEXT_ENCODING))
    first, second, third = (ord(letter) - ord("A") for letter in ours[1])
    return ((first * 26 + second) * 26 + third) * _SERIALS + int(ours[2])


def _spelt(first: str, index: int) -> str:
    branch, serial = divmod(index, _SERIALS)
    letters = (ord(first) + branch // 26**2, ord("A") + branch // 26 % 26, ord("A") + branch % 26)
    return f"{bytes(letters).decode()} {serial + 1:04d}/{_DATE}"


class UtpUsTranslator(Translator):
    asks_status = False

    def write(self, request: Request, seq_num: int, user: str) -> bytes:
        if request.verb is Verb.STATUS:
            raise BadRequest("utp-us has no status request")
        if request.verb is Verb.CANCEL_ALL:
            raise BadRequest("utp-us has no bulk cancel: cancel each order")
        if request.details is None:
            raise BadRequest(
                "a utp-us cancel must state the symbol and side, and no report has given those of "
                f"order {request.client_id}: send an F.1 for {id_text(request.client_id)!r}"
            )
        fields = _fields(request.details, user)
        fields |= {"SeqNum": seq_num, "ClOrdID": id_text(request.client_id), "MEOrderID": request.order_id}
        if request.verb is Verb.CANCEL:
            own_id = _spelt(_CANCELS, (request.client_id - 1) % LAST_ID)
            fields |= {"ClOrdID": own_id, "OrigClOrdID": fields["ClOrdID"]}
            layout = self.wire["F.1"]
        elif request.verb is Verb.REPLACE:
            fields["OrigClOrdID"] = id_text(request.previous_id)
            layout = self.wire[f"G.{_variant(fields)}"]
        else:
            layout = self.wire[f"D.{_variant(fields)}"]
        return layout.encode({name: value for name, value in fields.items() if name in layout.fields})

    def read(self, message: Message) -> News | None:
        if message.type == "8.1":
            verb = _REFUSED[message["RejectMsgType"]]
            named = message["OrigClOrdID" if verb is Verb.CANCEL else "ClOrdID"]
            return Refusal(verb, id_number(named), message["RejectReason"], message["Text"])
        if message.type == "C.1":
            size = {"1": 0, "2": message["ReportQty"]}[message["CorrectionType"]]
            price = decimal_price(message["Price"], message["PriceScale"])
            return Amendment(id_number(message["ClOrdID"]), int(message["ExecRefID"]), size, price)
        if message.type == "4.1":
            event, named = _ENDS.get(message["InformationCode"], Event.CANCELLED), message["OrigClOrdID"]
        elif message.type in _EVENTS:
            event, named = _EVENTS[message.type], message["ClOrdID"]
        else:
            return None
        # An id that an override has cut short would name the wrong order in a request.
        order_id = 0 if "MEOrderID" in message.layout.narrowed else message["MEOrderID"]
        return Report(event, id_number(named), order_id, _fill(message) if event is Event.TRADED else None)


def _fill(message: Message) -> Fill:
    scale = message["PriceScale" if message.type == "2.1" else "LastPriceScale"]
    return Fill(
        int(message["ExecID"]),
        _SIDES[message["Side"]],
        message["LastShares"],
        decimal_price(message["LastPrice"], scale),
        "routed" if message["ContraBroker"] == "AHX" else _LIQUIDITY.get(message["BillingIndicator"], ""),
    )


def _variant(fields: dict[str, Any]) -> int:
    """The smallest that holds them."""
    if fields["ExecInst"] == "M" or fields["RoutingInstruction"] == "A":
        return 4
    return 3 if "SelfTradeType" in fields else 2 if "MinimumTradeSize" in fields else 1


def _fields(details: Details, user: str) -> dict[str, Any]:
    """Every field that says something of this order, in any variant."""
    given: dict[str, Any] = {name: value for name, value in details.instructions.items() if value}
    if unknown := [name for name in given if name not in _CARRIED]:
        raise BadRequest(f"a utp-us order cannot carry {unknown[0]}")
    if "short" in given and details.side is Side.BUY:
        raise BadRequest("only a sale can be short")
    if "hidden" in given and "max_floor" in given:
        raise BadRequest("utp-us cannot carry both hidden and max_floor: each needs MaxFloorQty")
    coded("utp-us", "market", given.get("market", "nyse"), {"nyse": None})
    symbol, firm = details.symbol, given.get("firm", user)
    fields = {
        "Symbol": symbol.replace(".", " ") if isinstance(symbol, str) else symbol,
        "Side": "1" if details.side is Side.BUY else "5" if "short" in given else "2",
        "OrderQty": details.size,
        "OrderCapacity": "A",
        "OnBehalfOfCompID": firm,
        "DOTReserve": "Y" if "hidden" in given or "max_floor" in given else "N",
        "RoutingInstruction": _routing(given),
        **_kind(details.price, given),
        **{field: given[name] for name, field in _AS_GIVEN.items() if name in given},
    }
    if "self_trade" in given:
        mode = coded("utp-us", "self_trade", given["self_trade"], _SELF_TRADE)
        fields |= {"SelfTradeType": mode, "ClientID": str(firm)[:4]}
    return fields


def _kind(limit: Decimal | None, given: dict[str, Any]) -> dict[str, Any]:
    price_type, validity = given.get("price_type", PriceType.LIMIT), given.get("validity", Validity.DAY)
    order_type, stated = coded("utp-us", "price_type", price_type, _ORDER_TYPES), limit
    if given.get("expiry") != (date.max if validity == Validity.TILL_DATE else None):
        raise BadRequest(f"the only expiry that utp-us has is {date.max}, for good till cancelled")
    if "stop" in given:
        if limit is not None or price_type != PriceType.MARKET or validity == Validity.ON_CLOSE:
            raise BadRequest("utp-us carries stop only on a plain market order")
        order_type, stated = "3", given["stop"]
    price = parse_price(stated or 0)
    digits, scale = scaled(price, _LARGEST, preferred=b"4", finest=b"4")
    if digits * UNITS[scale] != price:
        raise BadRequest(f"the price {stated} does not fit utp-us's 4 decimals and 32 bits")
    return {
        "OrderType": _ON_CLOSE[order_type] if validity == Validity.ON_CLOSE else order_type,
        "TimeInForce": coded("utp-us", "validity", validity, _TIMES_IN_FORCE),
        "ExecInst": "M" if price_type == PriceType.MIDPOINT else "",
        "Price": digits,
        "PriceScale": scale.decode(),
    }


def _routing(given: dict[str, Any]) -> str:
    """Neither a sweep nor an ALO routes, so pnp adds nothing to them."""
    if "sweep" in given and "alo" in given:
        raise BadRequest("utp-us cannot carry both sweep and alo: each needs RoutingInstruction")
    if "sweep" in given or "alo" in given:
        return "I" if "sweep" in given else "A"
    if "pnp" in given:
        return "S" if given.get("validity") == Validity.IOC else "D"
    return ""
