"""What the client makes of each report."""

from dataclasses import replace
from datetime import date

from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.us.series import Series
from nyxsim.protocols.arcadirect import values
from nyxsim.protocols.trading import (
    Amendment,
    Details,
    Event,
    Fill,
    Instructions,
    Refusal,
    Report,
    Verb,
    decimal_price,
)
from nyxsim.protocols.wire import Message

_VALIDITIES = {code.decode(): validity for code, validity in values.VALIDITIES.items()}
_SHORT_EVENTS = {
    "a.1": Event.ACCEPTED,
    "2.1": Event.TRADED,
    "5.1": Event.REPLACED,
    "4.1": Event.CANCELLED,
    "4.2": Event.SELF_TRADE,
}
_EXEC_TYPES = {
    "0": Event.ACCEPTED,
    "1": Event.TRADED,
    "2": Event.TRADED,
    "3": Event.EXPIRED,
    "4": Event.CANCELLED,
    "5": Event.REPLACED,
    "6": None,
    "E": None,
    "C": Event.SELF_TRADE,
}
_SHORT_SALES = ("5", "6", "9")
_SIDES = {"1": Side.BUY, "8": Side.BUY, "2": Side.SELL} | dict.fromkeys(_SHORT_SALES, Side.SELL)
_LIQUIDITY = {
    code: meaning
    for meaning, codes in {
        "added": "ABDMSJI",
        "removed": "RELK",
        "auction": "OGZ",
        "routed": "XHCFNWUYT",
    }.items()
    for code in codes
}
_REFUSED = {"1": Verb.ENTER, "2": Verb.CANCEL, "3": Verb.REPLACE}


def read(message: Message) -> Report | Amendment | Refusal | None:
    """Crosses, allocations and risk messages change no order that the client tracks."""
    if message.type == "8.1":
        return _refusal(message)
    if message.type == "C.1":
        size = {"1": 0, "2": message["Qty"]}[message["Type"]]
        price = decimal_price(message["Price"], message["PriceScale"])
        return Amendment(message["ClOrdID"], message["ExecID"], size, price)
    if message.type == "2.2":
        return _verbose(message)
    if message.type == "2.3":
        return _of_leg(message)
    event = _SHORT_EVENTS.get(message.type)
    return _report(event, message) if event else None


def _refusal(message: Message) -> Refusal:
    verb, client_id = _REFUSED.get(message["RejectedMsgType"], Verb.ENTER), message["ClOrdID"]
    if verb is Verb.CANCEL:
        client_id = message["OrigClOrdID"] or client_id
        verb = Verb.CANCEL if client_id else Verb.CANCEL_ALL
    return Refusal(verb, client_id, 0, message["Text"])


def _report(event: Event, message: Message) -> Report:
    # An id that an override has cut short would name the wrong order in a request.
    order_id = 0 if "OrderID" in message.layout.narrowed else message["OrderID"]
    report = Report(event, message["ClOrdID"], order_id)
    indicator = message.fields.get("LiquidityIndicator", "")
    if event is Event.ACCEPTED:
        return replace(report, blind=indicator == "2")
    if event is Event.SELF_TRADE and indicator:  # Without one, the mode is one that cancels whole orders.
        return replace(report, cut=message["LastShares"])
    if event is Event.TRADED:
        price = decimal_price(message["LastPrice"], message.fields.get("PriceScale", "4"))
        side, size = _SIDES[message["Side"]], message["LastShares"]
        return replace(report, fill=Fill(message["ExecID"], side, size, price, _LIQUIDITY.get(indicator, "")))
    return report


def _verbose(message: Message) -> Report | Amendment | Refusal | None:
    if message["ExecType"] == "8":
        return Refusal(Verb.ENTER, message["ClOrdID"], 0, message["Text"])
    event, change = _EXEC_TYPES[message["ExecType"]], message["ExecTransType"]
    if event is Event.TRADED and change in ("1", "2"):
        size = message["LastShares"] if change == "2" else 0
        price = decimal_price(message["LastPrice"], "4")
        return Amendment(message["ClOrdID"], message["ExecRefID"], size, price)
    if event is None:
        return None
    report = _report(event, message)
    describes = message.type == "2.2" and event in (Event.ACCEPTED, Event.REPLACED)
    return replace(report, details=_details(message)) if describes else report


def _of_leg(message: Message) -> Report | Amendment | Refusal | None:
    news, leg = _verbose(message), message["LegRefID"]
    if not isinstance(news, Report):
        return news
    fill = news.fill and replace(news.fill, leg=leg)
    return replace(news, fill=fill, leg=leg, completes_leg=message["ExecType"] == "2")


def _details(message: Message) -> Details | None:
    """2.2 echoes no ExecInst, market or shown size, so those are left out."""
    symbol: str | None = message["Symbol"]
    if message["StrikePrice"]:
        expiry, strike = date.fromisoformat(message["StrikeDate"]), message["StrikePrice"] * values.FIXED_UNIT
        symbol = Series(message["Symbol"], expiry, bool(message["PutOrCall"]), strike).symbol
    if symbol is None:
        return None
    price = decimal_price(message["Price"], "4") if message["Price"] else None
    instructions = Instructions(
        price_type={"P": PriceType.PEG}.get(
            message["OrdType"], PriceType.LIMIT if price else PriceType.MARKET
        ),
        validity=_VALIDITIES.get(message["TimeInForce"], Validity.DAY),
        short=message["Side"] in _SHORT_SALES,
        cross=message["Side"] in ("8", "9"),
        hidden=message["OrdType"] == "7",
        stop=str(decimal_price(message["StopPx"], "4")) if message["StopPx"] else None,
        peg_offset=decimal_price(message["PegDifference"], "4") if message["PegDifference"] else None,
        account=message["Account"],
    )
    return Details(symbol, _SIDES[message["Side"]], message["OrderQty"], price, instructions)
