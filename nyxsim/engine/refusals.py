"""A refused request leaves no order behind, so the latest are kept with what the book was like."""

from __future__ import annotations

from typing import NamedTuple

from nyxsim.engine.orders import ClientId, Order
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason

MOST_REFUSALS = 1000


class Refusal(NamedTuple):
    time: int
    user: str
    client_id: ClientId
    request: str
    reason: Reason
    order: Order | None = None
    """As it was asked for."""
    phase: Phase | None = None
    best: int | None = None
    """The best displayed price on the other side."""
    away: int | None = None


_REASONS = {
    "GEN-2": "TOTAL_ALREADY_FILLED",
    "GEN-6": "DUPLICATE_ID SIZE_NOT_POSITIVE PRICE_NOT_POSITIVE OFF_TICK UNKNOWN_ORDER FINISHED_ORDER"
    " FOREIGN_ORDER SUPERSEDED_ID",
    "PAS-1": "PASSIVE_WOULD_TRADE",
    "PAS-2": "PASSIVE_NEEDS_LIMIT",
    "PAS-3": "PASSIVE_ON_CLOSE PASSIVE_VALIDITY",
    "PAS-4": "PASSIVE_MIN_SIZE PASSIVE_CROSS",
    "PAS-5": "PASSIVE_NEEDS_CONTINUOUS",
    "EUR-1": "NO_OPPOSITE_ORDER",
    "EUR-2": "NO_REFERENCE_PRICE",
    "EUR-3": "NOTHING_TO_PEG_TO PEG_NEEDS_CONTINUOUS",
    "EUR-4": "CROSS_NOT_PLAIN CROSS_NEEDS_CONTINUOUS CROSS_OUTSIDE_QUOTE CROSS_BY_REPLACE",
    "EUR-5": "RESERVE_NEEDS_LIMIT PEG_VALIDITY PEG_MIN_SIZE",
    "EUR-6": "ABOVE_COLLAR BELOW_COLLAR",
    "EUR-7": "MARKET_CLOSED NEEDS_TRADING NOT_AT_LAST_PRICE TOO_LATE_FOR_OPEN TOO_LATE_FOR_CLOSE",
    "PNP-1": "PNP_WOULD_LOCK PNP_NEEDS_LIMIT",
    "BLD-3": "BLIND_STANDS_ITS_GROUND",
    "BLD-6": "BLIND_NOT_HERE",
    "ALO-1": "ALO_NEEDS_DAY_LIMIT ALO_WITH_BLIND_OR_LIGHT",
    "ALO-2": "ALO_WOULD_TRADE ALO_WOULD_LOCK",
    "CPX-3": "LEG_NOT_TRADING",
    "CPX-5": "COMPLEX_NO_REPLACE",
    "PLS-1": "PLUS_NEEDS_COMPLEX PLUS_NEEDS_LIMIT PLUS_VALIDITY",
    "WAR-1": "WARRANT_ORDER_TYPE WARRANT_VALIDITY WARRANT_INSTRUCTION NEEDS_PRE_OPENING",
}
RULES = {Reason[name]: rule for rule, names in _REASONS.items() for name in names.split()}
