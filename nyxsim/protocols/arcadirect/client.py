"""The client's side of ArcaDirect: the D, F or G for each request."""

from decimal import Decimal
from typing import Any

from nyxsim.engine.complex import Leg
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.prices import parse_price
from nyxsim.engine.us.series import CONTRACT_SIZE, Series
from nyxsim.protocols.arcadirect import client_reports, values
from nyxsim.protocols.scales import UNITS, scaled
from nyxsim.protocols.trading import (
    Amendment,
    BadRequest,
    Details,
    Refusal,
    Report,
    Request,
    Translator,
    Verb,
    coded,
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
_TIMES_IN_FORCE = {validity.value: code.decode() for code, validity in values.VALIDITIES.items() if code}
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
    "plus": ("ExtendedPNP", "P"),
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
_ON_COMPLEX = {
    "price_type",
    "validity",
    "plus",
    "wait",
    "pnp",
    "short",
    "market",
    "account",
    "firm",
    "customer",
    "market_maker",
}
_PNP = ("pnp", "blind", "light", "alo", "wait")
_FOR_LIFE = (*_PNP[1:], "plus", "avoids_midpoint", "sweep", "self_trade", "firm", "customer", "market_maker")
"""What no replace restates: the order keeps these from its entry."""
_NEVER_DROPPED = ("pnp", "now", "all_or_none", "hidden", "stop", "market", "account")
_VERBOSE_ONLY = {"MinQty", "MaxFloor", "StopPx", "PegDifference"}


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
        if details and details.legs:
            if request.verb is Verb.REPLACE:
                raise BadRequest("a complex order cannot be replaced: cancel it and enter another")
            if request.verb is Verb.ENTER:
                fields = _complex_fields(details, user, self.debit_is_positive)
                return self.wire.encode("D.4", SeqNum=seq_num, ClOrdID=request.client_id, **fields)
            details = None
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
        return client_reports.read(message)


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
    if "_" in str(details.symbol)[8:]:
        raise BadRequest(f"{details.symbol!r} is not a strategy such as B1-XYZ300118C00050000_S100-XYZ")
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
    return fields if details.price is None else fields | _price(details.price)


def _price(stated: Decimal, sign: int = 1) -> dict[str, Any]:
    price = parse_price(stated)
    digits, scale = scaled(abs(price), values.LARGEST, preferred=b"2", finest=b"4")
    if digits * UNITS[scale] != abs(price):
        raise BadRequest(f"the price {stated} does not fit arcadirect's 4 decimals and 32 bits")
    return {"Price": sign * price // UNITS[scale], "PriceScale": scale.decode()}


def _complex_fields(details: Details, user: str, debit_is_positive: bool) -> dict[str, Any]:
    given: dict[str, Any] = {name: value for name, value in details.instructions.items() if value}
    if unknown := [name for name in given if name not in _ON_COMPLEX]:
        raise BadRequest(f"a complex order cannot carry {unknown[0]}")
    if given.get("price_type", PriceType.LIMIT) not in (PriceType.LIMIT, PriceType.MARKET):
        raise BadRequest(f"a complex order cannot have the price type {given['price_type']}")
    legs = details.legs
    if len(legs) > 5:
        raise BadRequest(f"a complex order has at most five legs, not {len(legs)}")
    if "short" in given and not any(leg.is_stock and leg.side is Side.SELL for leg in legs):
        raise BadRequest("short needs a stock leg that is sold")
    fields = {
        "OrderQty": details.size,
        "ExDestination": coded("arcadirect", "market", given.get("market", values.ARCA_OPTIONS), _MARKETS),
        "CompanyGroupID": given.get("firm", user),
        "TimeInForce": coded("arcadirect", "validity", given.get("validity", Validity.DAY), _TIMES_IN_FORCE),
        "TradingSessionID": "2",
        "NumLegs": len(legs),
        "Legs": [{"LegRefID": at, **_leg(leg, "short" in given)} for at, leg in enumerate(legs)],
        **_capacity(given),
        **_instructions(given, option=True),
    }
    sign = details.side if debit_is_positive else -details.side
    return fields if details.price is None else fields | _price(details.price, sign)


def _leg(leg: Leg, short: bool) -> dict[str, Any]:
    fields = {"LegRatioQty": leg.ratio, "Side": "1" if leg.side is Side.BUY else "2"}
    if series := Series.parse(leg.symbol):
        return {**fields, "SecurityType": "OPT", **_series(series)}
    return {**fields, "SecurityType": "CS", "Symbol": leg.symbol} | ({"Side": "5"} if short else {})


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
    return {**_series(series), **_capacity(given), "ExDestination": _MARKETS[values.ARCA_OPTIONS]}


def _series(series: Series) -> dict[str, Any]:
    return {
        "Symbol": series.root,
        "StrikeDate": f"{series.expiry:%Y%m%d}",
        "StrikePrice": series.strike // values.FIXED_UNIT,
        "PutOrCall": int(series.call),
        "UnderQty": CONTRACT_SIZE,
        "OpenClose": "O",
    }


def _capacity(given: dict[str, Any]) -> dict[str, Any]:
    if "customer" in given and "market_maker" in given:
        raise BadRequest("an order is for a customer or for a market_maker, not both")
    return {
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
