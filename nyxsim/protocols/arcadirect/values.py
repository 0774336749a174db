"""What the characters and codes of ArcaDirect mean. An unfilled field is the empty key."""

from typing import Any

from nyxsim.engine.events import Liquidity
from nyxsim.engine.orders import PriceType, SelfTrade, Side, Validity
from nyxsim.engine.prices import UNIT
from nyxsim.engine.reasons import Reason
from nyxsim.protocols import scales

LARGEST = 2**32 - 1
CENT = UNIT // 100
FIXED_UNIT = UNIT // 10**4
"""What 1 is worth in a strike, and in every price of a verbose report."""
HIGHEST_PRICE = LARGEST * FIXED_UNIT
"""Either side of a trade may want verbose reports, so no order may go above what those can hold."""
UNITS = {scale: unit for scale, unit in scales.UNITS.items() if unit >= FIXED_UNIT}

EQUITIES, ARCA_OPTIONS, AMEX_OPTIONS = "arca-equities", "arca-options", "amex-options"
DESTINATIONS = {102: EQUITIES, 103: ARCA_OPTIONS, 104: AMEX_OPTIONS}
OPTION_LAST_MARKETS = {ARCA_OPTIONS: b"PO", AMEX_OPTIONS: b"AO"}
AWAY_BROKER = b"CBO"

SHORT_SIDES = (b"5", b"6", b"S")
CROSS_SIDES = (b"8", b"9")
SIDES = {
    **dict.fromkeys((b"1", *CROSS_SIDES), Side.BUY),
    **dict.fromkeys((b"2", *SHORT_SIDES), Side.SELL),
}
SELLER_CODES = {b"2": b"2", b"5": b"5", b"6": b"6", b"S": b"5", b"8": b"2", b"9": b"9"}
"""The Side of a seller's fill, by the Side of its order."""

MARKET, LIMIT, STOP, INSIDE_LIMIT, PEG = b"1", b"2", b"3", b"7", b"P"
RESTING_VALIDITIES = {b"": Validity.DAY, b"0": Validity.DAY, b"2": Validity.ON_OPEN, b"7": Validity.ON_CLOSE}
VALIDITIES = {**RESTING_VALIDITIES, b"3": Validity.IOC, b"4": Validity.FOK}
CUSTOMER, MARKET_MAKER = b"0", b"3"
CAPACITIES = (b"", CUSTOMER, b"1", b"2", MARKET_MAKER, b"8")

INSTRUCTIONS: dict[str, dict[bytes, dict[str, Any]]] = {
    "ExecInst": {
        b"6": {"pnp": True},
        b"1": {"now": True},
        b"5": {"hidden": True},
        b"M": {"price_type": PriceType.MIDPOINT},
        b"P": {"price_type": PriceType.MARKET_PEG},
        b"R": {"price_type": PriceType.PEG},
        b"f": {"sweep": True},
        b"G": {"all_or_none": True},
    },
    "ExtendedExecInst": {b"0": {"avoids_midpoint": True}, b"A": {"alo": True}, b"W": {"wait": True}},
    "ExtendedPNP": {b"B": {"blind": True}, b"L": {"light": True}},
    "ISO": {b"Y": {"sweep": True}, b"N": {}},
    "NoSelfTrade": {
        b"N": {"self_trade": SelfTrade.CANCEL_NEWER},
        b"O": {"self_trade": SelfTrade.CANCEL_OLDER},
        b"C": {"self_trade": SelfTrade.CANCEL_BOTH},
        b"D": {"self_trade": SelfTrade.DECREMENT},
    },
    "ProactiveIfLocked": {b"N": {}},
    "DeliverToCompID": {b"PCS": {}},
    **{
        name: {}
        for name in (
            "DisplayRange",
            "DiscretionOffset",
            "DiscretionInst",
            "ProactiveDiscretionInd",
            "EffectiveTime",
            "ExecBroker",
            "SymbolType",
        )
    },
}
"""What each supported value adds to the engine's terms. Any other filled value is refused by name."""

ORD_TYPE_FOR = {b"5": INSIDE_LIMIT, b"M": LIMIT, b"P": PEG, b"R": PEG}
"""The OrdType that an ExecInst needs."""

OPTION_LIQUIDITY = {
    Liquidity.ADDED: b"A",
    Liquidity.ADDED_BLIND: b"A",
    Liquidity.REMOVED: b"R",
    Liquidity.AUCTION: b"O",
    Liquidity.ROUTED: b"X",
    Liquidity.CROSSED: b"",
}
EQUITY_LIQUIDITY = {
    **OPTION_LIQUIDITY,
    Liquidity.ADDED_BLIND: b"B",
    Liquidity.ADDED_MIDPOINT: b"M",
    Liquidity.REMOVED_MIDPOINT: b"L",
}
SUB_DOLLAR_LIQUIDITY = {
    **EQUITY_LIQUIDITY,
    Liquidity.ADDED: b"D",
    Liquidity.REMOVED: b"E",
    Liquidity.ROUTED: b"H",
}

ORDER, CANCEL, REPLACE = b"1", b"2", b"3"
"""RejectedMsgType."""
REJECT_REASONS = {
    Reason.FINISHED_ORDER: b"0",
    **dict.fromkeys((Reason.UNKNOWN_ORDER, Reason.FOREIGN_ORDER, Reason.SUPERSEDED_ID), b"1"),
}
