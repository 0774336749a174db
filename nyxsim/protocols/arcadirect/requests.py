"""From the fields of a new order to the engine's terms."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from nyxsim.engine.orders import PriceType, Side, Terms, Validity
from nyxsim.engine.timers import from_datetime, to_datetime
from nyxsim.engine.us.series import CONTRACT_SIZE, Series
from nyxsim.protocols.arcadirect import values
from nyxsim.protocols.layout import Field, Reader, Record
from nyxsim.protocols.reading import BadField, choice, invalid, is_name, text_of, unsupported

Fields = defaultdict[str, Any]
"""A request's fields without their padding. One that its variant lacks reads as unfilled."""

TICKET_FIELDS = frozenset(
    {
        *values.INSTRUCTIONS,
        "Variant",
        *("ExDestination", "PriceScale", "CompanyGroupID", "SenderSubID", "Side", "OrdType", "TimeInForce"),
        *("TradingSessionID", "Account", "CustomerOrFirm", "OpenClose", "MinQty", "MaxFloor"),
        *("PegDifference", "StopPx", "ExpireTimeFlag", "ExpireTime"),
    }
)
SERIES_FIELDS = ("StrikePrice", "Symbol", "StrikeDate", "PutOrCall", "UnderQty", "CorporateAction")
_HIGHEST_STOP = 99_999_00
_WIDEST_OFFSET = 9_999_99


class Defaults(NamedTuple):
    """What an A.2 Logon asks for on each order that leaves these fields unfilled."""

    extended_exec_inst: bytes = b""
    proactive_if_locked: bytes = b""


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's instructions: what they mean, and their bytes for reports to echo."""

    market: str
    side: Side
    terms: Terms
    expires: time | None
    """Kept out of `terms`, so that a ticket is good on any day."""
    scale: bytes
    unit: int
    """What 1 in Price is worth: 0 if the scale is unfilled."""
    side_code: bytes
    ord_type: bytes
    time_in_force: bytes
    exec_inst: bytes
    capacity: bytes
    open_close: bytes
    account: bytes
    reports: str | None = None
    """The name of the `Reporter` that stands in for the profile. Every kind of ticket has this."""

    def limit(self, price: int) -> int | None:
        if price and not self.unit:
            raise invalid("PriceScale", self.scale)
        if price * self.unit > values.HIGHEST_PRICE:
            raise BadField("Price", "Price must not exceed 429496.7295")
        return price * self.unit or None

    def terms_at(self, now: int) -> Terms:
        if self.expires is None:
            return self.terms
        try:
            zone = ZoneInfo("America/New_York")
        except ZoneInfoNotFoundError:
            raise BadField("ExpireTime", "ExpireTime: the host lacks tzdata") from None
        today = to_datetime(now).astimezone(zone).date()
        return replace(self.terms, expire_at=from_datetime(datetime.combine(today, self.expires, zone)))


def unpadded(names: Sequence[str], raw: Sequence[Any]) -> Fields:
    stripped = (value.rstrip(b"\0 ") if isinstance(value, bytes) else value for value in raw)
    return defaultdict(bytes, zip(names, stripped, strict=True))


def blocks_of(slots: Field, raw: bytes) -> list[Fields]:
    """Every block of a repeating field, used or not. `raw` may have lost its padding."""
    assert slots.block is not None
    raw, size = raw.ljust(slots.size, b"\0"), slots.block.size
    names, read = list(slots.block.fields), _block_reader(slots.block)
    return [unpadded(names, read(raw[at : at + size])) for at in range(0, slots.size, size)]


@lru_cache(maxsize=64)
def _block_reader(block: Record) -> Reader:
    return block.reader(*block.fields)


def ticket_maker(names: Sequence[str]) -> Callable[[Defaults, bool, bool, tuple[Any, ...]], Ticket]:
    """For a variant with these fields."""

    def make(defaults: Defaults, option: bool, priced: bool, raw: tuple[Any, ...]) -> Ticket:
        fields = unpadded(names, raw)
        _apply(defaults, fields, option)
        return _ticket(fields, option, priced)

    return make


@lru_cache(maxsize=4096)
def series_symbol(strike: int, root: bytes, expiry: bytes, call: int, size: int, adjusted: bytes) -> str:
    """From the SERIES_FIELDS."""
    if size not in (0, CONTRACT_SIZE):
        raise unsupported("UnderQty", size)
    if adjusted not in b"\0 0":
        raise unsupported("CorporateAction", adjusted)
    if call not in (0, 1):
        raise invalid("PutOrCall", call)
    if not is_name(text_of(root)) or " " in text_of(root):
        raise invalid("Symbol", root)
    try:
        if len(expiry) != 8 or not expiry.isdigit() or not expiry.startswith(b"20"):
            raise ValueError(expiry)
        day = date(int(expiry[:4]), int(expiry[4:6]), int(expiry[6:]))
    except ValueError:
        raise invalid("StrikeDate", expiry) from None
    symbol = Series(text_of(root), day, call == 1, strike * values.FIXED_UNIT).symbol
    if symbol is None:
        raise invalid("StrikePrice", strike)
    return symbol


def instructions(fields: Fields) -> dict[str, Any]:
    """The terms that the fields of `values.INSTRUCTIONS` ask for."""
    asked: dict[str, Any] = {}
    for name, meanings in values.INSTRUCTIONS.items():
        if value := fields.get(name):
            if value not in meanings:
                raise unsupported(name, value)
            asked |= meanings[value]
    if fields["TradingSessionID"].strip(b"123"):
        raise invalid("TradingSessionID", fields["TradingSessionID"])
    return asked


def amounts(fields: Fields) -> dict[str, int]:
    """The terms that only the verbose variants can give."""
    offset = fields["PegDifference"] or 0
    if abs(offset) > _WIDEST_OFFSET:
        raise invalid("PegDifference", offset)
    sizes = {"min_size": fields["MinQty"] or 0, "max_floor": fields["MaxFloor"] or 0}
    return {**sizes, "peg_offset": offset * values.CENT}


def stop_price(fields: Fields) -> int:
    stop: int = fields["StopPx"] or 0
    if stop > _HIGHEST_STOP:
        raise invalid("StopPx", stop)
    return stop * values.CENT


def expiry(fields: Fields, validity: Validity) -> time | None:
    flag, digits = fields["ExpireTimeFlag"], fields["ExpireTime"]
    if not flag and not digits:
        return None
    if flag != b"T":
        raise unsupported("ExpireTimeFlag", flag)
    if validity is not Validity.DAY:
        raise BadField("ExpireTime", "ExpireTime needs TimeInForce 0")
    if fields["TradingSessionID"]:
        raise BadField("ExpireTime", "ExpireTime takes no TradingSessionID")
    if len(digits) != 4 or not digits.isdigit() or int(digits[:2]) > 23 or int(digits[2:]) > 59:
        raise invalid("ExpireTime", digits, "HHMM")
    return time(int(digits[:2]), int(digits[2:]))


def unit_of(scale: bytes) -> int:
    return choice("PriceScale", scale, values.UNITS) if scale else 0


def _apply(defaults: Defaults, fields: Fields, option: bool) -> None:
    """Only ALO means anything to an option."""
    if not fields["ExtendedExecInst"] and (not option or defaults.extended_exec_inst == b"A"):
        fields["ExtendedExecInst"] = defaults.extended_exec_inst
    if not fields["ProactiveIfLocked"] and not option:
        fields["ProactiveIfLocked"] = defaults.proactive_if_locked


def _ticket(fields: Fields, option: bool, priced: bool) -> Ticket:
    market, side = market_of(fields["ExDestination"], option), choice("Side", fields["Side"], values.SIDES)
    if not option:
        fields["CustomerOrFirm"] = fields["OpenClose"] = b""
    if fields["TimeInForce"] not in values.VALIDITIES:
        raise unsupported("TimeInForce", fields["TimeInForce"])
    validity = values.VALIDITIES[fields["TimeInForce"]]
    expires = expiry(fields, validity)
    asked = instructions(fields)
    if fields["ExecInst"] == b"f" and not option:
        raise BadField("ExecInst", "ExecInst 'f' is for options only")
    terms = Terms(
        **{**_order_type(fields, priced), **asked, **amounts(fields), **sender(fields)},
        validity=validity if expires is None else Validity.TILL_TIME,
        cross=fields["Side"] in values.CROSS_SIDES,
    )
    echoed = ("Side", "OrdType", "TimeInForce", "ExecInst", "CustomerOrFirm", "OpenClose", "Account")
    scale = fields["PriceScale"]
    return Ticket(market, side, terms, expires, scale, unit_of(scale), *(fields[name] for name in echoed))


def market_of(destination: int, option: bool) -> str:
    if not destination:
        return values.ARCA_OPTIONS if option else values.EQUITIES
    if destination not in values.DESTINATIONS:
        raise invalid("ExDestination", destination)
    market = values.DESTINATIONS[destination]
    if option == (market == values.EQUITIES):
        fault = "takes no" if option else "needs a"
        raise BadField("ExDestination", f"ExDestination {destination} {fault} StrikePrice")
    return market


def _order_type(fields: Fields, priced: bool) -> dict[str, Any]:
    kind, exec_inst = fields["OrdType"], fields["ExecInst"]
    needed = values.ORD_TYPE_FOR.get(exec_inst)
    if needed not in (None, kind):
        raise BadField("OrdType", f"ExecInst {text_of(exec_inst)!a} needs OrdType {text_of(needed or b'')!a}")
    if kind in (values.PEG, values.STOP) and fields["Variant"] != 3:
        raise BadField("OrdType", f"OrdType {text_of(kind)!a} needs a D.3")
    if kind == values.STOP:
        return {"price_type": PriceType.LIMIT if priced else PriceType.MARKET, "stop": stop_price(fields)}
    if fields["StopPx"]:
        raise BadField("StopPx", "StopPx needs OrdType '3'")
    if kind == values.MARKET:
        return {"price_type": PriceType.MARKET}
    if kind == values.LIMIT or needed:
        return {}
    if kind == values.PEG:
        raise BadField("OrdType", "OrdType 'P' needs ExecInst 'P' or 'R'")
    raise unsupported("OrdType", kind)


def sender(fields: Fields) -> dict[str, Any]:
    firm, capacity, desk = text_of(fields["CompanyGroupID"]), fields["CustomerOrFirm"], fields["SenderSubID"]
    if not is_name(firm):
        raise invalid("CompanyGroupID", fields["CompanyGroupID"])
    if capacity not in values.CAPACITIES:
        raise invalid("CustomerOrFirm", capacity)
    if fields["OpenClose"] not in (b"", b"O", b"C"):
        raise invalid("OpenClose", fields["OpenClose"])
    if desk == b"RET":
        raise unsupported("SenderSubID", desk)
    maker = f"{firm} {text_of(desk)}".rstrip() if capacity == values.MARKET_MAKER else ""
    return {"firm": firm, "customer": capacity == values.CUSTOMER, "market_maker": maker}
