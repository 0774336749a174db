"""Trading as a client sees it, in no dialect's words: requests out, reports in."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from enum import Enum, StrEnum, auto
from typing import ClassVar, TypedDict, TypeVar

from nyxsim.engine.complex.strategy import Leg, parse_legs
from nyxsim.engine.orders import Side
from nyxsim.engine.prices import format_price
from nyxsim.engine.warrants import AskReason
from nyxsim.protocols.scales import UNITS
from nyxsim.protocols.wire import Message, Wire
from nyxsim.textfile import InputError

T = TypeVar("T")

_LONGEST_TICKER = 8
"""So that an equity called B1-A is not taken for a strategy."""


class BadRequest(InputError):
    """The request cannot be put on the wire. Nothing was sent."""


class Instructions(TypedDict, total=False):
    """What sets an order apart from a day limit order."""

    price_type: str
    validity: str
    expiry: time | date | None
    min_size: int
    max_floor: int
    passive: bool
    cross: bool
    short: bool
    pnp: bool
    blind: bool
    light: bool
    alo: bool
    wait: bool
    plus: bool
    sweep: bool
    now: bool
    all_or_none: bool
    hidden: bool
    avoids_midpoint: bool
    stop: Decimal | str | None
    peg_offset: Decimal | str | None
    self_trade: str | None
    market: str
    account: str
    firm: str
    customer: bool
    market_maker: str


@dataclass(frozen=True, slots=True)
class Details:
    """Everything that is asked of an order."""

    symbol: str
    side: Side
    size: int
    price: Decimal | None
    instructions: Instructions

    @property
    def legs(self) -> list[Leg]:
        """What it buys and sells, if its symbol names a strategy. To sell one reverses every leg."""
        named = parse_legs(str(self.symbol)) if len(str(self.symbol)) > _LONGEST_TICKER else None
        return [leg._replace(side=Side(leg.side * self.side)) for leg in named or ()]


class Verb(Enum):
    ENTER = auto()
    REPLACE = auto()
    CANCEL = auto()
    CANCEL_ALL = auto()
    STATUS = auto()


@dataclass(frozen=True, slots=True)
class Request:
    verb: Verb
    client_id: int
    """The id that the order is to have; for a cancel or a status request, the one that it has."""
    details: Details | None
    """None only in a cancel or a status request, for an order that the client knows by id alone."""
    previous_id: int = 0
    order_id: int = 0
    """The exchange's id, or 0 before it is known."""
    previous: Details | None = None
    """What a replace changes."""
    firm: str = ""
    """Whose orders a bulk cancel is for, if not just this user's."""


class Status(StrEnum):
    PENDING = "pending"
    OPEN = "open"
    PARTLY_FILLED = "partly-filled"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"
    UNKNOWN = "unknown"
    """It has traded, and its size was never reported: there may or may not be some left."""


@dataclass(frozen=True, slots=True)
class Fill:
    exec_id: int
    side: Side
    size: int
    price: Decimal
    liquidity: str
    """added, removed, auction or routed; empty for a cross."""
    leg: int | None = None
    """On a complex order, the LegRefID: the client counts the legs from 0."""


class Event(Enum):
    ACCEPTED = auto()
    REPLACED = auto()
    TRADED = auto()
    CANCELLED = auto()
    EXPIRED = auto()
    SELF_TRADE = auto()
    """Self-trade prevention has taken `Report.cut` off the order, or with no such size ended it."""
    DESCRIBED = auto()
    """The answer to a status request."""


@dataclass(frozen=True, slots=True)
class Report:
    """News of one order. What the message does not say is 0 or None."""

    event: Event
    client_id: int
    order_id: int
    fill: Fill | None = None
    details: Details | None = None
    blind: bool | None = None
    cut: int = 0
    leg: int | None = None
    """The one leg of a complex order that it is about."""
    completes_leg: bool = False


@dataclass(frozen=True, slots=True)
class Amendment:
    """What a fill has been corrected to. A bust leaves it a size of 0."""

    client_id: int
    exec_id: int
    size: int
    price: Decimal


@dataclass(frozen=True, slots=True)
class Refusal:
    """`verb` and `client_id` are those of the refused `Request`."""

    verb: Verb
    client_id: int
    code: int
    """0 in a dialect that has no codes."""
    text: str


@dataclass(eq=False, slots=True)
class Quote:
    """An issuer's quote. A side left out has no price, and an earlier run's has only an id and a symbol."""

    id: int
    symbol: str
    bid: Decimal | None = None
    bid_size: int = 0
    offer: Decimal | None = None
    offer_size: int = 0
    fills: list[Fill] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class QuoteAck:
    id: int
    symbol: str


@dataclass(frozen=True, slots=True)
class Prompt:
    """The exchange wants a fresh quote: a Request For Execution, or with a `reason` an Ask For Quote."""

    symbol: str
    reason: AskReason | None = None


News = Report | Amendment | Refusal | QuoteAck | Prompt


class Translator(ABC):
    """A dialect's client side. Numbering and orders are the session's."""

    asks_status: ClassVar[bool] = True
    """Whether the dialect has a status request."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.debit_is_positive = False
        """The user's setting of that name, which no message tells."""

    def keeps_id(self, old: Details, new: Details) -> bool:
        """Whether it has a replace for this change that leaves the order its client id."""
        return False

    @abstractmethod
    def write(self, request: Request, seq_num: int, user: str) -> bytes:
        """Raises BadRequest or LayoutError, naming whatever the dialect cannot carry.

        If a cancel needs an id of its own, that must follow from the order's and never be an order's: the
        exchange may not echo it, so a later run could not tell that it was used.
        """

    def write_quote(self, quote: Quote, seq_num: int) -> bytes:
        """With no side it cancels. Its refusal is read as that of an order entered under its id."""
        raise BadRequest("this dialect has no issuer quotes: use utp-eu")

    @abstractmethod
    def read(self, message: Message) -> News | None:
        """None for a message of no order or quote. Raises KeyError for a value with no meaning."""


def coded(dialect: str, name: str, value: str, codes: Mapping[str, T]) -> T:
    if value not in codes:
        raise BadRequest(f"{dialect} has no {name} {str(value)!r}; it has {', '.join(codes)}")
    return codes[value]


def decimal_price(digits: int, scale: str) -> Decimal:
    return Decimal(format_price(digits * UNITS[scale.encode()]))
