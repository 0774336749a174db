"""The turns in an order's life that cannot be worked out afterwards. `story` puts them into words.

In a text, `{0:p}` is a price, `{far}` is the other side's "bid" or "offer", and `{meets}` says whether the
first price locks or crosses the second.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from nyxsim.engine.orders import Terms

MOST_NOTES = 40
"""For one order. Its first few stay, and after them the latest."""
FIRST_NOTES = 8


class Kind(NamedTuple):
    rule: str | None
    text: str
    places: bool = False
    """It says where the order waits, and is noted before the order is queued there."""
    restarts: bool = False
    """The order now comes in afresh, with the first value as its price."""


Note = tuple[int, int, int, int, Kind, tuple[Any, ...]]
"""Its number, the count of trades so far, the time, the order's `entered`, its kind and its values."""


class Notes(list[Note]):
    """An order's notes, and the order as it was before the first."""

    __slots__ = ("dropped", "limit", "size", "terms")
    dropped: int
    limit: int | None
    size: int
    terms: Terms


RESTORED = Kind(None, "restored after a restart", places=True)
KEPT_PLACE = Kind("GEN-2", "replaced with a total of {1} at {0:p}, and kept its priority")
REPRICED = Kind(
    "GEN-2", "replaced with a total of {1} at {0:p}, and lost its priority: a new price", False, True
)
ENLARGED = Kind(
    "GEN-2", "replaced with a total of {1} at {0:p}, and lost its priority: a larger total", False, True
)
REQUEUED = Kind(
    "GEN-2",
    "replaced with a total of {1} at {0:p}, and lost its priority, as every replace does here",
    False,
    True,
)
RESTATED = Kind(
    "GEN-2",
    "replaced with a total of {1} at {0:p}, and lost its priority: it shows more, or has new instructions",
    restarts=True,
)
REFILLED = Kind("GEN-4", "refilled: it shows {0} from its reserve, last in the queue at its price")
BUSTED = Kind("GEN-8", "trade {0} was busted; no quantity reopens")
CORRECTED = Kind("GEN-8", "trade {0} was corrected from {1} at {2:p} to {3} at {4:p}; no quantity reopens")
ASLEEP = Kind("EUR-7", "set aside until the closing call", places=True)
WOKEN = Kind("EUR-7", "joined the book for the closing call", places=True)
GATHERED = Kind("EUR-7", "rested at {0:p} without matching: the phase is {1}", places=True)
AUCTION_LIMIT = Kind("EUR-1", "became a limit at the auction price {0:p}, and kept its time")
BECAME_LIMIT = Kind("EUR-1", "became a limit at the best opposite price, {0:p}", restarts=True)
COLLAR = Kind(
    "EUR-6", "stopped at the collar: {0:p} is outside {1:p} to {2:p}, so the instrument is reserved"
)
TOO_LITTLE = Kind("GEN-5", "failed its test on entry: it needs {0} at once, and less could trade")
PEGGED = Kind("EUR-3", "pegged at {0:p}: the best limit on its side is {1:p}", restarts=True)
REPEGGED = Kind("EUR-3", "repegged to {0:p}, last in the queue: the best limit is now {1:p}", places=True)
US_PEGGED = Kind(None, "pegged at {0:p}, from the national best bid and offer", restarts=True)
US_REPEGGED = Kind(None, "repegged to {0:p}, last in the queue: the quote that it follows moved", places=True)
BLIND = Kind("BLD-1", "went blind: its limit {0:p} {meets} the away {far} {1:p}", places=True)
DISPLAYED = Kind("BLD-2", "displayed at its limit {0:p}: no away {far} locks or crosses it", places=True)
STOOD = Kind("BLD-3", "stood its ground at {0:p}, which {meets} the away {far} {1:p}", places=True)
ADDS_ONLY = Kind("ALO-2", "rested at {0:p}: it takes nothing, and is clear of the away {far}", places=True)
DARK = Kind(None, "rested undisplayed at {0:p}, behind displayed orders", places=True)
LOCKS = Kind("PNP-1", "may not route or be displayed: its limit {0:p} {meets} the away {far} {1:p}")
LIGHT_LOCKS = LOCKS._replace(rule="LIT-1")
FLASHED = Kind("OPT-5", "flashed at the away {far} {0:p} for {1:s}, before it routes", places=True)
FLASH_OVER = Kind("OPT-5", "released: its flash is over", restarts=True)
FLASH_CLEAR = Kind("OPT-5", "released: the away {far} has moved out of its reach", restarts=True)
HELD = Kind("WAI-1", "held for {0:s}, as a WAIT order", places=True)
RELEASED = Kind("WAI-1", "released: it takes its priority and its tests from now", restarts=True)
STOP_WAITS = Kind(None, "set aside until a local trade reaches its stop price {0:p}", places=True)
ELECTED = Kind(None, "elected: a local trade at {1:p} reached its stop price {2:p}", restarts=True)
SELF_TRADE = Kind(None, "lost {0} instead of trading with order {1} of the same firm ({2})")
PLUS_RESTED = Kind("PLS-2", "rested at {0:p}: its limit is {1:p}, and it stays one MPV from the legs", True)
PLUS_MOVED = Kind("PLS-3", "repriced to {0:p}, with a new time: the leg markets moved", places=True)
RFE_WAIT = Kind(
    "WAR-7", "waited for up to {0:s}: it could match, so the issuer has a Request For Execution", True
)
RFE_OFF = Kind("WAR-9", "went straight to matching: this instrument has no refresh period", places=True)
RFE_ANSWERED = Kind("WAR-8", "stopped waiting: the issuer sent a fresh quote")
RFE_UNANSWERED = Kind("WAR-8", "stopped waiting: the issuer did not answer, so its last quote stands")
RFE_BROKEN_OFF = Kind("WAR-3", "stopped waiting: continuous trading has stopped")
OUT_OF_BOUNDS = Kind(
    "WAR-4", "rested at {0:p}: it can trade only from {1:p} to {2:p}, the issuer's boundaries", True
)

# Why a trade has its price, where that is not GEN-1.

AT_AUCTION = Kind("AUC-1", "the auction price, at which the most could trade")
AT_CROSS = Kind("EUR-4", "its own price, as both sides of a cross")
AT_LAST = Kind("EUR-7", "the last price, the only one in trading at last")
AT_MARKET_ORDER = Kind("EUR-2", "a resting market order's, set by the reference price and the best limits")
AT_BLIND = Kind("BLD-4", "the away price, at which the blind order works")
AT_FLASH = Kind("OPT-5", "the away price, at which the flashed order is held")
AT_RESERVE = Kind("GEN-4", "the resting order's price, from its reserve after all shown size")
AT_DARK = Kind("GEN-1", "the undisplayed order's working price")
AT_MIDPOINT = Kind(None, "the midpoint of the national best bid and offer")
PRO_RATA = Kind("OPT-2", "the resting order's price, with customers served first and the rest by size")
AT_NET = Kind("CPX-4", "this leg's share of the net price {0:p}, the resting complex order's")
AT_PLUS_NET = Kind("PLS-5", "this leg's share of the net price {0:p}, one MPV or more inside the leg markets")
AT_BOUNDARY = Kind("WAR-4", "the resting order's price, moved inside the issuer's boundaries")
AT_QUOTE = Kind("WAR-10", "the issuer's quote")
