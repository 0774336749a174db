"""Why the engine refuses a command. Each text fits the 40 characters that the dialects allow."""

from enum import Enum, unique


@unique
class Reason(Enum):
    # Every market
    DUPLICATE_ID = "ClOrdID already used today"
    UNKNOWN_SYMBOL = "Symbol is not listed"
    SIZE_NOT_POSITIVE = "OrderQty must be above zero"
    PRICE_NOT_POSITIVE = "Price must be above zero"
    PRICE_NOT_ALLOWED = "Price not allowed on a market order"
    OFF_TICK = "Price is off the tick grid"
    BAD_MIN_SIZE = "MinQty must be from 0 to OrderQty"
    BAD_MAX_FLOOR = "MaxFloor must not be negative"
    EXPIRY_PASSED = "ExpireTime is in the past"
    UNKNOWN_ORDER = "Unknown order"
    FINISHED_ORDER = "Order is already finished"
    FOREIGN_ORDER = "Order belongs to another user"
    SUPERSEDED_ID = "OrigClOrdID is not the order's latest id"
    TOTAL_ALREADY_FILLED = "OrderQty must exceed the filled size"
    SIDE_CHANGED = "Side cannot be changed by a replace"
    SYMBOL_CHANGED = "Symbol cannot be changed by a replace"
    MARKET_CLOSED = "Market is closed"
    NEEDS_TRADING = "IOC, FOK and MinQty need open trading"
    NOT_AT_LAST_PRICE = "Price must be the last price"
    TOO_LATE_FOR_CLOSE = "The closing auction is over"
    TOO_MANY_ORDERS = "Too many open orders"
    TOO_MANY_INSTRUMENTS = "Too many instruments to list this Symbol"

    # Guaranteed crosses
    CROSS_NOT_PLAIN = "A cross must be a plain limit order"
    CROSS_NEEDS_CONTINUOUS = "A cross needs continuous trading"
    CROSS_OUTSIDE_QUOTE = "Cross Price is outside the best quote"
    CROSS_BY_REPLACE = "A replace cannot make a cross"

    # European cash
    PASSIVE_NEEDS_LIMIT = "A Passive order must be a limit order"
    PASSIVE_CROSS = "A cross cannot be Passive"
    PASSIVE_ON_CLOSE = "A Passive order cannot be for the close"
    PASSIVE_VALIDITY = "A Passive order must be day or timed"
    PASSIVE_MIN_SIZE = "A Passive order takes no MinQty"
    PASSIVE_NEEDS_CONTINUOUS = "A Passive order needs continuous trading"
    PASSIVE_WOULD_TRADE = "A Passive order would trade on entry"
    RESERVE_NEEDS_LIMIT = "MaxFloor needs a limit order"
    PEG_VALIDITY = "TimeInForce not allowed on a peg"
    PEG_MIN_SIZE = "MinQty not allowed on a peg"
    PEG_NEEDS_CONTINUOUS = "A peg needs continuous trading"
    NOTHING_TO_PEG_TO = "No limit order for the peg to follow"
    NO_OPPOSITE_ORDER = "Market-to-limit needs an opposite order"
    NO_REFERENCE_PRICE = "No reference price for market orders"
    ABOVE_COLLAR = "Price is above the collar"
    BELOW_COLLAR = "Price is below the collar"
