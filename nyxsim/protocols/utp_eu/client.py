"""The client's side of UTP-Direct: D, G, F, H and S out, and both response profiles in."""

from datetime import date, datetime, time
from typing import Any

from nyxsim.engine.orders import PriceType, Validity
from nyxsim.engine.prices import parse_price
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Event,
    Fill,
    Instructions,
    News,
    Prompt,
    Quote,
    QuoteAck,
    Refusal,
    Report,
    Request,
    Translator,
    Verb,
    coded,
    decimal_price,
)
from nyxsim.protocols.utp_eu import values
from nyxsim.protocols.wire import Message

_ORDER_TYPES = {meaning.value: code.decode() for code, meaning in values.PRICE_TYPES.items()}
_TIMES_IN_FORCE = {
    meaning.value: code.decode() for code, meaning in values.VALIDITIES.items() if code.isdigit()
}
_TIMES_IN_FORCE[Validity.TILL_DATE.value] = _TIMES_IN_FORCE[Validity.TILL_TIME]
_AS_GIVEN = {"min_size": "MinQty", "max_floor": "MaxFloor", "account": "Account", "firm": "OnBehalfOfCompID"}
_TRANSLATED = ("price_type", "validity", "expiry", "passive", "cross")

_SHORT_EVENTS = {"a": Event.ACCEPTED, "2": Event.TRADED, "5": Event.REPLACED, "4": Event.CANCELLED}
_EXEC_TYPES = {
    "0": Event.ACCEPTED,
    "1": Event.TRADED,
    "2": Event.TRADED,
    "4": Event.CANCELLED,
    "5": Event.REPLACED,
    "C": Event.EXPIRED,
    "I": Event.DESCRIBED,
}
_ASK_REASONS = {code.decode(): why for why, code in values.ASK_REASONS.items()}
_LIQUIDITY = {"A": "added", "R": "removed", "O": "auction"}


class UtpEuTranslator(Translator):
    def write(self, request: Request, seq_num: int, user: str) -> bytes:
        details, client_id = request.details, request.client_id
        fields: dict[str, Any]
        if request.verb is Verb.CANCEL_ALL:
            raise BadRequest("utp-eu has no bulk cancel: cancel each order")
        if request.verb is Verb.STATUS:
            return self.wire.encode("H", SeqNum=seq_num, OrigClOrdID=client_id)
        if request.verb is Verb.CANCEL:
            fields = {"ClOrdID": -client_id, "OrigClOrdID": client_id, "OrderID": request.order_id}
            if details:
                fields |= {"Symbol": details.symbol, "Side": values.SIDE_CODES[details.side].decode()}
            return self.wire.encode("F", SeqNum=seq_num, **fields)
        assert details is not None
        if request.verb is Verb.ENTER:
            return self.wire.encode("D", SeqNum=seq_num, ClOrdID=client_id, **self._fields("D", details))
        fields = {"ClOrdID": client_id, "OrigClOrdID": request.previous_id, "OrderID": request.order_id}
        return self.wire.encode("G", SeqNum=seq_num, **fields, **self._fields("G", details))

    def write_quote(self, quote: Quote, seq_num: int) -> bytes:
        bid, offer = parse_price(quote.bid or 0), parse_price(quote.offer or 0)
        scale = values.common_scale(bid, offer, b"2")
        if scale is None:
            raise BadRequest(f"the prices {quote.bid} and {quote.offer} do not fit 32 bits on one scale")
        return self.wire.encode(
            "S",
            SeqNum=seq_num,
            QuoteID=quote.id,
            BidPx=bid // UNITS[scale],
            BidSize=quote.bid_size,
            OfferPx=offer // UNITS[scale],
            OfferSize=quote.offer_size,
            PriceScale=scale.decode(),
            Symbol=quote.symbol,
            OneSided=""
            if (quote.bid is None) == (quote.offer is None)
            else "O"
            if quote.bid is None
            else "B",
        )

    def read(self, message: Message) -> News | None:
        if message.type == "8":
            return _refusal(message)
        if message.type == "C":
            size = {1: 0, 2: message["LastShares"]}[message["TradeChangeType"]]
            price = decimal_price(message["LastPx"], message["LastPxScale"])
            return Amendment(message["ClOrdID"], message["ExecID"], size, price)
        extended = message.type == "x"
        event = _EXEC_TYPES[message["ExecType"]] if extended else _SHORT_EVENTS.get(message.type)
        if event is None:
            return _for_issuer(message)
        fill = None
        if event is Event.TRADED:
            fill = Fill(
                message["ExecID"],
                values.SIDES[message["Side"].encode()],
                message["LastShares"],
                decimal_price(message["LastPx"], message["PriceScale" if extended else "LastPxScale"]),
                _LIQUIDITY.get(message["LiquidityIndicator"], ""),
            )
        # An id that an override has cut short would name the wrong order in a request.
        order_id = 0 if "OrderID" in message.layout.narrowed else message["OrderID"]
        details = _details(message) if extended and not fill else None
        return Report(event, message["ClOrdID"], order_id, fill, details)

    def _fields(self, type: str, details: Details) -> dict[str, Any]:
        layout, given = self.wire[type], details.instructions
        fields: dict[str, Any] = {
            "Symbol": details.symbol,
            "Side": (values.CROSS if given.get("cross") else values.SIDE_CODES[details.side]).decode(),
            "OrderQty": details.size,
            "OrderType": coded(
                "utp-eu", "price_type", given.get("price_type", PriceType.LIMIT), _ORDER_TYPES
            ),
            "TimeInForce": coded("utp-eu", "validity", given.get("validity", Validity.DAY), _TIMES_IN_FORCE),
            "ExecInst": "p" if given.get("passive") else "",
        }
        for name, value in given.items():
            if _AS_GIVEN.get(name) in layout.fields:
                fields[_AS_GIVEN[name]] = value
            elif name not in _TRANSLATED:
                raise BadRequest(f"a utp-eu {layout.title} cannot carry {name}")
        if details.price is not None:
            price = parse_price(details.price)
            digits, scale = scaled(price, values.LARGEST, preferred=b"2")
            if digits * UNITS[scale] != price:
                raise BadRequest(f"the price {details.price} has too many digits for utp-eu's 32 bits")
            fields |= {"Price": digits, "PriceScale": scale.decode()}
        if isinstance(expiry := given.get("expiry"), time):
            fields |= {"ExpireTimeFlag": "T", "ExpireTime": f"{expiry:%H%M%S}"}
        elif expiry is not None:
            if not 2000 <= expiry.year <= 2099:
                raise BadRequest(f"utp-eu carries an expiry in the years 2000 to 2099, not {expiry}")
            fields |= {"ExpireTimeFlag": "D", "ExpireTime": f"{expiry:%y%m%d}"}
        return fields


def _for_issuer(message: Message) -> QuoteAck | Prompt | None:
    match message.type:
        case "b":
            return QuoteAck(message["QuoteID"], message["Symbol"])
        case "M":
            return Prompt(message["Symbol"])
        case "L":
            return Prompt(message["Symbol"], _ASK_REASONS[message["Reason"]])
    return None


def _refusal(message: Message) -> Refusal:
    """An `8` does not say what kind of request it refuses, but the way `write` fills the two ids does."""
    client_id, original_id = message["ClOrdID"], message["OrigClOrdID"]
    verb = {-client_id: Verb.CANCEL, client_id: Verb.STATUS, 0: Verb.ENTER}.get(original_id, Verb.REPLACE)
    named = original_id if verb is Verb.CANCEL else client_id
    return Refusal(verb, named, message["ErrorCode"], message["Text"])


def _details(message: Message) -> Details:
    def raw(name: str) -> bytes:
        code: str = message[name]
        return code.encode("latin-1") or b"\0"

    price = decimal_price(message["Price"], message["PriceScale"]) if message["Price"] else None
    price_type, validity = values.PRICE_TYPES[raw("OrderType")], values.VALIDITIES[raw("TimeInForce")]
    if price_type is PriceType.MARKET_TO_LIMIT and price:
        price_type = PriceType.LIMIT  # EUR-1
    expiry: time | date | None = None
    if validity is Validity.TILL_TIME and message["ExpireTimeFlag"] == "T":
        expiry = datetime.strptime(message["ExpireTime"], "%H%M%S").time()
    elif validity is Validity.TILL_TIME:
        validity, expiry = Validity.TILL_DATE, date.fromisoformat("20" + message["ExpireTime"])
    instructions = Instructions(
        price_type=price_type,
        validity=validity,
        expiry=expiry,
        max_floor=message["MaxFloor"],
        passive=values.PASSIVE[raw("ExecInst")],
        cross=raw("Side") == values.CROSS,
        account=message["Account"],
    )
    return Details(message["Symbol"], values.SIDES[raw("Side")], message["OrderQty"], price, instructions)
