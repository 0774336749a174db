"""The client's side of ArcaDirect: D, F and G out, and both short and verbose reports in."""

from dataclasses import replace
from datetime import date
from typing import Any

from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.prices import parse_price
from nyxsim.engine.us.series import CONTRACT_SIZE, Series
from nyxsim.protocols.arcadirect import values
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Event,
    Fill,
    Instructions,
    Refusal,
    Report,
    Request,
    Translator,
    Verb,
    coded,
    decimal_price,
)
from nyxsim.protocols.wire import Message

_MARKETS = {market: code for code, market in values.DESTINATIONS.items()}
_PRICE_TYPES: dict[str, tuple[str, str]] = {
    PriceType.LIMIT: ("2", ""),
    PriceType.MARKET: ("1", ""),
    PriceType.MIDPOINT: ("2", "M"),
    PriceType.PEG: ("P", "R"),
    PriceType.MARKET_PEG: ("P", "P"),
}
"""OrdType and ExecInst."""
_VALIDITIES = {code.decode(): validity for code, validity in values.VALIDITIES.items()}
_TIMES_IN_FORCE = {validity.value: code for code, validity in _VALIDITIES.items() if code}
_SELF_TRADE = {
    terms["self_trade"]: code.decode() for code, terms in values.INSTRUCTIONS["NoSelfTrade"].items()
}
_FLAGS = {
    "pnp": ("ExecInst", "6"),
    "now": ("ExecInst", "1"),
    "all_or_none": ("ExecInst", "G"),
    "hidden": ("ExecInst", "5"),
    "blind": ("ExtendedPNP", "B"),
    "light": ("ExtendedPNP", "L"),
    "alo": ("ExtendedExecInst", "A"),
    "wait": ("ExtendedExecInst", "W"),
    "avoids_midpoint": ("ExtendedExecInst", "0"),
    "sweep": ("ISO", "Y"),
}
_AS_GIVEN = {
    "min_size": "MinQty",
    "max_floor": "MaxFloor",
    "account": "Account",
    "market_maker": "SenderSubID",
}
_IN_CENTS = {"stop": "StopPx", "peg_offset": "PegDifference"}
_CARRIED = {*_FLAGS, *_AS_GIVEN, *_IN_CENTS} | {
    "price_type",
    "validity",
    "cross",
    "short",
    "self_trade",
    "market",
    "firm",
    "customer",
}
_PNP = ("pnp", "blind", "light", "alo", "wait")
_FOR_LIFE = (*_PNP[1:], "avoids_midpoint", "sweep", "self_trade", "firm", "customer", "market_maker")
"""What no replace restates: the order keeps these from its entry."""
_NEVER_DROPPED = ("pnp", "now", "all_or_none", "hidden", "stop", "market", "account")
_VERBOSE_ONLY = {"MinQty", "MaxFloor", "StopPx", "PegDifference"}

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


class ArcaTranslator(Translator):
    asks_status = False

    def keeps_id(self, old: Details, new: Details) -> bool:
        given = old.instructions
        limit = given.get("price_type", PriceType.LIMIT) == PriceType.LIMIT
        return limit and given == new.instructions and any(given.get(name) for name in _PNP)

    def write(self, request: Request, seq_num: int, user: str) -> bytes:
        details = request.details
        if request.verb is Verb.STATUS:
            raise BadRequest("arcadirect has no status request")
        if request.verb is Verb.CANCEL_ALL:
            scope = 2 if request.firm else 1
            return self.wire.encode("F.1", SeqNum=seq_num, BulkCancel=scope, Account=request.firm)
        fields = _fields(details, user) if details else {}
        fields |= {"ClOrdID": request.client_id, "OrderID": request.order_id, "SeqNum": seq_num}
        fields["OrigClOrdID"] = request.previous_id or request.client_id
        if request.verb is Verb.REPLACE:
            variant, fields = _replacement(request, fields)
        else:
            variant = _order_variant(fields) if request.verb is Verb.ENTER else "F.1"
        layout = self.wire[variant]
        return layout.encode({name: value for name, value in fields.items() if name in layout.fields})

    def read(self, message: Message) -> Report | Amendment | Refusal | None:
        if message.type == "8.1":
            return _refusal(message)
        if message.type == "C.1":
            size = {"1": 0, "2": message["Qty"]}[message["Type"]]
            price = decimal_price(message["Price"], message["PriceScale"])
            return Amendment(message["ClOrdID"], message["ExecID"], size, price)
        if message.type == "2.2":
            return _verbose(message)
        event = _SHORT_EVENTS.get(message.type)
        return _report(event, message) if event else None


def _order_variant(fields: dict[str, Any]) -> str:
    if fields["OrdType"] == "P" or not _VERBOSE_ONLY.isdisjoint(fields):
        return "D.3"
    beyond_short = fields.get("ExtendedPNP") == "L" or fields.get("ExtendedExecInst") == "W"
    return "D.2" if beyond_short or "StrikePrice" in fields else "D.1"


def _replacement(request: Request, fields: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The smallest variant and its fields. The exchange keeps whatever a replace leaves unfilled."""
    assert request.previous is not None
    assert request.details is not None
    old, new = request.previous.instructions, request.details.instructions
    for name in _FOR_LIFE:
        if (old.get(name) or None) != new.get(name):
            raise BadRequest(f"an arcadirect replace cannot change {name}")
    for name in _NEVER_DROPPED:
        if old.get(name) and not new.get(name):
            raise BadRequest(f"an arcadirect replace cannot drop {name}")
    price_type = old.get("price_type", PriceType.LIMIT)
    if _PRICE_TYPES[price_type][1] and "ExecInst" not in fields:
        raise BadRequest(f"an arcadirect replace cannot drop the price type {price_type}")
    unfilled = {"CustomerOrFirm"}
    if "market" not in new:  # No report names the market of an earlier run's order.
        unfilled.add("ExDestination")
    if new.get("stop") == old.get("stop"):  # Once elected, it has no stop to restate.
        unfilled.add("StopPx")
    fields = {name: value for name, value in fields.items() if name not in unfilled}
    if request.client_id == request.previous_id:
        return "G.3" if "StrikePrice" in fields else "G.4", fields | {"Side": ""}
    verbose = old.get("max_floor") or old.get("peg_offset") or not _VERBOSE_ONLY.isdisjoint(fields)
    return "G.2" if verbose else "G.1", fields


def _fields(details: Details, user: str) -> dict[str, Any]:
    """Every field that says something of this order, in any variant."""
    given: dict[str, Any] = {name: value for name, value in details.instructions.items() if value}
    if unknown := [name for name in given if name not in _CARRIED]:
        raise BadRequest(f"an arcadirect order cannot carry {unknown[0]}")
    series = Series.parse(details.symbol) if isinstance(details.symbol, str) else None
    immediate = "now" in given or (series and "sweep" in given)
    validity = given.get("validity", Validity.IOC if immediate else Validity.DAY)
    fields: dict[str, Any] = {
        "Side": _side(details),
        "OrderQty": details.size,
        "PriceScale": "2",
        "TimeInForce": coded("arcadirect", "validity", validity, _TIMES_IN_FORCE),
        "TradingSessionID": "2",
        "CompanyGroupID": given.get("firm", user),
        **(_option(series, given) if series else _equity(details.symbol, given)),
        **_instructions(given, series is not None),
    }
    if "market" in given:
        fields["ExDestination"] = coded("arcadirect", "market", given["market"], _MARKETS)
    if details.price is not None:
        price = parse_price(details.price)
        digits, scale = scaled(price, values.LARGEST, preferred=b"2", finest=b"4")
        if digits * UNITS[scale] != price:
            raise BadRequest(f"the price {details.price} does not fit arcadirect's 4 decimals and 32 bits")
        fields |= {"Price": digits, "PriceScale": scale.decode()}
    return fields


def _side(details: Details) -> str:
    short, cross = details.instructions.get("short"), details.instructions.get("cross")
    if cross:
        return "9" if short else "8"
    if details.side is Side.BUY:
        if short:
            raise BadRequest("only a sale or a cross can be short")
        return "1"
    return "5" if short else "2"


def _equity(symbol: str, given: dict[str, Any]) -> dict[str, Any]:
    for name in ("customer", "market_maker"):
        if name in given:
            raise BadRequest(
                f"{name} is for options, and {symbol!r} is not a series such as XYZ300118C00050000"
            )
    return {"Symbol": symbol, "ExDestination": _MARKETS[values.EQUITIES], "Rule80A": "A"}


def _option(series: Series, given: dict[str, Any]) -> dict[str, Any]:
    if "customer" in given and "market_maker" in given:
        raise BadRequest("an order is for a customer or for a market_maker, not both")
    return {
        "Symbol": series.root,
        "StrikeDate": f"{series.expiry:%Y%m%d}",
        "StrikePrice": series.strike // values.FIXED_UNIT,
        "PutOrCall": int(series.call),
        "UnderQty": CONTRACT_SIZE,
        "OpenClose": "O",
        "ExDestination": _MARKETS[values.ARCA_OPTIONS],
        "CustomerOrFirm": "0" if "customer" in given else "3" if "market_maker" in given else "1",
        "LocalOrAway": int("market_maker" in given),
    }


def _instructions(given: dict[str, Any], option: bool) -> dict[str, Any]:
    price_type = given.get("price_type", PriceType.LIMIT)
    order_type, exec_inst = coded("arcadirect", "price_type", price_type, _PRICE_TYPES)
    claims = [(name, *_FLAGS[name]) for name in _FLAGS if name in given]
    if exec_inst:
        claims.append((f"the price type {price_type}", "ExecInst", exec_inst))
    if "sweep" in given:  # A sweep never routes, so pnp adds nothing to it.
        claims = [claim for claim in claims if claim[0] != "pnp"]
        claims.append(("sweep", "ExecInst", "f" if option else "6"))
    if "hidden" in given:
        claims.append(("hidden", "OrdType", "7"))
    if "stop" in given:
        claims.append(("stop", "OrdType", "3"))
    if order_type != "2" and not (order_type == "1" and "stop" in given):
        claims.append((f"the price type {price_type}", "OrdType", order_type))

    fields: dict[str, Any] = {"OrdType": order_type}
    holders: dict[str, str] = {}
    for name, field, code in claims:
        if holders.setdefault(field, name) != name:
            raise BadRequest(f"arcadirect cannot carry both {holders[field]} and {name}: each needs {field}")
        fields[field] = code
    fields |= {field: given[name] for name, field in _AS_GIVEN.items() if name in given}
    for name in _IN_CENTS.keys() & given:
        fields[_IN_CENTS[name]], rest = divmod(parse_price(given[name]), values.CENT)
        if name == "stop" and not fields["StopPx"] > 0:  # A StopPx of 0 would say that there is none.
            raise BadRequest(f"stop must be 0.01 or more, not {given[name]}")
        if rest:
            raise BadRequest(f"arcadirect carries {name} in whole cents, not {given[name]}")
    if "self_trade" in given:
        fields["NoSelfTrade"] = coded("arcadirect", "self_trade", given["self_trade"], _SELF_TRADE)
    return fields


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
    return replace(report, details=_details(message)) if event in (Event.ACCEPTED, Event.REPLACED) else report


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
