"""From an order's details to the tags that state it, on each port."""

from datetime import date, time
from decimal import Decimal
from typing import Any

from nyxsim.engine.complex import Leg
from nyxsim.engine.orders import PriceType, SelfTrade, Side, Validity
from nyxsim.engine.prices import CENT, format_price, parse_price
from nyxsim.engine.us.series import Series
from nyxsim.protocols.fix import instruments
from nyxsim.protocols.fix.instruments import AMEX_OPTIONS, ARCA_OPTIONS, EQUITIES
from nyxsim.protocols.fix.wire import Fields
from nyxsim.protocols.trading import BadRequest, Details, coded

SIDES = {Side.BUY: "1", Side.SELL: "2"}
AS_GIVEN = {"min_size": "110", "max_floor": "111", "account": "1"}
EU_TYPES: dict[str, str] = {
    PriceType.LIMIT: "2",
    PriceType.MARKET: "1",
    PriceType.MARKET_TO_LIMIT: "K",
    PriceType.PEG: "P",
}
ARCA_TYPES: dict[str, tuple[str, str]] = {
    PriceType.LIMIT: ("2", ""),
    PriceType.MARKET: ("1", ""),
    PriceType.MIDPOINT: ("2", "M"),
    PriceType.PEG: ("P", "R"),
    PriceType.MARKET_PEG: ("P", "P"),
}
"""OrdType and ExecInst."""
EXEC_INSTS = {"pnp": "6", "now": "1", "sweep": "f", "all_or_none": "G", "hidden": "5"}
EXTENDED = {
    "alo": ("9416", "A"),
    "wait": ("9416", "W"),
    "avoids_midpoint": ("9416", "0"),
    "blind": ("9417", "B"),
    "light": ("9417", "L"),
}
_LIFETIMES: dict[str, str] = {
    Validity.DAY: "0",
    Validity.IOC: "3",
    Validity.FOK: "4",
    Validity.TILL_TIME: "6",
}
_EU_LIFETIMES = _LIFETIMES | {Validity.TILL_DATE: "6", Validity.ON_CLOSE: "7"}
_ARCA_LIFETIMES = _LIFETIMES | {Validity.TILL_DATE: "1", Validity.ON_OPEN: "2", Validity.ON_CLOSE: "0"}
_SELF_TRADE: dict[str, str] = dict(zip(SelfTrade, "NOCD", strict=True))
_ON_EU = {*AS_GIVEN, "price_type", "validity", "expiry", "passive", "cross", "firm"}
_ON_ANY_ARCA = {"price_type", "validity", "short", "market", "account", "firm", "customer", "market_maker"}
_ON_ARCA = _ON_ANY_ARCA | {
    *AS_GIVEN,
    *EXEC_INSTS,
    *EXTENDED,
    "expiry",
    "cross",
    "stop",
    "peg_offset",
    "self_trade",
}
_ON_COMPLEX = _ON_ANY_ARCA | {"plus", "wait"}


def european(details: Details, today: date) -> Fields:
    given = _given(details, _ON_EU, "a fix-eu order")
    expiry = given.get("expiry")
    return {
        "55": details.symbol,
        "54": "8" if "cross" in given else SIDES[details.side],
        "40": coded("fix-eu", "price_type", given.get("price_type", PriceType.LIMIT), EU_TYPES),
        "59": coded("fix-eu", "validity", given.get("validity", Validity.DAY), _EU_LIFETIMES),
        "18": "p" if "passive" in given else None,
        "432": f"{expiry:%Y%m%d}" if isinstance(expiry, date) else None,
        **_common(details, given, today),
    }


def arca(details: Details, today: date) -> Fields:
    given = _given(details, _ON_ARCA, "a fix-arca order")
    if "_" in str(details.symbol)[8:]:
        raise BadRequest(f"{details.symbol!r} is not a strategy such as B1-XYZ300118C00050000_S100-XYZ")
    if isinstance(given.get("expiry"), date) and given["expiry"] != date.max:
        raise BadRequest(f"fix-arca has no expiry date but {date.max}, which is good till cancelled")
    fields = instrument(details)
    option = "167" in fields
    immediate = "now" in given or (option and "sweep" in given)
    validity = given.get("validity", Validity.IOC if immediate else Validity.DAY)
    for name in () if option else ("customer", "market_maker"):
        if name in given:
            raise BadRequest(f"{name} is for options, and {details.symbol!r} is not a series")
    if "short" in given and details.side is Side.BUY and "cross" not in given:
        raise BadRequest("only a sale or a cross can be short")
    plain, short = ("8", "9") if "cross" in given else (SIDES[details.side], "5")
    fields |= {
        "54": short if "short" in given else plain,
        **_order_type(given, validity),
        "59": coded("fix-arca", "validity", validity, _ARCA_LIFETIMES),
        "99": _price(given.get("stop")),
        "211": _price(given.get("peg_offset")),
        **({"77": "O", **_capacity(given)} if option else {"47": "A"}),
        **_extended(given),
        **_common(details, given, today),
    }
    if "self_trade" in given:
        fields["7928"] = coded("fix-arca", "self_trade", given["self_trade"], _SELF_TRADE)
    return fields


def multileg(details: Details, today: date, debit_is_positive: bool) -> Fields:
    given, legs = _given(details, _ON_COMPLEX, "a fix-arca complex order"), details.legs
    if "short" in given and not any(leg.is_stock and leg.side is Side.SELL for leg in legs):
        raise BadRequest("short needs a stock leg that is sold")
    if details.price is not None and parse_price(details.price) % CENT:
        raise BadRequest(f"fix-arca carries a net price in whole cents, not {details.price}")
    kinds: dict[str, str] = {PriceType.LIMIT: "2", PriceType.MARKET: "1"}
    return {
        **instrument(details),
        "54": "B",
        "40": coded("a complex order", "price_type", given.get("price_type", PriceType.LIMIT), kinds),
        "59": coded("a complex order", "validity", given.get("validity", Validity.DAY), _LIFETIMES),
        "18": "M" if "plus" in given else None,
        **_capacity(given),
        **_extended(given),
        **_common(details, given, today),
        "44": _price(details.price, details.side if debit_is_positive else -details.side),
        "555": [_leg(leg, "short" in given) | {"654": at} for at, leg in enumerate(legs)],
    }


def instrument(details: Details) -> Fields:
    """On the Arca port."""
    legs = details.legs
    option = legs or Series.parse(str(details.symbol))
    markets = (ARCA_OPTIONS, AMEX_OPTIONS) if option else (EQUITIES,)
    market = details.instructions.get("market") or markets[0]
    if market not in markets:
        raise BadRequest(f"the market of {details.symbol!r} is {' or '.join(markets)}, not {market!r}")
    if not legs:
        return instruments.described(details.symbol, market) if option else {"55": details.symbol}
    root = instruments.described(legs[0].symbol, market)["55"]
    return {"55": root, "167": "MLEG", "207": "XASE" if market == AMEX_OPTIONS else None}


def _given(details: Details, carried: set[str], what: str) -> dict[str, Any]:
    given = {name: value for name, value in details.instructions.items() if value}
    if unknown := [name for name in given if name not in carried]:
        raise BadRequest(f"{what} cannot carry {unknown[0]}")
    return given


def _price(price: Decimal | str | None, sign: int = 1) -> str | None:
    return None if price is None else format_price(sign * parse_price(price))


def _common(details: Details, given: dict[str, Any], today: date) -> Fields:
    expiry = given.get("expiry")
    return {
        "38": details.size,
        "44": _price(details.price),
        "126": f"{today:%Y%m%d}-{expiry:%H:%M:%S}" if isinstance(expiry, time) else None,
        "115": given.get("firm"),
        **{tag: given.get(name) for name, tag in AS_GIVEN.items()},
    }


def _order_type(given: dict[str, Any], validity: str) -> Fields:
    price_type = given.get("price_type", PriceType.LIMIT)
    kind, word = coded("fix-arca", "price_type", price_type, ARCA_TYPES)
    holder = f"the price type {price_type}"
    for name, asked, kinds in (
        ("stop", "stop" in given, {"1": "3", "2": "4"}),
        ("hidden", "hidden" in given, {"2": "7"}),
        ("on-close", validity == Validity.ON_CLOSE, {"1": "5", "2": "B"}),
    ):
        if asked and (word or kind not in kinds):
            raise BadRequest(f"fix-arca cannot carry both {holder} and {name}: each needs OrdType (40)")
        if asked:
            kind, holder = kinds[kind], name
    words = [word, *(code for name, code in EXEC_INSTS.items() if name in given)]
    return {"40": kind, "18": " ".join(filter(None, words))}


def _extended(given: dict[str, Any]) -> Fields:
    holders: dict[str, str] = {}
    for name, (tag, _) in EXTENDED.items():
        if name in given and holders.setdefault(tag, name) != name:
            raise BadRequest(f"fix-arca cannot carry both {holders[tag]} and {name}: each needs tag {tag}")
    return dict(EXTENDED[name] for name in holders.values())


def _capacity(given: dict[str, Any]) -> Fields:
    if "customer" in given and "market_maker" in given:
        raise BadRequest("an order is for a customer or for a market_maker, not both")
    origin = "0" if "customer" in given else "3" if "market_maker" in given else "1"
    return {"204": origin, "50": given.get("market_maker")}


def _leg(leg: Leg, short: bool) -> Fields:
    series, side = Series.parse(leg.symbol), SIDES[leg.side]
    if series is None:
        return {"600": leg.symbol, "608": "ES", "623": leg.ratio, "624": "5" if short else side}
    return {
        "600": series.root,
        "608": "OC" if series.call else "OP",
        "611": f"{series.expiry:%Y%m%d}",
        "612": format_price(series.strike),
        "623": leg.ratio,
        "624": side,
        "564": "O",
    }
