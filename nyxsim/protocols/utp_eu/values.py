"""What the characters and codes of UTP-Direct mean."""

from nyxsim.engine.events import Liquidity
from nyxsim.engine.orders import PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.warrants import AskReason
from nyxsim.protocols.scales import UNITS

UNFILLED = (b"\0", b" ", b"\xff")
LARGEST = 2**31 - 1
DEFAULT_USER = "DEFAULT"

CROSS = b"8"
SIDES = {b"1": Side.BUY, b"2": Side.SELL, CROSS: Side.BUY}
SIDE_CODES = {Side.BUY: b"1", Side.SELL: b"2"}
PRICE_TYPES = {
    b"1": PriceType.MARKET,
    b"2": PriceType.LIMIT,
    b"K": PriceType.MARKET_TO_LIMIT,
    b"P": PriceType.PEG,
}
VALIDITIES = {
    **dict.fromkeys(UNFILLED, Validity.DAY),
    b"0": Validity.DAY,
    b"3": Validity.IOC,
    b"4": Validity.FOK,
    b"6": Validity.TILL_TIME,
    b"7": Validity.ON_CLOSE,
}
PASSIVE = {**dict.fromkeys(UNFILLED, False), b"p": True}
ONE_SIDED: dict[bytes, Side | None] = {**dict.fromkeys(UNFILLED), b"B": Side.BUY, b"O": Side.SELL}
ASK_REASONS = {
    AskReason.CANCELLED: b"1",
    AskReason.NO_QUOTE: b"3",
    AskReason.FULLY_TRADED: b"5",
    AskReason.OPENING_OUTSIDE: b"6",
}
LIQUIDITY = {Liquidity.ADDED: b"A", Liquidity.REMOVED: b"R", Liquidity.AUCTION: b"O", Liquidity.CROSSED: b""}
CLASS_STATUS = {
    Phase.PRE_OPENING: "COCA",
    Phase.CONTINUOUS: "COCO",
    Phase.CLOSING_CALL: "CLCA",
    Phase.TRADING_AT_LAST: "CTAL",
    Phase.HALTED: "HALT",
    Phase.RESERVED: "HALT",
    Phase.CLOSED: "CLSD",
}

EXCHANGE_TEXTS = {
    20195: "Invalid ExecInst on Order",
    20238: "MinQty forbidden for this OrdType",
    20293: "No ExecInst on MOC/LOC",
    20417: "Type of Price invalid for this phase",
    20443: "Passive order cannot cross opposite side",
}
"""The exchange's own codes. Those from 29000 up are this project's, and clients rely on them: only add."""

REASON_CODES = {
    Reason.PASSIVE_NEEDS_LIMIT: 20195,
    Reason.PASSIVE_CROSS: 20195,
    Reason.PASSIVE_VALIDITY: 20195,
    Reason.PASSIVE_MIN_SIZE: 20238,
    Reason.PASSIVE_ON_CLOSE: 20293,
    Reason.PASSIVE_NEEDS_CONTINUOUS: 20417,
    Reason.PASSIVE_WOULD_TRADE: 20443,
    Reason.DUPLICATE_ID: 29100,
    Reason.UNKNOWN_SYMBOL: 29101,
    Reason.SIZE_NOT_POSITIVE: 29102,
    Reason.PRICE_NOT_POSITIVE: 29103,
    Reason.OFF_TICK: 29104,
    Reason.BAD_MIN_SIZE: 29105,
    Reason.BAD_MAX_FLOOR: 29106,
    Reason.EXPIRY_PASSED: 29107,
    Reason.UNKNOWN_ORDER: 29108,
    Reason.FINISHED_ORDER: 29109,
    Reason.FOREIGN_ORDER: 29110,
    Reason.SUPERSEDED_ID: 29111,
    Reason.TOTAL_ALREADY_FILLED: 29112,
    Reason.SIDE_CHANGED: 29113,
    Reason.SYMBOL_CHANGED: 29114,
    Reason.MARKET_CLOSED: 29115,
    Reason.NEEDS_TRADING: 29116,
    Reason.NOT_AT_LAST_PRICE: 29117,
    Reason.TOO_LATE_FOR_CLOSE: 29118,
    Reason.TOO_MANY_ORDERS: 29119,
    Reason.TOO_MANY_INSTRUMENTS: 29120,
    Reason.PRICE_NOT_ALLOWED: 29121,
    Reason.TOO_LATE_FOR_OPEN: 29122,
    Reason.CROSS_NOT_PLAIN: 29200,
    Reason.CROSS_NEEDS_CONTINUOUS: 29201,
    Reason.CROSS_OUTSIDE_QUOTE: 29202,
    Reason.CROSS_BY_REPLACE: 29203,
    Reason.RESERVE_NEEDS_LIMIT: 29204,
    Reason.PEG_VALIDITY: 29205,
    Reason.PEG_MIN_SIZE: 29206,
    Reason.PEG_NEEDS_CONTINUOUS: 29207,
    Reason.NOTHING_TO_PEG_TO: 29208,
    Reason.NO_OPPOSITE_ORDER: 29209,
    Reason.NO_REFERENCE_PRICE: 29210,
    Reason.ABOVE_COLLAR: 29211,
    Reason.BELOW_COLLAR: 29212,
    Reason.WARRANT_ORDER_TYPE: 29300,
    Reason.WARRANT_VALIDITY: 29301,
    Reason.WARRANT_INSTRUCTION: 29302,
    Reason.NEEDS_PRE_OPENING: 29303,
    Reason.NOT_THE_ISSUER: 29304,
    Reason.NOT_A_WARRANT: 29305,
    Reason.QUOTE_CROSSED: 29306,
    Reason.QUOTE_TOO_SMALL: 29307,
    Reason.QUOTE_NEEDS_FLAG: 29308,
    Reason.QUOTE_AGAINST_FLAG: 29309,
}

FIELD_CODES = {
    "MsgType": 29000,
    "Version": 29001,
    "Symbol": 29002,
    "Side": 29003,
    "OrderType": 29004,
    "TimeInForce": 29005,
    "ExecInst": 29006,
    "PriceScale": 29007,
    "ExpireTimeFlag": 29008,
    "ExpireTime": 29009,
    "OneSided": 29010,
    "BidPx": 29011,
    "OfferPx": 29012,
}


def common_scale(one: int, other: int, preferred: bytes) -> bytes | None:
    """A PriceScale that holds both prices exactly, if there is one."""
    for scale in (preferred, *UNITS):
        unit = UNITS.get(scale)
        if unit and not one % unit and not other % unit and max(one, other) // unit <= LARGEST:
            return scale
    return None


def error(reason: Reason) -> tuple[int, str]:
    """The ErrorCode and Text of a refusal."""
    code = REASON_CODES[reason]
    return code, EXCHANGE_TEXTS.get(code, reason.value)
