"""Orders, their instructions and their owners."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from enum import IntEnum, StrEnum
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nyxsim.engine.book import Book
    from nyxsim.engine.events import End, Reports, Trade
    from nyxsim.engine.notes import Notes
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
    """Follows the best price on its own side."""
    MARKET_PEG = "market-peg"
    MIDPOINT = "midpoint"


class Validity(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"
    TILL_TIME = "till-time"
    TILL_DATE = "till-date"
    ON_OPEN = "on-open"
    ON_CLOSE = "on-close"


class SelfTrade(StrEnum):
    """What happens instead of a trade between two orders of one firm."""

    CANCEL_NEWER = "cancel-newer"
    CANCEL_OLDER = "cancel-older"
    CANCEL_BOTH = "cancel-both"
    DECREMENT = "decrement"


_WHOSE = ("firm", "customer", "market_maker")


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

    pnp: bool = False
    """Post No Preference: it never routes. Blind, Light, ALO and WAIT imply it."""
    blind: bool = False
    light: bool = False
    alo: bool = False
    wait: bool = False
    plus: bool = False
    """PNP Plus, on a complex order."""
    sweep: bool = False
    """An intermarket sweep, which may trade through the away quote."""
    now: bool = False
    """An IOC that may route."""
    all_or_none: bool = False
    hidden: bool = False
    """Passive liquidity: never displayed."""
    avoids_midpoint: bool = False
    stop: int | None = None
    peg_offset: int = 0
    """Added to the price that a peg follows."""
    self_trade: SelfTrade | None = None

    firm: str = ""
    customer: bool = False
    market_maker: str = ""

    immediate: bool = field(init=False, repr=False, compare=False)
    plain: bool = field(init=False, repr=False, compare=False)
    """A day limit order and no more. It skips every rule that is about something else."""
    simple: bool = field(init=False, repr=False, compare=False)
    """Plain, or plain but for being PNP, with no self-trade to prevent."""
    routable: bool = field(init=False, repr=False, compare=False)
    _given: dict[str, Any] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.blind or self.light or self.alo or self.wait:
            object.__setattr__(self, "pnp", True)
        changed = zip(_INSTRUCTIONS, _instruction_values(self), _INSTRUCTIONS.values(), strict=True)
        object.__setattr__(self, "_given", {name: value for name, value, usual in changed if value != usual})
        given = self._given.keys()
        object.__setattr__(self, "immediate", self.validity in (Validity.IOC, Validity.FOK))
        object.__setattr__(self, "plain", not given)
        object.__setattr__(self, "simple", not given or (given == {"pnp"} and not self.market_maker))
        stays = self.pnp or self.sweep or self.all_or_none or self.hidden or (self.immediate and not self.now)
        priced_here = self.price_type in (PriceType.LIMIT, PriceType.MARKET)
        object.__setattr__(self, "routable", priced_here and not stays)

    def instructions(self) -> Mapping[str, Any]:
        """What sets these terms apart from a day limit order."""
        return self._given


_INSTRUCTIONS = {
    each.name: each.default for each in fields(Terms) if each.compare and each.name not in _WHOSE
}
_instruction_values = attrgetter(*_INSTRUCTIONS)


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
        "ended_at",
        "entered",
        "filled",
        "id",
        "leaves",
        "limit",
        "notes",
        "owner",
        "price",
        "queue",
        "revealed",
        "shown",
        "side",
        "size",
        "terms",
        "ticket",
        "time",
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
        self.time = 0
        """When it was accepted."""
        self.notes: Notes | None = None
        self.price = limit
        """The price it works at, which its market model may set inside the limit. None while unpriced."""
        self.leaves = size
        self.filled = 0
        self.cost = 0
        self.end: End | None = None
        self.ended_at = 0
        self.queue: Queue | None = None
        self.shown = 0
        self.revealed = False
        """BLD-3: a PNP Blind order that has been displayed."""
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

    def amending(self, trade: Trade, size: int) -> None:
        """A trade that it took is about to be corrected to `size`, or with 0 busted."""

    def __repr__(self) -> str:
        return f"<Order {self.id} {self.side.name} {self.leaves}/{self.size} at {self.price}>"
