"""UTPDirect's codes, and its forms of price and time."""

from functools import lru_cache
from zoneinfo import ZoneInfo

from nyxsim.engine.events import End
from nyxsim.engine.orders import SelfTrade, Side
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND, to_datetime
from nyxsim.protocols.scales import UNITS

MARKET = "nyse"
LARGEST = 2**32 - 1
SCALES = {str(scale): UNITS[b"%d" % scale] for scale in range(5)}
SIDES = {"1": Side.BUY, "2": Side.SELL, "3": Side.BUY, "4": Side.SELL, "5": Side.SELL, "6": Side.SELL}
SELF_TRADES = {"": None, "N": SelfTrade.CANCEL_NEWER, "O": SelfTrade.CANCEL_OLDER}

PROFILE = ("A.1", "L.1", "a.1", "4.1", "E.1", "5.1", "6.1", "C.1", "2.1", "8.1")
"""What a Logon's answer lists. X.1 stands in for 2.1 when it is asked for."""

INFORMATION_CODES = {End.DISCONNECTED: 2, End.EXPIRED: 3, End.SELF_TRADE: 4}
UNSOLICITED = 1

TOO_LATE, UNKNOWN_ORDER, ILLEGAL, MISSING, NOT_AVAILABLE = 0, 1, 3000, 3001, 4035
REJECT_CODES = {
    Reason.FINISHED_ORDER: TOO_LATE,
    Reason.TOTAL_ALREADY_FILLED: TOO_LATE,
    Reason.AUCTION_ORDER_FROZEN: TOO_LATE,
    Reason.UNKNOWN_ORDER: UNKNOWN_ORDER,
    Reason.SUPERSEDED_ID: UNKNOWN_ORDER,
    Reason.SYMBOL_CHANGED: UNKNOWN_ORDER,
    Reason.SIDE_CHANGED: UNKNOWN_ORDER,
    Reason.DUPLICATE_ID: UNKNOWN_ORDER,
    Reason.TOO_MANY_ORDERS: 4000,
    Reason.UNKNOWN_SYMBOL: 4001,
    Reason.TOO_MANY_INSTRUMENTS: 4001,
    Reason.MARKET_CLOSED: 4004,
    Reason.NEEDS_TRADING: 4004,
    Reason.TOO_LATE_FOR_CLOSE: 4004,
    Reason.ADDS_TO_IMBALANCE: 4004,
    Reason.CLOSING_ORDERS_OVER: 4004,
    Reason.SIZE_ABOVE_MAXIMUM: 4009,
    Reason.OFF_TICK: 4012,
    Reason.NOT_AT_LAST_PRICE: 4012,
    Reason.BAD_MIN_SIZE: 4037,
}


class Refused(Exception):
    """What an 8.1 is to say."""

    def __init__(self, code: int, text: str) -> None:
        self.code = code
        self.text = text


def refused(reason: Reason) -> Refused:
    return Refused(REJECT_CODES.get(reason, ILLEGAL), reason.value)


_FINEST_FIRST = [(unit, scale.encode()) for scale, unit in reversed(SCALES.items())]


@lru_cache(maxsize=4096)
def wire_price(price: int) -> tuple[int, bytes]:
    """On scale 4, or else the finest that 32 bits can hold."""
    for unit, scale in _FINEST_FIRST:
        if (digits := price // unit) <= LARGEST:
            return digits, scale
    return LARGEST, b"0"


@lru_cache(maxsize=1)
@lru_cache(maxsize=1)
def transact_time(now: int) -> int:
    """Milliseconds after midnight in New York."""
    return (now * 1000 // SECOND + _offset(now // (3600 * SECOND))) % 86_400_000


def local_day(now: int) -> int:
    return (now * 1000 // SECOND + _offset(now // (3600 * SECOND))) // 86_400_000


@lru_cache(maxsize=16)
def _offset(hour: int) -> int:
    offset = to_datetime(hour * 3600 * SECOND).astimezone(ZoneInfo("America/New_York")).utcoffset()
    return int(offset.total_seconds()) * 1000 if offset else 0
