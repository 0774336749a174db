"""What replay must know of a dialect to play a session that some other exchange answered."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto
from typing import ClassVar, NamedTuple

from nyxsim.protocols.trading import Details, Fill, Instructions, Report, Request, Translator, Verb
from nyxsim.protocols.wire import Message


class Topic(Enum):
    """What a request asks for, or what kind of request an answer belongs to."""

    ENTER = auto()
    REPLACE = auto()
    CANCEL = auto()
    CANCEL_ALL = auto()
    OTHER = auto()
    FILL = auto()
    REFUSAL = auto()
    """It may answer any request."""
    NEWS = auto()
    """It answers no request."""


class Listing(NamedTuple):
    """Where an order trades, as a client would name it."""

    symbol: str
    instructions: Instructions


class ReplayGuide(ABC):
    """Ids are given by field, each with the name of the series that it belongs to."""

    times: ClassVar[frozenset[str]]
    numbers: ClassVar[frozenset[str]]
    """Fields that count the session's messages."""
    exchange_ids: ClassVar[Mapping[str, str]]
    client_ids: ClassVar[Mapping[str, str]]
    number: ClassVar[str] = "SeqNum"
    original_id: ClassVar[str] = "OrigClOrdID"
    order_id: ClassVar[str] = "OrderID"

    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self.passed_over = frozenset({*self.times, *self.numbers, *self.exchange_ids})

    @abstractmethod
    def kind(self, message: Message) -> tuple[str, Topic]:
        """Its type, told more finely where one type carries many events, and its topic."""

    @abstractmethod
    def is_verbose(self, answer: Message) -> bool:
        """Whether it shows that the Logon asked for the long reports."""

    @abstractmethod
    def listing(self, request: Message) -> Listing | None:
        """None if the request names no single instrument."""

    def fill(self, answer: Message) -> Fill | None:
        try:
            news = self._translator.read(answer)
        except (KeyError, ValueError):
            return None
        return news.fill if isinstance(news, Report) else None

    def counter_order(self, details: Details, number: int, user: str) -> bytes:
        """An order whose client id is its message's number."""
        return self._translator.write(Request(Verb.ENTER, number, details), number, user)

    def counter_cancel(self, client_id: int, number: int, user: str) -> bytes:
        return self._translator.write(Request(Verb.CANCEL, client_id, None), number, user)
