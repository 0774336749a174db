"""What the client makes of an Execution Report."""

from datetime import date
from decimal import Decimal
from typing import Any, cast
from zlib import crc32

from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.timers import to_datetime
from nyxsim.protocols.fix import instruments, reading
from nyxsim.protocols.fix.client_orders import ARCA_TYPES, EU_TYPES, EXEC_INSTS, EXTENDED
from nyxsim.protocols.fix.wire import Fields
from nyxsim.protocols.trading import Amendment, Details, Event, Fill, Instructions, Report

_EVENTS = {
    "0": Event.ACCEPTED,
    "1": Event.TRADED,
    "2": Event.TRADED,
    "4": Event.CANCELLED,
    "5": Event.REPLACED,
    "6": None,
    "E": None,
}
_LONGEST_LEG_NAME = 64
"""Python refuses to read or print a number of thousands of digits."""
_SIDES = dict.fromkeys("189", Side.BUY) | dict.fromkeys("256", Side.SELL)
_LIQUIDITY = {"A": "added", "B": "added", "R": "removed", "O": "auction", "X": "routed"}
_PRICE_TYPES = {code: kind for kind, code in EU_TYPES.items()} | dict.fromkeys("35", PriceType.MARKET)
_VALIDITIES = {
    "0": Validity.DAY,
    "1": Validity.TILL_DATE,
    "2": Validity.ON_OPEN,
    "3": Validity.IOC,
    "4": Validity.FOK,
    "6": Validity.TILL_TIME,
    "7": Validity.ON_CLOSE,
}


def report(fields: Fields, client_id: int, arca: bool) -> Report | Amendment | None:
    change, kind = fields["20"], fields["150"]
    if change in ("1", "2"):
        size = int(fields["32"]) if change == "2" else 0
        return Amendment(client_id, _trade_id(fields["19"]), size, _decimal(fields, "31"))
    event: Event | None
    if change == "3":
        event = Event.DESCRIBED
    elif kind == "C":
        event = Event.SELF_TRADE if arca else Event.EXPIRED
    else:
        event = Event.EXPIRED if (kind, fields.get("58")) == ("4", "Expired") else _EVENTS[kind]
    if event is None:
        return None
    order_id, leg = int(fields["37"]), _leg(fields)
    if event is Event.SELF_TRADE:
        return Report(event, client_id, order_id, cut=0 if fields["39"] == "C" else int(fields["32"]))
    fill = None
    if event is Event.TRADED:
        liquidity = _LIQUIDITY.get(fields.get("9730", ""), "")
        side, size = _SIDES[fields["54"]], int(fields["32"])
        fill = Fill(_trade_id(fields["17"]), side, size, _decimal(fields, "31"), liquidity, leg)
    described = event in (Event.ACCEPTED, Event.REPLACED, Event.DESCRIBED) and "442" not in fields
    details = _details(fields, arca) if described else None
    return Report(
        event, client_id, order_id, fill, details, leg=leg, completes_leg=leg is not None and kind == "2"
    )


def _leg(fields: Fields) -> int | None:
    """Another program's LegRefID may be any text, of any length."""
    name = fields.get("654")
    if name is None:
        return None
    if len(name) > _LONGEST_LEG_NAME:
        return crc32(name.encode())
    return int(name) if name.isdecimal() else int.from_bytes(name.encode())


def _trade_id(exec_id: str) -> int:
    """A fill's ExecID is the trade's id, and a digit for the side."""
    return int(exec_id) // 10


def _decimal(fields: Fields, tag: str) -> Decimal:
    return Decimal(reading.price_text(reading.price(tag, fields[tag])))


def _details(fields: Fields, arca: bool) -> Details:
    kind, words = fields["40"], fields.get("18", "").split()
    price = _decimal(fields, "44") if "44" in fields else None
    given: dict[str, Any] = {
        "price_type": PriceType.LIMIT if kind == "K" and price else _PRICE_TYPES.get(kind, PriceType.LIMIT),
        "validity": Validity.ON_CLOSE if kind in "5B" else _VALIDITIES[fields.get("59", "0")],
        "expiry": date.max if fields.get("59") == "1" else None,
        "max_floor": reading.whole("111", fields.get("111", "0")),
        "account": fields.get("1"),
        "passive": "p" in words,
        "cross": fields["54"] in "89",
        "short": fields["54"] in "569",
    }
    if "126" in fields:
        given["expiry"] = to_datetime(reading.moment("126", fields["126"])).time()
    elif "432" in fields:
        given |= {"validity": Validity.TILL_DATE, "expiry": reading.day("432", fields["432"])}
    symbol = fields["55"]
    if arca:
        market = instruments.market_of(fields)
        symbol = instruments.symbol_of(fields, market)
        given |= {"price_type": each for each, (_, word) in ARCA_TYPES.items() if word in words}  # noqa: B035
        given |= {name: word in words for name, word in EXEC_INSTS.items()}
        given |= {name: fields.get(tag) == code for name, (tag, code) in EXTENDED.items()}
        given |= {"market": market, "stop": fields.get("99"), "peg_offset": fields.get("211")}
        origin = fields.get("204") if "167" in fields else None
        given |= {"customer": origin == "0", "market_maker": origin == "3" and fields.get("57")}
    instructions = cast(Instructions, {name: value for name, value in given.items() if value})
    return Details(symbol, _SIDES[fields["54"]], int(fields["38"]), price, instructions)
