"""What the engine tells the world.

An event is a call, made at the moment it happens, so the order that it carries is in the state that the
report must show and no copy is needed. A listener must not send the engine a command from inside a call.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from nyxsim.engine.orders import ClientId, Order


class Liquidity(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    AUCTION = "auction"
    CROSSED = "crossed"


class End(StrEnum):
    """Why an order is no longer open."""

    FILLED = "filled"
    CANCELLED = "cancelled"
    """At its owner's request."""
    UNFILLED = "unfilled"
    """It could not trade in full on entry, and may not rest."""
    EXPIRED = "expired"
    DISCONNECTED = "disconnected"
    NO_PRICE = "no-price"
    """Nothing is left to give it a price."""


@dataclass(slots=True, eq=False)
class Trade:
    id: int
    time: int
    price: int
    size: int
    taker: Order
    """The incoming order. Where neither came in (an auction, a cross), the buyer."""
    maker: Order


class Reports(Protocol):
    """The events about one participant's orders."""

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def replaced(self, order: Order, previous_id: ClientId) -> None: ...

    def ended(self, order: Order, request_id: ClientId | None) -> None:
        """Killed, for the reason in `order.end`. `request_id` is the cancel's own id, if it had one."""
