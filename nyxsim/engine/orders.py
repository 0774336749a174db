"""Orders, their instructions and their owners."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nyxsim.engine.book import Book
    from nyxsim.engine.events import End, Reports
    from nyxsim.engine.queues import Queue

ClientId = int | str


class Side(IntEnum):
    """Also a sign: `side * price` grows as an order gets keener, so one code path serves both sides."""

    BUY = 1
    SELL = -1


OPPOSITE = {Side.BUY: Side.SELL, Side.SELL: Side.BUY}


class PriceType(StrEnum):
    LIMIT = "limit"
    MARKET = "market"
    MARKET_TO_LIMIT = "market-to-limit"
    PEG = "peg"


class Validity(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"
    TILL_TIME = "till-time"
    TILL_DATE = "till-date"
    ON_CLOSE = "on-close"


@dataclass(frozen=True, slots=True, kw_only=True)
class Terms:
    """All of an order's instructions but its side, size and limit. Orders alike share one instance."""

    price_type: PriceType = PriceType.LIMIT
    validity: Validity = Validity.DAY
    expire_at: int | None = None
    expire_on: date | None = None
    min_size: int = 0
    max_floor: int = 0
    """The shown size of a reserve order; 0 shows all."""
    passive: bool = False
    cross: bool = False

    immediate: bool = field(init=False, repr=False, compare=False)
    plain: bool = field(init=False, repr=False, compare=False)
    """A day limit order and no more. It skips every rule that is about something else."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "immediate", self.validity in (Validity.IOC, Validity.FOK))
        object.__setattr__(self, "plain", not self.instructions())

    def instructions(self) -> dict[str, Any]:
        """What sets these terms apart from a day limit order."""
        return {
            name: getattr(self, name)
            for name, declared in self.__dataclass_fields__.items()
            if declared.compare and getattr(self, name) != declared.default
        }


class Participant:
    """A user, as the engine sees one."""

    __slots__ = ("ids", "name", "orders", "reports")

    def __init__(self, name: str, reports: Reports) -> None:
        self.name = name
        self.reports = reports
        self.orders: dict[int, Order] = {}
        """Open orders by order id, oldest first."""
        self.ids: dict[ClientId, int] = {}
        """The order id behind each client id used today; 0 for an id that names no order."""


class Order:
    __slots__ = (
        "book",
        "client_id",
        "cost",
        "end",
        "entered",
        "filled",
        "id",
        "leaves",
        "limit",
        "owner",
        "price",
        "queue",
        "shown",
        "side",
        "size",
        "terms",
        "ticket",
        "turn",
    )

    def __init__(
        self,
        owner: Participant,
        client_id: ClientId,
        book: Book,
        side: Side,
        size: int,
        limit: int | None,
        terms: Terms,
        ticket: Any = None,
    ) -> None:
        self.owner = owner
        self.client_id = client_id
        self.book = book
        self.side = side
        self.size = size
        self.limit = limit
        self.terms = terms
        self.ticket = ticket
        """Whatever the owner's dialect echoes in reports. The engine never looks inside."""
        self.id = 0
        self.price = limit
        """The price it works at, which its market model may set inside the limit. None while unpriced."""
        self.leaves = size
        self.filled = 0
        self.cost = 0
        self.end: End | None = None
        self.queue: Queue | None = None
        self.shown = 0
        self.entered = 0
        """Its time priority, as a count. A reserve order's hidden part keeps this one."""
        self.turn = 0
        """As `entered`, but renewed each time a reserve order refills."""

    @property
    def peak(self) -> int:
        """The most that it shows at once."""
        return min(self.terms.max_floor or self.leaves, self.leaves)

    @property
    def least_size(self) -> int:
        """GEN-5: how much must be able to trade on entry."""
        return self.leaves if self.terms.validity is Validity.FOK else min(self.terms.min_size, self.leaves)

    def accepts(self, price: int) -> bool:
        return self.price is None or self.side * price <= self.side * self.price

    def __repr__(self) -> str:
        return f"<Order {self.id} {self.side.name} {self.leaves}/{self.size} at {self.price}>"
