"""How the Arca port names a market, an equity and an option series."""

import re
from calendar import FRIDAY
from datetime import date, timedelta

from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.series import CONTRACT_SIZE, Series
from nyxsim.protocols.fix import reading
from nyxsim.protocols.fix.reading import Refused, choice, required, unsupported
from nyxsim.protocols.fix.wire import WRONG_FORMAT, Fields, Malformed, wrong
from nyxsim.protocols.reading import is_name

EQUITIES, ARCA_OPTIONS, AMEX_OPTIONS = "arca-equities", "arca-options", "amex-options"
TAGS = ("55", "65", "167", "200", "205", "201", "202", "231", "207")
_SUFFIXES = {"PR": "-", "WS": "+", "WI": "#", "RT": ".R"}
_JOINED = re.compile(r"(.+?)(\.R|[-+#.])([A-Z]*)")
_LONGEST_SYMBOL = 11


def market_of(fields: Fields) -> str:
    option = choice("167", fields.get("167", "CS"), {"CS": False, "OPT": True, "MLEG": True})
    exchange = fields.get("207")
    if exchange is not None and (exchange != "XASE" or not option):
        raise unsupported("207", exchange)
    return AMEX_OPTIONS if exchange else ARCA_OPTIONS if option else EQUITIES


def symbol_of(fields: Fields, market: str) -> str:
    """The engine's name for it."""
    root = required(fields, "55")
    if market == EQUITIES:
        return _joined(root, fields.get("65", ""))
    call = choice("201", required(fields, "201"), {"0": False, "1": True})
    strike = reading.price("202", required(fields, "202"))
    check_contract_size("231", fields)
    return series(root, _expiry(required(fields, "200"), fields.get("205")), call, strike)


def series(root: str, expiry: date, call: bool, strike: int) -> str:
    symbol = Series(root, expiry, call, strike).symbol
    if symbol is None:
        raise Refused(Reason.BAD_SERIES)
    return symbol


def check_contract_size(tag: str, fields: Fields) -> None:
    if tag in fields and reading.whole(tag, fields[tag]) != CONTRACT_SIZE:
        raise unsupported(tag, fields[tag])


def described(symbol: str, market: str) -> Fields:
    """The tags that name it in a report."""
    found = None if market == EQUITIES else Series.parse(symbol)
    if found is None:
        return _split(symbol)
    return {
        "55": found.root,
        "167": "OPT",
        "200": f"{found.expiry:%Y%m}",
        "205": f"{found.expiry:%d}",
        "201": int(found.call),
        "202": reading.price_text(found.strike),
        "207": "XASE" if market == AMEX_OPTIONS else None,
    }


def _expiry(month: str, day_of_month: str | None) -> date:
    """With no day it is the older form, whose series expired on the Saturday after the third Friday."""
    try:
        first = reading.day("200", f"{month}01")
    except Malformed:
        raise wrong("200", month, WRONG_FORMAT) from None
    if day_of_month is None:
        return first + timedelta((FRIDAY - first.weekday()) % 7 + 15)
    try:
        return first.replace(day=reading.whole("205", day_of_month, 1, 31))
    except ValueError:
        raise wrong("205", day_of_month) from None


def _joined(root: str, suffix: str) -> str:
    mark = _SUFFIXES.get(suffix[:2])
    symbol = root + (mark + suffix[2:] if mark else suffix and f".{suffix}")
    if not is_name(symbol) or len(symbol) > _LONGEST_SYMBOL or symbol != symbol.upper():
        raise wrong("55", root)
    return symbol


def _split(symbol: str) -> Fields:
    found = _JOINED.fullmatch(symbol)
    if found is None or (found[2] == "." and not found[3]):
        return {"55": symbol}
    kinds = {mark: suffix for suffix, mark in _SUFFIXES.items()}
    return {"55": found[1], "65": kinds.get(found[2], "") + found[3]}
