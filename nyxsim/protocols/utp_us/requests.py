"""From the fields of a D or a G to the engine's terms. Each check is one step of the validation."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from struct import Struct
from typing import Any

from nyxsim.engine.orders import PriceType, Side, Terms, Validity
from nyxsim.engine.prices import UNIT
from nyxsim.engine.us.venues import ROUND_LOT
from nyxsim.protocols.fields import TEXT_ENCODING
from nyxsim.protocols.layout import Layout
from nyxsim.protocols.reading import is_name
from nyxsim.protocols.utp_us.values import (
    ILLEGAL,
    MISSING,
    NOT_AVAILABLE,
    SCALES,
    SELF_TRADES,
    SIDES,
    Refused,
)

Fields = Mapping[str, Any]

LATER_FIELDS: dict[str, Any] = {
    "OffsetPrice": 0,
    "MinimumTradeSize": 0,
    "StatusIndicators": 0,
    "MinimumTriggerVol": 0,
    "ClientID": "",
    "SelfTradeType": "",
}
"""What a variant that lacks them is taken to say."""
ORDER_FIELDS = ("OrderQty", "Price", "Symbol", "ClOrdID")
"""Those in which one client's orders differ. The rest make its ticket."""

MARKET, LIMIT, STOP, MOC, LOC = "1235B"
DAY, GTC, OPG, IOC = "0123"
_PRICED = (LIMIT, STOP, LOC)
_ROUTINGS = {"1": "7DSIC", "2": "7DSICR123", "3": "7DSICR123", "4": "7DSICR123AP"}
_UNSUPPORTED = {
    "Side": {"3": "buy minus", "4": "sell plus"},
    "RoutingInstruction": {
        "C": "closing offset",
        "R": "RPI",
        "A": "ALO",
        "P": "passive DNS",
        **dict.fromkeys("123", "retail taker"),
    },
}


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's instructions: what they mean, and their bytes for reports to echo."""

    side: Side
    terms: Terms
    unit: int
    """What 1 in Price is worth."""
    firm: bytes
    sub_id: bytes
    account: bytes
    clearing_firm: bytes
    side_code: bytes
    order_type: bytes
    time_in_force: bytes
    capacity: bytes
    exec_inst: bytes
    previous_id: str = ""
    """Its id before the latest replace."""
    alias: str = ""
    """The id of the latest reduce, which names it too."""


def require(fields: Fields, *names: str) -> None:
    for name in names:
        value = fields[name]
        if not (value.strip(" ") if isinstance(value, str) else value):
            raise Refused(MISSING, f"Missing {name}")


def check_present(fields: Fields) -> None:
    require(fields, "OrderQty", "Side", "OrderType", "OrderCapacity", "OnBehalfOfCompID")
    if fields["OrderType"] in _PRICED:
        require(fields, "Price")
    if (
        fields["RoutingInstruction"] == "R"
        and not fields["StatusIndicators"] & 1
        and fields["MsgType"] & 15 > 1
    ):
        require(fields, "OffsetPrice")
    if fields["SelfTradeType"]:
        require(fields, "ClientID")


def check_character(fields: Fields, name: str, allowed: str, code: int = ILLEGAL) -> None:
    """An unfilled field passes."""
    if fields[name] not in allowed:
        raise Refused(code, f"Invalid {name} {fields[name]!a}")


def check_characters(fields: Fields) -> None:
    variant = str(fields["MsgType"] & 15)
    check_character(fields, "Side", "123456")
    check_character(fields, "OrderType", "1235B")
    check_character(fields, "TimeInForce", "0123")
    check_character(fields, "ExecInst", "EFM" if variant == "4" else "EF")
    check_character(fields, "RoutingInstruction", _ROUTINGS[variant])
    check_character(fields, "SelfTradeType", "NO")
    if fields["OrderType"] in _PRICED and fields["PriceScale"] not in SCALES:
        raise Refused(ILLEGAL, f"Invalid PriceScale {fields['PriceScale']!a}")
    check_character(fields, "OrderCapacity", "AIPQDJUCKY", 4014)
    check_character(fields, "DOTReserve", "YN", 4031)


def check_firm(firm: str) -> None:
    if not is_name(firm.rstrip(" ")):
        raise Refused(4002, "Invalid OnBehalfOfCompID")


def price_of(fields: Fields) -> int | None:
    return fields["Price"] * SCALES[fields["PriceScale"]] if fields["OrderType"] in _PRICED else None


def ticket(fields: Fields) -> Ticket:
    """For fields that have passed the other checks."""
    for name, kinds in _UNSUPPORTED.items():
        if kind := kinds.get(fields[name]):
            raise Refused(NOT_AVAILABLE, f"Unsupported: {kind}")
    for name in ("OffsetPrice", "MinimumTriggerVol"):
        if fields[name]:
            raise Refused(NOT_AVAILABLE, f"Unsupported: {name}")
    _check_type(fields)
    echoed = (
        "SenderSubID",
        "Account",
        "ClearingFirm",
        "Side",
        "OrderType",
        "TimeInForce",
        "OrderCapacity",
        "ExecInst",
    )
    texts = (fields["OnBehalfOfCompID"], *(fields[name] for name in echoed))
    unit = SCALES.get(fields["PriceScale"], 0)
    return Ticket(
        SIDES[fields["Side"]], _terms(fields), unit, *(text.encode(TEXT_ENCODING) for text in texts)
    )


@lru_cache(maxsize=4)
def ticket_bytes(layout: Layout) -> Struct:
    """All of a D that makes its ticket."""
    return layout.runs(*(layout.fields.keys() - {*ORDER_FIELDS, "SeqNum"}))


@lru_cache(maxsize=4096)
def limit_ticket(layout: Layout, pieces: tuple[bytes, ...]) -> Ticket | None:
    """The ticket of a limit order whose `ticket_bytes` are right at any size and price, or else None."""
    fields = LATER_FIELDS | layout.decode(ticket_bytes(layout).pack(*pieces)) | {"OrderQty": 1, "Price": 1}
    if fields["OrderType"] != LIMIT or fields["DOTReserve"] == "Y" or fields["ExecInst"] == "M":
        return None
    try:
        check_present(fields)
        check_characters(fields)
        check_firm(str(fields["OnBehalfOfCompID"]))
        return ticket(fields)
    except Refused:
        return None


def _check_type(fields: Fields) -> None:
    kind, time, routing = fields["OrderType"], fields["TimeInForce"] or DAY, fields["RoutingInstruction"]
    size, floor, minimum = fields["OrderQty"], fields["MaxFloorQty"], fields["MinimumTradeSize"]
    reserve, midpoint, prevents = (
        fields["DOTReserve"] == "Y",
        fields["ExecInst"] == "M",
        fields["SelfTradeType"],
    )
    simple, today = kind in (MARKET, LIMIT), time in (DAY, IOC)
    immediate = time == IOC or routing in ("S", "I")
    rules = (
        (kind == LOC and time != DAY, 4019, "LOC must be Day"),
        (kind == LOC and fields["ExecInst"] in ("E", "F"), 4020, "LOC takes no DNI or DNR"),
        (kind == MOC and time != DAY, 4021, "MOC must be Day"),
        (routing == "S" and not simple, 4023, "SOC must be market or limit"),
        (routing == "S" and not today, 4024, "SOC must be Day or IOC"),
        (routing == "I" and kind != LIMIT, 4025, "ISO must be limit"),
        (routing == "I" and not today, 4026, "ISO must be Day or IOC"),
        (routing == "D" and kind != LIMIT, 4027, "DNS must be limit"),
        (routing == "D" and time != DAY, 4028, "DNS must be Day"),
        (reserve and kind != LIMIT, 4029, "Reserve must be limit"),
        (reserve and not today, 4030, "Reserve must be Day or IOC"),
        (reserve and routing not in ("", "7", "D"), 4011, "Reserve must be NX or DNS"),
        (reserve and floor != size and floor % ROUND_LOT, 4010, "MaxFloorQty must be in round lots"),
        (minimum and prevents, 4037, "MinimumTradeSize with SelfTradeType"),
        (minimum and not (immediate and kind == LIMIT), 4037, "MinimumTradeSize needs an IOC limit"),
        (time in (OPG, IOC) and not simple, ILLEGAL, "OPG and IOC must be market or limit"),
        (fields["Side"] in "56" and not simple, ILLEGAL, "Short sale must be market or limit"),
        (kind in (MOC, LOC) and size < ROUND_LOT, ILLEGAL, "MOC and LOC need a round lot"),
        (midpoint and (kind != LIMIT or not today), ILLEGAL, "MPL must be a Day or IOC limit"),
        (midpoint and (reserve or routing == "7"), ILLEGAL, "MPL cannot be reserve or NX"),
        (midpoint and (price_of(fields) or 0) <= UNIT, ILLEGAL, "MPL Price must be over 1.00"),
        (prevents and time == GTC, ILLEGAL, "SelfTradeType not allowed on GTC"),
    )
    for broken, code, text in rules:
        if broken:
            raise Refused(code, text)


def _terms(fields: Fields) -> Terms:
    kind, time, routing = fields["OrderType"], fields["TimeInForce"], fields["RoutingInstruction"]
    price_type = PriceType.LIMIT if kind in (LIMIT, LOC) else PriceType.MARKET
    midpoint = fields["ExecInst"] == "M"
    validity = {OPG: Validity.ON_OPEN, IOC: Validity.IOC}.get(time, Validity.DAY)
    if kind in (MOC, LOC):
        validity = Validity.ON_CLOSE
    elif routing in ("S", "I"):
        validity = Validity.IOC
    elif time == GTC and kind != MARKET:
        validity = Validity.TILL_DATE
    immediate = validity is Validity.IOC
    reserve = fields["DOTReserve"] == "Y" and not immediate
    self_trade = SELF_TRADES[fields["SelfTradeType"]]
    return Terms(
        price_type=PriceType.MIDPOINT if midpoint else price_type,
        validity=validity,
        expire_on=date.max if validity is Validity.TILL_DATE else None,
        min_size=fields["MinimumTradeSize"],
        max_floor=fields["MaxFloorQty"] if reserve else 0,
        hidden=reserve and not fields["MaxFloorQty"],
        pnp=routing == "D" and not midpoint,
        sweep=routing == "I" and not midpoint,
        now=immediate and routing in ("", "7") and not midpoint,
        stop=price_of(fields) if kind == STOP else None,
        self_trade=self_trade,
        firm=(fields["ClientID"] if self_trade else fields["OnBehalfOfCompID"]).rstrip(" "),
    )
