"""The phases of a trading day."""

from enum import StrEnum


class Phase(StrEnum):
    PRE_OPENING = "pre-opening"
    CONTINUOUS = "continuous"
    CLOSING_CALL = "closing-call"
    TRADING_AT_LAST = "trading-at-last"
    HALTED = "halted"
    RESERVED = "reserved"
    """A halt that the market model itself calls."""
    CLOSED = "closed"


CALLS = frozenset({Phase.PRE_OPENING, Phase.CLOSING_CALL, Phase.HALTED, Phase.RESERVED})
"""Orders gather and nothing trades."""

OPENING_CALLS = CALLS - {Phase.CLOSING_CALL}

TRADING = frozenset({Phase.CONTINUOUS, Phase.TRADING_AT_LAST})


def needs_auction(old: Phase, new: Phase) -> bool:
    """Trading always starts on an uncrossed book, and a scheduled call has its auction even at the close."""
    if new in TRADING:
        return old not in TRADING
    return new is Phase.CLOSED and old in (Phase.PRE_OPENING, Phase.CLOSING_CALL)
