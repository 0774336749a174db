"""What the engine tells the world.

An event is a call, made at the moment it happens, so the order that it carries is in the state that the
report must show and no copy is needed. A listener must not send the engine a command from inside a call.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Protocol

from nyxsim.engine.book import Book
from nyxsim.engine.orders import ClientId, Order


class Liquidity(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    AUCTION = "auction"
    CROSSED = "crossed"
    ROUTED = "routed"
    ADDED_BLIND = "added-blind"
    ADDED_MIDPOINT = "added-midpoint"
    REMOVED_MIDPOINT = "removed-midpoint"


class End(StrEnum):
    """Why an order is no longer open."""

    FILLED = "filled"
    CANCELLED = "cancelled"
    """At its owner's request."""
    PULLED = "pulled"
    """By a bulk cancel."""
    UNFILLED = "unfilled"
    """It could not trade in full on entry, and may not rest."""
    EXPIRED = "expired"
    DISCONNECTED = "disconnected"
    NO_PRICE = "no-price"
    """Nothing is left to give it a price."""
    WOULD_LOCK = "would-lock"
    """It may not route, and would lock or cross the away quote."""
    MET_HIDDEN = "met-hidden"
    """LIT-2"""
    SELF_TRADE = "self-trade"
    RISK_LIMIT = "risk-limit"
    """Its firm has breached a risk limit."""


class TradeState(StrEnum):
    DONE = "done"
    CORRECTED = "corrected"
    BUSTED = "busted"


@dataclass(slots=True, eq=False)
class Trade:
    id: int
    time: int
    price: int
    size: int
    taker: Order
    """The incoming order. Where neither came in (an auction, a cross), the buyer."""
    maker: Order | None
    """None for a fill on an away market."""
    state: TradeState = TradeState.DONE
    basis: tuple[Any, ...] = ()
    """Why it has its price, unless that is the resting order's: a kind of note, and its values."""


class Reports(Protocol):
    """The events about one participant's orders."""

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def replaced(self, order: Order, previous_id: ClientId) -> None: ...

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        """Killed, for the reason in `order.end`. `request_id` is the cancel's own id, if it had one."""

    def amended(self, order: Order, trade: Trade) -> None:
        """GEN-8: one of its trades has been busted or corrected, as `trade.state` says."""


class SelfTradeReports(Reports, Protocol):
    """For a dialect that can ask for self-trade prevention."""

    def prevented(self, order: Order, contra: Order, size: int, liquidity: Liquidity | None) -> None:
        """`size` was taken off instead of trading with `contra`. If that was all, `order.end` is set.

        `liquidity` is the part that it would have played, when both orders are affected.
        """


class Watcher(Protocol):
    """Sees every market."""

    def changed(self, book: Book) -> None:
        """A command on this book is done. It may have changed nothing that the watcher cares about."""

    def traded(self, trade: Trade) -> None: ...

    def amended(self, trade: Trade) -> None: ...
