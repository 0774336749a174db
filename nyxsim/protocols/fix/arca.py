"""The Arca port: from a request's tags to the engine's terms."""

from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from nyxsim.engine.orders import PriceType, SelfTrade, Side, Terms, Validity
from nyxsim.engine.prices import CENT
from nyxsim.engine.timers import SECOND
from nyxsim.protocols.fix import instruments, reading
from nyxsim.protocols.fix.instruments import AMEX_OPTIONS, EQUITIES
from nyxsim.protocols.fix.reading import Refused, choice, required, unsupported, whole
from nyxsim.protocols.fix.tags import named
from nyxsim.protocols.fix.tickets import Ticket
from nyxsim.protocols.fix.wire import Fields, written, wrong

HIGHEST_PRICE = 99_999_99 * CENT
LARGEST_SIZE = 999_999
_ECHOED = ("1", "40", "59", "18", "99", "110", "111", "126", "211", "47", "77", "204", "526", "9416", "9417")
_NOT_SUPPORTED = ("168", "8020", "388", "389", "9733", "76", "128")
_TICKET_TAGS = (*instruments.TAGS, *_ECHOED, *_NOT_SUPPORTED, "54", "49", "50", "115", "440", "7928")
STATED = ("54", "40", "59", "18", "47", "111", "99")
_LONGEST = {"1": 10, "50": 10, "440": 4, "526": 16}

SIDES = {"1": Side.BUY, "2": Side.SELL}
_EQUITY_SIDES = SIDES | dict.fromkeys("56S", Side.SELL) | dict.fromkeys("89", Side.BUY)
_Asked = dict[str, Any] | None
"""The terms that a value asks for, or None if the exchange has it and the emulator does not."""
_MARKET, _ON_CLOSE = {"price_type": PriceType.MARKET}, {"validity": Validity.ON_CLOSE}
_ORDER_TYPES: dict[str, _Asked] = {
    "1": _MARKET,
    "2": {},
    "3": _MARKET,
    "4": {},
    "5": _MARKET | _ON_CLOSE,
    "B": _ON_CLOSE,
    "7": {},
    "P": {},
    "q": None,
}
_LIFETIMES: dict[str, _Asked] = {
    "0": {},
    "1": {"validity": Validity.TILL_DATE, "expire_on": date.max},
    "2": {"validity": Validity.ON_OPEN},
    "3": {"validity": Validity.IOC},
    "4": {"validity": Validity.FOK},
    "6": {"validity": Validity.TILL_TIME},
}
_INSTRUCTIONS: dict[str, _Asked] = {
    "6": {"pnp": True},
    "1": {"now": True},
    "f": {"sweep": True},
    "G": {"all_or_none": True},
    "5": {"hidden": True},
    "M": {"price_type": PriceType.MIDPOINT},
    "R": {"price_type": PriceType.PEG},
    "P": {"price_type": PriceType.MARKET_PEG},
    **dict.fromkeys("d789"),
}
_NEEDS_TYPE = {"5": "7", "M": "2", "R": "P", "P": "P"}
_EXTENDED: dict[str, dict[str, _Asked]] = {
    "9416": {"A": {"alo": True}, "W": {"wait": True}, "0": {"avoids_midpoint": True}, "2": {}},
    "9417": {"B": {"blind": True}, "L": {"light": True}, "P": {"plus": True}},
}
_SELF_TRADE = dict(zip("NOCD", SelfTrade, strict=True))
_CAPACITIES = dict.fromkeys("APFEJXKH")
_ORIGINS = dict.fromkeys("01238")


def ticket(fields: Fields) -> Ticket:
    if "386" in fields:
        check_sessions(fields["386"])
    return _ticket(tuple(map(fields.get, _TICKET_TAGS)))


def size(fields: Fields) -> int:
    return whole("38", fields["38"], 1, LARGEST_SIZE)


def limit(fields: Fields, ticket: Ticket) -> int | None:
    kind = ticket.terms.price_type
    if "44" in fields and kind is not PriceType.MARKET:
        return reading.price("44", fields["44"], HIGHEST_PRICE)
    if kind in (PriceType.LIMIT, PriceType.MIDPOINT):
        required(fields, "44")
    return None


def check_sessions(entries: list[Fields]) -> None:
    if not 1 <= len(entries) <= 3:
        raise wrong("386", str(len(entries)))
    for entry in entries:
        choice("336", entry["336"], dict.fromkeys(("P1", "P2", "P3")))


def check_descriptions(fields: Fields) -> None:
    for tag, longest in _LONGEST.items():
        if len(fields.get(tag, "")) > longest:
            raise wrong(tag, fields[tag])
    for tag in _NOT_SUPPORTED:
        if tag in fields:
            raise unsupported(tag, fields[tag])


def asked(tag: str, value: str, meanings: dict[str, _Asked]) -> dict[str, Any]:
    terms = choice(tag, value, meanings)
    if terms is None:
        raise unsupported(tag, value)
    return terms


def extended(fields: Fields) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    for tag, meanings in _EXTENDED.items():
        terms |= asked(tag, fields[tag], meanings) if tag in fields else {}
    return terms


def sender(fields: Fields, option: bool) -> dict[str, Any]:
    firm = fields.get("115", fields["49"])
    if not option:
        choice("47", required(fields, "47"), _CAPACITIES)
        return {"firm": firm}
    choice("204", required(fields, "204"), _ORIGINS)
    maker = f"{firm} {required(fields, '50')}" if fields["204"] == "3" else ""
    return {"firm": firm, "customer": fields["204"] == "0", "market_maker": maker}


@lru_cache(maxsize=4096)
def _ticket(values: tuple[str | None, ...]) -> Ticket:
    fields = {tag: value for tag, value in zip(_TICKET_TAGS, values, strict=True) if value is not None}
    market = instruments.market_of(fields)
    option = market != EQUITIES
    if fields.get("167") == "MLEG":
        raise Refused("A complex order is sent as MsgType (35) AB")
    symbol, side = (
        instruments.symbol_of(fields, market),
        choice("54", fields["54"], SIDES if option else _EQUITY_SIDES),
    )
    if option:
        choice("77", required(fields, "77"), dict.fromkeys("OC"))
    check_descriptions(fields)
    terms = Terms(
        **_type_and_lifetime(fields, market) | _amounts(fields) | extended(fields) | sender(fields, option)
    )
    if fields["54"] in "89":
        terms = replace(terms, cross=True)
    echo = written(instruments.described(symbol, market) | {tag: fields.get(tag) for tag in _ECHOED})
    stated = tuple(
        (tag, fields[tag]) for tag in (*STATED, *_EXTENDED, "77", "204", "7928", "115") if tag in fields
    )
    return Ticket(
        market, symbol, side, terms, fields["54"].replace("S", "5"), echo, fields.get("50", ""), stated
    )


def _type_and_lifetime(fields: Fields, market: str) -> dict[str, Any]:
    kind, lifetime, words = fields["40"], fields.get("59", "0"), fields.get("18", "").split()
    terms = asked("59", lifetime, _LIFETIMES) | asked("40", kind, _ORDER_TYPES)
    if kind in "5B" and (market != EQUITIES or lifetime != "0"):
        raise Refused(f"OrdType (40) {kind} is a day order on equities")
    for word in words:
        terms |= asked("18", word, _INSTRUCTIONS)
        if _NEEDS_TYPE.get(word, kind) != kind:
            raise Refused(f"ExecInst (18) {word} needs OrdType (40) {_NEEDS_TYPE[word]}")
    if kind in "7P" and not any(_NEEDS_TYPE.get(word) == kind for word in words):
        raise Refused(f"OrdType (40) {kind} needs ExecInst (18) {'5' if kind == '7' else 'P or R'}")
    if kind in "34":
        terms["stop"] = reading.price("99", required(fields, "99"), HIGHEST_PRICE)
    elif "99" in fields:
        raise Refused(f"{named('99')} needs OrdType (40) 3 or 4")
    if lifetime == "6":
        if market == AMEX_OPTIONS:
            raise Refused("TimeInForce (59) 6 is not offered on Amex")
        terms["expire_at"] = reading.moment("126", required(fields, "126")) // (60 * SECOND) * (60 * SECOND)
    elif "126" in fields:
        raise Refused(f"{named('126')} needs TimeInForce (59) 6")
    return terms


def _amounts(fields: Fields) -> dict[str, Any]:
    return {
        "min_size": whole("110", fields.get("110", "0"), 0, LARGEST_SIZE),
        "max_floor": whole("111", fields.get("111", "0"), 0, LARGEST_SIZE),
        "peg_offset": reading.price("211", fields.get("211", "0"), HIGHEST_PRICE),
        "self_trade": choice("7928", fields["7928"], _SELF_TRADE) if "7928" in fields else None,
    }
