"""Trading as a client sees it, in no dialect's words: requests out, reports in."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from enum import Enum, StrEnum, auto
from typing import TypedDict

from nyxsim.engine.orders import Side
from nyxsim.protocols.wire import Message, Wire
from nyxsim.textfile import InputError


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
    account: str
    firm: str


@dataclass(frozen=True, slots=True)
class Details:
    """Everything that is asked of an order."""

    symbol: str
    side: Side
    size: int
    price: Decimal | None
    instructions: Instructions


class Verb(Enum):
    ENTER = auto()
    REPLACE = auto()
    CANCEL = auto()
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
    """added, removed or auction; empty for a cross."""


class Event(Enum):
    ACCEPTED = auto()
    REPLACED = auto()
    TRADED = auto()
    CANCELLED = auto()
    EXPIRED = auto()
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


@dataclass(frozen=True, slots=True)
class Refusal:
    """`verb` and `client_id` are those of the refused `Request`."""

    verb: Verb
    client_id: int
    code: int
    text: str


class Translator(ABC):
    """A dialect's client side. It keeps no state: numbering and orders are the session's."""

    def __init__(self, wire: Wire) -> None:
        self.wire = wire

    @abstractmethod
    def write(self, request: Request, seq_num: int) -> bytes:
        """Raises BadRequest or LayoutError, naming whatever the dialect cannot carry.

        If a cancel needs an id of its own, that must follow from the order's and never be an order's: the
        exchange may not echo it, so a later run could not tell that it was used.
        """

    @abstractmethod
    def read(self, message: Message) -> Report | Refusal | None:
        """None for a message that changes no order. Raises KeyError for a value with no meaning."""
